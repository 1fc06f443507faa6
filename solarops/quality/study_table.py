"""Validation for one station's table, with no database. It may give H0, N, KT or s itself."""

import numpy as np
import pandas as pd

from solarops import months
from solarops import variables as v
from solarops.quality import suite
from solarops.quality.catalogue import BUILT_IN_CHECKS
from solarops.quality.examiner import Examiner
from solarops.quality.monthly_means import merge_days
from solarops.quality.scene import Scene, sun_for
from solarops.quality.value_grid import NAMES, ValueGrid, resolve
from solarops.science.geometry import Sun
from solarops.settings import Settings

GIVEN_RANGES = {
    v.EXTRATERRESTRIAL: (0, 50),
    v.DAY_LENGTH: (0, 24),
    v.CLEARNESS: (0, 1),
    v.RELATIVE_SUNSHINE: (0, 1),
}
_DATE = ["month", "day"]


def validate(
    rows: pd.DataFrame, latitude: float, settings: Settings
) -> tuple[pd.DataFrame, pd.DataFrame]:
    """Monthly values by month, impossible ones blank; and month, line and message of those."""
    rows = rows.reindex(columns=[*_DATE, "line", *NAMES, *GIVEN_RANGES]).reset_index(drop=True)
    rejections = _reject_given(rows)
    given = rows.groupby(_DATE)[list(GIVEN_RANGES)].mean()
    # A table of one's own has no date of arrival, so nothing in it lies in the future.
    arrival = pd.Timestamp(year=9999, month=1, day=1, tz="UTC").as_unit("s")
    own = rows.assign(station_id="", origin="station", reference="")
    grid = resolve(own.assign(latitude=latitude, file_id=1, received_at=arrival))
    is_daily = grid.rows["day"].to_numpy() > 0
    days = grid.only(is_daily)
    rejections += _reject(days, given, settings, daily=True)
    means, _ = merge_days(grid.only(~is_daily), days, settings.quality)
    given = _by_month(given, settings)
    rejections += _reject(means, given, settings, daily=False)
    table = pd.DataFrame(means.values, means.rows["month"], NAMES).join(given.droplevel("day"))
    found = pd.concat([rows[:0].assign(message=""), *rejections])[["month", "line", "message"]]
    return table, found.sort_values(["month", "line"], ignore_index=True)


def _reject_given(rows: pd.DataFrame) -> list[pd.DataFrame]:
    """Checks and blanks H0, N, KT and s in `rows`."""
    names = [name for name in GIVEN_RANGES if rows[name].notna().any()]
    spreads = rows.groupby(_DATE)[names].transform("std").add_suffix("_spread")
    checks = []
    for name in names:
        low, high = GIVEN_RANGES[name]
        checks += [
            (
                name,
                suite.between(name, low, high),
                f"is outside the possible range, {low} to {high}",
            ),
            (
                name,
                suite.between(f"{name}_spread", high=1e-9),
                "conflicts with another for this date",
            ),
        ]
    failures = suite.failing_rows(rows.join(spreads), [expectation for _, expectation, _ in checks])
    found = []
    for (name, _, complaint), failed in zip(checks, failures, strict=True):
        bad = rows.iloc[failed].dropna(subset=name)
        found.append(bad.assign(message=[f"{name} {value:.6g} {complaint}" for value in bad[name]]))
        rows.loc[bad.index, name] = np.nan
    return found


def _by_month(given: pd.DataFrame, settings: Settings) -> pd.DataFrame:
    if not given.index.get_level_values("day").any():
        return given
    grouped = given.groupby("month")
    missing = grouped.count().rsub(months.days_in(grouped.size().index), axis=0)
    means = grouped.mean().where(missing < settings.quality.missing_days)
    return means.assign(day=0).set_index("day", append=True)


def _reject(
    grid: ValueGrid, given: pd.DataFrame, settings: Settings, daily: bool
) -> list[pd.DataFrame]:
    stated = given.reindex(pd.MultiIndex.from_frame(grid.rows[_DATE]))
    computed = sun_for(grid, settings.geometry, daily)
    names = (v.EXTRATERRESTRIAL, v.DAY_LENGTH)
    sun = Sun(
        *(np.where(stated[n].isna(), c, stated[n]) for n, c in zip(names, computed, strict=True))
    )
    station = grid.rows[:1].set_index("station_id").assign(region="", elevation_m=np.nan)
    scene = Scene.of(grid, daily, sun, station)
    examiner = Examiner(BUILT_IN_CHECKS, reviews=pd.DataFrame())
    examiner.reject(scene)
    examiner.run(scene, "stand-ins", "zero-rows")
    return examiner.flags

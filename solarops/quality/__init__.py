"""Readings in; monthly observations and flags out. Great Expectations decides the flags."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from solarops.quality import (
    clearest_days,
    gunn_bellani,
    misplaced,
    rejected_months,
    reviewed,
    stray_years,
    year_order,
)
from solarops.quality.catalogue import BUILT_IN_CHECKS, SUSPECT_STEPS
from solarops.quality.examiner import Examiner
from solarops.quality.flags import FLAG_COLUMNS
from solarops.quality.fragments import RegionYears
from solarops.quality.monthly_means import merge_days
from solarops.quality.rules import Check
from solarops.quality.scene import Scene, sun_for
from solarops.quality.stand_ins import CLIMATE_YEARS
from solarops.quality.suspect import DAILY_CONTEXT_MONTHS
from solarops.quality.tally import Tally
from solarops.quality.value_grid import (
    NAMES,
    NO_FILE,
    PLACE,
    SERIES,
    ValueGrid,
    by_precedence,
    resolve,
)
from solarops.science.arrays import Bools
from solarops.settings import Settings
from solarops.variables import CLEAREST_DAYS

# How far before the first month to be judged the readings, and the observations, must reach.
READING_CONTEXT_MONTHS = DAILY_CONTEXT_MONTHS
HISTORY_MONTHS = 12 * CLIMATE_YEARS


@dataclass(frozen=True)
class Material:
    """Everything that is known about some stations, for judging their months from `first_month`."""

    first_month: int
    readings: pd.DataFrame
    remarks: pd.DataFrame
    reviews: pd.DataFrame
    factors: pd.DataFrame
    # Observations from before `first_month`.
    history: pd.DataFrame
    # Where files say that their values are from: see `misplaced.find`.
    places: pd.DataFrame
    # By station id: `region`, `latitude` and `elevation_m`.
    stations: pd.DataFrame
    # Whether the readings are all that these stations have.
    whole_records: bool
    # Asked only about a station whose record ends in a fragment.
    region_years: RegionYears
    # Flags from putting the readings together.
    noted: Sequence[pd.DataFrame] = ()


def validate(
    material: Material,
    settings: Settings,
    last_month: int,
    checks: Sequence[Check] = BUILT_IN_CHECKS,
) -> tuple[pd.DataFrame, pd.DataFrame, Tally]:
    """Observations up to `last_month`, flags, and what each check found in each file.

    A month that is not over yet waits.
    """

    def scene(grid: ValueGrid, daily: bool) -> Scene:
        return Scene.of(grid, daily, sun_for(grid, settings.geometry, daily), material.stations)

    examiner = Examiner(checks, material.reviews)
    readings, remarks, noted = usable(material, settings)
    doubted = stray_years.doubted(readings, material.whole_records, material.region_years)
    if len(doubted):
        for daily, rows in doubted.groupby(doubted["day"] > 0):
            examiner.run(scene(stray_years.as_grid(rows), daily), "years")
        readings = stray_years.without(readings, doubted, examiner.flags)
    grid = resolve(by_precedence(readings))
    noted += reviewed.remarked(grid, remarks)
    is_daily = grid.rows["day"].to_numpy() > 0
    days, given = grid.only(is_daily), grid.only(~is_daily)
    reviewed_days = rejected_months.days_at_review(readings, material.reviews)
    del grid, readings

    if len(days.rows):
        examiner.reject(every_day := scene(days, daily=True))
        examiner.run(every_day, "stand-ins", "zero-rows")
        new_days = replace(every_day, judged=days.rows["month"].to_numpy() >= material.first_month)
        examiner.run(new_days, *SUSPECT_STEPS)
    means, day_counts = merge_days(given, days, settings.quality)
    judged = means.rows["month"].to_numpy() >= material.first_month
    means, day_counts = means.only(judged), day_counts[judged]
    examiner.reviews = rejected_months.carried_over(material.reviews, reviewed_days, days, means)
    examiner.reject(as_given := scene(means, daily=False))

    kept = (means.rows["month"].to_numpy() <= last_month) & (means.file_id != NO_FILE).any(1)
    means, day_counts = means.only(kept), day_counts[kept]
    record, is_new = _after_history(means, material)
    new_months = replace(scene(record, daily=False), judged=is_new)
    new_months.came_as_zero[is_new] = as_given.came_as_zero[kept]
    examiner.run(new_months, "stand-ins", "zero-rows", *SUSPECT_STEPS)
    means.values = record.values[is_new]
    observations = means.rows[[*SERIES, "month"]].assign(
        **dict(zip(NAMES, means.values.T, strict=True)),
        **{f"{name}_days": count for name, count in zip(NAMES, day_counts.T, strict=True)},
        **{CLEAREST_DAYS: clearest_days.clearness(means, day_counts, days, settings.geometry)},
    )
    return observations, _tidy([*noted, *examiner.flags], material.first_month), examiner.tally


def usable(
    material: Material, settings: Settings
) -> tuple[pd.DataFrame, pd.DataFrame, list[pd.DataFrame]]:
    """The readings and remarks that are about their stations, and flags on what is left out."""
    far = misplaced.find(material.places, settings.quality.max_distance_km)
    readings, remarks = (
        misplaced.without(rows, far) for rows in (material.readings, material.remarks)
    )
    readings, unconverted = gunn_bellani.convert(readings, material.factors)
    readings = year_order.with_ties_broken(readings)
    return readings, remarks, [*material.noted, unconverted, misplaced.flags(far)]


def _after_history(means: ValueGrid, material: Material) -> tuple[ValueGrid, Bools]:
    """One grid of earlier and new months, and which of its rows are the new ones."""
    history = material.history
    places = pd.concat([history.assign(day=0)[PLACE], means.rows[PLACE]], ignore_index=True)
    places["latitude"] = places["station_id"].map(material.stations["latitude"]).astype(float)
    order = places.sort_values(PLACE).index.to_numpy()
    record, is_new = ValueGrid.blank(places.iloc[order]), order >= len(history)
    record.values = np.concatenate([history[NAMES].to_numpy(float), means.values])[order]
    record.file_id[is_new], record.line[is_new] = means.file_id, means.line
    return record, is_new


def _tidy(parts: list[pd.DataFrame], first_month: int) -> pd.DataFrame:
    flags = pd.concat([part[FLAG_COLUMNS] for part in parts], ignore_index=True)
    flags = flags[flags["month"] >= first_month].sort_values([*PLACE, "variable", "rule", "value"])
    # Wherever a flag is shown, a product's value must not pass for a measurement.
    product = flags["reference"].astype(object)
    return flags.assign(
        message=("Reference " + product + ": ").where(product != "", "")
        + flags["message"].astype(object),
        occurrence=flags.groupby([*PLACE, "variable", "rule"]).cumcount(),
        line=flags["line"].where(flags["line"] > 0),
    )

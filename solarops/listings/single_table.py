"""One station's table, no database: every model that it allows, sky classes and estimates."""

import calendar
from dataclasses import dataclass

import numpy as np
import pandas as pd

from solarops import months, readers
from solarops import variables as v
from solarops.errors import InputError, UsageError
from solarops.listings import fit_tables
from solarops.listings.arguments import period
from solarops.listings.equations import Asked
from solarops.quality import study_table
from solarops.readers.options import ReadOptions
from solarops.science.panel import Panel, with_geometry
from solarops.science.regression import single_fit
from solarops.science.replay import Replay, replay
from solarops.settings import Settings


@dataclass(frozen=True)
class StationTable:
    name: str
    panel: Panel
    has_years: bool
    # It gives radiation or KT, even if only impossible values.
    has_radiation: bool
    # The table gives KT and no radiation, so errors can only be in KT.
    only_clearness: bool
    # One sentence for each impossible value, which is left out.
    rejections: list[str]
    # What the reader assumed or skipped.
    notes: list[str]

    def month_label(self, month: int) -> str:
        return months.label(month) if self.has_years else calendar.month_abbr[month % 12 + 1]


def read(
    name: str,
    content: bytes,
    settings: Settings,
    options: ReadOptions | None = None,
    latitude: float | None = None,
    gunn_bellani_factor: float | None = None,
    station: str | None = None,
) -> StationTable:
    rows = readers.read_study_table(name, content, options or ReadOptions(), settings.reading)
    has_years, notes = rows.attrs["has_years"], rows.attrs["notes"]
    if "station_id" in rows and len(found := rows["station_id"].dropna().unique()) > 1:
        rows = rows[rows["station_id"] == station].copy()
        if rows.empty:
            some = ", ".join(found[:10]) + (", ..." if len(found) > 10 else "")
            raise InputError(
                f"{name}: it holds several stations; choose with --station from {some}"
            )
    repeats = rows.groupby(["month", "day"]).size()
    if not has_years and len(repeats) == 12 and repeats.nunique() == 1:
        # Whole years listed one after another, without their numbers.
        rows["month"] += 12 * rows.groupby("month").cumcount()
    given = {column for column in rows if rows[column].notna().any()}
    if v.GUNN_BELLANI in given and v.RADIATION not in given:
        if not (gunn_bellani_factor and 0 < gunn_bellani_factor < np.inf):
            raise UsageError(f"{name}: Gunn-Bellani readings need a positive --gunn-bellani-factor")
        rows[v.RADIATION] = rows[v.GUNN_BELLANI] * gunn_bellani_factor
        given.add(v.RADIATION)
    if latitude is None and "latitude" in given:
        latitude = float(rows["latitude"].dropna().iloc[0])
    place = _checked_latitude(name, latitude, given)
    monthly, rejected = study_table.validate(rows, place, settings)
    span = np.arange(monthly.index.min(), monthly.index.max() + 1)
    values = {
        column: cells.to_numpy(float)[None] for column, cells in monthly.reindex(span).items()
    }
    only_clearness = v.CLEARNESS in given and v.RADIATION not in given
    inputs = with_geometry(values, np.array([[place]]), span, settings.geometry)
    panel = Panel([name], np.array([place]), np.array([np.nan]), np.array([False]), span, inputs)
    has_radiation = bool({v.RADIATION, v.CLEARNESS} & given)
    table = StationTable(name, panel, has_years, has_radiation, only_clearness, [], notes)
    for one in rejected.itertuples():
        line = f", line {one.line:.0f}" if one.line > 0 else ""
        table.rejections.append(f"{name}{line} ({table.month_label(one.month)}): {one.message}")
    return table


def _checked_latitude(name: str, latitude: float | None, given: set[str]) -> float:
    if latitude is not None:
        if not -90 <= latitude <= 90:
            raise UsageError("the latitude must lie between -90 and 90 degrees")
        return latitude
    for measured, reference, ratio in (
        (v.RADIATION, v.EXTRATERRESTRIAL, None),
        (v.SUNSHINE, v.DAY_LENGTH, v.RELATIVE_SUNSHINE),
    ):
        if measured in given and not {reference, ratio} & given:
            raise UsageError(f"{name}: it has no {reference}, so give the station's --latitude")
    return np.nan


def fit(
    table: StationTable,
    settings: Settings,
    asked: Asked,
    fit_period: tuple[str | None, str | None] = (None, None),
    validation_period: tuple[str | None, str | None] = (None, None),
) -> tuple[pd.DataFrame, list[single_fit.Study]]:
    """A row for each model. With periods, `validation_` columns hold the out-of-sample errors."""
    if not table.has_radiation:
        raise InputError(
            f"{table.name}: nothing can be fitted or judged, as it has no radiation or KT; to "
            "estimate it, name a fixed model such as fao56, or published or given coefficients"
        )
    inputs, span = dict(table.panel.inputs), table.panel.months
    chosen = list(asked.models or settings.catalogue().values())
    if table.only_clearness:
        # With H0 = 1 the errors come out in KT. Models of H itself have nothing to go on.
        inputs |= {v.EXTRATERRESTRIAL: np.ones((1, len(span))), v.RADIATION: inputs[v.CLEARNESS]}
        chosen = [model for model in chosen if model.response != "radiation"]
    is_split = any((*fit_period, *validation_period))
    if is_split and not table.has_years:
        raise UsageError(f"{table.name}: it has no years, so it cannot be split into periods")
    fitted_on = months.within(span, *period(*fit_period))[None]
    held_out = months.within(span, *period(*validation_period))[None]
    # Where the periods overlap, a validation period with a start has the months; else the fit.
    if validation_period[0] or (any(validation_period) and not any(fit_period)):
        fitted_on = fitted_on & ~held_out
    held_out = held_out & ~fitted_on
    studies = list(
        filter(None, (single_fit.fit_once(model, inputs, fitted_on) for model in chosen))
    )
    if not any(one.reason is None and (asked.models or one.model.fixed is None) for one in studies):
        raise InputError(f"{table.name}: {_why_nothing(table, studies)}")
    rows = pd.DataFrame(
        {"model": one.model.name, "status": _status(one), "n": 0}
        | one.numbers
        | {"error_unit": "KT" if table.only_clearness else "MJ/m2/day"}
        | {"form": one.model.form, "reason": one.reason}
        for one in studies
    )
    rows = fit_tables.with_inference(rows, settings.catalogue())
    if is_split:
        judged = pd.DataFrame(single_fit.judge(one.clearness, inputs, held_out) for one in studies)
        rows = rows.join(fit_tables.with_errors(judged).add_prefix("validation_"))
    return rows, [one for one in studies if one.reason is None]


def _status(one: single_fit.Study) -> str:
    return "no-fit" if one.reason else "fitted" if one.model.fixed is None else "fixed"


def _why_nothing(table: StationTable, studies: list[single_fit.Study]) -> str:
    reason = next((one.reason for one in studies if one.reason), None)
    lacking = "no month has radiation or KT together with all the inputs of a model"
    lost = f", with {len(table.rejections)} impossible values rejected" if table.rejections else ""
    return f"nothing can be fitted{lost}: {reason or lacking}"


def sky(table: StationTable, settings: Settings) -> pd.DataFrame:
    monthly = pd.DataFrame({name: values[0] for name, values in table.panel.inputs.items()})
    return fit_tables.sky_table(monthly, settings.sky.limits(), [])


def estimate(table: StationTable, settings: Settings) -> pd.DataFrame:
    """As the service would have estimated each month, from the months before it."""
    panel, found = table.panel, _replayed(table, settings).estimates
    measured = panel.inputs[v.RADIATION][0, found["month"] - panel.months[0]]
    rows = (
        pd.DataFrame(found)
        .drop(columns=["station", "neighbours"])
        .assign(measured_mj_m2_day=measured)
    )
    return rows.assign(
        month=[table.month_label(month) for month in rows["month"]],
        fit_month=months.labels(rows["fit_month"]),
    )


def series(table: StationTable, settings: Settings) -> pd.DataFrame:
    """The record in hindsight, as the service would give it for a station without neighbours."""
    result, panel = _replayed(table, settings), table.panel
    measured = pd.Series(panel.inputs[v.RADIATION][0], panel.months)
    estimated = pd.DataFrame(result.estimates).rename(columns={"estimate_mj_m2_day": v.RADIATION})
    best_first = [
        pd.DataFrame(result.hindsight).set_index("month"),
        measured.dropna().to_frame(v.RADIATION).assign(source="measured"),
        estimated.set_index("month").assign(source="estimated"),
    ]
    rows = pd.concat(best_first)
    rows = rows[~rows.index.duplicated()].reindex(panel.months).fillna({"source": "missing"})
    rows = rows.assign(month=[*map(table.month_label, panel.months)], measured_mj_m2_day=measured)
    limits = ["low_mj_m2_day", "high_mj_m2_day"]
    return rows[
        ["month", v.RADIATION, *limits, "source", "measured_mj_m2_day", "factor"]
    ].reset_index(drop=True)


def _replayed(table: StationTable, settings: Settings) -> Replay:
    if np.isnan(table.panel.latitude).all():
        raise UsageError("estimates need the station's latitude")
    catalogue = list(settings.catalogue().values())
    return replay(table.panel, catalogue, settings.fit.policy(), settings.monitor.drift_policy())

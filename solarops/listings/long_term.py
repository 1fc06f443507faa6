"""Normals: the long-term means of the series, which uses hindsight."""

from calendar import month_name
from dataclasses import replace

import numpy as np
import pandas as pd

from solarops import months
from solarops.errors import UsageError
from solarops.listings.arguments import ALL, selecting
from solarops.science import geometry, long_term
from solarops.science.arrays import Floats, ratio
from solarops.science.panel import POLAR_NIGHT_MJ_M2_DAY
from solarops.store.queries import record
from solarops.store.queries.selection import Page, Selection
from solarops.variables import MJ_PER_KWH, RADIATION
from solarops.wording import counted
from solarops.workspace import Workspace

_SOURCES = ("measured", "adjusted", "estimated")
_LABELS = np.array([*map(str, range(1, 13)), "year"], object)
_DAYS = np.append(long_term.DAYS, long_term.DAYS.sum())
# Bounds the memory: so many stations of 30 years are 36,000 months.
_STATIONS_AT_ONCE = 100
# Nearer the poles a month can be dark, and then the year's other months say whether it counts.
_NEVER_DARK_DEG = 60
# A normal with fewer of the years that were asked for may not stand for that period.
_LEAST_SHARE_OF_PERIOD = 0.8


def normals(
    workspace: Workspace,
    first: str | None = None,
    last: str | None = None,
    station: str | None = None,
    region: str | None = None,
    known_at: str | None = None,
    page: Page = ALL,
    calendar_month: int | None = None,
) -> pd.DataFrame:
    """For each station, `month` "1" to "12" and then "year"; or only one `calendar_month`.

    A figure that the record is too short for is blank, and `note` says why.
    """
    if calendar_month not in (None, *range(1, 13)):
        raise UsageError(f"{calendar_month!r} is not a calendar month; give 1 to 12")
    rows_each = len(_LABELS) if calendar_month is None else 1
    skipped, offset = divmod(page.offset, rows_each)
    count = None if page.limit is None else -(-(offset + page.limit) // rows_each)
    with selecting(workspace, station, region, first, last, known_at, page) as (connection, chosen):
        stations, tables = Page(count, skipped).of(record.spans(connection, chosen)), []
        for start in range(0, len(stations) or 1, _STATIONS_AT_ONCE):
            some = stations.iloc[start : start + _STATIONS_AT_ONCE]
            ids = some["station_id"].tolist() or [""]
            only = calendar_month if (some["latitude"].abs() < _NEVER_DARK_DEG).all() else None
            series = record.series(connection, chosen, ids[0], ids[-1], only)
            tables.append(_table(some, series, chosen, workspace.settings.geometry))
    table = pd.concat(tables)
    if calendar_month is not None:
        table = table[table["month"] == str(calendar_month)]
    return replace(page, offset=offset).of(table)


def _table(
    stations: pd.DataFrame, series: pd.DataFrame, chosen: Selection, method: geometry.Method
) -> pd.DataFrame:
    calendar, cells = _by_year(stations, series, chosen)
    top = geometry.monthly(stations["latitude"].to_numpy()[:, None, None], calendar, method)[0]
    known = long_term.with_polar_night(long_term.Record(cells[RADIATION], cells["margin"]), top)
    by_month = long_term.monthly(known)
    by_year, whole = long_term.yearly(known, by_month)
    normal = long_term.Normal._make(map(np.column_stack, zip(by_month, by_year, strict=True)))

    def with_year(values: np.ndarray, combine: np.ufunc) -> np.ndarray:
        of_months = combine.reduce(values, 1)
        return np.column_stack([of_months, combine.reduce(of_months, 1)])

    def of_year(values: np.ndarray) -> Floats:
        return np.where(_LABELS == "year", values[:, None], np.nan)

    has_value = ~np.isnan(known.radiation)
    dated, counts = np.where(has_value, calendar // 12, np.nan), with_year(has_value, np.add)
    given = {name: with_year(cells[name] == 1, np.add) for name in _SOURCES}
    # The dark months that nobody reported.
    given["estimated"] += counts - sum(given.values())
    total, p90 = normal.mean * _DAYS, of_year(whole.p90) * _DAYS
    figures = {
        RADIATION: normal.mean,
        "low_mj_m2_day": np.maximum(normal.mean - normal.margin, 0),
        "high_mj_m2_day": normal.mean + normal.margin,
        "radiation_kwh_m2_day": normal.mean / MJ_PER_KWH,
        "years": normal.years,
        **{f"{name}_share": ratio(given[name], counts) for name in _SOURCES},
        "uncertainty_pct": 100 * ratio(normal.margin, normal.mean),
        "year_to_year_pct": 100 * ratio(normal.spread, normal.mean),
        "total_mj_m2": total,
        "total_kwh_m2": total / MJ_PER_KWH,
        "p90_mj_m2": p90,
        "p90_kwh_m2": p90 / MJ_PER_KWH,
        "first_year": with_year(dated, np.fmin),
        "last_year": with_year(dated, np.fmax),
    }
    table = pd.DataFrame(
        {
            "station_id": pd.Series(
                stations["station_id"].to_numpy().repeat(len(_LABELS)), dtype=object
            ),
            "month": pd.Series(np.tile(_LABELS, len(stations)), dtype=object),
        }
        | {name: values.ravel() for name, values in figures.items()}
    ).astype(dict.fromkeys(("years", "first_year", "last_year"), "Int64"))
    dark = with_year(top < POLAR_NIGHT_MJ_M2_DAY, np.logical_and)
    facts = np.broadcast_arrays(
        normal.years,
        _years_asked(chosen),
        given["measured"] + given["adjusted"],
        dark,
        of_year(np.where(np.ptp(by_month.years, 1), by_month.years.argmin(1) + 1, np.nan)),
        of_year(whole.years),
        of_year(100 * ratio(whole.change, by_year.mean)),
    )
    notes = map(_note, *(one.ravel().tolist() for one in facts))
    return table.assign(note=pd.Series(notes, dtype=object))


def _by_year(
    stations: pd.DataFrame, series: pd.DataFrame, chosen: Selection
) -> tuple[np.ndarray, dict[str, Floats]]:
    """The months as years by 12, and the series as stations by years by 12."""
    row = pd.Index(stations["station_id"]).get_indexer(series["station_id"])
    # As in `series`, an end that was not asked for is that of the station's own reports.
    inside = np.ones(len(series), bool)
    if chosen.first_month is None:
        inside &= series["month"].to_numpy() >= stations["first_month"].to_numpy()[row]
    if chosen.last_month is None:
        inside &= series["month"].to_numpy() <= stations["last_month"].to_numpy()[row]
    series, row = series[inside], row[inside]
    year, month = np.divmod(np.array([*map(months.parse, series["month"])], np.int64), 12)
    years = np.arange(year.min(), year.max() + 1) if len(year) else np.zeros(1, np.int64)
    columns = {
        RADIATION: series[RADIATION],
        "margin": (series["high_mj_m2_day"] - series["low_mj_m2_day"]).fillna(0) / 2,
    } | {name: series["source"] == name for name in _SOURCES}
    cells = {name: np.full((len(stations), len(years), 12), np.nan) for name in columns}
    for name, values in columns.items():
        cells[name][row, year - years[0], month] = values
    return years[:, None] * 12 + np.arange(12), cells


def _years_asked(chosen: Selection) -> np.ndarray:
    """How often each calendar month, and the year, comes in the period; 0 if an end is open."""
    if chosen.first_month is None or chosen.last_month is None:
        return np.zeros(len(_LABELS), int)
    times = np.bincount(np.arange(chosen.first_month, chosen.last_month + 1) % 12, minlength=12)
    return np.append(times, times.min())


def _note(
    years: int,
    years_asked: int,
    readings: int,
    dark: bool,
    scarcest_month: float,
    whole_years: float,
    change_pct: float,
) -> str | None:
    """What a reader must know of one row. The last three are NaN where they do not apply."""
    if years < long_term.LEAST_YEARS:
        which = f" of {month_name[int(scarcest_month)]}" if scarcest_month > 0 else ""
        had = counted(years, "year") + which
        return f"too short: {had}, and a normal needs {long_term.LEAST_YEARS}"
    remarks = {
        "polar night": dark,
        "estimates only": not readings and not dark,
        f"only {years} of the period's {years_asked} years": (
            years < _LEAST_SHARE_OF_PERIOD * years_asked
        ),
        f"provisional: under {long_term.LEAST_P90_YEARS} years": years < long_term.LEAST_P90_YEARS,
        f"too short for a P90, which needs {long_term.LEAST_P90_YEARS} nearly whole years": (
            whole_years < long_term.LEAST_P90_YEARS
        ),
        f"not steady: {change_pct:+.0f}% from the earlier half of the years to the later": (
            abs(change_pct) > 0
        ),
    }
    return "; ".join(remark for remark, applies in remarks.items() if applies) or None

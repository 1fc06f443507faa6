"""Rows whose year is a slip of the pen: 1900 among the 1990s, or 2016 for 2006.

A year is doubted only where something says which was meant: the rows around it in its file, or
the place that it would fill in the station's record. An old fragment, or a record that goes on
after a gap, fits nowhere else and stands. Neither test looks at the order in which files came.
"""

from enum import IntEnum

import numpy as np
import pandas as pd

from solarops import variables as v
from solarops.quality.rules import Rule, Step
from solarops.quality.scene import Scene
from solarops.quality.suite import between
from solarops.quality.value_grid import NAMES, PLACE, SERIES, ValueGrid, resolve
from solarops.science.arrays import Floats, Ints

RULE = "stray-year"
# A column of the readings: the year that the rows around it give, where that is not its own.
YEAR_IN_SEQUENCE = "year_in_sequence"
_DOUBTS = ("years_out_of_sequence", "years_from_record", "meant")

# Dates are numbered month · 32 + day, so that a slip of the year is one number for every date.
_MONTH, _YEAR = 32, 12 * 32
# Dates follow on from one another with no more than a month left out between them.
_NEXT = 2 * _MONTH
# A record may pause for a year, and a slip into the next year stretches nothing.
_LONGEST_PAUSE_YEARS = 2
# Real fragments seldom lie this far from their record, so there any fit will do.
_FAR_YEARS = 50
# Nearer than this, a fragment that would only continue the record is one of its own gaps' ends.
_PAST_GAPS_YEARS = 5
# One value can be that of another year by chance.
_TOO_MANY_FOR_CHANCE = 2
# What a spreadsheet makes of a small number in a date's cell.
_SPREADSHEET_YEARS = (1899, 1900, 1904, 1905)


def step(daily: bool) -> Step:
    columns = {
        "years_out_of_sequence": "years between a row's date and the date that it would have "
        "between its file's rows before and after it, where the file lacks that date",
        "years_from_record": "years between a lone year and the rest of the station's record, "
        "where it would fit into that with a slip of its year undone",
    }
    rules = (
        Rule(
            RULE,
            "rejected",
            between("years_out_of_sequence", high=0),
            lambda seen: (
                f"is probably of {seen('meant'):.0f}, not {seen('year')}: the rows around it in "
                "the file leave that date out"
            ),
            "A row's year is that of the rows around it.",
            tuple(NAMES),
        ),
        Rule(
            RULE,
            "rejected",
            between("years_from_record", high=_LONGEST_PAUSE_YEARS),
            lambda seen: (
                f"is probably of {seen('meant'):.0f}, not {seen('year')}, which is "
                f"{seen('years_from_record'):.0f} years from the rest of the station's record"
            ),
            "A lone year far from the record is not one of the record's own, mistyped.",
            tuple(NAMES),
        ),
    )
    return Step(columns, _derive, rules)


def _derive(scene: Scene) -> dict[str, Floats]:
    return {name: scene.of_row(name) for name in _DOUBTS}


def _dates(rows: pd.DataFrame) -> Ints:
    return rows["month"].to_numpy(np.int64) * _MONTH + rows["day"].to_numpy(np.int64)


def marked(rows: pd.DataFrame) -> pd.DataFrame:
    """All the rows of one file as it was read, with `YEAR_IN_SEQUENCE` if any of them has one."""
    meant, dates = np.full(len(rows), np.nan), _dates(rows)
    line, station = rows["line"].to_numpy(), pd.factorize(rows["station_id"])[0]
    by_station = np.argsort(station, kind="stable")
    steps = np.diff(dates[by_station])
    leaps = ((steps < 0) | (steps >= _YEAR)) & (np.diff(station[by_station]) == 0)
    given = [rows[name].notna().to_numpy() for name in v.READING_COLUMNS if name in rows]
    starts = np.searchsorted(station[by_station], np.arange(station.max(initial=0) + 2))
    for one in np.unique(station[by_station][1:][leaps]):
        own = by_station[starts[one] : starts[one + 1]]
        # A wide table may have been read by columns, and each sheet counts its lines anew.
        for order in (own, own[np.lexsort((dates[own], line[own]))]):
            for has_value in given:
                at = order[has_value[order]]
                meant[at] = np.fmax(meant[at], _out_of_sequence(dates[at]))
    return rows if np.isnan(meant).all() else rows.assign(**{YEAR_IN_SEQUENCE: meant})


def _out_of_sequence(dates: Ints) -> Floats:
    """A run of one year's rows that breaks the order, and with another year would fill it."""
    meant, year = np.full(len(dates), np.nan), dates // _YEAR
    edges = np.flatnonzero(np.diff(year)) + 1
    start, end = edges[:-1], edges[1:]
    before, after = dates[start - 1], dates[end]
    low, high = np.minimum(before, after), np.maximum(before, after)
    breaks = ((dates[start] < low) | (dates[start] > high)) & (high - low <= _YEAR + 2 * _NEXT)
    known = set(dates.tolist()) if breaks.any() else set()
    for at in np.flatnonzero(breaks):
        run = dates[start[at] : end[at]]
        for candidate in range(low[at] // _YEAR, high[at] // _YEAR + 1):
            moved = run % _YEAR + candidate * _YEAR
            fills = 0 < moved.min() - low[at] <= _NEXT and 0 < high[at] - moved.max() <= _NEXT
            if fills and known.isdisjoint(moved.tolist()):
                meant[start[at] : end[at]] = candidate
    # The first and last rows have one neighbour. That it is their very next day is enough.
    for rows, own, other in _ends(edges):
        step = dates[other] % _YEAR - dates[own] % _YEAR
        moved = dates[rows] % _YEAR + year[other] * _YEAR
        is_few = len(moved) < np.count_nonzero(year == year[other])
        if abs(step) == 1 and is_few and not np.isin(moved, dates).any():
            meant[rows] = year[other]
    return meant


def _ends(edges: Ints) -> list[tuple[slice, int, int]]:
    """The first run of one year and the last, each with its inner row and the row beside that."""
    if not len(edges):
        return []
    first, last = edges[0], edges[-1]
    return [(slice(first), first - 1, first), (slice(last, None), last, last - 1)]


def lone_years(years: pd.DataFrame) -> pd.DataFrame:
    """Of distinct `SERIES` and `year`: those without a neighbour, in a series that has others."""
    years = years.sort_values([*SERIES, "year"])
    own = years.groupby(SERIES)["year"]
    apart = np.fmin(own.diff().to_numpy(), -own.diff(-1).to_numpy())
    return years[apart > 1]


def doubted(readings: pd.DataFrame, whole_records: bool) -> pd.DataFrame:
    """The readings whose year is in doubt, with the columns that `step` judges.

    Only in `whole_records` can a year be seen to be alone.
    """
    meant = readings[YEAR_IN_SEQUENCE].to_numpy(float, copy=True)
    year, in_sequence = readings["month"].to_numpy() // 12, np.isnan(meant)
    out_of_sequence, apart = np.abs(meant - year), np.full(len(readings), np.nan)
    if whole_records:
        dated = readings[SERIES].assign(year=year)[in_sequence]
        for lone in lone_years(dated.drop_duplicates()).itertuples():
            own = (readings[SERIES] == [getattr(lone, key) for key in SERIES]).all(axis=1)
            own = own.to_numpy() & in_sequence
            alone = own & (year == lone.year)
            fragment, rest = readings[alone], readings[own & ~alone]
            distance = np.abs(
                np.unique(rest["month"])[:, None] - np.unique(fragment["month"])
            ).min()
            if (fitting := _year_that_fits(fragment, rest, distance / 12)) is not None:
                meant[alone], apart[alone] = fitting, distance / 12
    doubts = {"meant": meant, "years_out_of_sequence": out_of_sequence, "years_from_record": apart}
    found = ~np.isnan(meant)
    return readings[found].assign(**{name: values[found] for name, values in doubts.items()})


class _Fit(IntEnum):
    """How a fragment would lie in the record under another year, from worst to best."""

    NONE = 0
    PRECEDES = 1
    FOLLOWS = 2
    FILLS = 3
    # Another file gives the same values for that year: it is the correction.
    REPEATS = 4


def _year_that_fits(fragment: pd.DataFrame, rest: pd.DataFrame, years_apart: float) -> int | None:
    """The year that was meant, if the fit is more than a record of this many holes gives anyway."""
    dates, others = np.unique(_dates(fragment)), np.unique(_dates(rest))
    if len(others) <= len(dates):
        return None
    year, line = int(dates[0] // _YEAR), fragment["line"].iloc[0]
    # Only the same variables can leave a place for it.
    rest = rest[rest[_given(fragment)].notna().any(axis=1)]
    same_file = rest[rest["file_id"].isin(fragment["file_id"])]
    span = range(others[0] // _YEAR - 1, others[-1] // _YEAR + 2)
    fits = {one: _fit(fragment, one - year, rest, same_file) for one in span if one != year}
    is_far = years_apart >= _FAR_YEARS
    is_year_zero = is_far and year in _SPREADSHEET_YEARS
    breaks_order = _is_in_order(same_file) and not _is_in_order(pd.concat([same_file, fragment]))
    is_amid = breaks_order and same_file["line"].min() < line < same_file["line"].max()

    def convinces(meant: int) -> bool:
        fit = fits[meant]
        if fit in (_Fit.NONE, _Fit.REPEATS) or is_far or is_amid:
            return fit > _Fit.NONE
        if sum(other >= fit for other in fits.values()) > 1 or others[0] < dates[0] < others[-1]:
            return False
        if fit == _Fit.FILLS:
            # A whole old year at the head of its file is just where a real one would be.
            return year > meant or same_file.empty or fragment["month"].nunique() < 12
        # Records often begin in January and end in December, so a fit there says little.
        joint = dates[0] // _MONTH if fit == _Fit.FOLLOWS else dates[-1] // _MONTH + 1
        ends_its_file = year > meant and fit == _Fit.FOLLOWS and len(same_file) > 0
        return years_apart >= _PAST_GAPS_YEARS and (bool(joint % 12) or ends_its_file)

    beside = year
    if len(same_file):
        beside = int(same_file["month"].iloc[np.argmin(np.abs(same_file["line"] - line))] // 12)
    if likely := [one for one in fits if (is_year_zero or _is_slip(year, one)) and convinces(one)]:
        return max(likely, key=lambda one: (max(fits[one], _Fit.FOLLOWS), -abs(one - beside)))
    fits_anywhere = is_year_zero or (is_amid and len(dates) == 1)
    return beside if fits_anywhere and len(same_file) else None


def _given(rows: pd.DataFrame) -> list[str]:
    return [name for name in NAMES if rows[name].notna().any()]


def _is_in_order(rows: pd.DataFrame) -> bool:
    """Whether the lines go by year. They do not where each sheet or variable counts its own."""
    years = (rows["month"] // 12).iloc[np.lexsort((rows["month"], rows["line"]))]
    return years.is_monotonic_increasing or years.is_monotonic_decreasing


def _fit(fragment: pd.DataFrame, years: int, rest: pd.DataFrame, same_file: pd.DataFrame) -> _Fit:
    moved = fragment.assign(month=fragment["month"] + 12 * years)
    # Its own file keeps the hole after a later one has filled it.
    dates = np.unique(_dates(moved))
    fit = max(_adjoins(dates, _dates(rest)), _adjoins(dates, _dates(same_file)))
    return _Fit.REPEATS if _is_repeated(moved, rest) else fit


def _is_slip(typed: int, meant: int) -> bool:
    """One digit wrong, two swapped, or the wrong century."""
    wrong = [pair for pair in zip(f"{typed:04}", f"{meant:04}", strict=False) if pair[0] != pair[1]]
    swapped = len(wrong) == 2 and wrong[0] == wrong[1][::-1]
    return len(wrong) == 1 or swapped or abs(typed - meant) == 100


def _adjoins(moved: Ints, dates: Ints) -> _Fit:
    if np.isin(moved, dates).any():
        return _Fit.NONE
    follows, precedes = (
        ((step > 0) & (step <= _MONTH)).any() for step in (moved[0] - dates, dates - moved[-1])
    )
    return _Fit(_Fit.FOLLOWS * follows + _Fit.PRECEDES * precedes)


def _is_repeated(moved: pd.DataFrame, rest: pd.DataFrame) -> bool:
    names, elsewhere = _given(moved), ~rest["file_id"].isin(moved["file_id"])
    pairs = moved.merge(rest[elsewhere], on=["month", "day"], suffixes=("", "_again"))
    same = sum((pairs[name] == pairs[f"{name}_again"]).sum() for name in names)
    return bool(same >= moved[names].notna().to_numpy().sum() >= _TOO_MANY_FOR_CHANCE)


def as_grid(rows: pd.DataFrame) -> ValueGrid:
    """Doubted readings are judged apart, so that they replace nothing that is rightly dated."""
    grid = resolve(rows)
    doubts = rows.sort_values(["file_id", "line"]).drop_duplicates(PLACE, keep="last")
    grid.rows = grid.rows.merge(doubts[[*PLACE, *_DOUBTS]], on=PLACE, how="left")
    return grid


def without(
    readings: pd.DataFrame, doubted: pd.DataFrame, flags: list[pd.DataFrame]
) -> pd.DataFrame:
    """The readings, less the doubted values that these flags reject."""
    if not flags:
        return readings
    rejected, left = pd.concat(flags).query("severity == 'rejected'"), doubted[NAMES].copy()
    for name, own in rejected.groupby("variable"):
        lost = pd.MultiIndex.from_frame(doubted[PLACE]).isin(pd.MultiIndex.from_frame(own[PLACE]))
        left.loc[lost, name] = np.nan
    readings = readings.copy()
    readings.loc[left.index, NAMES] = left
    return readings.drop(index=left.index[left.isna().all(axis=1)])

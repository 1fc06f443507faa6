"""Rows whose year the order of their own file contradicts.

Rows that follow one another through the calendar, whatever their years, form a chain. In a sound
chain the typed year runs a constant *lead* ahead of the count of New Years, so a slip is a stretch
with another lead. Only the smaller side is ever blamed, and neither where they are near a match.
"""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from solarops import variables as v
from solarops.quality.value_grid import NAMES, SERIES
from solarops.science.arrays import Bools, Floats, Ints

# A column of the readings: the year that the rows around it give, where that is not its own.
YEAR_IN_SEQUENCE = "year_in_sequence"
# Dates are numbered month · 32 + day, so that a slip of the year is one number for every date.
MONTH, YEAR = 32, 12 * 32
# A chain survives two months left out.
_LONGEST_STEP = 3 * MONTH
# From 28 February to 1 March.
_MONTH_END_STEP = 5
# A chain's end has rows on one side only, so it takes this many to outweigh each of its own.
_OUTWEIGHED_BY = 10
# Three corrections fall into line by chance, and four seldom do.
_NO_CHANCE_ROWS = 4
# A January and the next year's February alone may be two corrections.
_MONTHS_THAT_FOLLOW = 2


def dates_of(rows: pd.DataFrame) -> Ints:
    return rows["month"].to_numpy(np.int64) * MONTH + rows["day"].to_numpy(np.int64)


def is_slip(typed: int, meant: int) -> bool:
    """One digit wrong, two swapped, the wrong century, or the year beside it."""
    wrong = [pair for pair in zip(f"{typed:04}", f"{meant:04}", strict=False) if pair[0] != pair[1]]
    swapped = len(wrong) == 2 and wrong[0] == wrong[1][::-1]
    return len(wrong) == 1 or swapped or abs(typed - meant) in (1, 100)


def marked(rows: pd.DataFrame) -> pd.DataFrame:
    """All the rows of one file as it was read, with `YEAR_IN_SEQUENCE` if any of them has one."""
    meant, dates = np.full(len(rows), np.nan), dates_of(rows)
    line, station = rows["line"].to_numpy(), pd.factorize(rows["station_id"])[0]
    by_station = np.argsort(station, kind="stable")
    steps = np.diff(dates[by_station])
    leaps = ((steps < 0) | (steps >= YEAR)) & (np.diff(station[by_station]) == 0)
    given = [rows[name].notna().to_numpy() for name in v.READING_COLUMNS if name in rows]
    starts = np.searchsorted(station[by_station], np.arange(station.max(initial=0) + 2))
    for one in np.unique(station[by_station][1:][leaps]):
        own = by_station[starts[one] : starts[one + 1]]
        # A wide table may have been read by columns, and each sheet counts its lines anew.
        for order in (own, own[np.lexsort((dates[own], line[own]))]):
            for has_value in given:
                at = order[has_value[order]]
                for way in (at, at[::-1]):
                    meant[way] = np.fmax(meant[way], _out_of_sequence(dates[way]))
    return rows if np.isnan(meant).all() else rows.assign(**{YEAR_IN_SEQUENCE: meant})


def with_ties_broken(readings: pd.DataFrame) -> pd.DataFrame:
    """Marks a January that runs on into the next year's dates, where the file could not tell.

    The rows with last year's number are wrong if an earlier file has other values for them.
    """
    is_open = (readings["month"] % 12 <= _MONTHS_THAT_FOLLOW) & readings[YEAR_IN_SEQUENCE].isna()
    month = [*SERIES, "file_id", "month"]
    spans = readings[is_open].groupby(month)["day"].agg(["min", "max"])
    januaries = spans[spans.index.get_level_values("month") % 12 == 0].reset_index()

    def first_day(months_later: int) -> Floats:
        later = januaries[month].assign(month=januaries["month"] + months_later)
        return spans["min"].reindex(pd.MultiIndex.from_frame(later)).to_numpy(float)

    overnight = (januaries["min"] > 0) & (first_day(12) == januaries["max"] + 1)
    goes_on = [first_day(12 + ahead) == 0 for ahead in range(1, _MONTHS_THAT_FOLLOW + 1)]
    by_month = (januaries["max"] == 0) & np.isnan([first_day(1), first_day(12)]).all(0)
    heads = januaries[overnight | (by_month & np.all(goes_on, 0))]
    days = readings[is_open]
    if heads.empty:
        return readings
    own = days.reset_index(names="row").merge(heads[month])
    pairs = own.merge(days, on=[*SERIES, "month", "day"], suffixes=("", "_old"))
    changes = pairs[NAMES].to_numpy(float) - pairs[[f"{one}_old" for one in NAMES]].to_numpy(float)
    wrong = pairs[(pairs["file_id_old"] < pairs["file_id"]) & (np.abs(changes) > 0).any(1)]
    rows = own.merge(wrong[month].drop_duplicates())["row"]
    meant = (readings["month"] // 12 + 1).where(readings.index.isin(rows))
    return readings.assign(**{YEAR_IN_SEQUENCE: readings[YEAR_IN_SEQUENCE].fillna(meant)})


def _out_of_sequence(dates: Ints) -> Floats:
    meant, steps = np.full(len(dates), np.nan), np.diff(dates)
    onward = (steps % YEAR > 0) & (steps % YEAR <= _LONGEST_STEP)
    # Rows in no order follow one another by chance.
    if 2 * onward.sum() <= np.count_nonzero(steps):
        return meant
    follows = onward | (steps == 0)
    chain = np.append(0, np.cumsum(~follows))
    lead = np.append(0, np.cumsum(steps // YEAR))
    for one in np.unique(chain[1:][follows & (np.diff(lead) != 0)]):
        rows = np.arange(*np.searchsorted(chain, [one, one + 1]))
        for wrong, right_lead in _slips(dates[rows], lead[rows]):
            at = rows[wrong]
            moved = dates[at] + YEAR * (right_lead - lead[at])
            # A file that has those dates already has only put its blocks in another order.
            if not np.isin(moved, dates[np.isnan(meant)]).any():
                meant[at] = moved // YEAR
    return meant


def _slips(dates: Ints, lead: Ints) -> Iterator[tuple[Ints, int]]:
    """The stretches of one chain that are wrong, each with the lead that it should have."""
    lead = lead.copy()
    leads, counts = np.unique(lead, return_counts=True)
    # The weightiest first, so that no row is judged by a neighbour that is itself wrong.
    for one in leads[np.argsort(-counts, kind="stable")]:
        agree = np.flatnonzero(lead == one)
        for at in np.flatnonzero(np.diff(agree) > 1):
            between = np.arange(agree[at] + 1, agree[at + 1])
            # In a short list of corrections, dates that lie apart fall into line by chance.
            is_sure = len(agree) >= _NO_CHANCE_ROWS or _runs_on(
                dates[agree[at] : agree[at + 1] + 1]
            )
            if len(between) < len(agree) and is_sure:
                yield between, one
                lead[between] = one
    if len(edges := np.flatnonzero(np.diff(lead)) + 1):
        rows = np.arange(len(dates))
        for end, edge, beside in (
            (rows < edges[0], edges[0], edges[0]),
            (rows >= edges[-1], edges[-1], edges[-1] - 1),
        ):
            if _is_wrong_end(dates, lead, end, edge, lead[beside]):
                yield rows[end], lead[beside]


def _runs_on(dates: Ints) -> bool:
    """Their years aside, each is the month or the day after the last."""
    step = _MONTH_END_STEP if (dates % MONTH).any() else MONTH
    return bool((np.diff(dates) % YEAR <= step).all())


def _is_wrong_end(dates: Ints, lead: Ints, end: Bools, edge: int, other_lead: int) -> bool:
    """Whether the rows before or from `edge` are wrong, though one side alone says so."""
    own, others = dates[end], np.count_nonzero(lead == other_lead)
    before, after = dates[edge - 1], dates[edge]
    typed, off = int(own[0] // YEAR), int(lead[end][0] - other_lead)
    # In January the hand still writes last year.
    is_habit = end[0] and off == -1 and own[0] % YEAR < MONTH and own[0] % MONTH > 0
    if len(own) * (1 if is_habit else _OUTWEIGHED_BY) >= others or np.ptp(own) >= YEAR - MONTH:
        return False
    # No real gap ends on the very next day, years later. At a month's end it may, and at New Year
    # even blocks that are out of order meet.
    if (after - before) % YEAR == 1:
        return True
    meets = (after - before) % YEAR <= MONTH and after < before
    is_alone = np.count_nonzero(lead == other_lead + off) == len(own)
    at_new_year = after % YEAR < before % YEAR
    is_likely = abs(off) == 1 if at_new_year else is_slip(typed, typed - off)
    return bool(meets and is_alone and is_likely)

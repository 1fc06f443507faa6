"""Seasons that cross New Year, such as July to June, whose months share one written year."""

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from solarops.readers.tables.dating.dates import Dates, Integers, in_series
from solarops.readers.tables.table import Table
from solarops.science.arrays import Bools

_HALF_A_YEAR = 6


def settle_rows(table: Table, dates: Dates, series: NDArray[np.intp]) -> None:
    """Gives each row its own month's year, where the months run down the table."""
    if "date" in dates.columns.values() or not dates.has_years:
        return
    if any(month for _, month, _ in table.across.values()):
        return
    rows, above = in_series(series)
    same_year = dates.year[rows] == dates.year[above]
    turns = same_year & (dates.month[rows] < dates.month[above])
    labels = [series, dates.year]
    months = pd.Series(dates.month).groupby(labels)
    first, last = (months.transform(end).to_numpy() for end in ("first", "last"))
    turn_count = pd.Series(np.isin(np.arange(len(series)), rows[turns])).groupby(labels)
    # Rows in no order at all turn many times, and a year that is given twice overlaps itself.
    crossing = (turn_count.transform("sum").to_numpy() == 1) & (last < first)
    at_new_year = rows[turns & (dates.month[above] - dates.month[rows] > _HALF_A_YEAR)]
    if dates.season is None and not crossing[at_new_year].any():
        return
    start = first[crossing].min(initial=13)
    end = last[crossing].max(initial=0)
    unsure = (dates.month < start) == (dates.month > end)
    if unsure.any():
        raise table.refuse(
            "nothing shows in which of the season's two years this month lies; "
            "write each month with its own year",
            np.argmax(unsure),
        )
    dates.year = _first_year(table, dates, int(np.argmax(crossing))) + (dates.month <= end)


def years_across(table: Table, dates: Dates, month: list[int]) -> Integers:
    """The year of each of the columns, whose months these are, and of each row."""
    after_new_year: Bools = np.cumsum(np.diff(month, prepend=0) < 0) > 0
    # Months in the order of the alphabet turn many times, and start with no season.
    crosses = (np.diff(month) < 0).sum() == 1 and month[-1] < month[0] and max(month) > _HALF_A_YEAR
    if crosses and dates.has_years:
        return _first_year(table, dates, None) + after_new_year[:, None].astype(np.int32)
    if dates.season is not None:
        raise table.refuse(
            "the year is a season's, but the months do not cross New Year; write one year",
            np.argmax(dates.season),
        )
    return np.tile(dates.year, (len(month), 1))


def _first_year(table: Table, dates: Dates, row: int | None) -> Integers:
    stated = table.reader.reading.options.season_year or table.reader.profile.season_year
    split = np.zeros(len(dates.year), bool) if dates.season is None else dates.season
    if not stated and not split.all():
        raise table.refuse(
            "the months cross New Year under one year, which could be the first or the second; "
            "write it like 2018/19, or give --season-year start or --season-year end",
            row,
        )
    table.reader.reading.note(
        f"{table.place()}: a season's months from January are in its second year."
    )
    return dates.year - (~split & (stated == "end"))

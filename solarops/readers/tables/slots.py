"""The station, date and line of each of a table's cells of values."""

from dataclasses import dataclass

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from solarops import months
from solarops.readers.cells.dates import MINUTES_A_DAY
from solarops.readers.options import Step
from solarops.readers.tables.dating import seasons
from solarops.readers.tables.dating.dates import Dates, Integers
from solarops.readers.tables.dating.row_dates import month_and_day
from solarops.readers.tables.dating.row_times import Intervals
from solarops.readers.tables.table import Table
from solarops.science.arrays import Floats


@dataclass(frozen=True)
class Slots:
    """The station, date and line of each value. A wide table's rows come once for each column."""

    station_names: NDArray[np.object_]
    stations: NDArray[np.intp]
    months: NDArray[np.int32]
    days: NDArray[np.int32]
    lines: NDArray[np.int32]
    rows: NDArray[np.intp]
    step: Step
    # How many days each stands for.
    lengths: Floats

    def frame(self, at: NDArray[np.intp] | slice) -> pd.DataFrame:
        keys = {"month": self.months, "day": self.days, "line": self.lines}
        frame = pd.DataFrame({name: key[at].astype(np.int64) for name, key in keys.items()})
        frame.insert(0, "station_id", pd.array(self.station_names, "str").take(self.stations[at]))
        return frame


def slots_of(
    table: Table,
    dates: Dates,
    names: NDArray[np.object_],
    stations: NDArray[np.intp],
    step: Step,
    intervals: Intervals | None,
) -> Slots:
    rows, month, day = np.arange(len(table.lines)), dates.ordinal, dates.day
    if table.across:
        rows = np.tile(rows, len(table.across))
        month, day = _across(table, dates, rows)
        day = (day - 1) * 10 + 1 if step == "dekad" and table.parts_across[2] else day
    lengths = np.broadcast_to(1.0, len(rows))
    if intervals:
        lengths = intervals.minutes / MINUTES_A_DAY
    elif step != "day":
        lengths = months.days_in(month).astype(float)
        lengths = np.where(day < 21, 10, lengths - 20) if step == "dekad" else lengths
    return Slots(names, stations[rows], month, day, table.lines[rows], rows, step, lengths)


def _across(table: Table, dates: Dates, rows: NDArray[np.intp]) -> tuple[Integers, Integers]:
    """The month and day of each cell of a wide table."""
    wide = table.across
    if len(set(wide.values())) < len(wide):
        raise table.refuse("a month or day has two columns; put tables below each other instead")
    across = np.repeat(np.array(list(wide.values()), np.int32), len(table.lines), axis=0).T
    if across[1].any() and "date" in dates.columns.values():
        raise table.refuse("both the rows and the columns have months; remove the date column")
    parts = (dates.year, dates.month, dates.day)
    year, month, day = (a if a.any() else part[rows] for a, part in zip(across, parts, strict=True))
    if across[1].any() and not across[0].any():
        year = seasons.years_across(table, dates, [one for _, one, _ in wide.values()]).ravel()
    elif across[0].any() and dates.day_of_year is not None:
        month, day = month_and_day(year, dates.day_of_year[rows])
    return year * 12 + month - 1, day

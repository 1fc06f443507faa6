"""The dates of a table's rows."""

from dataclasses import dataclass, fields, replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from solarops import months
from solarops.science.arrays import Bools

Integers = NDArray[np.int32]


@dataclass
class Dates:
    """-1 where a part cannot be read. A part that runs across the columns is left as a stand-in."""

    year: Integers
    month: Integers
    # 0 for a whole month. A dekad has its first day.
    day: Integers
    # What each column that was used is read as.
    columns: dict[int, str]
    has_years: bool = True
    # Each of these is None unless some row has it. See `Stamp` for the first three.
    minute: Integers | None = None
    zone: Integers | None = None
    either_order: Bools | None = None
    short_year: Bools | None = None
    # Written like 2018/19; `year` is then the first of the two.
    season: Bools | None = None
    # Where the years run across the columns, its month and day differ with them.
    day_of_year: Integers | None = None

    @property
    def ordinal(self) -> Integers:
        return self.year * 12 + self.month - 1

    def readable(self) -> Bools:
        """Also 30 February, which `exists` is not."""
        return (self.year > 0) & (self.month > 0) & (self.month <= 12) & (self.day >= 0)

    def exists(self) -> Bools:
        found = self.readable()
        return found & (self.day <= months.days_in(np.where(found, self.ordinal, 0)))

    def day_numbers(self) -> NDArray[np.int64]:
        """Days since 1970."""
        return months.first_day(self.ordinal).astype(np.int64) + self.day - 1

    def move_to(self, day_numbers: NDArray[np.int64]) -> None:
        days = day_numbers.astype("datetime64[D]")
        month = days.astype("datetime64[M]")
        self.year, self.month = np.divmod(month.astype(np.int32) + 1970 * 12, 12)
        self.month, self.day = self.month + 1, (days - month).astype(np.int32) + 1

    def take(self, rows: Bools) -> "Dates":
        parts = {one.name: getattr(self, one.name) for one in fields(self)}
        arrays: dict[str, Any] = {
            name: part[rows] for name, part in parts.items() if isinstance(part, np.ndarray)
        }
        return replace(self, **arrays)


def in_series(series: NDArray[np.intp]) -> tuple[NDArray[np.intp], NDArray[np.intp]]:
    """Each row that has another of its station and element above it, and the nearest such."""
    order = np.argsort(series, kind="stable")
    same = np.diff(series[order]) == 0
    return order[1:][same], order[:-1][same]

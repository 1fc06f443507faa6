"""Readings reduced to one value for each station, date and variable: the later file wins."""

from dataclasses import dataclass
from functools import cached_property
from typing import Literal

import numpy as np
import pandas as pd

from solarops import months
from solarops.science.arrays import Bools, Floats, Ints
from solarops.variables import VARIABLES

NAMES = list(VARIABLES)
SERIES = ["station_id", "origin", "reference"]
PLACE = [*SERIES, "month", "day"]
NO_FILE = 0
_EVERY_ROW = slice(None)
# With every month counted as 31 days, February's end is a step of four.
_LONGEST_STEP_DAYS = 4


@dataclass
class ValueGrid:
    """Rows in order of `PLACE`, with `latitude`; the arrays are rows by `NAMES`."""

    rows: pd.DataFrame
    values: Floats
    file_id: Ints
    # 0 for a mean of days.
    line: Ints
    # How far in the future the date lay when the file came; 0 if it did not.
    days_early: Ints
    # Other values that the same file gave for a cell: row, column, value, line.
    rivals: pd.DataFrame

    @classmethod
    def blank(cls, rows: pd.DataFrame) -> "ValueGrid":
        shape = (len(rows), len(NAMES))
        return cls(
            rows.reset_index(drop=True),
            np.full(shape, np.nan),
            np.zeros(shape, np.int64),
            np.zeros(shape, np.int64),
            np.zeros(shape, np.int32),
            pd.DataFrame(np.empty((0, 4), np.int64), columns=["row", "column", "value", "line"]),
        )

    def column(self, name: str) -> Floats:
        return self.values[:, NAMES.index(name)]

    def only(self, kept: Bools) -> "ValueGrid":
        rivals = self.rivals[kept[self.rivals["row"]]]
        return ValueGrid(
            self.rows[kept].reset_index(drop=True),
            self.values[kept],
            self.file_id[kept],
            self.line[kept],
            self.days_early[kept],
            rivals.assign(row=(kept.cumsum() - 1)[rivals["row"]]),
        )

    @cached_property
    def series(self) -> Ints:
        """A number for each station and product, growing down the rows."""
        return starts(self.rows[SERIES]).cumsum()

    @cached_property
    def station_of_series(self) -> list[str]:
        return self.rows["station_id"][np.diff(self.series, prepend=0) > 0].tolist()

    @cached_property
    def month_number(self) -> Ints:
        """One for each series and month. That of the series' month before is 1 less."""
        return self.series * (months.LATEST + 1) + self.rows["month"].to_numpy()

    @cached_property
    def stretch(self) -> Ints:
        """A number for each series' days, which grows at a gap of more than a few days."""
        date = self.rows["month"].to_numpy() * 31 + self.rows["day"].to_numpy()
        return self.series + (np.diff(date, prepend=0) > _LONGEST_STEP_DAYS).cumsum()

    @cached_property
    def _keys(self) -> Ints:
        return self.month_number * 32 + self.rows["day"].to_numpy()

    def row_before(self, months_back: int, rows: Bools | Ints | slice = _EVERY_ROW) -> Ints:
        """The row of the same day so many months before, or −1."""
        wanted = self._keys[rows] - 32 * months_back
        at = np.searchsorted(self._keys, wanted)
        return np.where(self._keys[at] == wanted, at, -1)

    def earlier(self, months_back: int, rows: Bools | slice = _EVERY_ROW) -> Floats:
        """The values on the same day so many months before; NaN where there is no such row."""
        at = self.row_before(months_back, rows)
        return np.where((at >= 0)[:, None], self.values[at], np.nan)

    def over_two_months(self, values: np.ndarray, how: Literal["min", "sum"]) -> Floats:
        """For each row, of the entries of its month and the month before. Blanks are left out."""
        of_month = pd.Series(values, dtype=float).groupby(self.month_number).agg(how)
        own, last = (of_month.reindex(self.month_number - back).to_numpy() for back in (0, 1))
        return np.fmin(own, last) if how == "min" else own + np.nan_to_num(last)

    def locate(self, places: pd.DataFrame) -> Ints:
        """The row of each place, or −1."""
        if places.empty:
            return np.empty(0, np.int64)
        index = pd.MultiIndex.from_frame(self.rows[PLACE])
        return index.get_indexer(pd.MultiIndex.from_frame(places[PLACE]))


def starts(keys: pd.DataFrame) -> Bools:
    """True on the first row of each run of equal keys."""
    first = np.zeros(len(keys), bool)
    first[:1] = True
    for name in keys:
        values = keys[name].to_numpy()
        first[1:] |= values[1:] != values[:-1]
    return first


def by_precedence(readings: pd.DataFrame) -> pd.DataFrame:
    """Blank each value for which its producer has a better file, whichever came later."""
    ranked = readings[readings["precedence"] > 0]
    if ranked.empty:
        return readings
    ranks = ranked[NAMES].notna().mul(ranked["precedence"], axis=0)
    best = ranks.groupby([ranked[key] for key in PLACE]).transform("max")
    outranked = (ranks < best).reindex(readings.index, fill_value=False)
    return readings.assign(**readings[NAMES].mask(outranked))


def resolve(readings: pd.DataFrame) -> ValueGrid:
    """`readings` has `PLACE`, `latitude`, `file_id`, `line`, `received_at` and any variables."""
    readings = readings.sort_values([*PLACE, "file_id", "line"], ignore_index=True)
    first = starts(readings[PLACE])
    row_of, grid = first.cumsum() - 1, ValueGrid.blank(readings.loc[first, [*PLACE, "latitude"]])
    file_id, line = readings["file_id"].to_numpy(), readings["line"].to_numpy()
    days_early, rivals = _days_early(readings), [grid.rivals]
    for column, name in enumerate(NAMES):
        values = readings[name].to_numpy(float) if name in readings else np.empty(0)
        given = np.flatnonzero(~np.isnan(values))
        winners = given[np.diff(row_of[given], append=-1) != 0]
        cells = row_of[winners], column
        grid.values[cells], grid.file_id[cells] = values[winners], file_id[winners]
        grid.line[cells], grid.days_early[cells] = line[winners], days_early[winners]
        cells = row_of[given], column
        agree = np.isclose(values[given], grid.values[cells], rtol=1e-9, atol=0)
        losers = given[~agree & (file_id[given] == grid.file_id[cells])]
        found = {"row": row_of[losers], "column": column, "value": values[losers]}
        rivals.append(pd.DataFrame(found | {"line": line[losers]}))
    grid.rivals = pd.concat(rivals).drop_duplicates(["row", "column", "value"])
    return grid


def _days_early(readings: pd.DataFrame) -> Ints:
    begins = months.first_day(readings["month"]) + np.maximum(readings["day"].to_numpy() - 1, 0)
    # The earliest time zone is 14 hours ahead of UTC.
    received = readings["received_at"].dt.tz_localize(None) + pd.Timedelta(hours=14)
    return np.maximum((begins - received.to_numpy().astype("datetime64[D]")).astype(np.int64), 0)

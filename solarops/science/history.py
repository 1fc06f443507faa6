"""A region's observations as one block of variables by stations by months."""

import io
from dataclasses import dataclass

import numpy as np

from solarops.science.arrays import Bools, Floats, Ints
from solarops.variables import VARIABLES


@dataclass(frozen=True)
class History:
    """From the first month with data to the last."""

    months: Ints
    values: Floats
    # Whether anything came for a station and month, even if all of it was rejected.
    reported: Bools

    @classmethod
    def blank(cls, stations: int, months: Ints | None = None) -> "History":
        months = np.empty(0, np.int64) if months is None else months
        shape = (stations, len(months))
        return cls(months, np.full((len(VARIABLES), *shape), np.nan), np.zeros(shape, bool))

    @property
    def last_month(self) -> int | None:
        return int(self.months[-1]) if len(self.months) else None

    def before(self, month: int) -> "History":
        earlier = np.flatnonzero(self.reported.any(0) & (self.months < month))
        end = earlier[-1] + 1 if len(earlier) else 0
        return History(self.months[:end], self.values[..., :end], self.reported[:, :end])

    def extended(self, stations: Ints, months: Ints, values: Floats) -> "History":
        """With rows (of `values`, by variable) for months that are all later than its own."""
        if not len(months):
            return self
        first = self.months[0] if len(self.months) else months.min()
        longer = History.blank(len(self.reported), np.arange(first, months.max() + 1))
        longer.values[..., : len(self.months)] = self.values
        longer.reported[:, : len(self.months)] = self.reported
        longer.values[:, stations, months - first] = values.T
        longer.reported[stations, months - first] = True
        return longer

    def by_name(self) -> dict[str, Floats]:
        return dict(zip(VARIABLES, self.values, strict=True))

    def to_bytes(self) -> bytes:
        np.savez(buffer := io.BytesIO(), **vars(self))
        return buffer.getvalue()

    @classmethod
    def from_bytes(cls, content: bytes) -> "History":
        return cls(**np.load(io.BytesIO(content)))

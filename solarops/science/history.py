"""A region's observations and references as blocks of layers by stations by months."""

import io
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from solarops.science.arrays import Bools, Floats, Ints
from solarops.variables import CLEAREST_DAYS, RADIATION, VARIABLES

LAYERS = [*VARIABLES, CLEAREST_DAYS]


@dataclass(frozen=True)
class History:
    """From the first month with a station's report or a reference's radiation to the last."""

    months: Ints
    # The stations' own, by `LAYERS`.
    values: Floats
    # Whether anything came from a station for a month, even if all of it was rejected.
    reported: Bools
    # The references that have any radiation, sorted; and that radiation, by product.
    products: NDArray[np.str_]
    references: Floats

    @classmethod
    def blank(cls, stations: int) -> "History":
        values = np.empty((len(LAYERS), stations, 0))
        reported = np.empty((stations, 0), bool)
        return cls(np.empty(0, np.int64), values, reported, np.empty(0, str), values[:0])

    @property
    def last_month(self) -> int | None:
        return int(self.months[-1]) if len(self.months) else None

    def before(self, month: int) -> "History":
        given = ~np.isnan(self.references).all(1) & (self.months < month)
        earlier = np.flatnonzero((self.reported.any(0) & (self.months < month)) | given.any(0))
        end, kept = earlier[-1] + 1 if len(earlier) else 0, given.any(1)
        return History(
            self.months[:end],
            self.values[..., :end],
            self.reported[:, :end],
            self.products[kept],
            self.references[kept, :, :end],
        )

    def extended(
        self, stations: Ints, months: Ints, products: NDArray[np.str_], values: Floats
    ) -> "History":
        """With rows (of `values`, by layer) for months that are all later than its own.

        A row's product is empty if the values are the station's own.
        """
        radiation, own = values[:, LAYERS.index(RADIATION)], products == ""
        other = ~own & ~np.isnan(radiation)
        if not len(given := months[own | other]):
            return self
        span = np.arange(self.months[0] if len(self.months) else given.min(), given.max() + 1)
        names, shape = np.union1d(self.products, products[other]), (len(self.reported), len(span))
        longer = History(
            span,
            np.full((len(LAYERS), *shape), np.nan),
            np.zeros(shape, bool),
            names,
            np.full((len(names), *shape), np.nan),
        )
        known, at = len(self.months), months - span[0]
        longer.values[..., :known] = self.values
        longer.reported[:, :known] = self.reported
        longer.references[np.searchsorted(names, self.products), :, :known] = self.references
        longer.values[:, stations[own], at[own]] = values[own].T
        longer.reported[stations[own], at[own]] = True
        cells = np.searchsorted(names, products[other]), stations[other], at[other]
        longer.references[cells] = radiation[other]
        return longer

    def by_name(self) -> dict[str, Floats]:
        return dict(zip(LAYERS, self.values, strict=True))

    def by_product(self) -> dict[str, Floats]:
        return dict(zip(self.products.tolist(), self.references, strict=True))

    def to_bytes(self) -> bytes:
        np.savez(buffer := io.BytesIO(), **vars(self))
        return buffer.getvalue()

    @classmethod
    def from_bytes(cls, content: bytes) -> "History":
        return cls(**np.load(io.BytesIO(content)))

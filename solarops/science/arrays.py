"""The array types that the science is written in, and a division that never warns."""

from collections.abc import Callable, Iterator, MutableMapping
from typing import Any

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]
Ints = NDArray[np.int64]
Bools = NDArray[np.bool_]
# Rows to store, as named columns. `station` is a position in the panel; months are NaN if unknown.
Columns = dict[str, np.ndarray]
# Makes a place for bulky results, by month: `dict`, or one that does not hold them in memory.
Shelf = Callable[[], MutableMapping[int, Any]]


def ratio(top: Floats, bottom: Floats) -> Floats:
    """top / bottom, and NaN on purpose where the bottom is not positive."""
    return top / np.where(bottom > 0, bottom, np.nan)


def runs_of(condition: Bools) -> Iterator[tuple[int, int]]:
    """Each unbroken run of True, as its first position and the one after its last."""
    edges = np.flatnonzero(np.diff(condition, prepend=False, append=False)).tolist()
    return zip(edges[::2], edges[1::2], strict=True)


def spans_of(months: Ints, chosen: Bools) -> tuple[tuple[int, int], ...]:
    """The first and last month of each unbroken run of chosen ones."""
    return tuple((int(months[first]), int(months[end - 1])) for first, end in runs_of(chosen))

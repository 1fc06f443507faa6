"""Months as integers (year * 12 + month - 1), and as the `YYYY-MM` that people see."""

import re
from datetime import UTC, date, datetime
from functools import cache, lru_cache

import numpy as np
from numpy.typing import ArrayLike, NDArray

from solarops.errors import UsageError

_EPOCH = 1970 * 12
EARLIEST = 1000 * 12
LATEST = 9999 * 12 + 11


def of(day: date) -> int:
    return day.year * 12 + day.month - 1


def last_finished() -> int:
    return of(datetime.now(UTC)) - 1


@lru_cache(maxsize=4096)
def parse(text: str) -> int:
    found = re.fullmatch(r"([1-9][0-9]{3})-(0[1-9]|1[0-2])", text.strip())
    if not found:
        raise UsageError(f"{text!r} is not a month; write YYYY-MM, such as 2024-02")
    return int(found[1]) * 12 + int(found[2]) - 1


def label(month: int) -> str:
    return f"{month // 12:04}-{month % 12 + 1:02}"


def labels(months: ArrayLike) -> NDArray[np.object_]:
    """Many at once; NaN becomes None."""
    numbers = np.asarray(months, float)
    known = ~np.isnan(numbers)
    named = np.full(numbers.shape, None, object)
    if known.any():
        first, last = int(numbers[known].min()) // 1200, int(numbers[known].max()) // 1200
        table = np.concatenate([_century(century) for century in range(first, last + 1)])
        named[known] = table[numbers[known].astype(np.int64) - 1200 * first]
    return named


@cache
def _century(century: int) -> NDArray[np.object_]:
    return np.array([label(1200 * century + month) for month in range(1200)], object)


def first_day(months: ArrayLike) -> NDArray[np.datetime64]:
    return (np.asarray(months, np.int64) - _EPOCH).astype("datetime64[M]").astype("datetime64[D]")


def days_in(months: ArrayLike) -> NDArray[np.int64]:
    return (first_day(np.asarray(months) + 1) - first_day(months)).astype(np.int64)


def day_of_year(months: ArrayLike, days: ArrayLike) -> NDArray[np.int64]:
    january = np.asarray(months) // 12 * 12
    return (first_day(months) - first_day(january)).astype(np.int64) + np.asarray(days, np.int64)


def within(months: NDArray[np.int64], first: int | None, last: int | None) -> NDArray[np.bool_]:
    """Both ends count; one that is None is open."""
    return (months >= (first or EARLIEST)) & (months <= (last or LATEST))

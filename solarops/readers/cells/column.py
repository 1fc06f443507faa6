"""A column of text, kept small enough for millions of rows."""

import bisect
import itertools
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import DTypeLike, NDArray

PADDING = " \t\r\n\x00\x1a\xa0\ufeff\u200b\u202f\u3000"
# Either ASCII bytes of a fixed width, or Python strings.
Texts = NDArray[Any]


def as_strings(texts: Texts) -> list[str]:
    return (texts if texts.dtype == object else texts.astype(str)).tolist()


@dataclass(frozen=True)
class Cells:
    """Equal cells share a text, so that each is stored and parsed about once."""

    # Each row's place among the texts of all the parts.
    codes: NDArray[np.int32]
    parts: tuple[Texts, ...]
    # The code of each part's first text, and then the number of texts.
    starts: tuple[int, ...]

    @classmethod
    def coded(cls, codes: NDArray[Any], texts: Texts) -> "Cells":
        return cls(codes.astype(np.int32, copy=False), (texts,), (0, len(texts)))

    @classmethod
    def of(cls, cells: Sequence[str]) -> "Cells":
        codes, texts = pd.factorize(np.array(cells, object))
        stripped = [text.strip(PADDING) for text in texts]
        whole = "".join(stripped)
        short = max(map(len, stripped), default=0) <= 32
        compact = short and whole.isascii() and "\x00" not in whole
        return cls.coded(codes, np.array(stripped, "S" if compact else object))

    @classmethod
    def blank(cls, length: int) -> "Cells":
        return cls.coded(np.broadcast_to(np.int32(0), length), np.array([""], object))

    @classmethod
    def joined(cls, columns: Sequence["Cells"]) -> "Cells":
        shifts = itertools.accumulate((column.starts[-1] for column in columns), initial=0)
        codes = [column.codes + shift for column, shift in zip(columns, shifts, strict=False)]
        parts = tuple(part for column in columns for part in column.parts)
        starts = tuple(itertools.accumulate(map(len, parts), initial=0))
        return cls(np.concatenate(codes), parts, starts)

    def __len__(self) -> int:
        return len(self.codes)

    def __getitem__(self, row: int | np.integer) -> str:
        code = int(self.codes[row])
        part = bisect.bisect_right(self.starts, code) - 1
        text = self.parts[part][code - self.starts[part]]
        return text if isinstance(text, str) else text.decode()

    def take(self, rows: NDArray[Any] | slice) -> "Cells":
        return Cells(self.codes[rows], self.parts, self.starts)

    def used(self) -> Iterator[tuple[NDArray[np.intp], Texts]]:
        """The codes that occur and their texts, a part at a time."""
        occurs = np.zeros(self.starts[-1], bool)
        occurs[self.codes] = True
        for part, start in zip(self.parts, self.starts, strict=False):
            if len(found := np.flatnonzero(occurs[start : start + len(part)])):
                yield found + start, part[found]

    def distinct(self) -> tuple[NDArray[np.intp], list[str]]:
        """Each row's index into the texts that occur, which are in order of appearance."""
        numbers: dict[str, int] = {}
        merged = np.zeros(self.starts[-1], np.intp)
        for codes, texts in self.used():
            merged[codes] = [numbers.setdefault(text, len(numbers)) for text in as_strings(texts)]
        rows, order = pd.factorize(merged[self.codes])
        by_number = list(numbers)
        return rows, [by_number[number] for number in order]

    def matching(self, test: Callable[[str], bool], initials: Iterable[str]) -> NDArray[np.bool_]:
        """Like `map`, but quick where few texts start with one of these letters."""
        found = np.zeros(self.starts[-1], bool)
        for codes, texts in self.used():
            likely = np.isin(texts.astype("U1"), list(initials))
            found[codes[likely]] = [test(text) for text in as_strings(texts[likely])]
        return found[self.codes]

    def map(self, function: Callable[[str], Any], dtype: DTypeLike) -> NDArray[Any]:
        codes, texts = self.distinct()
        return np.array([function(text) for text in texts], dtype)[codes]

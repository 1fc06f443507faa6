"""A grid of text cells, whatever file it came from."""

import itertools
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import DTypeLike, NDArray

from solarops.errors import InputError
from solarops.settings.inputs import ReadingSettings

# How far down a header is looked for.
HEAD_ROWS = 400
_BATCH_ROWS = 8192
_PADDING = " \t\r\n\x00\x1a\xa0\ufeff\u200b\u202f\u3000"
_TEXT = np.dtypes.StringDType()


class NotATableError(InputError):
    """Nothing to read here. In a zip or a workbook, the other files or sheets go on."""


@dataclass(frozen=True)
class Cells:
    """One column. Equal cells share a text, so that each is stored and parsed about once."""

    codes: NDArray[np.int32]
    texts: NDArray[Any]

    @classmethod
    def of(cls, cells: Sequence[str] | NDArray[Any]) -> "Cells":
        codes, texts = pd.factorize(np.asarray(cells, dtype=object))
        return cls(codes.astype(np.int32), np.array([t.strip(_PADDING) for t in texts], _TEXT))

    @classmethod
    def blank(cls, length: int) -> "Cells":
        return cls(np.broadcast_to(np.int32(0), length), np.array([""], _TEXT))

    @classmethod
    def joined(cls, parts: Sequence["Cells"]) -> "Cells":
        starts = itertools.accumulate((len(part.texts) for part in parts), initial=0)
        codes = [part.codes + start for part, start in zip(parts, starts, strict=False)]
        return cls(np.concatenate(codes), np.concatenate([part.texts for part in parts]))

    def __len__(self) -> int:
        return len(self.codes)

    def __getitem__(self, row: int | np.integer) -> str:
        return self.texts[self.codes[row]]

    def take(self, rows: NDArray[Any] | slice) -> "Cells":
        return Cells(self.codes[rows], self.texts)

    def distinct(self) -> tuple[NDArray[np.intp], list[str]]:
        """Each row's index into the texts that occur, which are in order of appearance."""
        codes, used = pd.factorize(self.codes)
        merged, texts = pd.factorize(self.texts[used].astype(object))
        return merged[codes], list(texts)

    def map(self, function: Callable[[str], Any], dtype: DTypeLike) -> NDArray[Any]:
        codes, texts = self.distinct()
        return np.array([function(text) for text in texts], dtype)[codes]


@dataclass
class Sheet:
    file: str
    # The workbook's name for it; empty for other files.
    name: str
    columns: list[Cells]
    lines: NDArray[np.int32]
    # How many fields each row had.
    widths: NDArray[np.int32]
    # None where cells have types and places of their own, as in a workbook.
    separator: str | None = None
    # The last line has no line end, so a short last row may have been cut off.
    unterminated: bool = False
    # A code page that is only a guess: text outside ASCII cannot be trusted.
    guessed_encoding: str | None = None
    # Cells merged downwards: column, first line, last line.
    merged: list[tuple[int, int, int]] = field(default_factory=list)

    @property
    def place(self) -> str:
        return f"{self.file}, sheet {self.name}" if self.name else self.file

    def row(self, index: int | np.integer) -> list[str]:
        return [column[index] for column in self.columns[: self.widths[index]]]

    def text(self, rows: Iterable[int]) -> str:
        glue = ", " if self.separator == "," else "\t"
        return "\n".join(glue.join(filter(None, self.row(index))) for index in rows)

    def head(self) -> str:
        return self.text(range(min(len(self.lines), 30)))


def shown(text: str, most: int = 60) -> str:
    """A cell as a message quotes it."""
    return repr(text if len(text) <= most else f"{text[:most]}…")


def build_sheet(
    file: str, name: str, rows: Iterable[tuple[int, list[str]]], settings: ReadingSettings
) -> Sheet:
    """Gather numbered rows a batch at a time, leaving out the blank ones."""
    sheet = Sheet(file, name, [], np.empty(0, np.int32), np.empty(0, np.int32))
    parts: list[list[Cells]] = []
    all_lines, all_widths = [sheet.lines], [sheet.widths]
    count = 0
    filled = _within_limits(sheet.place, rows, settings)
    while batch := list(itertools.islice(filled, _BATCH_ROWS)):
        widths = np.array([len(row) for _, row in batch], np.int32)
        width = int(widths.max())
        grid = np.array(
            [row if len(row) == width else row + [""] * (width - len(row)) for _, row in batch],
            dtype=object,
        )
        parts += [[Cells.blank(count)] for _ in range(width - len(parts))]
        for index, column in enumerate(parts):
            column.append(Cells.of(grid[:, index]) if index < width else Cells.blank(len(batch)))
        all_lines.append(np.array([line for line, _ in batch], np.int32))
        all_widths.append(widths)
        count += len(batch)
        if count * len(parts) > settings.max_cells:
            raise over_limit(sheet.place, "cells", "max_cells", settings)
    while parts:
        sheet.columns.append(Cells.joined(parts.pop(0)))
    sheet.lines, sheet.widths = np.concatenate(all_lines), np.concatenate(all_widths)
    return sheet


def _within_limits(
    place: str, rows: Iterable[tuple[int, list[str]]], settings: ReadingSettings
) -> Iterable[tuple[int, list[str]]]:
    most_rows, most_columns = settings.max_rows, settings.max_columns
    for numbered in rows:
        line, row = numbered
        if line > most_rows:
            raise over_limit(place, "rows", "max_rows", settings)
        if len(row) > most_columns:
            raise over_limit(f"{place}, line {line}", "columns", "max_columns", settings)
        if "".join(row).strip(_PADDING):
            yield numbered


def over_limit(place: str, what: str, setting: str, settings: ReadingSettings) -> InputError:
    return InputError(
        f"{place}: more than {getattr(settings, setting):,} {what}; "
        f"split the file, or raise {setting} in solarops.toml"
    )

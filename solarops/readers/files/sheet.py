"""A grid of text cells, whatever file it came from."""

import itertools
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from solarops.errors import InputError
from solarops.readers.cells.column import PADDING, Cells
from solarops.readers.files.workbook_facts import WorkbookFacts
from solarops.settings.inputs import ReadingSettings

# How far down a header is looked for.
HEAD_ROWS = 400
_BATCH_ROWS = 2048
_LONGEST_TITLE_LINE = 2000
# Rows with their line numbers.
Rows = Iterator[tuple[int, list[str]]]


class NotATableError(InputError):
    """Nothing to read here. In a zip or a workbook, the other files or sheets go on."""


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
    facts: WorkbookFacts = field(default_factory=WorkbookFacts)

    @property
    def place(self) -> str:
        return f"{self.file}, sheet {self.name}" if self.name else self.file

    def row(self, index: int | np.integer) -> list[str]:
        return [column[index] for column in self.columns[: self.widths[index]]]

    def text(self, rows: Iterable[int]) -> str:
        glue = ", " if self.separator == "," else "\t"
        return "\n".join(
            glue.join(filter(None, self.row(index)))[:_LONGEST_TITLE_LINE] for index in rows
        )

    def head(self) -> str:
        return self.text(range(min(len(self.lines), 30)))


def shown(text: str, most: int = 60) -> str:
    """A cell as a message quotes it."""
    return repr(text if len(text) <= most else f"{text[:most]}…")


class Batch(NamedTuple):
    """Some rows, none of them blank."""

    lines: NDArray[np.int32]
    widths: NDArray[np.int32]
    columns: list[Cells]


def build_sheet(file: str, name: str, batches: Iterable[Batch], settings: ReadingSettings) -> Sheet:
    sheet = Sheet(file, name, [], np.empty(0, np.int32), np.empty(0, np.int32))
    parts: list[list[Cells]] = []
    lines, widths = [sheet.lines], [sheet.widths]
    count = 0
    for batch in batches:
        parts += [[Cells.blank(count)] for _ in range(len(batch.columns) - len(parts))]
        blank = Cells.blank(len(batch.lines))
        for column, cells in itertools.zip_longest(parts, batch.columns):
            column.append(blank if cells is None else cells)
        lines.append(batch.lines)
        widths.append(batch.widths)
        count += len(batch.lines)
        check_size(sheet.place, count, len(parts), settings)
    while parts:
        sheet.columns.append(Cells.joined(parts.pop(0)))
    sheet.lines, sheet.widths = np.concatenate(lines), np.concatenate(widths)
    return sheet


def batched(place: str, rows: Rows, settings: ReadingSettings) -> Iterator[Batch]:
    while some := list(itertools.islice(rows, _BATCH_ROWS)):
        check_size(place, some[-1][0], 0, settings)
        if filled := [(line, row) for line, row in some if "".join(row).strip(PADDING)]:
            widths = np.array([len(row) for _, row in filled], np.int32)
            check_size(place, 0, widths.max(), settings)
            columns = itertools.zip_longest(*(row for _, row in filled), fillvalue="")
            lines = np.array([line for line, _ in filled], np.int32)
            yield Batch(lines, widths, [Cells.of(column) for column in columns])


def check_size(place: str, rows: int, columns: int, settings: ReadingSettings) -> None:
    for count, what in [(rows, "rows"), (columns, "columns"), (rows * columns, "cells")]:
        if count > getattr(settings, f"max_{what}"):
            raise over_limit(place, what, f"max_{what}", settings)


def over_limit(place: str, what: str, setting: str, settings: ReadingSettings) -> InputError:
    return InputError(
        f"{place}: more than {getattr(settings, setting):,} {what}; "
        f"split the file, or raise {setting} in solarops.toml"
    )

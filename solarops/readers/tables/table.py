"""The rows under one header."""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from solarops.errors import InputError
from solarops.readers.cells.column import Cells
from solarops.readers.cells.text import clean_text
from solarops.readers.files.sheet import Sheet, shown
from solarops.readers.tables.labels import Across, Labels, Meanings, across


@dataclass(frozen=True)
class Table:
    sheet: Sheet
    reader: Labels
    title: str
    labels: list[str]
    meanings: Meanings
    # What a row of units says under or over each label.
    row_units: list[str]
    columns: list[Cells]
    lines: NDArray[np.int32]
    widths: NDArray[np.int32]
    # The title of the sheet's first table, where several are stacked.
    sheet_title: str = ""

    @property
    def across(self) -> Across:
        return across(self.labels, self.meanings)

    def find(self, *wanted: str) -> int | None:
        """The first column with the first of these roles that the table has."""
        found = [meaning.role if meaning else None for meaning in self.meanings]
        return next((found.index(role) for role in wanted if role in found), None)

    def take(self, rows: NDArray[Any]) -> "Table":
        columns = [column.take(rows) for column in self.columns]
        return replace(self, columns=columns, lines=self.lines[rows], widths=self.widths[rows])

    def row(self, index: int | np.integer) -> list[str]:
        return [column[index] for column in self.columns]

    def place(self, row: int | np.integer | None = None, column: int | None = None) -> str:
        line = "" if row is None else f", line {self.lines[row]}"
        label = "" if column is None else f", column {shown(self.labels[column])}"
        return f"{self.sheet.place}{line}{label}"

    def refuse(
        self, cause: str, row: int | np.integer | None = None, column: int | None = None
    ) -> InputError:
        return InputError(f"{self.place(row, column)}: {cause}")

    def source(self, label: str) -> str:
        """A column's name in the account of how the file was read."""
        member = self.sheet.file.removeprefix(self.reader.reading.name).lstrip("/")
        return ": ".join(filter(None, [member, self.sheet.name, label]))

    def texts(self, column: int) -> NDArray[np.object_]:
        """A column of names or notes, ready to be stored."""
        cells = self.columns[column]
        if self.sheet.guessed_encoding and not (ascii_only := cells.map(str.isascii, bool)).all():
            row = np.argmin(ascii_only)
            raise self.refuse(
                f"the file is not UTF-8, and its encoding is not certain; as "
                f"{self.sheet.guessed_encoding} this reads {shown(cells[row])}. "
                "Name the encoding with --encoding, or save the file as UTF-8",
                row,
                column,
            )
        return cells.map(clean_text, object)

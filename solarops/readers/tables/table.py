"""The rows under one header."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray

from solarops.errors import InputError
from solarops.readers.cells.column import Cells
from solarops.readers.cells.text import clean_text
from solarops.readers.cells.units import Period
from solarops.readers.files.sheet import Sheet, shown
from solarops.readers.tables.labels import Across, Labels, Meanings, across


@dataclass(frozen=True)
class Titles:
    """What titles and headings say of a table. Each part is from the nearest that says it."""

    # The text above the table's header, or else above the last header that had any.
    own: str
    station: str
    # The texts in which the variable with its unit, the year and the month are to be found.
    variable: str
    year: str
    month: str
    # From a heading such as "Monthly totals".
    period: Period | None = None


@dataclass(frozen=True)
class Table:
    sheet: Sheet
    reader: Labels
    titles: Titles
    labels: list[str]
    meanings: Meanings
    # What a row of units says under or over each label.
    row_units: list[str]
    columns: list[Cells]
    lines: NDArray[np.int32]
    widths: NDArray[np.int32]
    # The lines between its header and the table above, with their numbers.
    title_lines: Sequence[tuple[int, str]] = ()
    # In a sheet with a column for each station, the one that this table is cut down to.
    of_station: str = ""

    @property
    def title(self) -> str:
        return self.titles.own

    @cached_property
    def across(self) -> Across:
        return across(self.labels, self.meanings)

    @property
    def parts_across(self) -> list[bool]:
        """Whether the years, the months and the days run across the columns."""
        return [any(parts) for parts in zip((0, 0, 0), *self.across.values(), strict=True)]

    @property
    def margins(self) -> str:
        """The sheet's first and last lines, where legends stand."""
        count = len(self.sheet.lines)
        return f"{self.sheet.head()}\n{self.sheet.text(range(max(count - 10, 0), count))}"

    def role(self, column: int) -> str:
        meaning = self.meanings[column] if column < len(self.meanings) else None
        return meaning.role if meaning else ""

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

    def refuse_line(self, line: int, cause: str) -> InputError:
        return InputError(f"{self.sheet.place}, line {line}: {cause}")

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

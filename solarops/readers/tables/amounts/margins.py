"""Notes beside and below a table. They are passed over, unless they contradict how it is read."""

import re
from collections.abc import Iterator

import numpy as np

from solarops import variables as v
from solarops.readers.cells.units import SHORT_NAMES, parse_unit
from solarops.readers.files.sheet import shown
from solarops.readers.tables.amounts.conversion import Converted
from solarops.readers.tables.amounts.variable_cells import VariableCells
from solarops.readers.tables.headings import Heading, same_family
from solarops.readers.tables.table import Table

# A line and its text.
Note = tuple[int, str]
# "Gust of 40 knots" and "to convert to kWh, divide by 3.6" give no column its unit.
_QUANTITY = re.compile(
    r"(?i)=|convert\b|divide|multipl|(?<![\w^/-])\d{1,3}([.,]\d+)? ?[^\d\s,;.)/-]"
)
_FORMER_UNIT = re.compile(r"(?i)\(?conver\w+ from\b.*?(\bto\b|\)|[;\t]|$)")
# Only radiation has these units, so they need not say what they are about.
_TELLING = {v.RADIATION: "", v.TMAX: "°F", v.TMIN: "°F", v.WIND: "knots"}
# Notes that differ on thousands of lines are a diary of the weather.
_MOST_NOTES = 2000


def notes_around(table: Table, keyed: np.ndarray) -> list[Note]:
    """Footers, and what stands in columns of remarks or without a label."""
    if table.reader.profile.signature:
        return []
    last = np.flatnonzero(keyed)[-1]
    below = range(last + 1, min(len(keyed), last + _MOST_NOTES))
    notes = [(int(table.lines[row]), "\t".join(filter(None, table.row(row)))) for row in below]
    for column, cells in enumerate(table.columns):
        if column >= len(table.labels) or not table.labels[column] or table.role(column) == "note":
            codes, texts = cells.distinct()
            lines = table.lines[np.unique(codes, return_index=True)[1]].tolist()
            notes += zip(lines[:_MOST_NOTES], texts, strict=False)
    return [(line, text) for line, text in notes if re.search(r"[^\W\d]", text)]


def check_notes(table: Table, notes: list[Note], cells: VariableCells, read: Converted) -> None:
    reading, variable = table.reader.reading, cells.meaning.role
    if read.unit is None or table.reader.profile.signature:
        return
    for line, text in [*notes, *_among_the_values(cells, read)]:
        heading = Heading.of(text, table.reader.profile)
        named = reading.known.resembling(text) or ([heading.station] if heading.station else [])
        own = {table.titles.station, *reading.known.resembling(table.titles.station)}
        above_rows = line <= cells.lines.max()
        if above_rows and table.titles.station and named and own.isdisjoint(named):
            raise table.refuse_line(
                line, f"{shown(text)} seems to start another station's rows; put it on its own line"
            )
        claims = "".join(
            clause
            for clause in re.split(r"([;\t])", _FORMER_UNIT.sub(" ", text))
            if not _QUANTITY.search(clause)
        )
        heading = heading if claims == text else Heading.of(claims, table.reader.profile)
        unit = parse_unit(variable, heading.unit_of(variable) or "")
        if unit is None or unit.name == read.unit.name or variable in reading.units:
            continue
        about_it = heading.named and same_family(heading.named.role, variable)
        alone = _TELLING.get(variable) in ("", unit.name) or parse_unit(variable, text)
        if about_it or alone:
            raise table.refuse_line(
                line,
                f"{shown(text)} speaks of {unit}, but {shown(cells.label)} is read in "
                f"{read.unit}; put a heading with the unit above the rows that have it, or give "
                f"--unit {SHORT_NAMES[variable]}=UNIT for all",
            )


def _among_the_values(cells: VariableCells, read: Converted) -> Iterator[Note]:
    seen = set()
    for index in np.flatnonzero(read.unreadable)[:_MOST_NOTES]:
        if (text := cells.cells[index]) not in seen:
            seen.add(text)
            yield int(cells.lines[index]), text

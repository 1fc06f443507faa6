"""Finding the tables in a sheet: title, header, units and rows."""

import re
from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import NDArray

from solarops.readers.cells.column import Cells
from solarops.readers.cells.dates import month_of, season_of, whole_date, year_of
from solarops.readers.cells.text import is_number, listed, squeezed, words
from solarops.readers.cells.units import is_unit, parse_unit
from solarops.readers.cells.vocabulary import IGNORED, Meaning, in_title, is_total
from solarops.readers.files.sheet import HEAD_ROWS, NotATableError, Sheet, over_limit, shown
from solarops.readers.tables.coordinates import names_a_side
from solarops.readers.tables.headings import is_labelled, station_in
from solarops.readers.tables.labels import (
    DATE_ROLES,
    EXPECTED,
    LATITUDE_ROLES,
    STATION_ROLES,
    Labels,
    Meanings,
    across,
    roles,
)
from solarops.readers.tables.table import Table, Titles

_KEY_ROLES = (*DATE_ROLES, *STATION_ROLES)


@dataclass(frozen=True)
class _Header:
    first: int
    # The first row below it.
    end: int
    labels: list[str]
    meanings: Meanings
    units: list[str]


def find_tables(sheet: Sheet, reader: Labels) -> Iterator[Table]:
    header = _first_header(sheet, reader)
    later = _later_headers(sheet, reader, header)
    if len(later) > reader.reading.settings.max_tables:
        raise over_limit(sheet.place, "tables", "max_tables", reader.reading.settings)
    if header.first and not reader.profile.signature:
        reader.reading.note(
            f"{sheet.place}: all above line {sheet.lines[header.first]} is a title."
        )
    above = _numbered(sheet, range(header.first))
    if _has_title_in_corner(sheet, header):
        above.append((int(sheet.lines[header.first]), header.labels[0]))
    for following in [*later, None]:
        end = _title_start(sheet, header.end, following.first) if following else len(sheet.lines)
        if reader.complete(header.labels, header.meanings):
            yield _table(sheet, reader, header, end, above)
            above = []
        else:
            reader.reading.note(
                f"{sheet.place}: the table at line {sheet.lines[header.first]} was not read; "
                f"its columns are {listed(header.labels)}."
            )
            # Its station and year may hold for the next table too.
            above = [(line, text) for line, text in above if not in_title(text)]
        if following:
            above += _numbered(sheet, range(end, following.first))
            if corner := _corner_heading(header, following):
                above.append((int(sheet.lines[following.first]), corner))
                following = replace(following, labels=header.labels, meanings=header.meanings)
            header = following


def _has_title_in_corner(sheet: Sheet, header: _Header) -> bool:
    """A variable's name over a first column that holds no values."""
    corner = header.meanings[0]
    if not (corner and corner.is_variable and across(header.labels, header.meanings)):
        return False
    return not sheet.columns[0].take(slice(header.end, None)).map(is_number, bool).any()


def _corner_heading(header: _Header, following: _Header) -> str:
    """A station's or variable's name in the first cell of a header that is otherwise the same."""
    same_rest = following.labels[1:] == header.labels[1:] and len(header.labels) > 2
    corners = (header.meanings[0], following.meanings[0])
    is_column = any(one and one.role in (*_KEY_ROLES, "element") for one in corners)
    is_column |= bool(corners[0] and corners[1] and not across(header.labels, header.meanings))
    changed = same_rest and not is_column and following.labels[0] != header.labels[0]
    return following.labels[0] if changed else ""


def _numbered(sheet: Sheet, rows: range) -> list[tuple[int, str]]:
    return [(int(sheet.lines[row]), sheet.text([row])) for row in rows]


def _first_header(sheet: Sheet, reader: Labels) -> _Header:
    if given := reader.profile.header:
        meanings = [reader.of_column(label) for label in given]
        if reader.complete(given, meanings):
            return _Header(0, 0, given, meanings, [""] * len(given))
        raise _no_header(sheet, reader, given, "the profile's header")
    if not len(sheet.lines):
        raise NotATableError(f"{sheet.place}: no data; it is empty")
    scores = []
    for index in range(min(len(sheet.lines), HEAD_ROWS)):
        row = sheet.row(index)
        scores.append((reader.score(row), sum(bool(c) and not is_number(c) for c in row), -index))
        if scores[-1][0] and sum(map(bool, row)) > 1:
            header = _header_at(sheet, reader, index)
            if reader.complete(header.labels, header.meanings):
                return header
    likeliest = -max(scores)[2]
    raise _no_header(sheet, reader, sheet.row(likeliest), f"line {sheet.lines[likeliest]}")


def _no_header(sheet: Sheet, reader: Labels, row: list[str], where: str) -> NotATableError:
    expected = EXPECTED[reader.reading.purpose]
    if own := reader.profile.columns:
        expected = f"those of the profile {reader.profile.name}: {listed(list(own))}"
    return NotATableError(
        f"{sheet.place}: no header was recognised. The columns found ({where}) are "
        f"{listed([shown(cell) for cell in row if cell], 20)}; expected {expected}. "
        "Rename the columns, or describe them with --profile"
    )


def _padded_row(sheet: Sheet, index: int, width: int) -> list[str]:
    row = sheet.row(index) if 0 <= index < len(sheet.lines) else []
    return (row + [""] * width)[:width]


def _header_at(sheet: Sheet, reader: Labels, index: int) -> _Header:
    own = sheet.row(index)
    width = len(own)
    above, below = _padded_row(sheet, index - 1, width), _padded_row(sheet, index + 1, width)
    blank = [""] * width
    if reader.reading.purpose == "log":
        upper, lower, first, end = blank, own, index, index + 1
    elif _continues_header(below, own, reader):
        upper, lower, first, end = own, below, index, index + 2
    elif _are_units_above(above, own, reader):
        upper, lower, first, end = own, above, index - 1, index + 1
    else:
        groups = above if sum(map(bool, above)) > 1 or (above and not above[0]) else blank
        upper, lower, first, end = groups, own, index, index + 1
    labels, meanings, units = [], [], []
    group = ""
    for top, bottom in zip(upper, lower, strict=True):
        group = top or group
        label, unit = _joined(reader, top, bottom, group, upper is own)
        labels.append(label)
        meanings.append(reader.of_column(label))
        units.append(unit)
    return _Header(first, end, labels, meanings, units)


def _are_units_above(above: list[str], own: list[str], reader: Labels) -> bool:
    """A lone unit over the dates is a title."""
    units = [
        reader.of_column(label)
        for cell, label in zip(above, own, strict=True)
        if cell and is_unit(cell)
    ]
    over_values = any(meaning is None or meaning.role not in _KEY_ROLES for meaning in units)
    return over_values and len(units) * 2 > sum(map(bool, above))


def _joined(reader: Labels, top: str, bottom: str, group: str, top_leads: bool) -> tuple[str, str]:
    """One column's label and unit, from a header of two rows."""
    if not words(bottom) and top_leads:
        return top, ""
    upper, lower = reader.of_column(top), reader.of_column(bottom)
    both = reader.of_column(f"{group} {bottom}") if group and bottom else None
    if both and both.role.startswith(("latitude-", "longitude-")) and not (top and bottom == "S"):
        return f"{group} {bottom}", ""
    if top_leads and upper and upper.is_variable and parse_unit(upper.role, bottom):
        return top, bottom
    settled = lower and (lower.unit or not lower.is_variable) and not top_leads
    if both and both.is_variable and not settled and not _is_listed(reader, top):
        return f"{group} {bottom}", ""
    if not top_leads:
        # Under "Soil temperature", a column "Tmax" is not the air's.
        foreign = lower and lower.is_variable and set(words(group)) & {"soil", "grass", "diffuse"}
        return f"{group} {bottom}" if foreign else bottom or (top if upper else ""), ""
    if not top or (lower and not (upper and upper.is_variable) and lower.is_variable):
        return bottom, ""
    if (
        lower
        and lower.role in DATE_ROLES
        and (not upper or upper.role == "date")
        and len(bottom) > 2
        and not is_unit(bottom)
    ):
        return bottom, ""
    if words(bottom) in (["max"], ["maximum"], ["min"], ["minimum"]):
        return f"{top} {bottom}", ""
    return top, bottom


def _is_listed(reader: Labels, label: str) -> bool:
    return squeezed(label) in map(squeezed, reader.profile.columns)


def _continues_header(below: list[str], own: list[str], reader: Labels) -> bool:
    if reader.complete(below, [reader.of_column(cell) for cell in below]):
        return False
    if len(across(below, [reader.of_column(cell) for cell in own])) >= 12:
        return not any(below[:1])
    filled = [cell for cell in below if cell]
    if any(month_of(cell) > 0 or whole_date(cell) or is_number(cell) for cell in filled):
        return False
    if any(cell[0].isdigit() and not is_unit(cell) for cell in filled):
        return False
    if len(filled) == 1 and below[0] and len(below) > 1:
        return False
    if filled and is_labelled(filled) and station_in("\t".join(filled), reader.profile):
        return any(map(is_unit, filled))
    if (
        len(filled) == 1
        and not is_unit(filled[0])
        and across(own, list(map(reader.of_column, own)))
    ):
        return False
    if reader.reading.purpose == "stations" and any(map(names_a_side, filled)) and not below[0]:
        return True
    parts = (["max"], ["min"], ["deg"], ["degrees"])
    return any(is_unit(cell) or reader.of_column(cell) or words(cell) in parts for cell in filled)


def _later_headers(sheet: Sheet, reader: Labels, first: _Header) -> list[_Header]:
    """Clerks stack tables in one sheet, and files get joined end to end."""
    found = [meaning.role if meaning else None for meaning in first.meanings]
    wanted: tuple[str, ...]
    wanted = LATITUDE_ROLES if reader.reading.purpose == "stations" else DATE_ROLES
    anchor = next((found.index(role) for role in wanted if role in found), None)
    # Stations by months have no column of dates; there the stations' label comes again.
    by_station = anchor is None and bool(across(first.labels, first.meanings))
    if by_station:
        wanted = tuple(STATION_ROLES)
        anchor = next((found.index(role) for role in wanted if role in found), None)
    if anchor is None or anchor >= len(sheet.columns):
        return []
    cells = sheet.columns[anchor].take(slice(first.end, None))
    wordy = cells.map(lambda text: bool(text) and not text[0].isdigit() and not _dated(text), bool)
    if by_station:
        wordy &= cells.map(lambda text: bool(roles([reader.of_column(text)]) & {*wanted}), bool)
    headers = [first]
    for index in np.flatnonzero(wordy) + first.end:
        row = sheet.row(index)
        meanings = [reader.of_column(cell) for cell in row]
        wide = across(row, meanings)
        labels = {*wide, *reader.stations_across(row, meanings)}
        numbers = any(is_number(cell) for i, cell in enumerate(row) if i not in labels)
        dated = not roles(meanings).isdisjoint(wanted) and sum(map(bool, row)) > 1
        # The (mm) of rain, in a row of units, is no month.
        units = all(is_unit(cell) or not words(cell) for cell in row)
        if index >= headers[-1].end and dated and not numbers and not units:
            headers.append(_header_at(sheet, reader, int(index)))
    return headers[1:]


def _dated(text: str) -> bool:
    return month_of(text) > 0 or whole_date(text) is not None


def _title_start(sheet: Sheet, after: int, header: int) -> int:
    start = header
    while start > after:
        cells = [cell for cell in sheet.row(start - 1) if cell]
        labelled = is_labelled(cells)
        figures = any(is_number(cell) or _dated(cell) for cell in cells)
        if figures and not (len(cells) == 1 or labelled):
            break
        if is_total(cells[0]):
            break
        start -= 1
    return start


def _table(
    sheet: Sheet, reader: Labels, header: _Header, end: int, above: list[tuple[int, str]]
) -> Table:
    rows = slice(header.end, max(end, header.end))
    lines = sheet.lines[rows]
    width = max(len(sheet.columns), len(header.labels))
    columns = [column.take(rows) for column in sheet.columns]
    columns += [Cells.blank(len(lines))] * (width - len(columns))
    extra = width - len(header.labels)
    meanings = header.meanings + [None] * extra
    fill_down = {squeezed(label) for label in reader.profile.fill_down}
    for index, label in enumerate(header.labels):
        meaning = meanings[index] or Meaning(IGNORED)
        spans = [(top, bottom) for column, top, bottom in sheet.merged if column == index]
        if squeezed(label) in fill_down and len(lines):
            spans = [(lines[0], lines[-1])]
        elif meaning.is_variable or meaning.role in (IGNORED, "value"):
            continue
        if spans:
            columns[index] = _filled_down(columns[index], lines, spans)
    title = "\n".join(text for _, text in above)
    return Table(
        sheet,
        reader,
        Titles(title, station_in(title, reader.profile), title, title, title),
        header.labels,
        _borne_out(header, columns),
        header.units,
        columns,
        lines,
        sheet.widths[rows],
        above,
    )


def _borne_out(header: _Header, columns: list[Cells]) -> Meanings:
    """A Season may be Dry and a Decade 2010; a Min after the hour is its minute."""
    meanings, named = list(header.meanings), roles(header.meanings)
    for index, meaning in enumerate(header.meanings):
        role, before = meaning and meaning.role, meanings[index - 1] if index else None
        if role == "season":
            years = columns[index].map(lambda text: max(year_of(text), season_of(text)) > 0, bool)
            meanings[index] = Meaning("year") if years.any() and "year" not in named else None
        elif role == "dekad" and columns[index].map(_is_decade, bool).any():
            meanings[index] = None
        elif before and before.role == "hour" and words(header.labels[index]) in (["min"], ["mn"]):
            meanings[index] = Meaning("minute")
    return meanings


def _is_decade(text: str) -> bool:
    return re.match(r"\d{3}0", text) is not None


def _filled_down(cells: Cells, lines: NDArray[np.int32], spans: list[tuple[int, int]]) -> Cells:
    follows = np.zeros(len(lines), bool)
    for top, bottom in spans:
        start, stop = np.searchsorted(lines, [top, bottom], "right")
        follows[start:stop] = True
    own = cells.map(bool, bool) | ~follows
    return cells.take(np.maximum.accumulate(np.where(own, np.arange(len(lines)), 0)))

"""The one path from a file's bytes to its tables."""

from collections.abc import Callable, Iterator
from fnmatch import fnmatchcase
from typing import TypeVar

from solarops.errors import InputError
from solarops.readers.cells.text import listed
from solarops.readers.file_reading import FileReading
from solarops.readers.files.containers import is_workbook, unpack
from solarops.readers.files.decoding import Text, decode
from solarops.readers.files.delimited import split_text
from solarops.readers.files.json_tables import is_json, read_json
from solarops.readers.files.sheet import NotATableError, Sheet
from solarops.readers.files.workbook import read_workbook
from solarops.readers.formats.climat import CLIMAT, CODE_PAGES, is_climat
from solarops.readers.profiles import Profile, load_profile, recognise, shipped
from solarops.readers.tables.blocks import split_at_headings
from solarops.readers.tables.headers import find_tables
from solarops.readers.tables.labels import Labels
from solarops.readers.tables.layouts import by_station
from solarops.readers.tables.table import Table

Result = TypeVar("Result")
# Takes a table, and whether its file has no other sheet or title.
TableReader = Callable[[Table, bool], Result]
# Takes a file's name and text, and gives None unless they are in a format of its own.
TextReader = Callable[[str, Text], Result | None]


def read_each(
    reading: FileReading,
    content: bytes,
    read_table: TableReader[Result],
    read_text: TextReader[Result],
) -> list[Result]:
    """What each of the file's tables gives. Refuses the file if there is none."""
    results: list[Result] = []
    passed_over: list[NotATableError] = []
    chosen = _chosen_profile(reading)
    for name, member in unpack(reading.name, content, reading.settings):
        try:
            if is_workbook(member):
                sheets = list(_workbook(reading, name, member, chosen))
            else:
                text = _decoded(reading, name, member, chosen)
                built_in = chosen is None or chosen is CLIMAT or chosen.signature
                if built_in and (own := read_text(name, text)) is not None:
                    results.append(own)
                    continue
                sheets = [text_sheet(reading, name, text, chosen)]
        except NotATableError as error:
            passed_over.append(error)
            continue
        for sheet, labels in sheets:
            tables = _tables(sheet, labels, passed_over)
            alone = len(sheets) == 1 and len({table.titles.variable for table in tables}) == 1
            for table in tables:
                try:
                    results.append(read_table(table, alone))
                except NotATableError as error:
                    passed_over.append(error)
    if not results:
        causes = list(dict.fromkeys(map(str, passed_over)))
        # Those that found a table say more than those that found none.
        causes.sort(key=lambda cause: "no header was recognised" in cause)
        raise InputError(
            ". ".join(causes[:3]) or f"{reading.name}: no data; there is no table in it"
        )
    for skipped in passed_over:
        reading.note(f"Not read: {str(skipped).split('. The columns found')[0]}.")
    return results


def _tables(sheet: Sheet, labels: Labels, passed_over: list[NotATableError]) -> list[Table]:
    try:
        tables = list(find_tables(sheet, labels))
    except NotATableError as error:
        passed_over.append(error)
        return []
    if labels.reading.purpose in ("stations", "log"):
        return tables
    return [one for block in split_at_headings(tables) for one in by_station(block)]


def _chosen_profile(reading: FileReading) -> Profile | None:
    if reading.options.profile == CLIMAT.name:
        return CLIMAT
    try:
        return load_profile(reading.options.profile) if reading.options.profile else None
    except InputError as error:
        raise InputError(f"{reading.name}: {error}") from error


def _decoded(reading: FileReading, name: str, content: bytes, chosen: Profile | None) -> Text:
    known = [(p.encoding, p.fits) for p in shipped().values() if p.encoding]
    code_pages: list[tuple[str, Callable[[str], object]]] = [*known]
    if chosen and chosen.encoding:
        code_pages.insert(0, (chosen.encoding, bool))
    code_pages += [(page, lambda head: "КЛИМАТ" in head and is_climat(head)) for page in CODE_PAGES]
    text = decode(name, content, reading.options.encoding, code_pages)
    if text.note:
        reading.note(f"{name}: {text.note}")
    if text.head().lstrip()[:1] == "<" and "</" in text.head():
        raise NotATableError(f"{name}: a web page or XML, not a table; save it as CSV or xlsx")
    return text


def text_sheet(
    reading: FileReading, name: str, text: Text, chosen: Profile | None
) -> tuple[Sheet, Labels]:
    head = text.head()
    if is_json(head):
        sheet = read_json(name, text.read(), reading.settings)
        sheet.guessed_encoding = text.encoding if text.guessed else None
        return sheet, Labels(reading, chosen or recognise(sheet.head()))
    labels = Labels(reading, chosen or recognise(head))
    return split_text(name, text, labels.score, labels.profile.separator, reading.settings), labels


def _workbook(
    reading: FileReading, name: str, content: bytes, chosen: Profile | None
) -> Iterator[tuple[Sheet, Labels]]:
    unwanted = []
    sheets = read_workbook(name, content, reading.settings)
    for sheet in sheets:
        if isinstance(sheet, str):
            reading.note(sheet)
            continue
        profile = chosen or recognise(sheet.head())
        if any(fnmatchcase(sheet.name.lower(), pattern.lower()) for pattern in profile.sheets):
            yield sheet, Labels(reading, profile)
        else:
            unwanted.append(sheet.name)
    if unwanted and len(unwanted) == len(sheets):
        raise NotATableError(f"{name}: the profile names none of the sheets {listed(unwanted)}")
    if unwanted:
        reading.note(f"{name}: the profile does not name the sheets {listed(unwanted)}.")

"""Excel workbooks into sheets."""

import io
import re
import zipfile
from collections.abc import Iterator
from datetime import datetime, time, timedelta
from typing import Any

from solarops.errors import InputError
from solarops.readers.files.containers import blocks
from solarops.readers.files.sheet import Sheet, batched, build_sheet, check_size, over_limit
from solarops.readers.files.workbook_facts import facts_of
from solarops.settings.inputs import ReadingSettings

_FILLED_CELL = re.compile(
    rb"""<(?:\w+:)?c\s[^<>]*?\br=["']([A-Za-z]+)(\d{1,12})["'][^<>]*(?<!/)>"""
)
_NO_RESULT = re.compile(
    rb'<c (r="\w+")(?: s="\d+")?(?: t="n")?><f>([^<]*)</f>(?:<v ?/>|<v></v>)?</c>'
)


def read_workbook(name: str, content: bytes, settings: ReadingSettings) -> list[Sheet | str]:
    """Each sheet, or a sentence that says why it was passed over."""
    try:
        if content.startswith(b"PK"):
            content = _checked(name, content, settings)
        return list(_sheets(name, content, settings))
    except (InputError, KeyboardInterrupt, SystemExit):
        raise
    except BaseException as error:
        # The library reports some damage as a Rust panic, which is no Exception.
        raise InputError(
            f"{name}: the workbook is damaged or has a password ({error}); save it again as xlsx"
        ) from error


def _sheets(name: str, content: bytes, settings: ReadingSettings) -> Iterator[Sheet | str]:
    from python_calamine import CalamineWorkbook, SheetTypeEnum, SheetVisibleEnum

    book = CalamineWorkbook.from_filelike(io.BytesIO(content))
    if len(book.sheet_names) > settings.max_tables:
        raise over_limit(name, "sheets", "max_tables", settings)
    facts = facts_of(content)
    for index, about in enumerate(book.sheets_metadata):
        if about.typ != SheetTypeEnum.WorkSheet:
            continue
        if about.visible != SheetVisibleEnum.Visible:
            yield f"Sheet {about.name} is hidden and was not read."
            continue
        source = book.get_sheet_by_index(index)
        if source.start is None:
            continue
        rows = (
            (line, [_cell_text(cell) for cell in row])
            for line, row in enumerate(source.iter_rows(), 1)
        )
        sheet = build_sheet(name, about.name, batched(name, rows, settings), settings)
        sheet.merged = [
            (left - source.start[1], top + 1, bottom + 1)
            for (top, left), (bottom, _) in source.merged_cell_ranges or []
            if bottom > top
        ]
        sheet.facts = facts
        yield sheet


def _cell_text(cell: Any) -> str:
    if isinstance(cell, float):
        return str(int(cell)) if cell.is_integer() else repr(cell)
    if isinstance(cell, datetime) and cell.time() == time():
        return str(cell.date())
    if isinstance(cell, timedelta):
        hours, minutes = divmod(round(cell.total_seconds() / 60), 60)
        return f"{hours}:{minutes:02}"
    return str(cell)


def _checked(name: str, content: bytes, settings: ReadingSettings) -> bytes:
    """The xlsx, once it is safe to hand over, with no cell that would turn blank in silence."""
    with zipfile.ZipFile(io.BytesIO(content)) as archive:
        for entry in archive.infolist():
            # The library fills the rectangle around the cells, so a far one can cost gigabytes.
            with archive.open(entry) as stream:
                check_size(name, *_extent(blocks(stream)), settings)
        parts = {entry.filename: archive.read(entry) for entry in archive.infolist()}
    mended = {path: _blanks_as_text(part) for path, part in parts.items() if "sheets/" in path}
    if all(parts[path] == part for path, part in mended.items()):
        return content
    saved = io.BytesIO()
    with zipfile.ZipFile(saved, "w") as archive:
        for path, part in (parts | mended).items():
            archive.writestr(path, part)
    return saved.getvalue()


def _blanks_as_text(xml: bytes) -> bytes:
    """Errors such as #DIV/0!, and formulas that were never worked out, become unreadable text."""
    xml = xml.replace(b' t="e"', b' t="str"')
    if b"</f>" not in xml:
        return xml
    return _NO_RESULT.sub(rb'<c \1 t="str"><v>=\2</v></c>', xml)


def _extent(parts: Iterator[bytes]) -> tuple[int, int]:
    rows, columns, tail = 0, 0, b""
    for block in parts:
        cells = _FILLED_CELL.findall(tail + block)
        tail = block[-200:]
        rows = max([rows, *map(int, {row for _, row in cells})])
        for letters in {letters.upper()[:8] for letters, _ in cells}:
            number = sum((letter - 64) * 26**place for place, letter in enumerate(letters[::-1]))
            columns = max(columns, number)
    return rows, columns

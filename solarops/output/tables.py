"""A table as aligned text, CSV, JSON or xlsx."""

import io
import itertools
import json
import re
from collections.abc import Collection, Mapping
from typing import Any

import numpy as np
import pandas as pd
from rich.cells import cell_len

from solarops.errors import UsageError
from solarops.wording import one_line

# A spreadsheet runs a CSV cell that starts so. The apostrophe is taken off again on reading.
_FORMULA = re.compile(r"\s*[=+\-@]|[\t\r]")
# Semicolon and tab too: many spreadsheets split on them, which would bare a formula after one.
_NEEDS_QUOTES = re.compile(r'[",;\t\r\n]')
_NOT_IN_XML = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\ufffe\uffff]")
_XLSX_ROWS = 1_048_575


def _is_text(column: pd.Series) -> bool:
    return not pd.api.types.is_numeric_dtype(column)


def _csv_text(cell: Any) -> str:
    text = f"'{cell}" if isinstance(cell, str) and _FORMULA.match(cell) else str(cell)
    return '"' + text.replace('"', '""') + '"' if _NEEDS_QUOTES.search(text) else text


def _csv_cells(column: pd.Series) -> list[str]:
    """Column by column, which is several times as fast as pandas on wide, sparse tables."""
    codes, distinct = pd.factorize(column)
    cells = map(repr if column.dtype == float else _csv_text, distinct.tolist())
    return np.array([*cells, ""], object)[codes].tolist()


def to_csv(table: pd.DataFrame, header: bool = True) -> str:
    lines = [map(_csv_text, table.columns)] if header else []
    cells = zip(*(_csv_cells(column) for _, column in table.items()), strict=True)
    return "".join(",".join(line) + "\n" for line in itertools.chain(lines, cells))


def rows(table: pd.DataFrame) -> list[list[Any]]:
    """Plain Python values, with None for whatever is missing or not finite."""
    cells = np.empty(table.shape, object)
    for at, (_, column) in enumerate(table.items()):
        known = np.isfinite(column) if column.dtype == float else column.notna()
        cells[:, at] = np.where(known, column.astype(object), None)
    return cells.tolist()


def records(table: pd.DataFrame) -> list[dict[str, Any]]:
    names = table.columns.tolist()
    return [dict(zip(names, row, strict=True)) for row in rows(table)]


def json_objects(table: pd.DataFrame) -> str:
    """The rows as JSON objects, one to a line, without the list's brackets."""
    encode = json.JSONEncoder(ensure_ascii=False, allow_nan=False).encode
    return ",\n".join(map(encode, records(table)))


def to_json(table: pd.DataFrame) -> str:
    return f"[{json_objects(table)}]\n"


def to_xlsx(sheets: Mapping[str, pd.DataFrame]) -> bytes:
    from openpyxl import Workbook
    from openpyxl.cell import WriteOnlyCell
    from openpyxl.utils import get_column_letter

    if any(len(table) > _XLSX_ROWS for table in sheets.values()):
        raise UsageError("that is more rows than a worksheet holds; select fewer, or use CSV")
    book = Workbook(write_only=True)
    for title, table in sheets.items():
        sheet = book.create_sheet(title[:31])
        sheet.freeze_panes = "A2"
        for at, (name, column) in enumerate(table.items(), 1):
            texts = column.head(200).dropna().astype(str) if _is_text(column) else ()
            width = max([len(str(name)), 8, *map(len, texts)])
            sheet.column_dimensions[get_column_letter(at)].width = min(width + 2, 60)
        for row in [table.columns.tolist(), *rows(table)]:
            for at, value in enumerate(row):
                if isinstance(value, str):
                    row[at] = WriteOnlyCell(sheet, _NOT_IN_XML.sub("\ufffd", value))
                    row[at].data_type = "s"
            sheet.append(row)
    book.save(file := io.BytesIO())
    return file.getvalue()


def to_text(table: pd.DataFrame, columns: Collection[str] | None = None) -> str:
    """For reading: rounded, with only `columns`, and without those that are empty throughout.

    If `columns` is a mapping, its values are their headings.
    """
    headings = columns if isinstance(columns, Mapping) else {}
    names = [name for name in columns or table.columns if name in table]
    laid_out = []
    for name in names:
        if len(table) and table[name].isna().all():
            continue
        cells = [headings.get(name, name), *map(_formatter(table[name]), table[name].tolist())]
        lengths = [len(cell) if cell.isascii() else cell_len(cell) for cell in cells]
        widest, left = max(lengths), _is_text(table[name])
        gaps = (" " * (widest - length) for length in lengths)
        laid_out.append([c + gap if left else gap + c for c, gap in zip(cells, gaps, strict=True)])
    return "".join("  ".join(line).rstrip() + "\n" for line in zip(*laid_out, strict=True))


def _formatter(column: pd.Series) -> Any:
    if column.dtype != float:
        return lambda cell: "" if pd.isna(cell) else one_line(str(cell))
    name = str(column.name)
    fine = re.fullmatch(r"[a-j](_se)?|latitude|longitude|factor.*", name)
    coarse = name.endswith(("_pct", "_m", "_m2"))
    decimals = 4 if fine else 1 if coarse else 2 if name.endswith(("_day", "_c", "_s")) else 3
    return lambda cell: "" if np.isnan(cell) else f"{cell:z.{decimals}f}"

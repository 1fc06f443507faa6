"""The backup file: a zip that any database, and any later release, can be restored from.

Format 1 holds `manifest.json` and a `tables/NAME.jsonl` for each table. A line is one row, as a
JSON list in the order of the manifest's columns. Times are ISO 8601 in UTC and bytes are base64.
A new layout gets a new number, and the old ones stay readable.
"""

import base64
import json
import zipfile
import zlib
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import contextmanager
from datetime import UTC, datetime
from pathlib import Path
from typing import Any, Literal

import pydantic

from solarops.errors import InputError

FORMAT = 1
_MANIFEST = "manifest.json"
_BYTES_AT_ONCE = 8 << 20

ColumnKind = Literal["plain", "time", "bytes"]
_DECODERS: dict[ColumnKind, Callable[[Any], Any]] = {
    "time": datetime.fromisoformat,
    "bytes": base64.b64decode,
}


class TableEntry(pydantic.BaseModel):
    columns: dict[str, ColumnKind]
    rows: int


class Manifest(pydantic.BaseModel):
    program: Literal["solarops"]
    format: int
    program_version: str
    schema_version: str
    created_at: datetime
    tables: dict[str, TableEntry]

    def rows(self) -> int:
        return sum(entry.rows for entry in self.tables.values())


def write_table(archive: zipfile.ZipFile, name: str, pages: Iterable[Sequence[Any]]) -> int:
    encode = json.JSONEncoder(separators=(",", ":"), default=_as_text).encode
    count = 0
    with archive.open(_member(name), "w", force_zip64=True) as member:
        for page in pages:
            member.write("".join(f"{encode(tuple(row))}\n" for row in page).encode())
            count += len(page)
    return count


def write_manifest(archive: zipfile.ZipFile, manifest: Manifest) -> None:
    archive.writestr(_MANIFEST, manifest.model_dump_json(indent=1))


def _as_text(value: Any) -> str:
    if isinstance(value, datetime):
        # SQLite gives back no zone; what it was given was UTC.
        return (value.astimezone(UTC) if value.tzinfo else value.replace(tzinfo=UTC)).isoformat()
    return base64.b64encode(value).decode()


@contextmanager
def opened(path: Path) -> Iterator[tuple[zipfile.ZipFile, Manifest]]:
    """Damage, whenever the reading meets it, is one error that names the file."""
    try:
        with zipfile.ZipFile(path) as archive:
            described = json.loads(archive.read(_MANIFEST))
            if described["program"] == "solarops" and described["format"] > FORMAT:
                raise InputError(f"{path} is from a newer solarops; install that version")
            yield archive, Manifest.model_validate(described)
    except (zipfile.BadZipFile, zlib.error, EOFError, KeyError, TypeError, ValueError):
        raise InputError(f"{path} is not a solarops backup, or it is damaged") from None


def read_table(
    archive: zipfile.ZipFile, name: str, entry: TableEntry
) -> Iterator[dict[str, Sequence[Any]]]:
    """Pages of rows, as columns. The zip's checksum is verified as the last one is read."""
    count = 0
    with archive.open(_member(name)) as member:
        while lines := member.readlines(_BYTES_AT_ONCE):
            count += len(lines)
            cells = zip(*json.loads(b"[%s]" % b",".join(lines)), strict=True)
            yield {
                column: _decoded(kind, values)
                for (column, kind), values in zip(entry.columns.items(), cells, strict=True)
            }
    if count != entry.rows:
        raise ValueError(f"{name} has {count} rows instead of {entry.rows}")


def _decoded(kind: ColumnKind, values: Sequence[Any]) -> Sequence[Any]:
    if (decode := _DECODERS.get(kind)) is None:
        return values
    return [None if value is None else decode(value) for value in values]


def _member(table: str) -> str:
    return f"tables/{table}.jsonl"

"""Unpacking gzip and zip, within limits."""

import gzip
import io
import lzma
import zipfile
import zlib
from collections.abc import Iterator
from pathlib import PurePosixPath
from typing import IO

from solarops.errors import InputError
from solarops.readers.files.sheet import over_limit
from solarops.settings.inputs import ReadingSettings

MEGABYTE = 1024 * 1024
# RuntimeError is how zipfile reports a password or an unknown compression method.
DAMAGE = (
    *(OSError, EOFError, ValueError, RuntimeError, OverflowError),
    *(zlib.error, lzma.LZMAError, zipfile.BadZipFile),
)
_DEEPEST = 3
_ZIP = (b"PK\x03\x04", b"PK\x05\x06")


def is_workbook(content: bytes) -> bool:
    """Packed workbooks come out of `unpack` whole, and other zips never do."""
    return content.startswith((*_ZIP, b"\xd0\xcf\x11\xe0"))


def unpack(name: str, content: bytes, settings: ReadingSettings) -> Iterator[tuple[str, bytes]]:
    """Each file inside, by name; a file that is not packed is its own only member."""
    if len(content) > settings.max_file_mb * MEGABYTE:
        raise over_limit(name, "MB", "max_file_mb", settings)
    return _Unpacker(name, settings).members(name, content, 0)


class _Unpacker:
    def __init__(self, name: str, settings: ReadingSettings) -> None:
        self.name = name
        self.settings = settings
        self.bytes_left = settings.max_unpacked_mb * MEGABYTE
        self.files_left = settings.max_tables

    def members(self, name: str, content: bytes, depth: int) -> Iterator[tuple[str, bytes]]:
        if depth > _DEEPEST:
            raise InputError(f"{name}: archives inside archives go too deep; unpack it first")
        try:
            if content.startswith(b"\x1f\x8b"):
                yield from self.members(name, self._gunzip(content), depth + 1)
            elif content.startswith(_ZIP):
                yield from self._unzip(name, content, depth)
            else:
                yield name, content
        except DAMAGE as error:
            raise InputError(
                f"{name}: the archive or workbook is damaged, cut short or locked ({error}); "
                "copy or save it again"
            ) from error

    def _spend(self, size: int) -> None:
        self.bytes_left -= size
        if self.bytes_left < 0:
            raise over_limit(self.name, "MB when unpacked", "max_unpacked_mb", self.settings)

    def _gunzip(self, content: bytes) -> bytes:
        # Measured first, so that a file past the limit never fills the memory.
        with gzip.open(io.BytesIO(content)) as stream:
            while block := stream.read(MEGABYTE):
                self._spend(len(block))
        return gzip.decompress(content)

    def _unzip(self, name: str, content: bytes, depth: int) -> Iterator[tuple[str, bytes]]:
        with zipfile.ZipFile(io.BytesIO(content)) as archive:
            entries = archive.infolist()
            self._spend(sum(entry.file_size for entry in entries))
            names = set(archive.namelist())
            if {"mimetype", "content.xml"} <= names or "xl/workbook.bin" in names:
                raise InputError(f"{name}: this kind of workbook is not read; save it as xlsx")
            if "xl/workbook.xml" in names:
                yield name, content
                return
            self.files_left -= len(entries)
            if self.files_left < 0:
                raise over_limit(self.name, "files", "max_tables", self.settings)
            for entry in sorted(entries, key=lambda entry: entry.filename):
                path = PurePosixPath(entry.filename)
                if entry.filename.endswith("/") or path.name.startswith((".", "~$")):
                    continue
                with archive.open(entry) as stream:
                    inner = b"".join(blocks(stream))
                yield from self.members(f"{name}/{entry.filename}", inner, depth + 1)


def blocks(stream: IO[bytes]) -> Iterator[bytes]:
    """Small reads hold a zip's member to the size it declares."""
    while block := stream.read(MEGABYTE):
        yield block

"""Which encoding a text file has."""

import codecs
import io
import re
from collections.abc import Callable, Iterable
from dataclasses import dataclass

from solarops.errors import InputError
from solarops.readers.files.sheet import NotATableError

_HEAD_BYTES = 128 * 1024
_BLOCK_BYTES = 1024 * 1024
_MARKS = [
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
]
_LETTER = "[À-ÖØ-öø-ÿŒœŠšŽž]"
# Western text has an accent or two beside plain letters, and a few signs on their own.
_WESTERN = re.compile(
    rf"(?<=[A-Za-z]){_LETTER}{{1,2}}|{_LETTER}{{1,2}}(?=[A-Za-z])|\b[àÀéÉ]\b"
    r"|(?<![^\x00-\x7f])[°ºª²³¹µ±·×©®«»–—‘’“”´…€£\xa0]{1,2}(?![^\x00-\x7f])"
)


@dataclass(frozen=True)
class Text:
    """Decoded as it is read, so that a large file is not held twice."""

    content: bytes
    encoding: str
    guessed: bool = False
    note: str | None = None

    def lines(self) -> io.TextIOWrapper:
        return io.TextIOWrapper(io.BytesIO(self.content), self.encoding, newline=None)

    def read(self, characters: int = -1) -> str:
        return self.lines().read(characters).lstrip("\ufeff")

    def head(self) -> str:
        return self.read(_HEAD_BYTES)


def decode(
    name: str,
    content: bytes,
    encoding: str | None = None,
    code_pages: Iterable[tuple[str, Callable[[str], object]]] = (),
) -> Text:
    """`code_pages` pairs an encoding with a test for the format that is known to use it."""
    marked = next((codec for mark, codec in _MARKS if content.startswith(mark)), None)
    while content.startswith(codecs.BOM_UTF8):
        content, marked = content[len(codecs.BOM_UTF8) :], "utf-8"
    if stated := marked or encoding or _unmarked_utf16(content):
        if (bad := _first_bad_byte(name, content, stated)) is not None:
            raise _undecodable(name, content, bad, stated)
        return Text(content, stated)
    head = content[:_HEAD_BYTES].rstrip(b"\x00")
    if head.startswith(b"%PDF") or len(re.findall(rb"[\x01-\x08\x0e-\x19]", head)) > len(head) / 50:
        raise NotATableError(f"{name}: not a table; expected CSV, text, xlsx, xls, JSON or a zip")
    if (bad := _first_bad_byte(name, content, "utf-8")) is None:
        return Text(content, "utf-8")
    for codec, fits in code_pages:
        if fits(head.decode(codec, "replace")) and _first_bad_byte(name, content, codec) is None:
            return Text(content, codec)
    return _code_page(name, content, bad)


def _unmarked_utf16(content: bytes) -> str | None:
    even, odd = content[:400:2], content[1:400:2]
    for zeros, others, codec in [(odd, even, "utf-16-le"), (even, odd, "utf-16-be")]:
        if zeros.count(0) > len(zeros) * 0.7 and others.count(0) < len(others) * 0.1:
            return codec
    return None


def _first_bad_byte(name: str, content: bytes, encoding: str) -> int | None:
    start = 0
    try:
        "".encode(encoding)  # Refuses codecs that are not for text, such as hex.
        decoder = codecs.getincrementaldecoder(encoding)()
        for start in range(0, len(content), _BLOCK_BYTES):
            end = start + _BLOCK_BYTES
            decoder.decode(content[start:end], final=end >= len(content))
    except UnicodeError as error:
        return start + getattr(error, "start", 0)
    except (LookupError, ValueError):
        raise InputError(
            f"{name}: there is no encoding {encoding!r}; --encoding takes names such as cp1252"
        ) from None
    return None


def _undecodable(name: str, content: bytes, position: int, encoding: str) -> InputError:
    line = content.count(b"\n", 0, position) + 1
    return InputError(
        f"{name}, line {line}: a character is not valid {encoding}; "
        "save the file as UTF-8, or name its encoding with --encoding"
    )


def _code_page(name: str, content: bytes, bad: int) -> Text:
    # Digits say nothing about a code page, and drown the few words that do.
    lines = (line for line in io.BytesIO(content) if not line.isascii())
    words = {word: None for line in lines for word in re.split(rb"[,;\t\r\n\d]+", line)}
    sample = b" ".join(word for word in words if not word.isascii())[:_HEAD_BYTES]
    as_utf8 = re.sub(r"[\x00-\x7f]", "", sample.decode("utf-8", "replace"))
    if as_utf8.count("\ufffd") * 2 <= len(as_utf8):
        raise _undecodable(name, content, bad, "UTF-8, unlike the rest of the file")
    western = _WESTERN.sub("", sample.decode("cp1252", "replace")).isascii()
    if western and _first_bad_byte(name, content, "cp1252") is None:
        return Text(content, "cp1252", note="Read as Western European text; see --encoding.")

    from charset_normalizer import from_bytes

    best = from_bytes(sample).best()
    guess = best.encoding if best and not best.encoding.startswith("utf") else "latin-1"
    if _first_bad_byte(name, content, guess) is not None:
        guess = "latin-1"
    return Text(content, guess, True, f"The encoding was guessed to be {guess}; see --encoding.")

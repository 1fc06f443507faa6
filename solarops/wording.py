"""Small helpers for the words that people read."""

import re

_CONTROL = re.compile(r"[\x00-\x1f\x7f-\x9f\u2028\u2029]")


def counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'' if count == 1 else 's'}"


def storable(text: str) -> str:
    """Spell out what a database cannot hold: NUL, and the stray bytes of a file's name."""
    return text.encode(errors="backslashreplace").decode().replace("\0", "\\0")


def one_line(text: str) -> str:
    """Users' text must not start a new line, a mail header or a terminal's escape sequence."""
    return _CONTROL.sub(" ", text)

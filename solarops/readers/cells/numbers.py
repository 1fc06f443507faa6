"""Numbers as people type them."""

import math
import re
import unicodedata
from dataclasses import dataclass
from functools import lru_cache, partial
from typing import Literal

import numpy as np
from numpy.typing import NDArray

from solarops.readers.cells.column import Cells, Texts, as_strings

Mark = Literal["point", "comma"]

_MISSING = re.compile(
    r"|[-–—−*/.?_]+|x+|n\.?/?[ad]\.?|#n/a|<na>|-?nan|null|none|nil|missing|miss|m|mq|manquant|"
    r"falta|s/d|no data|\\n"
)
_PLAIN = re.compile(r"[-+]?(\d+\.?\d*|\.\d+)(e[-+]?\d+)?")
_THREE_PLACES = re.compile(r"[-+]?[1-9]\d{0,2}[.,]\d{3}")
_GROUPED = re.compile(r"[-+]?[1-9]\d{0,2}([., '’])\d{3}(?:\1\d{3})*(?:(?!\1)[.,]\d+)?")
_CLOCK = re.compile(r"(\d{1,3}) ?(?::|h|hrs?) ?([0-5]\d)(?::00| ?m(?:in)?)?")
_REMEMBERED = 65_536
_SAMPLE = 500


class AmbiguousNumberError(Exception):
    def __init__(self, text: str) -> None:
        self.text = text


@dataclass(frozen=True)
class NumberStyle:
    # Whether the mark in 1.234 and in 1,234 is a decimal one; None where that cannot be told.
    point_is_decimal: bool | None = True
    comma_is_decimal: bool | None = None
    # A mark that --decimal has ruled out.
    never_decimal: str = ""
    # A sign that may follow the number, such as %.
    suffix: str = ""
    # Hours may be written 7:30.
    clock: bool = False
    missing: frozenset[str] = frozenset()
    # Words that stand for nothing measured, such as "calm".
    zero: frozenset[str] = frozenset()


def holds_number(text: str) -> bool:
    return re.fullmatch(r"[-+−]?[\d.,: ]*\d[.,]?(e[-+]?\d+)?\s?\S?", text[:60], re.I) is not None


def rough_number(text: str) -> float:
    """For judging sizes before a column's style is known. NaN for all but the plainest."""
    plain_figure = re.fullmatch(r"-?\d{1,9}([.,]\d{1,2}|\.\d{3,20})?([eE][-+]?\d\d?)?", text)
    return float(text.replace(",", ".")) if plain_figure else np.nan


def is_missing(text: str) -> bool:
    return _MISSING.fullmatch(text.lower()) is not None


def is_clock(text: str) -> bool:
    return _CLOCK.fullmatch(text.lower()) is not None


def decimal_marks(cells: Cells) -> set[Mark]:
    """The marks that some cell can only mean as a decimal one."""
    marks: set[Mark] = set()
    for text in cells.take(slice(None, None, max(1, len(cells) // _SAMPLE))).distinct()[1]:
        found = re.fullmatch(r"[-+−]?[\d., ]*?\d?([.,])\d+", text[:60])
        if found and text.count(found[1]) == 1 and not _THREE_PLACES.fullmatch(text):
            marks.add("point" if found[1] == "." else "comma")
    return marks


def read_numbers(cells: Cells, style: NumberStyle) -> tuple[NDArray[np.float64], NDArray[np.bool_]]:
    """The values, NaN where missing or unreadable, and which are unreadable."""
    numbers = np.full(cells.starts[-1], np.nan)
    quick = style.point_is_decimal and style.never_decimal != "."
    read = lru_cache(_REMEMBERED)(partial(_number, style=style))
    for codes, texts in cells.used():
        if quick and texts.dtype != object:
            numbers[codes] = plain = _plain_numbers(texts)
            codes, texts = codes[np.isnan(plain)], texts[np.isnan(plain)]
        numbers[codes] = [read(text) for text in as_strings(texts)]
    values = numbers[cells.codes]
    unreadable = np.isinf(values)
    values[unreadable] = np.nan
    return values, unreadable


def _plain_numbers(texts: Texts) -> NDArray[np.float64]:
    """Digits, with at most a minus and a point; NaN for whatever needs a closer look."""
    size = len(texts)
    whole, digits, places, points, others = np.zeros((5, size), np.int64)
    characters = texts.view(np.uint8).reshape(size, -1).T.copy()
    negative = characters[0] == ord("-")
    characters[0, negative] = 0
    for character in characters:
        digit, point = character - ord("0") < 10, character == ord(".")
        whole = np.where(digit, whole * 10 + (character - ord("0")), whole)
        digits += digit
        places += digit & (points > 0)
        points += point
        others += (character > 0) & ~digit & ~point
    plain = (digits > 0) & (points <= 1) & (others == 0)
    # Up to 15 digits both numbers are exact, so the quotient is what float() would give.
    numbers = np.where(plain, np.where(negative, -whole, whole) / 10.0**places, np.nan)
    longer = plain & (digits > 15)
    numbers[longer] = list(map(float, texts[longer].tolist()))
    return numbers


def _number(written: str, style: NumberStyle) -> float:
    """Infinity stands for unreadable."""
    text = unicodedata.normalize("NFKC", written[:200]).lower()
    if text.rstrip(".") in style.zero and text not in style.missing:
        return 0
    if text in style.missing or _MISSING.fullmatch(text):
        return math.nan
    text = text.lstrip("'").removesuffix(style.suffix).rstrip().replace("−", "-").replace("–", "-")
    if style.clock and (clock := _CLOCK.fullmatch(text)):
        return int(clock[1]) + int(clock[2]) / 60
    if _THREE_PLACES.fullmatch(text):
        decimal = style.point_is_decimal if "." in text else style.comma_is_decimal
        if decimal is None:
            raise AmbiguousNumberError(written)
        return float(re.sub("[.,]", "." if decimal else "", text))
    if grouped := _GROUPED.fullmatch(text):
        text = text.replace(grouped[1], "")
    if style.never_decimal and style.never_decimal in text:
        return math.inf
    text = text.replace(",", ".")
    return float(text) if _PLAIN.fullmatch(text) else math.inf


def choose_style(
    stated: Mark | None, column: set[Mark], table: set[Mark], separator: str | None, large: bool
) -> NumberStyle:
    """`large` says that the unit's values reach a thousand, so that 1.234 might be grouped."""
    # A workbook's numbers are numbers, and come here with a point whatever the locale.
    typed = separator is None
    if stated == "point":
        return NumberStyle(True, False, ",")
    if stated == "comma":
        return NumberStyle(typed or not large, True, "" if typed else ".")
    evidence = column or table
    comma = {frozenset({"comma"}): True, frozenset({"point"}): False}.get(frozenset(evidence))
    if comma is None and not evidence and not large and separator == ";":
        comma = True
    if typed or not large or evidence == {"point"}:
        return NumberStyle(True, comma)
    if evidence == {"comma"}:
        return NumberStyle(False, comma)
    return NumberStyle(None if evidence or separator == ";" else True, comma)

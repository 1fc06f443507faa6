"""Reading one date, or one part of a date, from text."""

import re
from datetime import UTC, date, datetime, timedelta
from functools import lru_cache
from typing import NamedTuple

from solarops.readers.cells.text import MONTH_NAMES, plain

YEARS = range(1700, 2201)
_EXCEL_EPOCH = date(1899, 12, 30)
# 1927 to 2064. Smaller numbers could be years, and 1900's leap day is wrong in Excel.
_EXCEL_SERIALS = range(10_000, 60_000)
_TIME = re.compile(
    r"[t\s,]\s*(\d{1,2}):(\d\d)(?::\d\d(?:\.\d+)?)?\s*([ap]m)?\s*(?:z|utc|[+-]\d\d:?\d\d)?$"
)
_WEEKDAY = re.compile(r"^(mon|tue|wed|thu|fri|sat|sun)[a-z]*\b")


class Stamp(NamedTuple):
    year: int
    month: int
    # 0 for a whole month.
    day: int = 0
    # Since midnight; -1 where no time is given.
    minute: int = -1
    # Written like 01/02/2024: `day` holds the first number and `month` the second.
    either_order: bool = False
    two_digit_year: bool = False


def year_of(text: str) -> int:
    """Two digits are the latest such year that is not in the future. -1 where it is no year."""
    found = re.fullmatch(r"([0-9]{4}|[0-9]{2})(\.0+)?", plain(text))
    if found and len(found[1]) == 2:
        now = datetime.now(UTC).year
        return now - (now - int(found[1])) % 100
    return int(found[1]) if found and int(found[1]) in YEARS else -1


def number_up_to(highest: int, text: str) -> int:
    found = re.fullmatch(r"([0-9]{1,3})(\.0+|st|nd|rd|th|er)?", plain(text))
    return int(found[1]) if found and 1 <= int(found[1]) <= highest else -1


def month_of(text: str) -> int:
    return MONTH_NAMES.get(plain(text).rstrip("."), 0) or number_up_to(12, text)


@lru_cache(maxsize=1024)
def whole_date(text: str) -> Stamp | None:
    """A year and month, perhaps with a day. Whether that day exists is not checked."""
    if len(text) > 60:
        return None
    text = plain(text).strip("' ")
    minute = -1
    if ":" in text and (clock := _TIME.search(text)):
        hour = int(clock[1]) % 12 + 12 * (clock[3] == "pm") if clock[3] else int(clock[1])
        text, minute = text[: clock.start()].strip(), hour * 60 + int(clock[2])
    if digits := re.fullmatch(r"([0-9]{5,14})(\.0+)?", text):
        stamp = _from_digits(digits[1])
    else:
        stamp = _from_parts(text)
    if stamp is None or stamp.year not in YEARS:
        return None
    if not (1 <= stamp.month <= (31 if stamp.either_order else 12) and stamp.day <= 31):
        return None
    return stamp._replace(minute=minute) if minute >= 0 else stamp


def _from_digits(text: str) -> Stamp | None:
    year = int(text[:4])
    if len(text) == 5 and int(text) in _EXCEL_SERIALS:
        return Stamp(*(_EXCEL_EPOCH + timedelta(int(text))).timetuple()[:3])
    if len(text) == 6:
        return Stamp(year, int(text[4:]))
    if len(text) == 7 and year in YEARS:
        day = date(year, 1, 1) + timedelta(int(text[4:]) - 1)
        return Stamp(year, day.month, day.day) if day.year == year else None
    if len(text) >= 8 and len(text) % 2 == 0 and int(text[6:8]):
        minute = int(text[8:10]) * 60 + int(text[10:12] or 0) if text[8:] else -1
        return Stamp(year, int(text[4:6]), int(text[6:8]), minute)
    return None


def _from_parts(text: str) -> Stamp | None:
    # A spreadsheet turns 2024.10 into 2024.1, so that form cannot be trusted.
    if re.search(r"[^a-z0-9\s/.,'_\-–年月日년월일]|^-|^\d{4}[.,]\d$", text):
        return None
    text = re.sub(r"(?<=\d)(st|nd|rd|th|er)\b|\b(de|of)\b|(?<=\d{4})m(?=\d)", " ", text)
    parts = re.findall(r"[a-z]+|[0-9]+", _WEEKDAY.sub("", text))
    numbers = [part for part in parts if part.isdigit()]
    shape = "".join(_kind(part) for part in parts)
    month = next((MONTH_NAMES[part] for part in parts if part in MONTH_NAMES), 0)
    if shape in ("MY", "YM", "Mn"):
        return Stamp(year_of(numbers[0]), month, two_digit_year=shape == "Mn")
    if shape in ("Yn", "nY"):
        return Stamp(int(numbers[shape.index("Y")]), int(numbers[shape.index("n")]))
    stamp = None
    if shape in ("Ynn", "YMn"):
        stamp = Stamp(int(numbers[0]), month or int(numbers[1]), int(numbers[-1]))
    elif shape in ("nMY", "MnY", "nMn", "Mnn", "nnY", "nnn"):
        year, short = year_of(numbers[-1]), shape[-1] == "n"
        stamp = Stamp(year, month or int(numbers[1]), int(numbers[0]), -1, not month, short)
    return stamp if stamp and stamp.day else None


def _kind(part: str) -> str:
    if part.isdigit():
        return {1: "n", 2: "n", 4: "Y"}.get(len(part), "?")
    return "M" if part in MONTH_NAMES else "?"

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
_ZONE = r"(?P<zone>(?:z|utc|gmt)?(?:[+-]\d\d?(?::?\d\d)?)?)"
_CLOCK = r"(?P<hour>\d{1,2})[:h](?P<minute>\d\d)(?::\d\d(?:\.\d+)?)?\s*(?P<half>[ap]m)?\s*"
_TIME_AFTER_DATE = re.compile(rf"[t\s,]\s*{_CLOCK}{_ZONE}$")
# Of "06:00-07:00" the end counts. It comes first, as its second half could pass for a zone.
_TIMES = [
    re.compile(r"\d\d?(?::\d\d)? ?[-–] ?(?P<hour>\d\d?)(?::(?P<minute>\d\d))?"),
    re.compile(_CLOCK + _ZONE),
    re.compile(r"(?P<hour>\d{1,2}?)(?P<minute>\d\d)?(?:\.0+|h)?\s*(?P<half>[ap]m)?" + _ZONE),
]
_HOUR_AFTER_DATE = re.compile(
    r"(?:(?<=\d{4}-\d\d-\d\d)|(?<=\d\d/\d\d/\d{4})|(?<=\d{8}))[t :]"
    r"(?P<hour>\d\d)(?P<minute>\d\d)?h?$"
)
_SEASON = re.compile(r"(?<![\d/-])(\d{4}|\d\d) ?[-–/] ?(\d{4}|\d\d)(?![-/]?\d)")
_SERIAL_AND_TIME = re.compile(r"\d{5}[.,]0*[1-9]\d*")
NO_ZONE = 9999
MINUTES_A_DAY = 1440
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
    # Minutes ahead of UTC.
    zone: int = NO_ZONE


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


def dekad_of(text: str) -> int:
    """The third of a month, 1 to 3, or of a year, up to 36. -1 where it is neither."""
    text = re.sub(r"^d[a-z]*\W?", "", plain(text))
    text = re.sub(r"(?<=\d)(o|a|ere|eme|e)$", "", text)
    if days := re.fullmatch(r"0?(1|11|21) ?[-–] ?(10|20|2[89]|3[01]|end|fin)", text):
        return int(days[1]) // 10 + 1
    return {"i": 1, "ii": 2, "iii": 3}.get(text) or number_up_to(36, text)


def year_span(text: str) -> tuple[int, int] | None:
    """The years of 2018/19 or 1991-2020, wherever in the text."""
    for found in _SEASON.finditer(text):
        first = year_of(found[1])
        last = int(found[2]) if len(found[2]) == 4 else first + (int(found[2]) - first) % 100
        if first in YEARS and last > first and (len(found[1]) == 4 or last == first + 1):
            return first, last
    return None


def season_of(text: str) -> int:
    """The first year of a cell such as 2018/19; -1 for any other."""
    span = year_span(text) if _SEASON.fullmatch(text) else None
    return span[0] if span and span[1] == span[0] + 1 else -1


def time_of_day(text: str, bare_hours: bool) -> tuple[int, int]:
    """Minutes since midnight, or -1, and the zone. `bare_hours` reads 10 as 10:00, not 00:10."""
    text = plain(text).strip("' ")
    if not bare_hours and re.fullmatch(r"\d\d?", text):
        text = f"0{text:0>2}"
    found = next(filter(None, (pattern.fullmatch(text) for pattern in _TIMES)), None)
    return _clock(found) if found else (-1, NO_ZONE)


def _clock(found: re.Match[str]) -> tuple[int, int]:
    parts = found.groupdict()
    hour, minute, half = int(parts["hour"]), int(parts["minute"] or 0), parts.get("half")
    since_midnight = (hour % 12 + 12 * (half == "pm") if half else hour) * 60 + minute
    zone = _zone(parts["zone"]) if parts.get("zone") else NO_ZONE
    return (since_midnight if minute < 60 and since_midnight <= MINUTES_A_DAY else -1), zone


def _zone(text: str) -> int:
    offset = re.search(r"([+-])(\d\d??):?(\d\d)?$", text)
    return int(f"{offset[1]}1") * (int(offset[2]) * 60 + int(offset[3] or 0)) if offset else 0


def whole_date(text: str, year_first: bool = False) -> Stamp | None:
    """A year and month, perhaps with a day and a time. Whether that day exists is not checked.

    `year_first` reads 21-02-01 as 1 February 2021, and 21032 likewise, not as Excel's day number.
    """
    if len(text) > 60:
        return None
    text = plain(text).strip("' ")
    if _SERIAL_AND_TIME.fullmatch(text) and not year_first:
        day, minute = divmod(round(float(text.replace(",", ".")) * MINUTES_A_DAY), MINUTES_A_DAY)
        serial = _date(str(day), False)
        return serial and serial._replace(minute=minute)
    clock = _TIME_AFTER_DATE.search(text, 6) if ":" in text or "h" in text else None
    clock = clock or _HOUR_AFTER_DATE.search(text, 7)
    if clock is None:
        return _date(text, year_first)
    stamp, (minute, zone) = _date(text[: clock.start()].strip(), year_first), _clock(clock)
    return Stamp(*stamp[:3], minute, *stamp[4:6], zone) if stamp and minute >= 0 else None


@lru_cache(maxsize=1024)
def _date(text: str, year_first: bool) -> Stamp | None:
    if digits := re.fullmatch(r"([0-9]{5,14})(\.0+)?", text):
        short = year_first and len(digits[1]) < 7
        stamp = _from_digits(f"{year_of(text[:2]):04}{digits[1][2:]}" if short else digits[1])
        stamp = stamp and stamp._replace(two_digit_year=short)
    else:
        stamp = _from_parts(text, year_first)
    if stamp is None or stamp.year not in YEARS:
        return None
    possible = 1 <= stamp.month <= (31 if stamp.either_order else 12) and stamp.day <= 31
    return stamp if possible else None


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


def _from_parts(text: str, year_first: bool) -> Stamp | None:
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
    elif year_first and shape in ("nnn", "nMn"):
        year = year_of(numbers[0].zfill(2))
        stamp = Stamp(year, month or int(numbers[1]), int(numbers[-1]), two_digit_year=True)
    elif shape in ("nMY", "MnY", "nMn", "Mnn", "nnY", "nnn"):
        year, short = year_of(numbers[-1]), shape[-1] == "n"
        stamp = Stamp(year, month or int(numbers[1]), int(numbers[0]), -1, not month, short)
    return stamp if stamp and stamp.day else None


def _kind(part: str) -> str:
    if part.isdigit():
        return {1: "n", 2: "n", 4: "Y"}.get(len(part), "?")
    return "M" if part in MONTH_NAMES else "?"

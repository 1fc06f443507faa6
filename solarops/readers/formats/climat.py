"""WMO CLIMAT (FM 71) reports, as bulletins and as the fields that DWD splits them into."""

import re
from collections.abc import Iterator
from typing import NamedTuple

import pandas as pd

from solarops import months
from solarops import variables as v
from solarops.errors import InputError
from solarops.readers.file_reading import FileReading
from solarops.readers.files.sheet import NotATableError, shown
from solarops.readers.options import REMARK_COLUMNS
from solarops.readers.profiles import Profile
from solarops.readers.tables.values import Piece

CLIMAT = Profile(name="climat")
CODE_PAGES = ["cp1251", "koi8-r", "cp866"]

_KEYWORDS = ("CLIMAT", "КЛИМАТ")
_BULLETIN = re.compile(r"(?:CLIMAT|КЛИМАТ)\s+\d{5}\s+\d{5}\s+(?:111|NIL)\b", re.I)
_FIELDS = re.compile(r"\s*year\W+month\W+IIiii\W+G1\b", re.I)
_LATER_SECTIONS = ("222", "333", "444")
_GROUP_LENGTHS = {"4": 9, "7": 7, "8": 7, "9": 7}


class _Report(NamedTuple):
    station: str
    month: int
    line: int
    # Section 111's groups, by their first digit.
    groups: dict[str, str]


def is_climat(head: str) -> bool:
    return bool(_BULLETIN.search(head) or _FIELDS.match(head))


def read_climat(name: str, text: str, reading: FileReading) -> Piece:
    reports = _from_fields(name, text) if _FIELDS.match(text) else _from_bulletins(name, text)
    rows, remarks = [], []
    for report in reports:
        row = {"station_id": report.station, "month": report.month, "day": 0, "line": report.line}
        for variable, value, remark in _values(name, report, reading):
            row[variable] = value
            if remark:
                remarks.append((report.station, report.month, 0, variable, *remark))
        rows.append(row)
    if not rows:
        raise NotATableError(f"{name}: no data; there is no CLIMAT report with a section 111")
    reading.column("group 4", v.TMAX, "0.1 °C")
    reading.column("group 4", v.TMIN, "0.1 °C")
    reading.column("group 7", v.SUNSHINE, "h a month, divided by the days observed")
    reading.column("groups 8 and 9", "flag", "counts of missing days")
    reading.column("other groups and sections", None, "pressure, rain, normals and extremes")
    return Piece(name, CLIMAT, pd.DataFrame(rows), pd.DataFrame(remarks, columns=REMARK_COLUMNS))


def _from_bulletins(name: str, text: str) -> Iterator[_Report]:
    tokens = [
        (number, word)
        for number, line in enumerate(text.upper().split("\n"), 1)
        for word in re.findall(r"[^\s=\x00-\x1f]+|=", line)
    ]
    month = None
    for index, (line, word) in enumerate(tokens):
        following = tokens[index + 1][1] if index + 1 < len(tokens) else ""
        if word in _KEYWORDS and following[:1].isdigit():
            month = _month(name, line, following)
        elif following == "111":
            if month is None or not re.fullmatch(r"[0-9]{5}", word):
                cause = "is not a WMO station number" if month else "has no CLIMAT line above it"
                raise InputError(f"{name}, line {line}: the report {shown(word)} {cause}")
            yield _Report(word, month, line, _section(tokens, index + 2))
        elif word in ("NNNN", "ZCZC", "ЗЦЗЦ", "НННН"):
            month = None


def _section(tokens: list[tuple[int, str]], start: int) -> dict[str, str]:
    words = [word for _, word in tokens[start : start + 14]]
    groups: dict[str, str] = {}
    for word, following in zip(words, [*words[1:], ""], strict=True):
        # A report that lacks its "=" ends where the next begins.
        if word == "=" or word in _LATER_SECTIONS or following == "111" or word[0].isalpha():
            break
        groups[word[0]] = f"{groups[word[0]]} {word}" if word[0] in groups else word
    return groups


def _month(name: str, line: int, code: str) -> int:
    if not re.fullmatch(r"(0[1-9]|1[0-2])[0-9]{3}", code):
        raise InputError(f"{name}, line {line}: {shown(code)} is not a month; expected MMJJJ")
    year = int(code[2:])
    return (year + (1000 if year >= 700 else 2000)) * 12 + int(code[:2]) - 1


def _from_fields(name: str, text: str) -> Iterator[_Report]:
    header, *lines = text.strip("\n").split("\n")
    separator = ";" if ";" in header else ","
    labels = [label.strip().lower() for label in header.split(separator)]
    # The first of each name: the same names come again for the normals.
    layout = {
        "4": [("tx", -1, 1), ("tx", 0, 3), ("tn", -1, 1), ("tn", 0, 3)],
        "7": [("s1", 0, 3), ("ps", 0, 3)],
        "8": [("mp", 0, 2), ("mt", 0, 2), ("mtx", 0, 1), ("mtn", 0, 1)],
        "9": [("me", 0, 2), ("mr", 0, 2), ("ms", 0, 2)],
    }
    if absent := {label for parts in layout.values() for label, _, _ in parts} - set(labels):
        raise InputError(
            f"{name}, line 1: the CLIMAT fields {', '.join(sorted(absent))} are absent"
        )
    for number, line in enumerate(lines, 2):
        cells = [cell.strip(" \x00\x1a") for cell in line.split(separator)]
        if not any(cells):
            continue
        if not re.fullmatch(r"[12][0-9]{3} (0?[1-9]|1[0-2]) [0-9]{4,5}", " ".join(cells[:3])):
            raise InputError(f"{name}, line {number}: expected a year, a month and a WMO number")
        cells += [""] * len(labels)
        groups = {}
        for group, parts in layout.items():
            fields = [(cells[labels.index(label) + shift], size) for label, shift, size in parts]
            groups[group] = group + "".join(f.zfill(n) if f else "/" * n for f, n in fields)
        yield _Report(cells[2].zfill(5), int(cells[0]) * 12 + int(cells[1]) - 1, number, groups)


def _values(
    name: str, report: _Report, reading: FileReading
) -> Iterator[tuple[str, float, tuple[str, str] | None]]:
    def field(group: str, start: int, stop: int) -> str | None:
        """Empty where the report gives none; None where the group is garbled."""
        code = report.groups.get(group, "")
        if code and not re.fullmatch(rf"[0-9/]{{{_GROUP_LENGTHS[group]}}}", code):
            return None if code[1:].strip("/") else ""
        return "" if "/" in code[start:stop] else code[start:stop]

    days = int(months.days_in(report.month))
    for variable, group, code, absent in [
        (v.TMAX, "4", field("4", 1, 5), field("8", 5, 6)),
        (v.TMIN, "4", field("4", 5, 9), field("8", 6, 7)),
        (v.SUNSHINE, "7", field("7", 1, 4), field("9", 5, 7)),
    ]:
        missing = int(absent or 0)
        if code is None or (code and group == "4" and code[0] not in "01"):
            text = f"{name}, line {report.line}: group {shown(report.groups[group])} is garbled"
            yield variable, float("nan"), ("unreadable", text)
        elif not code or missing >= reading.settings.climat_missing_days:
            if code:
                reading.note("Values of months with too many missing days were left out.")
            yield variable, float("nan"), None
        else:
            sign = -1 if code[0] == "1" else 1
            value = int(code) / (days - missing) if group == "7" else sign * int(code[1:]) / 10
            # The temperatures' count has one digit.
            count = f"{missing} or more" if group == "4" and missing == 9 else str(missing)
            mark = ("marked", f"incomplete (missing days: {count})")
            yield variable, value, mark if missing else None

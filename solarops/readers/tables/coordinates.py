"""Latitudes and longitudes: 6.42, 6°25'N, 6 25 12 N, or columns of degrees and minutes."""

import math
import re
from functools import partial

import numpy as np
from numpy.typing import NDArray

from solarops.readers.cells.numbers import rough_number
from solarops.readers.cells.text import is_number, plain, words
from solarops.readers.files.sheet import shown
from solarops.readers.tables.sign_notes import is_doubtful
from solarops.readers.tables.table import Table

# Ouest and oeste are west; leste is east.
_SIDES = {
    "latitude": {"n north northern nord norte": 1, "s south southern sud sul": -1},
    "longitude": {"e east eastern est este l leste": 1, "w west western o ouest oeste": -1},
}
_LIMITS = {"latitude": 90, "longitude": 360}
_NUMBER = r"\d+(?:\.\d+)?"
# Labels of a coordinate's further parts. A merged heading, or ' and ", leave none.
_PARTS = {
    "",
    "m",
    "mn",
    "min",
    "mins",
    "minute",
    "minutes",
    "s",
    "sec",
    "secs",
    "second",
    "seconds",
}
_SOUTHERN = re.compile(r"southern hemis|hemis\w* (sud|sul)\b")
# "Minus signs omitted": the values do not show their side.
_LEFT_OUT = (
    r"(?<!plus )(?<!positive )(signs?|minus(es)?)( \w+){0,2} (omit|left|drop|remov|not )"
    r"|(without|no)( the)? (minus|negative sign)|without( the)? signs?\b(?! *(=|is|are))"
    r"|no signs\b(?! *(=|of\b))"
)
# "Negative latitudes are south" explains the signs, and gives no value its side.
_OF_SIGNS = re.compile(rf"(?im)^(?!.*\b({_LEFT_OUT})).*(n[eé]gati|minus|[-−]ve\b|[-−] ?(for|=)).*$")
_DEGREES_AND_MINUTES = re.compile(
    r"(?i)\b(d|dd|deg\w*)\W*(\.|&|and|,|/| )\W*(min|mm(?!m))|ddmm|degmin|\bd\.m\b"
)
_TITLE_OF_MINUTES = re.compile(r"(?is)^(?!.*(decimal|from degrees)).*degrees (and|&) minutes")
# Labels under which N, S, E and W are a coordinate's side, besides those that name the sides.
_OF_A_SIDE = re.compile(
    r"\b(lat|lon|hem|dir|sid|sens|card|quad|orient|merid|cote|unnamed)"
    r"|\b(n(orth|ord)? ?(o[ru])? ?s(outh|ud)?|(e(a?st)?|l) ?(o[ru])? ?(w|o|west|ouest))\b"
)
_OF_NO_SIDE = re.compile(r"\b(stat|class|type|categ|etat|open|ouvert)")
_MISSING = {"", "-", "na", "n/a", "nan", "null", "none"}


def _sign(axis: str, word: str) -> int | None:
    return next((sign for names, sign in _SIDES[axis].items() if word in names.split()), None)


def _side_of_cell(axis: str, text: str) -> int:
    """1 or -1; 0 where it names no side."""
    return _sign(axis, plain(text).strip(". ")) or 0


def degrees(axis: str, written: str) -> float:
    """NaN for a blank; ValueError, with the cause, for anything that is no such angle."""
    text = (
        plain(re.sub("[º˚]", "°", written[:100])).replace(",", ".").replace("–", "-").lstrip("' ")
    )
    if text in _MISSING:
        return math.nan
    text = re.sub(
        rf"^[-+]?({_NUMBER}e[-+]?0*\d|\.\d+)(?= |$)", lambda x: f"{float(x[0]):.12f}", text
    )
    text = re.sub(r"(?<=\d)o(?=\s?\d)|deg(rees?)?|(?<=\d)d(?=\s?\d)", "°", text)
    shape = (
        rf"([a-z]*)\s*([-+]?)\s*({_NUMBER}(?:[°'\"′’”´:\s]+{_NUMBER}){{0,2}})[°'\"′’”´\s]*([a-z]*)"
    )
    found = re.fullmatch(shape, text.strip())
    side = _sign(axis, found[1] + found[4]) if found else None
    if not found or (found[1] + found[4] and side is None):
        example = "6°25'N" if axis == "latitude" else "6°25'E"
        raise ValueError(f"is not a {axis}; write it like 6.42, -13.5 or {example}")
    parts = [float(part) for part in re.findall(_NUMBER, found[3])]
    if any(part >= 60 for part in parts[1:]) or any(part % 1 for part in parts[:-1]):
        raise ValueError("has minutes or seconds that are not below 60, or after a fraction")
    if found[2] == "-" and side == 1:
        raise ValueError("has a sign and a side that disagree")
    size = sum(part / 60**place for place, part in enumerate(parts))
    angle = -size if found[2] == "-" or side == -1 else size
    if size > _LIMITS[axis] or angle < -180:
        raise ValueError(f"is out of range; a {axis} lies within ±{min(_LIMITS[axis], 180)}°")
    return angle - 360 if angle > 180 else angle


def read_coordinate(table: Table, axis: str) -> NDArray[np.float64] | None:
    """Each row's latitude or longitude, from the columns or else from the title."""
    roles = [axis, f"{axis}-degrees"]
    if table.find(f"{axis}-minutes") is not None:
        roles.reverse()
    first = table.find(*roles)
    if first is None:
        angle = coordinate_in_title(table.title, axis)
        return None if angle is None else np.full(len(table.lines), angle)
    named = [table.find(f"{axis}-{part}") for part in ("minutes", "seconds")]
    parts = [column for column in named if column is not None] or _parts_after(table, first)
    if not parts:
        _refuse_minutes_before(table, first)
    side = _side_column(table, axis, [max([first, *parts]) + 1, first - 1])
    columns = [first, *parts, *([] if side is None else [side])]
    labelled = "\n".join([table.labels[first], table.row_units[first]])
    # The s of d.m.s is no side.
    heading = re.sub(r"\b(m\W+s|M\W+S)\b", "", _OF_SIGNS.sub("", labelled))
    heading += f" {_side_in_words(axis, table.title)}" if side is None else ""
    written_together = not parts and (
        _DEGREES_AND_MINUTES.search(labelled) or _TITLE_OF_MINUTES.search(table.title)
    )
    if side is not None:
        _refuse_blank_sides(table, axis, first, side)
    # The ordinal sign and a raised o, as in ºS and oS, stand for degrees.
    sides = re.findall(
        "[a-z]+", re.sub(r"\b[o0](?=[nsew]\b)", "", plain(heading.replace("º", "°")))
    )
    labelled_negative = any(_sign(axis, word) == -1 for word in sides)
    labelled_positive = any(_sign(axis, word) == 1 for word in sides)
    has_sides = side is not None or table.columns[first].map(partial(_has_side, axis), bool).any()
    if not has_sides and labelled_negative == labelled_positive:
        _refuse_unusual_signs(table, axis, first, labelled)
    angles = np.empty(len(table.lines))
    for row in range(len(angles)):
        text = " ".join(filter(None, (table.columns[column][row] for column in columns)))
        if plain(table.columns[first][row]) in _MISSING and not re.search(r"\d", text):
            text = ""
        if written_together:
            text = _minutes_apart(text, labelled.lower())
        try:
            if not table.columns[first][row] and re.search(r"\d", text):
                raise ValueError("has no degrees")
            angles[row] = degrees(axis, text)
        except ValueError as error:
            raise table.refuse(f"{shown(text)} {error}", row, first) from None
        if labelled_negative and not labelled_positive and not _has_side(axis, text):
            if angles[row] < 0:
                raise table.refuse(
                    "the label names the side, and the value has a sign too", row, first
                )
            angles[row] *= -1
    if axis == "latitude" and not (angles < 0).any() and _speaks_of_the_south(table):
        raise table.refuse(
            "the sheet speaks of the south, but no latitude has a sign; write them like -15.32",
            column=first,
        )
    return angles


def _minutes_apart(text: str, label: str) -> str:
    """6.3 is 6 30 and 6.3015 is 6 30 15; under ddmm, 630 is 6 30 and 30 is 0 30."""
    found = re.fullmatch(r"(\D*)(\d+)(?:[.,](\d+))?(\D*)", text)
    if not found or not (found[3] or "ddmm" in label):
        return text
    before, whole, decimals, after = found.groups("")
    if decimals and "ddmm.m" not in label and (len(whole) < 4 or "ddmm" not in label):
        return f"{before}{whole} {decimals[:2]:0<2} {decimals[2:4]:0<2}{after}"
    pairs = 2 if "ddmmss" in label else 1
    parts = re.findall(rf"^\d+(?=\d{{{2 * pairs}}}$)|\d\d", whole.zfill(2 * pairs + 1))
    return f"{before}{' '.join(parts)}{f'.{decimals}' * bool(decimals)}{after}"


def _parts_after(table: Table, first: int) -> list[int]:
    """The minutes and seconds that follow whole degrees, under labels that name no axis."""
    parts: list[int] = []
    whole_degrees = not table.columns[first].map(_has_decimals, bool).any()
    for column in range(first + 1, min(first + 3, len(table.columns))) if whole_degrees else []:
        label = "".join(words(table.labels[column])) if column < len(table.labels) else ""
        if label not in _PARTS or not table.columns[column].map(_is_part, bool).any():
            break
        lone = len(label) == 1 and [one.lower() for one in table.labels].count(label) < 2
        if lone and not (parts or (label == "m" and _holds_minutes(table, first, column))):
            break
        parts.append(column)
    # Where the latitude has no minutes, a bare column after the longitude is its height.
    latitude = table.find("latitude")
    if first != latitude and latitude is not None and not _parts_after(table, latitude):
        return []
    return parts


def _refuse_minutes_before(table: Table, first: int) -> None:
    """Whole degrees must not lose minutes that stand on their other side."""
    column = first - 1
    if column < 0 or table.role(column) or table.columns[first].map(_has_decimals, bool).any():
        return
    label, figures = (
        "".join(words(table.labels[column])),
        table.columns[column].map(rough_number, float),
    )
    if label not in _PARTS or not label.startswith("m") or not np.fmax.reduce(figures) < 60:
        return
    others = (table.find(axis, f"{axis}-degrees") for axis in _LIMITS)
    if not any(one is not None and column in _parts_after(table, one) for one in others):
        raise table.refuse(
            "it may hold a coordinate's minutes; put it after the degrees, or call it lat min, "
            "lon min or elevation",
            column=column,
        )


def _holds_minutes(table: Table, first: int, column: int) -> bool:
    """A lone M after whole degrees may be their minutes, or the height in metres."""
    figures = table.columns[column].map(rough_number, float)
    if ((figures < 0) | (figures >= 60)).any():
        return False
    if first != table.find("latitude", "latitude-degrees"):
        return table.find("latitude") is not None
    # Nobody puts the height between the latitude and the longitude.
    longitude = table.find("longitude", "longitude-degrees")
    if (longitude or 0) > column or table.find("elevation") is not None:
        return True
    raise table.refuse(
        "it could hold the latitude's minutes or the height; call it lat min or elevation",
        column=column,
    )


def _side_column(table: Table, axis: str, beside: list[int]) -> int | None:
    """The column of N and S, or E and W: by its label, or as it stands beside the coordinate."""
    if (named := table.find(f"{axis}-side")) is not None:
        return named
    free = [one for one in beside if 0 <= one < len(table.columns) and not table.role(one)]
    for column in free + [one for one in range(len(table.labels)) if table.role(one) == "side"]:
        texts = set(table.columns[column].distinct()[1]) - {""}
        signs = [_side_of_cell(axis, text) for text in texts]
        if sum(map(bool, signs)) * 2 <= len(texts):
            continue
        label = " ".join(words(table.labels[column])) if column < len(table.labels) else ""
        if not label or table.role(column) or _OF_A_SIDE.search(label) or names_a_side(label):
            return column
        if -1 in signs and not _OF_NO_SIDE.search(label):
            raise table.refuse(
                f"its entries could be the {axis}'s side; call it {axis} hemisphere if they are, "
                "or else move it away from the coordinates",
                column=column,
            )
    return None


def _refuse_unusual_signs(table: Table, axis: str, column: int, label: str) -> None:
    """Where only the sign gives the side, no note may leave in doubt what the sign means."""
    has_minus = table.columns[column].map(lambda text: plain(text).startswith("-"), bool).any()
    for note in [] if table.reader.profile.signature else _notes(table, label):
        if is_doubtful(note, axis, bool(has_minus)):
            raise table.refuse(
                f"{shown(note)} may mean that signs are left out or turned round; give each {axis} "
                f"its side, like 6.42 {'S' if axis == 'latitude' else 'W'}, or remove the note",
                column=column,
            )


def _notes(table: Table, label: str) -> list[str]:
    """The label, and the lines around the table. Of the header and the rows, each long cell."""
    notes = [label.replace("\n", " ").strip()]
    for line in dict.fromkeys(f"{table.title}\n{table.margins}".split("\n")):
        cells = re.split(r"\t|, ", line)
        if sum(cell in table.labels for cell in cells) > 1:
            notes += [one for at, one in enumerate(table.labels) if not table.role(at)]
        elif any(map(is_number, cells)):
            notes += [cell for cell in cells if re.search(r"(?i)\b(lat|lon|coord).* ", cell)]
        else:
            notes.append(line)
    return notes


def _side_in_words(axis: str, text: str) -> str:
    """From "Latitudes in degrees South", but not from "Latitudes of stations in South Sudan"."""
    said = rf"(?m)\b{axis}s?( are)?( all)?( in| en| em)?( deg\w*| graus)? (\w{{3,}}) *([,;.\t]|$)"
    found = re.search(said, plain(_OF_SIGNS.sub("", text)))
    return found[5] if found and _sign(axis, found[5]) else ""


def _speaks_of_the_south(table: Table) -> bool:
    said = _sign("latitude", _side_in_words("latitude", table.margins))
    return said == -1 or _SOUTHERN.search(plain(_OF_SIGNS.sub("", table.margins))) is not None


def _has_side(axis: str, text: str) -> bool:
    ends = re.findall(r"^[a-z]+|[a-z]+$", plain(text.replace("º", "°")).strip("' "))
    return any(_sign(axis, word) for word in ends)


def _has_decimals(text: str) -> bool:
    return re.fullmatch(r"[-+]?\d*(\.0)?[°º]?", text) is None and text.lower() not in _MISSING


def _is_part(text: str) -> bool:
    return is_number(text.rstrip("'\"′″’” NSEW"))


def names_a_side(text: str) -> bool:
    return any(_sign(axis, plain(text).strip("()°º. ")) for axis in _SIDES)


def _refuse_blank_sides(table: Table, axis: str, first: int, side: int) -> None:
    """Under an S that is written once, a blank could be north or south."""
    signs = table.columns[side].map(partial(_side_of_cell, axis), int)
    bare = table.columns[first].map(
        lambda text: text[:1].isdigit() and not _has_side(axis, text), bool
    )
    blank = bare & ~table.columns[side].map(bool, bool)
    if (signs < 0).any() and blank.any():
        raise table.refuse(
            "the side is blank, though others have one; fill it in", np.argmax(blank), first
        )


def coordinate_in_title(title: str, axis: str) -> float | None:
    name = "lat(?:itude)?" if axis == "latitude" else "long?(?:itude)?"
    angle = r"[-+−]?\d+(?:[.,]\d+)?(?:\s?[°º'′’]\s?\d+(?:\.\d+)?){0,2}[°º'\"′″’”]*"
    found = re.search(
        rf"(?i)\b{name}\b[\s.:=,;]*({angle}(?:\s?(?:[nsewo]|south|west|sud)\b)?)", title
    )
    try:
        return degrees(axis, found[1]) if found else None
    except ValueError:
        return None

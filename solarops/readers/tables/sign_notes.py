"""Notes on the signs of coordinates. One is harmless only if every word of it is understood."""

import re
from collections.abc import Iterator
from itertools import groupby

from solarops.readers.cells.text import plain

_SIDES = {
    ("latitude", 1): r"n|north(ern|wards?)?|nord|norte",
    ("latitude", -1): r"s|south(ern|wards?)?|sud|sul",
    ("longitude", 1): r"e|east(ern|wards?)?|este?|leste",
    ("longitude", -1): r"w|west(ern|wards?)?|ouest|oeste",
}
_SIGNS = {1: r"positi[vf]\w*|plus|\+(ve)?|unsigned", -1: r"negati[vf]\w*|minus|moins|-ve"}
_AXES = {"latitude": r"lat(itudes?)?", "longitude": r"lon|long(itudes?)?"}
_TOKEN = re.compile(r"\+(?:ve\b)?|-ve\b|[a-z]+|\d+")
# A dash is a minus only where it is given a meaning.
_DASH_AS_MINUS = re.compile(
    r"(?<!\w)-(?= ?(=|:|(for )?(s|w|south|west)\b(?! [a-z]{4})|for (n|e|north|east)\b))"
    r"|(?<=[=(/]) ?-(?![\d-]|ve\b)"
)
_OF_COORDINATES = re.compile(r"\b(lat|lon|long|(lat|long)itudes?|coord\w*|positions?|hemis\w*)\b")
_OF_THE_GLOBE = re.compile(r"\b(equat\w+|equador|greenwich|hemis\w+)\b")
_OF_SIGNS = re.compile(
    r"\b(signs?|signes?|sinal|sinais|unsigned|absolut\w*|absolu\w*|magnitudes?|minus\w*"
    r"|moins|negat\w*|positi[vf]\w*|revers\w*|invert\w*|multipl[yi]\w*)\b"
    r"|[-+]ve\b|\+ ?(=|:|for\b)"
)
_PLAIN_WORDS = re.compile(
    r"values?|numbers?|figures?|signs?|coordinates?|is|are|means?|indicates?|denotes?|for|to|towards?"
    r"|the|of|in|a|all|and|as|with|have|has|greenwich|equator|meridian|prime|hemispheres?|notes?|nb"
    r"|decimal|deg|degrees?|dd|mm|ss|minutes|seconds|wgs|84|wgs84|stations?|if|or"
    r"|use|represents?|iso|6709|convention|signed|indicam|indiquent|hemisferio"
    r"|should|must|be|entered|given|written|shown|coordonnees|degres|decimaux|graus|decimais"
    r"|au|l|les|sont|pour|para|ao|o|sao|et|en|em"
)
_OF_SOMETHING_ELSE = re.compile(
    r"\bcall signs?|\bplus or minus|\babsolute (height|altitude|elevation|max|min)\w*"
    r"|\baltitude absolu\w+"
)
_ON_HEIGHT = re.compile(
    r"(?i)\b(elevation|height|altitude)s? (is |are )?in (m|metres|meters|ft|feet)\b"
    r"( above sea level)?"
)
# Ways to say that a positive number is written bare.
_BARE = re.compile(
    r"\b(plus|positive) signs? (are |is )?(omitted|left out|not shown)|\bno sign otherwise"
)
_NO_SIGN = re.compile(r"\bno sign(?= *(=|for\b|means\b))|\b(the rest|otherwise)\b")
# South Sudan and Northern Province are no sides.
_PLACE = re.compile(
    r"\b(?i:(north|south|east|west)+(ern)?[ -])+"
    r"(?!(?i:lat|lon|hemis|posit|negat|minus|plus|of|and|is|are|north|south|east|west))[A-Z]\w+"
    r"|\b(?i:(north|south)[ -]?(east|west)(ern)?)\b"
)


def is_doubtful(note: str, axis: str, has_minus: bool) -> bool:
    """Whether the note could mean that a sign, or the lack of one, is not what it usually is."""
    # "...; elevation in metres" is a note of its own.
    note = _ON_HEIGHT.sub("", note)
    text = _DASH_AS_MINUS.sub(" minus ", plain(_PLACE.sub("", note)))
    text = _NO_SIGN.sub("positive", _BARE.sub("", _OF_SOMETHING_ELSE.sub("", text)))
    tokens = _TOKEN.findall(text)
    named = {name for name, form in _AXES.items() if any(re.fullmatch(form, t) for t in tokens)}
    sides = {side for one in tokens if len(one) > 1 and (side := _side(one))}
    if (concerned := named | {name for name, _ in sides}) and axis not in concerned:
        return False
    is_on_coordinates = _OF_COORDINATES.search(text) is not None
    if not _OF_SIGNS.search(text):
        # "All longitudes are west"
        if axis in named and not sides:
            return not has_minus and re.search(r"\b(are|in)( deg\w*)?\W+[sw]\W*$", text) is not None
        is_about = axis in named or _OF_THE_GLOBE.search(text) is not None
        return is_about and (axis, -1) in sides and not has_minus
    if not (is_on_coordinates or sides or re.search(r"\b(sign(s|es|ed)|minus|absol|unsig)", text)):
        return False
    marks = [one for one in tokens if _sign(one) or _side(one)]
    if not any(map(_side, marks)) and has_minus and not re.search(r"revers|invert|multipl", text):
        # Whatever it says of signs that are left out, they are there.
        return False
    if not all(_sign(one) or _side(one) or _is_plain(one) for one in tokens):
        return True
    if not any(map(_side, marks)):
        return not re.search(r"\b(are|(lat|long)itudes) positive\W*$", text)
    return not all(_agreements(marks, axis))


def _is_plain(word: str) -> bool:
    return any(re.fullmatch(form, word) for form in (_PLAIN_WORDS.pattern, *_AXES.values()))


def _side(word: str) -> tuple[str, int] | None:
    return next((side for side, form in _SIDES.items() if re.fullmatch(form, word)), None)


def _sign(word: str) -> int:
    return next((sign for sign, form in _SIGNS.items() if re.fullmatch(form, word)), 0)


def _agreements(marks: list[str], axis: str) -> Iterator[bool]:
    """Pairs each sign with the sides that follow it, or else with those before it."""
    runs = [list(run) for _, run in groupby(marks, _sign)]
    while runs:
        one, other = runs.pop(0), runs.pop(0) if runs else []
        signs, sides = (one, other) if _sign(one[0]) else (other, one)
        if not signs or not sides or _sign(sides[0]):
            yield False
            continue
        found = _of(axis, sides)
        # In "positive north, south negative", the last side belongs to the next sign.
        if len(found) > 1 and sides is other and runs and found[0] != found[-1]:
            runs.insert(0, sides[-1:])
            found = found[:-1]
        yield all(side[1] == _sign(signs[0]) for side in found)


def _of(axis: str, words: list[str]) -> list[tuple[str, int]]:
    return [side for side in map(_side, words) if side and side[0] == axis]

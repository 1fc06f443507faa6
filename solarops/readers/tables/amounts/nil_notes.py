"""What a sheet's notes say that NIL means. A wording that is not known here settles nothing."""

import re
from typing import Literal

Sense = Literal["zero", "missing", "unclear"]

# What joins NIL to its meaning, and what parts one entry of a legend from the next.
_JOINT = re.compile(r"(?<=\bnil)[ \t,]*([=:][ \t]*|[ \t,](?=no\b|not\b))")
_BEFORE_NIL = re.compile(r"(?<=[=:])[ \t,]+(?=nil\b)")
_CLAUSE_END = re.compile(r"[;,\t]|  ")
_ENTRY_START = re.compile(r"\((?= *\w[^)]*=)|\b(?:remarks?|notes?|key|legend)\b\W*")
_HAS_NIL = re.compile(r"\bnil\b\W+\w|\w\W+nil\b")
_OF_RAIN, _OF_OURS = re.compile(r"rain|pluie|precip"), re.compile(r"sun|insol|evap|wind|cloud")
_NONE_TO_REPORT = re.compile(r"\W*(\w+ )?(faults?|errors?|repairs?|corrections?) *[:=-] *nil\W*")
_OF_GAPS = re.compile(r"miss|manq|\bgaps?\b|\blost\b|\bno\b|\bnot\b|without|unavail")
# "Missing data: NIL" may say that there were none. Only = or a verb makes a legend of it.
_LEGENDS = (
    re.compile(r"(?:\w+ ?: ?)?\W*nil\b\W*(?:(?:means|indicates|denotes|stands for|is) )?(.*)"),
    re.compile(r"(.*?) *= *nil\W*"),
    re.compile(r"(.*?) (?:is |are )?(?:marked|shown|written|entered)(?: as| by| with)?\W*nil\W*"),
)
_OF_WHAT = r"(?:bright )?(?:sun|sunshine|evaporation|wind|cloud)(?: or (?:no )?rain(?:fall)?)?"
_RECORD = r"(?:records?|data|cards?|observations?|obs|readings?|values?|days?)"
_MEANINGS: dict[Sense, re.Pattern[str]] = {
    "zero": re.compile(
        rf"(?:zero|0|0 0)(?: hours| h| mm| {_OF_WHAT})?|calm|none(?: measurable)?|no burn|"
        rf"(?:the )?sun did not shine|no {_OF_WHAT}(?: recorded| overcast)?"
    ),
    "missing": re.compile(
        rf"(?:{_RECORD} )?(?:missing|lost|manquante?s?|unavailable|none available|"
        rf"not (?:recorded|available|observed|measured|read|taken))(?: {_RECORD})?|"
        rf"no (?:{_OF_WHAT} )?{_RECORD}(?: available| taken| of {_OF_WHAT})?|"
        r"(?:(?:instrument|recorder|sensor) )?(?:faulty?|broken|out of (?:order|service))"
    ),
}


def sense_of_nil(margins: str) -> Sense | None:
    """None where no note speaks of it."""
    senses = {sense for line in margins.lower().split("\n") for sense in _senses(line)}
    return "unclear" if len(senses) > 1 else next(iter(senses), None)


def _senses(line: str) -> list[Sense]:
    if not re.search(r"\bnil\b", line):
        return []
    clauses = _CLAUSE_END.split(_JOINT.sub("=", _BEFORE_NIL.sub("", line)))
    entries = (entry for one in clauses if _is_ours(one) for entry in _ENTRY_START.split(one))
    said = [one for one in entries if _HAS_NIL.search(one) and not _NONE_TO_REPORT.fullmatch(one)]
    # A note may have NIL in a cell of its own, as a row of data has.
    if not said and _is_ours(line) and _OF_GAPS.search(line) and not re.search(r"\d", line):
        return ["unclear"]
    return [_sense(one.strip()) for one in said]


def _is_ours(text: str) -> bool:
    return bool(_OF_OURS.search(text) or not _OF_RAIN.search(text))


def _sense(entry: str) -> Sense:
    for found in filter(None, (legend.fullmatch(entry) for legend in _LEGENDS)):
        # "No reading (card lost)" says it twice.
        parts = [" ".join(re.findall(r"\w+", one)) for one in (found[1], *found[1].split("("))]
        for sense, wordings in _MEANINGS.items():
            if wordings.fullmatch(parts[0]) or all(map(wordings.fullmatch, parts[1:])):
                return sense
    return "unclear"

"""The arguments of an agency's expectation, checked for what would go wrong in silence."""

import difflib
import json
from collections.abc import Collection, Iterator, Mapping
from typing import Any

from solarops.quality import suite
from solarops.quality.value_grid import NAMES

# How a suite was last run says nothing about what it expects, and no condition is parsed.
_WITHOUT_EFFECT = ("batch_id", "result_format", "catch_exceptions", "condition_parser")
# Great Expectations' classes take these too, so it would not object.
_BESIDE_KWARGS = ("severity", "meta", "description", "notes", "id")
_LIMITS = ("min_value", "max_value", "sum_total")
_SWITCHES = ("strict_min", "strict_max", "or_equal")
_TEXT_COLUMNS = ("station_id", "region", "variable")
_OF_A_LIST = ("IN", "NOT_IN")


class Mistake(Exception):
    """What is wrong with a suite, without the place."""


def hint(name: str, known: Collection[str], likeness: float = 0.6) -> str:
    by_lower = {one.lower(): one for one in known}
    close = difflib.get_close_matches(name.lower(), list(by_lower), 1, likeness)
    return f"; did you mean {by_lower[close[0]]}?" if close else ""


def expectation(kind: str, given: Mapping[str, Any]) -> suite.Expectation:
    if kind not in suite.OF_ONE_ROW:
        advice = hint(kind, suite.OF_ONE_ROW, 0.9) or f"; use {', '.join(suite.OF_ONE_ROW)}"
        raise Mistake(f"{kind} is not among the expectations that judge each row by itself{advice}")
    kwargs = {key: one for key, one in given.items() if key not in _WITHOUT_EFFECT}
    kwargs = {key: one for key, one in kwargs.items() if one is not None}
    if kwargs.pop("mostly", 1) != 1:
        raise Mistake("mostly cannot be used, as each value that fails gets a flag")
    for key, one in kwargs.items():
        if key in _BESIDE_KWARGS:
            raise Mistake(f"{key} has no effect inside kwargs; put it beside them")
        if key in _LIMITS and type(one) not in (int, float):
            raise Mistake(f"{key} must be a number, without quotes or a unit")
        if key in _SWITCHES and not isinstance(one, bool):
            raise Mistake(f"{key} must be true or false, without quotes")
    found = suite.Expectation(kind, kwargs)
    named = isinstance(kwargs.get("column_list", []), list) and found.columns
    if not named or not all(isinstance(name, str) for name in named):
        raise Mistake("its kwargs name no column")
    if kind == suite.GREATER and len(named) != 2:
        raise Mistake("its kwargs need column_A and column_B")
    for column, operand in compared(found):
        _check_comparable(column, operand)
    return found


def condition_columns(one: suite.Expectation) -> list[str]:
    parts = _conditions(one.kwargs.get("row_condition"))
    return [
        part[key]["name"] for part in parts for key in ("column", "other_column") if key in part
    ]


def compared(one: suite.Expectation) -> Iterator[tuple[str, Any]]:
    """Each constant that it compares a column with, after that column."""
    operands = [(one.columns[0], one.kwargs[k]) for k in ("value_set", *_LIMITS) if k in one.kwargs]
    for part in _conditions(one.kwargs.get("row_condition")):
        if "parameter" in part:
            operands.append((part["column"]["name"], part["parameter"]))
    for column, operand in operands:
        for constant in operand if isinstance(operand, list) else [operand]:
            yield column, constant


def _conditions(condition: Any) -> Iterator[dict[str, Any]]:
    """The simple conditions in one. Any other kind would run as code, on whatever rows came."""
    if condition is None:
        return
    kind = condition.get("type") if isinstance(condition, dict) else None
    if not isinstance(kind, str) or kind not in suite.CONDITIONS:
        raise Mistake(
            f"a row_condition is an object of the type {', '.join(suite.CONDITIONS)}; "
            "text and pass_through are code, and cannot be used"
        )
    if set(condition) != {"type", *suite.CONDITIONS[kind]}:
        raise Mistake(f"a {kind} condition has the keys type, {', '.join(suite.CONDITIONS[kind])}")
    if "conditions" not in condition:
        _check_simple(condition)
        yield condition
        return
    if not isinstance(parts := condition["conditions"], list) or not parts or None in parts:
        raise Mistake(f"an {kind} condition needs a list of conditions")
    for part in parts:
        yield from _conditions(part)


def _check_simple(condition: dict[str, Any]) -> None:
    for key in ("column", "other_column"):
        column = condition.get(key, {"name": ""})
        if not isinstance(column, dict) or not isinstance(column.get("name"), str):
            raise Mistake(f'a condition\'s {key} is written as {{"name": "calendar_month"}}')
    if not isinstance(condition.get("is_null", True), bool):
        raise Mistake("is_null must be true or false, without quotes")
    if (operator := str(condition.get("operator", "=="))) not in suite.OPERATORS:
        raise Mistake(f"there is no operator {operator!r}; use {', '.join(suite.OPERATORS)}")
    if isinstance(condition.get("parameter"), list) != (operator in _OF_A_LIST):
        raise Mistake(f"{' and '.join(_OF_A_LIST)} take a list as parameter, and no other does")


def _check_comparable(column: str, constant: Any) -> None:
    """The station 65046 is not the number 65046: the two would never be equal, in silence."""
    is_text = column in _TEXT_COLUMNS
    if type(constant) not in ((str,) if is_text else (int, float)):
        kind = "text, so write it in quotes" if is_text else "numbers"
        raise Mistake(
            f"{json.dumps(constant)} cannot be compared with {column}, which holds {kind}"
        )
    if column == "variable" and constant not in NAMES:
        raise Mistake(f"there is no variable {constant!r}{hint(constant, NAMES)}")

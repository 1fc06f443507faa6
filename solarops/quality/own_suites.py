"""An agency's suites, read into checks. Whatever is wrong with one is an error that names it."""

import json
from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Annotated, Any, Literal

import pandas as pd
from pydantic import (
    AfterValidator,
    AliasChoices,
    BaseModel,
    ConfigDict,
    Field,
    ValidationError,
    model_validator,
)

from solarops import months
from solarops.errors import UsageError
from solarops.quality import arguments, suite
from solarops.quality.arguments import Mistake, hint
from solarops.quality.as_json import columns_of
from solarops.quality.catalogue import BUILT_IN_CHECKS, STEPS
from solarops.quality.rules import IMPOSSIBLE, TABLES, Check, Rule, Seen, Severity
from solarops.quality.scene import COLUMNS, VALUE_COLUMNS, Scene, sun_for
from solarops.quality.step_table import StepTable, names_in
from solarops.quality.value_grid import NAMES, ValueGrid
from solarops.settings.methods import KeptSuite, SuiteSettings
from solarops.wording import one_line, storable

_LARGEST_BYTES, _LONGEST_NAME = 5_000_000, 100
# Flags that no expectation raises.
_OTHER_RULES = (
    "review",
    "unreadable",
    "producer-mark",
    "no-gunn-bellani-factor",
    "far-from-station",
    "gaps-left-out",
)
# To keep such a value would be to keep the impossible, or one of two at random.
_ALWAYS_REJECTED = (*IMPOSSIBLE, "future", "conflict")
_IN_SETTINGS = "under [[suites]] in solarops.toml"
_BELONGS = {
    "regions": _IN_SETTINGS,
    "stations": _IN_SETTINGS,
    "table": "in the suite's meta",
    **dict.fromkeys(("severity", "variables"), "in an expectation's meta"),
}
# As difflib measures it: two letters swapped in five.
_MISTYPED_LIKENESS = 0.8

_Text = Annotated[str, AfterValidator(lambda text: one_line(storable(text)).strip())]


class _OpenMeta(BaseModel):
    """An agency may keep what it likes in `meta`, but no key of ours mistyped or misplaced."""

    @model_validator(mode="before")
    @classmethod
    def _no_slips(cls, given: Any) -> Any:
        for key in given if isinstance(given, dict) else ():
            if key in cls.model_fields:
                continue
            if key in _BELONGS:
                raise Mistake(f"meta.{key} has no effect here; it belongs {_BELONGS[key]}")
            if close := hint(key.lower(), cls.model_fields, _MISTYPED_LIKENESS):
                raise Mistake(f"meta.{key} has no effect{close}")
        return given


class _Meta(_OpenMeta):
    rule: _Text | None = None
    severity: Severity | None = None
    variables: list[str] | None = Field(None, min_length=1)


class _Written(BaseModel):
    model_config = ConfigDict(extra="forbid")

    type: str = Field(validation_alias=AliasChoices("type", "expectation_type"))
    arguments: dict[str, Any] = Field(validation_alias=AliasChoices("kwargs"))
    severity: Literal["critical", "warning", "info"] | None = None
    meta: _Meta | None = None
    description: _Text | None = None
    notes: _Text | list[_Text] | None = None
    id: Any = None
    rendered_content: Any = None

    def verdict(self) -> Severity | None:
        if self.meta and self.meta.severity:
            return self.meta.severity
        return self.severity and ("rejected" if self.severity == "critical" else "suspect")


class _SuiteMeta(_OpenMeta):
    table: Literal["days", "months", "daily-values", "monthly-values"] | None = None


class _Suite(BaseModel):
    model_config = ConfigDict(extra="forbid")

    name: _Text | None = Field(
        None, validation_alias=AliasChoices("name", "expectation_suite_name")
    )
    meta: _SuiteMeta | None = None
    expectations: list[Any]
    # What Great Expectations writes besides, now and before its version 1.
    id: Any = None
    notes: Any = None
    suite_parameters: Any = None
    evaluation_parameters: Any = None
    data_asset_type: Any = None
    ge_cloud_id: Any = None

    @model_validator(mode="before")
    @classmethod
    def _no_scope(cls, given: Any) -> Any:
        for key in given if isinstance(given, dict) else ():
            if key in _BELONGS:
                raise Mistake(f"{key} has no effect here; it belongs {_BELONGS[key]}")
        return given


def read(named: Sequence[SuiteSettings], try_out: bool = False) -> list[Check]:
    """The built-in checks, and after them the agency's.

    To `try_out` is to have Great Expectations run each on a sample, which takes its import.
    """
    checks = list(BUILT_IN_CHECKS)
    for one in map(kept, named):
        with _at(f"suite {one.file}"):
            whole = _Suite.model_validate(_parsed(one.text))
            table = whole.meta.table if whole.meta else None
            name = whole.name or storable(one.file.stem)
        for number, entry in enumerate(whole.expectations, 1):
            with _at(f"suite {one.file}, expectation {number}"):
                for check in _checks(_Written.model_validate(entry), name, table):
                    # An exported expectation that nobody has changed is the built-in one.
                    is_same = check.rule == check.original
                    if is_same and sum(other.original is check.original for other in checks) == 1:
                        continue
                    if try_out:
                        _try_out(check)
                    checks.append(replace(check, regions=one.regions, stations=one.stations))
    return checks


def kept(named: SuiteSettings) -> KeptSuite:
    if isinstance(named, KeptSuite):
        return named
    with _at(f"suite {named.file}"):
        return KeptSuite(**dict(named), text=_text(named.file))


def check_scopes(named: Sequence[SuiteSettings], stations: Mapping[str, Mapping[str, Any]]) -> None:
    """A suite for a mistyped region would check nothing, and nobody would know."""
    known = {"region": {record["region"] for record in stations.values()}, "station_id": stations}
    for one in named:
        given = [("region", name) for name in one.regions]
        given += [("station_id", name) for name in one.stations]
        for check in read([one]):
            given += arguments.compared(check.rule.expectation)
        for column, name in given:
            if column in known and name not in known[column]:
                kind = "region" if column == "region" else "station with the id"
                raise UsageError(
                    f"suite {one.file}: the register has no {kind} {name!r}"
                    + hint(name, known[column])
                )


@contextmanager
def _at(place: str) -> Iterator[None]:
    try:
        yield
    except Mistake as mistake:
        raise UsageError(f"{place}: {mistake}") from None
    except ValidationError as error:
        raise UsageError(f"{place}: {_problems(error.errors())}") from None


def _problems(errors: Iterable[Any]) -> str:
    plainer = {"model_type": "must be a JSON object", "extra_forbidden": "unknown key"}
    said = {
        str(
            one["loc"][:1]
        ): f"{'.'.join(map(str, one['loc']))}: {plainer.get(one['type'], one['msg'])}"
        for one in errors
    }
    return "; ".join(text.removeprefix(": ").removeprefix("__root__: ") for text in said.values())


def _text(path: Path) -> str:
    try:
        with path.open("rb") as file:
            content = file.read(_LARGEST_BYTES + 1)
        if len(content) > _LARGEST_BYTES:
            raise Mistake(f"it is larger than {_LARGEST_BYTES // 10**6} MB")
        return content.decode(json.detect_encoding(content)).lstrip("\ufeff")
    except OSError as error:
        raise Mistake(error.strerror) from None
    except UnicodeError:
        raise Mistake("this is not UTF-8 text; save it as UTF-8") from None


def _parsed(text: str) -> Any:
    def refuse(word: str) -> None:
        raise Mistake(f"{word} is not a number in JSON")

    def once_each(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
        keys = [key for key, _ in pairs]
        if len(found := dict(pairs)) < len(keys):
            raise Mistake(f"{max(keys, key=keys.count)} is given twice in one object")
        return found

    try:
        return json.loads(text, parse_constant=refuse, object_pairs_hook=once_each)
    except json.JSONDecodeError as error:
        place = f"line {error.lineno}, column {error.colno}"
        raise Mistake(f"this is not JSON: {error.msg}, at {place}") from None
    except RecursionError:
        raise Mistake("it is nested too deeply") from None


def _checks(written: _Written, suite_name: str, table: str | None) -> list[Check]:
    """One for the suite's table; if it names none, one for days and one for months."""
    expectation = arguments.expectation(written.type, written.arguments)
    rule = written.meta and written.meta.rule
    if len(rule or "") > _LONGEST_NAME or len(suite_name) > _LONGEST_NAME:
        raise Mistake(f"the name of a rule or a suite has at most {_LONGEST_NAME} characters")
    tables = [table] if table else ["days", "months"]
    known = {name for one in tables for name in columns_of(one)}
    used = [*expectation.columns, *arguments.condition_columns(expectation)]
    for name in (name for name in used if name not in known):
        where = [one for one in TABLES.values() if name in columns_of(one)]
        advice = f'; it needs a suite with "meta": {{"table": "{where[0]}"}}' if where else ""
        advice = advice or hint(name, known) or "; `solarops suites columns` lists them"
        raise Mistake(f"{' or '.join(tables)} has no column {name!r}{advice}")
    name = rule or suite_name
    if name in _OTHER_RULES or any(one.rule.name == name for one in BUILT_IN_CHECKS):
        if not rule:
            raise Mistake(
                f"the suite is named {name}, as a built-in rule is; rename it, or to change that "
                "rule's limits, name the rule in meta.rule"
            )
        return _in_place_of(name, tables, expectation, written.verdict(), suite_name)
    severity = written.verdict() or "suspect"
    notes = written.notes if isinstance(written.notes, str) else " ".join(written.notes or ())
    demand = written.description or expectation.in_words()
    complaint = partial(_complaint, expectation, demand)
    # Columns that every step has are judged after the built-in rules of the same severity.
    needed = set(used) - {*COLUMNS, *VALUE_COLUMNS}
    own_step = f"own-{severity}{'-values' if set(used) & set(VALUE_COLUMNS) else ''}"
    found = []
    for (step, daily), one in STEPS.items():
        is_its_step = needed <= set(one.columns) if needed else step == own_step
        if not is_its_step or (own_table := TABLES[daily, one.per_value]) not in tables:
            continue
        if step == "odd" and severity == "rejected":
            raise Mistake("what is odd beside other dates can only be suspect; make it a warning")
        variables = () if one.per_value else _variables(written, expectation, step, daily)
        own = Rule(name, severity, expectation, complaint, written.description or notes, variables)
        found.append(Check(own, step, daily, own_table, suite_name))
    if not found:
        raise Mistake(
            f"no step of validation has just the columns {', '.join(used)}; "
            "put an expectation on the variables in a suite for days or months"
        )
    return found


def _in_place_of(
    name: str,
    tables: list[str],
    expectation: suite.Expectation,
    severity: Severity | None,
    suite_name: str,
) -> list[Check]:
    """A built-in rule with the agency's limits."""
    same = [
        one
        for one in BUILT_IN_CHECKS
        if (one.rule.name, one.rule.expectation.columns) == (name, expectation.columns)
        and one.table in tables
    ]
    if not same or expectation.type != suite.BETWEEN or expectation.has_condition:
        raise Mistake(
            f"{name} is a built-in rule, of which only the limits and the severity can change; "
            "give a rule of your own another name in meta.rule"
        )
    built_in = same[0].rule.severity
    if severity not in (None, built_in) and (built_in == "suspect" or name in _ALWAYS_REJECTED):
        raise Mistake(f"what breaks the rule {name} is always {built_in}")
    changes: dict[str, Any] = {"expectation": expectation, "severity": severity or built_in}
    return [replace(one, rule=replace(one.rule, **changes), suite=suite_name) for one in same]


def _variables(
    written: _Written, expectation: suite.Expectation, step: str, daily: bool
) -> tuple[str, ...]:
    """The values that a failing row puts in question: those named, or those in its columns."""
    behind = {name: column.variables for name, column in COLUMNS.items()}
    behind |= {one.expectation.columns[0]: one.variables for one in STEPS[step, daily].rules}
    own = dict.fromkeys(name for column in expectation.columns for name in behind[column])
    named = (written.meta and written.meta.variables) or list(own)
    if not named:
        raise Mistake("its columns are no measurements; say in meta.variables which it flags")
    for name in (name for name in named if name not in NAMES):
        raise Mistake(f"meta.variables: there is no variable {name!r}{hint(name, NAMES)}")
    if STEPS[step, daily].rules and not set(named) <= set(own):
        raise Mistake(f"meta.variables: its columns are only about {', '.join(own)}")
    return tuple(named)


def _complaint(expectation: suite.Expectation, demand: str, seen: Seen) -> str:
    derived = [
        f"{name} is {entry:.4g}"
        for name in expectation.columns
        if name not in (*NAMES, "value") and isinstance(entry := seen(name), float)
    ]
    return f"is not as expected: {'; '.join([demand, *derived])}"


def _try_out(check: Check) -> None:
    expectation, step = check.rule.expectation, STEPS[check.step, check.daily]
    place = {"station_id": "", "origin": "station", "reference": "", "latitude": 0.0}
    row = place | {"month": months.parse("2000-01"), "day": int(check.daily)}
    grid = ValueGrid.blank(pd.DataFrame([dict.fromkeys(["meant", *step.columns], 1.0) | row]))
    grid.values[:] = 1
    station = pd.DataFrame({"region": "", "latitude": 0.0, "elevation_m": 0.0}, [""])
    sun = sun_for(grid, "cooper", check.daily)
    table = StepTable(step, Scene.of(grid, check.daily, sun, station))
    sample = pd.DataFrame({name: table[name].ravel()[:1] for name in names_in(step)})
    try:
        suite.failing_rows(sample.fillna(1.0), [expectation])
    except suite.CannotRunError as error:
        raise Mistake(error) from None
    except Exception as error:
        # Great Expectations refuses arguments with errors of many kinds, most of them pydantic's.
        cause = _problems(error.errors()) if hasattr(error, "errors") else one_line(str(error))
        raise Mistake(f"Great Expectations does not take it: {cause}") from None

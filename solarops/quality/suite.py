"""Run a list of expectations with Great Expectations, and say which rows fail each."""

import importlib.util
import logging
import sys
import threading
import warnings
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cache
from typing import Any

import numpy as np
import pandas as pd

from solarops.errors import SolaropsError
from solarops.science.arrays import Ints

BETWEEN = "expect_column_values_to_be_between"
NOT_NULL = "expect_column_values_to_not_be_null"
GREATER = "expect_column_pair_values_a_to_be_greater_than_b"
# The kinds whose verdict on a row does not depend on which other rows are validated with it.
OF_ONE_ROW = {
    BETWEEN: "lie between",
    "expect_column_values_to_be_in_set": "be one of",
    "expect_column_values_to_not_be_in_set": "be none of",
    NOT_NULL: "be given",
    "expect_column_values_to_be_null": "be blank",
    GREATER: "be greater",
    "expect_column_pair_values_to_be_equal": "be equal",
    "expect_column_pair_values_to_be_in_set": "be one of the pairs",
    "expect_multicolumn_sum_to_equal": "add up to",
    "expect_select_column_values_to_be_unique_within_record": "differ",
}
# The kinds of `row_condition` that are data and not code, with their keys.
CONDITIONS = {
    "comparison": ("column", "operator", "parameter"),
    "column_comparison": ("column", "operator", "other_column"),
    "nullity": ("column", "is_null"),
    "and": ("conditions",),
    "or": ("conditions",),
}
OPERATORS = {
    "==": "", "!=": "not ", "<": "under ", "<=": "at most ", ">": "over ", ">=": "at least ",
    "IN": "one of ", "NOT_IN": "none of ",
}  # fmt: skip
_OPERANDS, _LISTED = ("value_set", "value_pairs_set", "sum_total"), 10
# The default format lists only the first failures.
_EVERY_FAILURE = {
    "result_format": "COMPLETE",
    "return_unexpected_index_query": False,
    "partial_unexpected_count": 0,
}
_one_at_a_time = threading.Lock()


class CannotRunError(SolaropsError):
    """Great Expectations does not take an expectation, or cannot apply it to the table."""


@dataclass(frozen=True)
class Expectation:
    """As Great Expectations' JSON gives it, since importing its classes takes seconds."""

    type: str
    kwargs: dict[str, Any]

    @property
    def columns(self) -> list[str]:
        single = [self.kwargs.get(key) for key in ("column", "column_A", "column_B")]
        return [*filter(None, single), *self.kwargs.get("column_list", ())]

    @property
    def has_condition(self) -> bool:
        return bool(self.kwargs.get("row_condition"))

    def in_words(self) -> str:
        """Such as "tmax_c must be at most 45"."""
        given, subject = self.kwargs, " and ".join(self.columns)
        if self.type == BETWEEN:
            bounds = [
                f"{strict if given.get(f'strict_{end}') else loose} {_short(given[f'{end}_value'])}"
                for end, loose, strict in (("min", "at least", "over"), ("max", "at most", "under"))
                if given.get(f"{end}_value") is not None
            ]
            demand = f"be {' and '.join(bounds)}"
        elif self.type == GREATER:
            subject, other = self.columns
            demand = f"be {'at least' if given.get('or_equal') else 'over'} {other}"
        else:
            listed = next((given[key] for key in _OPERANDS if key in given), "")
            demand = f"{OF_ONE_ROW[self.type]} {_short(listed)}".strip()
        where = (
            f", where {_condition_in_words(given['row_condition'])}" if self.has_condition else ""
        )
        return f"{subject} must {demand}{where}"


def _condition_in_words(condition: Any) -> str:
    if not isinstance(condition, dict) or condition["type"] not in CONDITIONS:
        # A result that is kept may be of a kind that is no longer taken.
        return str(condition)
    if (kind := condition["type"]) in ("and", "or"):
        return f" {kind} ".join(map(_condition_in_words, condition["conditions"]))
    column = condition["column"]["name"]
    if kind == "nullity":
        return f"{column} is {'blank' if condition['is_null'] else 'given'}"
    other = condition["parameter"] if kind == "comparison" else condition["other_column"]["name"]
    return f"{column} is {OPERATORS[condition['operator']]}{_short(other)}"


def _short(operand: Any) -> str:
    if isinstance(operand, list):
        return ", ".join(map(_short, operand[:_LISTED])) + ", ..." * (len(operand) > _LISTED)
    return f"{operand:g}" if isinstance(operand, float) else str(operand)


def between(column: str, low: float | None = None, high: float | None = None) -> Expectation:
    limits = {"min_value": low, "max_value": high}
    given = {key: limit for key, limit in limits.items() if limit is not None}
    return Expectation(BETWEEN, {"column": column} | given)


def failing_rows(table: pd.DataFrame, expectations: Sequence[Expectation]) -> list[Ints]:
    if table.empty or not expectations:
        return [np.empty(0, np.int64) for _ in expectations]
    with _one_at_a_time:
        gx, batches = _great_expectations()
        suite = gx.ExpectationSuite(
            name="observations",
            expectations=[_built(one, position) for position, one in enumerate(expectations)],
        )
        batch = batches.get_batch({"dataframe": table.reset_index(drop=True)})
        outcome = batch.validate(suite, result_format=_EVERY_FAILURE)
    # Results come back regrouped, and a check that could not run is not an exception.
    results = {one.expectation_config.meta["position"]: one for one in outcome.results}
    failures = []
    for position, one in enumerate(expectations):
        found = results[position]
        if "unexpected_count" not in found.result:
            cause = _cause(found.exception_info)
            raise CannotRunError(f"validation could not run {one.type} with {one.kwargs}: {cause}")
        failures.append(np.array(found.result.get("unexpected_index_list") or [], np.int64))
    return failures


def _built(expectation: Expectation, position: int) -> Any:
    return _kind(expectation.type)(**expectation.kwargs, meta={"position": position})


@cache
def _kind(name: str) -> Any:
    """Great Expectations' class, made to remember its configuration.

    It builds that anew 170 times in one validation, which is half the cost of a small file.
    """
    original = getattr(library().expectations, name.title().replace("_", ""))

    def configuration(self: Any) -> Any:
        if not hasattr(self, "_remembered"):
            object.__setattr__(self, "_remembered", original.configuration.fget(self))
        return self._remembered

    added = {"__slots__": ("_remembered",), "configuration": property(configuration)}
    return type(original)(
        f"{original.__name__}InSolarops", (original,), added | {"__module__": __name__}
    )


def _cause(info: dict[str, Any]) -> str:
    """It is given alone, or for each metric that failed."""
    first = info if "exception_message" in info else next(iter(info.values()), {})
    return str(first.get("exception_message") or "no cause is given")


def library() -> Any:
    """The `great_expectations` module, with analytics and progress bars off."""
    return _great_expectations()[0]


@cache
def _great_expectations() -> tuple[Any, Any]:
    # A third of its import goes on this, which only its tests of distributions use.
    _load_on_first_use("scipy.stats")
    with warnings.catch_warnings(action="ignore"):
        import great_expectations as gx
        from great_expectations.data_context.types import base

    logging.getLogger("great_expectations").setLevel(logging.ERROR)
    config = base.DataContextConfig(
        store_backend_defaults=base.InMemoryStoreBackendDefaults(init_temp_docs_sites=False),
        analytics_enabled=False,
        progress_bars=base.ProgressBarsConfig(globally=False),
    )
    context = gx.get_context(project_config=config, mode="ephemeral")
    asset = context.data_sources.add_pandas("solarops").add_dataframe_asset("observations")
    return gx, asset.add_batch_definition_whole_dataframe("whole")


def _load_on_first_use(name: str) -> None:
    """The standard library's recipe for a lazy import, for a module inside a package."""
    if name not in sys.modules and (spec := importlib.util.find_spec(name)) and spec.loader:
        spec.loader = importlib.util.LazyLoader(spec.loader)
        module = sys.modules[name] = importlib.util.module_from_spec(spec)
        spec.loader.exec_module(module)
        package, _, inner = name.rpartition(".")
        setattr(sys.modules[package], inner, module)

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

# The default format lists only the first failures.
_EVERY_FAILURE = {
    "result_format": "COMPLETE",
    "return_unexpected_index_query": False,
    "partial_unexpected_count": 0,
}
_one_at_a_time = threading.Lock()


@dataclass(frozen=True)
class Expectation:
    """A class of `great_expectations.expectations` by name, since importing it takes seconds."""

    kind: str
    arguments: dict[str, Any]


def between(column: str, low: float | None = None, high: float | None = None) -> Expectation:
    limits = {"column": column, "min_value": low, "max_value": high}
    return Expectation("ExpectColumnValuesToBeBetween", limits)


def at_most(column: str, ceiling: str) -> Expectation:
    pair = {"column_A": ceiling, "column_B": column, "or_equal": True}
    return Expectation(
        "ExpectColumnPairValuesAToBeGreaterThanB",
        pair | {"ignore_row_if": "either_value_is_missing"},
    )


def failing_rows(table: pd.DataFrame, expectations: Sequence[Expectation]) -> list[Ints]:
    if table.empty or not expectations:
        return [np.empty(0, np.int64) for _ in expectations]
    with _one_at_a_time:
        gx, batches = _great_expectations()
        suite = gx.ExpectationSuite(
            name="observations",
            expectations=[
                getattr(gx.expectations, one.kind)(**one.arguments, meta={"position": position})
                for position, one in enumerate(expectations)
            ],
        )
        batch = batches.get_batch({"dataframe": table.reset_index(drop=True)})
        outcome = batch.validate(suite, result_format=_EVERY_FAILURE)
    # Results come back regrouped, and a check that could not run is not an exception.
    results = {one.expectation_config.meta["position"]: one.result for one in outcome.results}
    failures = []
    for position, one in enumerate(expectations):
        if "unexpected_count" not in (result := results.get(position, {})):
            raise SolaropsError(f"validation could not run {one.kind} with {one.arguments}")
        failures.append(np.array(result.get("unexpected_index_list") or [], np.int64))
    return failures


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

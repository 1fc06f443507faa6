"""Rules, each an expectation with its words, and the flags that their failures become."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, Literal

import numpy as np
import pandas as pd

from solarops.quality import suite
from solarops.quality.value_grid import NAMES, PLACE, ValueGrid
from solarops.science.arrays import Bools, Ints
from solarops.variables import VARIABLES

FLAG_COLUMNS = [*PLACE, "variable", "value", "rule", "severity", "message", "file_id", "line"]


@dataclass(frozen=True)
class Rule:
    name: str
    severity: Literal["rejected", "suspect"]
    expectation: suite.Expectation
    # The values that a failing row puts in question; broadcasts to the grid's.
    cells: Bools
    # What is wrong, given row and column. It follows the value: "radiation 208 MJ/m²/day ...".
    complaint: Callable[[int, int], str]
    # Variables that the check leans on: if one is already rejected it proves nothing.
    leans_on: tuple[str, ...] = ()


def cells_of(*names: str) -> Bools:
    return np.isin(NAMES, names)


def said(column: int, value: float) -> str:
    variable = VARIABLES[NAMES[column]]
    return f"{variable.label} {value:.6g} {variable.unit}"


def check(grid: ValueGrid, table: pd.DataFrame, rules: list[Rule], judged: Bools) -> pd.DataFrame:
    """Flag the `judged` rows that fail. A value gets one flag, from the first rule it breaks."""
    unflagged = ~np.isnan(grid.values) & judged[:, None]
    rules = [rule for rule in rules if (rule.cells & unflagged).any() or rule.cells.ndim > 1]
    rows_judged = np.flatnonzero(judged)
    failures = suite.failing_rows(table[judged], [rule.expectation for rule in rules])
    found = []
    for rule, failed in zip(rules, failures, strict=True):
        rows = rows_judged[failed]
        rows = rows[unflagged[rows][:, cells_of(*rule.leans_on)].all(1)]
        at, columns = np.nonzero(
            np.broadcast_to(rule.cells, unflagged.shape)[rows] & unflagged[rows]
        )
        if not len(at):
            continue
        rows = rows[at]
        unflagged[rows, columns] = False
        flags = flags_for(grid, rows, columns, rule=rule.name, severity=rule.severity)
        if rule.name == "conflict":
            flags = _with_rivals(flags, grid.rivals)
        cells = zip(flags["row"], flags["column"], flags["value"], strict=True)
        flags["message"] = [f"{said(c, value)} {rule.complaint(r, c)}" for r, c, value in cells]
        found.append(flags)
    return pd.concat(found, ignore_index=True) if found else no_flags(grid)


def flags_for(grid: ValueGrid, rows: Ints, columns: Ints, **details: Any) -> pd.DataFrame:
    return (
        grid.rows.iloc[rows][PLACE]
        .reset_index(drop=True)
        .assign(
            row=rows,
            column=columns,
            variable=np.array(NAMES, object)[columns],
            value=grid.values[rows, columns],
            file_id=grid.file_id[rows, columns],
            line=grid.line[rows, columns],
        )
        .assign(**details)
    )


def no_flags(grid: ValueGrid) -> pd.DataFrame:
    none = np.empty(0, np.int64)
    return flags_for(grid, none, none, rule="", severity="", message="")


def _with_rivals(flags: pd.DataFrame, rivals: pd.DataFrame) -> pd.DataFrame:
    others = flags.drop(columns=["value", "line"]).merge(rivals, on=["row", "column"])
    return pd.concat([others, flags], ignore_index=True)

"""Flags on the cells of a grid."""

from typing import Any

import numpy as np
import pandas as pd

from solarops.quality.value_grid import NAMES, PLACE, ValueGrid
from solarops.science.arrays import Ints
from solarops.variables import VARIABLES

FLAG_COLUMNS = [*PLACE, "variable", "value", "rule", "severity", "message", "file_id", "line"]


def said(column: int, value: float) -> str:
    variable = VARIABLES[NAMES[column]]
    return variable.label if np.isnan(value) else f"{variable.label} {value:.6g} {variable.unit}"


def flags_for(grid: ValueGrid, rows: Ints, columns: Ints, **details: Any) -> pd.DataFrame:
    about = {
        "row": rows,
        "column": columns,
        "variable": np.array(NAMES, object)[columns],
        "value": grid.values[rows, columns],
        "file_id": grid.file_id[rows, columns],
        "line": grid.line[rows, columns],
    }
    return pd.DataFrame({name: grid.rows[name].array[rows] for name in PLACE} | about | details)


def with_rivals(flags: pd.DataFrame, rivals: pd.DataFrame) -> pd.DataFrame:
    """One more flag for each other value that the file gave for a flagged cell."""
    others = flags.drop(columns=["value", "line"]).merge(rivals, on=["row", "column"])
    return pd.concat([others, flags], ignore_index=True)

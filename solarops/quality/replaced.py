"""The stored values that a new file puts others in place of."""

from functools import partial

import numpy as np
import pandas as pd

from solarops.quality.value_grid import NAMES, PLACE, SERIES, by_precedence, resolve

COLUMNS = ["station_id", "month", "day", "variable", "old", "new", "old_file_id"]
# What is lost in converting a unit, or in a spreadsheet, is no other value.
_same = partial(np.isclose, rtol=1e-6, atol=1e-9)


def readings(stored: pd.DataFrame, file_id: int) -> pd.DataFrame:
    """Where the file's reading now wins over another of the same date."""
    old = resolve(by_precedence(stored[stored["file_id"] != file_id]))
    now = resolve(by_precedence(stored))
    at = now.locate(old.rows)
    met = (now.file_id[at] == file_id) & ~np.isnan(old.values)
    rows, columns = np.nonzero(met & ~_same(old.values, now.values[at]))
    changes = old.rows.iloc[rows][PLACE].assign(
        variable=np.array(NAMES, object)[columns],
        old=old.values[rows, columns],
        new=now.values[at[rows], columns],
        old_file_id=old.file_id[rows, columns],
    )
    return changes[COLUMNS]


def means(before: pd.DataFrame, after: pd.DataFrame) -> pd.DataFrame:
    """Where a month's own mean has given way to the mean of its days, or the reverse."""
    pairs = before.merge(after, on=[*SERIES, "month"], suffixes=("", "_now"))
    found = []
    for name in NAMES:
        old, new = pairs[name].to_numpy(float), pairs[f"{name}_now"].to_numpy(float)
        crossed = (pairs[f"{name}_days"].isna() != pairs[f"{name}_days_now"].isna()).to_numpy()
        differs = crossed & ~np.isnan(old) & ~_same(old, new)
        changes = pairs.loc[differs, ["station_id", "month"]]
        found.append(changes.assign(day=0, variable=name, old=old[differs], new=new[differs]))
    return pd.concat(found).reindex(columns=COLUMNS)

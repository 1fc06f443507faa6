"""The columns that people get for a fit or a set of errors, stored and derived ones together."""

from collections.abc import Mapping

import numpy as np
import pandas as pd

from solarops.science import metrics, sky
from solarops.science.regression import least_squares
from solarops.science.regression.models import LETTERS, Model
from solarops.variables import CLEARNESS, RELATIVE_SUNSHINE

ERROR_COLUMNS = [
    "mbe", "mabe", "rmse", "mpe", "t_stat", "t_critical", "relative_mbe_pct", "relative_rmse_pct",
    "nse", "skill", "mbe_kt", "mabe_kt", "rmse_kt", "mean_mj_m2_day",
]  # fmt: skip
_STANDARD_ERRORS = [f"{letter}_se" for letter in LETTERS]
_INFERENCE = [f"{letter}_{part}" for letter in LETTERS for part in ("low", "high", "p")]
_FIT_COLUMNS = [
    "n", *LETTERS, *_STANDARD_ERRORS, "recent_offset", "r", "r2", *ERROR_COLUMNS,
    "clear_sky_transmissivity", *_INFERENCE,
]  # fmt: skip


def _numbers(table: pd.DataFrame, names: list[str]) -> dict[str, np.ndarray]:
    blank = np.full(len(table), np.nan)
    return {n: table[n].to_numpy(float, na_value=np.nan) if n in table else blank for n in names}


def _arranged(
    table: pd.DataFrame, numbers: dict[str, np.ndarray], order: list[str]
) -> pd.DataFrame:
    """`order` takes the place of `n`; the table's other columns stay before and after it."""
    names = list(table.columns)
    before, after = names[: names.index("n")], [name for name in names if name not in order]
    columns = {name: table[name] for name in before} | {name: numbers[name] for name in order}
    columns["n"] = table["n"].astype("Int64")
    return pd.DataFrame(columns | {name: table[name] for name in after}, index=table.index)


def with_errors(table: pd.DataFrame) -> pd.DataFrame:
    numbers = _numbers(table, ["n", *metrics.STORED])
    return _arranged(table, numbers | metrics.derive(numbers), ["n", *ERROR_COLUMNS])


def with_inference(table: pd.DataFrame, catalogue: Mapping[str, Model]) -> pd.DataFrame:
    """Adds 95% intervals, p-values, r and the derived error statistics to rows of fits."""
    numbers = _numbers(table, _FIT_COLUMNS)
    numbers |= metrics.derive(numbers)
    freedom = numbers["n"] - sum(~np.isnan(numbers[letter]) for letter in LETTERS)
    critical = least_squares.t_critical(freedom)
    for letter in LETTERS:
        value, error = numbers[letter], numbers[f"{letter}_se"]
        numbers[f"{letter}_low"] = value - critical * error
        numbers[f"{letter}_high"] = value + critical * error
        numbers[f"{letter}_p"] = least_squares.p_value(value, error, freedom)
    # With one predictor r is Pearson's and has the slope's sign; with more it is the multiple R.
    lines = [m.name for m in catalogue.values() if len(m.terms) == 2 and m.terms[0] == "intercept"]
    falling = table["model"].isin(lines).to_numpy() & (numbers["b"] < 0)
    numbers["r"] = np.where(falling, -1, 1) * np.sqrt(np.maximum(numbers["r2"], 0))
    is_angstrom = (table["model"] == "angstrom-prescott").to_numpy()
    numbers["clear_sky_transmissivity"] = np.where(is_angstrom, numbers["a"] + numbers["b"], np.nan)
    return _arranged(table, numbers, _FIT_COLUMNS)


def sky_table(monthly: pd.DataFrame, limits: sky.SkyLimits, by: list[str]) -> pd.DataFrame:
    """Mean KT and s for each calendar month (1 to 12), and their classes."""
    ratios = [CLEARNESS, RELATIVE_SUNSHINE]
    known = monthly.dropna(subset=ratios, how="all")
    grouped = known.assign(month=known["month"].astype(int) % 12 + 1).groupby([*by, "month"])
    table = grouped[ratios].mean()
    return table.assign(
        sky_class=sky.sky_class(table[CLEARNESS].to_numpy(), limits),
        sunshine_class=sky.sunshine_class(table[RELATIVE_SUNSHINE].to_numpy(), limits),
        years=grouped.size(),
    ).reset_index()

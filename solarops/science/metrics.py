"""Error statistics. An error is always estimate minus measurement."""

from collections.abc import Mapping
from typing import NamedTuple

import numpy as np

from solarops import variables as v
from solarops.science.arrays import Floats, ratio
from solarops.science.panel import Inputs
from solarops.science.regression.least_squares import t_critical
from solarops.science.regression.models import FAO56

# A spread this small beside the values themselves is rounding error: the values are constant.
_CONSTANT_SHARE = 1e-12

STORED = (
    "mbe", "mabe", "rmse", "mpe", "mean_mj_m2_day", "nse", "skill", "mbe_kt", "mabe_kt", "rmse_kt",
)  # fmt: skip


class Truth(NamedTuple):
    """What estimates are judged against, along the last axis. Zero wherever `present` is."""

    present: Floats
    clearness: Floats
    # H0 turns errors in KT into MJ/m²/day.
    extraterrestrial: Floats
    inverse_clearness: Floats
    has_reference: Floats
    reference_squared_error: Floats

    @classmethod
    def of(cls, inputs: Inputs, present: np.ndarray) -> "Truth":
        clearness, top = inputs[v.CLEARNESS], inputs[v.EXTRATERRESTRIAL]
        reference = ((FAO56.estimate_clearness(inputs) - clearness) * top) ** 2
        has_reference = present & ~np.isnan(reference)
        return cls(
            present.astype(float),
            np.where(present, clearness, 0),
            np.where(present, top, 0),
            np.where(present, ratio(np.ones_like(clearness), clearness), 0),
            has_reference.astype(float),
            np.where(has_reference, reference, 0),
        )


def summarise(clearness: Floats, truth: Truth) -> dict[str, Floats]:
    """`n` and the `STORED` statistics of estimated KT, which must be finite everywhere.

    With e = estimate − measurement over n months, in MJ/m²/day (in KT for the `_kt` ones):

        MBE = Σe/n,  MABE = Σ|e|/n,  RMSE = √(Σe²/n)     Iseyin paper, eqs. 8 to 10
        MPE = 100·Σ(e/H)/n, in percent                    Jos paper, eq. 9
        NSE = 1 − Σe²/Σ(H − mean H)²                      Nash-Sutcliffe efficiency; no unit
        skill = 1 − RMSE/RMSE of FAO-56's coefficients    on the months with sunshine; no unit
    """
    n = truth.present.sum(-1)
    per_month = ratio(np.ones_like(n), n)
    error_kt = (clearness - truth.clearness) * truth.present
    size_kt = np.abs(error_kt)
    error = error_kt * truth.extraterrestrial
    squared = error * error
    measured = truth.clearness * truth.extraterrestrial
    squares, mean = squared.sum(-1), measured.sum(-1) * per_month
    mean_square = np.vecdot(measured, measured)
    variation = mean_square - n * mean**2
    against_reference = ratio(
        np.vecdot(squared, truth.has_reference), truth.reference_squared_error.sum(-1)
    )
    return {
        "n": n,
        "mbe": error.sum(-1) * per_month,
        "mabe": np.vecdot(size_kt, truth.extraterrestrial) * per_month,
        "rmse": np.sqrt(squares * per_month),
        "mpe": 100 * np.vecdot(error_kt, truth.inverse_clearness) * per_month,
        "mean_mj_m2_day": mean,
        "nse": 1
        - ratio(squares, np.where(variation > _CONSTANT_SHARE * mean_square, variation, 0)),
        "skill": 1 - np.sqrt(against_reference),
        "mbe_kt": error_kt.sum(-1) * per_month,
        "mabe_kt": size_kt.sum(-1) * per_month,
        "rmse_kt": np.sqrt(np.vecdot(error_kt, error_kt) * per_month),
    }


def judge(clearness: Floats, inputs: Inputs) -> dict[str, Floats]:
    """`summarise` over the months that have both an estimate and a measurement."""
    present = ~np.isnan(clearness + inputs[v.CLEARNESS])
    return summarise(np.nan_to_num(clearness), Truth.of(inputs, present))


def t_statistic_stone(n: Floats, mbe: Floats, rmse: Floats) -> Floats:
    """t = √((n − 1)·MBE² / (RMSE² − MBE²)): Stone's (1993), as in the R package tdr.

    MBE and RMSE are in one unit, and t has none. Below Student's critical value for n − 1 degrees
    of freedom, the bias is not significant. NaN for a single month, or errors that are all alike.
    """
    return np.sqrt(ratio((n - 1) * mbe**2, np.where(n > 1, rmse**2 - mbe**2, 0)))


def percent_of_mean(error: Floats, mean_measured: Floats) -> Floats:
    """100 · error / mean measurement, both in one unit: the relative MBE or RMSE."""
    return 100 * ratio(error, mean_measured)


def derive(statistics: Mapping[str, Floats]) -> dict[str, Floats]:
    """The listed columns that are not stored, from those that are."""
    n, mbe, rmse, mean = (
        np.asarray(statistics[name], float) for name in ("n", "mbe", "rmse", "mean_mj_m2_day")
    )
    return {
        "t_stat": t_statistic_stone(n, mbe, rmse),
        "t_critical": t_critical(n - 1),
        "relative_mbe_pct": percent_of_mean(mbe, mean),
        "relative_rmse_pct": percent_of_mean(rmse, mean),
    }

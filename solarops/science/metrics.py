"""Error statistics. An error is always estimate minus measurement."""

from collections.abc import Mapping
from typing import NamedTuple

import numpy as np

from solarops import variables as v
from solarops.science.geometry import Floats
from solarops.science.models import FAO56
from solarops.science.panel import Inputs
from solarops.science.regression import t_critical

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


def ratio(top: Floats, bottom: Floats) -> Floats:
    """top / bottom, and NaN on purpose where the bottom is not positive."""
    return top / np.where(bottom > 0, bottom, np.nan)


def summarise(clearness: Floats, truth: Truth) -> dict[str, Floats]:
    """`n` and the `STORED` statistics of estimated KT, which must be finite everywhere."""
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
        "nse": 1 - ratio(squares, np.where(variation > 1e-12 * mean_square, variation, 0)),
        "skill": 1 - np.sqrt(against_reference),
        "mbe_kt": error_kt.sum(-1) * per_month,
        "mabe_kt": size_kt.sum(-1) * per_month,
        "rmse_kt": np.sqrt(np.vecdot(error_kt, error_kt) * per_month),
    }


def judge(clearness: Floats, inputs: Inputs) -> dict[str, Floats]:
    """`summarise` over the months that have both an estimate and a measurement."""
    present = ~np.isnan(clearness + inputs[v.CLEARNESS])
    return summarise(np.nan_to_num(clearness), Truth.of(inputs, present))


def derive(statistics: Mapping[str, Floats]) -> dict[str, Floats]:
    """The statistics that follow from the stored ones, Stone's (1993) t among them."""
    n, mbe, rmse, mean = (
        np.asarray(statistics[name], float) for name in ("n", "mbe", "rmse", "mean_mj_m2_day")
    )
    return {
        "t_stat": np.sqrt(ratio((n - 1) * mbe**2, np.where(n > 1, rmse**2 - mbe**2, 0))),
        "t_critical": t_critical(n - 1),
        "relative_mbe_pct": 100 * ratio(mbe, mean),
        "relative_rmse_pct": 100 * ratio(rmse, mean),
    }

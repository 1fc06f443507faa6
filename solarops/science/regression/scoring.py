"""Out-of-sample scores for each month, with rolling statistics over the last twelve."""

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from solarops import variables as v
from solarops.science import metrics
from solarops.science.arrays import Columns, Floats, Ints
from solarops.science.panel import Inputs
from solarops.science.regression.monthly_refits import POOLED

# A whole year, so that the statistics do not swing with the seasons.
ROLLING_MONTHS = 12
# The arrays given here begin this many months before the first month to be scored.
LEAD_IN = ROLLING_MONTHS - 1


def _rolled(clearness: Floats, inputs: Inputs) -> tuple[np.ndarray, Floats, metrics.Truth]:
    present = ~np.isnan(clearness + inputs[v.CLEARNESS])
    parts = np.array([np.where(present, clearness, 0), *metrics.Truth.of(inputs, present)])
    estimates, *truth = sliding_window_view(parts, ROLLING_MONTHS, axis=2)
    return present[:, LEAD_IN:], estimates, metrics.Truth(*truth)


def station_scores(clearness: Floats, fit_month: Floats, inputs: Inputs, months: Ints) -> Columns:
    scored, estimates, truth = _rolled(clearness, inputs)
    stations, positions = np.nonzero(scored)
    statistics = metrics.summarise(estimates, truth)
    return {name: values[scored] for name, values in statistics.items()} | {
        "station": stations,
        "month": months[positions],
        "fit_month": fit_month[scored],
        "estimate_mj_m2_day": (clearness * inputs[v.EXTRATERRESTRIAL])[:, LEAD_IN:][scored],
        "measured_mj_m2_day": inputs[v.RADIATION][:, LEAD_IN:][scored],
    }


def pooled_scores(left_out: Floats, inputs: Inputs, months: Ints) -> Columns:
    """All stations' errors together, each station estimated by the fit made without it."""
    scored, estimates, truth = _rolled(left_out, inputs)
    any_scored = scored.any(0)

    def together(values: Floats) -> Floats:
        by_month = values.swapaxes(0, 1)[any_scored]
        return by_month.reshape(len(by_month), len(values) * ROLLING_MONTHS)

    statistics = metrics.summarise(together(estimates), metrics.Truth(*map(together, truth)))
    return statistics | {"station": np.full(any_scored.sum(), POOLED), "month": months[any_scored]}

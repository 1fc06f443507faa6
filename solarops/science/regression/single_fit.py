"""Models fitted once on a whole table, as the papers do, and judged on other months."""

from dataclasses import dataclass, replace

import numpy as np

from solarops import variables as v
from solarops.science import metrics
from solarops.science.arrays import Bools, Floats
from solarops.science.panel import POLAR_NIGHT_MJ_M2_DAY, Inputs
from solarops.science.regression.fit_windows import PADDING, designs, fit_windows
from solarops.science.regression.models import Model

# A table of twelve monthly means must do, also with a few of them lost to polar night.
MIN_MONTHS = 8
# Recency weights and harmonics need each season more than once.
MIN_ADAPTIVE_MONTHS = 24


@dataclass(frozen=True)
class Study:
    model: Model
    # The coefficients and the statistics on the fitted months; or why there is no fit.
    numbers: dict[str, float]
    reason: str | None
    # Estimated KT for every month of the inputs.
    clearness: Floats


def fit_once(model: Model, inputs: Inputs, fitted_on: Bools) -> Study | None:
    """`inputs` are stations by months; several stations are pooled. None if inputs are lacking."""
    (design,) = designs([model], inputs)
    chosen = design.usable & fitted_on
    if not chosen.any():
        return None
    if model.fixed is not None:
        study = applied(model, inputs)
        return replace(study, numbers=judge(study.clearness, inputs, chosen) | study.numbers)
    positions = np.where(chosen, np.arange(chosen.size).reshape(chosen.shape), PADDING)
    min_months = MIN_ADAPTIVE_MONTHS if model.adaptive else MIN_MONTHS
    fits = fit_windows(design, np.sort(positions)[None], min_months)
    numbers = {name: float(values[0]) for name, values in fits.columns(model).items()}
    if len(chosen) > 1:
        numbers.pop("recent_offset", None)
    # The offset is for the months to come, not for those that were fitted.
    later = inputs["month"] > inputs["month"][chosen].max()
    offset = later * numbers.get("recent_offset", 0.0)
    clearness = model.estimate_clearness(inputs, fits.coefficients[0], offset)
    return Study(model, numbers | {"n": int(fits.n[0])}, fits.reasons(min_months)[0], clearness)


def applied(model: Model, inputs: Inputs) -> Study:
    """A model with fixed coefficients, which needs no measurement."""
    numbers = dict(zip(model.letters, model.fixed or (), strict=True))
    return Study(model, numbers, None, model.estimate_clearness(inputs))


def radiation(clearness: Floats, inputs: Inputs) -> Floats:
    """H = KT·H0 in MJ/m²/day. A polar night has no KT, and gets the middle of 0 to its tiny H0."""
    top = inputs[v.EXTRATERRESTRIAL]
    return np.where(top < POLAR_NIGHT_MJ_M2_DAY, top / 2, clearness * top)


def judge(clearness: Floats, inputs: Inputs, months: Bools) -> dict[str, float]:
    flat = {name: values[months] for name, values in inputs.items()}
    return {name: float(value) for name, value in metrics.judge(clearness[months], flat).items()}

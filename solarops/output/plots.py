"""The papers' two plots: the scatter with its fitted line, and measured against estimated."""

import calendar
from pathlib import Path

import numpy as np
import pandas as pd
from matplotlib import rc_context
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from solarops import variables as v
from solarops.science.panel import Inputs
from solarops.science.regression.single_fit import Study
from solarops.science.regression.terms import TERMS

_BLUE, _ORANGE = "#0072b2", "#d55e00"
_AXIS_LABELS = {
    "s": "Relative sunshine, s = n/N",
    "Tmax": "Maximum temperature (°C)",
    "(Tmax + Tmin)/2": "Mean temperature (°C)",
    "√dT": "√(Tmax − Tmin) (√°C)",
    "RH": "Relative humidity (%)",
}


def draw(path: Path, title: str, study: Study, inputs: Inputs, in_kt: bool) -> None:
    """The file's suffix, .png or .svg, chooses the format."""
    scale = 1.0 if in_kt else inputs[v.EXTRATERRESTRIAL][0]
    measured, estimated = inputs[v.CLEARNESS][0] * scale, study.clearness[0] * scale
    quantity = "clearness index" if in_kt else "radiation (MJ/m²/day)"
    # A file's name is text, not a formula, even with dollar signs in it.
    with rc_context({"text.parse_math": False, "axes.grid": True, "grid.alpha": 0.3}):
        figure = Figure(figsize=(11, 4.6), layout="constrained")
        figure.suptitle(f"{title}: {study.model.name}")
        left, right = figure.subplots(1, 2, width_ratios=(2, 3))
        if not _scatter_with_line(left, study, inputs):
            _one_to_one(left, measured, estimated, quantity)
        _by_month(right, measured, estimated, inputs["month"][0].astype(int), quantity)
        figure.savefig(path, dpi=150)


def _scatter_with_line(axes: Axes, study: Study, inputs: Inputs) -> bool:
    terms = [term for term in study.model.terms if term not in ("intercept", "cos_latitude")]
    if len(terms) != 1 or study.model.response != "clearness":
        return False
    term = TERMS[terms[0]]
    x, line = term.compute(inputs)[0], study.clearness[0]
    order = np.argsort(x)
    axes.plot(x, inputs[v.CLEARNESS][0], "o", color=_BLUE, markersize=4, label="Measured")
    numbers = ", ".join(f"{letter} = {study.numbers[letter]:.4f}" for letter in study.model.letters)
    fit = f", R² = {study.numbers['r2']:.3f}" if "r2" in study.numbers else ""
    axes.plot(x[order], line[order], color=_ORANGE, label=f"{study.model.form}\n{numbers}{fit}")
    axes.set(xlabel=_AXIS_LABELS.get(term.symbol, term.symbol), ylabel="Clearness index, KT = H/H0")
    axes.legend(fontsize="small")
    return True


def _one_to_one(axes: Axes, measured: np.ndarray, estimated: np.ndarray, quantity: str) -> None:
    axes.plot(measured, estimated, "o", color=_BLUE, markersize=4, label="Months")
    ends = [np.nanmin(measured), np.nanmax(measured)]
    axes.plot(ends, ends, color=_ORANGE, label="1:1")
    axes.set(xlabel=f"Measured {quantity}", ylabel=f"Estimated {quantity}")
    axes.legend(fontsize="small")


def _by_month(
    axes: Axes, measured: np.ndarray, estimated: np.ndarray, months: np.ndarray, quantity: str
) -> None:
    """As in the papers: each calendar month's mean, over the years that have both values."""
    pairs = pd.DataFrame({"measured": measured, "estimated": estimated}, months % 12).dropna()
    means = pairs.groupby(level=0).mean().reindex(range(12))
    axes.plot(means["measured"], "o-", color=_BLUE, linewidth=1.2, label="Measured")
    axes.plot(means["estimated"], "s--", color=_ORANGE, linewidth=1.2, label="Estimated")
    axes.set_xticks(range(12), calendar.month_abbr[1:])
    years = pairs.index.value_counts().max()
    axes.set(
        xlabel="Month" if years == 1 else f"Month (means of up to {years} years)",
        ylabel=quantity[0].upper() + quantity[1:],
    )
    axes.legend(fontsize="small")

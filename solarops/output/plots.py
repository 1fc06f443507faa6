"""The papers' two plots: the scatter with the models' lines, and the models month by month."""

from collections.abc import Sequence
from pathlib import Path
from typing import Any

import numpy as np
from matplotlib import rc_context
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from solarops import variables as v
from solarops.listings import month_table
from solarops.listings.single_table import StationTable
from solarops.science.panel import Inputs
from solarops.science.regression.models import Model
from solarops.science.regression.single_fit import Study
from solarops.science.regression.terms import TERMS

# Okabe and Ito's colours, less the yellow; the markers and dashes tell them apart in print too.
_STYLES: list[dict[str, Any]] = [
    {"color": color, "marker": marker, "linestyle": dashes, "markersize": 4.5, "linewidth": 1.3}
    for color, marker, dashes in [
        ("#d55e00", "s", "-"),
        ("#0072b2", "^", "--"),
        ("#009e73", "D", "-."),
        ("#cc79a7", "v", ":"),
        ("#e69f00", "P", "--"),
        ("#56b4e9", "X", "-."),
        ("#777777", "*", ":"),
    ]
]
_MEASURED: dict[str, Any] = {"color": "black", "marker": "o"}
_AXIS_LABELS = {
    "s": "Relative sunshine, s = n/N",
    "Tmax": "Maximum temperature (°C)",
    "(Tmax + Tmin)/2": "Mean temperature (°C)",
    "√dT": "√(Tmax − Tmin) (√°C)",
    "RH": "Relative humidity (%)",
}
# An equation with more terms is too long for the legend.
_MOST_TERMS_WRITTEN = 3


def draw(path: Path, title: str, table: StationTable, studies: Sequence[Study]) -> list[Study]:
    """The first model and, of the others, the best that there is room for. Returns those.

    The file's suffix, .png or .svg, chooses the format.
    """
    best = sorted(range(1, len(studies)), key=lambda at: studies[at].numbers.get("rmse", np.inf))
    drawn = [studies[at] for at in sorted([0, *best[: len(_STYLES) - 1]])]
    # A file's name is text, not a formula, even with dollar signs in it.
    with rc_context({"text.parse_math": False, "axes.grid": True, "grid.alpha": 0.3}):
        figure = Figure(figsize=(11, 5.6), layout="constrained")
        figure.suptitle(title)
        if table.has_radiation:
            left, right = figure.subplots(1, 2, width_ratios=(2, 3))
            if not _scatter_with_lines(left, drawn, table.panel.inputs):
                _one_to_one(left, table, drawn)
        else:
            right = figure.subplots()
        _by_month(right, table, drawn)
        figure.legend(
            *right.get_legend_handles_labels(),
            loc="outside lower center",
            ncols=2,
            fontsize="small",
            handlelength=3.5,
            frameon=False,
        )
        figure.savefig(path, dpi=150)
    return drawn


def _quantity(table: StationTable) -> str:
    return "clearness index" if month_table.in_kt(table) else "radiation (MJ/m²/day)"


def _only_predictor(model: Model) -> str | None:
    """The one term that KT is a curve of, if there is one."""
    terms = {term.removesuffix("_squared") for term in model.terms} - {"intercept", "cos_latitude"}
    return terms.pop() if len(terms) == 1 and model.response == "clearness" else None


def _scatter_with_lines(axes: Axes, studies: list[Study], inputs: Inputs) -> bool:
    """Against the first model's one predictor, with every model that has no other."""
    if (name := _only_predictor(studies[0].model)) is None:
        return False
    term = TERMS[name]
    x = term.compute(inputs)[0]
    order = np.argsort(x)
    axes.plot(x, inputs[v.CLEARNESS][0], **_MEASURED, linestyle="", markersize=3.5, alpha=0.7)
    for study, style in zip(studies, _STYLES, strict=False):
        if _only_predictor(study.model) == name:
            axes.plot(x[order], study.clearness[0][order], **style, markevery=[])
    axes.set(xlabel=_AXIS_LABELS.get(term.symbol, term.symbol), ylabel="Clearness index, KT = H/H0")
    return True


def _one_to_one(axes: Axes, table: StationTable, studies: list[Study]) -> None:
    rows = month_table.by_month(table, studies)
    measured = rows[v.CLEARNESS if month_table.in_kt(table) else v.RADIATION]
    for study, style in zip(studies, _STYLES, strict=False):
        dots: dict[str, Any] = style | {"linestyle": "", "markersize": 3.5, "alpha": 0.6}
        axes.plot(measured, rows[month_table.column(table, study)], **dots)
    ends = [measured.min(), measured.max()]
    axes.plot(ends, ends, color="black", linewidth=1)
    axes.set(xlabel=f"Measured {_quantity(table)}", ylabel=f"Estimated {_quantity(table)}")


def _by_month(axes: Axes, table: StationTable, studies: list[Study]) -> None:
    means = month_table.by_calendar_month(table, studies)
    if table.has_radiation:
        measured = means[v.CLEARNESS if month_table.in_kt(table) else v.RADIATION]
        axes.plot(measured, **_MEASURED, linewidth=2, zorder=3, label="Measured")
    for study, style in zip(studies, _STYLES, strict=False):
        axes.plot(means[month_table.column(table, study)], **style, label=_label(table, study))
    axes.set_xticks(range(12), means["month"])
    years, quantity = means["years"].max(), _quantity(table)
    axes.set(
        xlabel="Month" if years <= 1 else f"Month (means of up to {years} years)",
        ylabel=quantity[0].upper() + quantity[1:]
        if table.has_radiation
        else f"Estimated {quantity}",
    )


def _label(table: StationTable, study: Study) -> str:
    model, numbers, parts = study.model, study.numbers, []
    if len(model.terms) <= _MOST_TERMS_WRITTEN:
        equation = model.equation([f"{numbers[letter]:.4g}" for letter in model.letters])
        parts.append(equation.replace("+ -", "− "))
    if "r2" in numbers:
        parts.append(f"R² {numbers['r2']:.3f}")
    if "rmse" in numbers:
        parts.append(f"RMSE {numbers['rmse']:.3f}{' in KT' if table.only_clearness else ''}")
    return f"{model.name}: {', '.join(parts)}" if parts else model.name

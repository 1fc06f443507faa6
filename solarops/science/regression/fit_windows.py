"""One model fitted on many windows of months, with its in-sample statistics."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from functools import cache

import numpy as np
from numpy.typing import NDArray

from solarops import variables as v
from solarops.science import metrics
from solarops.science.arrays import Bools, Floats, Ints, ratio
from solarops.science.panel import Inputs
from solarops.science.regression import least_squares
from solarops.science.regression.models import Model
from solarops.science.regression.terms import term

# Fills the front of a window that has fewer months than room; it points at a row of zeros.
PADDING = -1

# Adaptive models. Ages are counted in usable months, from the newest of the window. The half-lives
# were chosen on unseen years of the stations of docs/methods.md, "Accuracy".
HALF_LIFE_MONTHS = 36
OFFSET_HALF_LIFE_MONTHS = 4
# Part of a recent run of residuals is weather that will pass, so only this share is carried on.
OFFSET_SHARE = 0.7

# Harmonics fitted on fewer calendar months swing wildly in the rest. A polar night may take three.
LEAST_CALENDAR_MONTHS = 9

# Months gathered at once: small enough to stay in the processor's cache.
_CHUNK_MONTHS = 20_000
# A sum of squares this small beside the values' own is rounding error: they are constant.
_CONSTANT_SHARE = 1e-24


@dataclass(frozen=True)
class Design:
    """A model's [X | y] and measurements for every station-month, flattened, then one zero row.

    Only the `usable` rows may be put in a window.
    """

    model: Model
    usable: Bools
    table: Floats
    truth: metrics.Truth
    # One bit, for the calendar month.
    calendar: NDArray[np.uint16]


def designs(models: Iterable[Model], inputs: Inputs) -> Iterator[Design]:
    """Models share most of their terms, and all of the truth, so those are computed once."""
    measured = ~np.isnan(inputs[v.CLEARNESS])
    truth = metrics.Truth(*(np.append(part, 0) for part in metrics.Truth.of(inputs, measured)))
    calendar = np.append(2 ** (np.nan_to_num(inputs["month"]) % 12), 0).astype(np.uint16)
    computed = cache(lambda name: term(name).compute(inputs))
    for model in models:
        columns = [*map(computed, model.terms), model.observed(inputs)]
        usable = ~np.isnan(sum(columns))
        if model.adaptive:
            usable &= inputs[v.EXTRATERRESTRIAL] > 0
        table = np.zeros((usable.size + 1, len(columns)))
        for at, column in enumerate(columns):
            table[:-1, at] = column.ravel()
        yield Design(model, usable, table, truth, calendar)


@dataclass(frozen=True)
class Fits:
    """Arrays over windows. All figures but `n` and `triangles` are NaN where `fitted` is False."""

    n: Ints
    fitted: Bools
    lacks_seasons: Bools
    solution: least_squares.Solution
    offset: Floats
    statistics: dict[str, Floats]
    triangles: Floats

    @property
    def coefficients(self) -> Floats:
        return np.where(self.fitted[:, None], self.solution.coefficients, np.nan)

    def columns(self, model: Model) -> dict[str, Floats]:
        """Every number of the fits, under the name that it is stored and listed by."""
        named = dict(self.statistics)
        for at, letter in enumerate(model.letters):
            named[letter] = self.solution.coefficients[:, at]
            named[f"{letter}_se"] = self.solution.standard_errors[:, at]
        if model.adaptive:
            named["recent_offset"] = self.offset
        return {name: np.where(self.fitted, values, np.nan) for name, values in named.items()}

    def reasons(self, min_months: int) -> np.ndarray:
        """Why each window has no fit; None where it has one."""
        reasons = np.full(len(self.n), None, object)
        for at in np.flatnonzero(~self.fitted):
            needed = max(min_months, self.triangles.shape[-1])
            reasons[at] = (
                f"too few months: {self.n[at]} of the {needed} needed"
                if self.n[at] < needed
                else f"too few seasons: under {LEAST_CALENDAR_MONTHS} of the 12 calendar months"
                if self.lacks_seasons[at]
                else "a predictor is constant or collinear"
            )
        return reasons


def fit_windows(
    design: Design, windows: Ints, min_months: int, blocks: Floats | None = None
) -> Fits:
    """Fit each window: (window, station, month) positions in the design, newest month last.

    A station's own fit has one station in each window. A pooled fit has many, and can reuse
    their `triangles` as `blocks`. R² = 1 − Σ residual² / Σ (y − mean y)², with the fit's weights.
    """
    count, stations, length = windows.shape
    age = np.tile(np.arange(length)[::-1], stations)
    flat = windows.reshape(count, stations * length)
    size = max(1, _CHUNK_MONTHS // flat.shape[1])
    chunks = [slice(start, start + size) for start in range(0, max(count, 1), size)]
    width = design.table.shape[1]
    if blocks is None:
        triangles = np.concatenate([_triangles(design, flat[at], age) for at in chunks])
    else:
        triangles = least_squares.triangulate(blocks.reshape(count, stations * width, width))
    n = (flat != PADDING).sum(-1)
    solution = least_squares.solve(triangles, n)
    coefficients = np.nan_to_num(solution.coefficients)
    parts = [_in_sample(design, flat[at], age, coefficients[at]) for at in chunks]
    statistics = {name: np.concatenate([part[name] for part in parts]) for name in parts[0]}
    del statistics["n"]
    offset = statistics.pop("offset")
    total = _total_sum_of_squares(design.model, triangles)
    statistics["r2"] = 1 - ratio(solution.residual_sum_of_squares, total)
    lacks_seasons = np.zeros(count, bool)
    if design.model.adaptive:
        seen = np.concatenate([np.bitwise_or.reduce(design.calendar[flat[at]], 1) for at in chunks])
        lacks_seasons = np.bitwise_count(seen) < LEAST_CALENDAR_MONTHS
    fitted = solution.independent & (n >= min_months) & ~lacks_seasons
    return Fits(n, fitted, lacks_seasons, solution, offset, statistics, triangles)


def _triangles(design: Design, windows: Ints, age: Ints) -> Floats:
    """An adaptive model weights a month by H0² · 2^(−age/half-life), so that errors in H count."""
    rows = design.table.take(windows, axis=0)
    if design.model.adaptive:
        recency = 0.5 ** (age / HALF_LIFE_MONTHS / 2)
        rows *= (design.truth.extraterrestrial.take(windows) * recency)[..., None]
    return least_squares.triangulate(rows)


def _in_sample(design: Design, windows: Ints, age: Ints, coefficients: Floats) -> dict[str, Floats]:
    """With offset = share · Σ w·residual / Σ w, in KT, where w = H0² · 2^(−age/half-life)."""
    rows = design.table.take(windows, axis=0)
    truth = metrics.Truth(*(part.take(windows) for part in design.truth))
    predicted = (rows[..., :-1] @ coefficients[..., None])[..., 0]
    offset = np.zeros(len(windows))
    if design.model.adaptive:
        weights = truth.extraterrestrial**2 * 0.5 ** (age / OFFSET_HALF_LIFE_MONTHS)
        residuals = np.vecdot(rows[..., -1] - predicted, weights)
        offset = OFFSET_SHARE * ratio(residuals, weights.sum(-1))
    clearness = design.model.clearness(predicted, truth.extraterrestrial + (1 - truth.present))
    return metrics.summarise(clearness, truth) | {"offset": offset}


def _total_sum_of_squares(model: Model, triangles: Floats) -> Floats:
    """About the weighted mean; about zero for a model without an intercept, as is usual."""
    response = triangles[..., -1]
    about_zero = np.vecdot(response, response)
    if "intercept" not in model.terms:
        return about_zero
    ones = triangles[..., model.terms.index("intercept")]
    mean = ratio(np.vecdot(response, ones), np.vecdot(ones, ones))
    centred = response - mean[:, None] * ones
    about_mean = np.vecdot(centred, centred)
    return np.where(about_mean > _CONSTANT_SHARE * about_zero, about_mean, 0)

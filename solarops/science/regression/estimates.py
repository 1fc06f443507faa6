"""The best estimate for each station and month, chosen on the record before that month."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Literal

import numpy as np

from solarops import variables as v
from solarops.science.arrays import Bools, Columns, Floats, Ints, ratio
from solarops.science.panel import POLAR_NIGHT_MJ_M2_DAY, Panel
from solarops.science.regression import borrowing
from solarops.science.regression.least_squares import t_critical
from solarops.science.regression.models import FAO56, Model
from solarops.science.regression.monthly_refits import Prediction

# The share of true values that an interval is to hold.
CONFIDENCE = 0.90
# The next four lines were chosen on the stations of docs/methods.md, "Accuracy".
# A record counts once it has seen every season, and forgets with this half-life.
MIN_RECORD_MONTHS = 12
RECORD_HALF_LIFE_MONTHS = 48
# Errors grow with H0, but less than in proportion: winter's KT is the harder to estimate.
_SPREAD_EXPONENT = 0.75
# The record is of estimates one month ahead. As a fit ages its variance grows towards this factor.
_AGED_VARIANCE, _AGEING_MONTHS = 1.6, 12
# A product drifts and steps by itself, so a calibration of one ages further.
_AGED_PRODUCT_VARIANCE = 2.5
# With no record at all: about the spread in KT of published coefficients used away from home.
_UNKNOWN_SPREAD_KT = 0.06
# Ranks a candidate without a record behind any variance that a record could have.
_WITHOUT_RECORD = 1e6
_RECORD_FIGURES = 4


@dataclass(frozen=True)
class Candidate:
    model: Model
    basis: Literal["station", "pooled", "fixed"]
    prediction: Prediction
    # What its record is made from: for a pooled fit, the estimates with each station left out.
    judged: Floats
    # The months that may enter its record, and those in which one of its inputs is known to be bad.
    believed: Bools
    blind: Bools


def new_record(candidates: int, stations: int) -> Floats:
    """Months scored; fading sums of weights and of squared errors; the last month scored.

    Then follow the figures of `borrowing`.
    """
    return np.zeros((_RECORD_FIGURES + borrowing.RECORD_FIGURES, candidates, stations))


def choose(
    candidates: list[Candidate],
    panel: Panel,
    record: Floats,
    keep: set[int],
    unlearnt_steps: Mapping[str, Floats],
) -> tuple[Columns, dict[int, Floats]]:
    """The estimates, and the record as it stood after each month in `keep`.

    The interval is estimate ± t·σ·H0^0.75 in MJ/m²/day, where σ² is the record's fading mean of
    (error / H0^0.75)², times 1.6 − 0.6·2^(−age/12) for a fit that was last scored `age` months
    ago (2.5 − 1.5·2^(−age/12) with a product), and t is Student's for the record's weight. Where
    neighbours help, σ² is less by what they have explained. Where a product has stepped, the
    square of what that may do to the estimate is added, so that other candidates come first.
    """
    inputs, months = panel.inputs, panel.months
    top = inputs[v.EXTRATERRESTRIAL]
    scale = top**_SPREAD_EXPONENT
    clearness = np.array([one.prediction.clearness for one in candidates])
    errors = (np.array([one.judged for one in candidates]) - inputs[v.CLEARNESS]) * top
    errors = np.where([one.believed for one in candidates], ratio(errors, scale), np.nan)
    pooled = np.array([one.basis == "pooled" for one in candidates])
    own = np.array([one.basis == "station" for one in candidates])
    adaptive = np.array([one.model.adaptive for one in candidates])
    history, kept = _records(errors**2, pooled, months, record[:_RECORD_FIGURES], keep)
    borrowed = borrowing.borrow(panel, errors, pooled, adaptive, record[_RECORD_FIGURES:], keep)
    kept = {month: np.concatenate([kept[month], borrowed.records[month]]) for month in kept}
    count, weight, squares, last_scored = history

    known = count >= MIN_RECORD_MONTHS
    variance = ratio(squares, weight) * borrowed.variance_left
    stepped = np.zeros(clearness.shape)
    for at, one in enumerate(candidates):
        for name in one.model.products:
            # What the step has added to the product, or taken from it.
            moved = panel.references[name] * np.expm1(-unlearnt_steps[name])
            stepped[at] += ratio(moved / len(one.model.products), scale) ** 2
    rank = np.where(known, variance + stepped, _preference(candidates)[:, None, None])
    rank[np.isnan(clearness) | [one.blind for one in candidates]] = np.inf
    # A pooled fit's record is the region's, so it yields to fits that have the station's own.
    rank[pooled] = np.where((rank[own] < _WITHOUT_RECORD).any(0), np.inf, rank[pooled])
    best = rank.argmin(0)

    def of_best(values: np.ndarray) -> np.ndarray:
        return np.take_along_axis(values, best[None], 0)[0]

    estimate = np.clip(of_best(clearness) * top - of_best(borrowed.error) * scale, 0, top)
    fit_month = of_best(np.array([one.prediction.fit_month for one in candidates]))
    age = np.where(pooled[best], 0, np.maximum(months - 1 - of_best(last_scored), 0))
    of_products = np.array([bool(one.model.products) for one in candidates])
    aged = np.where(of_products[best], _AGED_PRODUCT_VARIANCE, _AGED_VARIANCE)
    ageing = aged - (aged - 1) * 0.5 ** (age / _AGEING_MONTHS)
    spread = np.where(
        of_best(known), np.sqrt(of_best(variance) * ageing) * scale, _UNKNOWN_SPREAD_KT * top
    )
    spread = np.hypot(spread, np.sqrt(of_best(stepped)) * scale)
    freedom = np.maximum(np.round(of_best(weight)), MIN_RECORD_MONTHS - 1)
    margin = t_critical(freedom, CONFIDENCE) * spread

    reported = ~np.isnan(np.fmax.reduce([inputs[name] for name in v.VARIABLES]))
    for values in panel.references.values():
        reported |= ~np.isnan(values)
    dark = reported & (top < POLAR_NIGHT_MJ_M2_DAY)
    # All that is known of a polar night is that its radiation lies between 0 and a tiny H0.
    estimate, margin = np.where(dark, top / 2, estimate), np.where(dark, top / 2, margin)
    lenders = _lenders(panel, borrowed, errors, best)
    lenders[dark] = None
    best = np.where(dark, len(candidates), best)
    found = dark | np.isfinite(rank.min(0))
    stations, positions = np.nonzero(found)
    columns = {
        "station": stations,
        "month": months[positions],
        "model": np.array([*(one.model.name for one in candidates), "polar-night"], object)[
            best[found]
        ],
        "basis": np.array([*(one.basis for one in candidates), "fixed"], object)[best[found]],
        "fit_month": np.where(dark, np.nan, fit_month)[found],
        "estimate_mj_m2_day": estimate[found],
        "low_mj_m2_day": np.maximum(estimate - margin, 0)[found],
        "high_mj_m2_day": np.minimum(estimate + margin, top)[found],
        "neighbours": lenders[found],
    }
    return columns, kept


def limits_without_record(estimate: Floats, top: Floats) -> tuple[Floats, Floats]:
    """estimate ± t·0.06·H0 in MJ/m²/day, within 0 to H0: as `choose` gives an untried model."""
    margin = t_critical(MIN_RECORD_MONTHS - 1, CONFIDENCE) * _UNKNOWN_SPREAD_KT * top
    margin = np.where(top < POLAR_NIGHT_MJ_M2_DAY, top / 2, margin)
    return np.maximum(estimate - margin, 0), np.minimum(estimate + margin, top)


def _lenders(panel: Panel, borrowed: borrowing.Borrowed, errors: Floats, best: Ints) -> np.ndarray:
    """By station and month: the ids of the neighbours in its estimate, nearest first, or None."""
    names = np.full(best.shape, None, object)
    stations, positions = np.nonzero(
        np.take_along_axis(borrowed.variance_left, best[None], 0)[0] < 1
    )
    asked = borrowed.asked[stations, positions]
    absent = np.isnan(errors[best[stations, positions, None], asked, positions[:, None]])
    groups, which = np.unique(np.where(absent, -1, asked), axis=0, return_inverse=True)
    joined = [", ".join(panel.station_ids[row] for row in group if row >= 0) for group in groups]
    names[stations, positions] = np.array(joined, object)[which]
    return names


def _preference(candidates: list[Candidate]) -> Floats:
    """Without a record: the station's own fits, then pooled ones, then FAO-56, then a product."""
    tiers = [
        np.inf
        if one.basis == "fixed" and one.model != FAO56 and not one.model.products
        else {"station": 1, "pooled": 2, "fixed": 3}[one.basis]
        for one in candidates
    ]
    return _WITHOUT_RECORD * np.array(tiers) + np.arange(len(candidates))


def _records(
    squared: Floats, pooled: Bools, months: Ints, record: Floats, keep: set[int]
) -> tuple[Floats, dict[int, Floats]]:
    """Each candidate's record at each station as it stood before each month."""
    scored = ~np.isnan(squared)
    squared = np.nan_to_num(squared)
    # A pooled fit has one record for the whole region: the mean over the stations left out.
    region_mean = squared[pooled].sum(1) / np.maximum(scored[pooled].sum(1), 1)
    squared[pooled], scored[pooled] = region_mean[:, None], scored[pooled].any(1, keepdims=True)
    fading = np.where(scored, 0.5 ** (1 / RECORD_HALF_LIFE_MONTHS), 1)
    history, kept = np.empty((*record.shape, len(months))), {}
    for at, month in enumerate(months.tolist()):
        history[..., at] = record
        count, weight, squares, last_scored = record
        now, fade = scored[..., at], fading[..., at]
        record = np.array(
            [
                count + now,
                weight * fade + now,
                squares * fade + squared[..., at],
                np.where(now, month, last_scored),
            ]
        )
        if month in keep:
            kept[month] = record
    return history, kept

"""The monitor's own fits, renewed each January from trusted months at least a year old.

Their shape follows the last ten years. Their level is learnt from the first ten years after a
start or a restart and is then carried from fit to fit, so that a slow drift cannot drag it along.
"""

from dataclasses import dataclass, fields
from typing import Any, Self

import numpy as np
from numpy.typing import NDArray

from solarops.science.arrays import Bools, Floats, Ints
from solarops.science.drift.baseline import cycles, neighbours, noise, predictors, robust
from solarops.science.drift.baseline.predictors import Readings
from solarops.science.panel import Panel

# Each season twice. With a fit every January, the tests begin by the 36th month.
LEAST_MONTHS = 24
# A fault of the last year may not have been found yet.
LAG_MONTHS = 12
SPAN_MONTHS = 120 + LAG_MONTHS
# The fewest stations whose median can outvote one of them.
LEAST_NETWORK = 3
# A whole region does brighten and dim by this much from year to year.
_LEAST_NETWORK_WANDER = 0.02**2
# Student-t weights, (ν + 1)/(ν·σ² + e²) with ν = 5: a month 3 σ off counts about a third as much.
# The factor is (ν + 1)/ν, rounded up.
_T_FREEDOM, _T_PRECISION = 5, 1.25
# A level that could be anything, and the old one as a mended or new sensor reads it.
FREE_LEVEL_SD, MENDED_LEVEL_SD = 0.1, 0.03
# The robust fit shrugs off this many bad months.
_HARMLESS_MONTHS = 3
# The noise is known for a station's error on its own, and net of its neighbours' share.
ALONE, NET = 0, 1


@dataclass
class Baseline:
    """Arrays by station; most have the view as their second axis."""

    first_judged: Ints  # 0 until a view has been fitted
    fitted_months: Ints
    coefficients: Floats
    climate: Floats
    weather_variance: Floats
    level_from: Ints
    level_months: Ints
    # One standard deviation of the level while it is being learnt.
    young_level_sd: Floats
    usual_brightness: Floats
    scale: Floats
    neighbour_rows: Ints
    neighbour_weights: Floats
    sharing: Floats  # how much of the neighbours' error the station has too
    neighbours_level: Floats
    noise_coefficients: Floats
    wander: Floats
    # Scatter accepted as the new normal, until there are enough months to fit the noise afresh.
    noise_from: Ints
    added_variance: Floats

    @classmethod
    def blank(cls, stations: int) -> Self:
        views = (stations, 2)
        weather = (*views, predictors.WEATHER_TERMS)
        return cls(
            first_judged=np.zeros(views, np.int64),
            fitted_months=np.zeros(views, np.int64),
            coefficients=np.zeros((*views, predictors.TERMS)),
            climate=np.full((*weather, predictors.SEASON_TERMS), np.nan),
            weather_variance=np.zeros(weather),
            level_from=np.zeros(stations, np.int64),
            level_months=np.zeros(views, np.int64),
            young_level_sd=np.full(stations, FREE_LEVEL_SD),
            usual_brightness=np.zeros(views),
            scale=np.ones(views),
            neighbour_rows=np.full((*views, neighbours.COUNT), -1),
            neighbour_weights=np.zeros((*views, neighbours.COUNT)),
            sharing=np.zeros(views),
            neighbours_level=np.zeros(views),
            noise_coefficients=np.zeros((*views, 2, noise.VARIANCE_TERMS)),
            wander=np.zeros((*views, 2)),
            noise_from=np.zeros(stations, np.int64),
            added_variance=np.zeros(views),
        )

    def arrays(self) -> dict[str, NDArray[Any]]:
        return {field.name: getattr(self, field.name) for field in fields(self)}

    def forget(self, row: int) -> None:
        for name, blank in self.blank(1).arrays().items():
            getattr(self, name)[row] = blank[0]

    def has_seen(self, row: int, month: int, unsuspected_until: int) -> bool:
        """Whether a fit made by then took in more than the first few months from `month` on."""
        first_fit = self.first_judged[row].max()
        newest = max(unsuspected_until // 12 * 12 - LAG_MONTHS, min(first_fit, unsuspected_until))
        return bool(first_fit) and newest - month > _HARMLESS_MONTHS


@dataclass
class NetworkBaseline:
    """The noise of the region's median error."""

    noise_coefficients: list[float] | None = None
    wander: float = 0.0
    months: int = 0
    level_from: int = 0


def network_median(errors: Floats) -> Floats:
    """Each month's median over the stations, of the sharpest view that each has."""
    best = np.where(np.isnan(errors[:, 0]), errors[:, 1], errors[:, 0]).T
    return np.where(
        np.count_nonzero(~np.isnan(best), -1) >= LEAST_NETWORK, robust.median(best), np.nan
    )


def refit(
    baseline: Baseline,
    network: NetworkBaseline,
    panel: Panel,
    past: Readings,
    trusted: Bools,
    era: Ints,
) -> None:
    """Renew both baselines from the months up to December.

    `era` counts the restarts that followed each month: earlier eras get levels of their own.
    """
    january = int(past.months[-1]) + 1
    usable = ~np.isnan(past.log_clearness) & trusted[:, None]
    current = usable & (era == 0)[:, None]
    young = current & (current.cumsum(-1) <= LEAST_MONTHS)
    used = usable & (past.months < january - LAG_MONTHS) | young
    current &= used
    count = used.sum(-1)
    # After a long gap the old fit is better than one on the few months since.
    due = count >= np.clip(baseline.fitted_months, LEAST_MONTHS, 60)
    if not due.any():
        return

    def renew(array: NDArray[Any], values: NDArray[Any] | int, where: Bools = due) -> None:
        array[where] = np.broadcast_to(values, array.shape)[where]

    new = baseline.first_judged == 0
    starting = due.any(1) & new.all(1)
    first_used = past.months[current.any(1).argmax(-1)]
    renew(baseline.level_from, np.maximum(baseline.level_from, first_used), starting)
    learning = (baseline.level_from >= past.months[0])[:, None]
    learning = learning | (baseline.level_months < LEAST_MONTHS)
    learning = due & (new | learning & (current.sum(-1) >= np.maximum(baseline.level_months, 1)))

    climate = np.repeat(_seasonal_cycle(past, used.any(1))[:, None], 2, 1)
    anomalies = predictors.anomalies(past, climate)
    terms = predictors.design(past, anomalies)
    coefficients, errors = _regression(terms, past.log_clearness, used, era)
    expected = (coefficients[..., None, :] @ terms)[..., 0, :]
    old_terms = predictors.design(past, predictors.anomalies(past, baseline.climate))
    old_expected = (baseline.coefficients[..., None, :] @ old_terms)[..., 0, :]
    carried = np.where(learning, 0, robust.mean(old_expected - expected, used))
    coefficients[..., 0] += carried
    usual = robust.mean(expected, used)
    renew(baseline.first_judged, january, due & new)
    renew(baseline.fitted_months, count)
    renew(baseline.coefficients, coefficients)
    renew(baseline.climate, climate)
    renew(baseline.weather_variance, robust.mean(anomalies**2, used[:, :, None]))
    renew(baseline.level_months, current.sum(-1), learning)
    renew(baseline.usual_brightness, usual + carried)

    errors[~due] = np.nan
    scale = robust.spread(errors, noise.LEAST_SD)
    rows, _ = neighbours.nearest(panel, due)
    weights = neighbours.weigh(errors, scale, rows)
    agreed, known = neighbours.consensus(errors, scale, rows, weights)
    sharing = _sharing(errors, agreed * known, scale)
    renew(baseline.scale, scale)
    renew(baseline.neighbour_rows, rows)
    renew(baseline.neighbour_weights, weights)
    renew(baseline.sharing, sharing)
    # Neighbours whose level is older may stand off zero; a new level is learnt against that.
    standing = np.vecdot(carried[rows, np.arange(2)[:, None]], weights)
    renew(baseline.neighbours_level, standing + robust.mean(agreed, current * known), learning)

    recent = used & (past.months >= baseline.noise_from[:, None, None])
    both = np.stack([errors, errors - sharing[..., None] * agreed * known], 2)
    shape = noise.variance_terms(past.season, (expected - usual[..., None])[:, :, None])
    noise_coefficients, wander = noise.fit(np.where(recent[:, :, None], both, np.nan), shape)
    enough = due & (new | (recent.sum(-1) >= LEAST_MONTHS))
    renew(baseline.noise_coefficients, noise_coefficients, enough)
    renew(baseline.wander, wander, enough)
    renew(baseline.added_variance, 0, enough)
    _refit_network(network, network_median(errors), past.season)


def _refit_network(network: NetworkBaseline, median: Floats, season: Floats) -> None:
    months = int(np.count_nonzero(~np.isnan(median)))
    if months >= LEAST_MONTHS:
        coefficients, wander = noise.fit(
            median, noise.variance_terms(season, np.zeros_like(median))
        )
        network.noise_coefficients = coefficients.tolist()
        network.wander, network.months = max(float(wander), _LEAST_NETWORK_WANDER), months


def _seasonal_cycle(past: Readings, used: Bools) -> Floats:
    """Harmonics of each weather variable; NaN for one with too short a record to use."""
    present = ~np.isnan(past.weather) & used[:, None]
    pairs = (past.season[:, :, None] * past.season[:, None]).reshape(len(past.months), -1)
    terms = predictors.SEASON_TERMS
    gram = (present @ pairs).reshape(*present.shape[:2], terms, terms)
    moments = np.where(present, past.weather, 0) @ past.season
    cycle = np.linalg.solve(gram + cycles.PENALTY, moments[..., None])[..., 0]
    return np.where(present.sum(-1, keepdims=True) >= cycles.KNOWN_MONTHS, cycle, np.nan)


def _regression(terms: Floats, target: Floats, used: Bools, era: Ints) -> tuple[Floats, Floats]:
    """Robust ridge regression. Its errors are leave-one-out, and so as large as new ones."""
    earlier = era[:, None, None] == np.arange(1, era.max() + 1)[:, None]
    terms = np.concatenate([terms, np.repeat(earlier, 2, 1)], 2)
    padding = ((0, 0), (0, earlier.shape[2]))
    prior = np.pad(predictors.PRIOR_MEAN, padding)
    firmness = np.pad(predictors.PRIOR_SD, padding, constant_values=10.0) ** -2
    penalty = firmness[..., None] * np.eye(terms.shape[2])

    remainder = np.where(used, target - (prior[:, None] @ terms)[..., 0, :], np.nan)
    residuals = remainder - robust.median(remainder)[..., None]
    for _ in range(3):
        scale = robust.spread(residuals, noise.LEAST_SD)[..., None]
        weights = robust.filled(_T_PRECISION / (scale**2 + residuals**2 / _T_FREEDOM))
        weighted = terms * weights[:, :, None]
        gram = weighted @ terms.swapaxes(-1, -2) + penalty
        change = np.linalg.solve(gram, weighted @ robust.filled(remainder)[..., None])[..., 0]
        residuals = remainder - (change[..., None, :] @ terms)[..., 0, :]
    leverage = np.einsum("svkt,svkt->svt", np.linalg.inv(gram) @ terms, weighted)
    return (prior + change)[..., : predictors.TERMS], -residuals / np.maximum(1 - leverage, 0.4)


def _sharing(errors: Floats, shared: Floats, scale: Floats) -> Floats:
    """The slope of the station's error on its neighbours', drawn towards one half."""
    reach = 3 * scale[..., None]
    own = np.clip(robust.filled(errors), -reach, reach)
    other = np.clip(shared, -reach, reach) * ~np.isnan(errors)
    firmness = 4 * scale**2
    slope = (np.vecdot(own, other) + 0.5 * firmness) / (np.vecdot(other, other) + firmness)
    return np.clip(slope, 0, 1)

"""The likeliest accounts of each station's record, carried from month to month.

Each month every account is continued by every event, the continuations are weighed by how well
they foretold the month, those that end alike are merged, and the best are kept. This is a
switching Kalman filter with a beam search. Arrays are by station, then account.
"""

from dataclasses import dataclass, fields
from typing import Any, Self

import numpy as np
from numpy.typing import NDArray

from solarops.science.arrays import Bools, Floats, Ints
from solarops.science.drift.baseline.noise import PERSISTENCE
from solarops.science.drift.detect.level import conditions as c
from solarops.science.drift.detect.level.conditions import Codes, Condition
from solarops.science.drift.detect.level.witnesses import (
    PRIOR_MEAN,
    PRIOR_SD,
    RADIATION,
    SUNSHINE,
    WANDERS,
    Testimony,
    U,
    Unknown,
)

# Room for each kind of fault at a few ages and levels. Time and checkpoints grow with it.
KEPT = 16
IMPOSSIBLE = -1e6
# Errors follow Student's t with these degrees of freedom: odd months are common.
_FREEDOM = 7
# Each equation's monthly noise until the station has shown its own, and the least that is believed.
USUAL_NOISE_SD, _LEAST_NOISE_SD = np.array([0.08, 0.055, 0.028]), np.array([0.03, 0.02, 0.014])
# The usual noise counts for this many months; the station's own is a mean of about that many.
_USUAL_NOISE_MONTHS, _NOISE_MEMORY_MONTHS = 10, 60
_MOST_SQUARED_SCORE = 9.0
# The slow wander's spread, as a share of the monthly noise.
WANDER_SHARE = 0.6
# Accounts merge if their last change lies in one of these spans of age, and their levels are close.
_AGE_SPANS, _LEVEL_STEP = np.array([1, 2, 4, 9, 20]), 0.05
# After a long gap anything may have happened, but not more surely than after this many months.
_MOST_GAP_MONTHS = 30
# An account this far behind the best, in ln odds, is dropped.
_NEGLIGIBLE = -200.0

# The lower triangle of a symmetric 3 by 3 matrix.
_ROW, _COLUMN = np.tril_indices(3)
_HALF_MENDED = c.EVENTS.index(c.HALF_MENDED)
_JUMPING = np.count_nonzero(c.JUMPS, 1) > 0
_LASTING = (c.BEGINS | _JUMPING)[:, None, None]
_LOG_CHANCES = np.where(c.CHANCES > 0, np.log(np.maximum(c.CHANCES, 1e-300)), IMPOSSIBLE)
_REDRAWN, _WAY = np.unique(c.REDRAWN, return_inverse=True)
_LASTS = np.arange(len(Unknown)) >= _REDRAWN[:, None]
_DRAWS_UNREST = np.array([c.BEGINS, c.REDRAWN > U.RECORDER])
_FIRST_UNREST = c.unrest(c.DRAWN_MEAN)
_SPANS, _LEVELS = len(_AGE_SPANS) + 1, 4
_SORTS = len(c.EVENTS) + 2 * len(Condition) * _SPANS
# Rare faults that take months to show would be crowded out by sound accounts that differ in
# nothing that matters. They keep their places as if they were this many times likelier.
_SLOW_TO_SHOW = {
    Condition.DECAY: 3.0,
    Condition.SEASONAL: 30.0,
    Condition.ERRATIC: 10.0,
    Condition.OFFSET: 3.0,
}
_FAVOUR = np.tile(
    [
        _SLOW_TO_SHOW.get(one, 1.0)
        for one in (*c.NEW_CONDITION, *np.repeat(list(Condition), 2 * _SPANS))
    ],
    2 * _LEVELS + 1,
)


@dataclass
class Accounts:
    # ln of prior times likelihood, and of how plausible the account's sound level is.
    log_weight: Floats
    log_plausibility: Floats
    unknowns: Floats
    covariance: Floats
    changed_month: Ints
    # It is at a level that a person has vouched for, which therefore needs no plausibility.
    vouched_for: Bools
    # A `Condition` and its `Mark`s for each month; of a month without radiation, the condition.
    story: Codes
    # These are by station alone.
    noise_sd: Floats
    months_judged: Ints
    last_month: Ints

    @classmethod
    def blank(cls, stations: int, months: int) -> Self:
        shape = (stations, KEPT)
        log_weight = np.full(shape, IMPOSSIBLE)
        log_weight[:, 0] = 0
        return cls(
            log_weight,
            np.zeros(shape),
            np.tile(PRIOR_MEAN, (*shape, 1)),
            np.tile(np.diag(PRIOR_SD**2), (*shape, 1, 1)),
            np.zeros(shape, np.int64),
            np.zeros(shape, bool),
            np.zeros((*shape, months), np.uint8),
            np.tile(USUAL_NOISE_SD, (stations, 1)),
            np.zeros(stations, np.int64),
            np.zeros(stations, np.int64),
        )

    def arrays(self) -> dict[str, NDArray[Any]]:
        return {field.name: getattr(self, field.name) for field in fields(self)}

    def of(self, rows: Ints) -> "Accounts":
        """To be changed and `put` back. With every row it is no copy, which saves much time."""
        if len(rows) == len(self.last_month):
            return self
        return Accounts(**{name: values[rows] for name, values in self.arrays().items()})

    def put(self, rows: Ints, part: "Accounts") -> None:
        for name, values in () if part is self else part.arrays().items():
            getattr(self, name)[rows] = values

    @property
    def probability(self) -> Floats:
        total = self.log_weight + self.log_plausibility
        odds = np.exp(total - total.max(1, keepdims=True))
        return odds / odds.sum(1, keepdims=True)

    def condition(self, position: int) -> Codes:
        return np.bitwise_and(self.story[..., position], c.CONDITION_BITS)


def noise_variances(said: Testimony, noise_sd: Floats) -> Floats:
    """Of each equation. Without sunshine, radiation has the weather's noise as well as its own."""
    variance = noise_sd**2 * said.noisiness
    variance[..., SUNSHINE] += said.unwitnessed
    variance[..., RADIATION] += variance[..., SUNSHINE] * ~said.present[..., SUNSHINE]
    return variance


def grow_older(accounts: Accounts, months: Ints, condition: Codes) -> None:
    """The Kalman filter's time step, over the `months` since each station was last judged."""
    unknowns, covariance, steps = accounts.unknowns, accounts.covariance, months[:, None]
    decaying = np.minimum(steps, _MOST_GAP_MONTHS)
    unknowns[..., U.GAIN] += decaying * unknowns[..., U.GAIN_A_MONTH]
    covariance[..., U.GAIN, :] += decaying[..., None] * covariance[..., U.GAIN_A_MONTH, :]
    covariance[..., U.GAIN] += decaying[..., None] * covariance[..., U.GAIN_A_MONTH]
    covariance[..., U.GAIN, U.GAIN] += steps * c.GAIN_STRAY_SD[condition] ** 2
    for level in (U.LEVEL, U.WEATHER_LEVEL, U.RANGE_LEVEL):
        covariance[..., level, level] += steps * c.LEVEL_STRAY_SD**2
    kept = PERSISTENCE**steps
    for wander, equation in zip(WANDERS, (RADIATION, SUNSHINE), strict=True):
        unknowns[..., wander] *= kept
        covariance[..., wander, :] *= kept[..., None]
        covariance[..., wander] *= kept[..., None]
        spread = WANDER_SHARE * accounts.noise_sd[:, equation, None]
        covariance[..., wander, wander] += spread**2 * (1 - kept**2)


def log_chances(accounts: Accounts, gap: Ints, condition: Codes) -> Floats:
    """Of each event, by event, station and account."""
    situation = (1 + (condition != Condition.SOUND)) * (accounts.months_judged > 0)[:, None]
    months = np.log(np.clip(gap, 1, _MOST_GAP_MONTHS))
    chances = _LOG_CHANCES[:, situation] + _LASTING * months[:, None]
    has_both = np.abs(accounts.unknowns[..., U.RECORDER]) > c.LEAST_FAULT
    chances[_HALF_MENDED, ~has_both | (condition == Condition.RECORDER)] = IMPOSSIBLE
    return chances


def project(accounts: Accounts, terms: Floats) -> tuple[Floats, Floats]:
    """Means and covariances of sums of the unknowns, whose factors are each station's `terms`.

    The sums come first in the results, then station and account: NumPy is quick along the last.
    """
    stations, kept, size = accounts.unknowns.shape
    across = np.ascontiguousarray(terms.swapaxes(1, 2))
    spread = accounts.covariance.reshape(stations, -1, size) @ across
    covariance = terms[:, None] @ spread.reshape(stations, kept, size, -1)
    means = (accounts.unknowns @ across).transpose(2, 0, 1)
    return means.copy(), covariance.transpose(2, 3, 0, 1).copy()


def hear(
    accounts: Accounts, said: Testimony, terms: Floats, chances: Floats, month: int, position: int
) -> None:
    """Continue the accounts by one month, the one at `position` of their stories."""
    terms = terms * said.present[..., None]
    condition = c.conditions_after(accounts.condition(position))
    scores, root = _whiten(*_surprises(accounts, said, terms, condition))
    tails = (1 + scores**2 / _FREEDOM).prod(0) ** ((_FREEDOM + 1) / 2)
    log_weight = accounts.log_weight + chances - np.log(root[0] * root[2] * root[5] * tails)
    # A level that is left behind still had to be plausible while it lasted.
    log_weight[c.EVENTS.index(c.MOVED)] += accounts.log_plausibility
    changed = np.where(_LASTING, month, accounts.changed_month)
    event, parent, merged = _select(accounts, log_weight, condition, month - changed)

    station = np.arange(len(terms))[:, None]
    child = event, station, parent
    for name in ("unknowns", "covariance", "story", "log_plausibility", "vouched_for"):
        setattr(accounts, name, getattr(accounts, name)[station, parent])
    accounts.log_weight = np.maximum(merged - merged.max(1, keepdims=True), IMPOSSIBLE)
    accounts.changed_month = changed[child]
    accounts.story[..., position] = condition[child] | c.MARKS[event]
    accounts.vouched_for &= event != c.EVENTS.index(c.LEFT)
    _undergo(accounts, event)
    scores = scores[:, event, station, parent]
    _update(accounts, terms, scores, root[:, event, station, parent])
    _learn_noise(accounts, said, scores, (event == 0) & (condition[child] <= Condition.DECAY))
    accounts.months_judged = accounts.months_judged + 1
    accounts.last_month = np.full(len(terms), month)


def _surprises(
    accounts: Accounts, said: Testimony, terms: Floats, condition: Codes
) -> tuple[Floats, Floats]:
    """The three equations' errors, and their covariances in the order of `_ROW` and `_COLUMN`.

    Each is by event, station and account.
    """
    # Every way at once: with the condition going on, and with some of its unknowns drawn anew.
    ways = (terms[:, None] * _LASTS[:, None]).reshape(len(terms), -1, len(Unknown))
    foretold, known = project(accounts, ways)
    way, by_equation = 3 * _WAY, terms.transpose(1, 2, 0)
    drawn_mean = (said.left_sides * said.present).T[:, None] - c.DRAWN_MEAN @ by_equation
    surprise = drawn_mean[..., None] - foretold[np.arange(3)[:, None] + way]

    present, sunny = said.present.T[:, None], said.present[:, SUNSHINE]
    blunders = c.BLUNDERS.T[..., None] * present
    # Where two equations are added up, so are their blunders.
    blunders[RADIATION] += c.BLUNDERS[:, SUNSHINE, None] * ~sunny
    jumps = c.JUMPS @ by_equation
    added = c.DRAWN_SD**2 @ (by_equation[_ROW] * by_equation[_COLUMN])
    added += jumps[_ROW] * jumps[_COLUMN] + blunders[_ROW] * blunders[_COLUMN]
    added[_ROW == _COLUMN] += np.where(
        present, noise_variances(said, accounts.noise_sd).T[:, None], 1
    )
    variance = known[_ROW[:, None] + way, _COLUMN[:, None] + way] + added[..., None]

    pyranometer, recorder = np.where(
        _DRAWS_UNREST[..., None, None],
        _FIRST_UNREST[..., None, None],
        c.unrest(accounts.unknowns)[:, None],
    )
    recorder *= sunny[:, None]
    variance[2] += recorder
    variance[4] -= recorder
    variance[5] += recorder + pyranometer + (c.ADDED_NOISE_SD**2).take(condition)
    return surprise, variance


def _whiten(surprise: Floats, variance: Floats) -> tuple[Floats, Floats]:
    """Scores L⁻¹·surprise, and L, where L·Lᵀ is the `variance`; both in place.

    Cholesky's method is written out, since LAPACK spends its time on the call at this size.
    """
    first, below, second, corner, beside, third = variance
    np.sqrt(first, first)
    below /= first
    corner /= first
    np.sqrt(second - below**2, second)
    beside[...] = (beside - corner * below) / second
    np.sqrt(third - corner**2 - beside**2, third)
    _solve(variance, surprise)
    return surprise, variance


def _solve(root: Floats, vectors: Floats) -> None:
    """Replace the `vectors` by L⁻¹·vectors."""
    first, below, second, corner, beside, third = root
    vectors[0] /= first
    vectors[1] = (vectors[1] - below * vectors[0]) / second
    vectors[2] = (vectors[2] - corner * vectors[0] - beside * vectors[1]) / third


def _select(
    accounts: Accounts, log_weight: Floats, condition: Codes, age: Ints
) -> tuple[Ints, Ints, Floats]:
    """The events and accounts to go on with, and the weight of all that each pair stands for."""
    station = np.arange(log_weight.shape[1])[:, None]
    level = accounts.unknowns[..., U.LEVEL] + accounts.unknowns[..., U.WEATHER_LEVEL]
    best = (accounts.log_weight + accounts.log_plausibility).argmax(1)[:, None]
    apart = np.rint((level - level[station, best]) / _LEVEL_STEP).clip(-_LEVELS, _LEVELS) + _LEVELS
    # A change of this month is known by its event; an older one by its condition, side and age.
    reads_high = (accounts.unknowns[..., U.GAIN] > 0) & (condition[0] == Condition.OFFSET)
    span = _AGE_SPANS.searchsorted(age[0], "right")
    sort = len(c.EVENTS) + (2 * condition[0] + reads_high) * _SPANS + span
    sort = np.where(c.BEGINS[:, None, None], np.arange(len(c.EVENTS))[:, None, None], sort)
    # A jump leaves the condition as it was, and makes it young again.
    sort[_JUMPING & ~c.BEGINS] -= span
    kinds = (2 * _LEVELS + 1) * _SORTS
    alike = (sort + (apart.astype(int) * _SORTS + kinds * station)).ravel()

    total = log_weight + accounts.log_plausibility
    behind = total - total.max((0, 2))[:, None]
    odds = np.exp(np.maximum(behind, _NEGLIGIBLE)).ravel()
    together = np.bincount(alike, odds, kinds * len(station))
    most = np.zeros(len(together))
    np.maximum.at(most, alike, odds)
    leads = np.flatnonzero(odds == most[alike])
    leader = np.zeros(len(together), np.int64)
    leader[alike[leads]] = leads
    favoured = together.reshape(len(station), kinds) * _FAVOUR
    top = np.argpartition(-favoured, KEPT, 1)[:, :KEPT] + kinds * station
    event, _, parent = np.unravel_index(leader[top], log_weight.shape)
    alive = most[top] > np.exp(_NEGLIGIBLE)
    merged = np.log(np.where(alive, together[top], 1)) - accounts.log_plausibility[station, parent]
    return event * alive, parent * alive, np.where(alive, merged, IMPOSSIBLE)


def _undergo(accounts: Accounts, event: Ints) -> None:
    """Draw a new condition's unknowns, and let others jump."""
    covariance, jumping = accounts.covariance, _JUMPING[event]
    drawn = np.arange(len(Unknown)) < c.REDRAWN[event][..., None]
    accounts.unknowns[drawn] = c.DRAWN_MEAN[event][drawn]
    covariance[drawn] = covariance.swapaxes(2, 3)[drawn] = 0
    np.einsum("skii->ski", covariance)[...] += c.DRAWN_SD[event] ** 2
    jumps = c.JUMPS[event[jumping]]
    covariance[jumping] += jumps[:, None] * jumps[..., None]


def _update(accounts: Accounts, terms: Floats, scores: Floats, root: Floats) -> None:
    """The Kalman filter's measurement step. A wild month moves the unknowns less."""
    stations, kept, size = accounts.unknowns.shape
    # Student's t, by one step of reweighting.
    trust = np.sqrt(np.minimum((_FREEDOM + 1) / (_FREEDOM + scores**2), 1))
    gain = accounts.covariance.reshape(stations, -1, size) @ terms.swapaxes(1, 2).copy()
    gain = gain.reshape(stations, kept, size, 3).transpose(3, 0, 1, 2).copy()
    _solve(root[..., None], gain)
    gain *= trust[..., None]
    accounts.unknowns += (gain * (scores * trust)[..., None]).sum(0)
    accounts.covariance -= gain.transpose(1, 2, 3, 0).copy() @ gain.transpose(1, 2, 0, 3)


def _learn_noise(accounts: Accounts, said: Testimony, scores: Floats, ordinary: Bools) -> None:
    """Move each noise towards this month's errors, as far as the month is believed ordinary."""
    squares = np.minimum(scores**2, _MOST_SQUARED_SCORE)
    excess = np.vecdot(squares - 1, accounts.probability * ordinary).T * said.present
    excess[:, SUNSHINE] += excess[:, RADIATION] * ~said.present[:, SUNSHINE]
    months = np.minimum(accounts.months_judged + _USUAL_NOISE_MONTHS, _NOISE_MEMORY_MONTHS)
    accounts.noise_sd = np.maximum(
        accounts.noise_sd * np.sqrt(1 + excess / months[:, None]), _LEAST_NOISE_SD
    )

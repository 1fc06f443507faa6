"""One run of errors, weighed for steps and ramps by generalised least squares.

Season, gaps, autocorrelation and the doubt about the baseline's level are all in one covariance
matrix. Its Cholesky factor is triangular, so a year is whitened at once and yet no month sees
a later one.
"""

from collections.abc import Sequence
from functools import cached_property
from typing import NamedTuple

import numpy as np

from solarops.science.arrays import Floats, Ints
from solarops.science.drift.baseline.noise import PERSISTENCE

# The faults to expect, as one standard deviation: a step, and a ramp's growth in a month.
STEP_SD, RAMP_SD = 0.06, 0.024 / 12
# A change that has been found may be of any size.
_KNOWN_STEP_SD, _KNOWN_RAMP_SD = 0.3, 0.08 / 12
# A lone month may stand this many standard deviations beyond those beside it.
_SPIKE_SD = 2.0
# The degrees of freedom that a run of errors earns with each month.
_FREEDOM_A_MONTH = 2


class Change(NamedTuple):
    """`evidence` is a log Bayes factor against no change, summed over all onsets."""

    evidence: float
    onset_month: int
    size: float = 0.0
    # The evidence under a normal law, which a recovery's can be compared with.
    normal_evidence: float = -np.inf


class Recovery(NamedTuple):
    evidence: float
    last_bad_month: int
    good_months: int


NO_CHANGE = Change(-np.inf, 0)


class Series:
    def __init__(
        self, months: Ints, values: Floats, variance: Floats, wander: Floats, level_variance: float
    ) -> None:
        present = ~np.isnan(values)
        self.months, self.values = months[present], values[present]
        self.variance, self.wander = variance[present], wander[present]
        self.level_variance = level_variance

    def count(self, through: int) -> int:
        return int(self.months.searchsorted(through, "right"))

    def has(self, month: int) -> bool:
        return self.count(month) > self.count(month - 1)

    def between(self, first_month: int, last_month: int) -> slice:
        return slice(self.count(first_month - 1), self.count(last_month))

    def disturbed(self, onset: int, added_variance: float) -> "Series":
        """The same errors, taken to be noisier from `onset` on."""
        if added_variance <= 0:
            return self
        variance = self.variance + added_variance * (self.months >= onset)
        return Series(self.months, self.values, variance, self.wander, self.level_variance)

    def mean(self, first_month: int, last_month: int) -> tuple[float, float]:
        """The weighted mean and its variance, which is infinite with no data."""
        part = self.between(first_month, last_month)
        weights = 1 / (self.variance[part] + self.wander[part])
        if not len(weights):
            return 0.0, np.inf
        weights /= weights.sum()
        correlation = PERSISTENCE ** np.abs(self._ages[part, part])
        slow = weights * np.sqrt(self.wander[part])
        variance = weights**2 @ self.variance[part] + slow @ correlation @ slow
        return float(weights @ self.despiked(part.stop)[part]), float(variance)

    @cached_property
    def _ages(self) -> Ints:
        return self.months[:, None] - self.months

    @cached_property
    def _whitener(self) -> Floats:
        wander_sd = np.sqrt(self.wander)
        correlation = np.exp(np.log(PERSISTENCE) * np.abs(self._ages))
        covariance = wander_sd[:, None] * wander_sd * correlation + self.level_variance
        return np.linalg.inv(np.linalg.cholesky(covariance + np.diag(self.variance)))

    @cached_property
    def _shapes(self) -> Floats:
        """A whitened step and ramp of the expected size: by shape, month and onset."""
        ramps = RAMP_SD * np.maximum(self._ages + 1, 0)
        return self._whitener @ np.stack([STEP_SD * (self._ages >= 0), ramps])

    def despiked(self, count: int) -> Floats:
        """A lone wild month is drawn in towards those beside it; a step keeps its full height."""
        values = self.values[:count]
        beside = np.concatenate([[0], values, [0]])
        reach = _SPIKE_SD * np.sqrt(self.variance[:count])
        low, high = np.minimum(beside[:-2], beside[2:]), np.maximum(beside[:-2], beside[2:])
        return np.minimum(np.maximum(values, low - reach), high + reach)

    def _white(self, count: int) -> Floats:
        return self._whitener[:count, :count] @ self.despiked(count)

    def _known_shapes(self, count: int, onsets: Sequence[int]) -> Floats:
        """A step and a ramp for each change already found, by month; not whitened."""
        ages = np.maximum(self.months[:count, None] - np.array(onsets, np.int64) + 1, 0)
        return np.concatenate([_KNOWN_STEP_SD * (ages > 0), _KNOWN_RAMP_SD * ages], 1)

    def _without(self, count: int, onsets: Sequence[int]) -> Floats:
        """The precision of the whitened errors once the known changes are allowed for."""
        known = self._whitener[:count, :count] @ self._known_shapes(count, onsets)
        gram = known.T @ known + np.eye(known.shape[1])
        return np.eye(count) - known @ np.linalg.solve(gram, known.T)

    def change(self, through: int, after: int = 0, known: Sequence[int] = ()) -> Change:
        """The likeliest change begun later than `after`, beyond those at the `known` onsets."""
        count, first = self.count(through), self.count(after)
        # One month alone is an outlier, not a change.
        if count - first < 2:
            return NO_CHANGE
        white, shapes = self._white(count), self._shapes[:, :count, first : count - 1]
        free = self._without(count, known) @ shapes if known else shapes
        scores, information = white @ free, 1 + (free * shapes).sum(1)
        squares = scores**2 / information
        # A few odd months in a row are commoner than a normal law says: the shorter the run,
        # the heavier the tail that its score is read against.
        freedom = _FREEDOM_A_MONTH * np.arange(count - first, 1, -1)
        both = np.stack([squares, freedom * np.log1p(squares / freedom)])
        # A moment prior on the size gives changes too small to matter little weight.
        normal, cautious = both / 2 + np.log1p(both) - 1.5 * np.log(information)
        # The onset is the median of its posterior, under the step unless a ramp is clearly better.
        mass = np.exp(normal - normal.max()).cumsum(1)
        shape = int(mass[1, -1] > 3 * mass[0, -1])
        onset = int(mass[shape].searchsorted(mass[shape, -1] / 2))
        return Change(
            float(np.logaddexp.reduce(cautious, None)),
            int(self.months[first + onset]),
            float(STEP_SD * scores[0, onset] / information[0, onset]),
            float(normal.max() + np.log(mass[:, -1].sum())),
        )

    def recovery(self, through: int, ending: Sequence[int], staying: Sequence[int]) -> Recovery:
        """The evidence that the changes at the onsets `ending` are over, against their lasting."""
        count, first = self.count(through), self.count(max(ending))
        whitener, known = self._whitener[:count, :count], self._known_shapes(count, ending)
        lasting = np.arange(count) < np.arange(first, count + 1)[:, None]
        shapes = whitener @ (known * lasting[..., None])
        free = (self._without(count, staying) @ shapes if staying else shapes).swapaxes(1, 2)
        scores, gram = free @ self._white(count), free @ shapes + np.eye(known.shape[1])
        fit = np.vecdot(scores, np.linalg.solve(gram, scores[..., None])[..., 0])
        likelihood = (fit - np.linalg.slogdet(gram)[1]) / 2
        if len(likelihood) < 2:
            return Recovery(-np.inf, through, 0)
        good = first + int(likelihood[:-1].argmax())
        last_bad = int(self.months[good - 1]) if good else int(self.months[0]) - 1
        evidence = np.logaddexp.reduce(likelihood[:-1]) - likelihood[-1]
        return Recovery(float(evidence), max(last_bad, *ending), count - good)

    def step(self, onset: int, through: int, known: Sequence[int] = ()) -> tuple[float, float]:
        """The size of a step at `onset` and its standard error, which is infinite with no data."""
        count = self.count(through)
        if count == self.count(onset - 1):
            return 0.0, np.inf
        shape = self._whitener[:count, :count] @ (self.months[:count] >= onset)
        free = self._without(count, known) @ shape if known else shape
        information = float(free @ shape)
        return float(free @ self._white(count)) / information, information**-0.5

    def slope_score(self, onset: int, through: int) -> float:
        """How many standard errors a change has gone on growing by since its onset."""
        count, whitener = self.count(through), self._whitener
        shapes = whitener[:count, :count] @ self._known_shapes(count, [onset])
        covariance = np.linalg.inv(shapes.T @ shapes + np.eye(2))
        return float((covariance @ shapes.T @ self._white(count))[1] / np.sqrt(covariance[1, 1]))

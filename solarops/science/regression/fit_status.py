"""How the monitor's beliefs bear on a station's fits: which months they see, and which serves."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from solarops import months as calendar
from solarops.science.arrays import Bools, Ints
from solarops.science.drift.episodes import Spans, Standing
from solarops.science.regression.fit_windows import PADDING

# The position of a fit that does not exist.
NONE = -1
# An old fit may serve although it saw this many months that have since come into doubt: a past
# fault's first month is seldom known more closely.
_HARMLESS_MONTHS = 2


@dataclass(frozen=True)
class FitPolicy:
    # Ten years: enough for steady coefficients, yet following slow changes of the air.
    window_months: int = 120
    # Each season twice.
    min_months: int = 24
    every_months: int = 1


class _Regime(NamedTuple):
    """A `Standing`, as it bears on one kind of model."""

    held_from: int | None
    restart: int
    unverified_from: int | None
    left_out: Spans

    @classmethod
    def of(cls, standing: Standing, uses_sunshine: bool) -> "_Regime":
        spared = standing.recorder_only and not uses_sunshine
        return cls(
            None if spared else standing.held_from,
            standing.restart,
            standing.unverified_from,
            tuple(sorted(standing.bad_radiation + standing.bad_sunshine * uses_sunshine)),
        )


class _Span(NamedTuple):
    station: int
    months: slice
    regime: _Regime
    kept: Bools


class Timeline:
    """A region's standings laid out over its stations and months, for one kind of model."""

    def __init__(
        self,
        standings: Sequence[Sequence[Standing]],
        months: Ints,
        policy: FitPolicy,
        uses_sunshine: bool,
    ) -> None:
        self.months, self.policy = months, policy
        shape = (len(standings), len(months))
        self.span_at = np.zeros(shape, np.int64)
        self.status = np.full(shape, "in-service", object)
        # `believed`: the month was taken to be sound when it came. `blind`: the sunshine recorder
        # was known to be faulty before it came, and the model needs it.
        self.changes, self.believed, self.blind = np.zeros((3, *shape), bool)
        self._spans: list[_Span] = []
        # For each held span, the months whose fits may serve in it.
        self._fallbacks: list[tuple[_Span, Bools]] = []
        for station, own in enumerate(standings):
            starts = np.searchsorted(months, [one.start for one in own]).tolist()
            for standing, start, end in zip(own, starts, [*starts[1:], len(months)], strict=True):
                self._add(station, slice(start, end), _Regime.of(standing, uses_sunshine))
                self.blind[station, start + 1 : end + 1] = standing.recorder_only and uses_sunshine
        self.held = self.status == "held"
        self._stations = np.array([span.station for span in self._spans])
        self._kept = np.array([span.kept for span in self._spans])
        self._restarts = months.searchsorted([span.regime.restart for span in self._spans])

    def _add(self, station: int, span: slice, regime: _Regime) -> None:
        months, kept = self.months, np.ones(len(self.months), bool)
        for first, last in regime.left_out:
            kept[first - months[0] : last + 1 - months[0]] = False
        self.changes[station, span.start] = span.start > 0 and regime != self._spans[-1].regime
        self.span_at[station, span] = len(self._spans)
        self._spans.append(_Span(station, span, regime, kept))
        if regime.held_from is not None:
            self.status[station, span] = "held"
            self._fallbacks.append(
                (self._spans[-1], self._sound_fits(self._spans[-1], regime.held_from))
            )
            return
        self.believed[station, span] = kept[span]
        if regime.unverified_from is not None:
            holds_the_shift = months[span] < regime.unverified_from + self.policy.window_months
            self.status[station, span] = np.where(holds_the_shift, "unverified", "in-service")

    def _sound_fits(self, held: _Span, held_from: int) -> Bools:
        """The months whose fits saw nothing that is doubted now."""
        sound = np.zeros(len(self.months), bool)
        for then in reversed(self._spans):
            if then.station != held.station:
                break
            if then.regime.held_from is None and self.months[then.months.start] < held_from:
                doubted = (then.kept & ~held.kept).cumsum()
                doubted[self.policy.window_months :] -= doubted[: -self.policy.window_months].copy()
                sound[then.months] = doubted[then.months] <= _HARMLESS_MONTHS
        return sound & (self.months < held_from)

    def due(self, usable: Bools) -> Bools:
        """A refit follows new data at the cadence, and a change of regime at once."""
        seen, every = usable.cumsum(1), self.policy.every_months
        before = np.pad(seen, ((0, 0), (every, 0)))[:, : seen.shape[1]]
        scheduled = (seen > before) & ((self.months + 1) % every == 0)
        return scheduled | (self.changes & (seen > 0))

    def serving(self, due: Bools) -> Ints:
        """The position of the refit in service once each month has been fitted, or NONE."""
        refits = np.where(due, np.arange(due.shape[1]), NONE)
        serving = np.maximum.accumulate(refits, 1)
        for span, sound in self._fallbacks:
            serving[span.station, span.months] = refits[span.station, sound].max(initial=NONE)
        return serving

    def windows(self, usable: Bools, wanted: Bools) -> Ints:
        """For each wanted station-month, in order, the flat positions of the months it sees."""
        spans, of_window = np.unique(self.span_at[wanted], return_inverse=True)
        length = len(self.months)
        # One line for each span: its station's usable months, as far as that span keeps them.
        good = usable[self._stations[spans]] & self._kept[spans]
        lines, columns = np.nonzero(good)
        places, line_start = lines * length + columns, of_window * length
        begin = places.searchsorted(line_start)
        end = places.searchsorted(line_start + np.nonzero(wanted)[1], "right")
        # Until enough months follow a restart, the shortest allowed window reaches behind it.
        restart = places.searchsorted(line_start + self._restarts[spans][of_window])
        first = np.maximum(np.minimum(restart, end - self.policy.min_months), begin)
        picks = end[:, None] + np.arange(-self.policy.window_months, 0)
        positions = np.append(self._stations[spans][lines] * length + columns, PADDING)
        return positions[np.where(picks >= first[:, None], picks, -1)]

    def left_out(self, chosen: Bools, first_months: np.ndarray) -> np.ndarray:
        """The ranges left out of each chosen window, as `YYYY-MM..YYYY-MM` words, or None."""
        span_of, words = self.span_at[chosen], np.full(len(first_months), None, object)
        for at in np.unique(span_of).tolist():
            if ranges := self._spans[at].regime.left_out:
                rows = slice(*span_of.searchsorted([at, at + 1]))
                named = [
                    f"{calendar.label(first)}..{calendar.label(last)}" for first, last in ranges
                ]
                tails = np.array([*(" ".join(named[i:]) for i in range(len(named))), None], object)
                ends = np.maximum.accumulate([last for _, last in ranges])
                words[rows] = tails[ends.searchsorted(np.nan_to_num(first_months[rows]))]
        return words

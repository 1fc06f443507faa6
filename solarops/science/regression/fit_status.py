"""How alerts bear on a station's fits: which months they may see, and which fit serves."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from solarops import months as calendar
from solarops.science.arrays import Bools, Ints
from solarops.science.episodes import DISCARDING_STATES, RESTARTING_STATES, Episode
from solarops.science.regression.fit_windows import PADDING

# The position of a fit that does not exist.
NONE = -1


@dataclass(frozen=True)
class FitPolicy:
    # Ten years: enough for steady coefficients, yet following slow changes of the air.
    window_months: int = 120
    # Each season twice.
    min_months: int = 24
    every_months: int = 1


class Regime(NamedTuple):
    """What is known about a station from the month `start` until the next regime's."""

    start: int
    status: str = "in-service"
    restart: int = 0
    # Inclusive ranges of months that the fits leave out, and of months whose fits may not serve.
    discarded: tuple[tuple[int, int], ...] = ()
    barred: tuple[tuple[int, int], ...] = ()


def regimes(episodes: Sequence[Episode], first_month: int) -> list[Regime]:
    """One station's regimes, from its bias and scatter episodes."""
    changes = sorted({step.month for episode in episodes for step in episode.transitions})
    return [Regime(first_month), *(_regime(episodes, month) for month in changes)]


def _regime(episodes: Sequence[Episode], month: int) -> Regime:
    states, restart, discarded, barred = set(), 0, [], []
    for episode in episodes:
        if (step := episode.at(month)) is None:
            continue
        states.add(step.state)
        last_barred = calendar.LATEST if step.state == "open" else step.month - 1
        barred.append((episode.onset_month, last_barred))
        if step.state in DISCARDING_STATES:
            last = step.month if step.last_month is None else step.last_month
            discarded.append((episode.onset_month, last))
        elif step.state in RESTARTING_STATES:
            restart = max(restart, episode.onset_month)
    status = (
        "held" if "open" in states else "unverified" if "unverified" in states else "in-service"
    )
    return Regime(month, status, restart, tuple(sorted(discarded)), tuple(barred))


def _within(months: Ints, ranges: Sequence[tuple[int, int]]) -> Bools:
    inside = np.zeros(len(months), bool)
    for first, last in ranges:
        inside |= (months >= first) & (months <= last)
    return inside


class Timeline:
    """A region's regimes laid out over its stations and months."""

    def __init__(self, by_station: list[list[Regime]], months: Ints) -> None:
        self.months = months
        self.regimes = [regime for own in by_station for regime in own]
        shape = (len(by_station), len(months))
        self.regime_at = np.zeros(shape, np.int64)
        self.changes = np.zeros(shape, bool)
        self._spans: list[tuple[int, slice, Bools, Bools]] = []
        for station, own in enumerate(by_station):
            starts = np.searchsorted(months, [regime.start for regime in own])
            self.changes[station, [at for at in starts[1:] if at < len(months)]] = True
            for regime, start, end in zip(own, starts, [*starts[1:], len(months)], strict=True):
                self.regime_at[station, start:end] = len(self._spans)
                kept, may_serve = (
                    ~_within(months, regime.discarded),
                    ~_within(months, regime.barred),
                )
                self._spans.append((station, slice(start, end), kept, may_serve))
        self.status = np.array([regime.status for regime in self.regimes], object)[self.regime_at]
        self.held = self.status == "held"

    def due(self, usable: Bools, every_months: int) -> Bools:
        """A refit follows new data at the cadence, and a change of regime at once."""
        seen = usable.cumsum(1)
        before = np.pad(seen, ((0, 0), (every_months, 0)))[:, : seen.shape[1]]
        scheduled = (seen > before) & ((self.months + 1) % every_months == 0)
        return scheduled | (self.changes & (seen > 0))

    def serving(self, due: Bools) -> Ints:
        """The position of the refit in service once each month has been fitted, or NONE."""
        refits = np.where(due & ~self.held, np.arange(due.shape[1]), NONE)
        serving = np.empty(due.shape, np.int64)
        for station, span, _, may_serve in self._spans:
            latest = np.maximum.accumulate(np.where(may_serve, refits[station], NONE))
            serving[station, span] = latest[span]
        return serving

    def windows(self, usable: Bools, wanted: Bools, policy: FitPolicy) -> Ints:
        """For each wanted station-month, in order, the flat positions of the months it sees."""
        length = policy.window_months
        slots = np.arange(-length, 0)
        found = [np.empty((0, length), np.int64)]
        for regime, (station, span, kept, _) in zip(self.regimes, self._spans, strict=True):
            ends = span.start + np.flatnonzero(wanted[station, span])
            if not len(ends):
                continue
            good = np.flatnonzero(usable[station] & kept)
            count = np.searchsorted(good, ends, "right")
            # Until enough months follow a restart, the shortest allowed window reaches behind it.
            restart = np.searchsorted(self.months[good], regime.restart)
            first = np.maximum(np.minimum(restart, count - policy.min_months), 0)
            picks = count[:, None] + slots
            positions = np.append(good + station * len(self.months), PADDING)
            found.append(positions[np.where(picks >= first[:, None], picks, -1)])
        return np.concatenate(found)

    def left_out(self, chosen: Bools, first_months: np.ndarray) -> np.ndarray:
        """The discarded ranges within each chosen window, as `YYYY-MM..YYYY-MM` words, or None."""
        regime_of, words = self.regime_at[chosen], np.full(len(first_months), None, object)
        for at, regime in enumerate(self.regimes):
            # Ranges are in order, so each one goes in front of those that follow it.
            for first, last in reversed(regime.discarded):
                word = f"{calendar.label(first)}..{calendar.label(last)}"
                inside = np.flatnonzero((regime_of == at) & (first_months <= last))
                words[inside] = [f"{word} {later}" if later else word for later in words[inside]]
        return words

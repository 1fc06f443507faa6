"""A region's stations judged month by month: the accounts, and all that bears on them."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from solarops import variables as v
from solarops.science.arrays import Bools, Floats, Ints
from solarops.science.drift.baseline import robust
from solarops.science.drift.detect.level import accounts as filtering
from solarops.science.drift.detect.level import conditions as c
from solarops.science.drift.detect.level import guidance, plausibility, witnesses
from solarops.science.drift.detect.level.accounts import Accounts
from solarops.science.drift.detect.level.beliefs import Beliefs
from solarops.science.drift.detect.level.conditions import Codes
from solarops.science.drift.detect.level.guidance import Word
from solarops.science.drift.detect.level.shared_weather import Neighbourhood
from solarops.science.drift.detect.level.witnesses import RADIATION, SUNSHINE, Testimony, Unknown
from solarops.science.drift.episodes import Answer, Visit
from solarops.science.panel import Panel

_TRIANGLE = np.tril_indices(len(Unknown))


@dataclass
class Judgement:
    """All that the judge remembers. Months are counted from the panel's first."""

    accounts: Accounts
    # By station and month: the errors that the neighbours shared, with sunshine and without.
    shared: Floats
    # By station, from its last month with radiation.
    climate: Floats
    has_had_sunshine: Bools
    weighed: plausibility.Weighed

    @classmethod
    def blank(cls, stations: int) -> "Judgement":
        accounts, climate = (
            Accounts.blank(stations, 0),
            np.full((stations, witnesses.CLIMATE_FIGURES), np.nan),
        )
        nobody = np.zeros(stations, bool)
        weighed = plausibility.weigh(accounts, climate, np.zeros(stations), nobody)
        return cls(accounts, np.zeros((stations, 0, 2)), climate, nobody, weighed)

    def arrays(self, months: int) -> dict[str, NDArray[Any]]:
        """Of the first `months`. A symmetric matrix is stored as its lower triangle."""
        accounts = self.accounts
        return accounts.arrays() | {
            "story": accounts.story[..., :months],
            "covariance": accounts.covariance[..., *_TRIANGLE],
            "shared": self.shared[:, :months],
            "mean_climate": self.climate,
            "has_had_sunshine": self.has_had_sunshine,
            "gains": self.weighed.errors,
            "lift": self.weighed.lift,
            **self.weighed.expected._asdict(),
        }

    @classmethod
    def from_arrays(cls, saved: dict[str, NDArray[Any]]) -> "Judgement":
        accounts = Accounts(**{name: saved[name] for name in Accounts.__dataclass_fields__})
        whole = np.zeros((*accounts.unknowns.shape, len(Unknown)))
        whole[..., *_TRIANGLE] = whole[..., *_TRIANGLE[::-1]] = accounts.covariance
        accounts.covariance = whole
        expected = plausibility.Expected(*map(saved.__getitem__, plausibility.Expected._fields))
        weighed = plausibility.Weighed(expected, saved["gains"], saved["lift"])
        return cls(
            accounts, saved["shared"], saved["mean_climate"], saved["has_had_sunshine"], weighed
        )


class Judge:
    def __init__(
        self,
        panel: Panel,
        judgement: Judgement,
        visits: Sequence[Visit] = (),
        answers: Sequence[Answer] = (),
    ) -> None:
        """`answers` are those that the `judgement` has already heard."""
        self.panel, self.state, self._visits = panel, judgement, visits
        self._first = judgement.shared.shape[1]
        self._said = witnesses.testimony(panel, self._first)
        self.words = guidance.words(panel.station_ids, panel.months, answers, visits)
        self._neighbourhood = Neighbourhood(panel)
        more = len(panel.months) - self._first
        judgement.shared = np.pad(judgement.shared, ((0, 0), (0, more), (0, 0)))
        judgement.accounts.story = np.pad(judgement.accounts.story, ((0, 0), (0, 0), (0, more)))
        self.position = self._first - 1
        # By station and month: ln KT of a sound instrument, foretold, and its standard deviation.
        self.foretold = np.full((2, len(panel.station_ids), len(panel.months)), np.nan)
        self._has_radiation = ~np.isnan(panel.inputs[v.CLEARNESS])
        self._beliefs: Beliefs | None = None

    @property
    def measured(self) -> Bools:
        """The stations that had radiation to judge in the present month."""
        return self.state.accounts.last_month == self.panel.months[self.position]

    def advance(self) -> None:
        self.position, self._beliefs = self.position + 1, None
        said = self._said.at(slice(None), self.position - self._first)
        rows = np.flatnonzero(said.measured)
        self._carry_on(slice(None), self.position)
        if len(rows):
            self._hear(rows, said.at(rows), self.position, afresh=True)
            self._weigh()

    def hear_answers(self, answers: Sequence[Answer], row: int) -> None:
        """Judge a station's record again, by all the `answers` so far. Its neighbours' stand."""
        self.words = guidance.words(
            self.panel.station_ids, self.panel.months, answers, self._visits
        )
        rows, accounts = np.array([row]), self.state.accounts
        said, place = witnesses.testimony(self.panel.only(rows)), self.panel.latitude[rows]
        # The region's word is taken as it stands today.
        expected = plausibility.Expected(*(part[rows] for part in self.state.weighed.expected))
        blank = Accounts.blank(1, len(self.panel.months))
        for name, values in blank.arrays().items():
            getattr(accounts, name)[rows] = values
        sunny, self.state.has_had_sunshine[row] = self.state.has_had_sunshine[rows], False
        for position in range(self.position + 1):
            self._carry_on(rows, position)
            if said.measured[0, position]:
                self._hear(rows, said.at(slice(None), position), position, afresh=False)
                own = accounts.of(rows)
                plausibility.weigh(own, self.state.climate[rows], place, sunny, expected)
                accounts.put(rows, own)
        self._weigh()

    def _carry_on(self, rows: Ints | slice, position: int) -> None:
        story = self.state.accounts.story
        if position:
            story[rows, :, position] = story[rows, :, position - 1] & c.CONDITION_BITS

    def _hear(self, rows: Ints, said: Testimony, position: int, afresh: bool) -> None:
        state, month = self.state, int(self.panel.months[position])
        own = state.accounts.of(rows)
        gap = np.where(own.months_judged > 0, month - own.last_month, 0)
        condition = own.condition(position)
        filtering.grow_older(own, gap, condition)
        likeliest = own.unknowns[np.arange(len(rows)), own.probability.argmax(1)]
        knows_slope = state.has_had_sunshine[rows]
        if afresh:
            alone = witnesses.complete(said, np.zeros((len(rows), 2)), likeliest, knows_slope)
            errors = said.left_sides - witnesses.lasting(alone, likeliest)
            state.shared[rows, position] = self._neighbourhood.shared(
                rows, said, errors, own, condition
            )
        terms = witnesses.complete(said, state.shared[rows, position], likeliest, knows_slope)
        if afresh:
            self._foretell(rows, said, terms, likeliest, own.noise_sd)
        chances = filtering.log_chances(own, gap, condition)
        if self.words.any():
            guidance.heed(own, chances, condition, self._word(rows, position, gap))
        filtering.hear(own, said, terms, chances, month, position)
        state.accounts.put(rows, own)
        state.climate[rows] = said.climate
        state.has_had_sunshine[rows] |= said.present[:, SUNSHINE]

    def _word(self, rows: Ints, position: int, gap: Ints) -> Codes:
        """What happened in months without radiation shows in the next that has it."""
        word = self.words[rows, position]
        for at in np.flatnonzero(gap > 1):
            missed = self.words[rows[at], position - gap[at] + 1 : position]
            word[at] |= np.bitwise_or.reduce(missed) & np.uint8(
                Word.VISIT | Word.NEW_NORMAL | Word.NOISIER | Word.FAULT_BEGINS
            )
        return word

    def _foretell(
        self, rows: Ints, said: Testimony, terms: Floats, likeliest: Floats, noise_sd: Floats
    ) -> None:
        sound = likeliest.copy()
        sound[:, witnesses.OF_CONDITION] = 0
        expected = witnesses.lasting(terms, sound)[:, RADIATION] + robust.filled(said.log_line)
        variance = filtering.noise_variances(said, noise_sd)[:, RADIATION]
        spread = np.sqrt(variance * (1 + filtering.WANDER_SHARE**2))
        self.foretold[:, rows, self.position] = expected + self.state.weighed.lift[rows], spread

    def _weigh(self) -> None:
        state, self._beliefs = self.state, None
        state.weighed = plausibility.weigh(
            state.accounts, state.climate, self.panel.latitude, state.has_had_sunshine
        )

    @property
    def beliefs(self) -> Beliefs:
        """As they stand in the present month."""
        if self._beliefs is None:
            so_far, state = slice(self.position + 1), self.state
            self._beliefs = Beliefs(
                state.accounts,
                state.weighed.errors,
                self.panel.months[so_far],
                self._has_radiation[:, so_far],
                self.words[:, so_far],
            )
        return self._beliefs

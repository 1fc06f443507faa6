"""A region's stations judged month by month: how likely a fault is, which, and since when."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, Literal, NamedTuple

import numpy as np
import scipy
from numpy.typing import NDArray

from solarops import variables as v
from solarops.science.arrays import Bools, Floats, Ints
from solarops.science.drift.baseline import neighbours, robust
from solarops.science.drift.detect.level import accounts as filtering
from solarops.science.drift.detect.level import conditions as c
from solarops.science.drift.detect.level import guidance, plausibility, witnesses
from solarops.science.drift.detect.level.accounts import Accounts
from solarops.science.drift.detect.level.conditions import Codes, Condition, Mark
from solarops.science.drift.detect.level.guidance import Word
from solarops.science.drift.detect.level.witnesses import RADIATION, SUNSHINE, Testimony, U, Unknown
from solarops.science.drift.episodes import Answer, Visit
from solarops.science.panel import Panel

Fault = Literal["reads-low", "reads-high", "seasonal", "noisier", "recorder"]
FAULTS: tuple[Fault, ...] = ("reads-low", "reads-high", "seasonal", "noisier", "recorder")
# What is believed of a past month.
SOUND, BAD_RADIATION, BAD_SUNSHINE = range(3)

_TRIANGLE = np.tril_indices(len(Unknown))
_TROUBLE = np.uint8(c.CONDITION_BITS | Mark.GROSS_RADIATION | Mark.GROSS_SUNSHINE)
_CODES = np.arange(256)
_CONDITIONS = _CODES & c.CONDITION_BITS
# What each code of a story means for its month.
MEANING = np.select(
    [
        (_CONDITIONS != Condition.SOUND) & (_CONDITIONS != Condition.RECORDER),
        _CODES & Mark.GROSS_RADIATION > 0,
        _CODES & _TROUBLE > 0,
    ],
    [BAD_RADIATION, BAD_RADIATION, BAD_SUNSHINE],
).astype(np.uint8)

# A month is doubted, and leaves the fits and the series, at odds of two to one.
DOUBTED = 2 / 3
# The detector and the judge may date one change this many months apart.
_NEAR_MONTHS = 4
# Neighbours share their weather over about this distance; the farthest still count a little.
_WEATHER_REACH_KM, _LEAST_NEARNESS = 300.0, 0.15
# Dust or haze moves a whole region by up to this much. More is a fault that they share.
_MOST_SHARED = 0.10
# A neighbour's error counts for nothing at about this many standard deviations from the others'.
_STRAY_SD = 3.0
# One lone neighbour's error is partly its own, so this much weight goes to zero.
_WEIGHT_OF_ZERO = 0.4


class Belief(NamedTuple):
    """Of one station, about the likeliest of its `FAULTS`."""

    fault: Fault
    # Of any fault, and of this one.
    probability: float
    own_probability: float
    # ln(measured / true) and its standard error. Of a recorder it is the gain that it mimics, and
    # of a seasonal fault the gain in its worst season.
    gain: float
    gain_se: float
    # The first month of this fault, and of the unbroken run of faults that it ends.
    onset_month: int
    run_onset_month: int
    months: int
    from_the_start: bool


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
        accounts, climate = Accounts.blank(stations, 0), np.full((stations, 2), np.nan)
        weighed = plausibility.weigh(accounts, climate, np.zeros(stations))
        return cls(accounts, np.zeros((stations, 0, 2)), climate, np.zeros(stations, bool), weighed)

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
        self._reporting = np.zeros(len(panel.station_ids), bool)
        more = len(panel.months) - self._first
        judgement.shared = np.pad(judgement.shared, ((0, 0), (0, more), (0, 0)))
        judgement.accounts.story = np.pad(judgement.accounts.story, ((0, 0), (0, 0), (0, more)))
        self.position = self._first - 1
        # By station and month: ln KT of a sound instrument, foretold, and its standard deviation.
        self.foretold = np.full((2, len(panel.station_ids), len(panel.months)), np.nan)
        self._has_radiation = ~np.isnan(panel.inputs[v.CLEARNESS])
        self._shares: Floats | None = None

    @property
    def measured(self) -> Bools:
        """The stations that had radiation to judge in the present month."""
        return self.state.accounts.last_month == self.panel.months[self.position]

    def advance(self) -> None:
        self.position += 1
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
        self.state.has_had_sunshine[row] = False
        for position in range(self.position + 1):
            self._carry_on(rows, position)
            if said.measured[0, position]:
                self._hear(rows, said.at(slice(None), position), position, afresh=False)
                own = accounts.of(rows)
                plausibility.weigh(own, self.state.climate[rows], place, expected)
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
            state.shared[rows, position] = self._shared(rows, said, own, likeliest, condition)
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

    def _lasting(self, terms: Floats, likeliest: Floats) -> Floats:
        """What a sound instrument gives in each equation, without the passing terms."""
        unknowns = likeliest.copy()
        unknowns[:, [*witnesses.WANDERS, *witnesses.SHARINGS]] = 0
        return np.vecdot(terms, unknowns[:, None])

    def _shared(
        self, rows: Ints, said: Testimony, own: Accounts, likeliest: Floats, condition: Codes
    ) -> Floats:
        """The part of the month's errors that each station's sound neighbours have too."""
        if len(rows) == 1:
            return np.zeros((1, 2))
        terms = witnesses.complete(
            said, np.zeros((len(rows), 2)), likeliest, self.state.has_had_sunshine[rows]
        )
        errors = (said.left_sides - self._lasting(terms, likeliest)) * said.present
        sound = np.vecdot(own.probability, condition == Condition.SOUND)
        sound *= own.months_judged / (own.months_judged + 3)
        stations = len(self.panel.station_ids)
        # One more, absent row stands for "no neighbour".
        values, weights, scale = np.zeros((3, stations + 1, 2))
        values[rows] = np.column_stack([errors[:, RADIATION], errors[:, SUNSHINE:].sum(1)])
        weights[rows] = np.column_stack([sound * said.present[:, SUNSHINE], sound])
        variances = own.noise_sd**2 * said.noisiness
        scale[rows] = np.sqrt(
            np.column_stack([variances[:, RADIATION], variances[:, SUNSHINE:].sum(1)])
        )
        near, nearness = self._neighbours(rows)
        values, weights, scale = (one[near].swapaxes(1, 2) for one in (values, weights, scale))
        counted = weights > 0.5
        centre = robust.median(np.where(counted, values, np.nan))
        centre = np.where(counted.sum(-1) >= 3, centre, 0).clip(-_MOST_SHARED, _MOST_SHARED)
        stray = (values - centre[..., None]) / np.maximum(1.5 * scale, 1e-9) / _STRAY_SD
        weights = weights * np.maximum(1 - stray**2, 0) ** 2 * nearness[:, None]
        return np.vecdot(weights, values) / (weights.sum(-1) + _WEIGHT_OF_ZERO)

    def _neighbours(self, rows: Ints) -> tuple[Ints, Floats]:
        """The nearest of these stations to each of them, and how much each counts."""
        reporting = np.isin(np.arange(len(self._reporting)), rows)
        if (reporting != self._reporting).any():
            near, distance_km = neighbours.nearest(self.panel, reporting[:, None])
            nearness = np.exp(-distance_km[rows, 0] / _WEATHER_REACH_KM) + _LEAST_NEARNESS
            self._reporting, self._near = reporting, (near[rows, 0], nearness)
        return self._near

    def _foretell(
        self, rows: Ints, said: Testimony, terms: Floats, likeliest: Floats, noise_sd: Floats
    ) -> None:
        sound = likeliest.copy()
        sound[:, witnesses.OF_CONDITION] = 0
        expected = self._lasting(terms, sound)[:, RADIATION] + robust.filled(said.log_line)
        variance = filtering.noise_variances(said, noise_sd)[:, RADIATION]
        spread = np.sqrt(variance * (1 + filtering.WANDER_SHARE**2))
        self.foretold[:, rows, self.position] = expected + self.state.weighed.lift[rows], spread

    def _weigh(self) -> None:
        state, self._shares = self.state, None
        state.weighed = plausibility.weigh(state.accounts, state.climate, self.panel.latitude)

    @property
    def shares(self) -> Floats:
        """The probability that each account holds and means each of the `FAULTS` now."""
        if self._shares is None:
            accounts, errors = self.state.accounts, self.state.weighed.errors
            condition = accounts.condition(self.position)
            signed = np.stack([-errors[..., 0], errors[..., 0]])
            low, high = scipy.special.ndtr((signed - c.LEAST_FAULT) / errors[..., 1])
            offset = (condition == Condition.OFFSET) | (condition == Condition.DECAY)
            matters = [
                offset * low[..., 0],
                offset * high[..., 0],
                condition == Condition.SEASONAL,
                condition == Condition.ERRATIC,
                (condition == Condition.RECORDER) * (low + high)[..., 1],
            ]
            self._shares = accounts.probability[..., None] * np.stack(matters, -1)
        return self._shares

    def fault_probability(self) -> Floats:
        return self.shares.sum((1, 2))

    def belief(self, row: int) -> Belief:
        accounts, shares = self.state.accounts, self.shares[row]
        which = int(shares.sum(0).argmax())
        fault, weights = FAULTS[which], shares[:, which] + 1e-300
        # Accounts in which a later fault has just begun say nothing of this one's size.
        best, stories = int(weights.argmax()), accounts.story[row, :, : self.position + 1]
        age = (stories[:, ::-1] & Mark.BEGINS).argmax(1)
        weights = weights * (age >= min(age[best] - _NEAR_MONTHS, _NEAR_MONTHS))
        weights /= weights.sum()
        gains, spreads = self.state.weighed.errors[row, :, int(fault == "recorder")].T
        if fault == "recorder":
            gains = -gains
        elif fault == "seasonal":
            swings = np.hypot(*accounts.unknowns[row][:, [U.TILT_COS, U.TILT_SIN]].T)
            gains = gains + np.copysign(swings, weights @ gains)
            spreads = np.sqrt(spreads**2 + accounts.covariance[row, :, U.TILT_COS, U.TILT_COS])
        gain = float(weights @ gains)
        story = stories[best]
        begins = np.flatnonzero(story & Mark.BEGINS)
        sound = np.flatnonzero(story[begins] & c.CONDITION_BITS == Condition.SOUND)
        run = begins[min(sound[-1] + 1, len(begins) - 1)] if len(sound) else begins[0]
        months = self.panel.months
        return Belief(
            fault,
            float(shares.sum()),
            float(shares[:, which].sum()),
            gain,
            float(np.sqrt(weights @ (spreads**2 + (gains - gain) ** 2))),
            int(months[begins[-1]]),
            int(months[run]),
            int(np.count_nonzero(self._has_radiation[row, begins[-1] : self.position + 1])),
            bool(run == begins[0]),
        )

    def witnesses(self, row: int) -> list[str]:
        """What the station's present month was judged by, in words."""
        said = self._said.at(row, self.position - self._first)
        has_temperature = not np.isnan(self.panel.inputs[v.TMAX][row, self.position])
        named = {
            "its sunshine": said.present[SUNSHINE],
            "its temperatures": has_temperature,
            "its neighbours": np.count_nonzero(self.measured) > 1,
            "its climate": True,
        }
        return [name for name, is_there in named.items() if is_there]

    def repair_probability(self, row: int, month: int) -> float:
        """That the station is sound now, and was faulty shortly before this month."""
        accounts, at = self.state.accounts, month - int(self.panel.months[0])
        condition = accounts.story[row] & c.CONDITION_BITS
        was_faulty = condition[:, max(at - _NEAR_MONTHS, 0) : at].any(1)
        return float(accounts.probability[row] @ (was_faulty & (condition[:, self.position] == 0)))

    def new_thermometer_probability(self, row: int, month: int) -> float:
        """That the temperature range took a step of its own at about this month."""
        accounts, at = self.state.accounts, month - int(self.panel.months[0])
        near = accounts.story[row, :, max(at - _NEAR_MONTHS, 0) : at + _NEAR_MONTHS]
        return float(accounts.probability[row] @ (near & Mark.NEW_THERMOMETER).any(1))

    def doubts(self) -> Codes:
        """By station and month so far: `SOUND`, or which of the two is probably bad."""
        accounts = self.state.accounts
        told = accounts.story[..., : self.position + 1]
        found = np.zeros((len(told), told.shape[-1]), np.uint8)
        probability = accounts.probability
        troubled = np.vecdot(probability, (told & _TROUBLE).max(-1, initial=0) > 0) > 0.5
        if not troubled.any():
            return found
        meant, weights = MEANING[told[troubled]], probability[troubled, None].astype(np.float32)
        radiation, sunshine = (
            (weights @ (meant == one))[:, 0] for one in (BAD_RADIATION, BAD_SUNSHINE)
        )
        worse = np.where(radiation >= sunshine, BAD_RADIATION, BAD_SUNSHINE)
        found[troubled] = np.where(radiation + sunshine > DOUBTED, worse, SOUND)
        # A fault that goes on, but is too small to matter, is none: unless a person says it is.
        for row in np.flatnonzero(troubled & (self.fault_probability() < 1 - DOUBTED)):
            in_a_fault = told[row, probability[row].argmax()] & c.CONDITION_BITS > 0
            lasting = in_a_fault & (self.words[row, : self.position + 1] & Word.NOT_SOUND == 0)
            found[row, np.logical_and.accumulate(lasting[::-1])[::-1]] = SOUND
        return found

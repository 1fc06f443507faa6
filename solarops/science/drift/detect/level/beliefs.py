"""What the accounts, taken together, say of each station: how likely a fault is, and since when."""

from dataclasses import dataclass
from functools import cached_property
from typing import Literal, NamedTuple

import numpy as np
import scipy

from solarops.science.arrays import Bools, Floats, Ints
from solarops.science.drift.detect.level import conditions as c
from solarops.science.drift.detect.level.accounts import Accounts
from solarops.science.drift.detect.level.conditions import Codes, Condition, Mark
from solarops.science.drift.detect.level.guidance import Word
from solarops.science.drift.detect.level.witnesses import U

Fault = Literal["reads-low", "reads-high", "seasonal", "noisier", "recorder"]
FAULTS: tuple[Fault, ...] = ("reads-low", "reads-high", "seasonal", "noisier", "recorder")
# What is believed of a past month.
SOUND, BAD_RADIATION, BAD_SUNSHINE = range(3)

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

# A month is doubted, and leaves the fits and the series, at odds of three to one.
DOUBTED = 0.75
# A fault that goes on is taken to matter if it is this likely to be as large as the least fault.
_MATTERS = 2 / 3
# The detector and the judge may date one change this many months apart.
_NEAR_MONTHS = 4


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


@dataclass(frozen=True)
class Beliefs:
    """A region in one month. The last three are of the months so far."""

    accounts: Accounts
    # As `plausibility.weigh` gives them.
    errors: Floats
    months: Ints
    has_radiation: Bools
    words: Codes

    @property
    def position(self) -> int:
        return len(self.months) - 1

    @cached_property
    def probability(self) -> Floats:
        return self.accounts.probability

    @cached_property
    def shares(self) -> Floats:
        """The probability that each account holds and means each of the `FAULTS` now."""
        accounts, errors = self.accounts, self.errors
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
        return self.probability[..., None] * np.stack(matters, -1)

    @cached_property
    def fault_probability(self) -> Floats:
        return self.shares.sum((1, 2))

    def about(self, row: int) -> Belief:
        accounts, shares = self.accounts, self.shares[row]
        which = int(shares.sum(0).argmax())
        fault, weights = FAULTS[which], shares[:, which] + 1e-300
        # Accounts in which a later fault has just begun say nothing of this one's size.
        best, stories = int(weights.argmax()), accounts.story[row, :, : self.position + 1]
        age = (stories[:, ::-1] & Mark.BEGINS).argmax(1)
        weights = weights * (age >= min(age[best] - _NEAR_MONTHS, _NEAR_MONTHS))
        weights /= weights.sum()
        gains, spreads = self.errors[row, :, int(fault == "recorder")].T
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
        months = self.months
        return Belief(
            fault,
            float(shares.sum()),
            float(shares[:, which].sum()),
            gain,
            float(np.sqrt(weights @ (spreads**2 + (gains - gain) ** 2))),
            int(months[begins[-1]]),
            int(months[run]),
            int(np.count_nonzero(self.has_radiation[row, begins[-1] :])),
            bool(run == begins[0]),
        )

    def repair_probability(self, row: int, month: int) -> float:
        """That the station is sound now, and was faulty shortly before this month."""
        accounts, at = self.accounts, month - int(self.months[0])
        condition = accounts.story[row] & c.CONDITION_BITS
        was_faulty = condition[:, max(at - _NEAR_MONTHS, 0) : at].any(1)
        return float(self.probability[row] @ (was_faulty & (condition[:, self.position] == 0)))

    def past_probability(self, row: int, first_month: int, last_month: int) -> float:
        """That the station was faulty in most of these months."""
        story = self.accounts.story[row, :, : self.position + 1]
        during = (self.months >= first_month) & (self.months <= max(last_month, first_month))
        return float(self.probability[row] @ ((MEANING[story[:, during]] != SOUND).mean(1) >= 0.5))

    def new_thermometer_probability(self, row: int, month: int) -> float:
        """That the temperature range took a step of its own at about this month."""
        accounts, at = self.accounts, month - int(self.months[0])
        near = accounts.story[row, :, max(at - _NEAR_MONTHS, 0) : at + _NEAR_MONTHS]
        return float(self.probability[row] @ (near & Mark.NEW_THERMOMETER).any(1))

    @cached_property
    def doubts(self) -> Codes:
        """By station and month so far: `SOUND`, or which of the two is probably bad."""
        accounts = self.accounts
        told = accounts.story[..., : self.position + 1]
        found = np.zeros((len(told), told.shape[-1]), np.uint8)
        probability = self.probability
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
        goes_on = np.vecdot(probability, accounts.condition(self.position) != Condition.SOUND)
        for row in np.flatnonzero(troubled & (self.fault_probability < _MATTERS * goes_on)):
            in_a_fault = told[row, probability[row].argmax()] & c.CONDITION_BITS > 0
            lasting = in_a_fault & (self.words[row] & Word.NOT_SOUND == 0)
            found[row, np.logical_and.accumulate(lasting[::-1])[::-1]] = SOUND
        return found

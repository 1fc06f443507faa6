"""What people know and the data cannot tell: their answers, and the instrument log."""

from collections.abc import Sequence
from enum import IntFlag

import numpy as np

from solarops.science.arrays import Floats, Ints
from solarops.science.drift.detect.level import conditions as c
from solarops.science.drift.detect.level.accounts import IMPOSSIBLE, Accounts
from solarops.science.drift.detect.level.conditions import Codes, Condition
from solarops.science.drift.detect.level.witnesses import RADIATION, U
from solarops.science.drift.episodes import Answer, Visit


class Word(IntFlag):
    """The first four each rule conditions out."""

    NOT_SOUND = 1
    PYRANOMETER_SOUND = 2
    RECORDER_SOUND = 4
    NOT_ERRATIC = 8
    # An instrument was worked on in this month or the last, so a change is to be expected.
    VISIT = 16
    # From here on the site is another: its level and its seasons are learnt afresh.
    NEW_NORMAL = 32
    # From here on more scatter is normal.
    NOISIER = 64
    # A reported fault begins here, which says nothing against the months before.
    FAULT_BEGINS = 128


_RULED_OUT_BY = np.full(len(Condition), Word.PYRANOMETER_SOUND)
_RULED_OUT_BY[[Condition.SOUND, Condition.RECORDER]] = Word.NOT_SOUND, Word.RECORDER_SOUND
_RULED_OUT_BY[Condition.ERRATIC] |= Word.NOT_ERRATIC
_BLAMING = {"pyranometer": Word.RECORDER_SOUND, "sunshine-recorder": Word.PYRANOMETER_SOUND}
# How far a new normal may lie from the old, as one standard deviation of each unknown.
NEW_NORMAL_SD = {U.LEVEL: 0.5, U.WEATHER_LEVEL: 0.1, U.COS: 0.1, U.SIN: 0.1}
# The monthly noise that accepted scatter is taken to have, until the station shows its own.
_ACCEPTED_NOISE_SD = 0.1
# The chance of leaving a new normal: that of any other work on a sound instrument.
_LEFT_A_MONTH = 1 / 100
_FAULTS = (c.NEW_CONDITION != Condition.SOUND) & [one is not c.HALF_MENDED for one in c.EVENTS]
# A visit more often ends a fault than leaves it.
_FAULT_OUTLASTS_VISIT = 0.3


def words(
    station_ids: list[str], months: Ints, answers: Sequence[Answer], visits: Sequence[Visit]
) -> Codes:
    """By station and month, from the closing answers. A later one overrides an earlier one."""
    said = np.zeros((len(station_ids), len(months)), np.uint8)
    for answer in answers:
        own = said[station_ids.index(answer.station_id)]
        during = (months >= answer.first_month) & (months <= answer.last_month)
        if answer.verdict == "sensor-fault":
            own[during] = Word.NOT_SOUND | _BLAMING.get(answer.instrument or "", 0)
            own[np.flatnonzero(during)[:1]] |= np.uint8(Word.FAULT_BEGINS)
            own[months == answer.last_month + 1] |= np.uint8(Word.VISIT)
        elif answer.kind == "scatter":
            own[during] = Word.NOT_ERRATIC
            own[np.flatnonzero(during)[:1]] |= np.uint8(Word.NOISIER)
        else:
            own[during] = Word.PYRANOMETER_SOUND | Word.RECORDER_SOUND
            own[np.flatnonzero(during)[:1]] |= np.uint8(Word.NEW_NORMAL * answer.overrules)
    for visit in visits:
        near = (months == visit.month) | (months == visit.month + 1)
        said[station_ids.index(visit.station_id), near] |= np.uint8(Word.VISIT)
    return said


def heed(accounts: Accounts, chances: Floats, condition: Codes, word: Codes) -> None:
    """Change the month's log `chances`, and the accounts, by each station's `word`."""
    after = c.conditions_after(condition)
    chances[c.EVENTS.index(c.LEFT), accounts.vouched_for] = np.log(_LEFT_A_MONTH)
    lasts = (after != Condition.SOUND) & ~c.BEGINS[:, None, None]
    at_a_visit = np.log(c.AT_A_VISIT[:, None, None] * np.where(lasts, _FAULT_OUTLASTS_VISIT, 1))
    chances += at_a_visit * (word & Word.VISIT > 0)[:, None] * (accounts.months_judged > 0)[:, None]
    begins = (word & Word.FAULT_BEGINS > 0) & (word & Word.NOT_SOUND > 0)
    chances[:, begins] = np.where(_FAULTS, 0, IMPOSSIBLE)[:, None, None]
    chances[word[:, None] & _RULED_OUT_BY[after] > 0] = IMPOSSIBLE
    anew = word & Word.NEW_NORMAL > 0
    for unknown, spread in NEW_NORMAL_SD.items():
        accounts.covariance[anew, :, unknown, unknown] += spread**2
    # The level that is left behind still had to be plausible while it lasted.
    accounts.log_weight[anew] += accounts.log_plausibility[anew]
    accounts.vouched_for[anew] = True
    noisier = word & Word.NOISIER > 0
    accounts.noise_sd[noisier, RADIATION] = np.maximum(
        accounts.noise_sd[noisier, RADIATION], _ACCEPTED_NOISE_SD
    )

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
    """The first three each rule conditions out."""

    NOT_SOUND = 1
    PYRANOMETER_SOUND = 2
    RECORDER_SOUND = 4
    # An instrument was worked on in this month or the last, so a change is to be expected.
    VISIT = 8
    # From here on the site is another: its level and its seasons are learnt afresh.
    NEW_NORMAL = 16
    # From here on more scatter is normal.
    NOISIER = 32


_RULED_OUT_BY = np.array(
    [
        {Condition.SOUND: Word.NOT_SOUND, Condition.RECORDER: Word.RECORDER_SOUND}.get(
            one, Word.PYRANOMETER_SOUND
        )
        for one in Condition
    ]
)
_BLAMING = {"pyranometer": Word.RECORDER_SOUND, "sunshine-recorder": Word.PYRANOMETER_SOUND}
# How far a new normal may lie from the old, as one standard deviation of each unknown.
NEW_NORMAL_SD = {U.LEVEL: 0.5, U.WEATHER_LEVEL: 0.1, U.COS: 0.1, U.SIN: 0.1}
# The monthly noise that accepted scatter is taken to have, until the station shows its own.
_ACCEPTED_NOISE_SD = 0.1
# A visit more often ends a fault than leaves it.
_FAULT_OUTLASTS_VISIT = 0.3


def words(
    station_ids: list[str], months: Ints, answers: Sequence[Answer], visits: Sequence[Visit]
) -> Codes:
    """By station and month. A later answer overrides an earlier one."""
    said = np.zeros((len(station_ids), len(months)), np.uint8)
    for answer in answers:
        own = said[station_ids.index(answer.station_id)]
        during = (months >= answer.first_month) & (months <= answer.last_month)
        if answer.verdict == "sensor-fault":
            own[during] = Word.NOT_SOUND | _BLAMING.get(answer.cause, 0)
            own[months == answer.last_month + 1] |= np.uint8(Word.VISIT)
        elif answer.verdict == "new-normal":
            own[during] = Word.PYRANOMETER_SOUND | Word.RECORDER_SOUND
            anew = Word.NOISIER if answer.kind == "scatter" else Word.NEW_NORMAL
            own[np.flatnonzero(during)[:1]] |= np.uint8(anew)
    for visit in visits:
        near = (months == visit.month) | (months == visit.month + 1)
        said[station_ids.index(visit.station_id), near] |= np.uint8(Word.VISIT)
    return said


def heed(accounts: Accounts, chances: Floats, condition: Codes, word: Codes) -> None:
    """Change the month's log `chances`, and the accounts, by each station's `word`."""
    after = c.conditions_after(condition)
    lasts = (after != Condition.SOUND) & ~c.BEGINS[:, None, None]
    at_a_visit = np.log(c.AT_A_VISIT[:, None, None] * np.where(lasts, _FAULT_OUTLASTS_VISIT, 1))
    chances += at_a_visit * (word & Word.VISIT > 0)[:, None] * (accounts.months_judged > 0)[:, None]
    chances[word[:, None] & _RULED_OUT_BY[after] > 0] = IMPOSSIBLE
    for unknown, spread in NEW_NORMAL_SD.items():
        accounts.covariance[word & Word.NEW_NORMAL > 0, :, unknown, unknown] += spread**2
    noisier = word & Word.NOISIER > 0
    accounts.noise_sd[noisier, RADIATION] = np.maximum(
        accounts.noise_sd[noisier, RADIATION], _ACCEPTED_NOISE_SD
    )

"""What instruments do: their conditions, and what can happen to them in a month.

Sizes are natural logarithms of measured over true radiation. The sizes and rates describe a
network that is seldom visited, such as the Korean, Brazilian and African records of
docs/drift-method.md: a fault about every twelve years, more often low than high, mended after four.
"""

from collections.abc import Mapping
from enum import IntEnum, IntFlag
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from solarops.science.arrays import Floats
from solarops.science.drift.detect.level.witnesses import OF_CONDITION, U, Unknown

Codes = NDArray[np.uint8]


class Condition(IntEnum):
    SOUND = 0
    # A wrong calibration, cable or logger setting.
    OFFSET = 1
    # A dome that dulls, or a coating that fades.
    DECAY = 2
    # Tilt or shade, whose effect follows the sun's height.
    SEASONAL = 3
    ERRATIC = 4
    # The sunshine recorder is wrong, and the pyranometer sound.
    RECORDER = 5


class Mark(IntFlag):
    """What an account says of a month, in the bits above its `Condition`."""

    BEGINS = 8
    # The site's own level moved, so earlier months say little about it.
    MOVED = 16
    GROSS_RADIATION = 32
    GROSS_SUNSHINE = 64
    NEW_THERMOMETER = 128


CONDITION_BITS = 7


class Event(NamedTuple):
    """`condition` is None for what leaves the instrument as it was."""

    condition: Condition | None
    marks: int
    # The chance: in a station's first month; then in a month, when sound and when faulty.
    chances: tuple[float, float, float]
    # How many times likelier it is when the log records work on an instrument.
    at_a_visit: float = 1.0
    # Mean and standard deviation of the condition's unknowns.
    draws: Mapping[Unknown, tuple[float, float]] = {}
    # One standard deviation of a lasting jump of these unknowns together.
    jump: Mapping[Unknown, float] = {}
    # One standard deviation of a passing error in the three equations together.
    blunder: tuple[float, float, float] = (0, 0, 0)


# A sound pyranometer's calibration is within a few percent.
SOUND_GAIN_SD = 0.025
_SOUND_GAIN = {U.GAIN: (0.0, SOUND_GAIN_SD)}
MOVED_SD = 0.07
# From about 3 to 9% a year.
DECAY_A_MONTH = (-0.005, 0.0015)
THERMOMETER_JUMP = {U.RANGE_LEVEL: 0.16, U.WEATHER_LEVEL: -0.08}
_SMALL_STEPS, _SMALL_STEP_SD = 1 / 100, SOUND_GAIN_SD * 2**0.5
_B = Mark.BEGINS

# Going on as before costs every condition the same, so time alone is evidence for none of them.
NOTHING = Event(None, 0, (0, 1, 1))
MENDED = Event(Condition.SOUND, _B, (0.85, _SMALL_STEPS, 1 / 45), 40, _SOUND_GAIN)
# New surroundings, a new kind of instrument, or cleaner air.
MOVED = Event(
    Condition.SOUND, _B | Mark.MOVED, (0, 1 / 500, 1 / 200), 20, _SOUND_GAIN, {U.LEVEL: MOVED_SD}
)
# A level that a person vouched for can be left as suddenly as it came. `guidance` allows this.
LEFT_SD = 0.3
LEFT = Event(Condition.SOUND, _B | Mark.MOVED, (0, 0, 0), 1, _SOUND_GAIN, {U.LEVEL: LEFT_SD})
# A fault too small for the data to call it one. Only a person's answer does.
REPORTED = Event(Condition.OFFSET, _B, (0, 0, 0), 1, {U.GAIN: (0.0, 0.06)})
# The pyranometer is mended and a faulty recorder is not. Only an account with both faults can.
HALF_MENDED = Event(Condition.RECORDER, _B, (0, 0, 1 / 45), 40, _SOUND_GAIN)
EVENTS = (
    NOTHING,
    Event(None, Mark.GROSS_RADIATION, (0, 0.01, 0.02), blunder=(0, 0, 0.7)),
    Event(None, Mark.GROSS_SUNSHINE, (0, 0.005, 0.005), blunder=(0, 0.5, -0.5)),
    # A wrong Tmax or Tmin.
    Event(None, 0, (0, 0.005, 0.005), blunder=(0.7, -0.35, 0)),
    Event(None, Mark.NEW_THERMOMETER, (0, 1 / 400, 1 / 400), 20, jump=THERMOMETER_JUMP),
    # A faulty instrument takes small steps as often as a sound one does.
    Event(None, 0, (0, 0, _SMALL_STEPS), jump={U.GAIN: _SMALL_STEP_SD}),
    MENDED,
    MOVED,
    LEFT,
    REPORTED,
    HALF_MENDED,
    Event(Condition.OFFSET, _B, (0.05, 1 / 400, 1 / 250), 5, {U.GAIN: (-0.26, 0.11)}),
    Event(Condition.OFFSET, _B, (0.02, 1 / 1200, 1 / 1000), 5, {U.GAIN: (0.17, 0.055)}),
    # Nearly dead, or logged in the wrong unit.
    Event(Condition.OFFSET, _B, (0.01, 1 / 3000, 1 / 1500), 5, {U.GAIN: (-0.6, 0.7)}),
    Event(
        Condition.DECAY,
        _B,
        (0.02, 1 / 600, 1 / 1000),
        draws=_SOUND_GAIN | {U.GAIN_A_MONTH: DECAY_A_MONTH},
    ),
    Event(
        Condition.SEASONAL,
        _B,
        (0.015, 1 / 2000, 1 / 2000),
        5,
        {U.GAIN: (-0.07, 0.07), U.TILT_COS: (0, 0.22), U.TILT_SIN: (0, 0.1)},
    ),
    Event(Condition.ERRATIC, _B, (0.01, 1 / 2000, 1 / 1000), draws={U.GAIN: (-0.1, 0.15)}),
    Event(
        Condition.RECORDER,
        _B,
        (0.015, 1 / 1000, 1 / 3000),
        5,
        _SOUND_GAIN | {U.RECORDER: (-0.06, 0.16)},
    ),
)

# By condition: how far the gain strays in a month, and the monthly noise that the condition adds.
GAIN_STRAY_SD = np.array([0, 0.0015, 0.0015, 0.003, 0.01, 0])
# The same with its small steps, which an account does not date.
GAIN_PATH_SD = np.hypot(GAIN_STRAY_SD, _SMALL_STEP_SD * _SMALL_STEPS**0.5) * (GAIN_STRAY_SD > 0)
ADDED_NOISE_SD = np.array([0, 0, 0, 0.02, 0.17, 0])
# A fault is never quite steady: these shares of its size are noise. Of a recorder it is the size
# squared: one that is a little off still follows the clouds, and a dead one does not.
OFFSET_UNREST, TILT_UNREST, RECORDER_UNREST = 0.04, 0.2, 0.25
# Dimming, brightening and a changing horizon: one percent in a year, three in a decade.
LEVEL_STRAY_SD = 0.003
# An error smaller than this is no fault, whatever its cause: sound stations differ by as much.
LEAST_FAULT = 0.06


def _table(of: str, part: int | None = None) -> np.ndarray:
    table = np.zeros((len(EVENTS), len(Unknown)))
    for row, event in zip(table, EVENTS, strict=True):
        for unknown, value in getattr(event, of).items():
            row[unknown] = value if part is None else value[part]
    return table


# The events as arrays.
BEGINS = np.array([event.condition is not None for event in EVENTS])
# How many of the first unknowns an event draws anew. A pyranometer that fails mends no recorder.
REDRAWN = np.select(
    [~BEGINS, [one.condition == Condition.SOUND or U.RECORDER in one.draws for one in EVENTS]],
    [0, U.RECORDER + 1],
    U.RECORDER,
)
NEW_CONDITION = np.array([event.condition or 0 for event in EVENTS], np.uint8)
MARKS = np.array([event.marks for event in EVENTS], np.uint8)
CHANCES = np.array([event.chances for event in EVENTS])
AT_A_VISIT = np.array([event.at_a_visit for event in EVENTS])
BLUNDERS = np.array([event.blunder for event in EVENTS])
DRAWN_MEAN, DRAWN_SD, JUMPS = _table("draws", 0), _table("draws", 1), _table("jump")


def conditions_after(condition: Codes) -> Codes:
    """By event first."""
    return np.where(BEGINS[:, None, None], NEW_CONDITION[:, None, None], condition)


def unrest(unknowns: Floats) -> Floats:
    """The variances that a fault of this size adds: the pyranometer's, then the recorder's."""
    squares = unknowns[..., OF_CONDITION] ** 2
    tilt = squares[..., U.TILT_COS] + squares[..., U.TILT_SIN]
    pyranometer = OFFSET_UNREST**2 * squares[..., U.GAIN] + TILT_UNREST**2 * tilt
    return np.array([pyranometer, (RECORDER_UNREST * squares[..., U.RECORDER]) ** 2])

"""The best record in hindsight: what each month's radiation was, given all that came after it.

With a station's account settled, its unknowns are fitted to the whole record at once, by ridge
regression on the same equations and with the same priors as the filter's. So a repair, years
later, tells how large the fault before it was.
"""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from solarops import variables as v
from solarops.science.arrays import Bools, Columns, Floats, Ints
from solarops.science.drift.baseline.sky_witnesses import BY_PRODUCTS
from solarops.science.drift.detect.level import accounts as filtering
from solarops.science.drift.detect.level import conditions as c
from solarops.science.drift.detect.level import guidance, witnesses
from solarops.science.drift.detect.level.beliefs import BAD_RADIATION, BAD_SUNSHINE, MEANING
from solarops.science.drift.detect.level.conditions import Codes, Condition, Mark
from solarops.science.drift.detect.level.judge import Judge
from solarops.science.drift.detect.level.plausibility import Expected
from solarops.science.drift.detect.level.witnesses import SUNSHINE, Testimony, U, Unknown

# Of the normal law: 90% of it lies within this many standard deviations.
_Z_90 = 1.645
# What strays is drawn as straight pieces of this many months.
_LEVEL_PIECE_MONTHS, _GAIN_PIECE_MONTHS = 24, 6
# The wander makes consecutive months worth about half as much as independent ones.
_MONTHS_FOR_ONE = 2.0
# Whatever size the filter found, the fit is free to find another.
_FREE_SD = 1.0
# A factor nearer to 1 than this is not worth leaving the measurement for.
_LEAST_ADJUSTMENT = 0.02
# A sensor that gives under a third of the truth no longer follows it reliably.
_MOST_FACTOR = 3.0
# Student's t with these degrees of freedom tames the odd months that were not marked gross.
_FREEDOM, _REWEIGHTINGS = 5, 2
# Every new month moves the last digits of every old one; rounding keeps that out of the store.
_DECIMALS = 3
# A spell's own scatter counts once it has about this many months.
_SPELL_PRIOR_MONTHS = 6
# A fit knows a calendar month well once it has seen it so often. It is not bent by a stray month or
# two among the five years that carry most of its weight.
_WELL_LEARNT_YEARS, _LEANT_ON_MONTHS, _STRAY_MONTHS = 6, 60, 2


class _Spell(NamedTuple):
    condition: Condition
    months: slice


class _Column(NamedTuple):
    """One more unknown: its factor in each month, where it acts, and its prior."""

    factors: Floats | Bools
    acts_as: Unknown
    sd: float
    mean: float = 0.0


def record(judge: Judge, right: Bools) -> Columns:
    """A row for each month that is not to be published as measured, where the judge can tell.

    Its `source` is adjusted or estimated. Stations without radiation have none, and nor have the
    readings that a person has found to be `right`.
    """
    panel, state = judge.panel, judge.state
    doubts, inputs = judge.beliefs.doubts, panel.inputs
    others = inputs[v.SUNSHINE], inputs[v.TMAX] - inputs[v.TMIN], inputs[BY_PRODUCTS]
    gap = np.isnan(inputs[v.RADIATION])
    wanted = gap & ~np.isnan(others).all(0) & (inputs[v.EXTRATERRESTRIAL] >= witnesses.LEAST_H0)
    for row in np.flatnonzero(wanted.any(1)).tolist():
        wanted[row] &= ~_is_well_estimated(judge, row, doubts[row])
    wanted |= (doubts == BAD_RADIATION) & ~gap & ~right
    rows = np.flatnonzero(wanted.any(1) & (state.accounts.months_judged > 0))
    # By station and month: ln(true / measured), ln KT, and the variance of whichever is used.
    found = np.full((3, *wanted.shape), np.nan)
    if len(rows):
        said, expected = witnesses.testimony(panel.only(rows)), state.weighed.expected
    for at, row in enumerate(rows.tolist()):
        unknowns = judge.beliefs.probability[row] @ state.accounts.unknowns[row]
        own = said.at(at)
        found[:, row] = _station(
            own,
            witnesses.complete(own, state.shared[row], unknowns, state.has_had_sunshine[row]),
            _settled_story(judge, row, doubts[row]),
            judge.words[row],
            state.accounts.noise_sd[row],
            Expected(*(part[row] for part in expected)),
        )
    log_factor, log_clearness, variance = found
    adjusted = ~np.isnan(log_factor + inputs[v.RADIATION])
    vouched_faulty = judge.words & guidance.Word.NOT_SOUND > 0
    wanted &= ~np.isnan(variance) & (
        vouched_faulty | ~(np.abs(log_factor) < _LEAST_ADJUSTMENT) | ~adjusted
    )
    stations, positions = np.nonzero(wanted)
    top, factor = inputs[v.EXTRATERRESTRIAL][wanted], np.exp(log_factor[wanted]).round(_DECIMALS)
    value = np.where(
        adjusted[wanted], factor * inputs[v.RADIATION][wanted], np.exp(log_clearness[wanted]) * top
    )
    reach = np.exp(_Z_90 * np.sqrt(variance[wanted]))
    return {
        "station": stations,
        "month": panel.months[positions],
        "source": np.where(adjusted[wanted], "adjusted", "estimated").astype(object),
        "radiation_mj_m2_day": np.minimum(value, top).round(_DECIMALS),
        "low_mj_m2_day": np.minimum(value / reach, top).round(_DECIMALS),
        "high_mj_m2_day": np.minimum(value * reach, top).round(_DECIMALS),
        "factor": np.where(adjusted[wanted], factor, np.nan),
    }


def _is_well_estimated(judge: Judge, row: int, doubts: Codes) -> Bools:
    """The months in which the sunshine fits of the time do better, hindsight having no objection.

    They know the station's own line and its neighbours' errors, which the judge does not.
    """
    inputs, doubted = judge.panel.inputs, doubts > 0
    measured, sunny = (~np.isnan(inputs[name][row]) for name in (v.RADIATION, v.SUNSHINE))
    taught, years_seen = measured & sunny & ~doubted, np.zeros(len(doubts))
    for month in range(12):
        years_seen[month::12] = taught[month::12].cumsum()
    # A fit leans on the last measured months, however long ago they were.
    count = measured.cumsum()
    first = count.searchsorted(count - _LEANT_ON_MONTHS, "right")

    def lately(happened: Bools) -> Ints:
        total = np.append(0, happened.cumsum())
        return total[1:] - total[first]

    changed = _settled_story(judge, row, doubts) & (Mark.NEW_THERMOMETER | Mark.MOVED) > 0
    settled = ~doubted & (lately(doubted & measured) <= _STRAY_MONTHS) & (lately(changed) == 0)
    return sunny & (years_seen >= _WELL_LEARNT_YEARS) & settled


def _settled_story(judge: Judge, row: int, doubts: Codes) -> Codes:
    """The account that agrees best with what all of them together believe of each month."""
    stories = judge.state.accounts.story[row]
    disagreement = (MEANING[stories] != doubts).sum(1)
    return stories[np.argmin(disagreement - np.log(judge.beliefs.probability[row] + 1e-300))]


def _spells(story: Codes) -> list[_Spell]:
    begins = np.flatnonzero(story & Mark.BEGINS).tolist()
    return [
        _Spell(Condition(story[first] & c.CONDITION_BITS), slice(first, end))
        for first, end in zip(begins, [*begins[1:], len(story)], strict=True)
    ]


def _pieces(length: int, span: slice, months: int) -> Iterator[Floats]:
    """Ramps that together can draw any slow path over the span. Each stays once it has risen."""
    for first in range(span.start, span.stop - 1, months):
        yield np.clip((np.arange(length) - first) / months, 0, 1)


def _vouched_for(words: Codes) -> Bools:
    return np.logical_or.accumulate(words & guidance.Word.NEW_NORMAL > 0)


def _columns(story: Codes, words: Codes) -> Iterator[_Column]:
    length, spells = len(story), _spells(story)
    ages = np.arange(length)
    for level in (U.LEVEL, U.WEATHER_LEVEL):
        for ramp in _pieces(length, slice(spells[0].months.start, length), _LEVEL_PIECE_MONTHS):
            yield _Column(ramp, level, c.LEVEL_STRAY_SD * _LEVEL_PIECE_MONTHS**0.5)
    vouched_for = _vouched_for(words)
    for at in np.flatnonzero(story & Mark.MOVED):
        yield _Column(ages >= at, U.LEVEL, c.LEFT_SD if vouched_for[at] else c.MOVED_SD)
    for at in np.flatnonzero(story & Mark.NEW_THERMOMETER):
        yield _Column(ages >= at, U.WEATHER_LEVEL, abs(c.THERMOMETER_JUMP[U.WEATHER_LEVEL]))
    for at in np.flatnonzero(words & guidance.Word.NEW_NORMAL):
        for unknown, spread in guidance.NEW_NORMAL_SD.items():
            yield _Column(ages >= at, unknown, spread)
    for condition, span in spells:
        during = 1.0 * ((ages >= span.start) & (ages < span.stop))
        begins_sound = condition in (Condition.SOUND, Condition.DECAY, Condition.RECORDER)
        yield _Column(during, U.GAIN, c.SOUND_GAIN_SD if begins_sound else _FREE_SD)
        if condition == Condition.DECAY:
            rate, spread = c.DECAY_A_MONTH
            yield _Column(during * (ages - span.start), U.GAIN, spread, rate)
        elif condition == Condition.SEASONAL:
            yield _Column(during, U.TILT_COS, _FREE_SD)
            yield _Column(during, U.TILT_SIN, _FREE_SD)
        elif condition == Condition.RECORDER:
            # It lasts through any fault of the pyranometer that follows.
            ends = (
                one.months.start
                for one in spells
                if one.months.start > span.start and MEANING[one.condition] != BAD_RADIATION
            )
            yield _Column(
                (ages >= span.start) & (ages < min(ends, default=length)), U.RECORDER, _FREE_SD
            )
        if stray := c.GAIN_PATH_SD[condition]:
            for ramp in _pieces(length, span, _GAIN_PIECE_MONTHS):
                yield _Column(during * ramp, U.GAIN, stray * _GAIN_PIECE_MONTHS**0.5)


def _station(
    said: Testimony,
    terms: Floats,
    story: Codes,
    words: Codes,
    noise_sd: Floats,
    expected: Expected,
) -> Floats:
    """By month: ln(true / measured), NaN where the estimate is better; ln KT; and the variance."""
    more = list(_columns(story, words))
    factors, acts_as, spreads, means = map(np.array, zip(*more, strict=True))
    lasting = np.setdiff1d(np.arange(U.LEVEL, U.RANGE_LEVEL), witnesses.WANDERS)
    acts_as = np.concatenate([lasting, acts_as])
    factors = np.concatenate([np.ones((len(lasting), len(story))), factors]).T
    prior_mean = np.concatenate([witnesses.PRIOR_MEAN[lasting], means])
    firmness = np.concatenate([witnesses.PRIOR_SD[lasting], spreads]) ** -2
    design = terms[:, SUNSHINE:, acts_as] * factors[:, None]
    # The level must be plausible in the last month before any that a person vouched for.
    judged = np.flatnonzero(said.measured & ~_vouched_for(words))
    marks = expected.terms[:, acts_as] * factors[judged[-1:]].sum(0)

    condition = story & c.CONDITION_BITS
    usual = filtering.noise_variances(said, noise_sd)[:, SUNSHINE:] * (
        1 + filtering.WANDER_SHARE**2
    )
    variance = usual + np.outer(c.ADDED_NOISE_SD[condition] ** 2, [0, 1])
    used = said.present[:, SUNSHINE:] & (story & Mark.GROSS_SUNSHINE == 0)[:, None]
    used[:, 1] &= story & Mark.GROSS_RADIATION == 0
    sides, flat = said.left_sides[:, SUNSHINE:], design.reshape(-1, len(acts_as))
    weights = used / variance / _MONTHS_FOR_ONE
    for _ in range(_REWEIGHTINGS + 1):
        gram = (flat.T * weights.ravel()) @ flat + (marks.T / expected.variance) @ marks
        moments = flat.T @ (weights * sides).ravel() + marks.T @ (expected.mean / expected.variance)
        covariance = np.linalg.inv(gram + np.diag(firmness))
        unknowns = covariance @ (moments + firmness * prior_mean)
        residuals = sides - design @ unknowns
        tamed = np.minimum((_FREEDOM + 1) / (_FREEDOM + residuals**2 / variance), 1)
        weights = used * tamed / variance / _MONTHS_FOR_ONE

    def summed(rows: Floats) -> tuple[Floats, Floats]:
        return rows @ unknowns, np.vecdot(rows @ covariance, rows)

    # A sound instrument's own few percent are part of what it measured, so they fill its gaps.
    faulty = (MEANING[condition] == BAD_RADIATION)[:, None] & (acts_as < U.RECORDER)
    gain, gain_variance = summed(design[:, 1] * faulty)
    by_weather = (MEANING[story] == BAD_SUNSHINE) & said.present[:, SUNSHINE]
    witnessed = design[:, 1] * ~faulty + design[:, 0] * by_weather[:, None]
    clearness, clearness_variance = summed(witnessed)
    clearness += np.where(said.present[:, SUNSHINE] & ~by_weather, said.log_line, 0)
    clearness_variance += usual[:, 1] + usual[:, 0] * by_weather

    for _, span in _spells(story):
        gain_variance[span] += _unrest(residuals[span, 1], usual[span, 1], used[span, 1])
    adjustable = (gain_variance < clearness_variance) & (np.abs(gain) < np.log(_MOST_FACTOR))
    adjustable &= (story & Mark.GROSS_RADIATION == 0) & (condition != Condition.ERRATIC)
    adjustable &= faulty.any(1) & said.measured
    return np.stack(
        [
            np.where(adjustable, -gain, np.nan),
            clearness,
            np.where(adjustable, gain_variance, clearness_variance),
        ]
    )


def _unrest(residuals: Floats, usual: Floats, used: Bools) -> float:
    """The variance that a faulty spell has beyond a sound one's."""
    excess = (residuals**2 - usual)[used].sum() / (used.sum() + _SPELL_PRIOR_MONTHS)
    return max(float(excess), 0.0)

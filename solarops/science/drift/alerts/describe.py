"""What an alert says: size with its interval, direction, errors before and after, and cause."""

import numpy as np
import scipy

from solarops.science.arrays import Floats
from solarops.science.drift.alerts import cause
from solarops.science.drift.baseline.yearly_fit import ALONE, NET
from solarops.science.drift.detect import scatter
from solarops.science.drift.detect.changes import shift
from solarops.science.drift.detect.level.beliefs import Belief
from solarops.science.drift.episodes import Episode
from solarops.science.drift.region import Region
from solarops.science.drift.state import Case
from solarops.variables import RADIATION

# Two of each season.
_MONTHS_BEFORE = 24
# Of the normal law: 95% of it lies within this many standard deviations.
_Z_95 = 1.96
# An interval that ends nearer to zero than this would be shown as reaching it.
_LEAST_SHOWN = 0.001


def percent(log_error: float) -> float:
    """ln(expected/measured) as 100·(expected − measured)/expected."""
    return float(-100 * np.expm1(-log_error))


def gain_of(case: Case) -> float:
    """Its size as ln(measured/expected)."""
    return float(np.log(max(1 - (case.episode.size_pct or 0) / 100, 1e-3)))


def describe_fault(region: Region, case: Case, belief: Belief) -> bool:
    """By the judgement of levels. False, and nothing is changed, if even its sign is in doubt."""
    episode = case.episode
    if episode.kind == "scatter":
        _size_scatter(region, case, region.month)
    elif not _size(episode, -belief.gain, _Z_95 * belief.gain_se):
        return False
    elif belief.fault == "seasonal":
        episode.direction = "seasonal"
    if belief.onset_month <= episode.raised_month:
        case.own_gain = belief.gain
    case.fault, episode.fault_probability = belief.fault, belief.probability
    case.sized_through = region.month
    compare_errors(region, case, region.month)
    episode.cause, episode.evidence = cause.of_fault(region, case, belief)
    return True


def describe_change(region: Region, case: Case, through: int) -> bool:
    """By the baseline, on the months up to the station's next open change.

    False, and nothing is changed, if there are no such months or even the sign is in doubt.
    """
    episode, state = case.episode, region.state
    later = [other.onset - 1 for other in state.open_cases(case.row, episode.kind)]
    end = min(through, region.month, *(month for month in later if month >= case.onset))
    series = region.series(case.row)
    if not series.months[series.between(case.onset, end)].size:
        return False
    if episode.kind == "scatter":
        _size_scatter(region, case, end)
    elif not _size_bias(region, case, end):
        return False
    case.own_gain, case.sized_through = gain_of(case), end
    episode.fault_probability = float(region.judge.beliefs.fault_probability[case.row])
    compare_errors(region, case, end)
    episode.cause, episode.evidence = cause.of_change(region, case, end)
    return True


def describe_limit(region: Region, case: Case, mbe: float) -> None:
    """The agency's limit holds whether or not the errors are significant."""
    if not describe_change(region, case, region.month):
        case.episode.direction = (
            "noisier" if not case.is_about("bias") else "reads-low" if mbe > 0 else "reads-high"
        )
        compare_errors(region, case, region.month)
        case.episode.evidence = cause.passed_limit(region, case)


def compare_errors(region: Region, case: Case, end: int) -> None:
    episode, state = case.episode, region.state
    if episode.raised_month == region.month:
        _, before = state.errors_between(case.row, case.onset - _MONTHS_BEFORE, case.onset - 1)
        episode.mbe_before, episode.rmse_before = _mbe_and_rmse(before)
    _, after = state.errors_between(case.row, case.onset, end)
    episode.mbe_after, episode.rmse_after = _mbe_and_rmse(after)


def _mbe_and_rmse(errors: Floats) -> tuple[float | None, float | None]:
    return (
        (float(errors.mean()), float(np.sqrt((errors**2).mean()))) if errors.size else (None, None)
    )


def _size(episode: Episode, log_error: float, reach: float) -> bool:
    if not abs(log_error) > reach + _LEAST_SHOWN:
        return False
    episode.size_pct = percent(log_error)
    episode.size_low_pct, episode.size_high_pct = (
        percent(log_error - reach),
        percent(log_error + reach),
    )
    episode.direction = "reads-low" if log_error > 0 else "reads-high"
    return True


def _size_bias(region: Region, case: Case, end: int) -> bool:
    # Taking the neighbours out of a shift that they share would leave nothing.
    against = ALONE if case.episode.group or case.by_limit else NET
    size, variance = shift(region, case.row, against, case.onset, end)
    series = region.series(case.row, against)
    months = len(series.months[series.between(case.onset, end)])
    unrest = scatter.unrest(series, case.onset, end) / months
    if _size(case.episode, size, _Z_95 * np.sqrt(variance + unrest)):
        return True
    # A small step shows more sharply against the months just before it than against the level.
    earlier = [onset for onset in region.steps(case.row) if onset < case.onset]
    size, standard_error = series.step(case.onset, end, earlier)
    return _size(case.episode, size, _Z_95 * np.sqrt(standard_error**2 + unrest))


def _size_scatter(region: Region, case: Case, end: int) -> None:
    """s = √(Σe²/n), with e in percent of the expected radiation; its interval is from χ²."""
    episode, panel = case.episode, region.panel
    months, errors = region.state.errors_between(case.row, case.onset, end)
    episode.direction = "noisier"
    if len(months):
        expected = panel.inputs[RADIATION][case.row, months - panel.months[0]] + errors
        squares = float((np.clip(100 * errors / expected, -100, 100) ** 2).sum())
        upper, lower = scipy.special.chdtri(len(months), [0.025, 0.975])
        sizes = np.minimum(np.sqrt(squares / np.array([upper, len(months), lower])), 100).tolist()
        episode.size_low_pct, episode.size_pct, episode.size_high_pct = sizes

"""What an alert says: size with its interval, direction, errors before and after, and cause."""

import numpy as np
import scipy

from solarops.science.arrays import Floats
from solarops.science.drift import scatter
from solarops.science.drift.baseline import ALONE, NET
from solarops.science.drift.cause import diagnose
from solarops.science.drift.region import Region
from solarops.science.drift.state import Case

_MONTHS_BEFORE = 24
_Z_95 = 1.96


def describe(region: Region, case: Case, through: int) -> None:
    """Figures are of the months up to the station's next open change; with none, the old stay."""
    episode, state = case.episode, region.state
    later = [other.onset - 1 for other in state.open_cases(case.row, episode.kind)]
    end = min(through, region.month, *(month for month in later if month >= case.onset))
    series = region.series(case.row)
    if not series.months[series.between(case.onset, end)].size:
        return
    (_size_bias if episode.kind == "bias" else _size_scatter)(region, case, end)
    if episode.raised_month == region.month:
        _, before = state.errors_between(case.row, case.onset - _MONTHS_BEFORE, case.onset - 1)
        episode.mbe_before, episode.rmse_before = _mbe_and_rmse(before)
    _, after = state.errors_between(case.row, case.onset, end)
    episode.mbe_after, episode.rmse_after = _mbe_and_rmse(after)
    episode.cause, episode.evidence = diagnose(region, case, end)
    limit = region.policy.limit_mj_m2_day(episode.kind)
    if case.by_limit and limit:
        statistic = "MBE" if episode.kind == "bias" else "RMSE"
        passed = f"The {statistic} of the last 12 errors passed its limit of {limit:g} MJ/m²/day."
        episode.evidence = f"{passed} {episode.evidence}"


def _mbe_and_rmse(errors: Floats) -> tuple[float | None, float | None]:
    return (
        (float(errors.mean()), float(np.sqrt((errors**2).mean()))) if errors.size else (None, None)
    )


def percent(log_error: float) -> float:
    """ln(expected/measured) as 100·(expected − measured)/expected."""
    return float(-100 * np.expm1(-log_error))


def shift(
    region: Region, row: int, against: int, onset: int, end: int, start: int = 0
) -> tuple[float, float]:
    """The mean error from `onset` (or a later `start`) less the level before, and its variance."""
    series = region.series(row, against)
    size, variance = series.mean(max(onset, start), end)
    earlier = [step for step in region.steps(row) if step < onset]
    if earlier or region.errors.level_is_young[row]:
        level, level_variance = series.mean(max(earlier, default=0), onset - 1)
        if np.isfinite(level_variance):
            return size - level, variance + level_variance
    return size, variance + region.errors.level_variance[row]


def _size_bias(region: Region, case: Case, end: int) -> None:
    episode = case.episode
    # Taking the neighbours out of a shift that they share would leave nothing.
    against = ALONE if episode.group or case.by_limit else NET
    size, variance = shift(region, case.row, against, case.onset, end)
    series = region.series(case.row, against)
    months = len(series.months[series.between(case.onset, end)])
    reach = _Z_95 * np.sqrt(variance + scatter.unrest(series, case.onset, end) / months)
    episode.size_pct = percent(size)
    episode.size_low_pct, episode.size_high_pct = percent(size - reach), percent(size + reach)
    episode.direction = "reads-low" if size > 0 else "reads-high"


def _size_scatter(region: Region, case: Case, end: int) -> None:
    episode, series = case.episode, region.series(case.row)
    part = series.between(case.onset, end)
    values = scatter.centred(series, end, region.steps(case.row))[part]
    squares = float((values**2 / (series.variance + series.wander)[part]).sum())
    upper, lower = scipy.special.chdtri(len(values), [0.025, 0.975])
    degrees = np.array([upper, len(values), lower])
    growth = (100 * (np.sqrt(squares / degrees) - 1)).tolist()
    episode.size_low_pct, episode.size_pct, episode.size_high_pct = growth
    episode.direction = "noisier"

"""Which instrument is at fault, and the evidence in words.

The weather view uses no sunshine, so it is a second opinion.
"""

import numpy as np

from solarops.science.drift.baseline.predictors import SUNSHINE_VIEW, WEATHER_VIEW
from solarops.science.drift.baseline.yearly_fit import NET
from solarops.science.drift.detect import scatter
from solarops.science.drift.detect.level.beliefs import DOUBTED, Belief
from solarops.science.drift.episodes import Cause
from solarops.science.drift.region import Region
from solarops.science.drift.state import Case

# The log likelihood ratio beyond which one instrument is named.
_DECISIVE = 0.1
SHARED: tuple[Cause, str] = (
    "network-wide",
    "Other stations of the region moved the same way at about the same time. Look for what they "
    "share: a batch of sensors, a calibration, a change of processing, or the atmosphere.",
)
_DERIVED = "This station's sunshine is computed from its radiation"
_STEPS = ("reads-low", "reads-high")
_FINDINGS = {
    "seasonal": "The error comes and goes with the seasons, as from a tilted or shaded sensor.",
    "noisier": "The readings no longer follow the weather.",
    "recorder": "Only the sunshine disagrees with the weather, so the radiation stands.",
}


def of_fault(region: Region, case: Case, belief: Belief) -> tuple[Cause, str]:
    if case.episode.group:
        return SHARED
    # While the radiation may yet stand, the baselines' second opinion is the better guide.
    if case.episode.kind == "bias" and belief.fault in _STEPS and belief.own_probability < DOUBTED:
        series = region.series(case.row)
        if series.months[series.between(case.onset, region.month)].size:
            return _instrument(region, case, region.month)
    *others, last = region.judge.witnesses(case.row)
    witnesses = f"{', '.join(others)} and {last}" if others else last
    if case.episode.kind == "level":
        opening = f"No change was seen, but the readings are implausible beside {witnesses}."
    else:
        opening = f"The readings have left their sound level, going by {witnesses}."
    words = [opening, _FINDINGS.get(belief.fault)]
    if region.panel.sunshine_from_radiation[case.row]:
        words.append(f"{_DERIVED}, so it is no witness.")
    cause: Cause = "sunshine-recorder" if belief.fault == "recorder" else "pyranometer"
    return cause, " ".join(filter(None, words))


def of_change(region: Region, case: Case, end: int) -> tuple[Cause, str]:
    cause, evidence = SHARED if case.episode.group else _instrument(region, case, end)
    return cause, f"{passed_limit(region, case)} {evidence}".strip()


def passed_limit(region: Region, case: Case) -> str:
    if not case.by_limit:
        return ""
    statistic = "MBE" if case.episode.kind == "bias" else "RMSE"
    limit = region.policy.limit_mj_m2_day(case.episode.kind)
    return f"The {statistic} of the last 12 errors passed its limit of {limit:g} MJ/m²/day."


def _low_or_high(log_error: float) -> str:
    return f"{abs(100 * np.expm1(-log_error)):.1f}% {'low' if log_error > 0 else 'high'}"


def _instrument(region: Region, case: Case, end: int) -> tuple[Cause, str]:
    errors = region.errors
    during = (errors.months >= case.onset) & (errors.months <= end)
    has_temperature = bool(errors.has_temperature[case.row, during].any())
    witness = "the temperature model" if has_temperature else "the station's seasonal cycle"
    sunshine = errors.series(case.row, SUNSHINE_VIEW, NET)
    if not sunshine.months[sunshine.between(case.onset, end)].size:
        return _without_sunshine(region, case, witness, has_temperature)

    weigh = _weigh_bias if case.is_about("bias") else _weigh_scatter
    for_pyranometer, finding = weigh(region, case, end, witness)
    if for_pyranometer > _DECISIVE:
        return (
            "pyranometer",
            f"{finding} The second largely confirms the first, so suspect the pyranometer.",
        )
    if for_pyranometer < -_DECISIVE:
        return "sunshine-recorder", (
            f"{finding} The second sides with the measurement, so suspect the sunshine recorder."
        )
    return (
        "unclear",
        f"{finding} That does not yet tell the pyranometer from the sunshine recorder.",
    )


def _without_sunshine(
    region: Region, case: Case, witness: str, has_temperature: bool
) -> tuple[Cause, str]:
    reason = "No sunshine could be used for these months"
    if region.panel.sunshine_from_radiation[case.row]:
        reason = _DERIVED
    opening = f"{reason}, so the radiation is monitored through {witness}."
    if region.judge.beliefs.new_thermometer_probability(case.row, case.onset) > 0.5:
        return "unclear", f"{opening} Its temperature range changed then: check the thermometers."
    if has_temperature:
        return "pyranometer", (
            f"{opening} The pyranometer is the likely cause, unless the thermometers "
            "or their screen have changed."
        )
    return "unclear", f"{opening} A long spell of unusual weather could look the same."


def _weigh_bias(region: Region, case: Case, end: int, witness: str) -> tuple[float, str]:
    """A faulty pyranometer moves both views alike; a faulty recorder leaves the weather view."""
    earlier = [onset for onset in region.steps(case.row) if onset < case.onset]
    (seen, seen_error), (second, second_error) = (
        region.errors.series(case.row, view, NET).step(case.onset, end, earlier)
        for view in (SUNSHINE_VIEW, WEATHER_VIEW)
    )
    if not np.isfinite(seen_error + second_error):
        return 0.0, "No second model covers these months."
    finding = (
        f"The radiation is {_low_or_high(seen)} against the sunshine model "
        f"and {_low_or_high(second)} (standard error {100 * second_error:.1f}) "
        f"against {witness}."
    )
    # What set the alert off was partly the measurement's own noise, which both views hold.
    chance = np.sign(seen) * min(seen_error, abs(seen) / 2)
    return ((second - chance) ** 2 - (second - seen) ** 2) / (2 * second_error**2), finding


def _weigh_scatter(region: Region, case: Case, end: int, witness: str) -> tuple[float, str]:
    """A noisy pyranometer puts the same noise into both views."""
    steps = region.steps(case.row)
    sunshine = region.errors.series(case.row, SUNSHINE_VIEW, NET)
    weather = region.errors.series(case.row, WEATHER_VIEW, NET)
    months = np.intersect1d(sunshine.months[sunshine.between(case.onset, end)], weather.months)
    if not months.size:
        return 0.0, "No second model covers these months."
    here, there = sunshine.months.searchsorted(months), weather.months.searchsorted(months)
    seen = scatter.centred(sunshine, end, steps)[here]
    second = scatter.centred(weather, end, steps)[there]
    weights = 1 / (weather.variance + weather.wander)[there]
    echo = np.clip(100 * (weights * seen) @ second / (weights @ seen**2 + 1e-12), 0, 100)
    finding = (
        f"Of the measured radiation's swings against the sunshine model, {echo:.0f}% "
        f"also show against {witness}."
    )
    return float(weights @ (second**2 - (second - seen) ** 2)) / 2, finding

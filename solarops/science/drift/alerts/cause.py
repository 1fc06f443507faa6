"""Which instrument is at fault, and the evidence in words.

The weather view uses no sunshine, so it is a second opinion.
"""

import numpy as np

from solarops.science.drift.baseline import sky_witnesses as sky
from solarops.science.drift.baseline.predictors import SUNSHINE_VIEW, WEATHER_VIEW
from solarops.science.drift.baseline.yearly_fit import NET
from solarops.science.drift.detect import scatter
from solarops.science.drift.detect.level.beliefs import DOUBTED, Belief
from solarops.science.drift.episodes import Cause
from solarops.science.drift.region import Region
from solarops.science.drift.state import Case
from solarops.variables import TMAX

# The log likelihood ratio beyond which one instrument is named.
_DECISIVE = 0.1
SHARED: tuple[Cause, str] = (
    "network-wide",
    "Other stations of the region moved the same way at about the same time. Look for what they "
    "share: a batch of sensors, a calibration, a change of processing, or the atmosphere.",
)
_DERIVED = "This station's sunshine is computed from its radiation, so it is no witness."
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
    if case.episode.kind == "level":
        opening = "No change was seen, but the readings are implausible."
    else:
        opening = "The readings have left their sound level."
    words = [opening, _FINDINGS.get(belief.fault)]
    if region.panel.sunshine_from_radiation[case.row]:
        words.append(_DERIVED)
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


def _instrument(region: Region, case: Case, end: int) -> tuple[Cause, str]:
    sunshine = region.errors.series(case.row, SUNSHINE_VIEW, NET)
    if not sunshine.months[sunshine.between(case.onset, end)].size:
        return _without_sunshine(region, case, end)
    for_pyranometer = (_weigh_bias if case.is_about("bias") else _weigh_scatter)(region, case, end)
    if for_pyranometer > _DECISIVE:
        return "pyranometer", "It shows without the sunshine too, so suspect the pyranometer."
    if for_pyranometer < -_DECISIVE:
        return "sunshine-recorder", (
            "It hardly shows without the sunshine, so suspect the sunshine recorder."
        )
    return "unclear", "The witnesses do not yet tell the pyranometer from the sunshine recorder."


def _without_sunshine(region: Region, case: Case, end: int) -> tuple[Cause, str]:
    panel = region.panel
    opening = "No sunshine could be used for these months."
    if panel.sunshine_from_radiation[case.row]:
        opening = _DERIVED
    during = (panel.months >= case.onset) & (panel.months <= end)

    def has(name: str) -> bool:
        return not np.isnan(panel.inputs[name][case.row, during]).all()

    if has(sky.BY_DAYS) or (has(sky.BY_PRODUCTS) and has(TMAX)):
        return "pyranometer", f"{opening} The pyranometer is the likely cause."
    if region.judge.beliefs.new_thermometer_probability(case.row, case.onset) > 0.5:
        return "unclear", f"{opening} Its temperature range changed then: check the thermometers."
    if has(TMAX):
        return "pyranometer", (
            f"{opening} The pyranometer is the likely cause, unless the thermometers "
            "or their screen have changed."
        )
    if has(sky.BY_PRODUCTS):
        return "unclear", f"{opening} An error of a reference could look the same."
    return "unclear", f"{opening} A long spell of unusual weather could look the same."


def _weigh_bias(region: Region, case: Case, end: int) -> float:
    """A faulty pyranometer moves both views alike; a faulty recorder leaves the weather view."""
    earlier = [onset for onset in region.steps(case.row) if onset < case.onset]
    (seen, seen_error), (second, second_error) = (
        region.errors.series(case.row, view, NET).step(case.onset, end, earlier)
        for view in (SUNSHINE_VIEW, WEATHER_VIEW)
    )
    if not np.isfinite(seen_error + second_error):
        return 0.0
    # What set the alert off was partly the measurement's own noise, which both views hold.
    chance = np.sign(seen) * min(seen_error, abs(seen) / 2)
    return ((second - chance) ** 2 - (second - seen) ** 2) / (2 * second_error**2)


def _weigh_scatter(region: Region, case: Case, end: int) -> float:
    """A noisy pyranometer puts the same noise into both views."""
    steps = region.steps(case.row)
    sunshine = region.errors.series(case.row, SUNSHINE_VIEW, NET)
    weather = region.errors.series(case.row, WEATHER_VIEW, NET)
    months = np.intersect1d(sunshine.months[sunshine.between(case.onset, end)], weather.months)
    if not months.size:
        return 0.0
    here, there = sunshine.months.searchsorted(months), weather.months.searchsorted(months)
    seen = scatter.centred(sunshine, end, steps)[here]
    second = scatter.centred(weather, end, steps)[there]
    weights = 1 / (weather.variance + weather.wander)[there]
    return float(weights @ (second**2 - (second - seen) ** 2)) / 2

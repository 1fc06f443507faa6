"""What each witness says of an alert's months, for a person to check the verdict by.

These are plain means, taken one witness at a time, so they differ a little from the alert's size.
"""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from solarops import variables as v
from solarops.science.arrays import Bools, Floats
from solarops.science.drift.baseline import robust
from solarops.science.drift.baseline import sky_witnesses as sky
from solarops.science.drift.baseline.predictors import LEAST_CLEARNESS
from solarops.science.drift.detect.level import plausibility
from solarops.science.drift.episodes import Episode
from solarops.science.drift.region import Region
from solarops.science.drift.state import Case
from solarops.science.panel import Panel

SUNSHINE, TEMPERATURES, DAYS, NEIGHBOURS = "sunshine", "temperatures", "clearest days", "neighbours"
# Enough years for each calendar month's usual figure.
_MONTHS_BEFORE = 60
# Of the months since, the latest, so that a fault that has grown shows as it is now.
_MONTHS_SINCE = 24
# A sound sensor's clearest season is about a quarter of its months.
_CLEAREST_SEASON = 0.875


def by_witness(panel: Panel) -> dict[str, Floats]:
    """ln KT as each witness has it, but for a constant; by station and month."""
    given = panel.inputs
    measured = np.log(np.maximum(given[v.CLEARNESS], LEAST_CLEARNESS))
    return {
        SUNSHINE: sky.log_line(panel) + plausibility.SUNSHINE_LINE_LEVEL,
        # Hargreaves and Samani's √dT.
        TEMPERATURES: sky.log_of(given[v.TMAX] - given[v.TMIN]) / 2,
        DAYS: measured - np.log(np.maximum(given[v.CLEAREST_DAYS], LEAST_CLEARNESS)),
    } | {f"reference {name}": sky.log_of(kt) for name, kt in panel.reference_clearness().items()}


def with_witnesses(region: Region) -> Iterator[Episode]:
    """Every episode, with the witnesses' word after the evidence of those about a level."""
    panel, witnesses = region.panel, by_witness(region.panel) if region.state.cases else {}
    measured = np.log(np.maximum(panel.inputs[v.CLEARNESS], LEAST_CLEARNESS))
    for case in region.state.cases:
        episode, words = case.episode, ""
        if episode.direction and case.is_about("bias") and not case.cleared:
            before, since = _periods(region, case)
            own = {name: measured[case.row] - said[case.row] for name, said in witnesses.items()}
            others = np.delete(measured, case.row, 0)
            if episode.kind == "level":
                words = _of_level(panel, case.row, own, measured[case.row], others, since)
            else:
                words = _of_change(panel, own, measured[case.row], others, before, since)
        yield replace(episode, evidence=f"{episode.evidence} {words}".strip())


def _periods(region: Region, case: Case) -> tuple[Bools, Bools]:
    """The months to compare with, without those of earlier faults, and the alert's own.

    Its own end where the station's next change begins.
    """
    months = region.panel.months
    last = region.month if case.state == "open" else case.last_month
    before = months < case.onset
    for other in region.state.of_station(case.row):
        if (
            other.onset > case.onset
            and other.is_about("bias")
            and other.episode.raised_month <= last
        ):
            last = min(last, other.onset - 1)
        elif other.onset < case.onset and (other.is_discarded or other.fault):
            end = region.month if other.state == "open" else other.last_month
            before &= (months < other.first_month) | (months > end)
    before &= before[::-1].cumsum()[::-1] <= _MONTHS_BEFORE
    return before, (months >= max(case.onset, last + 1 - _MONTHS_SINCE)) & (months <= last)


def _mean(values: Floats, chosen: Bools) -> Floats:
    return np.where((chosen & ~np.isnan(values)).any(-1), robust.mean(values, chosen), np.nan)


def _change(panel: Panel, values: Floats, before: Bools, since: Bools) -> Floats:
    """The mean of the months `since`, less that of the same calendar months `before`."""
    calendar_month = panel.months % 12
    usual = _mean(values[..., None, :], before & (calendar_month == np.arange(12)[:, None]))
    return _mean(values - usual[..., calendar_month], since)


def _median(values: Floats) -> float:
    return float(robust.median(np.append(values, np.nan)))


def _of_change(
    panel: Panel, own: dict[str, Floats], measured: Floats, others: Floats, *periods: Bools
) -> str:
    said = {name: float(_change(panel, values, *periods)) for name, values in own.items()}
    said[NEIGHBOURS] = _median(_change(panel, measured - others, *periods))
    said["climate"] = float(_change(panel, measured, *periods))
    return _sentence("Compared with the years before, it reads", said)


def _of_level(
    panel: Panel, row: int, own: dict[str, Floats], measured: Floats, others: Floats, since: Bools
) -> str:
    given, clearest = panel.inputs, own[DAYS][since & ~np.isnan(own[DAYS])]
    said = {name: float(_mean(values, since)) for name, values in own.items()}
    if len(clearest):
        said[DAYS] = np.quantile(clearest, _CLEAREST_SEASON) - np.log(sky.clearest_kt(panel)[row])
    said[NEIGHBOURS] = _median(_mean(measured - others, since))
    # The temperatures tell a level only as part of the climate.
    del said[TEMPERATURES]
    weather = sky.log_of(given[v.TMAX][row] - given[v.TMIN][row]), given[v.HUMIDITY][row] / 100
    usual, _ = plausibility.by_climate(_mean(np.array([weather]), since), panel.latitude[[row]])
    said["climate"] = float(_mean(measured - usual, since))
    return _sentence("On average it reads", said)


def _sentence(opening: str, said: dict[str, float]) -> str:
    parts = [
        f"{_low_or_high(gain)} by {name if name.startswith('reference') else f'its {name}'}"
        for name, gain in said.items()
        if not np.isnan(gain)
    ]
    return f"{opening} {'; '.join(parts)}." if parts else ""


def _low_or_high(gain: float) -> str:
    size = round(abs(100 * float(np.expm1(gain))))
    return f"{size}% {'high' if gain > 0 else 'low'}" if size else "within 1%"

"""What each witness says of an alert's months, for a person to check the verdict by.

These are plain means, taken one witness at a time, so they are noisier than the alert's size.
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
_REFERENCE = "reference "
# The other witnesses back a product if, on average, they show this share of what it does.
_LEAST_BACKING = 1 / 3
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
    } | {_REFERENCE + name: sky.log_of(kt) for name, kt in panel.reference_clearness().items()}


def with_witnesses(region: Region) -> Iterator[Episode]:
    """Every episode, with the witnesses' word after its evidence."""
    witnesses = by_witness(region.panel) if region.state.cases else {}
    measured = np.log(np.maximum(region.panel.inputs[v.CLEARNESS], LEAST_CLEARNESS))
    for case in region.state.cases:
        if not case.episode.direction or case.cleared:
            yield replace(case.episode)
            continue
        own = {name: measured[case.row] - said[case.row] for name, said in witnesses.items()}
        yield _witnessed(region, case, own, measured[case.row], np.delete(measured, case.row, 0))


def _witnessed(
    region: Region, case: Case, own: dict[str, Floats], measured: Floats, others: Floats
) -> Episode:
    panel, episode = region.panel, case.episode
    before, since = periods = _periods(region, case, ~np.isnan(measured))
    if episode.kind == "scatter":
        words = _of_scatter(panel, own | {"climate": measured}, before, since)
    elif episode.kind == "level" or np.isnan(_change(panel, measured, *periods)):
        said = _of_level(panel, case.row, own, measured, others, since)
        words = _sentence("On average the radiation reads", said)
    else:
        said = _of_change(panel, own, measured, others, *periods)
        words = _sentence("Compared with up to five years before, the radiation reads", said)
        if episode.cause == "pyranometer" and (name := _lone_reference(said, episode)):
            doubt = f"Only {name} shows it, so the step may be the product's own."
            episode = replace(episode, cause="unclear", evidence=doubt)
    return replace(episode, evidence=f"{episode.evidence} {words}".strip())


def _lone_reference(said: dict[str, float], episode: Episode) -> str | None:
    """The product on whose word alone a step rests."""
    gains = {name: gain for name, gain in said.items() if not np.isnan(gain)}
    name = max(gains, key=lambda one: abs(gains[one]) * one.startswith(_REFERENCE))
    shown = gains.pop(name)
    if not name.startswith(_REFERENCE) or 100 * abs(shown) < abs(episode.size_pct or np.inf) / 2:
        return None
    return name if np.mean([*gains.values()]) / shown < _LEAST_BACKING else None


def _periods(region: Region, case: Case, measured: Bools) -> tuple[Bools, Bools]:
    """The measured months to compare with, without those of earlier faults, and the alert's own.

    Its own end where its size does, or where the station's next change begins.
    """
    months = region.panel.months
    last = region.month if case.state == "open" else case.last_month
    last = min(last, case.sized_through or last)
    before = measured & (months < case.onset)
    for other in region.state.of_station(case.row):
        if (
            other.onset > case.onset
            and other.is_about("bias")
            and other.episode.raised_month <= last
            and case.is_about("bias")
        ):
            last = min(last, other.onset - 1)
        elif other.onset < case.onset and (other.is_discarded or other.fault):
            end = region.month if other.state == "open" else other.last_month
            before &= (months < other.first_month) | (months > end)
    since = measured & (months >= case.onset) & (months <= last)
    return _latest(before, _MONTHS_BEFORE), _latest(since, _MONTHS_SINCE)


def _latest(chosen: Bools, count: int) -> Bools:
    return chosen & (chosen[::-1].cumsum()[::-1] <= count)


def _mean(values: Floats, chosen: Bools) -> Floats:
    return np.where((chosen & ~np.isnan(values)).any(-1), robust.mean(values, chosen), np.nan)


def _departures(panel: Panel, values: Floats, before: Bools) -> Floats:
    """From the mean of the same calendar months `before`."""
    calendar_month = panel.months % 12
    usual = _mean(values[..., None, :], before & (calendar_month == np.arange(12)[:, None]))
    return values - usual[..., calendar_month]


def _change(panel: Panel, values: Floats, before: Bools, since: Bools) -> Floats:
    return _mean(_departures(panel, values, before), since)


def _of_scatter(panel: Panel, own: dict[str, Floats], before: Bools, since: Bools) -> str:
    parts = []
    for name, values in own.items():
        squares = _departures(panel, values, before) ** 2
        # The months before made their own usual figures, which takes up twelve of them.
        count = np.count_nonzero(before & ~np.isnan(squares))
        if count >= 2 * 12 and not np.isnan(now := _mean(squares, since)):
            then = _mean(squares, before) * (count + 12) / (count - 12)
            parts.append(f"{np.sqrt(now):.0%} from {_named(name)} ({np.sqrt(then):.0%} before)")
    return f"A month's radiation strays {'; '.join(parts)}." if parts else ""


def _median(values: Floats) -> float:
    return float(robust.median(np.append(values, np.nan)))


def _of_change(
    panel: Panel, own: dict[str, Floats], measured: Floats, others: Floats, *periods: Bools
) -> dict[str, float]:
    said = {name: float(_change(panel, values, *periods)) for name, values in own.items()}
    said[NEIGHBOURS] = _median(_change(panel, measured - others, *periods))
    said["climate"] = float(_change(panel, measured, *periods))
    return said


def _of_level(
    panel: Panel, row: int, own: dict[str, Floats], measured: Floats, others: Floats, since: Bools
) -> dict[str, float]:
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
    return said


def _sentence(opening: str, said: dict[str, float]) -> str:
    parts = [
        f"{_low_or_high(gain)} by {_named(name)}"
        for name, gain in said.items()
        if not np.isnan(gain)
    ]
    return f"{opening} {'; '.join(parts)}." if parts else ""


def _named(witness: str) -> str:
    return witness if witness.startswith(_REFERENCE) else f"its {witness}"


def _low_or_high(gain: float) -> str:
    size = round(abs(100 * float(np.expm1(gain))))
    return f"{size}% {'high' if gain > 0 else 'low'}" if size else "within 1%"

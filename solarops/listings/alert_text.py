"""An alert in plain words, for mail, the terminal and the pages.

The columns have signs; the words say "low" and "high", so that the two never seem to disagree.
"""

from collections.abc import Mapping
from typing import Any, NamedTuple

import pandas as pd

from solarops.science.drift.episodes import DISCARDING_STATES, DRIFT_KINDS
from solarops.wording import one_line

_ADVICE = {
    "pyranometer": "Likely cause: the pyranometer. Check its dome, level, cable and calibration.",
    "sunshine-recorder": "Likely cause: the sunshine recorder. Check it and how it is read.",
    "network-wide": "Likely cause: network-wide.",
    "unclear": "The cause is unclear. Check both instruments and the instrument log.",
}
_INSTRUMENTS = {
    "pyranometer": "pyranometer",
    "sunshine-recorder": "sunshine recorder",
    "network-wide": "several stations alike",
}
# No verdict from monthly means is surer than this.
_SUREST = 0.99
_LIKELY = 0.5


def ended_with(alert: Mapping[str, Any]) -> str | None:
    """The last month of a change that is over. A lasting new normal has none."""
    if not isinstance(last := alert["last_month"], str):
        return None
    has_passed = alert["state"] == "new-normal" and last < alert["closed_month"]
    return last if has_passed or alert["state"] in DISCARDING_STATES else None


def end(alert: Mapping[str, Any]) -> str | None:
    """The last month that bears on a closed alert. An answer may reach beyond its closing."""
    ends = alert["closed_month"], alert["last_month"]
    return max((one for one in ends if isinstance(one, str)), default=None)


def headline(alert: Mapping[str, Any]) -> str:
    """What happened, without the station's name."""
    since, size = f"since {alert['onset_month']}", alert["size_pct"]
    if alert["kind"] == "silent":
        if alert["state"] == "recovered" and isinstance(last := alert["last_month"], str):
            since = f"from {alert['onset_month']} to {last}"
        return f"{'no radiation' if 'radiation' in alert['evidence'] else 'no data'} {since}"
    if alert["kind"] == "quality":
        return f"values keep being rejected {since}"
    if alert["kind"] == "level":
        since = f"from the start, {alert['onset_month']}"
    if last := ended_with(alert):
        since = f"{since.replace('since', 'from')} to {last}"
    if pd.isna(alert["direction"]):
        said = "confirmed as sound" if alert["state"] == "new-normal" else "reported as faulty"
        return f"readings {said} {since}"
    if alert["kind"] == "scatter":
        return f"readings scatter{'' if pd.isna(size) else f' by {size:.0f}%'} {since}"
    if pd.isna(size):
        side = "wrong with the seasons" if alert["direction"] == "seasonal" else alert["direction"]
        return f"radiation reads {side.removeprefix('reads-')} {since}"
    if _blames_recorder(alert):
        return f"sunshine reads {_side(-size)} {since}"
    amount = f"{abs(size):.1f}% {_side(size)}"
    if alert["direction"] == "seasonal":
        return f"radiation reads up to {amount}, with the seasons, {since}"
    if alert["cause"] == "sunshine-recorder":
        return f"radiation is {amount} for the sunshine recorded {since}"
    return f"radiation reads {amount} {since}"


class VisitWords(NamedTuple):
    instrument: str
    how_far_off: str
    how_sure: str


def for_a_visit(alert: Mapping[str, Any]) -> VisitWords:
    """What a technician needs to know of an open alert, in a few words each."""
    if alert["kind"] == "silent":
        what = "pyranometer" if "radiation" in alert["evidence"] else "whole station"
        return VisitWords(what, "no readings", "certain")
    if alert["kind"] == "quality":
        return VisitWords("see the flags", "values keep being rejected", "certain")
    size, instrument = alert["size_pct"], _INSTRUMENTS.get(alert["cause"], "either sensor")
    if pd.isna(size):
        amount = "not known"
    elif alert["kind"] == "scatter":
        amount = f"scatters by {size:.0f}%"
    elif _blames_recorder(alert):
        amount = f"reads {_side(-size)}; estimates {abs(100 * size / (100 - size)):.0f}% off"
    elif alert["direction"] == "seasonal":
        amount = f"up to {abs(size):.0f}% {_side(size)}, with the seasons"
    else:
        amount = f"{'radiation ' * (instrument != 'pyranometer')}{abs(size):.0f}% {_side(size)}"
    sure = "changed, but may be sound"
    if alert["seems_mended"]:
        sure = "may be sound again"
    elif _is_fault(alert):
        sure = f"{min(alert['fault_probability'], _SUREST):.0%} a fault"
    return VisitWords(instrument, amount, sure)


def subject(alert: Mapping[str, Any]) -> str:
    """Tells apart the alerts of one station that are about different things."""
    if alert["kind"] not in DRIFT_KINDS:
        return alert["kind"]
    return "sunshine" if _blames_recorder(alert) else "radiation"


def seems_mended(alert: Mapping[str, Any], latest_probability: float | None) -> bool:
    """An open alert keeps the figures of its fault while the monitor makes sure of a repair."""
    return _is_fault(alert) and latest_probability is not None and latest_probability < _LIKELY


def _blames_recorder(alert: Mapping[str, Any]) -> bool:
    """Surely enough to speak of the sunshine instead of the radiation."""
    is_fault = alert["state"] == "sensor-fault" or _is_fault(alert)
    return is_fault and alert["cause"] == "sunshine-recorder" and alert["kind"] != "scatter"


def _is_fault(alert: Mapping[str, Any]) -> bool:
    return not pd.isna(alert["fault_probability"]) and alert["fault_probability"] >= _LIKELY


def _side(estimate_minus_measurement: float) -> str:
    return "low" if estimate_minus_measurement > 0 else "high"


def title(alert: Mapping[str, Any]) -> str:
    name = alert.get("name")
    station = alert["station_id"] if pd.isna(name) else f"{name} ({alert['station_id']})"
    return one_line(f"{station}: {headline(alert)}")


def details(alert: Mapping[str, Any]) -> list[str]:
    """Size, how sure, errors before and after, cause and evidence, a sentence or two each."""
    lines = []
    if pd.isna(alert["direction"]):
        has_ended = alert["state"] == "ended"
        ending = f"In {alert['closed_month']} the station was taken to have ended."
        return [alert["evidence"], *[ending] * has_ended]
    # An alert of an earlier release may have an interval across zero, which has no side.
    ends = alert["size_low_pct"], alert["size_high_pct"]
    has_interval = not pd.isna(ends[0]) and ends[0] * ends[1] > 0
    if has_interval and _blames_recorder(alert):
        # From 100·(estimate − measurement)/estimate to a share of the measurement.
        least, most = sorted(abs(100 * size / (100 - size)) for size in ends)
        side = _side(-alert["size_pct"])
        lines.append(f"Estimates from it are {least:.1f} to {most:.1f}% {side} (95% interval).")
    elif has_interval:
        least, most = sorted(map(abs, ends))
        side = "" if alert["kind"] == "scatter" else f" {_side(alert['size_pct'])}"
        lines.append(f"The 95% interval is {least:.1f} to {most:.1f}%{side}.")
    if not pd.isna(probability := alert["fault_probability"]):
        lines.append(
            f"A fault is {min(probability, _SUREST):.0%} likely."
            if _is_fault(alert)
            else "The change is real, but a sound instrument could read like this too."
        )
    if not pd.isna([alert["rmse_before"], alert["rmse_after"]]).any() and not _blames_recorder(
        alert
    ):
        before, after = (
            f"{abs(alert[name]):.2f} {_side(alert[name])}" for name in ("mbe_before", "mbe_after")
        )
        lines.append(
            f"In MJ/m²/day, readings averaged {before} before and {after} since; RMSE went from "
            f"{alert['rmse_before']:.2f} to {alert['rmse_after']:.2f}."
        )
    advice = None if alert["state"] == "recovered" else _ADVICE.get(alert["cause"])
    return [line for line in (*lines, advice, alert["evidence"]) if line]

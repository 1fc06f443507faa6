"""An alert in plain words, for mail, the terminal and the pages.

The columns have signs; the words say "low" and "high", so that the two never seem to disagree.
"""

from collections.abc import Mapping
from typing import Any

import pandas as pd

from solarops.wording import one_line

_ADVICE = {
    "pyranometer": "Likely cause: the pyranometer. Check its dome, level, cable and calibration.",
    "sunshine-recorder": "Likely cause: the sunshine recorder. Check it and how it is read.",
    "network-wide": "Likely cause: network-wide.",
    "unclear": "The cause is unclear. Check both instruments and the instrument log.",
}
# No verdict from monthly means is surer than this.
_SUREST = 0.99


def headline(alert: Mapping[str, Any]) -> str:
    """What happened, without the station's name."""
    since, size = f"since {alert['onset_month']}", alert["size_pct"]
    if alert["kind"] == "silent":
        return f"{'no radiation' if 'radiation' in alert['evidence'] else 'no data'} {since}"
    if alert["kind"] == "quality":
        return f"values keep being rejected {since}"
    if alert["kind"] == "scatter":
        return f"readings scatter{'' if pd.isna(size) else f' by {size:.0f}%'} {since}"
    if alert["kind"] == "level":
        since = f"from the start, {alert['onset_month']}"
    if pd.isna(size):
        side = {"reads-low": "reads low", "reads-high": "reads high"}.get(
            alert["direction"], "is in question"
        )
        return f"radiation {side} {since}"
    amount = f"{abs(size):.1f}% {_side(size)}"
    if alert["direction"] == "seasonal":
        return f"radiation reads up to {amount}, with the seasons, {since}"
    if alert["cause"] == "sunshine-recorder":
        return f"radiation is {amount} for the sunshine recorded {since}"
    return f"radiation reads {amount} {since}"


def _side(estimate_minus_measurement: float) -> str:
    return "low" if estimate_minus_measurement > 0 else "high"


def title(alert: Mapping[str, Any]) -> str:
    name = alert.get("name")
    station = alert["station_id"] if pd.isna(name) else f"{name} ({alert['station_id']})"
    return one_line(f"{station}: {headline(alert)}")


def details(alert: Mapping[str, Any]) -> list[str]:
    """Size, how sure, errors before and after, cause and evidence, a sentence or two each."""
    lines = []
    if not pd.isna(alert["size_low_pct"]):
        least, most = sorted(abs(alert[f"size_{end}_pct"]) for end in ("low", "high"))
        side = "" if alert["kind"] == "scatter" else f" {_side(alert['size_pct'])}"
        lines.append(f"The 95% interval is {least:.1f} to {most:.1f}%{side}.")
    if not pd.isna(probability := alert["fault_probability"]):
        lines.append(
            f"A fault is {min(probability, _SUREST):.0%} likely."
            if probability >= 0.5
            else "The change is real, but a sound instrument could read like this too."
        )
    if not pd.isna(alert["rmse_before"]) and not pd.isna(alert["rmse_after"]):
        before, after = (
            f"{abs(alert[name]):.2f} {_side(alert[name])}" for name in ("mbe_before", "mbe_after")
        )
        lines.append(
            f"In MJ/m²/day, the mean reading went from {before} to {after}, and RMSE from "
            f"{alert['rmse_before']:.2f} to {alert['rmse_after']:.2f}."
        )
    return [line for line in (*lines, _ADVICE.get(alert["cause"]), alert["evidence"]) if line]

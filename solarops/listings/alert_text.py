"""An alert in plain words, for mail, the terminal and the pages."""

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


def headline(alert: Mapping[str, Any]) -> str:
    """What happened, without the station's name."""
    since, size = alert["onset_month"], alert["size_pct"]
    if alert["kind"] == "silent":
        return f"{'no radiation' if 'radiation' in alert['evidence'] else 'no data'} since {since}"
    if alert["kind"] == "quality":
        return f"values keep being rejected since {since}"
    if alert["kind"] == "scatter":
        return f"errors {'' if pd.isna(size) else f'{size:.0f}% '}more scattered since {since}"
    side = "low" if alert["direction"] == "reads-low" else "high"
    return f"radiation reads {'' if pd.isna(size) else f'{abs(size):.1f}% '}{side} since {since}"


def title(alert: Mapping[str, Any]) -> str:
    name = alert.get("name")
    station = alert["station_id"] if pd.isna(name) else f"{name} ({alert['station_id']})"
    return one_line(f"{station}: {headline(alert)}")


def details(alert: Mapping[str, Any]) -> list[str]:
    """Size, errors before and after, cause and evidence, a sentence or two each."""
    lines = []
    if not pd.isna(alert["size_low_pct"]):
        sense = " (estimate minus measurement)" if alert["kind"] == "bias" else ""
        lines.append(
            f"Size {alert['size_pct']:+.1f}%{sense}, 95% interval "
            f"{alert['size_low_pct']:+.1f} to {alert['size_high_pct']:+.1f}%."
        )
    if not pd.isna(alert["rmse_before"]) and not pd.isna(alert["rmse_after"]):
        lines.append(
            f"MBE went from {alert['mbe_before']:+.2f} to {alert['mbe_after']:+.2f} and RMSE from "
            f"{alert['rmse_before']:.2f} to {alert['rmse_after']:.2f} MJ/m²/day."
        )
    return [line for line in (*lines, _ADVICE.get(alert["cause"]), alert["evidence"]) if line]

"""The charts of the pages. Each is None when there is nothing to draw."""

import math
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
import pandas as pd

from solarops import variables as v
from solarops.output.appearance import BADGES, BLUE, COLOURS, ERROR_AXIS, INK, RADIATION_UNIT
from solarops.science.drift.episodes import DRIFT_KINDS
from solarops.science.regression.models import Model
from solarops.science.regression.terms import TERMS
from solarops.web import figures as f
from solarops.web.figures import Figure
from solarops.web.rendering import link

_SYMBOLS = {
    "▲": "triangle-up", "■": "square", "◆": "diamond", "▼": "triangle-down", "★": "star",
    "□": "square-open", "○": "circle-open", "●": "circle", "×": "x",
}  # fmt: skip
# More labels than this would cover one another.
_MOST_LABELS = 3


def positions(status: pd.DataFrame) -> Figure | None:
    placed = status.dropna(subset="longitude")
    if placed.empty:
        return None
    traces = []
    # The worst are drawn last, on top, but come first in the legend.
    for rank, (health, group) in enumerate(placed.groupby("health", sort=False)):
        badge = BADGES[health]
        stands_out = badge.tone in ("bad", "warn")
        size = 12 if stands_out else 8 if len(placed) < 200 else 5
        names = group["name"].fillna(group["station_id"])
        labelled = stands_out and rank == 0 and len(group) <= _MOST_LABELS
        traces.append(
            {
                "name": badge.label,
                "legendrank": rank,
                "x": f.numbers((group["longitude"] + 180) % 360 - 180),
                "y": f.numbers(group["latitude"]),
                "text": [*map(f.text, group["station_id"])],
                "hovertext": [*map(f.text, names)],
                "customdata": [link("/station", id=one) for one in group["station_id"]],
                "mode": "markers+text" if labelled else "markers",
                "textposition": "top center",
                "cliponaxis": False,
                "hoverinfo": "text+name",
                "marker": {
                    "symbol": _SYMBOLS[badge.sign],
                    "color": COLOURS[badge.tone],
                    "size": size,
                },
            }
        )
    # A degree of longitude shrinks towards the poles.
    stretch = 1 / max(math.cos(math.radians(placed["latitude"].mean())), 0.2)
    north = f.axis("Latitude (°N)", scaleanchor="x", scaleratio=stretch, zeroline=False)
    return f.figure(traces[::-1], f.axis("Longitude (°E)", zeroline=False), north)


def radiation(
    observed: pd.DataFrame, estimates: pd.DataFrame, marks: list[Figure]
) -> Figure | None:
    estimated = f.monthly(estimates)
    traces = [
        f.band(estimated["low_mj_m2_day"], estimated["high_mj_m2_day"], "90% interval"),
        f.line(estimated["estimate_mj_m2_day"], "Estimated"),
        f.line(f.monthly(observed)[v.RADIATION], "Measured", INK, mode="markers"),
    ]
    traces[-1]["marker"] = {"size": 5, "color": INK}
    return f.over_time(traces, f"Radiation ({RADIATION_UNIT})", shapes=marks)


def series(record: pd.DataFrame) -> Figure | None:
    """What is no measurement is marked, with its interval and the reading that it replaces."""
    rows = f.monthly(record)
    best, source = rows[v.RADIATION], rows["source"]

    def dots(values: pd.Series, name: str, colour: str, symbol: str) -> Figure:
        marker = {"size": 6, "color": colour, "symbol": symbol}
        return f.line(values.dropna(), name, colour, mode="markers") | {"marker": marker}

    traces = [
        f.band(rows["low_mj_m2_day"], rows["high_mj_m2_day"], "90% interval"),
        f.line(best.where(source == "measured"), "Measured", INK, dots=True),
        dots(best[source == "adjusted"], "Adjusted", BLUE, "diamond"),
        dots(best[source == "estimated"], "Estimated", COLOURS["warn"], "circle-open"),
        dots(rows["measured_mj_m2_day"][source != "measured"], "Faulty reading", "#98a2b3", "x"),
    ]
    return f.over_time(traces, f"Radiation ({RADIATION_UNIT})")


def last_alerted(alert: Mapping[str, Any], now: str) -> str:
    """A new normal has no last bad month; its alert ends when it is closed."""
    return alert["last_month"] or alert["closed_month"] or now


def alert_marks(
    alerts: Sequence[Mapping[str, Any]], events: pd.DataFrame, now: str
) -> list[Figure]:
    """Each alert's months and when it was raised, and the instrument changes."""
    marks = []
    for at, alert in enumerate(alerts):
        name = None if at else "Alert's months"
        marks.append(f.period(alert["onset_month"], last_alerted(alert, now), name))
        if alert["kind"] in DRIFT_KINDS:
            first = not any(mark["name"] == "Alert raised" for mark in marks)
            marks.append(
                f.event(f"{alert['raised_month']}-01", "Alert raised", first, "bad", "solid")
            )
    for at, date in enumerate(events["date"].unique()):
        marks.append(f.event(date, "Instrument change", not at, "quiet", "dot"))
    return marks


def errors(
    watched: pd.DataFrame, marks: list[Figure], nearest: Mapping[str, pd.DataFrame] | None = None
) -> Figure | None:
    own = f.monthly(watched)
    others = [
        f.line(f.monthly(table)["error_pct"], f.text(name), "#c3c9d4", showlegend=False)
        for name, table in (nearest or {}).items()
    ]
    traces = [
        f.band(-2 * own["spread_pct"], 2 * own["spread_pct"], "Usual range", f.GREY_BAND),
        *others,
        f.line(own["neighbours_pct"], "Neighbours", INK, "dash"),
        f.line(own["error_pct"], "This station", dots=True),
    ]
    return f.over_time(traces, ERROR_AXIS, shapes=marks)


def rolling_errors(metrics: pd.DataFrame) -> Figure | None:
    scored = f.monthly(metrics[["month", "mbe", "rmse"]])
    traces = [f.line(scored["rmse"], "RMSE", INK, "dash"), f.line(scored["mbe"], "MBE")]
    return f.over_time(traces, f"Error ({RADIATION_UNIT})")


def coefficient(history: pd.DataFrame, model: Model, letter: str) -> Figure | None:
    low, high = f"{letter}_low", f"{letter}_high"
    fits = f.monthly(history[["month", "status", letter, low, high]])
    held = fits[letter][fits["status"] == "held"]
    crosses = {"mode": "markers", "marker": {"symbol": "x", "size": 6, "color": COLOURS["warn"]}}
    traces = [
        f.band(fits[low], fits[high], "95% interval", decimals=5),
        # Refits may be set to come less often than monthly.
        f.line(fits[letter].dropna(), letter, decimals=5),
        f.line(held, "Held", decimals=5) | crosses,
    ]
    unit = RADIATION_UNIT if model.response == "radiation" else "KT"
    unit = "ln units" if model.response == "attenuation" else unit
    symbol = TERMS[model.terms[model.letters.index(letter)]].symbol
    return f.over_time(traces, f"{letter} ({unit}{f' per unit of {symbol}' if symbol else ''})")


def clearness(ratios: pd.DataFrame, fit: Mapping[str, Any] | None) -> Figure | None:
    """`ratios` has each month's KT and s, and whether an alert covers it."""
    known = ratios.dropna(subset=[v.CLEARNESS, v.RELATIVE_SUNSHINE])
    if known.empty:
        return None
    styles = {
        False: ("Months", {"color": BLUE, "size": 5, "opacity": 0.55}),
        True: ("Under a drift alert", {"color": COLOURS["bad"], "size": 7, "symbol": "x"}),
    }
    traces = [
        {
            "name": styles[bool(alerted)][0],
            "x": f.numbers(group[v.RELATIVE_SUNSHINE], 3),
            "y": f.numbers(group[v.CLEARNESS], 3),
            "text": group["month"].tolist(),
            "mode": "markers",
            "marker": styles[bool(alerted)][1],
        }
        for alerted, group in known.groupby("alerted")
    ]
    if fit:
        ends = np.array([known[v.RELATIVE_SUNSHINE].min(), known[v.RELATIVE_SUNSHINE].max()])
        fitted = pd.Series(fit["a"] + fit["b"] * ends, ends)
        traces.append(
            f.line(
                fitted,
                f"KT = {fit['a']:.3f} {'−' if fit['b'] < 0 else '+'} {abs(fit['b']):.3f}·s",
                INK,
                decimals=4,
            )
        )
    x, y = "Relative sunshine, s = n/N (fraction)", "Clearness, KT = H/H0 (fraction)"
    return f.figure(traces, f.axis(x), f.axis(y))

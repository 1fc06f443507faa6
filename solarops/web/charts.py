"""The charts and the map of the pages. Each is None when there is nothing to draw."""

from collections.abc import Mapping, Sequence
from typing import Any

import pandas as pd

from solarops import months
from solarops import variables as v
from solarops.output import maps
from solarops.output.appearance import (
    BADGES,
    BLUE,
    COLOURS,
    ERROR_AXIS,
    HEALTH_SHAPES,
    INK,
    RADIATION_UNIT,
)
from solarops.science.drift.episodes import DRIFT_KINDS
from solarops.science.regression.models import Model
from solarops.science.regression.terms import TERMS
from solarops.web.figures import GREY_BAND, Band, Figure, Line, TimeMark, figure, over_time
from solarops.web.rendering import link

_MAP_WIDTH = 440
# More labels than this would hide the map, and more pins must be smaller.
_MOST_LABELS, _MANY_PINS = 12, 150
_RADIATION_AXIS = f"Radiation ({RADIATION_UNIT})"


def network_map(status: pd.DataFrame) -> maps.Map | None:
    """`status` has the worst stations first."""
    placed = status.dropna(subset="longitude")
    pins: list[maps.Pin] = []
    for station in placed.assign(name=placed["name"].fillna(placed["station_id"])).itertuples():
        badge = BADGES[station.health]
        stands_out = badge.tone in ("bad", "warn")
        is_named = len(pins) < _MOST_LABELS and (stands_out or len(placed) <= _MOST_LABELS)
        pins.append(
            maps.Pin(
                station.latitude,
                station.longitude,
                HEALTH_SHAPES[station.health],
                COLOURS[badge.tone],
                f"{station.name}: {badge.label}",
                size=1.2 if stands_out else 0.85 if len(placed) < _MANY_PINS else 0.5,
                label=maps.shortened(station.name) if is_named else "",
                address=link("/station", id=station.station_id),
            )
        )
    return maps.draw(pins, _MAP_WIDTH)


def _interval(rows: pd.DataFrame) -> Band:
    return Band("90% interval", rows["low_mj_m2_day"], rows["high_mj_m2_day"])


def radiation(
    observed: pd.DataFrame, estimates: pd.DataFrame, marks: list[TimeMark]
) -> Figure | None:
    estimated = estimates.set_index("month")
    lines = [
        Line("Estimated", estimated["estimate_mj_m2_day"]),
        Line("Measured", observed.set_index("month")[v.RADIATION], INK, "circle", joined=False),
    ]
    return over_time(_RADIATION_AXIS, lines, [_interval(estimated)], marks)


def series(record: pd.DataFrame) -> Figure | None:
    """What is no measurement is marked, with its interval and the reading that it replaces."""
    rows = record.set_index("month")
    best, source = rows[v.RADIATION], rows["source"]
    faulty = rows["measured_mj_m2_day"][source != "measured"]
    lines = [
        Line("Measured", best[source == "measured"], INK, "circle"),
        Line("Adjusted", best[source == "adjusted"], BLUE, "diamond", joined=False),
        Line("Estimated", best[source == "estimated"], COLOURS["warn"], "ring", joined=False),
        Line("Faulty reading", faulty, "#98a2b3", "cross", joined=False),
    ]
    return over_time(_RADIATION_AXIS, lines, [_interval(rows)])


def last_alerted(alert: Mapping[str, Any], now: str) -> str:
    """A new normal has no last bad month; its alert ends when it is closed."""
    return alert["last_month"] or alert["closed_month"] or now


def alert_marks(
    alerts: Sequence[Mapping[str, Any]], events: pd.DataFrame, now: str
) -> list[TimeMark]:
    """Each alert's months and when it was raised, and the visits to the instruments."""
    marks = []
    for alert in alerts:
        first, last = months.parse(alert["onset_month"]), months.parse(last_alerted(alert, now))
        marks.append(TimeMark("Alert's months", "rgba(180,35,24,.09)", first - 0.5, last + 0.5))
        if alert["kind"] in DRIFT_KINDS:
            marks.append(
                TimeMark("Alert raised", COLOURS["bad"], months.parse(alert["raised_month"]))
            )
    for date in events["date"].unique():
        when = round(months.parse(date[:7]) - 0.5 + int(date[8:]) / 32, 2)
        marks.append(TimeMark("Instrument visit", COLOURS["quiet"], when, dashed=True))
    return marks


def errors(
    watched: pd.DataFrame, marks: list[TimeMark], nearest: Mapping[str, pd.DataFrame] | None = None
) -> Figure | None:
    own = watched.set_index("month")
    lines = [
        *(
            Line(name, table.set_index("month")["error_pct"], "#c3c9d4", in_legend=False)
            for name, table in (nearest or {}).items()
        ),
        Line("Neighbours", own["neighbours_pct"], INK, dashed=True),
        Line("This station", own["error_pct"], marker="circle"),
    ]
    usual = Band("Usual range", -2 * own["spread_pct"], 2 * own["spread_pct"], GREY_BAND)
    return over_time(ERROR_AXIS, lines, [usual], marks)


def rolling_errors(metrics: pd.DataFrame) -> Figure | None:
    scored = metrics.set_index("month")
    lines = [Line("RMSE", scored["rmse"], INK, dashed=True), Line("MBE", scored["mbe"])]
    return over_time(f"Error ({RADIATION_UNIT})", lines)


def coefficient(history: pd.DataFrame, model: Model, letter: str) -> Figure | None:
    fits = history.set_index("month")
    held = fits[letter][fits["status"] == "held"]
    lines = [
        # Refits may be set to come less often than monthly.
        Line(letter, fits[letter], bridges_gaps=True),
        Line("Held", held, COLOURS["warn"], "cross", joined=False),
    ]
    interval = Band(
        "95% interval", fits[f"{letter}_low"], fits[f"{letter}_high"], bridges_gaps=True
    )
    unit = RADIATION_UNIT if model.response == "radiation" else "KT"
    unit = "ln units" if model.response == "attenuation" else unit
    symbol = TERMS[model.terms[model.letters.index(letter)]].symbol
    title = f"{letter} ({unit}{f' per unit of {symbol}' if symbol else ''})"
    return over_time(title, lines, [interval], decimals=5)


def clearness(ratios: pd.DataFrame, fit: Mapping[str, Any] | None) -> Figure | None:
    """`ratios` has each month's KT and s, and whether an alert covers it."""
    known = ratios.dropna(subset=[v.CLEARNESS, v.RELATIVE_SUNSHINE])
    if known.empty:
        return None
    known = known.set_index("month").sort_values(v.RELATIVE_SUNSHINE)
    s, kt, alerted = known[v.RELATIVE_SUNSHINE], known[v.CLEARNESS], known["alerted"]
    lines = [
        Line("Months", kt[~alerted], "rgba(11,99,168,.55)", "circle", joined=False),
        Line("Under a drift alert", kt[alerted], COLOURS["bad"], "cross", joined=False),
    ]
    if fit:
        name = f"KT = {fit['a']:.3f} {'−' if fit['b'] < 0 else '+'} {abs(fit['b']):.3f}·s"
        lines.append(Line(name, fit["a"] + fit["b"] * s, INK))
    titles = "Relative sunshine, s = n/N (fraction)", "Clearness, KT = H/H0 (fraction)"
    return figure(s, *titles, lines, decimals=3)

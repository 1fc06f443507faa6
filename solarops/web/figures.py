"""The parts of a Plotly figure, as the plain JSON that the browser draws."""

import html
import math
from collections.abc import Iterable
from typing import Any

import numpy as np
import pandas as pd

from solarops import months
from solarops.output.appearance import BLUE, COLOURS, INK
from solarops.science.arrays import runs_of

Figure = dict[str, Any]

BLUE_BAND, GREY_BAND = "rgba(11,99,168,.17)", "rgba(102,112,133,.17)"
_MARGIN_MONTHS = 1


def text(users_text: str) -> str:
    """Plotly reads HTML in labels, and `%{...}` in hover templates."""
    return html.escape(users_text, quote=False).replace("%", "&#37;")


def numbers(values: Iterable[float], decimals: int = 2) -> list[float | None]:
    rounded = np.round(np.asarray(values, float), decimals)
    return [value if math.isfinite(value) else None for value in rounded.tolist()]


def monthly(table: pd.DataFrame) -> pd.DataFrame:
    """Indexed by every month of its span, so that a line breaks at a gap."""
    if table.empty:
        return table.set_index("month")
    first, last = (months.parse(table["month"].iloc[end]) for end in (0, -1))
    return table.set_index("month").reindex([*map(months.label, range(first, last + 1))])


def line(
    values: pd.Series,
    name: str,
    colour: str = BLUE,
    dash: str = "solid",
    dots: bool = False,
    decimals: int = 2,
    **more: Any,
) -> Figure:
    return {
        "name": name,
        "x": values.index.tolist(),
        "y": numbers(values, decimals),
        "mode": "lines+markers" if dots or values.count() == 1 else "lines",
        "line": {"color": colour, "width": 1.6, "dash": dash},
        "marker": {"size": 4},
        **more,
    }


def band(
    low: pd.Series, high: pd.Series, name: str | None, colour: str = BLUE_BAND, decimals: int = 2
) -> Figure:
    """One outline for each unbroken stretch: a fill between two lines would bridge the gaps."""
    known = (low.notna() & high.notna()).to_numpy()
    when, lows, highs = low.index.tolist(), numbers(low, decimals), numbers(high, decimals)
    x: list[str | None] = []
    y: list[float | None] = []
    for start, end in runs_of(known):
        x += [*when[start:end], *when[start:end][::-1], None]
        y += [*lows[start:end], *highs[start:end][::-1], None]
    style = {"fill": "toself", "fillcolor": colour, "mode": "none", "hoverinfo": "skip"}
    return {"name": name, "showlegend": name is not None, "x": x, "y": y, **style}


def axis(title: str, **more: Any) -> Figure:
    grid = {"gridcolor": "#eceef2", "zerolinecolor": "#98a2b3", "automargin": True}
    return {"title": {"text": title, "standoff": 8}, **grid, **more}


def figure(traces: list[Figure], x: Figure, y: Figure, **layout: Any) -> Figure:
    legend = {"orientation": "h", "x": 0, "y": 1.01, "yanchor": "bottom", "traceorder": "normal"}
    return {
        "data": traces,
        "layout": {
            "xaxis": x,
            "yaxis": y,
            "font": {"family": "system-ui, 'Liberation Sans', sans-serif", "color": INK},
            "margin": {"l": 50, "r": 12, "t": 30, "b": 40},
            "showlegend": True,
            "legend": legend,
            "hoverlabel": {"namelength": -1},
            **layout,
        },
    }


def over_time(traces: list[Figure], y_title: str, **layout: Any) -> Figure | None:
    """None if there is nothing to draw."""
    traces = [trace for trace in traces if any(value is not None for value in trace["y"])]
    if not traces:
        return None
    when = [month for trace in traces for month in trace["x"] if month]
    # A silence lies beyond the last value, and must still be seen.
    when += [shape["x1"][:7] for shape in layout.get("shapes", ()) if shape["type"] == "rect"]
    first, last = months.parse(min(when)) - _MARGIN_MONTHS, months.parse(max(when)) + _MARGIN_MONTHS
    span = [f"{months.label(month)}-01" for month in (first, last)]
    x = axis("Month", type="date", hoverformat="%Y-%m", range=span)
    return figure(traces, x, axis(y_title), hovermode="x unified", **layout)


def period(first: str, last: str, name: str | None) -> Figure:
    """A shaded span of months. Only a named one appears in the legend."""
    before = months.label(months.parse(first) - 1)
    place = {"x0": f"{before}-16", "x1": f"{last}-16", "y0": 0, "y1": 1, "yref": "paper"}
    style = {"fillcolor": "rgba(180,35,24,.09)", "line": {"width": 0}, "layer": "below"}
    return {"type": "rect", "name": name, "showlegend": name is not None, **place, **style}


def event(date: str, name: str, in_legend: bool, tone: str, dash: str) -> Figure:
    place = {"x0": date, "x1": date, "y0": 0, "y1": 1, "yref": "paper"}
    style = {"line": {"color": COLOURS[tone], "width": 1.5, "dash": dash}}
    return {"type": "line", "name": name, "showlegend": in_legend, **place, **style}

"""The parts of a chart, and the plain JSON of it that static/charts.js draws."""

import math
from collections.abc import Iterable, Sequence
from dataclasses import asdict, dataclass
from typing import Any

import numpy as np
import pandas as pd

from solarops import months
from solarops.output.appearance import BLUE, SHAPES

Figure = dict[str, Any]

BLUE_BAND, GREY_BAND = "rgba(11,99,168,.17)", "rgba(102,112,133,.17)"


@dataclass(frozen=True)
class Line:
    name: str
    # In a chart over time, by the month's label.
    values: pd.Series
    colour: str = BLUE
    # A key of `appearance.SHAPES`.
    marker: str | None = None
    joined: bool = True
    dashed: bool = False
    in_legend: bool = True
    bridges_gaps: bool = False


@dataclass(frozen=True)
class Band:
    name: str
    low: pd.Series
    high: pd.Series
    colour: str = BLUE_BAND
    bridges_gaps: bool = False


@dataclass(frozen=True)
class TimeMark:
    """A shaded span of time, or a moment. A month's number is its middle."""

    name: str
    colour: str
    start: float
    end: float | None = None
    dashed: bool = False


def _numbers(values: Iterable[float], decimals: int) -> list[float | None]:
    rounded = np.round(np.asarray(values, float), decimals)
    return [value if math.isfinite(value) else None for value in rounded.tolist()]


def figure(
    x: pd.Series,
    x_title: str,
    y_title: str,
    lines: Sequence[Line],
    bands: Sequence[Band] = (),
    marks: Sequence[TimeMark] = (),
    decimals: int = 2,
) -> Figure:
    """`x` rises. Its index names each place, and is that of the lines' and bands' values."""

    def along(values: pd.Series) -> list[float | None]:
        return _numbers(values.reindex(x.index), decimals)

    return {
        "x": _numbers(x, decimals),
        "places": x.index.tolist(),
        "x_title": x_title,
        "y_title": y_title,
        "lines": [
            vars(line) | {"values": along(line.values)} for line in lines if line.values.count()
        ],
        "bands": [
            vars(band) | {"low": along(band.low), "high": along(band.high)}
            for band in bands
            if band.low.count()
        ],
        "marks": [*map(asdict, marks)],
        "shapes": {line.marker: SHAPES[line.marker]._asdict() for line in lines if line.marker},
    }


def over_time(
    y_title: str,
    lines: Sequence[Line],
    bands: Sequence[Band] = (),
    marks: Sequence[TimeMark] = (),
    decimals: int = 2,
) -> Figure | None:
    """With every month of its span, so that a line breaks at a gap. None if there is no value."""
    given = [line.values.dropna().index for line in lines if line.values.count()]
    if not given:
        return None
    ends = [months.parse(label) for labels in given for label in (labels.min(), labels.max())]
    # A silence lies beyond the last value, and must still be seen.
    ends += [math.floor(mark.end) for mark in marks if mark.end is not None]
    span = np.arange(min(ends), max(ends) + 1)
    x = pd.Series(span, months.labels(span))
    return figure(x, "Month", y_title, lines, bands, marks, decimals) | {"over_time": True}

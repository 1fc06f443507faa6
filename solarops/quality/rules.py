"""What a rule is made of: a column that NumPy derives, and an expectation that decides on it."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from typing import Any, Literal

import numpy as np

from solarops.quality.scene import Scene
from solarops.quality.suite import Expectation

Severity = Literal["rejected", "suspect"]
# A person cannot accept what these reject.
IMPOSSIBLE = (
    "range",
    "above-h0",
    "above-day-length",
    "tmin-above-tmax",
    "zero-with-sunshine",
    "no-daylight",
)
# The tables that expectations see, by whether they are daily and have a row for each value.
TABLES = {
    (True, False): "days",
    (False, False): "months",
    (True, True): "daily-values",
    (False, True): "monthly-values",
}
# Gives any column's entry for a failing value, or an argument of the expectation, by name.
Seen = Callable[[str], Any]


@dataclass(frozen=True)
class Rule:
    name: str
    severity: Severity
    expectation: Expectation
    # What is wrong. It follows the value: "radiation 208 MJ/m²/day ...".
    complaint: Callable[[Seen], str]
    # What the rule is for, in a sentence.
    notes: str
    # The values that a failing row puts in question; none where each row is one value.
    variables: tuple[str, ...] = ()
    # If an earlier rule of the step has rejected one of these, the row proves nothing.
    leans_on: tuple[str, ...] = ()


@dataclass(frozen=True)
class Step:
    """Rules that are judged together. What they reject is blank in the steps after them."""

    # What each derived column means. It is blank where there is nothing to measure.
    columns: Mapping[str, str] = field(default_factory=dict)
    # Those columns, and whatever else the complaints need.
    derive: Callable[[Scene], Mapping[str, np.ndarray]] = lambda scene: {}
    # A value gets one flag, from the first of these that it breaks.
    rules: tuple[Rule, ...] = ()
    # Its table has a row for each value, and its arrays a column for each variable.
    per_value: bool = False


@dataclass(frozen=True)
class Check:
    """A rule in force: when it is judged, whose it is, and where it holds."""

    rule: Rule
    step: str
    daily: bool
    table: str
    # An agency's suite; empty for a built-in check.
    suite: str = ""
    # With neither, it holds everywhere.
    regions: tuple[str, ...] = ()
    stations: tuple[str, ...] = ()
    # The built-in rule that it is, or stands in for.
    original: Rule | None = None

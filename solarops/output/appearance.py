"""What the pages and the bulletin call things. Every status has a word and a shape of its own."""

from typing import NamedTuple


class Badge(NamedTuple):
    label: str
    sign: str
    # A CSS class, and a key of COLOURS.
    tone: str


COLOURS = {"bad": "#b42318", "warn": "#b25e09", "good": "#1b7a55", "quiet": "#667085"}
BLUE, INK = "#0b63a8", "#1d2939"

BADGES = {
    # A station's health.
    "drift": Badge("Drift", "▲", "bad"),
    "silent": Badge("Silent", "■", "bad"),
    "quality": Badge("Bad values", "◆", "bad"),
    "acknowledged": Badge("Acknowledged", "▼", "warn"),
    "unverified": Badge("Unverified", "★", "warn"),
    "no-data": Badge("No data", "□", "quiet"),
    "unmonitored": Badge("Not monitored", "○", "quiet"),
    "ok": Badge("OK", "●", "good"),
    "ended": Badge("Ended", "+", "quiet"),
    "closed": Badge("Closed", "×", "quiet"),
    # The other states of an alert.
    "open": Badge("Open", "▲", "bad"),
    "recovered": Badge("Recovered", "●", "good"),
    "sensor-fault": Badge("Sensor fault", "×", "quiet"),
    "new-normal": Badge("New normal", "○", "quiet"),
    "retracted": Badge("Retracted", "↩", "quiet"),
    "network-wide": Badge("Network-wide", "◇", "quiet"),
    # Fits, flags and files.
    "in-service": Badge("In service", "●", "good"),
    "held": Badge("Held", "■", "warn"),
    "rejected": Badge("Rejected", "×", "bad"),
    "suspect": Badge("Suspect", "◆", "warn"),
    "accepted": Badge("Accepted", "●", "good"),
    "noted": Badge("Noted", "○", "quiet"),
    "refused": Badge("Refused", "×", "bad"),
    "withdrawn": Badge("Withdrawn", "○", "quiet"),
    # Bulletins.
    "current": Badge("Up to date", "●", "good"),
    "outdated": Badge("Outdated", "◆", "warn"),
    # Expectations.
    "passed": Badge("Passed", "●", "good"),
    "failed": Badge("Failed", "×", "bad"),
}


class Shape(NamedTuple):
    # An SVG path about the origin, some ten units across.
    path: str
    filled: bool = True


_CIRCLE, _SQUARE = "M-4.5 0a4.5 4.5 0 1 0 9 0a4.5 4.5 0 1 0-9 0z", "M-4.5-4.5h9v9h-9z"
_UP, _DOWN = "M0-6 6 4.5H-6z", "M0 6 6-4.5H-6z"
SHAPES = {
    "circle": Shape(_CIRCLE),
    "ring": Shape(_CIRCLE, filled=False),
    "square": Shape(_SQUARE),
    "frame": Shape(_SQUARE, filled=False),
    "up": Shape(_UP),
    "hollow-up": Shape(_UP, filled=False),
    "down": Shape(_DOWN),
    "hollow-down": Shape(_DOWN, filled=False),
    "diamond": Shape("M0-6 6 0 0 6-6 0z"),
    "star": Shape("M0-7 1.8-2.4 6.7-2.2 2.9.9 4.1 5.7 0 3-4.1 5.7-2.9.9-6.7-2.2-1.8-2.4z"),
    "cross": Shape("M-4-4 4 4M4-4-4 4", filled=False),
    "plus": Shape("M-5 0H5M0-5V5", filled=False),
}
# The signs of the badges, drawn.
HEALTH_SHAPES = {
    "drift": "up", "silent": "square", "quality": "diamond", "acknowledged": "down",
    "unverified": "star", "no-data": "frame", "unmonitored": "ring", "ok": "circle",
    "ended": "plus", "closed": "cross",
}  # fmt: skip
NEEDS_AN_ANSWER = ("drift", "silent", "quality")

RADIATION_UNIT = "MJ/m²/day"
ERROR_AXIS = "Expected − measured (%)"

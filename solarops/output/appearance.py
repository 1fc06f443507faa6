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
    # Expectations.
    "passed": Badge("Passed", "●", "good"),
    "failed": Badge("Failed", "×", "bad"),
}
NEEDS_AN_ANSWER = ("drift", "silent", "quality")

RADIATION_UNIT = "MJ/m²/day"
ERROR_AXIS = "Expected − measured (%)"

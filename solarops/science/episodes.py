"""What the monitor finds, what people answer, and the states an alert passes through."""

from dataclasses import dataclass
from typing import Literal

Kind = Literal["bias", "scatter", "silent", "quality"]
AlertState = Literal[
    "open", "recovered", "sensor-fault", "new-normal", "network-wide", "unverified"
]
Verdict = Literal["acknowledged", "sensor-fault", "new-normal"]

DRIFT_KINDS: tuple[Kind, ...] = ("bias", "scatter")
# The episode's months leave the fits.
DISCARDING_STATES: tuple[AlertState, ...] = ("recovered", "sensor-fault")
# Baseline and fitting window start again from the onset.
RESTARTING_STATES: tuple[AlertState, ...] = ("new-normal", "network-wide", "unverified")


@dataclass(frozen=True)
class Answer:
    """A person's verdict on a station's months. It has no effect before `effective_month`."""

    answer_id: int
    station_id: str
    kind: Kind
    verdict: Verdict
    first_month: int
    last_month: int
    effective_month: int


@dataclass(frozen=True)
class Transition:
    """From `month` on the episode is in `state`, and is held to have ended with `last_month`."""

    month: int
    state: AlertState
    last_month: int | None = None


@dataclass
class Episode:
    """One alert. Onset, raised month and past transitions never change as later months come."""

    station_id: str
    kind: Kind
    onset_month: int
    raised_month: int
    # The first is always (raised_month, "open"). Of several in one month the last counts.
    transitions: list[Transition]
    # The latest answer that applies to this episode, an acknowledgement included.
    answer_id: int | None = None
    # Bias: 100 · (estimate − measurement) / estimate since the onset, so a sensor that reads low
    # gives a positive size. Scatter: the growth of the spread, in percent. The interval is 95%.
    size_pct: float | None = None
    size_low_pct: float | None = None
    size_high_pct: float | None = None
    direction: Literal["reads-low", "reads-high", "noisier"] | None = None
    # In MJ/m²/day, of the monitor's own out-of-sample errors.
    mbe_before: float | None = None
    mbe_after: float | None = None
    rmse_before: float | None = None
    rmse_after: float | None = None
    cause: Literal["pyranometer", "sunshine-recorder", "network-wide", "unclear"] = "unclear"
    # Plain sentences for the person who decides whether to send a technician.
    evidence: str = ""
    # Shared by the episodes of one network-wide shift; unique within the region.
    group: str | None = None

    def at(self, month: int) -> Transition | None:
        """The state once `month` had been judged; None before the alert was raised."""
        past = [step for step in self.transitions if step.month <= month]
        return past[-1] if past else None

"""What the monitor finds, what people answer, and the states an alert passes through."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Literal, NamedTuple

Kind = Literal["bias", "level", "scatter", "silent", "quality"]
AlertState = Literal[
    "open", "recovered", "sensor-fault", "new-normal", "network-wide", "unverified", "ended"
]
Verdict = Literal["acknowledged", "sensor-fault", "new-normal", "retracted"]
Direction = Literal["reads-low", "reads-high", "seasonal", "noisier"]
Instrument = Literal["pyranometer", "sunshine-recorder"]
Cause = Literal["pyranometer", "sunshine-recorder", "network-wide", "unclear"]
# Inclusive ranges of months, in order.
Spans = tuple[tuple[int, int], ...]

DRIFT_KINDS: tuple[Kind, ...] = ("bias", "level", "scatter")
# The episode's months leave the fits.
DISCARDING_STATES: tuple[AlertState, ...] = ("recovered", "sensor-fault")
# Baseline and fitting window start again from the onset, unless the change had passed.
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
    # Of a sensor fault: the one that the person names, or else the one that its alert blamed.
    instrument: Instrument | None = None
    # Of a new normal: the monitor took those months for a fault.
    overrules: bool = False


def standing_answers(answers: Sequence[Answer]) -> list[Answer]:
    """In order, without the retractions and the answers that they took back.

    A retraction repeats the station, kind and months of the answer that it is about.
    """
    standing: list[Answer] = []
    for answer in sorted(answers, key=lambda one: one.answer_id):
        if answer.verdict != "retracted":
            # After a withdrawal "now" moves back, but the later answer must still be heard last.
            earlier = [
                one.effective_month for one in standing if _subject(one)[:2] == _subject(answer)[:2]
            ]
            standing.append(
                replace(answer, effective_month=max([answer.effective_month, *earlier]))
            )
        elif alike := [one for one in standing if _subject(one) == _subject(answer)]:
            standing.remove(alike[-1])
    return standing


def _subject(answer: Answer) -> tuple[str, Kind, int, int]:
    return answer.station_id, answer.kind, answer.first_month, answer.last_month


@dataclass(frozen=True)
class Visit:
    """An entry of the instrument log: something that bears on radiation was changed."""

    station_id: str
    month: int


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
    # 100 · (expected − measured) / expected, so a sensor that reads low gives a positive size; of
    # a seasonal fault, in its worst season. Of scatter, the root mean square of the monthly errors
    # in that same unit. The interval is 95%.
    size_pct: float | None = None
    size_low_pct: float | None = None
    size_high_pct: float | None = None
    direction: Direction | None = None
    # That the readings are faulty, and not a sound instrument's at another level.
    fault_probability: float | None = None
    # In MJ/m²/day, of the monitor's own out-of-sample errors.
    mbe_before: float | None = None
    mbe_after: float | None = None
    rmse_before: float | None = None
    rmse_after: float | None = None
    cause: Cause = "unclear"
    # Plain sentences for the person who decides whether to send a technician.
    evidence: str = ""
    # Shared by the episodes of one network-wide shift; unique within the region.
    group: str | None = None

    @property
    def closed_month(self) -> int | None:
        """An answer to an alert that was closed already does not make it open until then."""
        *earlier, latest = self.transitions
        while latest.state in ("sensor-fault", "new-normal") and earlier[-1].state != "open":
            latest = earlier.pop()
        return None if latest.state == "open" else latest.month


class Standing(NamedTuple):
    """What is believed of a station's record, from the month `start` until its next standing."""

    start: int
    # While an alert is open: the first month that may be faulty.
    held_from: int | None = None
    # The open alerts are of the sunshine recorder alone, so the radiation stands.
    recorder_only: bool = False
    # The fits begin again from this month; and from when a shift has stood unconfirmed.
    restart: int = 0
    unverified_from: int | None = None
    bad_radiation: Spans = ()
    bad_sunshine: Spans = ()

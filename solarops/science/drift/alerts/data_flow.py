"""Alerts about the flow of data: a station falls silent, or its values keep being rejected."""

from collections.abc import Iterator, Sequence
from copy import deepcopy
from dataclasses import dataclass

import numpy as np

from solarops import months as calendar
from solarops.science.arrays import Bools, Ints, runs_of
from solarops.science.drift.episodes import Answer, Episode, Kind, Transition

# Long enough to tell a habit from one bad return, and short enough to close within the year.
QUALITY_WINDOW_MONTHS = 6


@dataclass(frozen=True)
class ReportingPolicy:
    # Paper returns often come a month or two late.
    silent_months: int = 3
    # Half of the window.
    rejected_months: int = 3
    # Yearly returns can come over a year late. After two, nobody is waiting for any.
    ended_months: int = 24

    @property
    def months_to_end(self) -> int:
        """A station that has been silent for this long has ended. Its alert is raised first."""
        return max(self.ended_months, self.silent_months) + 1


@dataclass(frozen=True)
class Reports:
    """One station, over consecutive `months` that end with the present one."""

    station_id: str
    months: Ints
    anything: Bools
    radiation: Bools
    rejections: Bools
    closed_month: int | None = None


def episodes(reports: Reports, policy: ReportingPolicy, answers: Sequence[Answer]) -> list[Episode]:
    found = [*_silences(reports, policy), *_rejection_spells(reports, policy, answers)]
    closed = reports.closed_month
    if closed is not None:
        found = [episode for episode in found if episode.raised_month < closed]
    ends = list(_ends(reports, policy))
    for episode in found:
        over = episode.transitions[-1].month if len(episode.transitions) > 1 else calendar.LATEST
        end = next((month for month in ends if episode.raised_month < month < over), None)
        if closed is not None and closed <= (end or reports.months[-1]) and over == calendar.LATEST:
            episode.transitions.append(Transition(closed, "new-normal", closed - 1))
            episode.evidence += f" The station was closed from {calendar.label(closed)}."
        elif end is not None:
            episode.transitions[1:] = [Transition(end, "ended", end)]
        _apply_answers(episode, answers)
    return found


def _ends(reports: Reports, policy: ReportingPolicy) -> Iterator[int]:
    """The months in which a silence became so long that the station is taken to have ended."""
    for start, end in runs_of(~reports.anything):
        if start > 0 and end - start >= policy.months_to_end:
            yield int(reports.months[start + policy.months_to_end - 1])


def _episode(reports: Reports, kind: Kind, onset: int, raised: int, end: int, why: str) -> Episode:
    first = int(reports.months[0])
    steps = [Transition(first + raised, "open")]
    if end < len(reports.months):
        steps.append(Transition(first + end, "recovered", first + end - 1))
    return Episode(reports.station_id, kind, first + onset, first + raised, steps, evidence=why)


def _silences(reports: Reports, policy: ReportingPolicy) -> Iterator[Episode]:
    wait = policy.silent_months
    for start, end in runs_of(~reports.anything):
        if start > 0 and end - start >= wait:
            why = f"No data came after {calendar.label(reports.months[start - 1])}."
            yield _episode(reports, "silent", start, start + wait - 1, end, why)
    # A pyranometer can fall silent while the station goes on.
    for start, end in runs_of(~reports.radiation):
        without = start + np.flatnonzero(reports.anything[start:end])
        if start > 0 and len(without) >= wait:
            last = calendar.label(reports.months[start - 1])
            why = f"The station reports, but no radiation came after {last}."
            yield _episode(reports, "silent", start, int(without[wait - 1]), end, why)


def _rejection_spells(
    reports: Reports, policy: ReportingPolicy, answers: Sequence[Answer]
) -> Iterator[Episode]:
    """An answer closes the months that it is about. Rejections after them count afresh."""
    rejections, first, earliest = reports.rejections.copy(), int(reports.months[0]), 0
    why = (
        f"Values were rejected in {policy.rejected_months} of "
        f"{QUALITY_WINDOW_MONTHS} months running; the flags say why."
    )
    while True:
        recent = np.convolve(rejections, np.ones(QUALITY_WINDOW_MONTHS, int))[: len(rejections)]
        enough = earliest + np.flatnonzero(recent[earliest:] >= policy.rejected_months)
        if not len(enough):
            return
        # The episode lasts until a whole window is clean, so one bad spell is one alert.
        raised = int(enough[0])
        start, end = next(spell for spell in runs_of(recent > 0) if spell[1] > raised)
        yield (episode := _episode(reports, "quality", start, raised, end, why))
        answered = deepcopy(episode)
        _apply_answers(answered, answers)
        # The first closing counts: a later answer must not undo the alerts raised since.
        closings = answered.transitions[1:2]
        over = next((step.last_month + 1 - first for step in closings if step.last_month), end)
        rejections[:over] = False
        earliest = max([raised + 1, *(step.month - first for step in closings)])


def _apply_answers(episode: Episode, answers: Sequence[Answer]) -> None:
    for answer in answers:
        if (answer.station_id, answer.kind) != (episode.station_id, episode.kind):
            continue
        ended = episode.transitions[-1].last_month or calendar.LATEST
        if not (episode.raised_month <= answer.effective_month and answer.first_month <= ended):
            continue
        if answer.last_month < episode.onset_month or answer.first_month > episode.raised_month:
            continue
        episode.answer_id = answer.answer_id
        if answer.verdict == "sensor-fault" or answer.verdict == "new-normal":
            earlier = [step for step in episode.transitions if step.month <= answer.effective_month]
            closing = Transition(answer.effective_month, answer.verdict, answer.last_month)
            episode.transitions = [*earlier, closing]

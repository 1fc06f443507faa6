"""A region while it is being watched: its state, its judge, and this year's errors."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from solarops.science.arrays import Bools, Ints
from solarops.science.drift.baseline import predictors, residuals, yearly_fit
from solarops.science.drift.baseline.residuals import BEST_VIEW, CONTEXT_MONTHS, Errors
from solarops.science.drift.detect import screen
from solarops.science.drift.detect.level.conditions import Codes
from solarops.science.drift.detect.level.judge import Judge
from solarops.science.drift.detect.steps import Series
from solarops.science.drift.episodes import Episode, Kind, Transition, Visit
from solarops.science.drift.policy import MonitorPolicy
from solarops.science.drift.state import Case, MonitorState
from solarops.science.panel import Panel


class _Trust(NamedTuple):
    """By station and month."""

    # Of a fault that is over.
    put_aside: Bools
    # Of a fault that goes on, by the judge; and under an open alert.
    doubted: Bools
    under_alert: Bools


class Region:
    def __init__(
        self, panel: Panel, policy: MonitorPolicy, state: MonitorState, visits: Sequence[Visit]
    ) -> None:
        self.panel, self.policy, self.state = panel, policy, state
        self.judge = Judge(panel, state.judgement, visits, state.heard)
        self._errors: Errors | None = None
        self._outlook: screen.Outlook | None = None
        self._trusting: _Trust | None = None

    @property
    def month(self) -> int:
        return self.state.month

    @property
    def doubts(self) -> Codes:
        return self.judge.beliefs.doubts

    @property
    def errors(self) -> Errors:
        if self._errors is None:
            self._trusting = self._trust(*self._year)
            readings = predictors.read(self.panel, *self._year)
            self._errors = residuals.measure(
                readings, self.state.baseline, self.state.network, *self._trusting
            )
        return self._errors

    @property
    def outlook(self) -> screen.Outlook:
        if self._outlook is None:
            self._outlook = screen.outlook(self.errors, self.policy)
        return self._outlook

    @property
    def _year(self) -> tuple[int, int]:
        january = self.month // 12 * 12
        return january - CONTEXT_MONTHS, january + 11

    def forget_errors(self) -> None:
        """To be called once an episode or a baseline has changed."""
        self._errors = self._outlook = self._trusting = None

    def series(self, row: int, against: int = yearly_fit.NET) -> Series:
        return self.errors.series(row, BEST_VIEW, against)

    def steps(self, row: int) -> list[int]:
        """The onsets of the station's open bias episodes."""
        return [case.onset for case in self.state.open_cases(row, "bias")]

    def doubted_months(self, row: int) -> Ints:
        return self.panel.months[np.flatnonzero(self.doubts[row])]

    def advance(self) -> None:
        state = self.state
        if (state.month + 1) % 12 == 0:
            self._renew_baseline()
        state.month += 1
        self.judge.advance()
        if self._trusting and not np.array_equal(self._trusting, self._trust(*self._year)):
            self.forget_errors()

    def open_case(self, row: int, kind: Kind, onset: int, by_limit: bool = False) -> Case:
        opened = [Transition(self.month, "open")]
        episode = Episode(self.panel.station_ids[row], kind, onset, self.month, opened)
        self.state.cases.append(Case(episode, row, onset, by_limit))
        return self.state.cases[-1]

    def _renew_baseline(self) -> None:
        state, span = self.state, (self.month + 1 - yearly_fit.SPAN_MONTHS, self.month)
        past = predictors.read(self.panel, *span)
        era = np.array([(past.months[:, None] < own).sum(1) for own in state.restarts])
        trusted = ~np.any(self._trust(*span), 0)
        yearly_fit.refit(state.baseline, state.network, self.panel, past, trusted, era)
        self.forget_errors()

    def _trust(self, first_month: int, last_month: int) -> _Trust:
        """Months still to come are taken to be like the present one."""
        stations, length = len(self.doubts), last_month + 1 - first_month
        positions = np.arange(first_month, last_month + 1) - self.panel.months[0]
        padded = np.pad(self.doubts > 0, ((0, 0), (1, 0)))
        doubted = padded[:, (positions + 1).clip(0, padded.shape[1] - 1)]
        going_on = np.logical_and.accumulate(doubted[:, ::-1], 1)[:, ::-1]
        trust = _Trust(doubted & ~going_on, going_on, np.zeros((stations, length), bool))

        def column(month: int) -> int:
            return max(month - first_month, 0)

        for case in self.state.cases:
            if case.state == "open":
                trust.under_alert[case.row, column(case.onset) :] = True
            elif case.is_discarded:
                trust.put_aside[
                    case.row, column(case.first_month) : column(case.last_month + 1)
                ] = True
            elif case.restart_month:
                trust.put_aside[case.row, column(case.onset) : column(case.restart_month)] = True
        return trust

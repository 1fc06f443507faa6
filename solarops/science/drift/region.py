"""A region while it is being watched: its state, and this year's errors as that state sees them."""

from solarops.science.drift import baseline, errors, predictors, screen
from solarops.science.drift.errors import BEST_VIEW, CONTEXT_MONTHS, Errors
from solarops.science.drift.policy import MonitorPolicy
from solarops.science.drift.series import Series
from solarops.science.drift.state import Case, MonitorState
from solarops.science.episodes import Episode, Kind, Transition
from solarops.science.panel import Panel


class Region:
    def __init__(self, panel: Panel, policy: MonitorPolicy, state: MonitorState) -> None:
        self.panel, self.policy, self.state = panel, policy, state
        self._errors: Errors | None = None
        self._outlook: screen.Outlook | None = None

    @property
    def month(self) -> int:
        return self.state.month

    @property
    def errors(self) -> Errors:
        if self._errors is None:
            january = self.month // 12 * 12
            readings = predictors.read(self.panel, january - CONTEXT_MONTHS, january + 11)
            put_aside, under_alert, _ = self.state.layout(readings.months)
            self._errors = errors.measure(
                readings, self.state.baseline, self.state.network, put_aside, under_alert
            )
        return self._errors

    @property
    def outlook(self) -> screen.Outlook:
        if self._outlook is None:
            self._outlook = screen.outlook(self.errors, self.policy)
        return self._outlook

    def forget_errors(self) -> None:
        """To be called once an episode or a baseline has changed."""
        self._errors = self._outlook = None

    def series(self, row: int, against: int = baseline.NET) -> Series:
        return self.errors.series(row, BEST_VIEW, against)

    def steps(self, row: int) -> list[int]:
        """The onsets of the station's open bias episodes."""
        return [case.onset for case in self.state.open_cases(row, "bias")]

    def advance(self) -> None:
        self.state.month += 1
        if self.month % 12 == 0:
            past = predictors.read(self.panel, self.month - baseline.SPAN_MONTHS, self.month - 1)
            put_aside, under_alert, era = self.state.layout(past.months)
            trusted = ~put_aside & ~under_alert
            baseline.refit(self.state.baseline, self.state.network, self.panel, past, trusted, era)
            self.forget_errors()

    def open_case(self, row: int, kind: Kind, onset: int, by_limit: bool = False) -> Case:
        opened = [Transition(self.month, "open")]
        episode = Episode(self.panel.station_ids[row], kind, onset, self.month, opened)
        self.state.cases.append(Case(episode, row, onset, by_limit))
        return self.state.cases[-1]

"""All that the monitor remembers between months, and its snapshot as an npz file."""

import io
import json
from dataclasses import dataclass, field
from typing import Any, Self

import numpy as np

from solarops.science.arrays import Bools, Floats, Ints
from solarops.science.drift.baseline.yearly_fit import Baseline, NetworkBaseline
from solarops.science.drift.detect.level.beliefs import Fault
from solarops.science.drift.detect.level.judge import Judgement
from solarops.science.drift.episodes import (
    DISCARDING_STATES,
    AlertState,
    Answer,
    Episode,
    Instrument,
    Kind,
    Standing,
    Transition,
)

# Enough for the errors before and after an alert, and for the plain limits.
REMEMBERED_MONTHS = 72


@dataclass
class Case:
    """An episode, and what the monitor needs to carry it on."""

    episode: Episode
    row: int
    # Where the episode's months begin: an answer may put that before the onset.
    first_month: int
    by_limit: bool = False
    # Set while the judgement of levels takes it for a fault, and not for a mere shift.
    fault: Fault | None = None
    # The one that a person's `sensor-fault` answer is about, if that is known.
    instrument: Instrument | None = None
    # Its ln(measured / true) before any later change, which a worse fault is measured from.
    own_gain: float = 0.0
    # The last month that its size was taken from.
    sized_through: int | None = None
    # For how many months running a fault has been unlikely.
    calm_months: int = 0
    # It closed because its months turned out to be sound.
    cleared: bool = False
    # It had passed when a person said that its readings were right. They are published and
    # fitted, but the monitor's own baseline stays as it was.
    vouched_for: bool = False
    # Once it is the normal: the first month of the new level.
    restart_month: int | None = None

    @property
    def onset(self) -> int:
        return self.episode.onset_month

    @property
    def state(self) -> AlertState:
        return self.episode.transitions[-1].state

    @property
    def last_month(self) -> int:
        """Of an episode that is closed."""
        latest = self.episode.transitions[-1]
        return latest.month if latest.last_month is None else latest.last_month

    @property
    def is_over(self) -> bool:
        return self.state in DISCARDING_STATES or (self.vouched_for and self.restart_month is None)

    @property
    def is_discarded(self) -> bool:
        return self.is_over and not self.cleared

    @property
    def is_of_recorder(self) -> bool:
        if self.state == "sensor-fault":
            return self.instrument == "sunshine-recorder"
        return self.fault == "recorder"

    @property
    def was_mended(self) -> bool:
        return self.state == "sensor-fault" or (self.is_discarded and self.fault is not None)

    def is_about(self, kind: Kind) -> bool:
        """Bias and level alerts are both about how high the readings are."""
        return (self.episode.kind == "scatter") == (kind == "scatter")


@dataclass
class MonitorState:
    month: int
    baseline: Baseline
    judgement: Judgement
    # Out-of-sample errors by station, in a ring of months.
    errors_mj_m2_day: Floats
    # By station: the months in which its baseline's level began anew, and its standings so far.
    restarts: list[list[int]]
    standings: list[list[Standing]]
    network: NetworkBaseline = field(default_factory=NetworkBaseline)
    cases: list[Case] = field(default_factory=list)
    # The answers that the judgement rests on.
    heard: list[Answer] = field(default_factory=list)
    # Answers that need an episode of their own, in a month whose one episode was taken.
    waiting: list[Answer] = field(default_factory=list)

    @classmethod
    def blank(cls, stations: int, first_month: int) -> Self:
        return cls(
            first_month - 1,
            Baseline.blank(stations),
            Judgement.blank(stations),
            np.full((stations, REMEMBERED_MONTHS), np.nan),
            [[] for _ in range(stations)],
            [[Standing(first_month)] for _ in range(stations)],
        )

    def of_station(self, row: int, kind: Kind | None = None) -> list[Case]:
        own = (case for case in self.cases if case.row == row)
        return [case for case in own if kind is None or case.is_about(kind)]

    def open_cases(self, row: int, kind: Kind | None = None) -> list[Case]:
        still_open = [case for case in self.of_station(row, kind) if case.state == "open"]
        return sorted(still_open, key=lambda case: case.onset)

    def accounted_through(self, row: int, kind: Kind) -> int:
        """A new change must begin later than this month, or it is one already reported."""
        ends = (
            case.last_month if case.is_over else case.episode.raised_month
            for case in self.of_station(row, kind)
        )
        return max(ends, default=0)

    def vouched_months(self, row: int, months: Ints) -> Bools:
        """Those of the station's passing changes that a person has found to be real."""
        vouched = np.zeros(len(months), bool)
        for case in self.of_station(row):
            if case.vouched_for and not case.cleared:
                vouched |= (months >= case.first_month) & (months <= case.last_month)
        return vouched

    def raised_now(self, row: int, kind: Kind) -> bool:
        return any(case.episode.raised_month == self.month for case in self.of_station(row, kind))

    def errors_between(self, row: int, first_month: int, last_month: int) -> tuple[Ints, Floats]:
        months = np.arange(max(first_month, self.month - REMEMBERED_MONTHS + 1), last_month + 1)
        errors = self.errors_mj_m2_day[row, months % REMEMBERED_MONTHS]
        return months[~np.isnan(errors)], errors[~np.isnan(errors)]

    def to_bytes(self, months_so_far: int) -> bytes:
        record = {name: getattr(self, name) for name in _AS_JSON}
        text = np.frombuffer(json.dumps(record, default=vars).encode(), np.uint8)
        arrays: dict[str, Any] = {"record": text, "errors": self.errors_mj_m2_day}
        arrays |= self.baseline.arrays() | self.judgement.arrays(months_so_far)
        np.savez(file := io.BytesIO(), **arrays)
        return file.getvalue()

    @classmethod
    def from_bytes(cls, snapshot: bytes) -> Self:
        with np.load(io.BytesIO(snapshot), allow_pickle=False) as file:
            arrays = dict(file)
        record = json.loads(arrays["record"].tobytes())
        for case in record["cases"]:
            steps = [Transition(**step) for step in case["episode"]["transitions"]]
            case["episode"] = Episode(**case["episode"] | {"transitions": steps})
        return cls(
            record["month"],
            Baseline(**{name: arrays[name] for name in Baseline.__dataclass_fields__}),
            Judgement.from_arrays(arrays),
            arrays["errors"],
            record["restarts"],
            [[Standing(*_as_tuples(one)) for one in own] for own in record["standings"]],
            NetworkBaseline(**record["network"]),
            [Case(**case) for case in record["cases"]],
            [Answer(**answer) for answer in record["heard"]],
            [Answer(**answer) for answer in record["waiting"]],
        )


_AS_JSON = ("month", "restarts", "standings", "network", "cases", "heard", "waiting")


def _as_tuples(value: Any) -> Any:
    return tuple(map(_as_tuples, value)) if isinstance(value, list) else value

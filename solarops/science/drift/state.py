"""All that the monitor remembers between months, and its snapshot as an npz file."""

import io
import json
from dataclasses import dataclass, field
from typing import Any, Self

import numpy as np

from solarops.science.arrays import Bools, Floats, Ints
from solarops.science.drift.baseline import Baseline, NetworkBaseline, Row
from solarops.science.episodes import (
    DISCARDING_STATES,
    RESTARTING_STATES,
    AlertState,
    Answer,
    Episode,
    Kind,
    Transition,
)

REMEMBERED_MONTHS = 72


@dataclass
class Case:
    """An episode, and what the monitor needs to carry it on."""

    episode: Episode
    row: int
    # Where the episode's months begin: an answer may put that before the onset.
    first_month: int
    by_limit: bool = False
    # Once restarted: the first month of the new level, and the baseline that it replaced.
    restart_month: int | None = None
    replaced: Row | None = None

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


@dataclass
class MonitorState:
    month: int
    baseline: Baseline
    # Out-of-sample errors by station, in a ring of months.
    errors_mj_m2_day: Floats
    network: NetworkBaseline = field(default_factory=NetworkBaseline)
    cases: list[Case] = field(default_factory=list)
    # Answers that need an episode of their own, in a month whose one episode was taken.
    waiting: list[Answer] = field(default_factory=list)

    @classmethod
    def blank(cls, stations: int, month: int) -> Self:
        return cls(month, Baseline.blank(stations), np.full((stations, REMEMBERED_MONTHS), np.nan))

    def of_station(self, row: int, kind: Kind) -> list[Case]:
        return [case for case in self.cases if case.row == row and case.episode.kind == kind]

    def open_cases(self, row: int, kind: Kind) -> list[Case]:
        still_open = [case for case in self.of_station(row, kind) if case.state == "open"]
        return sorted(still_open, key=lambda case: case.onset)

    def accounted_through(self, row: int, kind: Kind) -> int:
        """A new change must begin later than this month, or it is one already reported."""
        ends = (
            case.last_month if case.state in DISCARDING_STATES else case.episode.raised_month
            for case in self.of_station(row, kind)
        )
        return max(ends, default=0)

    def raised_now(self, row: int, kind: Kind) -> bool:
        return any(case.episode.raised_month == self.month for case in self.of_station(row, kind))

    def errors_between(self, row: int, first_month: int, last_month: int) -> tuple[Ints, Floats]:
        months = np.arange(max(first_month, self.month - REMEMBERED_MONTHS + 1), last_month + 1)
        errors = self.errors_mj_m2_day[row, months % REMEMBERED_MONTHS]
        return months[~np.isnan(errors)], errors[~np.isnan(errors)]

    def layout(self, months: Ints) -> tuple[Bools, Bools, Ints]:
        """By station and month: put aside, under an open alert, and how many restarts followed."""
        shape = len(self.errors_mj_m2_day), len(months)
        put_aside, under_alert = np.zeros(shape, bool), np.zeros(shape, bool)
        restarts = np.zeros(shape, np.int64)
        start = int(months[0])

        def column(month: int) -> int:
            return max(month - start, 0)

        for case in self.cases:
            if case.state == "open":
                under_alert[case.row, column(case.onset) :] = True
            elif case.state in DISCARDING_STATES:
                put_aside[case.row, column(case.first_month) : column(case.last_month + 1)] = True
            elif case.state in RESTARTING_STATES and case.episode.kind == "bias":
                restart = column(case.restart_month or case.onset)
                put_aside[case.row, column(case.onset) : restart] = True
                restarts[case.row, :restart] += 1
        return put_aside, under_alert, restarts

    def to_bytes(self) -> bytes:
        record = {name: getattr(self, name) for name in ("month", "network", "cases", "waiting")}
        text = json.dumps(record, default=vars).encode()
        arrays: dict[str, Any] = self.baseline.arrays()
        file = io.BytesIO()
        np.savez(file, record=np.frombuffer(text, np.uint8), errors=self.errors_mj_m2_day, **arrays)
        return file.getvalue()

    @classmethod
    def from_bytes(cls, snapshot: bytes) -> Self:
        with np.load(io.BytesIO(snapshot), allow_pickle=False) as file:
            arrays = dict(file)
        record, errors = json.loads(arrays.pop("record").tobytes()), arrays.pop("errors")
        for case in record["cases"]:
            steps = [Transition(**step) for step in case["episode"]["transitions"]]
            case["episode"] = Episode(**case["episode"] | {"transitions": steps})
        return cls(
            record["month"],
            Baseline(**arrays),
            errors,
            NetworkBaseline(**record["network"]),
            [Case(**case) for case in record["cases"]],
            [Answer(**answer) for answer in record["waiting"]],
        )

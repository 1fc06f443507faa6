"""Put one step's table to Great Expectations, and turn the rows that fail into flags."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from functools import partial

import numpy as np
import pandas as pd

from solarops.quality import reviewed, suite
from solarops.quality.catalogue import STEPS
from solarops.quality.flags import flags_for, said, with_rivals
from solarops.quality.rules import Check
from solarops.quality.scene import Scene
from solarops.quality.step_table import StepTable
from solarops.quality.tally import Tally
from solarops.quality.value_grid import NAMES, NO_FILE
from solarops.science.arrays import Bools, Ints


@dataclass
class Examiner:
    """Gathers the flags and the tally of every step that it runs."""

    checks: Sequence[Check]
    reviews: pd.DataFrame
    flags: list[pd.DataFrame] = field(default_factory=list)
    tally: Tally = field(default_factory=Tally)

    def run(self, scene: Scene, *steps: str) -> None:
        """Blanks the rejected values in the scene's grid."""
        for step in steps if scene.judged.any() else ():
            found = self._step(scene, step)
            if found:
                flags = pd.concat(found, ignore_index=True)
                self.flags.append(reviewed.settle(scene.grid, flags, self.reviews))

    def reject(self, scene: Scene) -> None:
        """All that can be said against a row's values without looking at other rows."""
        self.run(scene, "as-given", "limits")
        self.flags += reviewed.reject_reviewed(scene.grid, self.reviews)
        self.run(scene, "together", "own-rejected", "own-rejected-values")

    def _step(self, scene: Scene, step: str) -> list[pd.DataFrame]:
        due = {
            number: check
            for number, check in enumerate(self.checks)
            if (check.step, check.daily) == (step, scene.daily)
        }
        if not due:
            return []
        table = StepTable(STEPS[step, scene.daily], scene)
        put = {number: _put_to(check, table) for number, check in due.items()}
        # Of the checks that are one built-in rule, the last that holds for a station is its own.
        taken: dict[int, Bools] = {}
        for number, check in reversed(due.items()):
            if check.original is not None:
                others = taken.setdefault(id(check.original), np.zeros(len(scene.judged), bool))
                put[number] &= ~table.spread(others)
                others |= _holds(check, scene)
        put = {number: where for number, where in put.items() if where.any()}
        if not put:
            return []
        wanted = np.logical_or.reduce(list(put.values()))
        expectations = [due[number].rule.expectation for number in put]
        failures = suite.failing_rows(table.frame(expectations, wanted), expectations)
        positions = np.flatnonzero(wanted)
        rejected, suspect = np.zeros((2, *scene.grid.values.shape), bool)
        found = []
        for number, failed in zip(put, failures, strict=True):
            check, failing = due[number], positions[failed]
            failing = failing[put[number].ravel()[failing]]
            self.tally.count(number, check, table, put[number], failing)
            rows, columns = _cells(check, table, failing, rejected)
            # An agency sees its own flag also on a value that a built-in rule finds odd.
            fresh = ~(rejected | (suspect & (check.original is not None)))[rows, columns]
            if fresh.any():
                rows, columns = rows[fresh], columns[fresh]
                (rejected if check.rule.severity == "rejected" else suspect)[rows, columns] = True
                found.append(_flags(check, table, rows, columns))
        return found


def _holds(check: Check, scene: Scene) -> Bools:
    """An agency's suites are about its stations' own values, not a reference's."""
    if not check.suite:
        return scene.judged
    holds = scene.judged & (scene.of_row("reference") == "")
    if check.regions or check.stations:
        stations = scene.stations
        named = stations.index[stations["region"].isin(check.regions)].union(check.stations)
        holds &= scene.grid.rows["station_id"].isin(named).to_numpy()
    return holds


def _put_to(check: Check, table: StepTable) -> Bools:
    """The rows that the check is about. A blank is not judged, unless it asks for a value."""
    rule, put = check.rule, table.spread(_holds(check, table.scene)).copy()
    if rule.expectation.type != suite.NOT_NULL:
        for name in rule.expectation.columns:
            put &= pd.notna(table[name])
    return put


def _cells(check: Check, table: StepTable, failing: Ints, rejected: Bools) -> tuple[Ints, Ints]:
    grid, rule = table.scene.grid, check.rule
    if table.step.per_value:
        if rule.expectation.type == suite.NOT_NULL:
            failing = failing[grid.file_id.ravel()[failing] == NO_FILE]
        return np.divmod(failing, len(NAMES))
    rows = failing[~rejected[failing][:, np.isin(NAMES, rule.leans_on)].any(1)]
    if rule.expectation.type == suite.NOT_NULL:
        # A value that came and was rejected has its flag already.
        at_issue = grid.file_id[rows] == NO_FILE
    else:
        at_issue = ~np.isnan(grid.values[rows])
    at, columns = np.nonzero(at_issue & np.isin(NAMES, rule.variables))
    return rows[at], columns


def _flags(check: Check, table: StepTable, rows: Ints, columns: Ints) -> pd.DataFrame:
    grid, rule = table.scene.grid, check.rule
    flags = flags_for(grid, rows, columns, rule=rule.name, severity=rule.severity)
    flags["file_id"] = np.where(flags["file_id"], flags["file_id"], grid.file_id[rows].max(1))
    if rule.name == "conflict":
        flags = with_rivals(flags, grid.rivals)
    whose = f" (suite {check.suite})" if check.suite else ""
    cells = zip(*(flags[name].tolist() for name in ("row", "column", "value")), strict=True)
    flags["message"] = [
        f"{said(column, value)} {rule.complaint(partial(table.seen, check, row, column))}{whose}"
        for row, column, value in cells
    ]
    return flags

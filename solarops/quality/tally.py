"""What each expectation found among the values of each file and station."""

from collections import defaultdict
from typing import Any

import numpy as np
import pandas as pd

from solarops.quality.rules import Check
from solarops.quality.step_table import StepTable
from solarops.quality.value_grid import NAMES
from solarops.science.arrays import Bools, Ints

# As many as Great Expectations lists by default. The flags have them all.
EXAMPLES = 20


class Tally:
    def __init__(self) -> None:
        # By file and station, then by the check's number: the rows judged, those that failed,
        # and for the first of these their month, day, line and entries.
        self.found: dict[tuple[int, str], dict[int, list[Any]]] = defaultdict(dict)

    def count(self, number: int, check: Check, table: StepTable, put: Bools, failing: Ints) -> None:
        """A row that draws on several files counts for the last of them."""
        grid, per_value = table.scene.grid, table.step.per_value
        file_id, line = grid.file_id, grid.line
        if not per_value:
            at_issue = np.isin(NAMES, check.rule.variables)
            file_id = file_id[:, at_issue].max(1)
            if not file_id[put].all():
                file_id = np.where(file_id, file_id, grid.file_id.max(1))
        many = len(grid.station_of_series) + 1
        owner = file_id * many + table.spread(grid.series)
        entries = {}
        for key, size in pd.Series(owner[put]).value_counts(sort=False).items():
            own = self.found[key // many, grid.station_of_series[key % many - 1]]
            entries[key] = entry = own.setdefault(number, [0, 0, []])
            entry[0] += size
        if not len(failing):
            return
        month, day = table.scene.of_row("month"), table.scene.of_row("day")
        for key, places in pd.Series(failing).groupby(owner.ravel()[failing]):
            entries[key][1] += len(places)
            for place in places.head(EXAMPLES):
                at = np.unravel_index(place, table.shape)
                row_line = line[at] if per_value else line[at][at_issue].max()
                place_in_file = [int(one) for one in (month[at[0]], day[at[0]], row_line)]
                entries[key][2].append([*place_in_file, _seen(check, table, at)])


def _seen(check: Check, table: StepTable, at: tuple[Any, ...]) -> str:
    """The values in question, if they are few, and what the expectation saw."""
    rule = check.rule
    if table.step.per_value:
        seen = {table["variable"][at]: table["value"][at]}
    else:
        seen = {name: table[name][at] for name in rule.variables if len(rule.variables) <= 2}
    seen |= {name: table[name][at] for name in rule.expectation.columns}
    return ", ".join(
        f"{name} {one if isinstance(one, str) else 'blank' if pd.isna(one) else f'{one:.6g}'}"
        for name, one in seen.items()
    )

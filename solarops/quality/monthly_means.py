"""Days to months under the WMO rule, for each variable apart."""

import numpy as np
import pandas as pd

from solarops import months
from solarops.quality.value_grid import NAMES, NO_FILE, PLACE, SERIES, ValueGrid, starts
from solarops.science.arrays import Floats
from solarops.settings.methods import QualitySettings


def merge_days(
    given: ValueGrid, days: ValueGrid, rule: QualitySettings
) -> tuple[ValueGrid, Floats]:
    """The monthly grid, and the count of days behind each value that came as days.

    Where a month came both as a mean and as enough days, the later file wins.
    """
    first = np.flatnonzero(starts(days.rows[[*SERIES, "month"]]))
    derived = days.rows.iloc[first].assign(day=0)
    rows = pd.concat([given.rows, derived]).drop_duplicates(PLACE).sort_values(PLACE)
    grid = ValueGrid.blank(rows)
    at = grid.locate(given.rows)
    grid.values[at], grid.file_id[at] = given.values, given.file_id
    grid.line[at], grid.days_early[at] = given.line, given.days_early
    grid.rivals = given.rivals.assign(row=at[given.rivals["row"]])
    counts = np.full(grid.values.shape, np.nan)
    if not len(first):
        return grid, counts

    present = ~np.isnan(days.values)
    count = np.add.reduceat(present, first, dtype=np.int64)
    mean = np.add.reduceat(np.nan_to_num(days.values), first) / np.maximum(count, 1)
    # A file that brought only rejected days has no part in the mean, and wins nothing for it.
    file_id = np.maximum.reduceat(days.file_id * present, first)
    file_id = np.where(count > 0, file_id, np.maximum.reduceat(days.file_id, first))
    length = months.days_in(derived["month"])[:, None]
    enough = (length - count < rule.missing_days) & (count > 0)
    enough &= _longest_gaps(days, present, first, length) < rule.missing_days_in_a_row

    at = grid.locate(derived)
    stated = grid.file_id[at]
    wins = (file_id != NO_FILE) & ((stated == NO_FILE) | (enough & (file_id > stated)))
    row, column = np.nonzero(wins)
    cells = at[row], column
    grid.values[cells] = np.where(enough, mean, np.nan)[wins]
    grid.file_id[cells], grid.line[cells], grid.days_early[cells] = file_id[wins], 0, 0
    counts[cells] = count[wins]
    grid.rivals = grid.rivals[np.isnan(counts[grid.rivals["row"], grid.rivals["column"]])]
    return grid, counts


def _longest_gaps(
    days: ValueGrid, present: np.ndarray, first: np.ndarray, length: np.ndarray
) -> np.ndarray:
    month_of = np.searchsorted(first, np.arange(len(present)), "right") - 1
    calendar = np.zeros((31, len(first), len(NAMES)), bool)
    calendar[days.rows["day"].to_numpy() - 1, month_of] = present
    gap = longest = np.zeros(calendar.shape[1:], np.int64)
    for day, has_value in enumerate(calendar):
        gap = np.where(has_value | (day >= length), 0, gap + 1)
        longest = np.maximum(longest, gap)
    return longest

"""Under a station that is written once, dates that start again may be the next station's."""

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from solarops.readers.tables.dating.dates import Dates, Integers, in_series
from solarops.readers.tables.table import Table
from solarops.science.arrays import Bools

# Days 0 to 32 of a month, for a number that sorts as the dates do.
_DAY_PLACES = 33


def refuse_restart(table: Table, dates: Dates, series: NDArray[np.intp], inherited: Bools) -> None:
    """Years that run backwards one by one, and a mistyped year, are no new start."""
    rows, above = in_series(series)
    order = dates.ordinal.astype(np.int64) * _DAY_PLACES + dates.day
    rows, above = rows[inherited[rows]], above[inherited[rows]]
    signs = pd.Series(np.sign(order[rows] - order[above])).replace(0, np.nan)
    against = rows[(signs * signs.groupby(series[rows]).transform("first") < 0).to_numpy()]
    for one in pd.unique(series[against]):
        own = series == one
        if not _is_one_record(dates.year[own], order[own] % (12 * _DAY_PLACES)):
            raise table.refuse(
                "the row has no station, and the dates start again; "
                "fill it in, or correct the date",
                against[series[against] == one][0],
            )


def _is_one_record(year: Integers, in_year: NDArray[np.int64]) -> bool:
    starts = np.flatnonzero(np.diff(year, prepend=0))
    steps = np.delete(np.diff(in_year), starts[1:] - 1)
    if (steps > 0).any() and (steps < 0).any():
        return False
    # Whether the months go on from each run of one year to the next, with no New Year between.
    goes_on = np.diff(in_year)[starts[1:] - 1] * (-1 if (steps < 0).any() else 1) > 0
    sizes = np.diff(starts, append=len(year))
    for direction in (1, -1):
        due = np.cumsum([0, *np.where(goes_on, 0, direction)])
        offsets = year[starts] - due
        first = pd.Series(sizes).groupby(offsets).sum().idxmax()
        stray = offsets != first
        # The record resumes after a slip. At either end, a slip is one row with one wrong digit.
        if not (stray[1:] & stray[:-1]).any() and all(
            sizes[end] == 1 and _is_mistyped(year[starts[end]], first + due[end])
            for end in (0, -1)
            if stray[end]
        ):
            return True
    return False


def _is_mistyped(written: int, meant: int) -> bool:
    wrong = sum(one != other for one, other in zip(f"{written:04}", f"{meant:04}", strict=True))
    return wrong == 1 or (wrong == 2 and sorted(str(written)) == sorted(str(meant)))

"""Days that files cover only in part, put together again."""

import numpy as np
import pandas as pd

from solarops.quality.value_grid import PLACE
from solarops.science import whole_days


def joined(readings: pd.DataFrame, parts: pd.DataFrame, most_filled: float) -> pd.DataFrame:
    """The readings, and one more for each day and variable that its parts give between them.

    It counts as from the last of its files. It serves only where no file gives the day whole,
    so that the ragged end of a download never replaces a complete day.
    """
    if parts.empty:
        return readings
    made = whole_days.from_parts(parts.sort_values(["file_id", "line"]), PLACE)
    made = made[made["filled_share"] <= most_filled]
    found = [readings]
    for variable, days in made.groupby("variable"):
        whole = pd.MultiIndex.from_frame(readings.loc[readings[variable].notna(), PLACE])
        days = days[~pd.MultiIndex.from_frame(days[PLACE]).isin(whole)]
        blank = {name: np.nan for name in readings if name not in days}
        found.append(days.assign(**blank | {variable: days["value"]})[list(readings)])
    return pd.concat(found, ignore_index=True)

"""Days that files cover only in part, put together again."""

import numpy as np
import pandas as pd

from solarops.quality.value_grid import NO_FILE, PLACE
from solarops.science import whole_days


def joined(readings: pd.DataFrame, parts: pd.DataFrame, most_filled: float) -> pd.DataFrame:
    """The readings, and one more for each day and variable that its parts give between them.

    It counts as from the last of its files. Where a file gave the day whole, only later parts
    can correct it, and only if they reach both its ends: a download's ragged end never does.
    """
    found = [readings]
    for variable, own in parts.sort_values(["file_id", "line"]).groupby("variable"):
        whole = readings[readings[variable].notna()].groupby(PLACE)["file_id"].max().rename("whole")
        own = own.join(whole, on=PLACE).fillna({"whole": NO_FILE})
        days = whole_days.from_parts(own[own["file_id"] >= own["whole"]], PLACE)
        corrects = (days["file_id"] > days["whole"]) & ~days["ragged"]
        days = days[(days["filled_share"] <= most_filled) & (corrects | (days["whole"] == NO_FILE))]
        blank = {name: np.nan for name in readings if name not in days}
        found.append(days.assign(**blank | {variable: days["value"]})[list(readings)])
    return pd.concat(found, ignore_index=True) if len(parts) else readings

"""Days that files cover only in part, put together again."""

import numpy as np
import pandas as pd

from solarops import variables as v
from solarops.quality.value_grid import NO_FILE, PLACE, SERIES
from solarops.science import whole_days
from solarops.wording import counted

# A good pyranometer's monthly mean is right to about this share.
_TELLING_TILT = 0.02


def joined(
    readings: pd.DataFrame, parts: pd.DataFrame, most_filled: float
) -> tuple[pd.DataFrame, list[pd.DataFrame]]:
    """The readings, and one more for each day and variable that its parts give; and flags.

    It counts as from the last of its files. Where a file gave the day whole, only later parts
    can correct it, and only if they reach both its ends: a download's ragged end never does.
    Nor do parts that differ from it by no more than their gaps could hide.
    """
    found, flags = [readings], []
    for variable, own in parts.sort_values(["file_id", "line"]).groupby("variable"):
        given = readings.loc[readings[variable].notna(), [*PLACE, "file_id", variable]]
        whole = given.sort_values("file_id", kind="stable").groupby(PLACE).last()
        whole.columns = pd.Index(["whole", "whole_value"])
        own = own.join(whole, on=PLACE).fillna({"whole": NO_FILE})
        days = whole_days.from_parts(own[own["file_id"] >= own["whole"]], PLACE)
        corrects = (days["file_id"] > days["whole"]) & ~days["ragged"]
        corrects &= ~_within_its_gaps(str(variable), days)
        days = days[corrects | (days["whole"] == NO_FILE)]
        left_out, days = (
            days[(days["filled_share"] <= most_filled) == kept] for kept in (False, True)
        )
        blank = {name: np.nan for name in readings if name not in days}
        found.append(days.assign(**blank | {variable: days["value"]})[list(readings)])
        if variable == v.RADIATION and len(left_out):
            flags.append(_tilted_months(pd.concat(found), left_out))
    return pd.concat(found, ignore_index=True) if len(parts) else readings, flags


def _within_its_gaps(variable: str, days: pd.DataFrame) -> pd.Series:
    """A gap can only lower a maximum, and only raise a minimum."""
    lost = days["whole_value"] - days["value"]
    lost = {v.TMAX: lost, v.TMIN: -lost}.get(variable, lost.abs())
    return (lost >= 0) & (lost < days["leeway"])


def _tilted_months(readings: pd.DataFrame, left_out: pd.DataFrame) -> pd.DataFrame:
    """Gaps need not fall at random: a network may strike out its brightest hours."""
    month = [*SERIES, "month"]
    kept = readings[readings["day"] > 0].sort_values("file_id").groupby(PLACE)[v.RADIATION].last()
    left_out = left_out[left_out["whole"] == NO_FILE]
    gaps = left_out.groupby(month).agg(
        gaps=("value", "size"), filled=("value", "mean"), file_id=("file_id", "max")
    )
    both = gaps.join(kept.groupby(month).agg(["mean", "count"])).reset_index()
    both["tilt"] = (both["filled"] - both["mean"]) * both["gaps"] / (both["gaps"] + both["count"])
    both = both[both["tilt"].abs() > _TELLING_TILT * both["mean"]]
    messages = [
        f"radiation lacks {counted(one.gaps, 'day')} with gaps in daylight; filled in, they would "
        f"change the mean by {one.tilt:+.1f} MJ/m²/day (the setting quality.max_filled_share)"
        for one in both.itertuples()
    ]
    about = {"variable": v.RADIATION, "rule": "gaps-left-out", "severity": "noted"}
    return both.assign(day=0, line=0, value=np.nan, message=messages, **about)

"""How clear a month's clearest days were: they vary far less with the weather than its mean."""

import numpy as np

from solarops import variables as v
from solarops.quality.scene import sun_for
from solarops.quality.value_grid import NAMES, PLACE, ValueGrid
from solarops.science import geometry
from solarops.science.arrays import Floats
from solarops.science.panel import POLAR_NIGHT_MJ_M2_DAY

# About the second clearest day: near the clear sky, yet not set by one stray value. At twelve real
# stations it is a fifth steadier from month to month than the 90th percentile.
_QUANTILE = 0.97


def clearness(
    means: ValueGrid, day_counts: Floats, days: ValueGrid, method: geometry.Method
) -> Floats:
    """For each row of `means`, the 97th percentile of its days' H/H0, by linear interpolation.

    It is NaN unless the row's radiation is the mean of a station's own `days`, in which the
    rejected values are already blank.
    """
    result = np.full(len(means.rows), np.nan)
    days = days.only(~np.isnan(days.column(v.RADIATION)) & (days.rows["reference"] == "").values)
    if not len(days.rows):
        return result
    top = sun_for(days, method, daily=True).extraterrestrial_mj_m2_day
    lit = top >= POLAR_NIGHT_MJ_M2_DAY
    daily = days.rows[lit].assign(day=0, kt=days.column(v.RADIATION)[lit] / top[lit])
    monthly = daily.groupby(PLACE)["kt"].quantile(_QUANTILE).reset_index()
    rows = means.locate(monthly)
    result[rows[rows >= 0]] = monthly["kt"][rows >= 0]
    of_days = ~np.isnan(day_counts[:, NAMES.index(v.RADIATION)] + means.column(v.RADIATION))
    return np.where(of_days, result, np.nan)

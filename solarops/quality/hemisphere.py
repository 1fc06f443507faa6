"""Radiation whose seasons are those of the other hemisphere: a latitude has lost its sign."""

from collections.abc import Iterator, Mapping

import numpy as np
import pandas as pd

from solarops import months
from solarops import variables as v
from solarops.science import geometry
from solarops.science.panel import POLAR_NIGHT_MJ_M2_DAY

# No month on earth is clearer. Without one beyond it, a monsoon could explain the seasons.
_CLEAREST_MONTH_KT = 0.85
# H0 must differ by a fifth between the hemispheres, or clouds outweigh it.
_LEAST_CONTRAST = np.log(1.2)
# A clear fortnight stands for its month well enough; a clear day does not.
_FEWEST_DAYS = 15
# The mirrored latitude must explain half the variance of log KT.
_SPREAD_LEFT = 0.5**0.5


def causes(rows: pd.DataFrame, latitudes: Mapping[str, float]) -> Iterator[str]:
    """One for each station whose months fit only the latitude of the opposite sign."""
    if v.RADIATION not in rows:
        return
    given = rows[rows[v.RADIATION].between(0, v.VARIABLES[v.RADIATION].monthly_range[1], "right")]
    means = given.groupby(["station_id", "month"], as_index=False).agg(
        radiation=(v.RADIATION, "mean"), days=("day", "size"), first_day=("day", "min")
    )
    means = means[(means["first_day"] == 0) | (means["days"] >= _FEWEST_DAYS)]
    means = means[means["station_id"].isin(list(latitudes))]
    latitude = means["station_id"].map(latitudes).to_numpy(float)
    for name, sign in (("own", 1), ("mirrored", -1)):
        top, _ = geometry.monthly(sign * latitude, means["month"].to_numpy(np.int64))
        means[name] = means["radiation"] / np.maximum(top, POLAR_NIGHT_MJ_M2_DAY)
    too_clear = means.loc[means["own"] > _CLEAREST_MONTH_KT, "station_id"].unique()
    for station, seen in means[means["station_id"].isin(too_clear)].groupby("station_id"):
        if _fits_the_mirror(seen):
            worst, degrees = seen.loc[seen["own"].idxmax()], latitudes[station]
            yield (
                f"the radiation of station {station} has the seasons of the "
                f"{'southern' if degrees > 0 else 'northern'} hemisphere: at latitude {degrees:g}, "
                f"{months.label(worst['month'])} would have {worst['own']:.0%} of what reaches the "
                f"top of the atmosphere, and at {-degrees:g} it has {worst['mirrored']:.0%}"
            )


def _fits_the_mirror(seen: pd.DataFrame) -> bool:
    own, mirrored = np.log(seen["own"]), np.log(seen["mirrored"])
    seasons = [(side * (own - mirrored) > _LEAST_CONTRAST).any() for side in (1, -1)]
    return bool(
        all(seasons)
        and (seen["mirrored"] > _CLEAREST_MONTH_KT).mean()
        < (seen["own"] > _CLEAREST_MONTH_KT).mean()
        and mirrored.std() < _SPREAD_LEFT * own.std()
    )

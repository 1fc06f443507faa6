"""References that are too dull throughout to be in the unit that they state.

A station's sensor can read so low, and the monitor finds that. Nothing watches a product's level.
"""

from collections.abc import Mapping

import numpy as np
import pandas as pd

from solarops import variables as v
from solarops.science import geometry
from solarops.science.panel import reference_kt

# The clearest month on earth has a KT of about 0.8, which is under this if kWh are taken for MJ.
_LEAST_BRIGHTEST_KT = 0.23
# The dullest winters stay under it, but not for so many months.
SURE_MONTHS = 8


def find(rows: pd.DataFrame, latitudes: Mapping[str, float]) -> pd.DataFrame:
    """The stations whose every month is too dull, with the `months` seen and a `cause`.

    One without a latitude is put on the equator, where the brightest month's H0 is least.
    """
    means = rows.reindex(columns=["station_id", "month", v.RADIATION])
    means = means.groupby(["station_id", "month"], as_index=False).mean()
    latitude = np.array([latitudes.get(one, 0) for one in means["station_id"]], float)
    top, _ = geometry.monthly(latitude, means["month"].to_numpy(np.int64))
    means["kt"] = reference_kt(means[v.RADIATION].to_numpy(float), top)
    found = means.groupby("station_id")["kt"].agg(brightest="max", months="count")
    found = found[found["brightest"] < _LEAST_BRIGHTEST_KT]
    # Far from the equator, a few months could be a winter's.
    found = found[(found["months"] >= SURE_MONTHS) | found.index.isin(list(latitudes))]
    causes = [
        f"even the brightest month of station {station} has only {kt:.0%} of the radiation at the "
        "top of the atmosphere; check the unit, which would fit kWh/m²"
        for station, kt in found["brightest"].items()
    ]
    return found.assign(cause=causes)

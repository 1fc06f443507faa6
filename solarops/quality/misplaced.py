"""Files that are about another place than their station's."""

import numpy as np
import pandas as pd

from solarops import variables as v
from solarops.science.arrays import Floats
from solarops.science.geometry import EARTH_RADIUS_KM


def find(places: pd.DataFrame, limit_km: float) -> pd.DataFrame:
    """The farthest place of each file and station, if it is beyond the limit, with a `cause`.

    `places` has `latitude` and `longitude` as a file states them, and `station_latitude` and
    `station_longitude` from the register.
    """
    far = places.assign(km=_distance_km(places)).query("km > @limit_km")
    far = far.sort_values(["file_id", "km"]).drop_duplicates(["file_id", "station_id"], keep="last")
    causes = [
        f"its values are for {_written(one.latitude, one.longitude)}, which is "
        f"{'at least ' if np.isnan(one.longitude + one.station_longitude) else ''}{one.km:,.0f} km "
        f"from station {one.station_id} at {_written(one.station_latitude, one.station_longitude)}"
        for one in far.itertuples()
    ]
    return far.assign(cause=pd.Series(causes, far.index, object))


def _distance_km(places: pd.DataFrame) -> Floats:
    """Along the great circle, by the haversine. Without both longitudes, the least it can be."""
    here, there = (np.radians(places[name].to_numpy()) for name in ("latitude", "station_latitude"))
    across = np.radians(np.nan_to_num(places["longitude"] - places["station_longitude"]))
    half = np.sin((here - there) / 2) ** 2 + np.cos(here) * np.cos(there) * np.sin(across / 2) ** 2
    return 2 * EARTH_RADIUS_KM * np.arcsin(np.sqrt(np.minimum(half, 1)))


def _written(latitude: float, longitude: float) -> str:
    north = f"{abs(latitude):.2f}°{'S' if latitude < 0 else 'N'}"
    if np.isnan(longitude):
        return north
    longitude = (longitude + 180) % 360 - 180
    return f"{north} {abs(longitude):.2f}°{'W' if longitude < 0 else 'E'}"


def without(rows: pd.DataFrame, far: pd.DataFrame) -> pd.DataFrame:
    """The readings or remarks that do not come from a file that is far from their station."""
    if far.empty:
        return rows
    pair = ["file_id", "station_id"]
    return rows[~pd.MultiIndex.from_frame(rows[pair]).isin(pd.MultiIndex.from_frame(far[pair]))]


def flags(far: pd.DataFrame) -> pd.DataFrame:
    """One for each file and station, in the file's first month."""
    return far.assign(
        month=far["first_month"],
        day=0,
        line=0,
        variable=v.RADIATION,
        value=np.nan,
        rule="far-from-station",
        severity="noted",
        message="this file is not used: " + far["cause"],
    )

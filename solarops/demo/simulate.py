"""Simulated monthly observations, around the published climates of Lagos and Iseyin."""

from pathlib import Path

import numpy as np
import pandas as pd

from solarops import months
from solarops import variables as v
from solarops.science import geometry
from solarops.science.arrays import Floats

PUBLISHED = Path(__file__).with_name("published")
_LAGOS_LATITUDE, _ISEYIN_LATITUDE = 6.42, 7.98


def grid_of_stations(count: int, region_size: int = 25, seed: int = 0) -> pd.DataFrame:
    """Invented stations, scattered over Nigeria's latitudes and longitudes."""
    rng, numbers = np.random.default_rng(seed), range(count)
    return pd.DataFrame(
        {
            "station_id": [f"S{number:04}" for number in numbers],
            "name": [f"Simulated {number}" for number in numbers],
            "latitude": rng.uniform(4.5, 13.5, count).round(3),
            "longitude": rng.uniform(3, 14, count).round(3),
            "elevation_m": rng.uniform(5, 900, count).round(),
            "region": [f"Region {number // region_size + 1:02}" for number in numbers],
        }
    )


def observations(stations: pd.DataFrame, first: int, last: int, seed: int = 0) -> pd.DataFrame:
    """Every variable for every station and month. Stations of one region share their weather."""
    rng, span = np.random.default_rng(seed), np.arange(first, last + 1)
    latitude = stations["latitude"].to_numpy()[:, None]
    region, regions = pd.factorize(stations["region"])

    def noise(shared: float, own: float) -> Floats:
        common = rng.normal(0, shared, (len(regions), len(span)))[region]
        return common + rng.normal(0, own, common.shape)

    usual_sunshine, usual_clearness = _climate(latitude, span % 12)
    sunny = np.clip(usual_sunshine + noise(0.05, 0.03), 0.05, 0.92)
    slope = rng.uniform(0.5, 0.6, latitude.shape)
    clearness = (usual_clearness + slope * (sunny - usual_sunshine)) * (1 + noise(0.012, 0.014))
    north = (latitude - _LAGOS_LATITUDE) / 7
    tmax = 24 + 14 * clearness + 3 * north + noise(0.5, 0.4)
    sun = geometry.monthly(latitude, span)
    radiation = clearness * sun.extraterrestrial_mj_m2_day
    values = {
        v.RADIATION: radiation,
        v.SUNSHINE: sunny * sun.day_length_h,
        v.TMAX: tmax,
        v.TMIN: tmax - np.maximum((clearness / 0.17) ** 2 + 1 + noise(0.4, 0.5), 2),
        v.HUMIDITY: np.clip(118 - 80 * clearness - 18 * north + noise(2, 2), 12, 97),
        v.WIND: np.maximum(2.2 + north + noise(0.2, 0.3), 0.3),
        v.EVAPORATION: np.maximum(0.24 * radiation + 1.5 * north + noise(0.2, 0.3), 0.3),
        v.CLOUD: np.clip(1.05 - 0.95 * sunny + noise(0.02, 0.04), 0.02, 0.98),
    }
    return pd.DataFrame(
        {
            "station_id": stations["station_id"].to_numpy().repeat(len(span)),
            "month": [months.label(month) for month in span.tolist()] * len(stations),
        }
        | {name: grid.ravel().round(2) for name, grid in values.items()}
    )


def _climate(latitude: Floats, calendar_month: np.ndarray) -> tuple[Floats, Floats]:
    """Relative sunshine and KT: Lagos's on the coast, Iseyin's inland, and clearer to the north."""
    lagos, iseyin = pd.read_csv(PUBLISHED / "lagos.csv"), pd.read_csv(PUBLISHED / "iseyin.csv")
    inland = np.clip((latitude - _LAGOS_LATITUDE) / (_ISEYIN_LATITUDE - _LAGOS_LATITUDE), 0, 1)
    sahel = 0.6 * np.clip((latitude - _ISEYIN_LATITUDE) / 5, 0, 1)

    def blend(coast: pd.Series, interior: pd.Series, desert: float) -> Floats:
        south = (1 - inland) * coast.to_numpy() + inland * interior.to_numpy()
        return ((1 - sahel) * south + sahel * desert)[:, calendar_month]

    return (
        blend(lagos[v.SUNSHINE] / lagos[v.DAY_LENGTH], iseyin[v.RELATIVE_SUNSHINE], 0.78),
        blend(lagos[v.RADIATION] / lagos[v.EXTRATERRESTRIAL], iseyin[v.CLEARNESS], 0.66),
    )

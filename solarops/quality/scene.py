"""Days or months under judgement, and the columns that every expectation on them can use."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
import pandas as pd

from solarops import months
from solarops import variables as v
from solarops.quality.value_grid import NAMES, ValueGrid
from solarops.science import geometry
from solarops.science.arrays import Bools, Floats, ratio
from solarops.science.panel import POLAR_NIGHT_MJ_M2_DAY


@dataclass(frozen=True)
class Scene:
    grid: ValueGrid
    daily: bool
    # The other rows are there for comparison.
    judged: Bools
    sun: geometry.Sun
    # By station id: `region`, `latitude` and `elevation_m`.
    stations: pd.DataFrame
    came_as_zero: Bools

    @classmethod
    def of(cls, grid: ValueGrid, daily: bool, sun: geometry.Sun, stations: pd.DataFrame) -> "Scene":
        return cls(grid, daily, np.ones(len(grid.rows), bool), sun, stations, grid.values == 0)

    def of_station(self, name: str) -> np.ndarray:
        known = self.stations[name].reindex(self.grid.station_of_series).to_numpy()
        return known[self.grid.series - 1]

    def of_row(self, name: str) -> np.ndarray:
        return self.grid.rows[name].to_numpy()

    def column(self, name: str) -> np.ndarray:
        return COLUMNS[name].read(self)


@dataclass(frozen=True)
class SharedColumn:
    meaning: str
    read: Callable[[Scene], np.ndarray]
    # The values that it is made from.
    variables: tuple[str, ...] = ()


def sun_for(grid: ValueGrid, method: geometry.Method, daily: bool) -> geometry.Sun:
    latitude, month = grid.rows["latitude"], grid.rows["month"]
    if daily:
        return geometry.daily(latitude, months.day_of_year(month, grid.rows["day"]), method)
    return geometry.monthly(latitude, month, method)


def _variable(name: str) -> SharedColumn:
    meaning = f"{v.VARIABLES[name].label}, {v.VARIABLES[name].unit}"
    return SharedColumn(meaning, lambda scene: scene.grid.column(name), (name,))


def _clearness(scene: Scene) -> Floats:
    top = scene.sun.extraterrestrial_mj_m2_day
    return ratio(scene.grid.column(v.RADIATION), np.where(top < POLAR_NIGHT_MJ_M2_DAY, 0, top))


COLUMNS = {
    "station_id": SharedColumn("the station's id, as text", lambda s: s.of_row("station_id")),
    "region": SharedColumn("the station's region", lambda s: s.of_station("region")),
    "latitude": SharedColumn("degrees north", lambda s: s.of_station("latitude")),
    "elevation_m": SharedColumn("the station's height", lambda s: s.of_station("elevation_m")),
    "year": SharedColumn("such as 2024", lambda s: s.of_row("month") // 12),
    "calendar_month": SharedColumn("1 to 12", lambda s: s.of_row("month") % 12 + 1),
    "day": SharedColumn("1 to 31; 0 for a month", lambda s: s.of_row("day")),
    **{name: _variable(name) for name in NAMES},
    v.EXTRATERRESTRIAL: SharedColumn(
        "H0, the radiation at the top of the atmosphere", lambda s: s.sun.extraterrestrial_mj_m2_day
    ),
    v.DAY_LENGTH: SharedColumn("N, from sunrise to sunset", lambda s: s.sun[1]),
    v.CLEARNESS: SharedColumn("KT = H/H0; blank in polar night", _clearness, (v.RADIATION,)),
    v.RELATIVE_SUNSHINE: SharedColumn(
        "s = n/N", lambda s: ratio(s.grid.column(v.SUNSHINE), s.sun[1]), (v.SUNSHINE,)
    ),
    "temperature_range_c": SharedColumn(
        "Tmax − Tmin", lambda s: s.grid.column(v.TMAX) - s.grid.column(v.TMIN), (v.TMAX, v.TMIN)
    ),
}
# What a table with a row for each value has besides.
VALUE_COLUMNS = {"variable": "the value's name, such as tmax_c", "value": "the value itself"}

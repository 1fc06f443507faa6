"""The demo's network: real places, simulated observations, and faults planted on purpose."""

import numpy as np
import pandas as pd

from solarops import months
from solarops import variables as v
from solarops.demo import simulate

YEARS, SEED = 15, 1
FAILING_STATION, FAULT_MONTHS, FAULT_GAIN = "ILORIN", 9, 0.88
# Months before the end between which a sensor was faulty.
MENDED_STATION, MENDED_FROM, MENDED_UNTIL, MENDED_GAIN = "KANO", 84, 48, 0.75
# A pyranometer installed this many months before the end, with a wrong calibration.
WRONG_STATION, WRONG_MONTHS, WRONG_GAIN = "BAUCHI", 40, 0.7
WITHOUT_PYRANOMETER = "YOLA"

_PLACES = [
    ("Lagos", 6.42, 3.45, 14, "South"),
    ("Ibadan", 7.43, 3.90, 227, "South"),
    ("Iseyin", 7.98, 3.60, 330, "South"),
    ("Benin City", 6.32, 5.60, 79, "South"),
    ("Port Harcourt", 4.85, 7.02, 18, "South"),
    ("Ilorin", 8.48, 4.58, 308, "South"),
    ("Jos", 9.92, 8.90, 1217, "North"),
    ("Kano", 12.05, 8.53, 476, "North"),
    ("Bauchi", 10.28, 9.82, 609, "North"),
    ("Sokoto", 13.02, 5.25, 351, "North"),
    ("Maiduguri", 11.85, 13.08, 354, "North"),
    ("Yola", 9.23, 12.47, 186, "North"),
]
# Station, months before the end, variable, and what a clerk might have typed.
_SLIPS = [
    ("LAGOS", 40, v.RADIATION, 208.0),
    ("KANO", 17, v.SUNSHINE, 243.0),
    ("JOS", 5, v.HUMIDITY, 610.0),
    ("IBADAN", 71, v.RADIATION, 0.0),
]


def stations() -> pd.DataFrame:
    table = pd.DataFrame(
        _PLACES, columns=["name", "latitude", "longitude", "elevation_m", "region"]
    )
    table.insert(0, "station_id", table["name"].str.upper().str.replace(" ", "-"))
    return table.assign(name=table["name"] + " (simulated)")


def observations(last: int) -> pd.DataFrame:
    table = simulate.observations(stations(), last - 12 * YEARS + 1, last, SEED)
    station, month = table["station_id"], table["month"]
    for where, first, until, gain in (
        (FAILING_STATION, FAULT_MONTHS, 0, FAULT_GAIN),
        (MENDED_STATION, MENDED_FROM, MENDED_UNTIL, MENDED_GAIN),
        (WRONG_STATION, WRONG_MONTHS, 0, WRONG_GAIN),
        (WRONG_STATION, 12 * YEARS, WRONG_MONTHS, np.nan),
    ):
        during = (month > months.label(last - first)) & (month <= months.label(last - until))
        table.loc[(station == where) & during, v.RADIATION] = (table[v.RADIATION] * gain).round(2)
    table.loc[station == WITHOUT_PYRANOMETER, v.RADIATION] = None
    for where, ago, variable, typed in _SLIPS:
        table.loc[(station == where) & (month == months.label(last - ago)), variable] = typed
    return table

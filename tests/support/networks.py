"""Small simulated networks, and a comparison of everything that is computed from them."""

import pandas as pd

from solarops import months
from solarops.demo import simulate
from solarops.variables import RADIATION

RESULTS = [
    ("coefficients",),
    ("coefficients", "--history"),
    ("coefficients", "--skipped"),
    ("metrics",),
    ("estimate",),
    ("series",),
    ("alerts", "--all"),
    ("alerts", "errors"),
    ("observations",),
    ("status",),
]


def simulated(count=4, first="2010-01", last="2016-12", region_size=25, seed=0):
    stations = simulate.grid_of_stations(count, region_size, seed)
    return stations, simulate.observations(stations, months.parse(first), months.parse(last), seed)


def with_fault(observed, station, first, last="9999-12", gain=0.85):
    faulty = (observed.station_id == station) & observed.month.between(first, last)
    return observed.assign(
        **{RADIATION: observed[RADIATION].mask(faulty, observed[RADIATION] * gain)}
    )


def assert_same_results(one, other):
    regions = one.table("stations", "list").region.unique()
    pooled = [
        (*listing, "--region", region)
        for region in regions
        for listing in (("coefficients", "--history"), ("metrics",))
    ]
    for listing in [*RESULTS, *pooled]:
        tables = one.table(*listing), other.table(*listing)
        pd.testing.assert_frame_equal(*tables, rtol=1e-7, atol=1e-9, obj=" ".join(listing))

"""Small simulated networks, and a comparison of everything that is computed from them."""

import numpy as np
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
        tables, name = (one.table(*listing), other.table(*listing)), " ".join(listing)
        pd.testing.assert_series_equal(*(table.dtypes for table in tables), obj=name)
        # pandas compares floats one at a time, which takes minutes on real networks.
        numbers = (table.select_dtypes(float).to_numpy(float) for table in tables)
        np.testing.assert_allclose(*numbers, rtol=1e-7, atol=1e-9, err_msg=name)
        rest = (table.select_dtypes(exclude=float) for table in tables)
        pd.testing.assert_frame_equal(*rest, obj=name)

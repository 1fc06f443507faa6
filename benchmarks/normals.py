"""How often the normals' intervals hold the truth, and how often a year exceeds the P90.

python -m benchmarks.normals [--regions 60] [--years 20]    on a simulated network
python -m benchmarks.normals --db URL [--years 15]          first years against later ones
"""

import argparse
import tempfile
import time
import tracemalloc
from pathlib import Path

import numpy as np
import pandas as pd

from solarops import listings, months
from solarops.variables import RADIATION
from solarops.workspace import Workspace
from tests.support.cli import Cli
from tests.support.networks import simulated

FIRST_YEAR = 2001
# The years that are simulated but never ingested, and so show what the climate is.
UNSEEN_YEARS = 400
# Each region has one station of each kind.
KINDS = ["sound", "30% low, mended", "30% low to the end", "a tenth missing", "no radiation"]
FAULT_YEARS = 5


def totals(monthly: pd.DataFrame) -> pd.DataFrame:
    """Each whole year's MJ/m²."""
    days = months.days_in(monthly.month.map(months.parse))
    table = monthly.assign(year=monthly.month.str[:4].astype(int), total=monthly[RADIATION] * days)
    return table.groupby(["station_id", "year"]).total.sum(min_count=12).dropna().reset_index()


def on_simulated(cli: Cli, regions: int, years: int) -> None:
    last = f"{FIRST_YEAR + years - 1}-12"
    end = f"{FIRST_YEAR + years + UNSEEN_YEARS - 1}-12"
    stations, weather = simulated(regions * len(KINDS), f"{FIRST_YEAR}-01", end, len(KINDS))
    kinds = pd.Series(KINDS * regions, stations.station_id)
    seen, unseen = weather[weather.month <= last].copy(), weather[weather.month > last]
    kind, age = seen.station_id.map(kinds), seen.month.str[:4].astype(int) - FIRST_YEAR
    low = (kind == KINDS[1]) & (age - years // 4).between(0, FAULT_YEARS - 1)
    low |= (kind == KINDS[2]) & (age >= years - FAULT_YEARS)
    true_totals = totals(seen).groupby("station_id").total.mean()
    seen.loc[low, RADIATION] *= 0.7
    seen.loc[kind == KINDS[4], RADIATION] = np.nan
    cli.register(stations)
    cli.ingest(seen[(kind != KINDS[3]) | (np.random.default_rng(0).random(len(seen)) > 0.1)])
    cli("run", "--through", last)
    with cli.workspace() as workspace:
        found = listings.normals(workspace).set_index(["station_id", "month"])
        timings(workspace, stations.station_id[1])

    later = totals(unseen)
    calendar = unseen.month.str[5:].str.lstrip("0")
    found["truth"] = unseen.groupby(["station_id", calendar])[RADIATION].mean()
    year = found.xs("year", level="month").copy()
    year["truth"] = later.groupby("station_id").total.mean() / 365.25
    exceeded = later.total > later.station_id.map(year.p90_mj_m2)

    def covered(rows: pd.DataFrame) -> pd.Series:
        return rows.truth.between(rows.low_mj_m2_day, rows.high_mj_m2_day)

    figures = {
        "months covered": covered(found.dropna(subset="truth")).groupby("station_id").mean(),
        "years covered": covered(year),
        "P90 exceeded": exceeded.groupby(later.station_id).mean().where(year.p90_mj_m2.notna()),
        "year's margin": year.uncertainty_pct / 100,
    }
    table = pd.DataFrame(figures).groupby(kinds, sort=False).mean()
    table["worst error"] = (year.total_mj_m2 / true_totals - 1).abs().groupby(kinds).max()
    print(f"Simulated, in percent; {regions} stations of each kind, {years} years")
    print((100 * table).round(1).to_string())


def timings(workspace: Workspace, station: str) -> None:
    asked = {"one station": {"station": station}, "one month": {"calendar_month": 6}, "all": {}}
    for name, arguments in asked.items():
        started = time.perf_counter()
        listings.normals(workspace, **arguments)
        print(f"{name}: {1000 * (time.perf_counter() - started):.0f} ms")
    tracemalloc.start()
    listings.normals(workspace)
    print(f"peak memory of all: {tracemalloc.get_traced_memory()[1] / 1e6:.0f} MB")
    tracemalloc.stop()


def on_later_years(workspace: Workspace, years: int) -> None:
    rows = {}
    for station, own in totals(listings.series(workspace)).groupby("station_id"):
        last = own.year.min() + years - 1
        year = listings.normals(workspace, last=f"{last}-12", station=station).iloc[-1]
        later = own.total[own.year > last]
        if len(later) and not np.isnan(year.p90_mj_m2):
            rows[station] = {
                "later years": len(later),
                "above the P90": (later > year.p90_mj_m2).sum(),
                "their mean, %": 100 * (later.mean() / year.total_mj_m2 - 1),
                "margin, %": year.uncertainty_pct,
            }
    table = pd.DataFrame(rows).T
    print(table.round(1).to_string())
    print(table.iloc[:, :2].sum().to_string())


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--regions", type=int, default=60)
    parser.add_argument("--years", type=int)
    parser.add_argument("--db")
    options = parser.parse_args()
    with tempfile.TemporaryDirectory() as folder:
        cli = Cli(Path(folder), options.db)
        if options.db is None:
            on_simulated(cli, options.regions, options.years or 20)
            return
        with cli.workspace() as workspace:
            on_later_years(workspace, options.years or 15)


if __name__ == "__main__":
    main()

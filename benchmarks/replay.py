"""Time the monthly job as whole processes, on simulated networks.

python -m benchmarks.replay [--stations 100] [--region-stations 25] [--years 30] [--postgresql]
                            [--again] [--statsmodels]
"""

import argparse
import contextlib
import os
import statistics
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable
from pathlib import Path

import numpy as np
import pandas as pd
import psutil
import sqlalchemy as sa

from solarops import months
from solarops import variables as v
from solarops.demo import simulate
from solarops.science.panel import with_geometry
from solarops.science.regression.models import CATALOGUE
from solarops.store.database import Database
from solarops.store.queries.fits import Owners, serving_query
from solarops.store.queries.selection import Selection
from tests.support.postgres import Postgres

NEW_MONTHS = 3
# Finding the workers reads every process of the machine, which takes time from what is measured.
SAMPLED_EVERY_S = 0.5
# Not the default, so that nearly every stored fit is compared and superseded.
OTHER_SETTINGS = "[fit]\nwindow_months = 108\n"
# So that the monitor has alerts to raise and fits to hold.
FAILING_EVERY, FAULT_MONTHS = 20, 15


class Solarops:
    def __init__(self, folder: Path, db: str) -> None:
        self.folder, self.environment, self.peak_bytes = folder, os.environ | {"SOLAROPS_DB": db}, 0

    def __call__(self, *arguments: str) -> float:
        """Seconds taken. The memory of the process and its workers together is sampled."""
        command, started = [sys.executable, "-m", "solarops", *arguments], time.perf_counter()
        quiet = {"stdout": subprocess.DEVNULL, "stderr": subprocess.DEVNULL}
        process = psutil.Popen(command, cwd=self.folder, env=self.environment, **quiet)
        while process.poll() is None:
            with contextlib.suppress(psutil.Error):
                family = [process, *process.children()]
                self.peak_bytes = max(self.peak_bytes, sum(one.memory_info().rss for one in family))
                process.wait(SAMPLED_EVERY_S)
        if process.returncode:
            sys.exit(f"solarops {' '.join(arguments)} failed")
        return time.perf_counter() - started

    def peak(self) -> str:
        """Since this was last asked."""
        peak_bytes, self.peak_bytes = self.peak_bytes, 0
        return f"peak memory {peak_bytes / 1e9:.2f} GB"


def statsmodels_loop(stations: pd.DataFrame, observed: pd.DataFrame) -> tuple[int, float]:
    """The stations' own fits only, by the array interface, with the designs built beforehand."""
    import statsmodels.api as sm

    count, seconds = 0, 0.0
    for latitude, (_, own) in zip(
        stations["latitude"], observed.groupby("station_id"), strict=True
    ):
        values = {name: own[name].to_numpy() for name in v.VARIABLES}
        inputs = with_geometry(
            values, np.array(latitude), own["month"].map(months.parse).to_numpy()
        )
        for model in (model for model in CATALOGUE if model.fixed is None):
            x, y = model.predictors(inputs), model.observed(inputs)
            usable = ~np.isnan(x.sum(1) + y)
            x, y, top = x[usable], y[usable], inputs[v.EXTRATERRESTRIAL][usable]
            started = time.perf_counter()
            for end in range(24, len(y) + 1):
                window = slice(max(end - 120, 0), end)
                if model.adaptive:
                    recency = 0.5 ** (np.arange(end - window.start)[::-1] / 36)
                    fit = sm.WLS(y[window], x[window], top[window] ** 2 * recency).fit()
                else:
                    fit = sm.OLS(y[window], x[window]).fit()
                _ = fit.params, fit.bse, fit.pvalues, fit.conf_int()
                count += 1
            seconds += time.perf_counter() - started
    return count, seconds


def median_seconds(work: Callable[[], object], times: int = 5) -> float:
    def once() -> float:
        started = time.perf_counter()
        work()
        return time.perf_counter() - started

    return statistics.median(once() for _ in range(times))


def report_database(db: str, as_of: int) -> None:
    database = Database(db)
    with database.reading() as connection:
        fits = connection.scalar(sa.text("SELECT count(*) FROM fits"))
        if database.is_sqlite:
            sizes = "SELECT sum(pgsize) FROM dbstat WHERE name LIKE '%fits%'"
            total = Path(str(database)).stat().st_size
        else:
            sizes = "SELECT pg_total_relation_size('fits')"
            total = connection.scalar(sa.text("SELECT pg_database_size(current_database())"))
        each = connection.scalar(sa.text(sizes)) / fits
        print(f"{fits:,} fits, {each:.0f} bytes each with the index; {total / 1e9:.2f} GB in all")
        table = serving_query(Selection(last_month=as_of), Owners())
        rows = len(connection.execute(table).all())
        fetched = median_seconds(lambda: connection.execute(table).all())
        # Counting every column makes the database read each, and sends nothing but one row.
        counts = sa.select(*map(sa.func.count, table.subquery().c))
        inside = median_seconds(lambda: connection.execute(counts).all())
    database.close()
    print(f"as-of table, {rows:,} rows: {inside * 1e3:.0f} ms in the database, ", end="")
    print(f"{fetched * 1e3:.0f} ms fetched into Python")


def measure(folder: Path, db: str, options: argparse.Namespace) -> None:
    last = months.last_finished()
    archive_end = last - NEW_MONTHS
    stations = simulate.grid_of_stations(options.stations, options.region_stations)
    observed = simulate.observations(stations, archive_end - 12 * options.years + 1, last)
    failing = observed["station_id"].isin(stations["station_id"][::FAILING_EVERY])
    failing &= observed["month"] > months.label(last - FAULT_MONTHS)
    observed.loc[failing, v.RADIATION] = (0.9 * observed[v.RADIATION]).round(2)
    archive = observed[observed["month"] <= months.label(archive_end)]
    stations.to_csv(folder / "stations.csv", index=False)
    archive.to_csv(folder / "archive.csv", index=False)
    solarops = Solarops(folder, db)
    solarops("stations", "import", "stations.csv")

    ingest = solarops("ingest", "archive.csv")
    print(f"ingest: {ingest:.1f} s, {solarops.peak()}")
    run = solarops("run", "--through", months.label(archive_end))
    print(f"run: {run:.1f} s, {solarops.peak()}")
    print(f"replay, ingest included: {ingest + run:.1f} s")
    monthly = []
    for month in map(months.label, range(archive_end + 1, last + 1)):
        observed[observed["month"] == month].to_csv(folder / f"{month}.csv", index=False)
        monthly.append(solarops("ingest", f"{month}.csv") + solarops("run", "--through", month))
    each = ", ".join(f"{one:.1f}" for one in monthly)
    print(f"one new month, ingest included: {each} s, {solarops.peak()}")
    print(f"a run with nothing new: {median_seconds(lambda: solarops('run')):.2f} s")
    print(f"--help: {median_seconds(lambda: solarops('--help')):.2f} s")
    report_database(db, last - 6 * options.years)
    if options.again:
        (folder / "solarops.toml").write_text(OTHER_SETTINGS)
        print(f"replay after a changed setting: {solarops('run'):.1f} s, {solarops.peak()}")
    if options.statsmodels:
        count, seconds = statsmodels_loop(stations, archive)
        print(f"statsmodels, {count:,} fits: {seconds:.0f} s, ", end="")
        print(f"{seconds / (ingest + run):.1f} times the replay")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--stations", type=int, default=100)
    parser.add_argument("--region-stations", type=int, default=25, help="the size of a region")
    parser.add_argument("--years", type=int, default=30)
    parser.add_argument("--postgresql", action="store_true", help="start a server and use it")
    parser.add_argument("--again", action="store_true", help="replay over the stored results too")
    parser.add_argument("--statsmodels", action="store_true", help="time the same fits in a loop")
    parser.add_argument("--keep", type=Path, help="a new folder in which to leave the SQLite file")
    options = parser.parse_args()
    with contextlib.ExitStack() as stack:
        folder = options.keep or Path(stack.enter_context(tempfile.TemporaryDirectory()))
        folder.mkdir(exist_ok=not options.keep)
        db = f"sqlite:///{folder.absolute() / 'solarops.db'}"
        if options.postgresql:
            db = stack.enter_context(Postgres(durable=True)).create("benchmark")
        print(f"{options.stations} stations in regions of {options.region_stations}, ", end="")
        print(f"{options.years} years, {db.split(':')[0]}")
        measure(folder, db, options)


if __name__ == "__main__":
    main()

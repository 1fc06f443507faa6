"""Time `solarops ingest` of simulated daily rows as a whole process, with its peak memory.

python -m benchmarks.daily_ingest [--stations 100] [--days 10000] [--decimals 2]
"""

import argparse
import os
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import numpy as np
import pandas as pd

from solarops import variables as v


def write_files(folder: Path, stations: int, days: int, decimals: int) -> None:
    """A station at a time: a child's peak memory is never below its parent's."""
    random = np.random.default_rng(0)
    ids = [f"S{number:04}" for number in range(stations)]
    register = pd.DataFrame({"station_id": ids, "latitude": random.uniform(4, 13, stations)})
    register.to_csv(folder / "stations.csv", index=False)
    dates = pd.date_range(end="2024-12-31", periods=days).strftime("%Y-%m-%d")
    for station in ids:
        brightness = random.uniform(0.1, 0.9, days)
        rows = {
            "station_id": station,
            "date": dates,
            v.RADIATION: 8 + 16 * brightness + random.uniform(-1, 1, days),
            v.SUNSHINE: 11 * brightness,
            v.TMAX: random.uniform(28, 38, days),
            v.TMIN: random.uniform(16, 25, days),
            v.HUMIDITY: random.uniform(20, 95, days),
            v.WIND: random.uniform(0.5, 6, days),
        }
        frame = pd.DataFrame(rows).round(decimals)
        frame.to_csv(folder / "daily.csv", mode="a", header=station == ids[0], index=False)


def solarops(folder: Path, *arguments: str) -> str:
    """Runs the command, and says what it cost."""
    database = f"sqlite:///{folder / 'solarops.db'}"
    started = time.perf_counter()
    command = [sys.executable, "-m", "solarops", "--db", database, *arguments]
    process = subprocess.Popen(command, cwd=folder)
    _, status, usage = os.wait4(process.pid, 0)
    process.returncode = os.waitstatus_to_exitcode(status)
    if process.returncode:
        sys.exit(f"solarops {' '.join(arguments)} failed")
    seconds, processor = time.perf_counter() - started, usage.ru_utime + usage.ru_stime
    peak_bytes = usage.ru_maxrss * (1 if sys.platform == "darwin" else 1024)
    return f"{seconds:.1f} s ({processor:.1f} s of processor time), peak {peak_bytes / 1e6:.0f} MB"


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    for option, default in [("--stations", 100), ("--days", 10_000), ("--decimals", 2)]:
        parser.add_argument(option, type=int, default=default)
    size = parser.parse_args()
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        write_files(folder, size.stations, size.days, size.decimals)
        solarops(folder, "stations", "import", "stations.csv")
        cost = solarops(folder, "ingest", "daily.csv")
        megabytes = (folder / "daily.csv").stat().st_size / 1e6
    print(f"{size.stations * size.days:,} daily rows of 6 variables, {megabytes:.0f} MB: {cost}")


if __name__ == "__main__":
    main()

"""Time `solarops ingest` of simulated ten-minute TOA5 files, a year of one station in each.

python -m benchmarks.logger_ingest [--stations 50] [--times 10]

`--times` then ingests so many times the files on one core, and the first number so many times over
on another. Timed one after the other, they would differ by the drift of the machine's speed too.
"""

import argparse
import tempfile
import time
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import numpy as np
import pandas as pd

from benchmarks.daily_ingest import solarops

_HEAD = """\
"TOA5","{}","CR1000","1","CR1000.Std.32","CPU:simulated.CR1","1","Table10min"
"TIMESTAMP","RECORD","BattV_Min","SlrW_Avg","AirTC_Avg","RH","WS_ms_Avg","WindDir","Rain_mm_Tot"
"TS","RN","Volts","W/m^2","Deg C","%","meters/second","degrees","mm"
"","","Min","Avg","Avg","Smp","Avg","Smp","Tot"
"""
_A_DAY = 144


def write_files(folder: Path, stations: int) -> list[Path]:
    random, ids = np.random.default_rng(0), [f"S{number:04}" for number in range(stations)]
    times = pd.date_range("2023-01-01 00:10", periods=365 * _A_DAY, freq="10min")
    stamps, count = times.strftime('"%Y-%m-%d %H:%M:%S"'), len(times)
    sun = np.maximum(-np.cos(2 * np.pi * (np.arange(count) + 0.5) / _A_DAY), 0)
    for station in ids:
        light = 950 * sun * np.repeat(random.uniform(0.3, 1, 365), _A_DAY)
        rows = {
            "time": stamps,
            "record": range(count),
            "battery": random.uniform(12, 14, count),
            "light": light * random.uniform(0.7, 1, count) - 2,
            "air": 22 + light / 80 + random.normal(0, 0.5, count),
            "humidity": random.uniform(30, 95, count),
            "wind": random.uniform(0, 6, count),
            "direction": random.uniform(0, 360, count),
            "rain": 0,
        }
        kept = pd.DataFrame(rows).round(2)[random.random(count) > 0.001]
        text = kept.to_csv(header=False, index=False, quotechar="'")
        (folder / f"{station}.dat").write_text(_HEAD.format(station) + text)
    return [folder / f"{station}.dat" for station in ids]


def ingest(files: list[Path]) -> tuple[float, str]:
    """Into an empty database: the seconds, and the whole cost in words."""
    with tempfile.TemporaryDirectory() as name:
        register = pd.DataFrame({"station_id": [one.stem for one in files], "latitude": 9})
        register.to_csv(Path(name) / "stations.csv", index=False)
        solarops(Path(name), "stations", "import", "stations.csv")
        started = time.perf_counter()
        cost = solarops(Path(name), "ingest", *map(str, files))
        return time.perf_counter() - started, cost


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--stations", type=int, default=50)
    parser.add_argument("--times", type=int, default=1)
    size = parser.parse_args()
    with tempfile.TemporaryDirectory() as name, ThreadPoolExecutor() as pool:
        files = write_files(Path(name), size.stations * size.times)
        few = files[: size.stations]
        print(
            f"{len(few)} files of a year of ten-minute rows, one in 1,000 missing: {ingest(few)[1]}"
        )
        if size.times > 1:
            large = pool.submit(ingest, files)
            small = np.mean([ingest(few)[0] for _ in range(size.times)])
            seconds, cost = large.result()
            print(f"{len(files)} files: {cost}")
            print(f"That is {seconds / small:.1f} times the {small:.1f} s of {len(few)} beside it.")


if __name__ == "__main__":
    main()

"""Time every page and API listing of a real `solarops serve`, on a database that is only read.

python benchmarks/pages.py --db FILE_OR_URL [--requests 20]
"""

import argparse
import random
import re
import subprocess
import sys
import time
from collections.abc import Iterator
from contextlib import contextmanager
from urllib.parse import quote

import httpx
import numpy as np
import psutil

TARGET_MS = 500
_MODEL = "angstrom-prescott"
_PAGES = """
/
/?q={station}
/?region={region}
/?page={page}
/station?id={station}
/station?id={station}&years=0&model=seasonal
/values?id={station}
/values?id={station}&month={month}&variable=radiation_mj_m2_day
/register?page={page}
/register/station?id={station}
/return
/return?daily=true
/return/workbook?month={month}&region={region}
/file?id=1
/log
/alerts
/alerts?all=true
/alerts/history
/alert?id={alert}
/coefficients?as_of={month}&page={page}
/coefficients?model=all&known_at={today}&page={page}
/coefficients?station={station}&view=history
/coefficients?region={region}&view=pooled&model=all
/coefficients?beside_as_of={month}
/coefficients/download?as_of={month}
/coefficients/download?as_of={month}&region={region}&format=xlsx
/fit?station={station}&model={model}&month={month}
/fit?region={region}&model={model}&month={month}
/flags?page={page}
/upload
/bulletins
/sign-in
/api
/healthz
/metrics
/api/v1/coefficients?as_of={month}&model={model}
/api/v1/coefficients?known_at={today}
/api/v1/coefficients?station={station}&history
/api/v1/coefficients?history
/api/v1/observations?from={month}&to={month}
/api/v1/estimate?from={month}&to={month}
/api/v1/estimate?from={month}&fill_gaps
/api/v1/metrics?from={month}&to={month}&model={model}
/api/v1/observations?from_station={station}&offset=200
/api/v1/coefficients?history&from_station={station}&offset=4000
/api/v1/metrics?from_station={station}&offset=4000
/api/v1/compare?from_station={station}&offset=10
/api/v1/sky?from_station={station}&offset=4
/api/v1/normals?station={station}&format=xlsx
/api/v1/alerts?all
/api/v1/trace?station={station}&month={month}
"""
# These grow with what is asked for, and miss the target. They run only with --bulk.
_BULK = """
/coefficients/download?as_of={month}&format=xlsx
/coefficients/download?as_of={month}&model=all
/api/v1/coefficients?history&offset={offset}
/api/v1/coefficients?limit=10000
/return/workbook?month={month}
"""


@contextmanager
def serving(db: str) -> Iterator[tuple[httpx.Client, psutil.Process]]:
    command = [sys.executable, "-m", "solarops", "serve", "--port", "0", "--db", db]
    with subprocess.Popen(command, stderr=subprocess.PIPE, text=True) as server:
        try:
            said = server.stderr.readline() if server.stderr else ""
            if not (address := re.search(r"http://\S+/", said)):
                sys.exit(said)
            with httpx.Client(base_url=address[0], timeout=120, trust_env=False) as client:
                yield client, psutil.Process(server.pid)
        finally:
            server.terminate()


def templates(client: httpx.Client) -> list[str]:
    """The pages, and each listing both bare and for one station."""
    found = _PAGES.split()
    for path, methods in client.get("/api/v1/openapi.json").json()["paths"].items():
        parameters = methods.get("get", {}).get("parameters")
        if parameters and not any(one["required"] for one in parameters):
            by_station = any(one["name"] == "station" for one in parameters)
            found += [path, f"{path}?station={{station}}"] if by_station else [path]
    return found


def choices(client: httpx.Client) -> dict[str, list[str]]:
    def column(path: str, name: str, **parameters: object) -> list[str]:
        rows = client.get(f"/api/v1/{path}", params={"limit": 10_000, **parameters}).json()
        return [row[name] for row in rows] or sys.exit(f"the database has no {path}")

    stations = column("coefficients", "station_id", model=_MODEL)
    fitted = column("coefficients", "month", model=_MODEL, station=stations[0], history=True)
    return {
        "station": stations,
        "region": column("stations", "region"),
        "alert": column("alerts", "alert_id", all=True),
        "month": fitted[len(fitted) // 2 :],
        "page": [str(number) for number in range(1, len(stations) // 50 + 2)],
        "offset": [str(300 * at) for at in range(len(stations))],
        "model": [_MODEL],
        "today": [time.strftime("%Y-%m-%d", time.gmtime())],
    }


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--db", required=True)
    parser.add_argument("--requests", type=int, default=20, help="for each address")
    parser.add_argument("--bulk", action="store_true", help="large downloads and offsets instead")
    options, rng, slowest = parser.parse_args(), random.Random(0), 0.0
    with serving(options.db) as (client, server):
        values = choices(client)
        print(f"{len(values['station']):,} stations, {options.requests} requests each, in ms")
        print(f"{'p50':>6} {'p95':>6} {'CPU':>6} {'kB':>5}  address")
        for template in _BULK.split() if options.bulk else templates(client):
            took, cpu_before = [], sum(server.cpu_times()[:2])
            for _ in range(options.requests):
                drawn = {name: quote(rng.choice(pool), safe="") for name, pool in values.items()}
                started = time.perf_counter()
                reply = client.get(template.format(**drawn)).raise_for_status()
                took.append(1000 * (time.perf_counter() - started))
            cpu = 1000 * (sum(server.cpu_times()[:2]) - cpu_before) / options.requests
            median, p95 = np.percentile(took, [50, 95])
            slowest, size = max(slowest, p95), reply.num_bytes_downloaded / 1000
            print(f"{median:6.0f} {p95:6.0f} {cpu:6.0f} {size:5.0f}  {template}", flush=True)
    print(f"The slowest 95th percentile is {slowest:.0f} ms; the target is {TARGET_MS} ms.")
    sys.exit(int(slowest > TARGET_MS))


if __name__ == "__main__":
    main()

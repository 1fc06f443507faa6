"""How often the drift monitor names the right instrument, and how well it dates a fault.

A trial is 13 consecutive real years of one region. One station's pyranometer or sunshine recorder
reads 10% high or low from a month of the 11th year on. The first bias alert that follows within 24
months is scored; "unclear" counts as wrong. Trials in which the station already had an alert open
are left out and counted. The stations' real faults stay in, so the figures are on the low side.
"""

import argparse
import sys
from collections.abc import Iterator
from pathlib import Path

import numpy as np
import pandas as pd

from solarops import months as calendar
from solarops import variables as v
from solarops.science.drift import MonitorPolicy, watch
from solarops.science.drift.episodes import Episode
from solarops.science.panel import Panel, with_geometry

MONTHS, HEALTHY_MONTHS, FOLLOWED_MONTHS = 156, 120, 24
INSTRUMENTS = {"pyranometer": v.RADIATION, "sunshine-recorder": v.SUNSHINE}
LEAST_RIGHT, MOST_ONSET_ERROR_MONTHS = 0.75, 2


def panel_of(stations: pd.DataFrame, observed: pd.DataFrame, months: np.ndarray) -> Panel:
    """`observed` has its months as integers. Radiation above H0 is dropped, as validation does."""
    table = observed.set_index(["station_id", "month"]).reindex(
        pd.MultiIndex.from_product([stations.station_id, months])
    )
    values = {
        name: table[name].to_numpy(float, copy=True).reshape(len(stations), -1)
        for name in v.VARIABLES
        if name in table
    }
    latitude = stations.latitude.to_numpy(float)
    values[v.RADIATION][with_geometry(values, latitude[:, None], months)[v.CLEARNESS] > 1] = np.nan
    return Panel(
        list(stations.station_id),
        latitude,
        stations.longitude.to_numpy(float),
        np.zeros(len(stations), bool),
        months,
        with_geometry(values, latitude[:, None], months),
    )


def read(folder: Path) -> tuple[pd.DataFrame, pd.DataFrame]:
    stations, observed = (
        pd.read_csv(folder / name, dtype={"station_id": str})
        for name in ("stations.csv", "observations.csv")
    )
    return stations, observed.assign(month=observed.month.map(calendar.parse))


def spans(observed: pd.DataFrame) -> Iterator[tuple[str, int]]:
    """Each station and first month whose 13 years are nearly complete, temperatures included."""
    complete = observed.dropna(subset=[v.RADIATION, v.SUNSHINE, v.TMAX, v.TMIN])
    for station, months in complete.groupby("station_id").month:
        for first in range(months.min(), months.max() - MONTHS + 2):
            if months.between(first, first + MONTHS - 1).sum() >= MONTHS - 12:
                yield str(station), first


def bias_episodes(panel: Panel, station: str) -> list[Episode]:
    episodes = watch(panel, MonitorPolicy()).episodes
    return [one for one in episodes if (one.station_id, one.kind) == (station, "bias")]


def trial(
    region: pd.DataFrame, observed: pd.DataFrame, station: str, first: int, rng: np.random.Generator
) -> dict[str, object]:
    instrument = str(rng.choice(list(INSTRUMENTS)))
    onset = first + HEALTHY_MONTHS + int(rng.integers(12))
    faulty = observed.copy()
    hit = (faulty.station_id == station) & (faulty.month >= onset)
    faulty.loc[hit, INSTRUMENTS[instrument]] *= rng.choice([0.9, 1.1])

    def episodes_through(month: int) -> list[Episode]:
        return bias_episodes(panel_of(region, faulty, np.arange(first, month + 1)), station)

    episodes = episodes_through(onset + FOLLOWED_MONTHS - 1)
    before = ([step.state for step in one.transitions if step.month < onset] for one in episodes)
    busy = any(states[-1:] == ["open"] for states in before)
    alerts = [one for one in episodes if one.raised_month >= onset]
    result: dict[str, object] = {"instrument": instrument, "left out": busy}
    if busy:
        return result
    if not alerts:
        return result | {"caught": 0.0}
    alert = alerts[0]
    return result | {
        "caught": 1.0,
        "right when raised": float(episodes_through(alert.raised_month)[-1].cause == instrument),
        "right at the end": float(alert.cause == instrument),
        "unclear at the end": float(alert.cause == "unclear"),
        "onset error": abs(alert.onset_month - onset),
    }


def main() -> int:
    options = argparse.ArgumentParser(description=__doc__)
    options.add_argument("--data", type=Path, required=True, help="stations.csv, observations.csv")
    options.add_argument("--trials", type=int, default=400)
    options.add_argument("--seed", type=int, default=0)
    options.add_argument(
        "--without",
        nargs="*",
        default=["Netherlands"],
        help="regions to leave out, such as those whose sunshine is computed from radiation",
    )
    args = options.parse_args()
    rng, (stations, observed) = np.random.default_rng(args.seed), read(args.data)
    stations = stations[~stations.region.isin(args.without)]
    choices = list(spans(observed[observed.station_id.isin(stations.station_id)]))
    if not choices:
        options.error("no station has 13 years of radiation, sunshine and temperatures")
    region_of = dict(zip(stations.station_id, stations.region, strict=True))
    rows = []
    for choice in rng.integers(len(choices), size=args.trials):
        station, first = choices[choice]
        region = stations[stations.region == region_of[station]]
        rows.append(trial(region, observed, station, first, rng))

    results = pd.DataFrame(rows)
    results = pd.concat([results, results.assign(instrument="either")])
    shares = ["caught", "right when raised", "right at the end", "unclear at the end"]
    summary = {"left out": "sum", **dict.fromkeys(shares, "mean"), "onset error": "median"}
    table = results.groupby("instrument").agg(summary)
    table.insert(0, "trials", results.instrument.value_counts())
    print(table.round(2).to_string())
    either = table.loc["either"]
    right = min(either["right when raised"], either["right at the end"])
    return int(right < LEAST_RIGHT or either["onset error"] > MOST_ONSET_ERROR_MONTHS)


if __name__ == "__main__":
    sys.exit(main())

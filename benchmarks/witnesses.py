"""What each witness is worth at stations without sunshine.

python -m benchmarks.witnesses --data ../shared/data [--sets satellite daily] [--trials 150]

A trial makes one station's pyranometer read 10% high or low from some month on, in its region's
real record. The station must have four years of radiation behind it, a whole year ahead, and no
alert open. Real faults stay in, so every alert in the untouched records counts as false.

Each trial also plants a drop of the size that `status` gave as the station's smallest fault.
"""

import argparse
import tempfile
from collections.abc import Collection, Iterator
from dataclasses import replace
from pathlib import Path

import numpy as np
import pandas as pd

from solarops import variables as v
from solarops.admin import stations as register
from solarops.pipeline import ingest
from solarops.readers.options import ReadOptions
from solarops.science.drift import MonitorPolicy, watch
from solarops.science.drift.episodes import Episode
from solarops.science.panel import Panel, with_geometry
from solarops.settings import Settings
from solarops.store import panels, regions
from solarops.workspace import Workspace

STEP, FOUND_WITHIN_MONTHS, MONTHS_BEHIND, MONTHS_AHEAD = 0.1, 6, 48, 12
CM_SAF, ERA, DAYS, WEATHER, NEIGHBOURS = (
    "cmsaf-mviri", "era-interim", "clearest days", "temperatures", "neighbours",
)  # fmt: skip
WITNESSES = {
    "satellite": [[], [NEIGHBOURS], [CM_SAF], [ERA], [CM_SAF, ERA], [CM_SAF, ERA, NEIGHBOURS]],
    "daily": [[], [WEATHER], [DAYS], [WEATHER, NEIGHBOURS], [WEATHER, DAYS, NEIGHBOURS]],
}
DAILY_FILES = ["meteoswiss/*", "met_eireann/dly*", "hko/*", "africa/sadore.xlsx"]
POLICY = MonitorPolicy()


def load(data: Path, name: str) -> list[Panel]:
    """Each region that has radiation, read and validated as any agency's would be."""
    with (
        tempfile.TemporaryDirectory() as folder,
        Workspace.open(Settings(db=f"sqlite:///{folder}/solarops.db")) as workspace,
    ):
        for listed in [name] if name == "satellite" else ["monthly", "tropical"]:
            path = data / listed / "stations.csv"
            register.import_stations(workspace, path.name, path.read_bytes(), ReadOptions())
        files = {data / name / "observations.csv": None} | {
            data / name / f"reference-{product}.csv": product for product in (CM_SAF, ERA)
        }
        if name == "daily":
            files = {path: None for one in DAILY_FILES for path in (data / "native").glob(one)}
        # Its workbook names the station otherwise than the list does.
        if name == "daily":
            register.update(workspace, "SADORE", aliases=["Sadore"])
        for path, product in sorted(files.items()):
            options = ReadOptions(reference=product)
            if (outcome := ingest.ingest_path(workspace, path, options)).status == "refused":
                raise SystemExit(outcome.message)
        with workspace.database.reading() as connection:
            members = [regions.members(connection, one) for one in regions.sizes(connection)]
            found = [
                panels.build_panel(one, panels.read_history(connection, one), "cooper")
                for one in members
            ]
    measuring = [
        one.only(np.flatnonzero(~np.isnan(one.inputs[v.RADIATION]).all(1))) for one in found
    ]
    return [_from_first_radiation(one) for one in measuring if one.station_ids]


def _from_first_radiation(panel: Panel) -> Panel:
    first = int((~np.isnan(panel.inputs[v.RADIATION])).any(0).argmax())
    return _months(panel, slice(first, None))


def _months(panel: Panel, part: slice) -> Panel:
    return replace(
        panel,
        months=panel.months[part],
        inputs={name: values[:, part] for name, values in panel.inputs.items()},
        references={name: values[:, part] for name, values in panel.references.items()},
    )


def with_only(panel: Panel, witnesses: Collection[str]) -> Iterator[Panel]:
    kept = [v.RADIATION, *[v.CLEAREST_DAYS] * (DAYS in witnesses)]
    kept += [v.TMAX, v.TMIN, v.HUMIDITY] * (WEATHER in witnesses)
    values = {name: panel.inputs[name] for name in kept}
    panel = replace(
        panel,
        inputs=with_geometry(values, panel.latitude[:, None], panel.months),
        references={name: own for name, own in panel.references.items() if name in witnesses},
    )
    rows = np.arange(len(panel.station_ids))
    yield from [panel] if NEIGHBOURS in witnesses else map(panel.only, rows[:, None])


def planted(panel: Panel, row: int, onset: int, gain: float) -> Panel:
    inputs = dict(panel.inputs)
    for name in (v.RADIATION, v.CLEARNESS, v.CLEAREST_DAYS):
        inputs[name] = inputs[name].copy()
        inputs[name][row, onset:] *= gain
    return replace(panel, inputs=inputs)


def draw(
    network: list[Panel], count: int, rng: np.random.Generator
) -> list[tuple[str, int, float]]:
    """Stations, onset months and gains: the same for every choice of witnesses."""
    places = []
    for panel in network:
        seen = (~np.isnan(panel.inputs[v.CLEARNESS])).cumsum(1)
        whole_year = seen[:, MONTHS_AHEAD:] - seen[:, :-MONTHS_AHEAD] == MONTHS_AHEAD
        for row, before in np.argwhere(whole_year & (seen[:, :-MONTHS_AHEAD] >= MONTHS_BEHIND)):
            places.append((panel.station_ids[row], int(panel.months[before + 1])))
    chosen = rng.choice(len(places), count, replace=False)
    return [(*places[at], 1 + STEP * rng.choice([-1, 1])) for at in chosen]


def _is_open(episode: Episode, month: int) -> bool:
    return [step.state for step in episode.transitions if step.month < month][-1:] == ["open"]


def _is_found(panel: Panel, row: int, onset: int, gain: float, months: int, state: bytes) -> bool:
    faulty = planted(_months(panel, slice(onset + months)), row, onset, gain)
    return any(
        (one.station_id, one.kind) == (panel.station_ids[row], "bias")
        and one.raised_month >= panel.months[onset]
        and (one.size_pct or 0) * (1 - gain) > 0
        for one in watch(faulty, POLICY, resume=state).episodes
    )


def score(network: list[Panel], trials: list[tuple[str, int, float]]) -> dict[str, float]:
    rows, alerts, years = [], 0, 0.0
    for panel in network:
        own = [one for one in trials if one[0] in panel.station_ids]
        untouched = watch(panel, POLICY, keep={month - 1 for _, month, _ in own})
        alerts += len(untouched.episodes)
        years += np.count_nonzero(~np.isnan(untouched.error_pct)) / 12
        for station, month, gain in own:
            if any(_is_open(one, month) for one in untouched.episodes if one.station_id == station):
                continue
            row, onset = panel.station_ids.index(station), month - int(panel.months[0])
            state = untouched.snapshots[month - 1]
            then = watch(_months(panel, slice(onset)), POLICY, resume=state)
            stated = then.witnessed["smallest_fault_pct"][row]
            rows.append(
                {
                    "found in 6 months, %": 100
                    * _is_found(panel, row, onset, gain, FOUND_WITHIN_MONTHS, state),
                    "stated smallest, %": stated,
                    "that found in 12, %": np.nan
                    if np.isnan(stated)
                    else 100 * _is_found(panel, row, onset, 1 - stated / 100, MONTHS_AHEAD, state),
                }
            )
    figures = {"trials": len(rows), "alerts in 100 years": 100 * alerts / years}
    return figures | pd.DataFrame(rows).mean().to_dict()


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--data", type=Path, required=True, help="holds satellite/ and native/")
    parser.add_argument("--sets", nargs="*", choices=WITNESSES, default=list(WITNESSES))
    parser.add_argument("--trials", type=int, default=150)
    parser.add_argument("--seed", type=int, default=0)
    options = parser.parse_args()
    for name in options.sets:
        network = load(options.data, name)
        trials = draw(network, options.trials, np.random.default_rng(options.seed))
        table = {
            ", ".join(witnesses) or "none": score(
                [part for panel in network for part in with_only(panel, witnesses)], trials
            )
            for witnesses in WITNESSES[name]
        }
        print(name, pd.DataFrame(table).T.round(1).to_string(), sep="\n", flush=True)


if __name__ == "__main__":
    main()

"""Bring one region up to date: score, monitor and refit its new and changed months."""

import hashlib
from dataclasses import dataclass
from datetime import UTC, datetime

import numpy as np
import pandas as pd

from solarops import months
from solarops.pipeline.workspace import Workspace
from solarops.science import reporting
from solarops.science.episodes import DRIFT_KINDS, Answer, Episode
from solarops.science.geometry import Method
from solarops.science.panel import Panel, with_geometry
from solarops.science.replay import Checkpoint, Replay, replay
from solarops.settings import Settings
from solarops.store import alerts, observations, regions
from solarops.store.regions import RegionState
from solarops.variables import RADIATION, VARIABLES
from solarops.wording import counted

# Raise this when a method or the checkpoint's layout changes, so that regions are replayed.
_METHODS_VERSION = 1
# Data that come up to this many months late resume from a checkpoint; later ones replay it all.
_CHECKPOINT_MONTHS = 4


class _InputsChanged(Exception):
    """Something in the region was written while it was being computed."""


@dataclass(frozen=True)
class _Inputs:
    state: RegionState
    through: int
    stations: pd.DataFrame
    values: pd.DataFrame
    rejections: pd.DataFrame
    answers: list[Answer]
    last_data_month: int | None
    # Stored results stand up to this month, and the checkpoint lies before it.
    first_stale: int
    checkpoint: Checkpoint | None


def methods_digest(settings: Settings) -> str:
    described = f"{_METHODS_VERSION} {settings.methods()} {list(settings.catalogue().values())}"
    return hashlib.sha256(described.encode()).hexdigest()[:16]


def is_due(state: RegionState, digest: str, through: int) -> bool:
    unfinished = state.through_month is None or state.through_month < through
    return unfinished or state.stale_month is not None or state.methods_digest != digest


def refit_region(workspace: Workspace, region: str, through: int) -> str | None:
    """Returns what was done, or None if the region was up to date.

    The computing holds no lock. If inputs changed meanwhile, nothing is stored and it starts again.
    """
    while True:
        started = datetime.now(UTC)
        if (inputs := _read(workspace, region, through)) is None:
            return None
        try:
            return _compute_and_store(workspace, inputs, started)
        except _InputsChanged:
            continue


def _read(workspace: Workspace, region: str, through: int) -> _Inputs | None:
    digest = methods_digest(workspace.settings)
    with workspace.database.reading() as connection:
        (state,) = regions.states(connection, region)
        if not is_due(state, digest, through):
            return None
        # "Now" never moves back: a rerun of an old month must not undo the later ones.
        through = max(through, state.through_month or through)
        stations = regions.members(connection, region)
        ids = stations["station_id"].tolist()
        values = observations.read_values(connection, ids, last=through)
        last = int(values["month"].max()) if len(values) else None
        if last is None or state.last_data_month is None or state.methods_digest != digest:
            stale = months.EARLIEST
        else:
            stale = min(state.stale_month or months.LATEST, state.last_data_month + 1, last + 1)
        # When the record got shorter, its new last month is computed again to renew the alerts.
        if last is not None and state.last_data_month is not None and last < state.last_data_month:
            stale = min(stale, last)
        return _Inputs(
            state,
            through,
            stations,
            values,
            observations.months_with_rejections(connection, ids),
            alerts.read_answers(connection, ids),
            last,
            stale,
            regions.checkpoint_before(connection, region, stale),
        )


def _compute_and_store(workspace: Workspace, inputs: _Inputs, started: datetime) -> str:
    settings, region = workspace.settings, inputs.state.region
    ids, last, stale = (
        inputs.stations["station_id"].tolist(),
        inputs.last_data_month,
        inputs.first_stale,
    )
    has_new_months = last is None or stale <= last
    result = _replay(inputs, settings) if has_new_months and last is not None else None
    episodes = [*(result.episodes if result else ()), *_reporting_episodes(inputs, settings)]
    kinds = ["silent", "quality", *(DRIFT_KINDS if has_new_months else ())]
    with workspace.change("refit", region, started, exclusive=False) as run:
        digest = methods_digest(settings)
        if not regions.claim(run.connection, inputs.state, inputs.through, last, digest):
            raise _InputsChanged
        run.summary = f"{region}: no new data through {months.label(inputs.through)}"
        if has_new_months:
            written = regions.save_results(run, region, ids, stale, result)
            oldest = (last or months.LATEST) - _CHECKPOINT_MONTHS + 1
            saved = result.checkpoints if result else []
            regions.save_checkpoints(run.connection, region, saved, oldest, stale)
            if last is not None:
                first = max(stale, int(inputs.values["month"].min()))
                period = f"{months.label(first)} to {months.label(last)}"
                run.summary = f"{region}: {period}, {counted(written, 'fit')} stored"
        alerts.save(run, region, ids, kinds, episodes)
    return run.summary


def _replay(inputs: _Inputs, settings: Settings) -> Replay:
    return replay(
        build_panel(inputs.stations, inputs.values, settings.geometry),
        list(settings.catalogue().values()),
        settings.fit.policy(),
        settings.monitor.drift_policy(),
        [answer for answer in inputs.answers if answer.kind in DRIFT_KINDS],
        inputs.checkpoint,
        _CHECKPOINT_MONTHS,
    )


def build_panel(stations: pd.DataFrame, values: pd.DataFrame, method: Method) -> Panel:
    span = np.arange(values["month"].min(), values["month"].max() + 1)
    grids = {name: _grid(stations, values, span, values[name], np.nan) for name in VARIABLES}
    latitude = stations["latitude"].to_numpy()
    return Panel(
        stations["station_id"].tolist(),
        latitude,
        stations["longitude"].to_numpy(),
        stations["sunshine_from_radiation"].to_numpy(),
        span,
        with_geometry(grids, latitude[:, None], span, method),
    )


def _grid(
    stations: pd.DataFrame, rows: pd.DataFrame, span: np.ndarray, cells: object, blank: float | bool
) -> np.ndarray:
    grid = np.full((len(stations), len(span)), blank)
    station_at = pd.Index(stations["station_id"]).get_indexer(rows["station_id"])
    grid[station_at, rows["month"].to_numpy(np.int64) - span[0]] = cells
    return grid


def _reporting_episodes(inputs: _Inputs, settings: Settings) -> list[Episode]:
    stations, values = inputs.stations, inputs.values
    if values.empty:
        return []
    span = np.arange(values["month"].min(), inputs.through + 1)
    rejections = inputs.rejections[inputs.rejections["month"].between(span[0], span[-1])]
    rejected = _grid(stations, rejections, span, True, False)
    anything = _grid(stations, values, span, True, False)
    # Radiation that came but was rejected is a matter of quality, not of silence.
    radiation = _grid(stations, values, span, values[RADIATION].notna(), False)
    radiation |= _grid(stations, rejections, span, rejections["lost_radiation"] > 0, False)
    found = []
    for at, station in enumerate(stations.itertuples()):
        closed = None if pd.isna(station.closed_month) else int(station.closed_month)
        reports = reporting.Reports(
            station.station_id, span, anything[at], radiation[at], rejected[at], closed
        )
        found += reporting.episodes(reports, settings.monitor.reporting_policy(), inputs.answers)
    return found

"""Bring one region up to date: score, monitor and refit its new and changed months."""

import hashlib
from dataclasses import dataclass
from datetime import UTC, datetime

import numpy as np
import pandas as pd

from solarops import months
from solarops.quality import stray_years
from solarops.readers.instruments import bears_on_radiation
from solarops.science.drift.alerts import data_flow
from solarops.science.drift.episodes import DRIFT_KINDS, Answer, Episode, Visit
from solarops.science.history import History
from solarops.science.replay import Checkpoint, Replay, replay, worth_keeping
from solarops.settings import Settings
from solarops.store import alerts, observations, panels, regions, register, runs
from solarops.store.regions import RegionState
from solarops.variables import RADIATION
from solarops.wording import counted
from solarops.workspace import Workspace

# Raise this when a method or the checkpoint's layout changes, so that regions are replayed.
_METHODS_VERSION = 4
# Set while people have yet to be told that new methods have recomputed their alerts.
RECOMPUTED = "recomputed"
# Data that come up to this many months late resume from the month before them.
_CHECKPOINT_MONTHS = 4
# Reading this many months from the table is cheaper than writing the cached history anew.
_CACHE_LAG_MONTHS = 12


class _InputsChanged(Exception):
    """Something in the region was written while it was being computed."""


@dataclass(frozen=True)
class _Inputs:
    state: RegionState
    through: int
    stations: pd.DataFrame
    history: History
    cache_will_do: bool
    rejections: pd.DataFrame
    answers: list[Answer]
    visits: list[Visit]
    # Stored results stand before this month, and the checkpoint lies before it.
    first_stale: int
    checkpoint: Checkpoint | None


def methods_digest(settings: Settings) -> str:
    described = f"{settings.methods()} {list(settings.catalogue().values())}"
    return f"{_METHODS_VERSION}:{hashlib.sha256(described.encode()).hexdigest()[:16]}"


def has_older_methods(state: RegionState) -> bool:
    """Whether its stored results come from an earlier release's methods."""
    is_current = (state.methods_digest or "").startswith(f"{_METHODS_VERSION}:")
    return state.last_data_month is not None and not is_current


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
        stations, stale = regions.members(connection, region), _first_stale(state, digest)
        ids = stations["station_id"].tolist()
        answers = alerts.read_answers(connection, ids)
        # A change of the region's stations marks it stale from the start: the arrays no longer fit.
        cached = None if stale == months.EARLIEST else regions.cached_history(connection, region)
        history = panels.read_history(
            connection, stations, through, cached and cached.before(stale)
        )
        cached_through = (cached and cached.last_month) or months.EARLIEST
        cache_will_do = cached_through < stale <= cached_through + _CACHE_LAG_MONTHS
        if (last := history.last_month) is None:
            stale = months.EARLIEST
        elif last < (state.last_data_month or last):
            # The record got shorter: its new last month is computed again, to renew the alerts.
            stale = min(stale, last)
        elif stale <= last and any(
            one.kind in DRIFT_KINDS and one.effective_month > (state.last_data_month or last)
            for one in answers
        ):
            # Answers from withdrawn months were heard in the last month left; now they move on.
            stale = min(stale, state.last_data_month or stale)
        return _Inputs(
            state,
            through,
            stations,
            history,
            cache_will_do and last is not None,
            # Nothing came for the month that a stray row names.
            observations.months_with_rejections(connection, ids, but_for_rule=stray_years.RULE),
            answers,
            [
                Visit(one.station_id, months.parse(one.date[:7]))
                for one in register.read_instrument_events(connection, ids)
                if bears_on_radiation(one.instrument, one.event)
            ],
            stale,
            regions.checkpoint_before(connection, region, stale),
        )


def _first_stale(state: RegionState, digest: str) -> int:
    if state.last_data_month is None or state.methods_digest != digest:
        return months.EARLIEST
    return min(state.stale_month or months.LATEST, state.last_data_month + 1)


def _compute_and_store(workspace: Workspace, inputs: _Inputs, started: datetime) -> str:
    settings, region, history = workspace.settings, inputs.state.region, inputs.history
    ids, last, stale = (
        inputs.stations["station_id"].tolist(),
        history.last_month,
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
            kept = set() if last is None else worth_keeping(last, _CHECKPOINT_MONTHS)
            saved = result.checkpoints if result else {}
            regions.save_checkpoints(run.connection, region, saved, kept, stale)
            if not inputs.cache_will_do:
                regions.save_history(run.connection, region, history)
            if last is not None:
                period = f"{months.label(max(stale, history.months[0]))} to {months.label(last)}"
                run.summary = f"{region}: {period}, {counted(written, 'fit')} stored"
        alerts.save(run, region, ids, kinds, episodes)
        if inputs.state.methods_digest not in (None, digest):
            run.reach([months.EARLIEST])
        if has_older_methods(inputs.state):
            runs.set_property(run.connection, RECOMPUTED, str(_METHODS_VERSION))
    return run.summary


def _replay(inputs: _Inputs, settings: Settings) -> Replay:
    return replay(
        panels.build_panel(inputs.stations, inputs.history, settings.geometry),
        list(settings.catalogue().values()),
        settings.fit.policy(),
        settings.monitor.drift_policy(),
        [answer for answer in inputs.answers if answer.kind in DRIFT_KINDS],
        inputs.checkpoint,
        _CHECKPOINT_MONTHS,
        inputs.visits,
        regions.shelf_for(inputs.history),
    )


def _reporting_episodes(inputs: _Inputs, settings: Settings) -> list[Episode]:
    stations, history = inputs.stations, inputs.history
    if not history.reported.any():
        return []
    # From the first report on: months that only a reference has say nothing of the flow of data.
    start = int(history.reported.any(0).argmax())
    span, known = np.arange(history.months[start], inputs.through + 1), len(history.months) - start
    anything, radiation, rejected = np.zeros((3, len(stations), len(span)), bool)
    anything[:, :known] = history.reported[:, start:]
    radiation[:, :known] = ~np.isnan(history.by_name()[RADIATION][:, start:])
    rejections = inputs.rejections[inputs.rejections["month"].between(span[0], span[-1])]
    cells = panels.positions(stations, rejections), rejections["month"].to_numpy(np.int64) - span[0]
    rejected[cells] = True
    # Radiation that came but was rejected is a matter of quality, not of silence.
    radiation[cells] |= rejections["lost_radiation"].to_numpy() > 0
    found = []
    for at, station in enumerate(stations.itertuples()):
        closed = None if pd.isna(station.closed_month) else int(station.closed_month)
        reports = data_flow.Reports(
            station.station_id, span, anything[at], radiation[at], rejected[at], closed
        )
        found += data_flow.episodes(reports, settings.monitor.reporting_policy(), inputs.answers)
    return found

"""Changes to the register. Whatever depends on a changed fact is computed again."""

import math
from collections.abc import Collection, Iterator, Mapping, Sequence
from datetime import date
from typing import Any

import pandas as pd

from solarops import months, readers
from solarops.errors import InputError, UsageError
from solarops.pipeline import waiting
from solarops.pipeline.ingest import as_json
from solarops.pipeline.validate import validate_pending
from solarops.quality import hemisphere, misplaced
from solarops.readers.cells.text import clean_text
from solarops.readers.instruments import bears_on_radiation
from solarops.readers.options import ReadOptions
from solarops.store import files, observations, regions, register
from solarops.store.queries import health
from solarops.store.queries.selection import Selection
from solarops.store.runs import Run
from solarops.store.schema.inputs import DEFAULT_REGION
from solarops.wording import counted, storable
from solarops.workspace import Workspace

_BLANK_STATION = {
    "name": None,
    "latitude": None,
    "longitude": None,
    "elevation_m": None,
    "region": DEFAULT_REGION,
    "closed_month": None,
    "sunshine_from_radiation": False,
    "sunshine_set_by_hand": False,
}
# The heights are a little beyond the Dead Sea's shore and Everest.
_LIMITS = {
    "latitude": (-90, 90, "degrees"),
    "longitude": (-180, 360, "degrees"),
    "elevation_m": (-500, 9000, "m"),
}
# Bounds the memory that their daily records take.
_STATIONS_AT_ONCE = 20
_DECIDE_RESULTS = {"latitude", "longitude", "elevation_m", "region", "sunshine_from_radiation"}
_DECIDE_FLAGS = {"latitude", "longitude", "elevation_m"}


def import_stations(workspace: Workspace, name: str, content: bytes, options: ReadOptions) -> str:
    """Add and update stations. A blank cell erases nothing."""
    table = readers.read_stations(name, content, options, workspace.settings.reading)
    rows = [
        {key: value for key, value in row.items() if isinstance(value, list) or not pd.isna(value)}
        for row in table.to_dict("records")
    ]
    for row in rows:
        if "closed_month" in row:
            row["closed_month"] = months.label(int(row["closed_month"]))
    with workspace.change("stations", storable(name)) as run:
        files.keep_for_register(run, storable(name), content, as_json(options))
        known = register.records(run.connection)
        unplaced = {
            station: place
            for station, place in table.attrs["unplaced"].items()
            if station not in known
        }
        if len(unplaced) == len(rows):
            raise InputError(f"{min(unplaced.values())}: the station has no latitude; fill it in")
        try:
            _apply(workspace, run, [row for row in rows if row["station_id"] not in unplaced])
        except UsageError as error:
            raise InputError(f"{name}: {error}") from None
        if unplaced:
            run.summary += (
                f"; {len(unplaced):,} not registered for lack of a latitude: {', '.join(unplaced)}"
            )
    return run.summary


def add(workspace: Workspace, station: str, **fields: Any) -> str:
    station = clean_text(station)
    if not station or fields.get("latitude") is None:
        raise UsageError("a station needs an id and a latitude")
    with workspace.change("stations", station) as run:
        if owner := register.labels(run.connection).get(station):
            alias = "" if owner == station else f", as an alias of {owner}"
            raise UsageError(f"{station} is registered already{alias}")
        _apply(workspace, run, [{"station_id": station, **_checked(fields)}])
        run.summary = f"{station}: {run.summary}"
    return run.summary


def update(
    workspace: Workspace, station: str, removed_aliases: Collection[str] = (), **changes: Any
) -> str:
    """Set fields of one station; `aliases` adds to its aliases."""
    changes = _checked(changes)
    with workspace.change("stations", station) as run:
        station_id = register.resolve(run.connection, station)
        if (derived := changes.get("sunshine_from_radiation")) is not None:
            # Taking one's own mark back leaves the matter to the files again.
            overruled = files.with_derived_sunshine(run.connection, [station_id])
            changes["sunshine_set_by_hand"] = bool(derived or overruled)
        removed = [_unalias(run, alias, station_id) for alias in removed_aliases]
        _apply(workspace, run, [{"station_id": station_id, **changes}])
        run.summary = "; ".join([run.summary, *removed])
    return run.summary


def _checked(fields: dict[str, Any]) -> dict[str, Any]:
    for key, (low, high, unit) in _LIMITS.items():
        if fields.get(key) is not None and not low <= fields[key] <= high:
            raise UsageError(f"{key.removesuffix('_m')} must lie between {low} and {high} {unit}")
    if closed := fields.get("closed_month"):
        return fields | {"closed_month": months.label(months.parse(closed))}
    return fields


def _apply(workspace: Workspace, run: Run, rows: Sequence[Mapping[str, Any]]) -> None:
    connection = run.connection
    known, labels = register.records(connection), register.labels(connection)
    new_labels = _new_labels(rows, labels)
    records, changes, stale, closed = [], [], {}, {}
    pending = dict.fromkeys(new_labels.values(), months.EARLIEST)
    for row in rows:
        station = row["station_id"]
        before = known.get(station, _BLANK_STATION | {"station_id": station})
        changed = {
            key: row[key] for key in _BLANK_STATION if row.get(key, before[key]) != before[key]
        }
        if changed:
            records.append(before | changed)
        if changed.get("closed_month"):
            closed[station] = changed["closed_month"]
        if changed.keys() & _DECIDE_RESULTS:
            stale[station] = months.EARLIEST
        elif "closed_month" in changed:
            # Only the alerts on reporting depend on it, and every computation renews those.
            stale[station] = months.LATEST
        if changed.keys() & _DECIDE_FLAGS or ("region" in changed and workspace.settings.suites):
            pending[station] = months.EARLIEST
        if changed and station in known:
            moves = ", ".join(
                f"{key} {_shown(before[key])} to {_shown(value)}" for key, value in changed.items()
            )
            changes.append(f"{station}: {moves}")
            closings = (before["closed_month"], changed.get("closed_month"))
            if changed.keys() & _DECIDE_RESULTS:
                run.reach([months.EARLIEST])
            elif "closed_month" in changed:
                run.reach(months.parse(one) for one in closings if one)
    # Before and after saving, since a station that moves changes two regions.
    regions.mark_stale(connection, stale)
    register.save(connection, records)
    regions.mark_stale(connection, stale)
    register.add_labels(connection, new_labels)
    register.keep_revisions(run)
    observations.mark_pending(connection, pending)
    validate_pending(workspace, run)
    added = len(records) - len(changes)
    aliases = [
        f"{label} is an alias of {owner}" for label, owner in new_labels.items() if label != owner
    ]
    counts = f"{counted(added, 'station')} added, {len(changes)} changed"
    limit_km = workspace.settings.quality.max_distance_km
    far = misplaced.find(files.places(connection, list(pending)), limit_km)
    # A station's many downloads all say the same; the flags name each of them.
    unused = [
        f"file {one.file_id} ({one.name}) is not used: {one.cause}"
        for one in far.drop_duplicates("cause").itertuples()
    ]
    hints = waiting.suggestions_for(connection, set(new_labels.values()))
    doubts = [*_mirrored(workspace, run, records, pending), *_closed_too_soon(run, closed)]
    run.summary = "; ".join([counts, *changes, *aliases, *unused, *hints, *doubts])


def _closed_too_soon(run: Run, closings: Mapping[str, str]) -> Iterator[str]:
    for station, closed in closings.items():
        (latest,) = health.freshness(run.connection, Selection(station))["last_data_month"]
        if latest and latest >= closed:
            yield (
                f"check the month, as {station} has data through {latest}, "
                f"which bulletins from {closed} on leave out"
            )


def _shown(field: object) -> str:
    return "blank" if field is None else str(field)


def _mirrored(
    workspace: Workspace, run: Run, records: Sequence[Mapping[str, Any]], placed: Collection[str]
) -> Iterator[str]:
    """Rows stored before their station had this latitude have not been held against it."""
    latitudes = {
        one["station_id"]: one["latitude"] for one in records if one["station_id"] in placed
    }
    ids = list(latitudes) if workspace.settings.reading.check_hemisphere else []
    for start in range(0, len(ids), _STATIONS_AT_ONCE):
        some = ids[start : start + _STATIONS_AT_ONCE]
        rows = observations.read_readings(run.connection, some, months.EARLIEST)
        for cause in hemisphere.causes(rows, latitudes) if len(rows) else ():
            yield f"check the latitude's sign, as {cause}"


def _new_labels(rows: Sequence[Mapping[str, Any]], labels: dict[str, str]) -> dict[str, str]:
    new: dict[str, str] = {}
    for row in rows:
        station = row["station_id"]
        for label in (station, *row.get("aliases", ())):
            owner = labels.get(label) or new.setdefault(label, station)
            if owner != station:
                raise UsageError(f"{label!r} cannot name {station}: it already names {owner}")
    return new


def aliases(workspace: Workspace, station_id: str) -> list[str]:
    with workspace.database.reading() as connection:
        labels = register.labels(connection)
    return sorted(one for one, owner in labels.items() if owner == station_id != one)


def remove_alias(workspace: Workspace, alias: str) -> str:
    with workspace.change("stations", alias) as run:
        run.summary = _unalias(run, alias, register.resolve(run.connection, alias))
        validate_pending(workspace, run)
    return run.summary


def _unalias(run: Run, alias: str, station: str) -> str:
    if station == alias:
        raise UsageError(f"{alias} is a station's own id, not an alias")
    if register.resolve(run.connection, alias) != station:
        raise UsageError(f"{alias} is not an alias of {station}")
    register.remove_label(run.connection, alias)
    register.keep_revisions(run)
    observations.mark_pending(run.connection, {station: months.EARLIEST})
    return f"{alias} is no longer an alias of {station}"


def set_factor(workspace: Workspace, station: str, since: str, factor: float | None) -> str:
    """The Gunn-Bellani factor from a month on; None removes the one set for that month."""
    if factor is not None and not (math.isfinite(factor) and factor > 0):
        raise UsageError("a Gunn-Bellani factor must be a positive number of MJ/m² per ml")
    month = months.parse(since)
    with workspace.change("stations", station) as run:
        station_id = register.resolve(run.connection, station)
        was_set = register.set_factor(run.connection, station_id, month, factor)
        observations.mark_pending(run.connection, {station_id: month})
        validate_pending(workspace, run)
        now = factor or ("removed" if was_set else "there was none to remove")
        run.summary = f"{station_id}: Gunn-Bellani factor from {since}: {now}"
    return run.summary


def import_instrument_log(
    workspace: Workspace, name: str, content: bytes, options: ReadOptions
) -> str:
    table = readers.read_instrument_log(name, content, options, workspace.settings.reading)
    with workspace.change("instruments", storable(name)) as run:
        files.keep_for_register(run, storable(name), content, as_json(options))
        ids = table["station_id"].map(waiting.known_stations(run.connection).repaired)
        _log_events(run, table.assign(station_id=ids).to_dict("records"), f"{name}: ")
    return run.summary


def log_instrument_events(workspace: Workspace, events: Sequence[Mapping[str, Any]]) -> str:
    """Each has station_id, date, instrument, event and note. The next run heeds them."""
    with workspace.change("instruments") as run:
        _log_events(run, events)
    return run.summary


def _log_events(run: Run, events: Sequence[Mapping[str, Any]], place: str = "") -> None:
    labels = register.labels(run.connection)
    notes: dict[tuple[str, ...], list[str]] = {}
    if unknown := sorted({event["station_id"] for event in events} - labels.keys()):
        raise InputError(f"{place}not registered: {', '.join(unknown)}; nothing was logged")
    for event in events:
        key = (
            labels[event["station_id"]],
            event["date"].isoformat(),
            event["instrument"],
            event["event"],
        )
        said = notes.setdefault(key, [])
        if isinstance(note := event.get("note"), str) and note and note not in said:
            said.append(note)
    names = ("station_id", "date", "instrument", "event", "note")
    register.add_instrument_events(
        run.connection,
        [
            dict(zip(names, (*key, "; ".join(said) or None), strict=True))
            for key, said in notes.items()
        ],
    )
    latest_first = sorted(notes, key=lambda key: key[1], reverse=True)
    stale = {
        station: months.parse(day[:7])
        for station, day, instrument, event in latest_first
        if bears_on_radiation(instrument, event)
    }
    regions.mark_stale(run.connection, stale)
    run.reach(stale.values())
    run.summary = f"{counted(len(notes), 'instrument event')} logged"
    if len(notes) == 1:
        run.summary += f": {' '.join(*notes)}"


def remove_instrument_event(
    workspace: Workspace, station: str, day: date, instrument: str, event: str
) -> str:
    """For one that was logged by mistake."""
    with workspace.change("instruments", storable(station)) as run:
        station_id = register.resolve(run.connection, station)
        key = {"station_id": station_id, "date": day.isoformat()}
        key |= {"instrument": storable(instrument), "event": storable(event)}
        if not register.remove_instrument_event(run.connection, key):
            raise UsageError(f"the instrument log has no {' '.join(key.values())}")
        if bears_on_radiation(instrument, event):
            regions.mark_stale(run.connection, {station_id: months.of(day)})
            run.reach([months.of(day)])
        run.summary = f"removed from the instrument log: {' '.join(key.values())}"
    return run.summary

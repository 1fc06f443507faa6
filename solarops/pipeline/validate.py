"""Turn pending stations' readings into observations and flags, and mark what goes stale."""

import hashlib
from collections.abc import Iterable, Iterator
from functools import cache

import pandas as pd

from solarops import months, quality
from solarops.quality import as_json, fragments, own_suites, part_days, stray_years, year_order
from solarops.settings import Settings
from solarops.store import files, observations, regions, register, runs, validations
from solarops.store.database import Connection
from solarops.workspace import Workspace

# Raise this when a derived column or a message changes, so that stored data are judged again.
_RULES_VERSION = 4
_PROPERTY = "validated_with"
# These bound the memory that an import takes, whatever its size.
_BATCH_ROWS, _BATCH_STATIONS = 150_000, 1000
_LONG_DAILY_RECORD = 15_000


def check_suites(workspace: Workspace, connection: Connection) -> str:
    """Raises if an agency's suite is wrong. Returns the checks in force, as JSON."""
    named = workspace.settings.suites
    in_force = as_json.in_force(own_suites.read(named))
    if named:
        own_suites.check_scopes(named, register.records(connection))
    return in_force


def catch_up(workspace: Workspace) -> bool:
    """Judge what has become due. Returns whether new settings or suites were the cause."""
    with workspace.database.reading() as connection:
        rules = _rules(workspace, check_suites(workspace, connection))
        stored = runs.get_property(connection, _PROPERTY)
        waiting = observations.pending(connection).values()
    changed = stored is not None and stored != rules
    if changed or any(month <= months.last_finished() for month in waiting):
        with workspace.change("validate") as run:
            validate_pending(workspace, run)
            run.summary = "settings or suites changed" if changed else "a waiting month has ended"
    return changed


def validate_pending(workspace: Workspace, run: runs.Run) -> None:
    connection, settings, last_month = run.connection, workspace.settings, months.last_finished()
    in_force = as_json.in_force(checks := own_suites.read(settings.suites))
    if runs.get_property(connection, _PROPERTY) != (rules := _rules(workspace, in_force)):
        own_suites.read(settings.suites, try_out=True)
        observations.mark_all_pending(connection)
        runs.set_property(connection, _PROPERTY, rules)
    anew = {
        one for one, first in observations.pending(connection).items() if first == months.EARLIEST
    }
    _reach_stray_years(connection)
    pending = observations.pending(connection)
    stale = _follow_derived_sunshine(run, list(pending))
    unfinished: dict[str, int] = {}
    done = 0
    for station_ids, first in _batches(pending, observations.pending_rows(connection)):
        workspace.progress("Validating stations", done, len(pending))
        material = _material(connection, station_ids, first, settings)
        values, flags, tally = quality.validate(material, settings, last_month, checks)
        stale = observations.save(run, station_ids, first, values, flags) | stale
        validations.save(run, in_force, tally.found, anew)
        later = material.readings[material.readings["month"] > last_month]
        unfinished |= later.groupby("station_id")["month"].min().to_dict()
        observations.clear_pending(connection, station_ids)
        done += len(station_ids)
    workspace.progress("Validating stations", done, len(pending))
    observations.mark_pending(connection, unfinished)
    regions.mark_stale(connection, stale)
    run.reach(stale.values())


def usable_readings(
    workspace: Workspace, connection: Connection, station_ids: list[str], first: int, last: int
) -> pd.DataFrame:
    """What the files give for these months, before validation. A row out of sequence gives none."""
    material = _material(connection, station_ids, first, workspace.settings)
    readings, _, _ = quality.usable(material, workspace.settings)
    in_sequence = readings[year_order.YEAR_IN_SEQUENCE].isna()
    return readings[readings["month"].between(first, last) & in_sequence]


def _rules(workspace: Workspace, in_force: str) -> str:
    methods = workspace.settings.model_dump_json(include={"geometry", "quality"})
    return f"{_RULES_VERSION} {methods} {hashlib.sha256(in_force.encode()).hexdigest()}"


def _reach_stray_years(connection: Connection) -> None:
    """Where any change can make a year stray, or a stray year stand, the whole record is due."""

    def mark_whole(station_ids: Iterable[str]) -> None:
        observations.mark_pending(connection, dict.fromkeys(station_ids, months.EARLIEST))

    mark_whole(observations.pending_with_flag(connection, stray_years.RULE))
    # A fragment at a record's end is also judged by how far its region has come.
    mark_whole(observations.ending_in_flag_near_pending(connection, stray_years.RULE))
    # For these it costs nothing, and saves listing their years.
    mark_whole(observations.pending_from_start(connection))
    years = fragments.islands(observations.pending_years(connection))
    mark_whole(years.loc[years["is_lone"], "station_id"])


def _follow_derived_sunshine(run: runs.Run, station_ids: list[str]) -> dict[str, int]:
    """Marks stations as their accepted files say, also when the last such file is withdrawn."""
    derived, known = (
        files.with_derived_sunshine(run.connection, station_ids),
        register.records(run.connection, station_ids),
    )
    changed = [
        known[one] | {"sunshine_from_radiation": one in derived}
        for one in station_ids
        if known[one]["sunshine_from_radiation"] != (one in derived)
        and not known[one]["sunshine_set_by_hand"]
    ]
    if changed:
        register.save(run.connection, changed)
        register.keep_revisions(run)
    return {str(record["station_id"]): months.EARLIEST for record in changed}


def _batches(pending: dict[str, int], rows: dict[str, int]) -> Iterator[tuple[list[str], int]]:
    """Stations that are judged together, all from the earliest month that any of them needs."""
    batch: list[str] = []
    size = 0
    for station in sorted(pending, key=lambda one: (pending[one], one)):
        # Earlier rows come along when another station sets the first month.
        earlier = 31 * (pending[station] - pending[batch[0]]) if batch else 0
        cost = rows.get(station, 0) + min(earlier, _LONG_DAILY_RECORD)
        if batch and (size + cost > _BATCH_ROWS or len(batch) == _BATCH_STATIONS):
            yield batch, pending[batch[0]]
            batch, size = [], 0
        batch.append(station)
        size += cost
    if batch:
        yield batch, pending[batch[0]]


def _material(
    connection: Connection, station_ids: list[str], first: int, settings: Settings
) -> quality.Material:
    def back(count: int) -> int:
        return max(first - count, months.EARLIEST)

    since = back(quality.READING_CONTEXT_MONTHS)
    readings, noted = part_days.joined(
        observations.read_readings(connection, station_ids, since),
        observations.read_part_days(connection, station_ids, since),
        settings.quality.max_filled_share,
    )
    stations = register.frame(connection, station_ids).set_index("station_id")
    years_of = cache(lambda region: observations.region_years(connection, region))
    return quality.Material(
        first,
        readings.assign(latitude=readings["station_id"].map(stations["latitude"]).astype(float)),
        observations.read_remarks(connection, station_ids, first),
        observations.read_reviews(connection, station_ids),
        register.factors(connection, station_ids),
        observations.read_values(connection, station_ids, back(quality.HISTORY_MONTHS), first - 1),
        files.places(connection, station_ids),
        stations,
        whole_records=first == months.EARLIEST,
        region_years=lambda station: years_of(stations.at[station, "region"]),
        noted=noted,
    )

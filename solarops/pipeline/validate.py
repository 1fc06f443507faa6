"""Turn pending stations' readings into observations and flags, and mark what goes stale."""

from collections.abc import Iterator

from solarops import months, quality
from solarops.quality import part_days
from solarops.store import files, observations, regions, register, runs
from solarops.store.database import Connection
from solarops.workspace import Workspace

# Raise this when a rule changes, so that stored data are judged again.
_RULES_VERSION = 2
_PROPERTY = "validated_with"
# These bound the memory that an import takes, whatever its size.
_BATCH_ROWS, _BATCH_STATIONS = 150_000, 1000
_LONG_DAILY_RECORD = 15_000


def catch_up(workspace: Workspace) -> None:
    """Judge what new settings, or the end of a month, have made due."""
    with workspace.database.reading() as connection:
        stored = runs.get_property(connection, _PROPERTY)
        waiting = observations.pending(connection).values()
    changed = stored is not None and stored != _rules(workspace)
    if changed or any(month <= months.last_finished() for month in waiting):
        with workspace.change("validate") as run:
            validate_pending(workspace, run)
            run.summary = "settings changed" if changed else "a waiting month has ended"


def validate_pending(workspace: Workspace, run: runs.Run) -> None:
    connection, last_month = run.connection, months.last_finished()
    if runs.get_property(connection, _PROPERTY) != _rules(workspace):
        observations.mark_all_pending(connection)
        runs.set_property(connection, _PROPERTY, _rules(workspace))
    pending = observations.pending(connection)
    stale = _note_derived_sunshine(connection, list(pending))
    unfinished: dict[str, int] = {}
    done = 0
    for station_ids, first in _batches(pending, observations.pending_rows(connection)):
        workspace.progress("Validating stations", done, len(pending))
        material = _material(
            connection, station_ids, first, workspace.settings.quality.max_filled_share
        )
        values, flags = quality.validate(material, workspace.settings, last_month)
        stale = observations.save(run, station_ids, first, values, flags) | stale
        later = material.readings[material.readings["month"] > last_month]
        unfinished |= later.groupby("station_id")["month"].min().to_dict()
        observations.clear_pending(connection, station_ids)
        done += len(station_ids)
    workspace.progress("Validating stations", done, len(pending))
    observations.mark_pending(connection, unfinished)
    regions.mark_stale(connection, stale)


def _rules(workspace: Workspace) -> str:
    return f"{_RULES_VERSION} {workspace.settings.model_dump_json(include={'geometry', 'quality'})}"


def _note_derived_sunshine(connection: Connection, station_ids: list[str]) -> dict[str, int]:
    derived, known = (
        files.with_derived_sunshine(connection, station_ids),
        register.records(connection),
    )
    news = [known[one] for one in sorted(derived) if not known[one]["sunshine_from_radiation"]]
    register.save(connection, [record | {"sunshine_from_radiation": True} for record in news])
    return {record["station_id"]: months.EARLIEST for record in news}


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
    connection: Connection, station_ids: list[str], first: int, most_filled: float
) -> quality.Material:
    def back(count: int) -> int:
        return max(first - count, months.EARLIEST)

    since = back(quality.READING_CONTEXT_MONTHS)
    readings = part_days.joined(
        observations.read_readings(connection, station_ids, since),
        observations.read_part_days(connection, station_ids, since),
        most_filled,
    )
    latitudes = register.frame(connection, station_ids).set_index("station_id")["latitude"]
    return quality.Material(
        first,
        readings.assign(latitude=readings["station_id"].map(latitudes).astype(float)),
        observations.read_remarks(connection, station_ids, first),
        observations.read_reviews(connection, station_ids),
        register.factors(connection, station_ids),
        observations.read_values(connection, station_ids, back(quality.HISTORY_MONTHS), first - 1),
        files.places(connection, station_ids),
    )

"""Readings on their way to becoming observations and flags."""

import json
from collections import Counter
from collections.abc import Collection, Mapping
from typing import Any

import numpy as np
import pandas as pd
import sqlalchemy as sa

from solarops import months
from solarops.store import frames, revisions, statements
from solarops.store.database import Connection
from solarops.store.runs import Run
from solarops.store.schema.base import current
from solarops.store.schema.bookkeeping import pending_stations
from solarops.store.schema.inputs import (
    part_days,
    readings,
    remarks,
    reviews,
    source_files,
    station_labels,
    stations,
)
from solarops.store.schema.results import flags, observations
from solarops.variables import CLEAREST_DAYS, RADIATION, VARIABLES

# Naming both lets a query go by the key, in which the origin stands before the month.
_ORIGINS = ["station", "satellite"]


def pending(connection: Connection) -> dict[str, int]:
    rows = connection.execute(pending_stations.select())
    return {row.station_id: months.parse(row.first_month) for row in rows}


def mark_pending(connection: Connection, first_month: Mapping[str, int]) -> None:
    earlier = pending(connection)
    rows = [
        {
            "station_id": station,
            "first_month": months.label(min(month, earlier.get(station, month))),
        }
        for station, month in first_month.items()
    ]
    statements.upsert(connection, pending_stations, rows)


def mark_all_pending(connection: Connection) -> None:
    everyone = connection.scalars(sa.select(stations.c.station_id))
    mark_pending(connection, dict.fromkeys(everyone, months.EARLIEST))


def clear_pending(connection: Connection, station_ids: Collection[str]) -> None:
    table = pending_stations
    connection.execute(table.delete().where(table.c.station_id.in_(station_ids)))


def pending_rows(connection: Connection) -> dict[str, int]:
    """How many readings each pending station has to take in."""
    count = sa.select(sa.func.count()).where(
        readings.c.station_label == station_labels.c.station_label,
        readings.c.month >= pending_stations.c.first_month,
    )
    query = sa.select(pending_stations.c.station_id, count.scalar_subquery()).join(
        station_labels, station_labels.c.station_id == pending_stations.c.station_id
    )
    total: Counter[str] = Counter()
    for station, rows in connection.execute(query):
        total[station] += rows
    return total


def pending_from_start(connection: Connection) -> list[str]:
    """The pending stations that have no earlier readings."""
    earlier = sa.exists().where(
        station_labels.c.station_id == pending_stations.c.station_id,
        readings.c.station_label == station_labels.c.station_label,
        readings.c.month < pending_stations.c.first_month,
    )
    return list(connection.scalars(sa.select(pending_stations.c.station_id).where(~earlier)))


def pending_years(connection: Connection) -> pd.DataFrame:
    """The years of the stations that are pending in part: as observed so far, then as read."""
    first = pending_stations.c.first_month
    # Given only the joins, SQLite goes through every station's rows.
    in_part = sa.select(pending_stations.c.station_id).where(first > months.label(months.EARLIEST))
    labels = sa.select(station_labels.c.station_label).where(
        station_labels.c.station_id.in_(in_part.correlate(None))
    )

    def year(table: sa.Table) -> sa.Label[int]:
        return sa.cast(sa.func.substr(table.c.month, 1, 4), sa.Integer).label("year")

    observed = (
        sa.select(*observations.c["station_id", "origin", "reference"], year(observations))
        .where(observations.c.station_id == pending_stations.c.station_id, current(observations))
        .where(observations.c.origin.in_(_ORIGINS), observations.c.month < first)
        .where(observations.c.station_id.in_(in_part.correlate(None)))
    )
    read = (
        sa.select(
            station_labels.c.station_id, *source_files.c["origin", "reference"], year(readings)
        )
        .where(station_labels.c.station_id == pending_stations.c.station_id)
        .where(
            readings.c.station_label == station_labels.c.station_label, readings.c.month >= first
        )
        .where(source_files.c.file_id == readings.c.file_id, source_files.c.status == "accepted")
        .where(readings.c.year_in_sequence.is_(None))
        .where(readings.c.station_label.in_(labels.correlate(None)))
    )
    return frames.read(connection, sa.union(observed, read))


def pending_with_flag(connection: Connection, rule: str) -> set[str]:
    flagged = sa.exists().where(
        flags.c.station_id == pending_stations.c.station_id, flags.c.rule == rule, current(flags)
    )
    return set(connection.scalars(sa.select(pending_stations.c.station_id).where(flagged)))


def ending_in_flag_near_pending(connection: Connection, rule: str) -> set[str]:
    """The stations of pending stations' regions whose last month has a flag of this rule."""
    due = sa.select(stations.c.region).join_from(stations, pending_stations)
    later = sa.exists().where(
        observations.c.station_id == flags.c.station_id,
        observations.c.origin == flags.c.origin,
        observations.c.reference == flags.c.reference,
        observations.c.month > flags.c.month,
        current(observations),
    )
    near = sa.select(stations.c.station_id).where(stations.c.region.in_(due))
    query = sa.select(flags.c.station_id).where(flags.c.station_id.in_(near), flags.c.rule == rule)
    return set(connection.scalars(query.where(current(flags), ~later).distinct()))


def region_years(connection: Connection, region: str) -> pd.DataFrame:
    """For each year of a region's own records, the number of `months` that files give."""
    series = station_labels.c.station_id, *source_files.c["origin", "reference"]
    query = (
        sa.select(*series, readings.c.month)
        .where(stations.c.region == region, station_labels.c.station_id == stations.c.station_id)
        .where(readings.c.station_label == station_labels.c.station_label)
        .where(source_files.c.file_id == readings.c.file_id, source_files.c.status == "accepted")
        .where(source_files.c.origin == "station", readings.c.year_in_sequence.is_(None))
    )
    rows = frames.read(connection, query.distinct())
    rows["year"] = rows.pop("month") // 12
    return rows.value_counts().reset_index(name="months")


def _from_accepted_files(
    connection: Connection, table: sa.Table, station_ids: Collection[str], first_month: int
) -> pd.DataFrame:
    own = station_labels.select().where(station_labels.c.station_id.in_(station_ids))
    station_of = {row.station_label: row.station_id for row in connection.execute(own)}
    query = sa.select(*(column for column in table.c if column.name != "position")).where(
        table.c.station_label.in_(station_of), table.c.month >= months.label(first_month)
    )
    rows = frames.read(connection, query)
    about = ("file_id", "origin", "reference", "received_at", "precedence")
    files = sa.select(*source_files.c[about])
    accepted = frames.read(connection, files.where(source_files.c.status == "accepted"))
    rows["station_id"] = rows.pop("station_label").map(station_of).astype(object)
    return rows.merge(accepted, on="file_id")


def read_readings(connection: Connection, station_ids: Collection[str], first: int) -> pd.DataFrame:
    return _from_accepted_files(connection, readings, station_ids, first)


def read_part_days(
    connection: Connection, station_ids: Collection[str], first: int
) -> pd.DataFrame:
    parts = _from_accepted_files(connection, part_days, station_ids, first)
    return parts.assign(samples=[np.array(json.loads(text), float) for text in parts["samples"]])


def read_remarks(connection: Connection, station_ids: Collection[str], first: int) -> pd.DataFrame:
    return _from_accepted_files(connection, remarks, station_ids, first)


def read_reviews(connection: Connection, station_ids: Collection[str]) -> pd.DataFrame:
    """With the `last_file_id` that had come by then, and whether it is `of_days`.

    That is a review of a month's mean of days, none of whose files has since been withdrawn.
    """

    def has(table: sa.Table, suffix: str = "") -> sa.ColumnElement[bool]:
        entries = {name: table.c[name + suffix] for name in VARIABLES}
        return sa.case(entries, value=reviews.c.variable).is_not(None)

    came_before = source_files.c.run_id < reviews.c.run_id
    of_days = sa.exists().where(
        observations.c.station_id == reviews.c.station_id,
        observations.c.origin == "station",
        observations.c.month == reviews.c.month,
        observations.c.run_id < reviews.c.run_id,
        current(observations) | (observations.c.superseded_run_id >= reviews.c.run_id),
        has(observations, "_days"),
    )
    withdrawn = sa.exists().where(
        station_labels.c.station_id == reviews.c.station_id,
        readings.c.station_label == station_labels.c.station_label,
        readings.c.month == reviews.c.month,
        source_files.c.file_id == readings.c.file_id,
        source_files.c.origin == "station",
        came_before & (source_files.c.withdrawn_run_id > reviews.c.run_id),
        has(readings),
    )
    last_file = sa.select(sa.func.max(source_files.c.file_id)).where(came_before)
    query = sa.select(
        reviews,
        last_file.scalar_subquery().label("last_file_id"),
        ((reviews.c.day == 0) & of_days & ~withdrawn).label("of_days"),
    ).where(reviews.c.station_id.in_(station_ids))
    return frames.read(connection, query.order_by(reviews.c.review_id))


def add_review(run: Run, **review: Any) -> None:
    statements.insert(run.connection, reviews, run_id=run.run_id, **review)


def read_values(
    connection: Connection,
    station_ids: Collection[str],
    first: int = months.EARLIEST,
    last: int = months.LATEST,
) -> pd.DataFrame:
    """Current monthly values: the stations' own, and the references'."""
    columns = observations.c[
        "station_id", "origin", "reference", "month", *VARIABLES, CLEAREST_DAYS
    ]
    query = sa.select(*columns).where(
        observations.c.station_id.in_(station_ids),
        observations.c.origin.in_(_ORIGINS),
        observations.c.month.between(months.label(first), months.label(last)),
        current(observations),
    )
    return frames.read(connection, query)


def months_with_rejections(
    connection: Connection, station_ids: Collection[str], but_for_rule: str
) -> pd.DataFrame:
    """Station-months that lost a monthly value, or three or more daily ones, to validation."""
    lost = sa.func.sum(sa.case((flags.c.day == 0, 3), else_=1))
    radiation = sa.func.sum(sa.case((flags.c.variable == RADIATION, 1), else_=0))
    query = (
        sa.select(flags.c.station_id, flags.c.month, radiation.label("lost_radiation"))
        .where(flags.c.station_id.in_(station_ids), flags.c.origin == "station", current(flags))
        .where(flags.c.severity == "rejected", flags.c.rule != but_for_rule)
        .group_by(flags.c.station_id, flags.c.month)
        .having(lost >= 3)
    )
    return frames.read(connection, query)


def save(
    run: Run, station_ids: Collection[str], first: int, values: pd.DataFrame, found: pd.DataFrame
) -> dict[str, int]:
    """Store these stations' months from `first` on. Returns where each one's results go stale."""
    touched = []
    for table, rows in ((observations, values), (flags, found)):
        scope = table.c.station_id.in_(station_ids) & (table.c.month >= months.label(first))
        change = revisions.replace(run.connection, table, scope, [rows], run.run_id)
        touched += [pd.DataFrame(part)[["station_id", "month"]] for part in change.touched]
    if not touched:
        return {}
    earliest = pd.concat(touched).groupby("station_id")["month"].min()
    return {station: int(month) for station, month in earliest.items()}


def flags_from(connection: Connection, file_id: int, station_ids: Collection[str]) -> pd.DataFrame:
    """The current flags on values that came from one file, whose stations these are."""
    query = sa.select(*flags.c["station_id", "month", "day", "rule", "severity", "message"]).where(
        flags.c.station_id.in_(station_ids), flags.c.file_id == file_id, current(flags)
    )
    return frames.listing(connection, query.order_by(*flags.c["station_id", "month", "day"]))


def flags_between(connection: Connection, station_id: str, first: int, last: int) -> pd.DataFrame:
    """The current flags on a station's own values."""
    query = flags.select().where(
        (flags.c.station_id == station_id) & (flags.c.origin == "station"),
        flags.c.month.between(months.label(first), months.label(last)),
        flags.c.value.is_not(None) & current(flags),
    )
    return frames.read(connection, query.order_by(*flags.c["month", "day", "variable", "value"]))


def written_by(
    connection: Connection, run_id: int, station_ids: Collection[str], first: int
) -> pd.DataFrame:
    """The observations that a run added or changed."""
    return _revisions(connection, observations.c.run_id == run_id, station_ids, first)


def superseded_by(
    connection: Connection, run_id: int, station_ids: Collection[str], first: int
) -> pd.DataFrame:
    return _revisions(connection, observations.c.superseded_run_id == run_id, station_ids, first)


def _revisions(
    connection: Connection, of_run: sa.ColumnElement[bool], station_ids: Collection[str], first: int
) -> pd.DataFrame:
    query = observations.select().where(
        observations.c.station_id.in_(station_ids),
        observations.c.origin.in_(_ORIGINS),
        observations.c.month >= months.label(first),
        of_run,
    )
    return frames.read(connection, query.order_by(*observations.c["station_id", "month"]))

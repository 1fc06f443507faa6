"""What validation found in one file."""

from typing import Any

import pandas as pd
import sqlalchemy as sa

from solarops.store import frames
from solarops.store.database import Connection
from solarops.store.schema.base import current
from solarops.store.schema.bookkeeping import runs
from solarops.store.schema.inputs import source_files
from solarops.store.schema.results import file_validations, flags, suites_in_force


def validated_files(connection: Connection) -> list[int]:
    file_id = file_validations.c.file_id
    return list(connection.scalars(sa.select(file_id).distinct().order_by(file_id.desc())))


def file(connection: Connection, file_id: int) -> pd.DataFrame:
    about = source_files.c["file_id", "name", "received_at", "status", "reason", "sha256"]
    query = sa.select(*about, runs.c.summary).join(runs, runs.c.run_id == source_files.c.run_id)
    return frames.listing(connection, query.where(source_files.c.file_id == file_id))


def validations(connection: Connection, file_id: int) -> pd.DataFrame:
    """The runs that kept a result for the file, the latest first."""
    own = sa.select(file_validations.c.run_id).where(file_validations.c.file_id == file_id)
    query = sa.select(*runs.c["run_id", "finished_at", "program_version"])
    return frames.listing(
        connection, query.where(runs.c.run_id.in_(own)).order_by(runs.c.run_id.desc())
    )


def tallies(connection: Connection, file_id: int, run_id: int) -> list[sa.Row[Any]]:
    """Those kept up to that run, the latest last."""
    table = file_validations
    query = table.select().where(table.c.file_id == file_id, table.c.run_id <= run_id)
    return list(connection.execute(query.order_by(table.c.run_id, table.c.station_id)))


def checks(connection: Connection, digest: str) -> str:
    query = sa.select(suites_in_force.c.checks).where(suites_in_force.c.digest == digest)
    return connection.execute(query).scalar_one()


def flags_on(connection: Connection, file_id: int, most: int) -> tuple[pd.DataFrame, int]:
    """The first of the current flags on the file's values, and how many there are."""
    own = flags.c.file_id == file_id, current(flags)
    place = flags.c["station_id", "month", "day", "variable", "rule", "occurrence"]
    query = sa.select(*place, *flags.c["severity", "message", "line"]).where(*own)
    count = connection.execute(sa.select(sa.func.count()).where(*own)).scalar_one()
    return frames.listing(connection, query.order_by(*place).limit(most)), count

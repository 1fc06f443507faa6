"""Copy every table to a backup and back, at whatever schema version the database has."""

import zipfile
from collections.abc import Callable, Sequence
from datetime import UTC, datetime
from typing import Any, BinaryIO

import numpy as np
import sqlalchemy as sa

from solarops import __version__
from solarops.errors import InputError, SolaropsError
from solarops.store import backup_format, frames, heartbeats, migrate
from solarops.store.backup_format import ColumnKind, Manifest, TableEntry
from solarops.store.database import Connection, Database

_ROWS_AT_ONCE = 10_000
# A service that was started, but never given anything, has written only to these.
_IDLE_TABLES = ("runs", "properties", "heartbeats")


def save(database: Database, file: BinaryIO, progress: Callable[[str, int, int], None]) -> Manifest:
    """The database as of one moment; runs may go on meanwhile."""
    if (version := migrate.version(database)) is None:
        raise SolaropsError(f"{database} is empty: there is nothing to back up")
    entries = {}
    with (
        database.reading() as connection,
        zipfile.ZipFile(file, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as archive,
    ):
        tables = _tables(connection, version)
        for done, table in enumerate(tables):
            progress("Saving tables", done, len(tables))
            columns = {column.name: _kind(column) for column in table.columns}
            # One original file may be hundreds of megabytes.
            page = 1 if "bytes" in columns.values() else _ROWS_AT_ONCE
            query = table.select().execution_options(yield_per=page)
            with connection.execute(query) as result:
                rows = backup_format.write_table(archive, table.name, result.partitions(page))
            entries[table.name] = TableEntry(columns=columns, rows=rows)
        progress("Saving tables", len(tables), len(tables))
        manifest = Manifest(
            program="solarops",
            format=backup_format.FORMAT,
            program_version=__version__,
            schema_version=version,
            created_at=datetime.now(UTC),
            tables=entries,
        )
        backup_format.write_manifest(archive, manifest)
    return manifest


def load(
    database: Database,
    archive: zipfile.ZipFile,
    manifest: Manifest,
    progress: Callable[[str, int, int], None],
) -> None:
    """Build the backup's own schema, fill it and migrate it, all in one transaction."""
    version = manifest.schema_version
    if version not in migrate.VERSIONS:
        raise InputError(
            f"the backup is from solarops {manifest.program_version}, whose schema {version} "
            "this one does not know; install that version or a later one"
        )
    with database.lock("schema"):
        found = migrate.version(database)
        database.use_write_ahead_log()
        with database.writing() as connection:
            if found is not None:
                _clear_if_unused(database, connection, found)
            migrate.build_tables(connection, version)
            tables = _tables(connection, version)
            if {one.name: set(one.c.keys()) for one in tables} != {
                name: set(entry.columns) for name, entry in manifest.tables.items()
            }:
                raise InputError(f"the backup's tables are not those of schema {version}")
            for done, table in enumerate(tables):
                progress("Restoring tables", done, len(tables))
                entry = manifest.tables[table.name]
                for page in backup_format.read_table(archive, table.name, entry):
                    _insert(connection, table, page, entry)
                _continue_ids(connection, table)
            progress("Restoring tables", len(tables), len(tables))
            migrate.advance(connection)
            # They tell of the installation that was backed up, not of this one.
            heartbeats.forget(connection)
    database.update_statistics()


def _tables(connection: Connection, version: str) -> list[sa.Table]:
    """That version's tables, parents first. Any that people added beside them are left alone."""
    engine = sa.create_engine("sqlite://")
    with engine.begin() as scratch:
        migrate.build_tables(scratch, version)
        names = set(sa.inspect(scratch).get_table_names()) - {"alembic_version"}
    engine.dispose()
    found = sa.MetaData()
    found.reflect(connection, only=sorted(names))
    return found.sorted_tables


def _kind(column: sa.Column[Any]) -> ColumnKind:
    kinds: dict[type, ColumnKind] = {datetime: "time", bytes: "bytes"}
    return kinds.get(column.type.python_type, "plain")


def _clear_if_unused(database: Database, connection: Connection, version: str) -> None:
    tables = _tables(connection, version)
    for table in tables:
        any_row = sa.select(sa.literal(1)).select_from(table).limit(1)
        if table.name not in _IDLE_TABLES and connection.scalar(any_row):
            raise SolaropsError(
                f"{database} already holds data and was left untouched; restore into a new database"
            )
    migrate.drop_views(connection)
    for table in reversed(tables):
        table.drop(connection)
    connection.exec_driver_sql("DROP TABLE alembic_version")


def _insert(
    connection: Connection, table: sa.Table, page: dict[str, Sequence[Any]], entry: TableEntry
) -> None:
    if set(entry.columns.values()) == {"plain"}:
        frames.write(connection, table, {name: np.array(page[name], object) for name in page})
    else:
        rows = zip(*page.values(), strict=True)
        connection.execute(table.insert(), [dict(zip(page, row, strict=True)) for row in rows])


def _continue_ids(connection: Connection, table: sa.Table) -> None:
    """SQLite counts on from the largest id by itself; PostgreSQL's sequence must be told."""
    key = table.autoincrement_column
    if connection.dialect.name == "postgresql" and key is not None:
        sequence = sa.func.pg_get_serial_sequence(table.name, key.name)
        connection.execute(sa.select(sa.func.setval(sequence, sa.func.max(key))))

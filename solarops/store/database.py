"""Connections, transactions and locks, alike on SQLite and PostgreSQL."""

import logging
import sqlite3
import zlib
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import filelock
import psycopg2
import sqlalchemy as sa
from sqlalchemy import Connection

from solarops.errors import SolaropsError, UsageError

__all__ = ["Connection", "Database", "DatabaseError"]

log = logging.getLogger(__name__)

_SQLITE_WAIT_SECONDS = 3600
# Without these a link that dies in silence would hang a run for hours.
_POSTGRESQL_DEFAULTS = {
    "connect_timeout": 15,
    "keepalives_idle": 60,
    "keepalives_interval": 10,
    "keepalives_count": 6,
    "application_name": "solarops",
    "client_encoding": "utf8",
}
_TABLES_GROWN_BY_HALF = """
    SELECT oid::regclass::text FROM pg_class
    WHERE relkind = 'r' AND relnamespace = to_regnamespace(quote_ident(current_schema()))
      AND pg_relation_size(oid) / current_setting('block_size')::int > 1.5 * relpages + 1
"""


class DatabaseError(SolaropsError):
    """The database could not be reached or written. The transaction left nothing behind."""


class Database:
    def __init__(self, location: str) -> None:
        self.url = _parse(location)
        self.is_sqlite = self.url.get_backend_name() == "sqlite"
        if self.is_sqlite:
            arguments: dict[str, Any] = {"timeout": _SQLITE_WAIT_SECONDS, "isolation_level": None}
        else:
            arguments = {k: v for k, v in _POSTGRESQL_DEFAULTS.items() if k not in self.url.query}
        self.engine = sa.create_engine(
            self.url, connect_args=arguments, hide_parameters=True, pool_pre_ping=not self.is_sqlite
        )
        configure = _configure_sqlite if self.is_sqlite else _configure_postgresql
        sa.event.listen(self.engine, "connect", configure)

    def __str__(self) -> str:
        if self.is_sqlite:
            return str(self.url.database)
        # All that stands before a host is dropped: a raw @ in a password puts part of it there.
        host = (self.url.host or "").rpartition("@")[2]
        shown = self.url.set(drivername="postgresql", host=host, query={})
        return shown.render_as_string(hide_password=True)

    def close(self) -> None:
        self.engine.dispose()

    @contextmanager
    def reading(self) -> Iterator[Connection]:
        """A transaction that sees the database as of one moment."""
        with self._one_line_errors(), self.engine.connect() as connection:
            if self.is_sqlite:
                connection.exec_driver_sql("BEGIN")
            else:
                connection.execution_options(isolation_level="REPEATABLE READ")
            yield connection

    @contextmanager
    def writing(self, exclusive: bool = True) -> Iterator[Connection]:
        """A transaction that commits whole or not at all. Exclusive writers take turns."""
        with self._one_line_errors(), self.engine.begin() as connection:
            if self.is_sqlite:
                connection.exec_driver_sql("BEGIN IMMEDIATE")
            elif exclusive:
                connection.execute(sa.select(sa.func.pg_advisory_xact_lock(_lock_key("writing"))))
            yield connection

    @contextmanager
    def lock(self, name: str) -> Iterator[None]:
        """Wait for, then hold, a named lock. It ends with the process, however that ends."""
        with (
            self._one_line_errors(),
            (self._file_lock if self.is_sqlite else self._session_lock)(name),
        ):
            yield

    def use_write_ahead_log(self) -> None:
        """Lets SQLite's readers go on during a run. The file remembers it."""
        if self.is_sqlite:
            with self._one_line_errors(), self.engine.connect() as connection:
                connection.exec_driver_sql("PRAGMA journal_mode = WAL")

    def update_statistics(self) -> None:
        """After a bulk load PostgreSQL would plan for empty tables until autovacuum comes by."""
        if not self.is_sqlite:
            with self.writing(exclusive=False) as connection:
                if grown := connection.scalars(sa.text(_TABLES_GROWN_BY_HALF)).all():
                    connection.exec_driver_sql(f"ANALYZE (SKIP_LOCKED) {', '.join(grown)}")

    @contextmanager
    def _file_lock(self, name: str) -> Iterator[None]:
        folder = Path(f"{self.url.database}-locks")
        lock = filelock.FileLock(folder / name)
        try:
            lock.acquire(timeout=0)
        except filelock.Timeout:
            log.info("Waiting for another solarops process (%s)...", name)
            lock.acquire()
        try:
            yield
        finally:
            lock.release()

    @contextmanager
    def _session_lock(self, name: str) -> Iterator[None]:
        key = _lock_key(name)
        with self.engine.connect().execution_options(isolation_level="AUTOCOMMIT") as connection:
            if not connection.scalar(sa.select(sa.func.pg_try_advisory_lock(key))):
                log.info("Waiting for another solarops process (%s)...", name)
                connection.execute(sa.select(sa.func.pg_advisory_lock(key)))
            try:
                yield
            finally:
                # Closing frees the lock, and cannot fail on a connection that is already lost.
                connection.invalidate()

    @contextmanager
    def _one_line_errors(self) -> Iterator[None]:
        try:
            yield
        except (sa.exc.DBAPIError, sqlite3.Error, psycopg2.Error) as error:
            lines = str(getattr(error, "orig", error)).strip().splitlines() or ["connection lost"]
            cause = lines[0]
            secrets = [self.url.password, self.url.query.get("password")]
            for secret in filter(None, [*secrets, (self.url.host or "").rpartition("@")[0]]):
                cause = cause.replace(str(secret), "***")
            raise DatabaseError(f"database {self}: {cause}") from None


def _parse(location: str) -> sa.URL:
    if location.startswith("sqlite:///"):
        # Not parsed as a URL, so that ? and % in a folder's name stay what they are.
        return sa.URL.create("sqlite", database=location.removeprefix("sqlite:///"))
    try:
        url = sa.make_url(location)
    except (sa.exc.ArgumentError, ValueError):
        url = None
    if url is None or url.get_backend_name() not in ("postgres", "postgresql"):
        raise UsageError("the database must be sqlite:///FILE or postgresql://USER@HOST/NAME")
    return url.set(drivername="postgresql+psycopg2")


def _configure_sqlite(connection: sqlite3.Connection, _: object) -> None:
    for pragma in ("foreign_keys = ON", "synchronous = FULL", "cache_size = -65536"):
        connection.execute(f"PRAGMA {pragma}")


def _configure_postgresql(connection: Any, _: object) -> None:
    # These queries are many small index probes: compiling them takes longer than running them.
    connection.cursor().execute("SET jit = off")
    connection.commit()


def _lock_key(name: str) -> int:
    return zlib.crc32(f"solarops {name}".encode())

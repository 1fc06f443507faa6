"""What the tables share: types, naming, and the way revisions are kept."""

from datetime import UTC, datetime
from typing import Any

import sqlalchemy as sa

metadata = sa.MetaData(
    naming_convention={
        "pk": "pk_%(table_name)s",
        "fk": "fk_%(table_name)s_%(column_0_name)s",
        "uq": "uq_%(table_name)s_%(column_0_N_name)s",
        "ix": "ix_%(table_name)s_%(column_0_N_name)s",
        "ck": "ck_%(table_name)s_%(constraint_name)s",
    }
)

# Byte order, so that both databases sort keys alike, whatever the server's locale.
Key = sa.Text().with_variant(sa.Text(collation="C"), "postgresql")
Time = sa.DateTime(timezone=True)


def in_utc(when: datetime) -> datetime:
    """SQLite gives a time back without its zone, and PostgreSQL in the server's."""
    return when.astimezone(UTC) if when.tzinfo else when.replace(tzinfo=UTC)


def required(name: str, *args: Any, **options: Any) -> sa.Column[Any]:
    return sa.Column(name, *args, nullable=False, **options)


def month(name: str = "month", nullable: bool = False, **options: Any) -> sa.Column[str]:
    """`YYYY-MM` in the database; `frames` converts to and from month numbers."""
    return sa.Column(name, Key, nullable=nullable, info={"month": True}, **options)


def station(**options: Any) -> sa.Column[str]:
    return required("station_id", Key, sa.ForeignKey("stations.station_id"), **options)


def reference() -> sa.Column[str]:
    """The product that a value of origin `satellite` is from; empty for a station's own."""
    return required("reference", Key, server_default="")


def run(name: str = "run_id", nullable: bool = False) -> sa.Column[int]:
    return sa.Column(name, sa.Integer, sa.ForeignKey("runs.run_id"), nullable=nullable)


def floats(*names: str) -> list[sa.Column[float]]:
    return [sa.Column(name, sa.Double) for name in names]


def one_of(column: str, *values: str) -> sa.CheckConstraint:
    # Spelled out with OR: SQLite builds a table for every row that it checks against an IN list.
    return sa.CheckConstraint(" OR ".join(f"{column} = '{value}'" for value in values), name=column)


def revised(name: str, keys: list[sa.Column[Any]], *rest: Any) -> sa.Table:
    """A table whose rows are never changed, only superseded by a later run's."""
    names = [key.name for key in keys]
    return sa.Table(
        name,
        metadata,
        *keys,
        run(),
        run("superseded_run_id", nullable=True),
        *rest,
        sa.PrimaryKeyConstraint(*names, "run_id"),
        info={"keys": names},
    )


def current(table: sa.FromClause) -> sa.ColumnElement[bool]:
    return table.c.superseded_run_id.is_(None)

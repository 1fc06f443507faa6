"""Statements that the two databases spell differently."""

from collections.abc import Mapping, Sequence
from typing import Any

import sqlalchemy as sa
from sqlalchemy.dialects import postgresql, sqlite

from solarops.store.database import Connection


def upsert(connection: Connection, table: sa.Table, rows: Sequence[Mapping[str, Any]]) -> None:
    """Insert, or set the given columns of the row that has the same primary key."""
    if not rows:
        return
    insert = (sqlite if connection.dialect.name == "sqlite" else postgresql).insert(table)
    keys = [column.name for column in table.primary_key]
    others = {name: insert.excluded[name] for name in rows[0] if name not in keys}
    connection.execute(
        insert.on_conflict_do_update(index_elements=keys, set_=others)
        if others
        else insert.on_conflict_do_nothing(index_elements=keys),
        list(rows),
    )


def insert(connection: Connection, table: sa.Table, **values: Any) -> int:
    """Insert one row and return its generated id."""
    key = next(iter(table.primary_key))
    return int(connection.execute(table.insert().values(**values).returning(key)).scalar_one())

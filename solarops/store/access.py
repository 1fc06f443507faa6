"""Operators, and the hashes of their tokens."""

from datetime import UTC, datetime
from typing import Any

import pandas as pd
import sqlalchemy as sa

from solarops.store import frames
from solarops.store.database import Connection
from solarops.store.schema.access import operators, tokens


def operator(connection: Connection, name: str) -> sa.Row[Any] | None:
    return connection.execute(operators.select().where(operators.c.name == name)).first()


def add_operator(connection: Connection, name: str, password_hash: str) -> None:
    row = {"name": name, "password_hash": password_hash, "created_at": datetime.now(UTC)}
    connection.execute(operators.insert().values(row))


def update_operator(connection: Connection, name: str, **values: Any) -> None:
    connection.execute(operators.update().where(operators.c.name == name).values(values))


def listing(connection: Connection) -> pd.DataFrame:
    own = (tokens.c.operator == operators.c.name) & (tokens.c.kind == "api") & _unexpired()
    held = sa.select(sa.func.count()).where(own).scalar_subquery().label("api_tokens")
    query = sa.select(*operators.c["name", "created_at", "disabled_at"], held)
    return frames.listing(connection, query.order_by(operators.c.name))


def _unexpired() -> sa.ColumnElement[bool]:
    return tokens.c.expires_at.is_(None) | (tokens.c.expires_at > datetime.now(UTC))


def add_token(
    connection: Connection, token_hash: str, name: str, kind: str, expires_at: datetime | None
) -> None:
    connection.execute(tokens.delete().where(~_unexpired()))
    times = {"created_at": datetime.now(UTC), "expires_at": expires_at}
    connection.execute(
        tokens.insert().values(token_hash=token_hash, operator=name, kind=kind, **times)
    )


def holder(connection: Connection, token_hash: str, kind: str) -> str | None:
    query = sa.select(operators.c.name).join_from(tokens, operators)
    query = query.where(tokens.c.token_hash == token_hash, tokens.c.kind == kind, _unexpired())
    return connection.scalar(query.where(operators.c.disabled_at.is_(None)))


def remove_token(connection: Connection, token_hash: str) -> None:
    connection.execute(tokens.delete().where(tokens.c.token_hash == token_hash))


def remove_tokens(connection: Connection, name: str, *kinds: str) -> int:
    own = (tokens.c.operator == name) & tokens.c.kind.in_(kinds)
    return connection.execute(tokens.delete().where(own)).rowcount

"""Operators: the named people who may change things through the pages and the API."""

import hashlib
import secrets
import unicodedata
from datetime import UTC, datetime, timedelta
from functools import cache
from typing import Any, Literal

import pandas as pd
from argon2 import PasswordHasher
from argon2.exceptions import InvalidHashError, VerificationError

from solarops.errors import NotFoundError, UsageError
from solarops.store import access
from solarops.store.database import Connection
from solarops.wording import counted, storable
from solarops.workspace import Workspace

TokenKind = Literal["api", "sign-in"]

SHORTEST_PASSWORD, _LONGEST_NAME = 8, 64
_hasher = PasswordHasher()


def plain(text: str) -> str:
    """Keyboards compose accents in different ways; the result must count as the same text."""
    return unicodedata.normalize("NFC", storable(text))


def _password_hash(password: str) -> str:
    if len(password) < SHORTEST_PASSWORD:
        raise UsageError(f"a password needs at least {SHORTEST_PASSWORD} characters")
    return _hasher.hash(plain(password))


def _token_hash(token: str) -> str:
    # Tokens are 256 random bits, so a fast hash is enough.
    return hashlib.sha256(storable(token).encode()).hexdigest()


def _existing(connection: Connection, name: str) -> Any:
    if (found := access.operator(connection, plain(name))) is None:
        raise NotFoundError(f"there is no operator {name!r}; `solarops operators list` shows them")
    return found


def operators(workspace: Workspace) -> pd.DataFrame:
    with workspace.database.reading() as connection:
        return access.listing(connection)


def add_operator(workspace: Workspace, name: str, password: str) -> str:
    if not (0 < len(name) <= _LONGEST_NAME and name.isprintable() and name == name.strip()):
        raise UsageError(
            f"a name has 1 to {_LONGEST_NAME} printable characters, and no space at either end"
        )
    name, hashed = plain(name), _password_hash(password)
    with workspace.change("operators", name) as run:
        if access.operator(run.connection, name):
            raise UsageError(f"{name} exists; `solarops operators password` sets a new password")
        access.add_operator(run.connection, name, hashed)
        run.summary = f"operator {name} added"
    return run.summary


def set_password(workspace: Workspace, name: str, password: str) -> str:
    """Also signs the operator out everywhere, and enables a disabled one."""
    name, hashed = plain(name), _password_hash(password)
    with workspace.change("operators", name) as run:
        enabled = ", and is enabled again" if _existing(run.connection, name).disabled_at else ""
        access.update_operator(run.connection, name, password_hash=hashed, disabled_at=None)
        access.remove_tokens(run.connection, name, "sign-in")
        run.summary = f"operator {name} has a new password{enabled}"
    return run.summary


def disable(workspace: Workspace, name: str) -> str:
    """The name stays, as past decisions carry it."""
    with workspace.change("operators", plain(name)) as run:
        name = _existing(run.connection, name).name
        access.update_operator(run.connection, name, disabled_at=datetime.now(UTC))
        access.remove_tokens(run.connection, name, "api", "sign-in")
        run.summary = f"operator {name} disabled"
    return run.summary


def new_api_token(workspace: Workspace, name: str, days: int | None = None) -> str:
    with workspace.change("operators", plain(name)) as run:
        found = _existing(run.connection, name)
        if found.disabled_at:
            raise UsageError(f"{name} is disabled; `solarops operators password` enables them")
        run.summary = f"API token made for {found.name}"
        return _issue(run.connection, found.name, "api", timedelta(days) if days else None)


def revoke_api_tokens(workspace: Workspace, name: str) -> str:
    with workspace.change("operators", plain(name)) as run:
        name = _existing(run.connection, name).name
        removed = access.remove_tokens(run.connection, name, "api")
        run.summary = f"{counted(removed, 'API token')} of {name} revoked"
    return run.summary


def _issue(connection: Connection, name: str, kind: TokenKind, life: timedelta | None) -> str:
    token = f"solarops_{secrets.token_urlsafe(32)}"
    expires_at = None if life is None else datetime.now(UTC) + life
    access.add_token(connection, _token_hash(token), name, kind, expires_at)
    return token


@cache
def _nobodys_hash() -> str:
    return _hasher.hash(secrets.token_hex())


def sign_in(workspace: Workspace, name: str, password: str) -> str | None:
    """A token for the browser's cookie, or None. An unknown name takes as long as a known one."""
    with workspace.database.reading() as connection:
        found = access.operator(connection, plain(name))
    try:
        _hasher.verify(found.password_hash if found else _nobodys_hash(), plain(password))
    except (VerificationError, InvalidHashError):
        return None
    if found is None or found.disabled_at:
        return None
    life = timedelta(hours=workspace.settings.web.sign_in_hours)
    with workspace.database.writing(exclusive=False) as connection:
        return _issue(connection, found.name, "sign-in", life)


def sign_out(workspace: Workspace, token: str) -> None:
    with workspace.database.writing(exclusive=False) as connection:
        access.remove_token(connection, _token_hash(token))


def holder(workspace: Workspace, token: str, kind: TokenKind) -> str | None:
    """The operator whose valid token this is."""
    with workspace.database.reading() as connection:
        return access.holder(connection, _token_hash(token), kind)

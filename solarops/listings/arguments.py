"""Options as typed, checked and turned into a selection."""

import re
from collections.abc import Collection, Iterator
from contextlib import contextmanager
from datetime import UTC, datetime, timedelta

from solarops import months
from solarops.errors import UsageError
from solarops.store import register
from solarops.store.database import Connection
from solarops.store.queries.selection import Page, Selection
from solarops.workspace import Workspace

ALL = Page()


@contextmanager
def selecting(
    workspace: Workspace,
    station: str | None = None,
    region: str | None = None,
    first: str | None = None,
    last: str | None = None,
    known_at: str | None = None,
    page: Page = ALL,
) -> Iterator[tuple[Connection, Selection]]:
    first_month, last_month = period(first, last)
    moment = None if known_at is None else parse_time(known_at)
    with workspace.database.reading() as connection:
        if region is not None:
            register.require_region(connection, region)
        station_id = None if station is None else register.resolve(connection, station)
        yield connection, Selection(station_id, region, first_month, last_month, moment, page)


def period(first: str | None, last: str | None) -> tuple[int | None, int | None]:
    begins, ends = (None if text is None else months.parse(text) for text in (first, last))
    if begins is not None and ends is not None and begins > ends:
        raise UsageError(f"the period is empty: {first} is after {last}")
    return begins, ends


def parse_time(text: str) -> datetime:
    """ISO 8601, in UTC unless it says otherwise. A day or a second counts to its end."""
    text = text.strip()
    try:
        moment = datetime.fromisoformat(text)
        if not re.search(r"[T ]", text):
            moment += timedelta(days=1, microseconds=-1)
        elif not re.search(r"[.,]", text):
            moment += timedelta(seconds=1, microseconds=-1)
        return moment.astimezone(UTC) if moment.tzinfo else moment.replace(tzinfo=UTC)
    except (ValueError, OverflowError):
        raise UsageError(
            f"{text!r} is not a time; write 2024-03-05 or 2024-03-05T14:30:00Z"
        ) from None


def choice(name: str, value: str | None, allowed: Collection[str]) -> str | None:
    if value is not None and value not in allowed:
        raise UsageError(f"{value!r} is not a {name}; choose from {', '.join(allowed)}")
    return value

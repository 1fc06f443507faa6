"""How far the work has come, and the newest flags and files."""

from datetime import datetime

import pandas as pd

from solarops import months
from solarops.errors import NotFoundError
from solarops.listings.arguments import choice, selecting
from solarops.listings.observed import SEVERITIES
from solarops.store import files as stored_files
from solarops.store import regions
from solarops.store.queries import health, recent
from solarops.store.queries.selection import Page
from solarops.store.schema.base import in_utc
from solarops.workspace import Workspace


def region_states(workspace: Workspace) -> list[regions.RegionState]:
    with workspace.database.reading() as connection:
        return regions.states(connection)


def through_month(workspace: Workspace) -> int | None:
    """The latest month that any region has been run through."""
    return max(filter(None, (one.through_month for one in region_states(workspace))), default=None)


def last_refit_at(workspace: Workspace) -> datetime | None:
    with workspace.database.reading() as connection:
        when = recent.last_refit_at(connection)
    return when and in_utc(when)


def flags(
    workspace: Workspace,
    page: Page,
    station: str | None = None,
    region: str | None = None,
    first: str | None = None,
    last: str | None = None,
    severity: str | None = None,
) -> pd.DataFrame:
    with selecting(workspace, station, region, first, last, page=page) as (connection, chosen):
        return recent.newest_flags(connection, chosen, choice("severity", severity, SEVERITIES))


def files(workspace: Workspace, page: Page) -> pd.DataFrame:
    with selecting(workspace, page=page) as (connection, chosen):
        return recent.newest_files(connection, chosen)


def source_file(workspace: Workspace, file_id: int) -> tuple[str, bytes]:
    """A file's name and content. A refused one may be anything, so it is not handed out."""
    with workspace.database.reading() as connection:
        file = stored_files.get(connection, file_id)
        if file.status == "refused":
            raise NotFoundError(f"file {file_id} was refused, so no result rests on it")
        return file.name, stored_files.original(connection, file_id)


def unjudged_regions(workspace: Workspace, station: str | None, region: str | None) -> list[str]:
    """Those of the chosen stations' regions whose results are older than their data."""
    with selecting(workspace, station, region) as (connection, chosen):
        stations, states = health.freshness(connection, chosen), regions.states(connection)
    newest = stations.dropna(subset="last_data_month").groupby("region")["last_data_month"].max()
    return [
        one.region
        for one in states
        if one.region in newest
        and min(one.stale_month or months.LATEST, (one.last_data_month or 0) + 1)
        <= months.parse(newest[one.region])
    ]

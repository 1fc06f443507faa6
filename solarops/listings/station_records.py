"""The register, the instrument log and the Gunn-Bellani factors."""

import pandas as pd

from solarops.listings.arguments import ALL, selecting
from solarops.store import files
from solarops.store.queries import station_records
from solarops.store.queries.selection import Page
from solarops.workspace import Workspace


def stations(
    workspace: Workspace,
    station: str | None = None,
    region: str | None = None,
    page: Page = ALL,
    known_at: str | None = None,
) -> pd.DataFrame:
    with selecting(workspace, station, region, known_at=known_at, page=page) as (
        connection,
        chosen,
    ):
        return station_records.stations(connection, chosen)


def station_history(
    workspace: Workspace, station: str | None = None, page: Page = ALL
) -> pd.DataFrame:
    with selecting(workspace, station, page=page) as (connection, chosen):
        return station_records.revisions(connection, chosen, only_valid=False)


def register_files(workspace: Workspace, page: Page = ALL) -> pd.DataFrame:
    with selecting(workspace, page=page) as (connection, chosen):
        return station_records.files(connection, chosen)


def register_file(workspace: Workspace, run_id: int) -> bytes:
    with workspace.database.reading() as connection:
        return files.original_for_register(connection, run_id)


def instruments(workspace: Workspace, station: str | None = None, page: Page = ALL) -> pd.DataFrame:
    with selecting(workspace, station, page=page) as (connection, chosen):
        return station_records.instrument_events(connection, chosen)


def factors(workspace: Workspace, station: str | None = None, page: Page = ALL) -> pd.DataFrame:
    with selecting(workspace, station, page=page) as (connection, chosen):
        return station_records.gunn_bellani_factors(connection, chosen)

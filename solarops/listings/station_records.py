"""The register, the instrument log and the Gunn-Bellani factors."""

import pandas as pd

from solarops.listings.arguments import ALL, selecting
from solarops.store.queries import station_records
from solarops.store.queries.selection import Page
from solarops.workspace import Workspace


def stations(
    workspace: Workspace, station: str | None = None, region: str | None = None, page: Page = ALL
) -> pd.DataFrame:
    with selecting(workspace, station, region, page=page) as (connection, chosen):
        return station_records.stations(connection, chosen)


def instruments(workspace: Workspace, station: str | None = None, page: Page = ALL) -> pd.DataFrame:
    with selecting(workspace, station, page=page) as (connection, chosen):
        return station_records.instrument_events(connection, chosen)


def factors(workspace: Workspace, station: str | None = None, page: Page = ALL) -> pd.DataFrame:
    with selecting(workspace, station, page=page) as (connection, chosen):
        return station_records.gunn_bellani_factors(connection, chosen)

"""Observations, flags, files and sky classes."""

from dataclasses import replace

import pandas as pd

from solarops.pipeline import fit_tables
from solarops.pipeline.listings.arguments import ALL, choice, selecting
from solarops.pipeline.listings.fits import inputs_of
from solarops.pipeline.workspace import Workspace
from solarops.store.listings import data, network
from solarops.store.listings.selection import Page

SEVERITIES = ("rejected", "suspect", "accepted", "noted")


def observations(
    workspace: Workspace,
    station: str | None = None,
    region: str | None = None,
    first: str | None = None,
    last: str | None = None,
    known_at: str | None = None,
    satellite: bool = False,
    page: Page = ALL,
) -> pd.DataFrame:
    with selecting(workspace, station, region, first, last, known_at, page) as (connection, chosen):
        return data.observations(connection, chosen, "satellite" if satellite else "station")


def flags(
    workspace: Workspace,
    station: str | None = None,
    region: str | None = None,
    first: str | None = None,
    last: str | None = None,
    severity: str | None = None,
    page: Page = ALL,
) -> pd.DataFrame:
    with selecting(workspace, station, region, first, last, page=page) as (connection, chosen):
        return data.flags(connection, chosen, choice("severity", severity, SEVERITIES))


def revisions(
    workspace: Workspace,
    station: str | None = None,
    first: str | None = None,
    last: str | None = None,
    page: Page = ALL,
) -> pd.DataFrame:
    with selecting(workspace, station, None, first, last, page=page) as (connection, chosen):
        return data.revisions(connection, chosen)


def files(workspace: Workspace, station: str | None = None, page: Page = ALL) -> pd.DataFrame:
    with selecting(workspace, station, page=page) as (connection, chosen):
        return data.files(connection, chosen)


def sky(
    workspace: Workspace,
    station: str | None = None,
    region: str | None = None,
    first: str | None = None,
    last: str | None = None,
    page: Page = ALL,
) -> pd.DataFrame:
    rest = Page(from_station=page.from_station)
    with selecting(workspace, station, region, first, last, page=rest) as (connection, chosen):
        limits, tables = workspace.settings.sky.limits(), []
        # Station by station, so that one page need not read the whole archive.
        for station_id in network.stations(connection, chosen)["station_id"].tolist() or [""]:
            values = data.observations(connection, replace(chosen, station_id=station_id))
            monthly = pd.DataFrame(inputs_of(workspace, connection, values)).assign(
                station_id=station_id
            )
            tables.append(fit_tables.sky_table(monthly, limits, ["station_id"]))
            if page.limit is not None and sum(map(len, tables)) >= page.offset + page.limit:
                break
    return page.of(pd.concat(tables))

"""Observations, flags, files and sky classes."""

from dataclasses import replace

import pandas as pd

from solarops.errors import NotFoundError
from solarops.listings import fit_tables
from solarops.listings.arguments import ALL, choice, selecting
from solarops.listings.fits import inputs_of
from solarops.store import files as stored_files
from solarops.store.queries import observed, station_records
from solarops.store.queries.selection import Page
from solarops.workspace import Workspace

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
    reference: str | None = None,
) -> pd.DataFrame:
    """The stations' own values; or every reference's with `satellite`, or one's."""
    with selecting(workspace, station, region, first, last, known_at, page) as (connection, chosen):
        if reference is not None:
            known = stored_files.references(connection, "accepted", "withdrawn")
            same = [one for one in known if one.casefold() == reference.casefold()]
            if not same:
                raise NotFoundError(
                    f"there is no reference {reference!r}; "
                    f"the references are: {', '.join(known) or 'none'}"
                )
            reference = reference if reference in same else same[0]
        origin = "satellite" if satellite or reference else "station"
        return observed.observations(connection, chosen, origin, reference)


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
        return observed.flags(connection, chosen, choice("severity", severity, SEVERITIES))


def revisions(
    workspace: Workspace,
    station: str | None = None,
    first: str | None = None,
    last: str | None = None,
    page: Page = ALL,
) -> pd.DataFrame:
    with selecting(workspace, station, None, first, last, page=page) as (connection, chosen):
        return observed.revisions(connection, chosen)


def files(workspace: Workspace, station: str | None = None, page: Page = ALL) -> pd.DataFrame:
    with selecting(workspace, station, page=page) as (connection, chosen):
        return observed.files(connection, chosen)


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
        for station_id in station_records.stations(connection, chosen)["station_id"].tolist() or [
            ""
        ]:
            values = observed.observations(connection, replace(chosen, station_id=station_id))
            monthly = pd.DataFrame(inputs_of(workspace, connection, values)).assign(
                station_id=station_id
            )
            tables.append(fit_tables.sky_table(monthly, limits, ["station_id"]))
            if page.limit is not None and sum(map(len, tables)) >= page.offset + page.limit:
                break
    return page.of(pd.concat(tables))

"""What people and files have changed, and the revisions of a station's monthly values."""

from datetime import datetime

import pandas as pd

from solarops.listings.arguments import selecting
from solarops.store.queries import changes
from solarops.store.queries.selection import Page
from solarops.workspace import Workspace


def log(workspace: Workspace, page: Page, failed: bool = False) -> pd.DataFrame:
    """The latest first, without the routine of recomputing; or whatever failed."""
    with selecting(workspace, page=page) as (connection, chosen):
        return changes.log(connection, chosen, failed)


def outdating(workspace: Workspace, since: datetime) -> pd.DataFrame:
    """The runs after a moment that changed what is said of some month, and the first such month."""
    with workspace.database.reading() as connection:
        return changes.outdating(connection, since)


def monthly_revisions(workspace: Workspace, station: str, first: str, last: str) -> pd.DataFrame:
    """What each file gave for each month, as read: its own mean, or that of its days."""
    with selecting(workspace, station, None, first, last) as (connection, chosen):
        return changes.monthly_revisions(connection, chosen)

"""What ran, and what was sent."""

import pandas as pd

from solarops.listings.arguments import ALL, selecting
from solarops.store.queries import logs
from solarops.store.queries.selection import Page
from solarops.workspace import Workspace


def runs(workspace: Workspace, failed: bool = False, page: Page = ALL) -> pd.DataFrame:
    """The latest first."""
    with selecting(workspace, page=page) as (connection, chosen):
        return logs.runs(connection, chosen, "failed" if failed else None)


def messages(workspace: Workspace, page: Page = ALL) -> pd.DataFrame:
    with selecting(workspace, page=page) as (connection, chosen):
        return logs.messages(connection, chosen)

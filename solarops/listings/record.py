"""The radiation record: estimates as they were made, and the series in hindsight."""

import numpy as np
import pandas as pd

from solarops import months
from solarops.listings.arguments import ALL, selecting
from solarops.listings.fits import with_note
from solarops.store.queries import fits, record
from solarops.store.queries.selection import Page
from solarops.workspace import Workspace


def estimate(
    workspace: Workspace,
    first: str | None = None,
    last: str | None = None,
    station: str | None = None,
    region: str | None = None,
    fill_gaps: bool = False,
    known_at: str | None = None,
    page: Page = ALL,
) -> pd.DataFrame:
    with selecting(workspace, station, region, first, last, known_at, page) as (connection, chosen):
        listing = record.filled_gaps if fill_gaps else fits.best_estimates
        table = with_note(workspace, connection, listing(connection, chosen))
    # The columns of the first release keep their places.
    return table[[*table.columns.drop("neighbours"), "neighbours"]]


def series(
    workspace: Workspace,
    first: str | None = None,
    last: str | None = None,
    station: str | None = None,
    region: str | None = None,
    known_at: str | None = None,
    page: Page = ALL,
) -> pd.DataFrame:
    """A row for every month of the period; by default from a station's first report to its last."""
    with selecting(workspace, station, region, first, last, known_at, page) as (connection, chosen):
        rows = _calendar(record.spans(connection, chosen), first, last, page)
        ids = rows["station_id"].iloc[[0, -1]] if len(rows) else ("", "")
        known = record.series(connection, chosen, *ids)
    rows = rows.merge(known.astype({"station_id": object, "month": object}), how="left")
    return rows.fillna({"source": "missing"})


def _calendar(spans: pd.DataFrame, first: str | None, last: str | None, page: Page) -> pd.DataFrame:
    """The stations and months of one page."""
    spans = spans.assign(
        first_month=first or spans["first_month"], last_month=last or spans["last_month"]
    ).dropna()
    begins, ends = (
        np.array([*map(months.parse, spans[name])], np.int64)
        for name in ("first_month", "last_month")
    )
    counts = np.maximum(ends + 1 - begins, 0)
    reach = counts.cumsum()
    stop = counts.sum() if page.limit is None else min(counts.sum(), page.offset + page.limit)
    places = np.arange(page.offset, stop)
    station = reach.searchsorted(places, "right")
    labels = months.labels(begins[station] + places - (reach - counts)[station])
    return pd.DataFrame(
        {"station_id": spans["station_id"].to_numpy()[station], "month": labels}, dtype=object
    )

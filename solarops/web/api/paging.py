"""One page of a listing, and the Link header that leads to the next."""

from collections.abc import Callable
from dataclasses import replace
from typing import Any
from urllib.parse import urlencode

import pandas as pd
from fastapi import Request, Response

from solarops.listings import Page
from solarops.web import replies
from solarops.web.replies import Format


def reply(
    request: Request,
    fetch: Callable[[Page], pd.DataFrame],
    page: Page,
    format: Format,
    by_station: bool = False,
) -> Response:
    assert page.limit is not None
    # One row more than the page tells whether another follows.
    rows, path = fetch(replace(page, limit=page.limit + 1)), request.scope["path"]
    sent = replies.table(rows.head(page.limit), format, path.rpartition("/")[2])
    if len(rows) > page.limit:
        start = (by_station and _last_station(rows)) or {"offset": page.offset + page.limit}
        query = urlencode({**request.query_params, **start})
        sent.headers["Link"] = f'<{path}?{query}>; rel="next"'
    return sent


def _last_station(rows: pd.DataFrame) -> dict[str, Any] | None:
    """Where the last row lies, counted from its station, so that a late page is as quick."""
    stations = rows["station_id"].tolist()
    if stations[0] == stations[-1]:
        return None
    return {"from_station": stations[-1], "offset": stations.count(stations[-1]) - 1}

"""The first page: which stations need attention, and how fresh the data are."""

import re
import unicodedata

import pandas as pd
from fastapi import APIRouter, Request, Response

from solarops import listings, months
from solarops.listings import health as service_health
from solarops.listings import recent
from solarops.listings.arguments import choice
from solarops.listings.health import HEALTH
from solarops.output import appearance
from solarops.web import charts, replies
from solarops.web.pages.forms import Blankable, Paged, PageNumber, region_names
from solarops.web.site import TheWorkspace
from solarops.workspace import Workspace

router = APIRouter()


def _searchable(text: str) -> str:
    """Typing "zurich" finds Zürich."""
    return re.sub("[\u0300-\u036f]", "", unicodedata.normalize("NFKD", text)).casefold()


def _worst_first(workspace: Workspace, region: str | None) -> pd.DataFrame:
    """By health, and within it the largest error first."""
    status = listings.status(workspace, region=region)
    alerts = listings.alerts(workspace, region=region).set_index("alert_id")
    size = status["alert_id"].map(alerts["size_pct"].abs())
    ranked = status.assign(rank=status["health"].map(HEALTH.index), size=size)
    return ranked.sort_values(["rank", "size"], ascending=[True, False])


@router.get("/")
def network(
    request: Request,
    workspace: TheWorkspace,
    q: Blankable = None,
    region: Blankable = None,
    health: Blankable = None,
    page: PageNumber = 1,
) -> Response:
    status = _worst_first(workspace, region)
    shown, counts = status, status["health"].value_counts()
    if choice("health", health, HEALTH):
        shown = shown[shown["health"] == health]
    if q and len(shown):
        names, wanted = shown["station_id"] + " " + shown["name"].fillna(""), _searchable(q)
        shown = shown[[wanted in _searchable(name) for name in names]]
    newest = max(status["last_data_month"].dropna(), default=None)
    refitted = recent.last_refit_at(workspace)
    return replies.page(
        request,
        "network.html",
        stations=Paged.of_all(shown, page),
        total=len(status),
        in_use=len(status) - counts.get("closed", 0),
        needing=status["health"].isin(appearance.NEEDS_AN_ANSWER).sum(),
        counts={one: counts[one] for one in HEALTH if one in counts},
        newest=newest,
        through=max(status["through_month"].dropna(), default=None),
        age=months.last_finished() - months.parse(newest) if newest else 0,
        reported=(status["last_data_month"] == newest).sum(),
        refitted=refitted and refitted.isoformat(),
        stale=any(one.stale_month for one in recent.region_states(workspace)),
        problems=service_health.check(workspace, status).problems,
        regions=region_names(workspace),
        positions=charts.positions(shown),
    )

"""The first page: where someone should go, and how the stations and their data stand."""

import pandas as pd
from fastapi import APIRouter, Request, Response

from solarops import listings, months
from solarops.listings import health as service_health
from solarops.listings import recent, visits
from solarops.listings.arguments import choice
from solarops.listings.health import GONE, HEALTH
from solarops.output import appearance
from solarops.output.tables import records
from solarops.web import charts, replies
from solarops.web.pages.forms import Blankable, Paged, PageNumber, matching, region_names
from solarops.web.site import TheWorkspace

router = APIRouter()


_VISITS_SHOWN = 15


def _worst_first(status: pd.DataFrame, alerts: pd.DataFrame) -> pd.DataFrame:
    """By health, and within it the largest error first."""
    size = status["alert_id"].map(alerts.set_index("alert_id")["size_pct"].abs())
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
    alerts = listings.alerts(workspace, region=region)
    status = _worst_first(listings.status(workspace, region=region), alerts)
    shown, counts = matching(status, q), status["health"].value_counts()
    if choice("health", health, HEALTH):
        shown = shown[shown["health"] == health]
    due = visits.visit_list(workspace, alerts, shown)
    newest = max(status["last_data_month"].dropna(), default=None)
    refitted = recent.last_refit_at(workspace)
    return replies.page(
        request,
        "network.html",
        stations=Paged.of_all(shown, page),
        total=len(status),
        in_use=(~status["health"].isin(GONE)).sum(),
        visits=records(pd.DataFrame(due[:_VISITS_SHOWN])),
        visit_count=len(due),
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
        map=charts.network_map(shown),
        unplaced=shown["longitude"].isna().sum(),
    )

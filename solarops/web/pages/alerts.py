"""The list of alerts; one alert with its evidence; and the answer to it."""

from typing import Annotated, Any

import numpy as np
import pandas as pd
from fastapi import APIRouter, Form, Request, Response
from fastapi.responses import RedirectResponse

from solarops import listings, months
from solarops.admin import decisions
from solarops.errors import UsageError
from solarops.listings import Page, recent
from solarops.output.tables import records
from solarops.science.drift.episodes import DRIFT_KINDS, Instrument, Verdict
from solarops.web import charts, replies
from solarops.web.pages.forms import (
    Blankable,
    Field,
    OptionalField,
    Paged,
    PageNumber,
    region_names,
)
from solarops.web.rendering import link
from solarops.web.security.visitors import FormOperator
from solarops.web.site import TheWorkspace
from solarops.workspace import Workspace

router = APIRouter()

_MONTHS_BEFORE, _MONTHS_AFTER, _NEAREST, _FLAGS_SHOWN = 36, 24, 4, 12
_URGENCY = {"open": 0, "acknowledged": 1, "unverified": 2}


@router.get("/alerts")
def alerts(
    request: Request,
    workspace: TheWorkspace,
    region: Blankable = None,
    kind: Blankable = None,
    all: bool = False,
    page: PageNumber = 1,
) -> Response:
    table = listings.alerts(workspace, region=region, every=True, kind=kind)
    table["urgency"] = table["state"].map(_URGENCY)
    table = table if all else table.dropna(subset="urgency")
    table = table.sort_values(["urgency", "raised_month"], ascending=[True, False])
    return replies.page(
        request, "alerts.html", alerts=Paged.of_all(table, page), regions=region_names(workspace)
    )


@router.get("/alert")
def alert(request: Request, workspace: TheWorkspace, id: str) -> Response:
    return _alert_page(request, workspace, id)


@router.post("/alert")
def answer(
    request: Request,
    workspace: TheWorkspace,
    operator: FormOperator,
    id: str,
    verdict: Annotated[Verdict, Form()],
    reason: Field = "",
    until: OptionalField = None,
    instrument: Annotated[Instrument | None, Form()] = None,
) -> Response:
    try:
        last, which = (until, instrument) if verdict == "sensor-fault" else (None, None)
        decisions.answer_alert(workspace, id, verdict, operator, reason, last, which)
    except UsageError as error:
        typed = {"problem": str(error), "reason": reason, "until": until}
        return _alert_page(request, workspace, id, typed)
    return RedirectResponse(link("/alert", id=id, done="answered"), 303)


def _alert_page(
    request: Request, workspace: Workspace, alert_id: str, typed: dict[str, Any] | None = None
) -> Response:
    (found,) = records(pd.DataFrame([listings.alert(workspace, alert_id)]))
    station, is_drift = found["station_id"], found["kind"] in DRIFT_KINDS
    first = months.label(months.parse(found["onset_month"]) - _MONTHS_BEFORE)
    ended = found["closed_month"]
    last = ended and months.label(months.parse(ended) + _MONTHS_AFTER)
    now = months.label(recent.through_month(workspace) or months.last_finished())
    events = listings.instruments(workspace, station)
    marks = charts.alert_marks([found], events[events["date"] >= first], now)
    nearest = {
        name: errors
        for one, name in (_nearest(workspace, station, found["region"]) if is_drift else ())
        if len(errors := listings.monitor(workspace, one, None, first, last))
    }
    watched = listings.monitor(workspace, station, None, first, last)
    observed = listings.observations(workspace, station, None, first, last)
    flags = recent.flags(workspace, Page(_FLAGS_SHOWN), station, None, found["onset_month"], last)
    return replies.page(
        request,
        "alert.html",
        400 if typed else 200,
        alert=found,
        is_drift=is_drift,
        errors=charts.errors(watched, marks, nearest) if is_drift else None,
        nearest=list(nearest),
        radiation=charts.radiation(
            observed, listings.estimate(workspace, first, last, station), marks
        ),
        flags=records(flags),
        answers=[
            one for one in records(listings.answers(workspace, station)) if _is_about(one, found)
        ],
        typed=typed or {},
    )


def _is_about(answer: dict[str, Any], alert: dict[str, Any]) -> bool:
    """A recomputation may have turned a bias alert into a level alert, or moved its months."""
    kinds = {answer["kind"], alert["kind"]}
    ended = alert["last_month"] or alert["closed_month"] or answer["last_month"]
    overlaps = answer["first_month"] <= ended and alert["onset_month"] <= answer["last_month"]
    return overlaps and (len(kinds) == 1 or kinds == {"bias", "level"})


def _nearest(workspace: Workspace, station: str, region: str) -> list[tuple[str, str]]:
    """The ids and names of the region's closest stations."""
    places = listings.stations(workspace, region=region).set_index("station_id")
    north, east = np.radians(places["latitude"]), np.radians(places["longitude"])
    apart = np.cos(east - east[station]).fillna(1)
    closeness = np.sin(north) * np.sin(north[station])
    closeness += np.cos(north) * np.cos(north[station]) * apart
    closest = closeness.drop(station).nlargest(_NEAREST).index
    return [(one, places["name"][one] or one) for one in closest]

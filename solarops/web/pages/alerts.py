"""The standing alerts and the history; one alert with its evidence; and the answers."""

from typing import Annotated, Any, Literal

import numpy as np
import pandas as pd
from fastapi import APIRouter, Form, Request, Response

from solarops import listings, months
from solarops.admin import decisions
from solarops.errors import UsageError
from solarops.listings import Page, alert_text, recent, visits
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
from solarops.web.site import TheSite, TheWorkspace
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
    status = listings.status(workspace, region=region)
    old = visits.history(workspace, table, status)
    stands = visits.standing(workspace, table, status)
    table["urgency"] = table["state"].map(_URGENCY).where(stands)
    table = table if all else table[stands]
    table = table.sort_values(["urgency", "raised_month"], ascending=[True, False])
    return replies.page(
        request,
        "alerts.html",
        alerts=Paged.of_all(table, page),
        old=len(old),
        regions=region_names(workspace),
    )


def _history(workspace: Workspace, region: str | None) -> pd.DataFrame:
    alerts = listings.alerts(workspace, region=region, every=True)
    return visits.history(workspace, alerts, listings.status(workspace, region=region))


@router.get("/alerts/history")
def history(
    request: Request, workspace: TheWorkspace, region: Blankable = None, page: PageNumber = 1
) -> Response:
    old = Paged.of_all(_history(workspace, region), page)
    return replies.page(request, "history.html", alerts=old, regions=region_names(workspace))


@router.post("/alerts/history")
def answer_many(
    request: Request,
    site: TheSite,
    operator: FormOperator,
    verdict: Annotated[Literal["sensor-fault", "new-normal"], Form()],
    chosen: Annotated[list[str] | None, Form()] = None,
    reason: Field = "",
) -> Response:
    if not chosen:
        raise UsageError("tick the episodes that the answer is for")
    until = _history(site.workspace, None).set_index("alert_id")["until"]
    if gone := [one for one in chosen if one not in until]:
        raise UsageError(f"{gone[0]} has changed or been answered; reload the page, and try again")
    last_months = until[until.index.isin(chosen)].to_dict()
    message = decisions.answer_many(site.workspace, last_months, verdict, operator, reason)
    site.recomputer.start()
    return replies.done(request, replies.address(request, page=None), message)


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
    return replies.done(
        request,
        link("/alert", id=id),
        "your answer is recorded, and the station's results follow it",
    )


def _alert_page(
    request: Request, workspace: Workspace, alert_id: str, typed: dict[str, Any] | None = None
) -> Response:
    (found,) = records(pd.DataFrame([listings.alert(workspace, alert_id)]))
    station, is_drift = found["station_id"], found["kind"] in DRIFT_KINDS
    first = months.label(months.parse(found["onset_month"]) - _MONTHS_BEFORE)
    ended = alert_text.end(found)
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
        is_over=found["state"] == "recovered" or bool(alert_text.ended_with(found)),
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

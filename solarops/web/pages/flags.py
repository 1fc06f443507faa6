"""Flagged values, newest first, and the review of any value."""

from typing import Annotated, Literal

from fastapi import APIRouter, Form, Request, Response

from solarops.admin import reviews
from solarops.listings import recent
from solarops.listings.observed import SEVERITIES
from solarops.quality.rules import IMPOSSIBLE
from solarops.web import replies
from solarops.web.pages.forms import (
    Blankable,
    Field,
    Paged,
    PageNumber,
    region_names,
    window,
    with_names,
)
from solarops.web.security.visitors import FormOperator
from solarops.web.site import TheSite, TheWorkspace

router = APIRouter()


@router.get("/flags")
def flags(
    request: Request,
    workspace: TheWorkspace,
    station: Blankable = None,
    region: Blankable = None,
    severity: Blankable = None,
    month: Blankable = None,
    page: PageNumber = 1,
) -> Response:
    found = recent.flags(workspace, window(page), station, region, month, month, severity)
    return replies.page(
        request,
        "flags.html",
        flags=Paged.of_window(with_names(workspace, found), page),
        regions=region_names(workspace),
        severities=SEVERITIES,
        impossible=IMPOSSIBLE,
    )


@router.post("/flags")
def review(
    request: Request,
    site: TheSite,
    operator: FormOperator,
    station: Field,
    month: Field,
    variable: Field,
    decision: Annotated[Literal["accept", "reject"], Form()],
    value: Annotated[float | None, Form()] = None,
    day: Annotated[int | None, Form()] = None,
    reason: Field = "",
) -> Response:
    reviews.review_value(
        site.workspace, station, month, variable, decision, operator, reason, day, value
    )
    site.recomputer.start()
    return replies.done(request, replies.address(request), f"the value is {decision}ed")

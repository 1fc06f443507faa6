"""The listings under /api/v1. Programs rely on these paths and parameters: only add to them."""

import inspect
from collections.abc import Callable
from typing import Annotated, Any, NamedTuple
from urllib.parse import urlencode

import pandas as pd
from fastapi import APIRouter, Depends, Query, Request, Response
from pydantic import BaseModel

from solarops.pipeline import listings
from solarops.pipeline.listings import Page
from solarops.pipeline.workspace import Workspace
from solarops.web import replies
from solarops.web.api_options import OPTIONS, FormatOption, Limit, Offset, refuse_unknown
from solarops.web.replies import Format
from solarops.web.site import TheWorkspace

PREFIX = "/api/v1"
router = APIRouter(dependencies=[Depends(refuse_unknown)])


class Failure(BaseModel):
    detail: str


FAILURES: dict[int | str, dict[str, Any]] = {
    "4XX": {"model": Failure, "description": "The request is wrong; `detail` says how."},
    503: {"model": Failure, "description": "The database cannot be reached."},
}


class Listing(NamedTuple):
    path: str
    function: Callable[..., pd.DataFrame]
    # Keys of OPTIONS.
    options: str
    summary: str
    page_rows: int = 1000


_PLACE_AND_TIME = "station region first last"
LISTINGS = (
    Listing("stations", listings.stations, "station region", "The register."),
    Listing("status", listings.status, "station region", "Each station's health, worst first."),
    Listing(
        "observations",
        listings.observations,
        f"{_PLACE_AND_TIME} known_at satellite",
        "Monthly values; rejected ones are null.",
    ),
    Listing("flags", listings.flags, f"{_PLACE_AND_TIME} severity", "What validation found."),
    Listing(
        "coefficients",
        listings.coefficients,
        "station model as_of known_at history skipped revisions region in_region",
        "The fits in service, now or then.",
    ),
    Listing(
        "metrics",
        listings.metrics,
        f"{_PLACE_AND_TIME} model known_at in_region",
        "Out-of-sample errors over the last 12 months, for each month.",
    ),
    Listing(
        "estimate",
        listings.estimate,
        f"{_PLACE_AND_TIME} fill_gaps known_at",
        "Radiation from the other variables, with a 90% interval.",
    ),
    # These two are computed station by station on request, so their pages are short.
    Listing(
        "compare",
        listings.compare,
        f"{_PLACE_AND_TIME} fit_from fit_to pooled",
        "Each station's models, ranked on out-of-sample error.",
        page_rows=30,
    ),
    Listing("sky", listings.sky, _PLACE_AND_TIME, "Sky classes by calendar month.", page_rows=120),
    Listing(
        "alerts", listings.alerts, "station region every kind known_at", "Open alerts, or all."
    ),
    Listing("alerts/answers", listings.answers, "station", "Every answer: who, when and why."),
    Listing("alerts/errors", listings.monitor, _PLACE_AND_TIME, "What the monitor saw each month."),
    Listing("instruments", listings.instruments, "station", "The log of instrument changes."),
    Listing("revisions", listings.revisions, "station first last", "Every value any file gave."),
    Listing("files", listings.files, "station", "The files that were taken in or refused."),
    Listing("runs", listings.runs, "failed", "What ran, the latest first."),
)


def _paged(request: Request, rows: pd.DataFrame, page: Page, format: Format) -> Response:
    """`rows` has one more than the page, if there is more."""
    limit, path = page.limit or len(rows), request.scope["path"]
    reply = replies.table(rows.head(limit), format, path.rpartition("/")[2])
    offsets = {"next": page.offset + limit} if len(rows) > limit else {}
    if page.offset:
        offsets["prev"] = max(page.offset - limit, 0)
    if offsets:
        reply.headers["Link"] = ", ".join(
            f'<{path}?{urlencode({**request.query_params, "offset": offset})}>; rel="{relation}"'
            for relation, offset in offsets.items()
        )
    return reply


def _add_route(listing: Listing) -> None:
    def serve(
        request: Request,
        workspace: Workspace,
        format: Format,
        limit: int,
        offset: int,
        **given: Any,
    ) -> Response:
        rows = listing.function(workspace, page=Page(limit + 1, offset), **given)
        return _paged(request, rows, Page(limit, offset), format)

    parameters = {
        "request": (Request, inspect.Parameter.empty),
        "workspace": (TheWorkspace, inspect.Parameter.empty),
        **{name: OPTIONS[name] for name in listing.options.split()},
        "format": (FormatOption, "json"),
        "limit": (Limit, listing.page_rows),
        "offset": (Offset, 0),
    }
    serve.__signature__ = inspect.Signature(  # type: ignore[attr-defined]
        [
            inspect.Parameter(
                name, inspect.Parameter.KEYWORD_ONLY, annotation=kind, default=default
            )
            for name, (kind, default) in parameters.items()
        ]
    )
    router.get(
        f"/{listing.path}",
        summary=listing.summary,
        operation_id=listing.path.replace("/", "_"),
        response_model=list[dict[str, Any]],
    )(serve)


for _listing in LISTINGS:
    _add_route(_listing)


@router.get(
    "/trace",
    summary="The observations behind one fit.",
    operation_id="trace",
    response_model=list[dict[str, Any]],
)
def trace(
    request: Request,
    workspace: TheWorkspace,
    month: Annotated[str, Query(description="The fit's month, YYYY-MM.")],
    station: Annotated[str | None, Query(description="The fit's station.")] = None,
    region: Annotated[str | None, Query(description="The region of a pooled fit.")] = None,
    model: Annotated[str, Query(description="The fit's model.")] = "angstrom-prescott",
    known_at: Annotated[str | None, Query(description="The fit as known at this time.")] = None,
    format: FormatOption = "json",
    limit: Limit = 1000,
    offset: Offset = 0,
) -> Response:
    seen = listings.trace(workspace, model, month, station, region, known_at).observations
    return _paged(request, Page(limit + 1, offset).of(seen), Page(limit, offset), format)

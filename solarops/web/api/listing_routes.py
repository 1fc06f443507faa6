"""The listings under /api/v1. Programs rely on these paths and parameters: only add to them."""

import inspect
from collections.abc import Callable
from typing import Annotated, Any, NamedTuple

import pandas as pd
from fastapi import APIRouter, Depends, Query, Request, Response
from pydantic import BaseModel

from solarops import listings
from solarops.errors import UsageError
from solarops.listings import Page
from solarops.web.api import paging
from solarops.web.api.options import OPTIONS, FormatOption, Limit, Offset, refuse_unknown
from solarops.web.replies import Format
from solarops.web.site import TheWorkspace
from solarops.workspace import Workspace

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


_PLACE_AND_TIME = "station region first last from_station"
LISTINGS = (
    Listing("stations", listings.stations, "station region known_at", "The register."),
    Listing(
        "stations/history", listings.station_history, "station", "Every state of each station."
    ),
    Listing("status", listings.status, "station region", "Each station's health, worst first."),
    Listing(
        "observations",
        listings.observations,
        f"{_PLACE_AND_TIME} known_at satellite reference",
        "Monthly values; rejected ones are null.",
    ),
    Listing("flags", listings.flags, f"{_PLACE_AND_TIME} severity", "What validation found."),
    Listing(
        "coefficients",
        listings.coefficients,
        "station model as_of known_at history skipped revisions region in_region from_station",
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
    Listing(
        "series",
        listings.series,
        f"{_PLACE_AND_TIME} known_at",
        "The record to publish, in hindsight: each month measured, adjusted, estimated or missing.",
    ),
    # These are computed station by station on request, so their pages are short.
    Listing(
        "normals",
        listings.normals,
        f"{_PLACE_AND_TIME} known_at",
        "Long-term means of the series, in hindsight: each calendar month, then the year and P90.",
        page_rows=20 * 13,
    ),
    Listing(
        "compare",
        listings.compare,
        f"{_PLACE_AND_TIME} fit_from fit_to pooled",
        "Each station's models, ranked on out-of-sample error.",
        page_rows=30,
    ),
    Listing(
        "sky",
        listings.sky,
        _PLACE_AND_TIME,
        "Sky classes by calendar month.",
        page_rows=120,
    ),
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


def _add_route(listing: Listing) -> None:
    def serve(
        request: Request,
        workspace: Workspace,
        format: Format,
        limit: int,
        offset: int,
        from_station: str | None = None,
        **given: Any,
    ) -> Response:
        if from_station is not None:
            if given.get("pooled"):
                raise UsageError("a pooled fit is of the whole region, so it has no from_station")
            from_station = listings.stations(workspace, from_station)["station_id"].item()
        return paging.reply(
            request,
            lambda page: listing.function(workspace, page=page, **given),
            Page(limit, offset, from_station),
            format,
            by_station="from_station" in listing.options,
        )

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
    return paging.reply(request, lambda page: page.of(seen), Page(limit, offset), format)

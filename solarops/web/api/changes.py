"""The API's changes. The gate lets them through only with an operator's token."""

from dataclasses import asdict
from typing import Annotated, Any, Literal

from fastapi import APIRouter, Depends, Query, Request
from fastapi.security import HTTPBearer
from pydantic import BaseModel, ConfigDict
from starlette.concurrency import run_in_threadpool

from solarops.admin import decisions, reviews
from solarops.errors import InputError
from solarops.output import tables
from solarops.readers.options import DateOrder, End, Step
from solarops.science.drift.episodes import Instrument, Verdict
from solarops.web import intake
from solarops.web.api.options import refuse_unknown, switch
from solarops.web.site import TheSite

router = APIRouter(dependencies=[Depends(refuse_unknown), Depends(HTTPBearer())])

DryRun: Any = switch("dry_run", "Show how the file is understood; store nothing.")
_FILE_BODY = {"required": True, "content": {"application/octet-stream": {}}}


class _Body(BaseModel):
    # With a length to check, pydantic also refuses text that is not valid Unicode.
    model_config = ConfigDict(extra="forbid", str_max_length=2000)


class AnswerBody(_Body):
    alert_id: str
    verdict: Verdict
    reason: str
    until: str | None = None
    instrument: Instrument | None = None


class Review(_Body):
    station: str
    month: str
    variable: str
    decision: Literal["accept", "reject"]
    reason: str
    day: int | None = None
    value: float | None = None


class Done(BaseModel):
    message: str


@router.post(
    "/alerts/answer",
    summary="Acknowledge or close an alert, or retract its latest answer.",
    operation_id="answer",
)
def answer(request: Request, site: TheSite, given: AnswerBody) -> Done:
    signed = given.model_dump() | {"person": request.state.operator}
    return Done(message=decisions.answer_alert(site.workspace, **signed))


@router.post(
    "/flags/review", summary="Accept a flagged value, or reject any.", operation_id="review"
)
def review(request: Request, site: TheSite, given: Review) -> Done:
    signed = given.model_dump() | {"person": request.state.operator}
    message = reviews.review_value(site.workspace, **signed)
    site.recomputer.start()
    return Done(message=message)


@router.post(
    "/ingest",
    summary="Take in the file that is the request's body.",
    operation_id="ingest",
    openapi_extra={"requestBody": _FILE_BODY},
)
async def ingest(
    request: Request,
    site: TheSite,
    name: Annotated[str, Query(description="The file's name.")],
    dry_run: DryRun = False,
    station: Annotated[str | None, Query(description="For a file that names none.")] = None,
    profile: Annotated[str | None, Query(description="A shipped profile's name.")] = None,
    date_order: Annotated[
        DateOrder | None, Query(description="For dates such as 01/02/03.")
    ] = None,
    encoding: Annotated[str | None, Query(description="Such as cp1252.")] = None,
    decimal: Annotated[intake.Decimal, Query(description="point or comma.")] = None,
    unit: Annotated[tuple[str, ...], Query(description="VARIABLE=UNIT; may be repeated.")] = (),
    reference: Annotated[
        str | None, Query(description="The values are this satellite or reanalysis product's.")
    ] = None,
    step: Annotated[Step | None, Query(description="What a dated row stands for.")] = None,
    season_year: Annotated[End | None, Query(description="The year beside a season.")] = None,
    utc_offset: Annotated[
        float | None, Query(description="Times are UTC, and local time is so many hours ahead.")
    ] = None,
    stamp: Annotated[End | None, Query(description="Which end of its hour a time is.")] = None,
) -> dict[str, Any]:
    options = intake.read_options(
        station,
        profile,
        encoding,
        date_order=date_order,
        decimal=decimal,
        units=tuple(unit),
        reference=reference,
        step=step,
        season_year=season_year,
        utc_offset=utc_offset,
        stamp=stamp,
    )
    content, signed = await request.body(), site.workspace.signed(request.state.operator, None)
    outcome = await run_in_threadpool(intake.take, site, signed, name, content, options, dry_run)
    if outcome.status == "refused":
        raise InputError(outcome.message)
    return {
        "status": outcome.status,
        "dry_run": dry_run,
        "message": outcome.message,
        "file_id": None if dry_run else outcome.file_id,
        "notes": outcome.notes,
        "columns": [asdict(column) for column in outcome.columns],
        "observations": tables.records(outcome.observations.head(intake.PREVIEW_ROWS)),
        "replaced_count": len(outcome.replaced),
        "replaced": tables.records(outcome.replaced.head(intake.PREVIEW_ROWS)),
        "flags": tables.records(outcome.flags.head(intake.PREVIEW_ROWS)),
    }

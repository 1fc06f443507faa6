"""Upload a file, see how it was understood, then confirm."""

from typing import Annotated

from fastapi import APIRouter, Depends, Form, Request, Response, UploadFile

from solarops.errors import UsageError
from solarops.listings import recent
from solarops.pipeline.ingest import Outcome
from solarops.readers.options import DateOrder, End, ReadOptions, Step
from solarops.web import intake, replies
from solarops.web.pages.forms import Field, OptionalField, Paged, PageNumber, window
from solarops.web.security.visitors import FormOperator
from solarops.web.site import TheSite

router = APIRouter()


def _options(
    station: OptionalField = None,
    profile: OptionalField = None,
    date_order: Annotated[DateOrder | None, Form()] = None,
    encoding: OptionalField = None,
    decimal: Annotated[intake.Decimal, Form()] = None,
    units: Field = "",
    reference: OptionalField = None,
    step: Annotated[Step | None, Form()] = None,
    season_year: Annotated[End | None, Form()] = None,
    utc_offset: Annotated[float | None, Form()] = None,
    stamp: Annotated[End | None, Form()] = None,
) -> ReadOptions:
    return intake.read_options(
        station,
        profile,
        encoding,
        date_order=date_order,
        decimal=decimal,
        units=tuple(one.strip() for one in units.split(",") if one.strip()),
        reference=reference,
        step=step,
        season_year=season_year,
        utc_offset=utc_offset,
        stamp=stamp,
    )


Options = Annotated[ReadOptions, Depends(_options)]


@router.get("/upload")
def choose(request: Request, site: TheSite, page: PageNumber = 1) -> Response:
    files = Paged.of_window(recent.files(site.workspace, window(page)), page)
    return replies.page(request, "upload.html", files=files, most_mb=site.max_upload_mb)


@router.post("/upload")
def receive(
    request: Request, site: TheSite, operator: FormOperator, file: UploadFile, options: Options
) -> Response:
    if not file.filename:
        raise UsageError("choose a file first")
    key = site.uploads.keep(operator, file.filename, file.file)
    return preview(request, site, operator, key, options)


@router.post("/upload/preview")
def preview(
    request: Request, site: TheSite, operator: FormOperator, key: Field, options: Options
) -> Response:
    name, content = site.uploads.read(operator, key)
    try:
        signed = site.workspace.signed(operator, None)
        outcome = intake.take(site, signed, name, content, options, dry_run=True)
    except UsageError as error:
        outcome = Outcome(name, "refused", str(error))
    return _understood(request, outcome, key, options)


@router.post("/upload/confirm")
def confirm(
    request: Request,
    site: TheSite,
    operator: FormOperator,
    key: Field,
    options: Options,
    reason: OptionalField = None,
) -> Response:
    name, content = site.uploads.read(operator, key)
    signed = site.workspace.signed(operator, reason)
    outcome = intake.take(site, signed, name, content, options, dry_run=False)
    if outcome.status != "accepted":
        return _understood(request, outcome, key, options)
    site.uploads.drop(key)
    return replies.done(request, "/upload", "the file is stored")


def _understood(request: Request, outcome: Outcome, key: str, options: ReadOptions) -> Response:
    return replies.page(
        request,
        "preview.html",
        422 if outcome.status == "refused" else 200,
        outcome=outcome,
        key=key,
        options=options,
        profiles=intake.profiles(),
        **intake.effects(outcome),
    )

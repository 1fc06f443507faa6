"""Paper returns: typed in, with their checks shown before saving, or as a workbook to fill in."""

from collections.abc import Mapping
from typing import Annotated

from fastapi import APIRouter, Depends, Request, Response

from solarops import listings, months
from solarops.admin import typed_values
from solarops.admin.typed_values import UNITS, Typed, units_for
from solarops.errors import UsageError
from solarops.output import blank_return
from solarops.pipeline.ingest import Outcome
from solarops.web import intake, replies
from solarops.web.pages.forms import Blankable, Sent, region_names
from solarops.web.rendering import link
from solarops.web.security.visitors import FormOperator
from solarops.web.site import TheSite, TheWorkspace
from solarops.workspace import Workspace

router = APIRouter()

_DAYS = range(1, 32)


async def _fields(request: Request) -> dict[str, str]:
    """There is one for each day and variable."""
    return {name: text for name, text in (await request.form()).items() if isinstance(text, str)}


@router.get("/return")
def blank(request: Request, workspace: TheWorkspace, daily: bool = False) -> Response:
    return _form(request, workspace, daily, Sent("return", dict(request.query_params)))


@router.post("/return")
def check_or_save(
    request: Request,
    site: TheSite,
    operator: FormOperator,
    fields: Annotated[dict[str, str], Depends(_fields)],
    daily: bool = False,
) -> Response:
    typed = _typed(fields, daily)
    saves = fields.get("checked") == typed.digest()
    try:
        signed = site.workspace.signed(operator, fields.get("reason", ""))
        outcome = intake.take_typed(site, signed, typed, dry_run=not saves)
    except UsageError as error:
        return _form(request, site.workspace, daily, Sent("return", fields, str(error)))
    if not saves:
        sent = Sent("return", fields | {"digest": typed.digest()})
        return _form(request, site.workspace, daily, sent, outcome)
    # The next paper on the pile is of the same month, in the same units.
    kept = {f"unit-{name}": unit for name, unit in typed.units.items()}
    address = link("/return", daily=daily or None, month=typed.month, **kept)
    return replies.done(request, address, f"the return is stored as {outcome.message}")


def _typed(fields: Mapping[str, str], daily: bool) -> Typed:
    places = [(day, name) for day in (_DAYS if daily else [0]) for name in UNITS]
    return Typed(
        fields.get("station", "").strip(),
        fields.get("month", "").strip(),
        {(day, name): fields.get(f"{name}-{day}", "") for day, name in places},
        {name: fields[f"unit-{name}"] for name in UNITS if f"unit-{name}" in fields},
    )


def _form(
    request: Request, workspace: Workspace, daily: bool, sent: Sent, outcome: Outcome | None = None
) -> Response:
    stations = listings.stations(workspace)
    named = stations["name"].fillna("") + " " + stations["station_id"]
    return replies.page(
        request,
        "return.html",
        sent.status,
        sent=sent,
        daily=daily,
        days=_DAYS,
        units={name: units_for(name, daily) for name in typed_values.UNITS},
        stations=sorted(
            zip(stations["station_id"], named.str.strip(), strict=True), key=lambda one: one[1]
        ),
        regions=region_names(workspace),
        last_month=months.label(months.last_finished()),
        outcome=outcome,
        **(intake.effects(outcome) if outcome else {}),
    )


@router.get("/return/workbook")
def workbook(workspace: TheWorkspace, month: str, region: Blankable = None) -> Response:
    number = months.parse(month)
    name = "-".join(filter(None, ("returns", region, months.label(number))))
    content = blank_return.workbook(workspace, number, region)
    return replies.attachment(f"{name}.xlsx", content, replies.XLSX)

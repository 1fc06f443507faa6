"""A station's monthly values, with their flags and revisions, and the correction of one."""

from typing import Any

import pandas as pd
from fastapi import APIRouter, Request, Response

from solarops import listings, months
from solarops import variables as v
from solarops.admin import typed_values
from solarops.errors import UsageError
from solarops.listings import changes
from solarops.listings.arguments import choice
from solarops.listings.observed import SEVERITIES
from solarops.output.tables import records
from solarops.web import intake, replies
from solarops.web.pages.forms import Blankable, Field, Sent
from solarops.web.rendering import link
from solarops.web.security.visitors import FormOperator
from solarops.web.site import TheSite, TheWorkspace
from solarops.workspace import Workspace

router = APIRouter()

_MONTHS_SHOWN = 24


@router.get("/values")
def values(
    request: Request,
    workspace: TheWorkspace,
    id: str,
    to: Blankable = None,
    month: Blankable = None,
    variable: Blankable = None,
) -> Response:
    return _table(request, workspace, id, to, month, variable, Sent())


@router.post("/values")
def correct(
    request: Request,
    site: TheSite,
    operator: FormOperator,
    id: str,
    month: str,
    variable: str,
    to: Blankable = None,
    value: Field = "",
    reason: Field = "",
    checked: Field = "",
) -> Response:
    """A value that the checks flag is saved only once its flags have been seen."""
    choice("variable", variable, list(v.VARIABLES))
    typed = typed_values.Typed(id, month, {(0, variable): value}, {})
    form: dict[str, Any] = {"value": value, "reason": reason}
    try:
        signed = site.workspace.signed(operator, reason)
        flags = intake.take_typed(site, signed, typed, dry_run=True).flags
        if flags.empty or checked == typed.digest():
            intake.take_typed(site, signed, typed, dry_run=False)
            back = link("/values", id=id, to=to, month=month, variable=variable)
            said = "the value is corrected"
            if not flags.empty and flags["severity"].eq("rejected").any():
                said = "the correction is saved, but the checks reject a value, which is not in use"
            return replies.done(request, back, said)
        sent = Sent("correct", form | {"checked": typed.digest(), "flags": records(flags)})
    except UsageError as error:
        sent = Sent("correct", form, str(error))
    return _table(request, site.workspace, id, to, month, variable, sent)


def _table(
    request: Request,
    workspace: Workspace,
    id: str,
    to: str | None,
    month: str | None,
    variable: str | None,
    sent: Sent,
) -> Response:
    (station,) = records(listings.status(workspace, id))
    month = month and months.label(months.parse(month))
    end = to or month or station["last_data_month"]
    last = min(months.parse(end) if end else months.LATEST, months.last_finished())
    span = [
        months.label(one) for one in range(last, last - _MONTHS_SHOWN, -1) if one >= months.EARLIEST
    ]
    period: dict[str, Any] = {"first": span[-1], "last": span[0]}
    observed = {
        row["month"]: row for row in records(listings.observations(workspace, id, **period))
    }
    flags = listings.flags(workspace, id, **period).query("origin == 'station'")
    revisions = changes.monthly_revisions(workspace, id, **period)
    chosen = None
    if month in span and (variable := choice("variable", variable, list(v.VARIABLES))):
        given = revisions[revisions["month"] == month]
        read = [variable, *[v.GUNN_BELLANI] * (variable == v.RADIATION)]
        chosen = {
            "month": month,
            "variable": variable,
            "flags": records(flags[(flags["month"] == month) & (flags["variable"] == variable)]),
            "revisions": records(given.dropna(subset=read, how="all")),
        }
    return replies.page(
        request,
        "values.html",
        sent.status,
        station=station,
        span=span,
        observed=observed,
        verdicts=_worst(flags),
        revised=_revised(revisions),
        chosen=chosen,
        earlier=months.label(max(last - _MONTHS_SHOWN, months.EARLIEST)),
        later=last < months.last_finished() and months.label(last + _MONTHS_SHOWN),
        sent=sent,
    )


def _worst(flags: pd.DataFrame) -> dict[tuple[str, str], str]:
    """By month and variable."""
    ranked = flags.iloc[flags["severity"].map(SEVERITIES.index).argsort()[::-1]]
    return {(one.month, one.variable): one.severity for one in ranked.itertuples()}


def _revised(revisions: pd.DataFrame) -> set[tuple[str, str]]:
    """The months and variables for which files have given different values."""
    counts = revisions.groupby("month")[list(v.VARIABLES)].nunique().stack()
    return set(counts.index[counts > 1])

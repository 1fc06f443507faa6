"""The API's query parameters. Each is the command line's option of the same name."""

import difflib
from collections.abc import Collection
from typing import Annotated, Any

from fastapi import Query, Request
from pydantic import BeforeValidator

from solarops.errors import UsageError
from solarops.web.replies import Format

LARGEST_PAGE = 10_000


def _text(name: str, meaning: str) -> tuple[Any, None]:
    return Annotated[str | None, Query(alias=name, description=meaning)], None


def switch(name: str, meaning: str) -> Any:
    """`?history` and `?history=true` are the same."""
    bare_is_true = BeforeValidator(lambda given: given == "" or given)
    return Annotated[bool, Query(alias=name, description=meaning), bare_is_true]


# By the name of the listing's argument: its type, and its default.
OPTIONS: dict[str, tuple[Any, Any]] = {
    "station": _text("station", "Only this station: its id or an alias."),
    "region": _text("region", "Only this region; for coefficients and metrics, its pooled fits."),
    "in_region": _text("in_region", "Only this region's stations."),
    "model": _text("model", "Only this model."),
    "first": _text("from", "From this month, YYYY-MM."),
    "last": _text("to", "Up to and with this month, YYYY-MM."),
    "as_of": _text("as_of", "What served once this month, YYYY-MM, had been fitted."),
    "known_at": _text("known_at", "As it was known at this time: ISO 8601, UTC unless it says."),
    "fit_from": _text("fit_from", "Fit on the months from this one."),
    "fit_to": _text("fit_to", "Fit on the months up to this one."),
    "from_station": _text("from_station", "Start at this station; `offset` counts from there."),
    "kind": _text("kind", "bias, level, scatter, silent or quality."),
    "severity": _text("severity", "rejected, suspect, accepted or noted."),
    "every": (switch("all", "Closed alerts too."), False),
    "history": (switch("history", "Each month's fit, held ones too."), False),
    "skipped": (switch("skipped", "Months without a fit, and why."), False),
    "revisions": (switch("revisions", "Superseded fits too."), False),
    "satellite": (switch("satellite", "Every reference's values instead."), False),
    "reference": _text("reference", "This reference's values instead."),
    "fill_gaps": (
        switch("fill_gaps", "The measured series, with its gaps and faults estimated."),
        False,
    ),
    "pooled": (switch("pooled", "One fit for the whole region."), False),
    "failed": (switch("failed", "Only the runs that failed."), False),
}
Limit = Annotated[int, Query(ge=1, le=LARGEST_PAGE, description="The most rows to return.")]
Offset = Annotated[int, Query(ge=0, le=10**9, description="How many rows to skip.")]
FormatOption = Annotated[Format, Query(description="json, csv or xlsx.")]


async def refuse_unknown(request: Request) -> None:
    """A mistyped filter would otherwise return the wrong rows in silence."""
    known = [field.alias for field in request.scope["route"].dependant.query_params]
    for name in request.query_params:
        if name not in known:
            raise UsageError(f"there is no parameter {name!r}; {_hint(name, known)}")
        if name != "unit" and len(request.query_params.getlist(name)) > 1:
            raise UsageError(f"{name} is given more than once")


def _hint(name: str, known: Collection[str]) -> str:
    if close := difflib.get_close_matches(name, known, 1, 0.75):
        return f"did you mean {close[0]}?"
    return f"choose from {', '.join(known)}" if known else "this route takes none"

"""Any past coefficient: listed, set beside another date's, downloaded, and traced to its files."""

from collections.abc import Iterable
from typing import Annotated, Any, Literal

import pandas as pd
from fastapi import APIRouter, Path, Query, Request, Response
from pydantic import BaseModel, Field

from solarops import listings
from solarops.errors import UsageError
from solarops.listings import Page, recent
from solarops.output.tables import records
from solarops.science.regression.models import LETTERS
from solarops.science.regression.terms import term
from solarops.variables import VARIABLES
from solarops.web import replies
from solarops.web.pages.forms import (
    DEFAULT_MODEL,
    Blankable,
    Paged,
    PageNumber,
    fitted_models,
    region_names,
    window,
    with_names,
)
from solarops.web.site import TheWorkspace
from solarops.workspace import Workspace

router = APIRouter()

# A download is built in memory. The command line streams, and has no such limit.
_MOST_DOWNLOADED = 50_000
_OWNER = ["station_id", "region", "model"]


class Choice(BaseModel):
    station: Blankable = None
    region: Blankable = None
    # A model's name, or "all".
    model: Blankable = DEFAULT_MODEL
    view: Literal["in-service", "history", "pooled"] = "in-service"
    as_of: Blankable = None
    known_at: Blankable = None
    beside_as_of: Blankable = None
    beside_known_at: Blankable = None
    page: int = Field(default=1, ge=1, le=10**6)
    format: Literal["csv", "xlsx"] = "csv"

    @property
    def compares(self) -> bool:
        return bool(self.beside_as_of or self.beside_known_at)


def _fits(workspace: Workspace, choice: Choice, page: Page = listings.ALL) -> pd.DataFrame:
    model = None if choice.model == "all" else choice.model
    shared: dict[str, Any] = {"model": model, "as_of": choice.as_of, "known_at": choice.known_at}
    if choice.view != "pooled":
        shared |= {"in_region": choice.region, "history": choice.view == "history", "page": page}
        return listings.coefficients(workspace, choice.station, **shared)
    if choice.region is None or choice.station:
        raise UsageError("for pooled fits, choose a region and leave the station empty")
    return listings.coefficients(workspace, region=choice.region, page=page, **shared)


def _side_by_side(workspace: Workspace, choice: Choice) -> pd.DataFrame:
    if choice.view == "history":
        raise UsageError("a history already has every date; to set two side by side, choose "
                         "the fits in service")  # fmt: skip
    if choice.model in (None, "all") and not (choice.station or choice.region):
        raise UsageError("to set two dates side by side, choose a model, a station or a region")
    dates = {"as_of": choice.beside_as_of, "known_at": choice.beside_known_at}
    kept = [*_OWNER, "month", "n", *LETTERS, "r2", "rmse"]
    one, other = (_fits(workspace, c)[kept] for c in (choice, choice.model_copy(update=dates)))
    both = one.merge(other, "outer", _OWNER, suffixes=("", "_beside"))
    return both.assign(**{f"{c}_change": both[c] - both[f"{c}_beside"] for c in LETTERS})


def _letters(rows: Iterable[dict[str, Any]]) -> list[str]:
    used = {name for row in rows for name, value in row.items() if value is not None}
    return [letter for letter in LETTERS if used & {letter, f"{letter}_beside"}]


@router.get("/coefficients")
def coefficients(
    request: Request, workspace: TheWorkspace, choice: Annotated[Choice, Query()]
) -> Response:
    fits, problem = Paged([], 1, False), None
    try:
        if choice.compares:
            fits = Paged.of_all(
                with_names(workspace, _side_by_side(workspace, choice)), choice.page
            )
        else:
            table = _fits(workspace, choice, window(choice.page))
            fits = Paged.of_window(with_names(workspace, table), choice.page)
    except UsageError as error:
        problem = str(error)
    return replies.page(
        request,
        "coefficients.html",
        400 if problem else 200,
        problem=problem,
        choice=choice,
        fits=fits,
        letters=_letters(fits.rows),
        form=workspace.settings.form(choice.model or ""),
        models=fitted_models(workspace),
        regions=region_names(workspace),
    )


@router.get("/coefficients/download")
def download(workspace: TheWorkspace, choice: Annotated[Choice, Query()]) -> Response:
    if choice.compares:
        table = _side_by_side(workspace, choice)
    else:
        table = _fits(workspace, choice, Page(_MOST_DOWNLOADED + 1))
    if len(table) > _MOST_DOWNLOADED:
        raise UsageError(
            f"that is more than {_MOST_DOWNLOADED:,} rows; choose a station, a region or a model"
        )
    stem = "-".join(filter(None, ("coefficients", choice.station or choice.region, choice.as_of)))
    return replies.table(table, choice.format, "coefficients", stem)


@router.get("/fit")
def fit(
    request: Request,
    workspace: TheWorkspace,
    model: str,
    month: str,
    station: Blankable = None,
    region: Blankable = None,
    known_at: Blankable = None,
    page: PageNumber = 1,
) -> Response:
    trail = listings.trace(workspace, model, month, station, region, known_at)
    (found,) = records(with_names(workspace, trail.fit))
    form = workspace.settings.form(model)
    symbols = [term(name).symbol or "intercept" for name in form.terms] if form else []
    return replies.page(
        request,
        "fit.html",
        fit=found,
        form=form,
        letters=_letters([found]),
        terms=dict(zip(LETTERS, symbols, strict=False)),
        observations=Paged.of_all(trail.observations, page),
        present=[name for name in VARIABLES if trail.observations[name].notna().any()],
        files=records(trail.files),
    )


@router.get("/files/{file_id}")
def source_file(workspace: TheWorkspace, file_id: Annotated[int, Path(ge=1, lt=2**31)]) -> Response:
    return replies.attachment(*recent.source_file(workspace, file_id), "application/octet-stream")

"""One file, what validation found in it, and its withdrawal."""

from fastapi import APIRouter, Request, Response

from solarops.listings import file_results
from solarops.output.tables import records
from solarops.pipeline import ingest
from solarops.web import replies
from solarops.web.pages.forms import ROWS, Field
from solarops.web.rendering import link
from solarops.web.security.visitors import FormOperator
from solarops.web.site import TheSite, TheWorkspace

router = APIRouter()


@router.get("/file")
def file(
    request: Request,
    workspace: TheWorkspace,
    id: int,
    run: int | None = None,
) -> Response:
    result = file_results.result(workspace, id, ROWS, run)
    return replies.page(request, "file.html", result=result, flags=records(result.flags))


@router.post("/file/withdraw")
def withdraw(
    request: Request, site: TheSite, operator: FormOperator, id: int, reason: Field = ""
) -> Response:
    signed = site.workspace.signed(operator, reason)
    message = ingest.withdraw(signed, id, str(signed.signature.reason))
    site.recomputer.start()
    return replies.done(request, link("/file", id=id), message)

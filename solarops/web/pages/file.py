"""One file, and what validation found in it."""

from fastapi import APIRouter, Request, Response

from solarops.listings import file_results
from solarops.output.tables import records
from solarops.web import replies
from solarops.web.pages.forms import ROWS
from solarops.web.site import TheWorkspace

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

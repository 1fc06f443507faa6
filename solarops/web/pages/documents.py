"""The bulletins that have been written, and the description of the API."""

import re

from fastapi import APIRouter, Request, Response
from fastapi.responses import HTMLResponse

from solarops.errors import NotFoundError
from solarops.output import bulletin
from solarops.web import replies
from solarops.web.site import TheWorkspace
from solarops.workspace import Workspace

router = APIRouter()

_BULLETIN_POLICY = "default-src 'none'; img-src data:; style-src 'unsafe-inline'"


def _written(workspace: Workspace) -> dict[str, list[str]]:
    """Each month's files, the newest month first."""
    names = {path.name for path in workspace.settings.reports.glob("*") if path.is_file()}
    months = re.findall(r"[1-9][0-9]{3}-(?:0[1-9]|1[0-2])", " ".join(names))
    return {
        month: own
        for month in sorted(set(months), reverse=True)
        if (own := [name for name in bulletin.file_names(month) if name in names])
    }


@router.get("/bulletins")
def bulletins(request: Request, workspace: TheWorkspace) -> Response:
    return replies.page(request, "bulletins.html", written=_written(workspace))


@router.get("/bulletins/{name}")
def bulletin_file(workspace: TheWorkspace, name: str) -> Response:
    if not any(name in names for names in _written(workspace).values()):
        raise NotFoundError(f"{name} has not been written; `solarops report` writes a bulletin")
    content = (workspace.settings.reports / name).read_bytes()
    if name.endswith(".xlsx"):
        return replies.attachment(name, content, replies.XLSX)
    return HTMLResponse(content, headers={"Content-Security-Policy": _BULLETIN_POLICY})


@router.get("/api")
def api_reference(request: Request) -> Response:
    return replies.page(request, "api.html", schema=request.app.openapi())

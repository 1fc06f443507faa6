"""The bulletins, the writing of one, and the description of the API."""

from fastapi import APIRouter, Request, Response
from fastapi.responses import HTMLResponse

from solarops import months
from solarops.errors import NotFoundError, UsageError
from solarops.listings import recent
from solarops.output import bulletin, written_bulletins
from solarops.web import replies
from solarops.web.pages.forms import Field, Sent
from solarops.web.security.visitors import FormOperator
from solarops.web.site import TheSite, TheWorkspace
from solarops.workspace import Workspace

router = APIRouter()

_BULLETIN_POLICY = "default-src 'none'; img-src data:; style-src 'unsafe-inline'"


@router.get("/bulletins")
def bulletins(request: Request, workspace: TheWorkspace) -> Response:
    return _list(request, workspace, Sent())


def _list(request: Request, workspace: Workspace, sent: Sent) -> Response:
    reached = (one.last_data_month for one in recent.region_states(workspace))
    return replies.page(
        request,
        "bulletins.html",
        sent.status,
        written=written_bulletins.written(workspace),
        latest=months.label(max(filter(None, reached), default=months.last_finished())),
        sent=sent,
    )


@router.post("/bulletins")
def write(
    request: Request, site: TheSite, operator: FormOperator, month: Field = "", reason: Field = ""
) -> Response:
    try:
        signed, number = site.workspace.signed(operator, reason), months.parse(month)
        if site.recomputer.busy:
            raise UsageError("the results are being recomputed; write it once that has finished")
        bulletin.write_report(site.workspace, number)
    except (UsageError, OSError) as error:
        problem = str(error)
        if isinstance(error, OSError):
            problem = f"the server cannot write to its reports folder: {error.strerror}"
        sent = Sent("write", {"month": month, "reason": reason}, problem)
        return _list(request, site.workspace, sent)
    with signed.change("report", months.label(number)) as run:
        run.summary = f"the bulletin for {months.label(number)} is written"
    return replies.done(request, "/bulletins", run.summary)


@router.get("/bulletins/{name}")
def bulletin_file(workspace: TheWorkspace, name: str) -> Response:
    found = [one for one in written_bulletins.written(workspace) if name in one.files]
    if not found:
        raise NotFoundError(f"{name} has not been written")
    content = (workspace.settings.reports / name).read_bytes()
    if name.endswith(".xlsx"):
        return replies.attachment(name, content, replies.XLSX)
    shown = written_bulletins.with_notice(content, found[0])
    return HTMLResponse(shown, headers={"Content-Security-Policy": _BULLETIN_POLICY})


@router.get("/api")
def api_reference(request: Request) -> Response:
    return replies.page(request, "api.html", schema=request.app.openapi())

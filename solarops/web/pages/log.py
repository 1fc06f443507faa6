"""The log of changes and failures, and a way to have the results recomputed."""

from fastapi import APIRouter, Request, Response

from solarops import months
from solarops.listings import changes
from solarops.web import replies
from solarops.web.pages.forms import Paged, PageNumber, window
from solarops.web.security.visitors import FormOperator
from solarops.web.site import TheSite, TheWorkspace

router = APIRouter()


@router.get("/log")
def log(
    request: Request, workspace: TheWorkspace, failed: bool = False, page: PageNumber = 1
) -> Response:
    entries = Paged.of_window(changes.log(workspace, window(page), failed), page)
    return replies.page(request, "log.html", entries=entries, failed=failed)


@router.post("/recompute")
def recompute(request: Request, site: TheSite, _: FormOperator) -> Response:
    site.recomputer.start(month := months.last_finished())
    return replies.done(request, "/", f"the results are being brought up to {months.label(month)}")

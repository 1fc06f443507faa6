"""Pages, failures and downloads as HTTP replies."""

import logging
import re
from collections.abc import Mapping
from http import HTTPStatus
from typing import Any, Literal
from urllib.parse import quote

import pandas as pd
from fastapi import Request, Response
from fastapi.responses import HTMLResponse, JSONResponse, RedirectResponse

from solarops.listings import liveness
from solarops.output import tables
from solarops.store.database import DatabaseError
from solarops.web import assets
from solarops.web.rendering import link, templates
from solarops.web.security import visitors
from solarops.wording import storable

log = logging.getLogger(__name__)

Format = Literal["json", "csv", "xlsx"]
XLSX = "application/vnd.openxmlformats-officedocument.spreadsheetml.sheet"


def address(request: Request, **changes: Any) -> str:
    """The request's own path and query, with some parameters changed; None removes one."""
    return link(quote(request.scope["path"]), **{**request.query_params, **changes})


def page(request: Request, template: str, status_code: int = 200, **values: Any) -> HTMLResponse:
    operator, site = request.state.operator, request.app.state.site
    cookie = request.cookies.get(visitors.SIGN_IN_COOKIE, "")
    # These two are shown to people who may read nothing, and also without a database.
    is_bare = template in ("failure.html", "sign_in.html")
    shared = {
        "troubles": [] if is_bare else liveness.troubles(liveness.beats(site.workspace.database)),
        "operator": operator,
        "csrf": visitors.form_token(cookie) if operator else "",
        "path": request.scope["path"],
        "query": dict(request.query_params),
        "here": lambda **changes: address(request, **changes),
        "come_back_to": "/" if visitors.is_change(request) else address(request),
        "assets": assets,
        "recomputer": site.recomputer,
        "confirmation": site.confirmations.pop(operator, None),
    }
    return HTMLResponse(templates.get_template(template).render(shared | values), status_code)


def done(request: Request, address: str, message: str) -> Response:
    """After a change: on to a page that can be reloaded, which says once what was done."""
    request.app.state.site.confirmations[request.state.operator] = message
    return RedirectResponse(address, 303)


def failure(
    request: Request, status: int, message: str, headers: Mapping[str, str] | None = None
) -> Response:
    message = storable(message)
    reply: Response = JSONResponse({"detail": message}, status)
    if not visitors.is_for_programs(request):
        title = HTTPStatus(status).phrase.capitalize()
        reply = page(request, "failure.html", status, title=title, message=message)
    reply.headers.update(headers or {})
    return reply


def unavailable(request: Request, error: DatabaseError) -> Response:
    """The cause names the database's host and user, so it goes to the log alone."""
    log.error("%s", error)
    message = "the database cannot be reached; try again soon. The server's log says why"
    return failure(request, 503, message, {"Retry-After": "30"})


def attachment(name: str, content: bytes, media_type: str) -> Response:
    plain = re.sub(r"[^A-Za-z0-9._-]", "_", name)
    disposition = f"attachment; filename=\"{plain}\"; filename*=UTF-8''{quote(name, safe='')}"
    return Response(content, media_type=media_type, headers={"Content-Disposition": disposition})


def table(rows: pd.DataFrame, format: Format, title: str, file_stem: str | None = None) -> Response:
    name = f"{file_stem or title}.{format}"
    if format == "xlsx":
        return attachment(name, tables.to_xlsx({title: rows}), XLSX)
    if format == "csv":
        return attachment(name, tables.to_csv(rows).encode(), "text/csv")
    return Response(tables.to_json(rows), media_type="application/json")

"""What every request must pass before its body is read. A new route is closed by default."""

import ipaddress
from urllib.parse import urlsplit

from fastapi import HTTPException, Request, Response
from fastapi.responses import RedirectResponse
from starlette.concurrency import run_in_threadpool
from starlette.datastructures import MutableHeaders
from starlette.types import ASGIApp, Message, Receive, Scope, Send

from solarops.pipeline.ingest import MEGABYTE
from solarops.store.database import DatabaseError
from solarops.web import replies
from solarops.web.rendering import link
from solarops.web.security import visitors
from solarops.web.site import Site

_FORM_BYTES = 64 * 1024
_UPLOAD_PATHS = ("/upload", "/register/import", "/api/v1/ingest")
_PROXY_HEADERS = ("forwarded", "x-forwarded-for", "x-forwarded-host", "x-real-ip")
_HEADERS = {
    "content-security-policy": (
        "default-src 'none'; script-src 'self'; style-src 'self'; "
        "img-src 'self' data:; connect-src 'self'; form-action 'self'; base-uri 'none'; "
        "frame-ancestors 'none'"
    ),
    "x-content-type-options": "nosniff",
    "referrer-policy": "same-origin",
    "cross-origin-resource-policy": "same-origin",
    "cache-control": "private, no-cache",
}


class Gate:
    def __init__(self, app: ASGIApp, site: Site) -> None:
        self.app, self.site = app, site

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        if scope["type"] != "http":
            await self.app(scope, receive, send)
            return

        async def send_with_headers(message: Message) -> None:
            if message["type"] == "http.response.start":
                headers = MutableHeaders(scope=message)
                for name, value in _HEADERS.items():
                    headers.setdefault(name, value)
            await send(message)

        request = Request(scope)
        request.state.operator = None
        try:
            refusal = await self._refusal(request)
        except DatabaseError as error:
            refusal = replies.unavailable(request, error)
        # Monitors probe with HEAD. The server leaves the body out.
        scope = {**scope, "method": "GET"} if scope["method"] == "HEAD" else scope
        await (refusal or self.app)(scope, self._bounded(request, receive), send_with_headers)

    async def _refusal(self, request: Request) -> Response | None:
        site, path, host = self.site, request.scope["path"], _host(request)
        settings = site.workspace.settings.web
        # A foreign site can point its own name at this machine, and then read what it serves.
        named = _is_loopback(host) or host in map(str.lower, settings.hosts)
        if not named and (site.loopback or settings.hosts):
            message = f"this server does not answer to {host!r}; add the name to web.hosts"
            return replies.failure(request, 400, message)
        if path in visitors.HEALTH_PATHS or path.startswith("/static/"):
            return None
        change = visitors.is_change(request)
        if change and request.headers.get("sec-fetch-site") in ("cross-site", "same-site"):
            return replies.failure(request, 403, "another site may not make changes here")
        operator = await run_in_threadpool(self._visitor, request)
        request.state.operator = operator
        # Through a proxy, loopback is no sign that the visitor sits at this machine.
        proxied = any(name in request.headers for name in _PROXY_HEADERS)
        may_read = settings.public or (site.loopback and _is_loopback(host) and not proxied)
        needs_operator = change or not may_read or visitors.bearer_token(request) is not None
        if operator is None and needs_operator and path != "/sign-in":
            return _ask_to_sign_in(request)
        limit, message = self._body_limit(request)
        declared = request.headers.get("content-length", "")
        too_large = declared.isdecimal() and int(declared) > limit
        return replies.failure(request, 413, message) if too_large else None

    def _visitor(self, request: Request) -> str | None:
        self.site.workspace = self.site.workspace.with_adopted_methods()
        return visitors.identify(self.site.workspace, request)

    def _body_limit(self, request: Request) -> tuple[int, str]:
        if request.scope["path"] not in _UPLOAD_PATHS:
            return _FORM_BYTES, "this request is too large"
        most = self.site.max_upload_mb
        advice = "zip it, split it, or have the setting web.max_upload_mb raised"
        return most * MEGABYTE + _FORM_BYTES, f"the file is larger than {most} MB; {advice}"

    def _bounded(self, request: Request, receive: Receive) -> Receive:
        """For a body that comes in chunks, without its length."""
        left, complaint = self._body_limit(request)

        async def receive_counted() -> Message:
            nonlocal left
            message = await receive()
            left -= len(message.get("body", b""))
            if left < 0:
                raise HTTPException(413, complaint)
            return message

        return receive_counted


def _host(request: Request) -> str:
    try:
        return urlsplit(f"//{request.headers.get('host', '')}").hostname or ""
    except ValueError:
        return ""


def _is_loopback(host: str) -> bool:
    try:
        return ipaddress.ip_address(host).is_loopback
    except ValueError:
        return host == "localhost"


def _ask_to_sign_in(request: Request) -> Response:
    if visitors.is_for_programs(request):
        message = (
            "send a valid API token as `Authorization: Bearer TOKEN`; "
            "`solarops operators token NAME` makes one"
        )
        return replies.failure(request, 401, message, {"WWW-Authenticate": "Bearer"})
    if visitors.is_change(request):
        return replies.failure(request, 403, "nothing was changed: sign in first, then try again")
    return RedirectResponse(link("/sign-in", next=replies.address(request)), 303)

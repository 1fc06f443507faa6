"""Signing in and out."""

import logging
import re
import secrets
import threading

from fastapi import APIRouter, Request, Response
from fastapi.responses import RedirectResponse

from solarops.admin import operators
from solarops.web import replies
from solarops.web.pages.forms import Field
from solarops.web.security import visitors
from solarops.web.security.visitors import SIGN_IN_COOKIE, FormOperator
from solarops.web.site import Site, TheSite

log = logging.getLogger(__name__)
router = APIRouter()

# Ties the sign-in form to this browser, before there is a sign-in to tie it to.
_FORM_COOKIE = "solarops_form"
# Checking a password takes 64 MB, so a crowd of tries must queue.
_checking = threading.Semaphore(2)


def _set_cookie(
    request: Request, reply: Response, name: str, value: str, seconds: int | None = None
) -> None:
    secure = request.scope["scheme"] == "https"
    reply.set_cookie(name, value, seconds, secure=secure, httponly=True, samesite="lax")


def _on_this_site(address: str) -> str:
    is_local = re.fullmatch(r"/(?!/|sign-in)[\w\-./?=&%+~]*", address, re.ASCII)
    return address if is_local else "/"


def _form(
    request: Request, site: Site, next: str, status: int = 200, problem: str = "", name: str = ""
) -> Response:
    cookie = request.cookies.get(_FORM_COOKIE) or secrets.token_urlsafe(32)
    reply = replies.page(
        request,
        "sign_in.html",
        status,
        form_token=visitors.form_token(cookie),
        next=_on_this_site(next),
        problem=problem,
        name=name,
        has_operators=not operators.operators(site.workspace).empty,
    )
    if not request.cookies.get(_FORM_COOKIE):
        _set_cookie(request, reply, _FORM_COOKIE, cookie)
    return reply


@router.get("/sign-in")
def form(request: Request, site: TheSite, next: str = "/") -> Response:
    return _form(request, site, next)


@router.post("/sign-in")
def sign_in(
    request: Request,
    site: TheSite,
    name: Field = "",
    password: Field = "",
    next: Field = "/",
    csrf: Field = "",
) -> Response:
    visitors.check_form_token(request.cookies.get(_FORM_COOKIE), csrf)
    name, address = (
        operators.plain(name.strip()[:100]),
        request.client.host if request.client else "",
    )
    if wait := site.throttle.attempt(name, address):
        problem = f"Too many wrong tries. Wait {wait} seconds, then try again."
        reply = _form(request, site, next, 429, problem, name)
        reply.headers["Retry-After"] = str(wait)
        return reply
    with _checking:
        token = operators.sign_in(site.workspace, name, password)
    if token is None:
        log.warning("A sign-in from %s failed.", address)
        return _form(request, site, next, 403, "The name or the password is wrong.", name)
    site.throttle.succeeded(name, address)
    reply = RedirectResponse(_on_this_site(next), 303)
    seconds = round(site.workspace.settings.web.sign_in_hours * 3600)
    _set_cookie(request, reply, SIGN_IN_COOKIE, token, seconds)
    return reply


@router.post("/sign-out")
def sign_out(request: Request, site: TheSite, _: FormOperator) -> Response:
    operators.sign_out(site.workspace, request.cookies[SIGN_IN_COOKIE])
    reply = RedirectResponse("/", 303)
    reply.delete_cookie(SIGN_IN_COOKIE)
    return reply

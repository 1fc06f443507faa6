"""Who is asking, and whether a form really came from one of these pages."""

import hashlib
import hmac
from typing import Annotated

from fastapi import Depends, Form, HTTPException, Request

from solarops.admin import operators
from solarops.workspace import Workspace

SIGN_IN_COOKIE = "solarops_sign_in"
HEALTH_PATHS = ("/healthz", "/healthz/service")


def is_for_programs(request: Request) -> bool:
    path = request.scope["path"]
    return path.startswith("/api/") or path in ("/metrics", *HEALTH_PATHS)


def is_change(request: Request) -> bool:
    return request.method not in ("GET", "HEAD")


def bearer_token(request: Request) -> str | None:
    scheme, _, token = request.headers.get("authorization", "").partition(" ")
    return token.strip() if scheme.lower() == "bearer" and is_for_programs(request) else None


def identify(workspace: Workspace, request: Request) -> str | None:
    if (token := bearer_token(request)) is not None:
        return operators.holder(workspace, token, "api")
    # A browser sends its cookie unasked, so the API takes no change on the cookie's word.
    if is_for_programs(request) and is_change(request):
        return None
    cookie = request.cookies.get(SIGN_IN_COOKIE)
    return operators.holder(workspace, cookie, "sign-in") if cookie else None


def form_token(cookie: str) -> str:
    """Only a page served to the cookie's holder can know this."""
    return hmac.new(cookie.encode(errors="replace"), b"form", hashlib.sha256).hexdigest()


def check_form_token(cookie: str | None, sent: str) -> None:
    if not cookie or not hmac.compare_digest(
        form_token(cookie).encode(), sent.encode(errors="replace")
    ):
        raise HTTPException(403, "this form is out of date; go back, reload the page and try again")


async def _form_operator(request: Request, csrf: Annotated[str, Form()] = "") -> str:
    check_form_token(request.cookies.get(SIGN_IN_COOKIE), csrf)
    return request.state.operator


# The gate has already turned the anonymous away from every changing route.
FormOperator = Annotated[str, Depends(_form_operator)]

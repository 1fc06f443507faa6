"""The application: its routes, its guards, and how failures become replies."""

from collections.abc import AsyncIterator
from contextlib import asynccontextmanager

from fastapi import FastAPI, Request, Response
from fastapi.exceptions import RequestValidationError
from starlette.exceptions import HTTPException
from starlette.middleware.gzip import GZipMiddleware
from starlette.requests import ClientDisconnect

from solarops import __version__
from solarops.errors import InputError, NotFoundError, SolaropsError, UsageError
from solarops.store.database import DatabaseError
from solarops.web import assets, probes, replies
from solarops.web.api import changes, listing_routes
from solarops.web.pages import (
    alerts,
    coefficients,
    documents,
    file,
    flags,
    log,
    overview,
    register,
    returns,
    sign_in,
    station,
    upload,
    values,
)
from solarops.web.security.gate import Gate
from solarops.web.site import Site
from solarops.workspace import Workspace

_STATUS = ((NotFoundError, 404), (UsageError, 400), (InputError, 422))


def create_app(workspace: Workspace, loopback: bool = True) -> FastAPI:
    """`loopback` says that the server is bound to an address that only this machine reaches."""
    site = Site(workspace, loopback)

    @asynccontextmanager
    async def lifespan(_: FastAPI) -> AsyncIterator[None]:
        yield
        site.uploads.close()

    app = FastAPI(
        title="solarops",
        summary="Station radiation regressions and drift alerts.",
        version=__version__,
        openapi_url=f"{listing_routes.PREFIX}/openapi.json",
        # FastAPI's own pages load their scripts from another host; /api is served instead.
        docs_url=None,
        redoc_url=None,
        lifespan=lifespan,
    )
    app.state.site = site
    for part in (listing_routes, changes):
        app.include_router(
            part.router, prefix=listing_routes.PREFIX, responses=listing_routes.FAILURES
        )
    pages = (overview, station, alerts, coefficients, flags, upload, file, sign_in, documents)
    desk = (register, values, returns, log)
    for part in (*pages, *desk, assets, probes):
        app.include_router(part.router, include_in_schema=False)
    for kind in (SolaropsError, HTTPException, RequestValidationError, ClientDisconnect):
        app.add_exception_handler(kind, _explain)
    app.add_middleware(Gate, site=site)
    app.add_middleware(GZipMiddleware, compresslevel=5)
    return app


def _explain(request: Request, error: Exception) -> Response:
    if isinstance(error, HTTPException):
        message = "there is no such page" if error.detail == "Not Found" else error.detail
        return replies.failure(request, error.status_code, message, error.headers)
    if isinstance(error, RequestValidationError):
        problems = (
            f"{'body' if one['type'] == 'json_invalid' else one['loc'][-1]}: {one['msg']}"
            for one in error.errors()
        )
        return replies.failure(request, 422, "; ".join(problems))
    if isinstance(error, ClientDisconnect):
        return replies.failure(request, 400, "the connection broke before the file had come")
    if isinstance(error, DatabaseError):
        return replies.unavailable(request, error)
    status = next((status for kind, status in _STATUS if isinstance(error, kind)), 500)
    return replies.failure(request, status, str(error))

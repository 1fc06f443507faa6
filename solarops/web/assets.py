"""Scripts and styles: served from here, compressed once, and cached until their content changes."""

import gzip
import hashlib
from functools import cache
from importlib.resources import files

from fastapi import APIRouter, HTTPException, Request, Response

router = APIRouter()

_OWN = files("solarops.web") / "static"
_FILES = {
    "site.css": (_OWN, "text/css"),
    "site.js": (_OWN, "text/javascript"),
    "icon.svg": (_OWN, "image/svg+xml"),
    "charts.js": (_OWN, "text/javascript"),
    # As its author publishes it, version 1.6.32.
    "uPlot.iife.min.js": (_OWN / "uplot", "text/javascript"),
    "uPlot.min.css": (_OWN / "uplot", "text/css"),
}


@cache
def _content(name: str) -> bytes:
    return (_FILES[name][0] / name).read_bytes()


@cache
def _compressed(name: str) -> bytes:
    return gzip.compress(_content(name), mtime=0)


@cache
def address(name: str) -> str:
    return f"/static/{name}?v={hashlib.sha256(_content(name)).hexdigest()[:12]}"


@router.get("/static/{name}")
def static(request: Request, name: str) -> Response:
    if name not in _FILES:
        raise HTTPException(404)
    headers = {"Cache-Control": "public, max-age=31536000, immutable", "Vary": "Accept-Encoding"}
    if "gzip" not in request.headers.get("accept-encoding", ""):
        return Response(_content(name), 200, headers, _FILES[name][1])
    return Response(_compressed(name), 200, headers | {"Content-Encoding": "gzip"}, _FILES[name][1])

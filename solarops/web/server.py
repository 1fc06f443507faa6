"""Listen on an address and serve the application."""

import ipaddress
import logging
import os
import signal
import socket
import sys
from contextlib import suppress
from pathlib import Path

import uvicorn

from solarops.admin import operators
from solarops.errors import SolaropsError
from solarops.settings.web import GATEWAY
from solarops.web.app import create_app
from solarops.workspace import Workspace

log = logging.getLogger(__name__)

_SHUTDOWN_SECONDS = 10
_ROUTES = Path("/proc/net/route")


def serve(workspace: Workspace, host: str, port: int) -> None:
    with _listening(host.strip("[]"), port) as listener:
        address, port = listener.getsockname()[:2]
        # Judged by what was bound, as a name can stand for any address.
        loopback = ipaddress.ip_address(address).is_loopback
        config = uvicorn.Config(
            create_app(workspace, loopback),
            log_level="warning",
            server_header=False,
            forwarded_allow_ips=_trusted(workspace.settings.web.proxies),
            timeout_graceful_shutdown=_SHUTDOWN_SECONDS,
        )
        shown = f"[{address}]" if ":" in address else address
        log.info("The pages are at http://%s:%d/ (Ctrl+C stops them).", shown, port)
        if operators.operators(workspace).empty:
            log.info("Nobody can change anything yet: `solarops operators add NAME` adds someone.")
        if not loopback:
            reading = (
                "Anyone may read" if workspace.settings.web.public else "Reading needs a login"
            )
            log.info(
                "%s. Passwords travel in the clear unless an HTTPS proxy is in front.", reading
            )
        # Once it has shut down, uvicorn raises the signal again. An orderly stop is no failure.
        signal.signal(signal.SIGTERM, signal.default_int_handler)
        with suppress(KeyboardInterrupt):
            uvicorn.Server(config).run([listener])


def _trusted(proxies: tuple[str, ...]) -> list[str]:
    named = [one for one in proxies if one != GATEWAY]
    # Uvicorn's own variable, which setting the list would otherwise overrule.
    named += filter(None, map(str.strip, os.environ.get("FORWARDED_ALLOW_IPS", "").split(",")))
    return (
        ["*"]
        if "*" in named
        else ["127.0.0.1", "::1", *named, *(_gateways() if GATEWAY in proxies else ())]
    )


def _gateways() -> list[str]:
    """What comes through a container's published port comes from its default gateway."""
    rows = [line.split() for line in _ROUTES.read_text().splitlines()] if _ROUTES.exists() else []
    return [
        socket.inet_ntoa(int(gateway, 16).to_bytes(4, sys.byteorder))
        for _, destination, gateway, *_ in rows
        if destination == "00000000"
    ]


def _listening(host: str, port: int) -> socket.socket:
    try:
        family = socket.AF_INET6 if ":" in host else socket.AF_INET
        listener = socket.create_server((host, port), family=family)
    except (OSError, TypeError) as error:
        cause = str(getattr(error, "strerror", None) or error).partition(" (while")[0]
        raise SolaropsError(
            f"cannot listen on {host}, port {port}: {cause}; choose another --port or --host"
        ) from None
    # Connections inherit this. Without it small replies wait 40 ms for an acknowledgement.
    listener.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
    return listener

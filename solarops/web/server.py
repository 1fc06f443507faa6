"""Listen on an address and serve the application."""

import ipaddress
import logging
import socket
from contextlib import suppress

import uvicorn

from solarops.admin import operators
from solarops.errors import SolaropsError
from solarops.web.app import create_app
from solarops.workspace import Workspace

log = logging.getLogger(__name__)

_SHUTDOWN_SECONDS = 10


def serve(workspace: Workspace, host: str, port: int) -> None:
    with _listening(host.strip("[]"), port) as listener:
        address, port = listener.getsockname()[:2]
        # Judged by what was bound, as a name can stand for any address.
        loopback = ipaddress.ip_address(address).is_loopback
        config = uvicorn.Config(
            create_app(workspace, loopback),
            log_level="warning",
            server_header=False,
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
        with suppress(KeyboardInterrupt):
            uvicorn.Server(config).run([listener])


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

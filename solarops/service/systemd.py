"""A unit that starts an installation at boot."""

import getpass
import os
import sys
from contextlib import suppress
from pathlib import Path

from solarops.errors import UsageError

UNIT_FILE = "solarops.service"


def account(folder: Path, named: str | None) -> str:
    """The one named, else the folder's owner; but never root."""
    if sys.platform != "linux":
        raise UsageError("systemd is Linux's; here, schedule the commands with the system's tools")
    import pwd

    try:
        owner = folder.stat().st_uid if folder.exists() else os.getuid()
        entry = pwd.getpwnam(named) if named else pwd.getpwuid(owner)
    except KeyError:
        raise UsageError(f"there is no user {named or 'who owns ' + str(folder)}") from None
    if entry.pw_uid == 0:
        raise UsageError("the service must not run as root; name its account with --user")
    if os.getuid() not in (0, entry.pw_uid):
        raise UsageError(f"run this as {entry.pw_name} or as root, not as {getpass.getuser()}")
    return entry.pw_name


def owns(user: str, path: Path) -> bool:
    with suppress(KeyError):
        return path.owner() == user
    return False


def unit_text(folder: Path, user: str) -> str:
    for path in (str(folder), sys.executable):
        if not path.isprintable() or set(path) & set("\\\"'") or path != path.strip():
            raise UsageError(f"systemd cannot take the path {path!r}; choose a plainer one")
    directory, python = (str(path).replace("%", "%%") for path in (folder, sys.executable))
    return f"""\
# Copy this to /etc/systemd/system/, then run: systemctl enable --now solarops
[Unit]
Description=solarops: Airflow, the pages and the watchdog
Wants=network-online.target
After=network-online.target postgresql.service
# After a power cut the database may be slow to come back: keep trying.
StartLimitIntervalSec=0

[Service]
User={user}
WorkingDirectory={directory}
ExecStart="{python}" -m solarops start
# Not `always`, so that `solarops stop` stops it.
Restart=on-failure
RestartSec=30
# The supervisor ends its parts in order.
KillMode=mixed
TimeoutStopSec=200
# A refit that runs out of memory must not take the watchdog with it.
OOMPolicy=continue
# A large region's results wait in a temporary file, and /tmp may be in memory.
Environment=TMPDIR=/var/tmp
NoNewPrivileges=true

[Install]
WantedBy=multi-user.target
"""

"""Lay out a new installation: settings, fresh secrets and folders."""

import base64
import os
import secrets
import shutil
from collections.abc import Iterator
from pathlib import Path

from solarops.service import systemd
from solarops.service.template import settings_text
from solarops.settings import FILE_NAME

SECRETS_FILE = ".env"
_FOLDERS = ("inbox", "reports", "backups")
# The containers never run as root, so root's installation gets an id of its own.
_UID_INSTEAD_OF_ROOT = 50000


def initialise(folder: Path, db: str | None = None, user: str | None = None) -> Iterator[str]:
    """Yields what was done. Nothing that exists is changed: new secrets would lock people out.

    With a `user`, what is made is theirs, and a systemd unit runs the service as them.
    """
    as_root = hasattr(os, "getuid") and os.getuid() == 0
    uid = _UID_INSTEAD_OF_ROOT if as_root or not hasattr(os, "getuid") else os.getuid()
    texts = {FILE_NAME: settings_text({"db": db} if db else {}), SECRETS_FILE: _secrets_text(uid)}
    if user:
        texts[systemd.UNIT_FILE] = systemd.unit_text(folder.resolve(), user)
    if not folder.exists():
        folder.mkdir(parents=True)
        if user:
            shutil.chown(folder, user)
    for name in (*texts, *_FOLDERS):
        if (path := folder / name).exists():
            yield f"Kept {path}"
            continue
        if name in texts:
            _write_private(path, texts[name])
        else:
            path.mkdir()
        if user or (as_root and name != SECRETS_FILE):
            shutil.chown(path, user or uid)
        yield f"Wrote {path}" if name in texts else f"Made {path}"
    if user:
        for path in (folder, *(folder / name for name in (FILE_NAME, SECRETS_FILE, *_FOLDERS))):
            if not systemd.owns(user, path):
                yield f"{path} is not {user}'s. As root, run: chown -R {user} {folder.resolve()}"
                break
        yield f"To start at boot, as root: cp {folder / systemd.UNIT_FILE} /etc/systemd/system/"
        yield "and then: systemctl enable --now solarops"


def _write_private(path: Path, text: str) -> None:
    descriptor = os.open(path, os.O_WRONLY | os.O_CREAT | os.O_EXCL, 0o600)
    try:
        with os.fdopen(descriptor, "w", encoding="utf-8") as file:
            file.write(text)
    except OSError:
        # Half a file would be kept by the next attempt.
        path.unlink()
        raise


def _secrets_text(uid: int) -> str:
    def fresh(size: int = 24) -> str:
        return secrets.token_hex(size)

    return f"""\
# Secrets for `solarops start` and docker-compose.yml. Keep this file private, and keep a copy.

# Sign in to Airflow as "admin" with this password.
AIRFLOW_ADMIN_PASSWORD={fresh(12)}
# Any other AIRFLOW__SECTION__KEY that is added here also reaches `solarops start`.
AIRFLOW__API_AUTH__JWT_SECRET={fresh(64)}
AIRFLOW__API__SECRET_KEY={fresh()}
AIRFLOW__CORE__FERNET_KEY={base64.urlsafe_b64encode(secrets.token_bytes(32)).decode()}

# For a large network, give Airflow a PostgreSQL database of its own. Compose does that itself.
# AIRFLOW__DATABASE__SQL_ALCHEMY_CONN=postgresql://airflow:PASSWORD@localhost/airflow

# The rest is for docker-compose.yml. PostgreSQL takes its passwords on its first start only.
POSTGRES_PASSWORD={fresh()}
POSTGRES_AIRFLOW_PASSWORD={fresh()}
POSTGRES_SOLAROPS_PASSWORD={fresh()}
REDIS_PASSWORD={fresh()}
# The containers run as this user, who must own solarops.toml, inbox, reports and backups.
SERVICE_UID={uid}
# Published on 127.0.0.1 only.
PAGES_PORT=8000
AIRFLOW_PORT=8080
POSTGRES_PORT=5433
# A proxy on this host needs nothing. For one in a container, add its address: PROXY=172.18.0.9
# To add Redis and Celery workers, remove the "#" from these lines.
#COMPOSE_PROFILES=celery
#EXECUTOR=CeleryExecutor
#WORKERS=2
"""

"""What the DAG file needs of solarops while it is parsed, without the scientific libraries."""

import os
import tomllib
from collections.abc import Mapping
from pathlib import Path
from typing import Any, Protocol
from urllib.parse import quote, urlencode

from solarops.errors import UsageError


def schedule_setting(key: str, default: str | int) -> str:
    """One value of [schedule], found as `settings.load` finds it."""
    if value := os.environ.get(f"SOLAROPS_SCHEDULE__{key.upper()}"):
        return value
    try:
        content = Path(os.environ.get("SOLAROPS_CONFIG") or "solarops.toml").read_bytes()
        encoding = "utf-16" if content.startswith((b"\xff\xfe", b"\xfe\xff")) else "utf-8-sig"
        return str(tomllib.loads(content.decode(encoding))["schedule"][key])
    except (OSError, ValueError, KeyError, TypeError):
        # The DAGs stay scheduled, and their tasks say what is wrong with the file.
        return str(default)


class AirflowConnection(Protocol):
    conn_id: str
    conn_type: str | None
    host: str | None
    port: int | None
    login: str | None
    password: str | None
    schema: str | None

    @property
    def extra_dejson(self) -> Mapping[str, Any]: ...


def database_url(connection: AirflowConnection) -> str:
    """Of the extras only the `ssl...` ones are kept: the rest are meant for Airflow's hooks."""
    if connection.conn_type not in ("postgres", "postgresql") or not connection.schema:
        raise UsageError(
            f"the Airflow connection {connection.conn_id!r} must be of type postgres "
            "and name a database"
        )
    user = quote(connection.login or "", safe="")
    if connection.password:
        user += f":{quote(connection.password, safe='')}"
    options = {key: value for key, value in connection.extra_dejson.items() if key[:3] == "ssl"}
    host = connection.host or ""
    if host.startswith("/"):
        host, options["host"] = "", host
    elif ":" in host:
        host = f"[{host}]"
    address = f"{host}:{connection.port or 5432}"
    return f"postgresql://{user}@{address}/{quote(connection.schema, safe='')}?{urlencode(options)}"

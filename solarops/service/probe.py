"""The containers' health check: `python -m solarops.service.probe URL [AIRFLOW_COMPONENT]`."""

import json
import sys
import urllib.request
from http.client import HTTPException

_AIRFLOW_PARTS = {
    "metadatabase": "it cannot reach its database",
    "scheduler": "its scheduler is down",
    "dag_processor": "its DAG processor is down",
}
_NO_ANSWER = (OSError, ValueError, LookupError, TypeError, HTTPException)


def _reply(url: str) -> bytes:
    direct = urllib.request.build_opener(urllib.request.ProxyHandler({}))
    with direct.open(url, timeout=20) as reply:
        return reply.read()


def is_healthy(url: str, component: str | None = None) -> bool:
    """Airflow answers 200 whatever its state, so its reply has to be read."""
    try:
        reply = _reply(url)
        return component is None or json.loads(reply)[component]["status"] == "healthy"
    except _NO_ANSWER:
        return False


def airflow_fault(address: str) -> str | None:
    try:
        health = json.loads(_reply(f"{address.rstrip('/')}/api/v2/monitor/health"))
        down = [part for part in _AIRFLOW_PARTS if health[part]["status"] != "healthy"]
    except _NO_ANSWER:
        return "its API server does not answer"
    return _AIRFLOW_PARTS[down[0]] if down else None


if __name__ == "__main__":
    sys.exit(0 if is_healthy(*sys.argv[1:]) else 1)

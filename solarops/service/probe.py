"""The containers' health check: `python -m solarops.service.probe URL [AIRFLOW_COMPONENT]`."""

import json
import sys
import urllib.request


def is_healthy(url: str, component: str | None = None) -> bool:
    """Airflow answers 200 whatever its state, so its reply has to be read."""
    direct = urllib.request.build_opener(urllib.request.ProxyHandler({}))
    try:
        with direct.open(url, timeout=20) as reply:
            return component is None or json.load(reply)[component]["status"] == "healthy"
    except (OSError, ValueError, KeyError):
        return False


if __name__ == "__main__":
    sys.exit(0 if is_healthy(*sys.argv[1:]) else 1)

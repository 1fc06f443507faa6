"""The questions that people ask, answered as tables for every front.

Each takes the workspace, then its options as the user typed them.
"""

from solarops.listings.arguments import ALL
from solarops.listings.comparison import compare
from solarops.listings.fits import coefficients, metrics, trace
from solarops.listings.health import status
from solarops.listings.logs import messages, runs
from solarops.listings.long_term import normals
from solarops.listings.monitoring import alert, alerts, answers, monitor
from solarops.listings.observed import files, flags, observations, revisions, sky
from solarops.listings.record import estimate, series
from solarops.listings.station_records import (
    factors,
    instruments,
    register_files,
    station_history,
    stations,
)
from solarops.store.queries.selection import Page

__all__ = [
    "ALL", "Page", "alert", "alerts", "answers", "coefficients", "compare", "estimate", "factors",
    "files", "flags", "instruments", "messages", "metrics", "monitor", "normals", "observations",
    "register_files", "revisions", "runs", "series", "sky", "station_history", "stations", "status",
    "trace",
]  # fmt: skip

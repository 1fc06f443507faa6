"""The listings that the command line and the HTTP API both serve, as tables.

Each takes the workspace, then its options as the user typed them.
"""

from solarops.pipeline.listings.arguments import ALL
from solarops.pipeline.listings.comparison import compare
from solarops.pipeline.listings.data import files, flags, observations, revisions, sky
from solarops.pipeline.listings.fits import coefficients, estimate, metrics, monitor, trace
from solarops.pipeline.listings.network import (
    alert,
    alerts,
    answers,
    factors,
    instruments,
    messages,
    runs,
    stations,
    status,
)
from solarops.store.listings.selection import Page

__all__ = [
    "ALL", "Page", "alert", "alerts", "answers", "coefficients", "compare", "estimate", "factors",
    "files", "flags", "instruments", "messages", "metrics", "monitor", "observations", "revisions",
    "runs", "sky", "stations", "status", "trace",
]  # fmt: skip

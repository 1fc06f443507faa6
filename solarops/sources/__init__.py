"""Where bytes come from: the inbox folder and agencies' download services."""

from solarops.sources.inbox import ready_files, set_aside
from solarops.sources.services import Download, download

__all__ = ["Download", "download", "ready_files", "set_aside"]

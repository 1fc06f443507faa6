"""Where bytes come from: the inbox folder and agencies' download services."""

from solarops.sources.inbox import ready_files, set_aside
from solarops.sources.services import Download, NoDataError, download, requests

__all__ = ["Download", "NoDataError", "download", "ready_files", "requests", "set_aside"]

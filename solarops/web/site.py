"""What one server holds while it runs."""

from typing import Annotated

from fastapi import Depends, Request

from solarops.web.recompute import Recomputer
from solarops.web.security.throttle import Throttle
from solarops.web.waiting_uploads import WaitingUploads
from solarops.workspace import Workspace


class Site:
    def __init__(self, workspace: Workspace, loopback: bool) -> None:
        self.workspace, self.loopback = workspace, loopback
        self.recomputer = Recomputer(workspace)
        self.throttle = Throttle()
        self.uploads = WaitingUploads()
        # What each operator's last change did, until their next page has shown it.
        self.confirmations: dict[str, str] = {}
        settings = workspace.settings
        self.max_upload_mb = min(settings.web.max_upload_mb, settings.reading.max_file_mb)


async def _site(request: Request) -> Site:
    return request.app.state.site


async def _workspace(request: Request) -> Workspace:
    return request.app.state.site.workspace


TheSite = Annotated[Site, Depends(_site)]
TheWorkspace = Annotated[Workspace, Depends(_workspace)]

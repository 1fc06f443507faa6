"""The bulletins in the reports folder, and what has outdated each since it was written."""

import re
from dataclasses import dataclass
from datetime import UTC, datetime
from pathlib import Path

import pandas as pd
from markupsafe import Markup

from solarops.listings import changes
from solarops.output.bulletin import file_names
from solarops.workspace import Workspace

_CAUSES = {
    "ingest": "new or corrected values",
    "withdraw": "a withdrawn file",
    "review": "a review of a value",
    "answer": "an answer to an alert",
    "instruments": "an instrument visit",
    "stations": "a change to a station",
}
_OTHER_CAUSE = "checking or computing anew"
_HEAD_BYTES = 2000


@dataclass(frozen=True)
class Written:
    month: str
    files: list[str]
    written_at: str
    # In words; empty while it stands.
    outdated_by: str


def written(workspace: Workspace) -> list[Written]:
    """The newest month first."""
    folder = workspace.settings.reports
    present = {path.name for path in folder.glob("*") if path.is_file()}
    found = set(re.findall(r"[1-9][0-9]{3}-(?:0[1-9]|1[0-2])", " ".join(present)))
    names = {month: [one for one in file_names(month) if one in present] for month in found}
    times = {month: _written_at(folder / own[0]) for month, own in names.items() if own}
    if not times:
        return []
    later = changes.outdating(workspace, min(times.values()))
    finished, bulletins = pd.to_datetime(later["finished_at"], utc=True), []
    for month, time in sorted(times.items(), reverse=True):
        kinds = later["kind"][(finished > time) & (later["changed_from_month"] <= month)]
        causes = dict.fromkeys(_CAUSES.get(kind, _OTHER_CAUSE) for kind in kinds)
        bulletins.append(Written(month, names[month], time.isoformat(), ", ".join(causes)))
    return bulletins


def _written_at(path: Path) -> datetime:
    """A copy has a new date, so the bulletin's own word counts. Release 0.1's has none."""
    with path.open("rb") as file:
        stated = re.search(rb'name="date" content="([^"]+)"', file.read(_HEAD_BYTES))
    if stated:
        return datetime.fromisoformat(stated[1].decode())
    return datetime.fromtimestamp(path.stat().st_mtime, UTC)


def with_notice(content: bytes, bulletin: Written) -> bytes:
    """The file stays as it was sent out; what is shown says if it no longer holds."""
    if not bulletin.outdated_by:
        return content
    notice = Markup(
        '<body><p class="notice" role="alert"><strong>This bulletin is out of date.</strong> '
        "Since it was written, its month has been affected by {}. Write it again.</p>"
    ).format(bulletin.outdated_by)
    return content.replace(b"<body>", notice.encode(), 1)

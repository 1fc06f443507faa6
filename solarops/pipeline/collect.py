"""Collect new files without a person: from the inbox folder and from download services."""

import json
from datetime import UTC, datetime

from solarops import sources
from solarops.errors import SolaropsError, UsageError
from solarops.pipeline import notify
from solarops.pipeline.ingest import MEGABYTE, Feed, Outcome, ingest, ingest_path
from solarops.readers.options import ReadOptions
from solarops.settings.inputs import SourceSettings
from solarops.store import files, register
from solarops.wording import counted, one_line
from solarops.workspace import Workspace

_MOST_FILES_TOLD = 10


def take_inbox(workspace: Workspace) -> list[Outcome]:
    """A file leaves the inbox only after its import has committed."""
    inbox, outcomes = workspace.settings.inbox, []
    if not inbox.is_dir():
        return []
    with workspace.database.lock("inbox"):
        for path in sources.ready_files(inbox, workspace.settings.inbox_settle_seconds):
            outcomes.append(outcome := ingest_path(workspace, path, automatic=True))
            if outcome.status == "refused":
                sources.set_aside(path, "refused", outcome.message)
            else:
                sources.set_aside(path, "accepted", _waiting(outcome) if outcome.all_wait else None)
    if idle := [_waiting(outcome) for outcome in outcomes if outcome.all_wait]:
        topic = f"waiting file {min(one.file_id or 0 for one in outcomes if one.all_wait)}"
        title = f"solarops: {counted(len(idle), 'file')} from the inbox with no registered station"
        notify.queue(workspace, topic, title, "\n\n".join(idle[:_MOST_FILES_TOLD]))
    return outcomes


def _waiting(outcome: Outcome) -> str:
    return f"{one_line(outcome.message)}\nRegister them, or add these names as aliases."


def fetch(workspace: Workspace, only: str | None = None) -> list[Outcome]:
    """Download from the configured sources. One that fails never stops the rest."""
    configured = workspace.settings.sources
    if only is not None and only not in [source.name for source in configured]:
        raise UsageError(f"there is no source {only!r} in the settings")
    return [
        outcome
        for source in configured
        if only in (None, source.name)
        for outcome in _fetch_source(workspace, source)
    ]


def _fetch_source(workspace: Workspace, source: SourceSettings) -> list[Outcome]:
    started, outcomes = datetime.now(UTC), []
    with workspace.database.reading() as connection:
        last = files.last_fetches(connection, source.name)
        places = {
            station: (record["latitude"], record["longitude"])
            for station, record in register.records(connection).items()
            if record["longitude"] is not None
        }
    requests = sources.requests(source, places)
    since = {
        station: when.date()
        for (station, request), when in last.items()
        if requests.get(station) == request
    }
    limit = int(workspace.settings.reading.max_file_mb * MEGABYTE)
    for station, replies in sources.download(source, places, since, limit):
        request = [source.name, station, requests[station]]
        taken = [_take(workspace, source, request, reply, started) for reply in replies]
        # Without a file there is no history yet, so the next fetch must ask for it again.
        if all(outcome.file_id for outcome in taken):
            with workspace.database.writing() as connection:
                files.note_fetch(connection, source.name, station, requests[station], started)
        outcomes += taken
    return outcomes


def _take(
    workspace: Workspace,
    source: SourceSettings,
    request: list[str],
    reply: sources.Download | SolaropsError,
    started: datetime,
) -> Outcome:
    if isinstance(reply, sources.NoDataError):
        return Outcome(source.name, "unchanged", str(reply))
    if isinstance(reply, sources.Download):
        options = ReadOptions(reply.station, reply.profile, reference=source.reference)
        feed = Feed(json.dumps([*request, reply.precedence]), reply.precedence)
        try:
            return ingest(workspace, reply.name, reply.content, options, automatic=True, feed=feed)
        except UsageError as error:
            reply = UsageError(f"source {source.name}: {error}")
    workspace.log_failure("fetch", source.name, str(reply), started)
    return Outcome(source.name, "refused", str(reply))

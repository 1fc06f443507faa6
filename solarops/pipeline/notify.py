"""Tell people through Apprise, from an outbox: retried until delivered, never sent by a rerun."""

import hashlib
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, field
from datetime import UTC, datetime
from typing import Any

from solarops import months
from solarops.errors import NotFoundError
from solarops.listings import alert_text
from solarops.pipeline import refit, targets
from solarops.store import outbox, regions, runs
from solarops.store.alerts import OPEN_STATES
from solarops.store.database import Connection
from solarops.store.queries import health, monitoring
from solarops.store.queries.selection import Selection
from solarops.wording import counted, one_line
from solarops.workspace import Workspace

# An alert raised longer ago than this comes from a replay of history, not from fresh data.
_FRESH_MONTHS = 6
# Late data can move an episode's onset by about this much; it is still the same episode.
_SAME_EPISODE_MONTHS = 6
_HAS_TARGETS = "has_targets"
_MOST_MESSAGES_AT_ONCE, _MOST_LINES = 10, 40
# After this many refusals running a target is down for the round: its time-outs must not add up.
_REFUSALS_OF_A_DOWN_TARGET = 3


@dataclass
class Delivery:
    delivered: int = 0
    waiting: int = 0
    # Targets are named by their place and kind, never by their URL.
    problems: list[str] = field(default_factory=list)


def queue(workspace: Workspace, topic: str, title: str, body: str) -> None:
    """Put a message in the outbox. A topic is only ever queued once."""
    with workspace.database.writing() as connection:
        outbox.add(connection, topic, one_line(title), body, _has_targets(workspace, connection))


def _has_targets(workspace: Workspace, connection: Connection) -> bool:
    """Without its settings file a command cannot send, but must leave that to one that can."""
    if workspace.settings.is_set_up:
        return bool(workspace.settings.notify.urls)
    return bool(runs.get_property(connection, _HAS_TARGETS))


def report_failure(workspace: Workspace, what: str, message: str) -> None:
    """The same failure is told once a day, however often it is retried."""
    digest = hashlib.sha256(f"{what} {message}".encode()).hexdigest()[:16]
    topic = f"failure {datetime.now(UTC):%Y-%m-%d} {digest}"
    queue(workspace, topic, f"solarops: {what} failed", f"{message}\n\nSee `solarops runs`.")


def announce(workspace: Workspace) -> None:
    """Queue messages for the alerts that nobody has been told of."""
    with workspace.database.writing() as connection:
        found = outbox.unannounced(connection)
        if version := runs.get_property(connection, refit.RECOMPUTED):
            _announce_recomputation(workspace, connection, version, found)
            return
        if not found:
            return
        told: dict[str, list[Any]] = {}
        groups_told = set()
        for earlier in outbox.announced(connection):
            told.setdefault(earlier.station_id, []).append(earlier)
            groups_told.add(earlier.group_id)
        news = [
            alert._asdict()
            for alert in found
            if not _was_told(alert, told.get(alert.station_id, []))
            # A station that joins a known network-wide shift needs no message, unless it is held.
            and (alert.state in OPEN_STATES or alert.group_id not in groups_told - {None})
        ]
        for topic, title, body in _messages(news):
            outbox.add(
                connection, topic, one_line(title), body, _has_targets(workspace, connection)
            )
        outbox.mark_announced(connection, found)


def _announce_recomputation(
    workspace: Workspace, connection: Connection, version: str, found: Sequence[Any]
) -> None:
    """One summary for all regions, so it waits for those that are still to be recomputed."""
    failing = health.failing_regions(connection)
    if any(
        refit.has_older_methods(one) and one.region not in failing
        for one in regions.states(connection)
    ):
        return
    still_open = monitoring.alerts(connection, Selection()).to_dict("records")
    body = [
        "This release judges the readings by new methods, so every alert was worked out again.",
        "Answers still apply. `solarops alerts --all --known-at TIME` lists the earlier alerts.",
        "",
        *_lines(still_open),
    ]
    title = f"solarops: alerts recomputed after an upgrade, {len(still_open)} open"
    topic = f"methods {version} {datetime.now(UTC).isoformat()}"
    outbox.add(
        connection, topic, title, "\n".join(body).strip(), _has_targets(workspace, connection)
    )
    outbox.mark_announced(connection, found)
    runs.set_property(connection, refit.RECOMPUTED, "")


def _was_told(alert: Any, told: Iterable[Any]) -> bool:
    onset = months.parse(alert.onset_month)
    return any(
        not earlier.stands
        and {earlier.kind, alert.kind} in ({alert.kind}, {"bias", "level"})
        and abs(months.parse(earlier.onset_month) - onset) <= _SAME_EPISODE_MONTHS
        for earlier in told
    )


def _messages(news: list[dict[str, Any]]) -> list[tuple[str, str, str]]:
    groups: dict[str, list[dict[str, Any]]] = {}
    for alert in news:
        groups.setdefault(alert["group_id"] or alert["alert_id"], []).append(alert)
    replayed = any(
        months.parse(alert["through_month"]) - months.parse(alert["raised_month"]) >= _FRESH_MONTHS
        for alert in news
    )
    if len(groups) > _MOST_MESSAGES_AT_ONCE or (replayed and len(groups) > 1):
        return [_summary(news)]
    return [_about(group) for group in groups.values()]


def _about(group: list[dict[str, Any]]) -> tuple[str, str, str]:
    first = group[0]
    title = alert_text.title(first)
    if len(group) > 1:
        title = f"network-wide shift at {len(group)} stations since {first['onset_month']}"
    paragraphs = [
        "\n".join([alert_text.title(alert), *alert_text.details(alert), _reference(alert)])
        for alert in group[:_MOST_LINES]
    ]
    closing = "Answer on the alert's page, or see `solarops alerts --help`."
    return f"alert {first['alert_id']}", f"solarops: {title}", "\n\n".join([*paragraphs, closing])


def _lines(still_open: list[dict[str, Any]]) -> list[str]:
    ordered = sorted(still_open, key=lambda alert: alert["kind"] == "silent")
    lines = [f"{alert_text.title(alert)}. {_reference(alert)}" for alert in ordered[:_MOST_LINES]]
    if len(ordered) > _MOST_LINES:
        lines.append(f"... and {len(ordered) - _MOST_LINES} more.")
    return lines


def _summary(news: list[dict[str, Any]]) -> tuple[str, str, str]:
    still_open = [alert for alert in reversed(news) if alert["state"] in OPEN_STATES]
    title = f"solarops: {counted(len(news), 'alert')} found, {len(still_open)} still open"
    period = f"Raised by the data of {news[0]['raised_month']} to {news[-1]['raised_month']}."
    body = "\n".join(
        [period, "", *_lines(still_open), "", "`solarops alerts --all` lists every one."]
    )
    return f"summary from {news[0]['alert_id']}", title, body


def _reference(alert: dict[str, Any]) -> str:
    return one_line(f"Alert {alert['alert_id']}, {alert['state']}.")


def deliver(workspace: Workspace) -> Delivery:
    """Try each waiting message on each target that has not had it."""
    database, addressed, delivery = workspace.database, targets.of(workspace.settings), Delivery()
    with database.lock("outbox"):
        with database.writing() as connection:
            messages = outbox.waiting(connection)
            served = {
                one.message_id: outbox.delivered_to(connection, one.message_id) for one in messages
            }
            if workspace.settings.is_set_up:
                runs.set_property(connection, _HAS_TARGETS, "yes" if addressed else "")
        tried, problems = set(), {}
        for target in addressed:
            owed = [one for one in messages if target.digest not in served[one.message_id]]
            for message_id, problem in _offer(target, owed):
                tried.add(message_id)
                if problem:
                    problems[target] = problem
                    continue
                served[message_id].add(target.digest)
                with database.writing() as connection:
                    outbox.note_delivery(connection, message_id, target.digest)
        with database.writing() as connection:
            for message_id, digests in served.items() if addressed else ():
                refused = [problems[one] for one in addressed if one.digest not in digests]
                if message_id in tried or not refused:
                    outbox.note_attempt(connection, message_id, "; ".join(refused) or None)
                delivery.delivered += not refused
    delivery.waiting = len(messages) - delivery.delivered
    delivery.problems = list(problems.values())
    return delivery


def _offer(target: targets.Target, owed: list[Any]) -> Iterator[tuple[int, str | None]]:
    """The oldest first, and the least tried before the target is given up for down.

    That way messages which it always refuses hold no other back.
    """
    refusals = 0
    while owed and refusals < _REFUSALS_OF_A_DOWN_TARGET:
        is_last_chance = refusals == _REFUSALS_OF_A_DOWN_TARGET - 1
        least_tried = min(reversed(owed), key=lambda one: one.attempts)
        owed.remove(message := least_tried if is_last_chance else owed[0])
        problem = target.send(message.title, message.body)
        refusals = refusals + 1 if problem else 0
        yield message.message_id, problem


def drop(workspace: Workspace, message_id: int) -> str:
    """Give up on a message that a target will never take. Its text is kept."""
    with workspace.change("notify", f"message {message_id}") as run:
        if message_id not in [one.message_id for one in outbox.waiting(run.connection)]:
            raise NotFoundError(f"no message {message_id} waits; see `solarops alerts outbox`")
        outbox.drop(run.connection, message_id)
        run.summary = f"Message {message_id} is no longer tried."
    return run.summary

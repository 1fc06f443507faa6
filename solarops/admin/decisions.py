"""People's answers to alerts."""

from collections.abc import Mapping
from dataclasses import asdict
from typing import Any

from solarops import months
from solarops.errors import UsageError
from solarops.listings import alert_text
from solarops.pipeline.refit import refit_region
from solarops.science.drift.episodes import DRIFT_KINDS, Instrument, Verdict
from solarops.store import alerts, regions
from solarops.store.database import Connection
from solarops.store.runs import Run, Signature
from solarops.wording import counted, storable
from solarops.workspace import Workspace


def answer_alert(
    workspace: Workspace,
    alert_id: str,
    verdict: Verdict,
    person: str,
    reason: str,
    until: str | None = None,
    instrument: Instrument | None = None,
) -> str:
    """Record the answer and apply it at once.

    A sensor fault's last bad month is `until`, and it is of the `instrument` if one is named.
    `retracted` takes the alert's latest answer back, as if it had never been given.
    """
    signed = workspace.signed(person, reason)
    with signed.change("answer", storable(alert_id)) as run:
        region, effective = _record(run, signed.signature, alert_id, verdict, until, instrument)
        run.summary = f"{alert_id}: {verdict}, by {signed.signature}"
    refit_region(workspace, region, effective)
    return run.summary


def answer_many(
    workspace: Workspace, last_months: Mapping[str, str], verdict: Verdict, person: str, reason: str
) -> str:
    """One answer to all of these alerts, or to none. The next run applies it.

    `last_months` has each alert's id, and its last bad month should the verdict be a fault.
    """
    signed, count = workspace.signed(person, reason), counted(len(last_months), "alert")
    with signed.change("answer", count) as run:
        for alert_id, last in last_months.items():
            until = last if verdict == "sensor-fault" else None
            _record(run, signed.signature, alert_id, verdict, until)
        run.summary = f"{count} answered as {verdict}: {', '.join(last_months)}"
    return f"{count} answered"


def _record(
    run: Run,
    signature: Signature,
    alert_id: str,
    verdict: Verdict,
    until: str | None,
    instrument: Instrument | None = None,
) -> tuple[str, int]:
    """Returns the alert's region, and the month from which the answer has effect."""
    alert = alerts.get(run.connection, alert_id)
    (state,) = regions.states(run.connection, alert.region)
    is_drift = alert.kind in DRIFT_KINDS
    # Earlier months keep the status they had: history is not rewritten by hindsight.
    effective = state.last_data_month if is_drift else state.through_month
    if effective is None or effective < months.parse(alert.raised_month):
        raise UsageError(f"{alert.region} has changed since; run `solarops run`, then answer")
    if until and verdict != "sensor-fault":
        raise UsageError("only a sensor fault has a last month")
    if instrument and not (verdict == "sensor-fault" and is_drift):
        raise UsageError("only a sensor fault that answers a drift alert has an instrument")
    if verdict == "retracted":
        subject, since = _retraction(run.connection, alert)
    else:
        subject, since = _subject(alert, verdict, until, effective), effective
    given = asdict(signature) | {"verdict": verdict, "effective_month": months.label(effective)}
    alerts.add_answer(run, station_id=alert.station_id, instrument=instrument, **subject, **given)
    stale = min(since, effective) if is_drift else months.LATEST
    regions.mark_stale(run.connection, {alert.station_id: stale})
    run.reach([effective if verdict == "acknowledged" else months.parse(subject["first_month"])])
    return alert.region, effective


def _subject(alert: Any, verdict: Verdict, until: str | None, now: int) -> dict[str, str]:
    """The kind and the months that a new answer is about."""
    if verdict == "acknowledged" and alert.state not in alerts.OPEN_STATES:
        raise UsageError(
            f"{alert.alert_id} is {alert.state}; only an open alert can be acknowledged"
        )
    ended = alert_text.ended_with(alert._asdict())
    last = months.parse(until) if until else min(months.parse(ended), now) if ended else now
    if not months.parse(alert.onset_month) <= last <= now:
        span = f"{alert.onset_month} and {months.label(now)}"
        raise UsageError(f"the fault's last month must lie between {span}")
    return {"kind": alert.kind, "first_month": alert.onset_month, "last_month": months.label(last)}


def _retraction(connection: Connection, alert: Any) -> tuple[dict[str, str], int]:
    """The subject of the alert's latest answer, and the month from which that had effect."""
    if alert.answer_id is None:
        raise UsageError(f"{alert.alert_id} has no answer to retract")
    answer = alerts.get_answer(connection, alert.answer_id)
    subject = {name: getattr(answer, name) for name in ("kind", "first_month", "last_month")}
    return subject, months.parse(answer.effective_month)

"""What people decide: answers to alerts, and reviews of flagged values."""

import math
from typing import Any, Literal

from solarops import months
from solarops.errors import NotFoundError, UsageError
from solarops.pipeline.refit import refit_region
from solarops.pipeline.validate import validate_pending
from solarops.science.drift.episodes import DISCARDING_STATES, DRIFT_KINDS, Instrument, Verdict
from solarops.store import alerts, observations, regions, register
from solarops.store.database import Connection
from solarops.variables import VARIABLES
from solarops.wording import storable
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
    signed = _signed(person, reason)
    with workspace.change("answer", storable(alert_id)) as run:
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
        given = {"verdict": verdict, "effective_month": months.label(effective)}
        alerts.add_answer(
            run, station_id=alert.station_id, instrument=instrument, **subject, **given, **signed
        )
        stale = min(since, effective) if is_drift else months.LATEST
        regions.mark_stale(run.connection, {alert.station_id: stale})
        run.summary = f"{alert_id}: {verdict}, by {signed['person']}: {signed['reason']}"
    refit_region(workspace, alert.region, effective)
    return run.summary


def _subject(alert: Any, verdict: Verdict, until: str | None, now: int) -> dict[str, str]:
    """The kind and the months that a new answer is about."""
    if verdict == "acknowledged" and alert.state not in alerts.OPEN_STATES:
        raise UsageError(
            f"{alert.alert_id} is {alert.state}; only an open alert can be acknowledged"
        )
    ended = alert.state in DISCARDING_STATES and alert.last_month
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


def review_value(
    workspace: Workspace,
    station: str,
    month: str,
    variable: str,
    decision: Literal["accept", "reject"],
    person: str,
    reason: str,
    day: int | None = None,
    value: float | None = None,
) -> str:
    """Accept or reject a flagged value. `value` picks one side of a conflict."""
    signed, number = _signed(person, reason), months.parse(month)
    if variable not in VARIABLES:
        raise UsageError(f"there is no variable {variable!r}; choose from {', '.join(VARIABLES)}")
    if not 0 <= (day or 0) <= 31:
        raise UsageError("a day lies between 1 and 31")
    with workspace.change("review", storable(station)) as run:
        station_id = register.resolve(run.connection, station)
        place = f"{station_id} {months.label(number)}{f'-{day:02}' if day else ''} {variable}"
        flagged = observations.flagged_values(
            run.connection, station_id, number, day or 0, variable
        )
        chosen = [one for one in flagged if value is None or math.isclose(one, value, rel_tol=1e-5)]
        if not chosen:
            raise NotFoundError(f"{place}: no such value is flagged; `solarops flags` shows them")
        if len(chosen) > 1 and decision == "accept":
            sides = " and ".join(f"{one:.6g}" for one in chosen)
            raise UsageError(f"{place}: {sides} conflict; say which with --value")
        # Accepting one side of a conflict takes back any acceptance of another.
        decisions = dict.fromkeys(flagged if decision == "accept" else (), "reject")
        for one, word in (decisions | dict.fromkeys(chosen, decision)).items():
            cell = {"month": months.label(number), "day": day or 0, "variable": variable}
            observations.add_review(
                run, station_id=station_id, value=one, decision=word, **cell, **signed
            )
        observations.mark_pending(run.connection, {station_id: number})
        validate_pending(workspace, run)
        run.summary = f"{place}: {decision}ed by {signed['person']}: {signed['reason']}"
    return run.summary


def _signed(person: str, reason: str) -> dict[str, str]:
    if not person.strip() or not reason.strip():
        raise UsageError("say who decides, and why")
    return {"person": storable(person.strip()), "reason": storable(reason.strip())}

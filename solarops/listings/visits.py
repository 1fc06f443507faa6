"""Which alerts need a person now, and which are history."""

from collections.abc import Iterable
from typing import Any

import pandas as pd

from solarops import months
from solarops.listings import alert_text
from solarops.listings.arguments import selecting
from solarops.listings.health import GONE, is_still_unverified
from solarops.science.drift.episodes import DISCARDING_STATES, DRIFT_KINDS
from solarops.store.alerts import OPEN_STATES
from solarops.store.queries import monitoring
from solarops.workspace import Workspace

Alert = dict[str, Any]

_URGENCY = {"silent": 1, "quality": 2}
_MONTHS = ["onset_month", "raised_month", "closed_month"]


def standing(workspace: Workspace, alerts: pd.DataFrame, status: pd.DataFrame) -> pd.Series:
    """Whether each alert still bears on a working station."""
    now = status[~status["health"].isin(GONE)].set_index("station_id")["through_month"].to_dict()
    stands = (
        one["station_id"] in now
        and (
            one["state"] in OPEN_STATES
            or is_still_unverified(workspace, one, now[one["station_id"]] or one["raised_month"])
        )
        for one in alerts[["station_id", "state", *_MONTHS]].to_dict("records")
    )
    return pd.Series(stands, alerts.index, bool)


def with_repairs(
    workspace: Workspace, alerts: pd.DataFrame, month: str | None = None
) -> list[Alert]:
    """Each with whether it `seems_mended`, and whether the readings still lie `on_its_side`.

    Both go by the data up to that month.
    """
    with selecting(workspace, last=month) as (connection, chosen):
        latest = monitoring.latest_errors(connection, chosen)
    found = alerts.to_dict("records")
    for one in found:
        error_pct, probability = latest.get(one["station_id"], (None, None))
        one["seems_mended"] = alert_text.seems_mended(one, probability)
        one["on_its_side"] = one["direction"] == (
            "reads-low" if (error_pct or 0) > 0 else "reads-high"
        )
    return found


def by_instrument(open_alerts: Iterable[Alert]) -> list[Alert]:
    """One for each thing that is wrong at a station: the unanswered first, and of those the worst.

    A fault that got worse has several alerts. The newest on the side where the readings now lie
    says how far off they are, and the oldest gives the `first_month`.
    """
    groups: dict[tuple[str, str], list[Alert]] = {}
    for one in sorted(open_alerts, key=lambda one: (one["kind"] != "scatter", one["onset_month"])):
        groups.setdefault((one["station_id"], alert_text.subject(one)), []).append(one)
    found = []
    for own in groups.values():
        waiting = [one for one in own if one["state"] == "open"] or own
        to_answer = {name: waiting[-1][name] for name in ("alert_id", "state")}
        shown = ([one for one in own if one["on_its_side"]] or own)[-1]
        found.append(shown | to_answer | {"first_month": min(one["onset_month"] for one in own)})
    return sorted(found, key=_urgency)


def _urgency(alert: Alert) -> tuple[bool, bool, int, float, str]:
    sure = 1 if pd.isna(alert["fault_probability"]) else alert["fault_probability"]
    harm = 0 if pd.isna(alert["size_pct"]) else abs(alert["size_pct"]) * sure
    rank = _URGENCY.get(alert["kind"], 0)
    return alert["state"] != "open", alert["seems_mended"], rank, -harm, alert["first_month"]


def visit_list(workspace: Workspace, alerts: pd.DataFrame, status: pd.DataFrame) -> list[Alert]:
    """The instruments of working stations that have an open alert."""
    working = status.loc[~status["health"].isin(GONE), "station_id"]
    due = alerts[alerts["state"].isin(OPEN_STATES) & alerts["station_id"].isin(working)]
    worst_first = by_instrument(with_repairs(workspace, due))
    return [one | alert_text.for_a_visit(one)._asdict() for one in worst_first]


def history(workspace: Workspace, alerts: pd.DataFrame, status: pd.DataFrame) -> pd.DataFrame:
    """Past changes in the readings that nobody has answered, each `until` its last month.

    A shift that never recovered lasts until the station's next one, or the end of its record.
    """
    drift = alerts[alerts["kind"].isin(DRIFT_KINDS)].sort_values(["station_id", "onset_month"])
    onsets = drift.groupby("station_id")["onset_month"].agg(list)
    ends = status.set_index("station_id")["last_data_month"]
    is_answered = drift["answered_by"].notna() & (drift["state"] != "acknowledged")
    was_sound = (drift["state"] == "recovered") & drift["last_month"].isna()
    old = drift[~standing(workspace, drift, status) & ~is_answered & ~was_sound]

    def until(station: str, onset: str, state: str, last: str) -> str:
        if state in DISCARDING_STATES:
            return last
        later = [one for one in onsets[station] if one > onset]
        if later and state not in OPEN_STATES:
            return months.label(months.parse(later[0]) - 1)
        return max(ends.dropna().get(station, onset), onset)

    columns = (old[name] for name in ("station_id", "onset_month", "state", "last_month"))
    return old.assign(until=pd.Series([*map(until, *columns)], old.index, object))

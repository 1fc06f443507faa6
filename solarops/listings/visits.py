"""Which alerts need a person now, and which are history."""

import pandas as pd

from solarops import months
from solarops.listings import alert_text
from solarops.listings.health import GONE, is_still_unverified
from solarops.science.drift.episodes import DISCARDING_STATES, DRIFT_KINDS
from solarops.store.alerts import OPEN_STATES
from solarops.workspace import Workspace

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


def visit_list(alerts: pd.DataFrame, status: pd.DataFrame) -> pd.DataFrame:
    """The open alerts of working stations: the unanswered first, and of those the worst."""
    working = status.loc[~status["health"].isin(GONE), "station_id"]
    due = alerts[alerts["state"].isin(OPEN_STATES) & alerts["station_id"].isin(working)]
    ranks = pd.DataFrame(
        {
            "answered": due["state"] != "open",
            "kind": due["kind"].map(_URGENCY).fillna(0),
            "harm": -due["size_pct"].abs() * due["fault_probability"].fillna(1),
            "since": due["onset_month"],
        }
    )
    due = due.loc[ranks.sort_values(list(ranks)).index]
    said = [alert_text.for_a_visit(one) for one in due.to_dict("records")]
    return due.join(pd.DataFrame(said, due.index, alert_text.VisitWords._fields))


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

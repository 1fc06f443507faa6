"""The network as it stood once one month had been run."""

from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from solarops import listings, months
from solarops.listings import alert_text, recent, visits
from solarops.listings.arguments import selecting
from solarops.listings.health import has_ended, is_still_unverified
from solarops.science.drift.episodes import DRIFT_KINDS
from solarops.science.panel import POLAR_NIGHT_MJ_M2_DAY
from solarops.store.queries import health, observed
from solarops.store.queries.selection import Selection
from solarops.variables import RADIATION
from solarops.workspace import Workspace

MODEL = "angstrom-prescott"
# Bias and level alerts come first, together.
_URGENCY = {"scatter": 1, "silent": 2, "quality": 3}
_MONTHS_BEFORE_ONSET = 24


@dataclass(frozen=True)
class MonthReview:
    # One row a station that was working: the month's values and their normal, and MODEL's fit
    # and recent errors.
    stations: pd.DataFrame
    # How many others had ended without being closed.
    ended: int
    # Worst first. Drift alerts carry the monitor's `errors`.
    open: list[dict[str, Any]]
    unverified: list[dict[str, Any]]
    closed: list[dict[str, Any]]
    flags: pd.DataFrame
    files: pd.DataFrame
    # Regions whose results do not reach the month, or are older than their data.
    behind: list[str]


def review(workspace: Workspace, month: int) -> MonthReview:
    label, states = months.label(month), recent.region_states(workspace)
    overtaken = {one.region for one in states if (one.last_data_month or 0) > month}
    with selecting(workspace, last=label) as (connection, chosen):
        known = health.freshness(connection, chosen)
        begins_later = health.freshness(connection, Selection())["last_data_month"].notna()
    begins_later &= known["last_data_month"].isna()
    known = known[~begins_later & (known["closed_month"].fillna("9999-99") > label)]
    ended = np.array([has_ended(workspace, one, label) for one in known["last_data_month"]], bool)
    working = known.loc[~ended, ["station_id", "name", "region", "latitude", "longitude"]]
    alerts = listings.alerts(workspace, every=True)
    of_working = alerts[alerts["station_id"].isin(working["station_id"])]
    found = visits.with_repairs(workspace, of_working, label)
    were_open = [
        _as_it_stood(workspace, alert, alerts, label, alert["region"] in overtaken)
        for alert in found
        if alert["raised_month"] <= label < (alert["closed_month"] or "9999")
    ]
    were_open.sort(
        key=lambda one: (_URGENCY.get(one["kind"], 0), -abs(np.nan_to_num(one["size_pct"])))
    )
    doubted = {one["station_id"] for one in were_open if one["kind"] in DRIFT_KINDS}
    with selecting(workspace, first=label, last=label) as (connection, chosen):
        files = observed.files(connection, chosen)
    return MonthReview(
        _stations(workspace, working, label).assign(
            under_alert=working["station_id"].isin(doubted).to_numpy()
        ),
        int(ended.sum()),
        were_open,
        [one for one in found if is_still_unverified(workspace, one, label)],
        [one for one in found if one["closed_month"] == label and one["state"] != "unverified"],
        listings.flags(workspace, first=label, last=label),
        files[files["status"] == "accepted"],
        [
            one.region
            for one in states
            if (one.through_month or 0) < month or (one.stale_month or months.LATEST) <= month
        ],
    )


def _as_it_stood(
    workspace: Workspace,
    alert: dict[str, Any],
    every: pd.DataFrame,
    month: str,
    has_later_data: bool,
) -> dict[str, Any]:
    station, kind, onset = alert["station_id"], alert["kind"], alert["onset_month"]
    alert = alert | {"state": "open", "errors": None, "answered_by": None}
    onsets = every.loc[(every["station_id"] == station) & (every["kind"] == kind), "onset_month"]
    for answer in listings.answers(workspace, station).itertuples():
        if answer.kind != kind or not alert["raised_month"] <= answer.effective_month <= month:
            continue
        first_month = months.parse(answer.first_month)
        if onset != min(onsets, key=lambda one: abs(months.parse(one) - first_month)):
            continue
        if answer.verdict == "acknowledged":
            alert |= {"answered_by": answer.person, "answer_reason": answer.reason}
            alert["state"] = "acknowledged"
        elif answer.verdict == "retracted":
            alert |= {"answered_by": None, "state": "open"}
    if kind in DRIFT_KINDS:
        first = months.label(months.parse(onset) - _MONTHS_BEFORE_ONSET)
        errors = alert["errors"] = listings.monitor(workspace, station, first=first, last=month)
        if has_later_data:
            # The stored size, cause and evidence rest on later months too.
            since = errors.loc[errors["month"] >= onset, "error_pct"]
            alert |= dict.fromkeys(("size_low_pct", "rmse_before", "fault_probability"), np.nan)
            is_steady = alert["direction"] in ("reads-low", "reads-high")
            alert |= {"size_pct": since.mean() if is_steady else np.nan, "cause": None}
            alert["evidence"] = f"Judged by the monitor's errors from {onset} to {month} alone."
    return alert | {"summary": alert_text.headline(alert)}


def _stations(workspace: Workspace, table: pd.DataFrame, month: str) -> pd.DataFrame:
    values = listings.observations(workspace, first=month, last=month)
    estimates = listings.estimate(workspace, month, month)
    fits = listings.coefficients(workspace, model=MODEL, as_of=month)
    scores = listings.metrics(workspace, model=MODEL, first=month, last=month)
    best = listings.series(workspace, month, month)
    normals = listings.normals(workspace, last=month, calendar_month=int(month[5:]))
    for part in (
        best[["station_id", RADIATION, "source"]].rename(columns={RADIATION: "best_mj_m2_day"}),
        normals[["station_id", RADIATION]].rename(columns={RADIATION: "normal_mj_m2_day"}),
        values[["station_id", RADIATION]],
        estimates[["station_id", "estimate_mj_m2_day", "low_mj_m2_day", "high_mj_m2_day"]],
        fits[["station_id", "month", "status", "n", "a", "b", "r2"]],
        scores[["station_id", "mbe", "rmse", "note"]],
    ):
        table = table.merge(part, how="left", on="station_id")
    # A share of the next to nothing of a polar night says nothing.
    normal = table["normal_mj_m2_day"].where(table["normal_mj_m2_day"] >= POLAR_NIGHT_MJ_M2_DAY)
    return table.assign(
        reported=table["station_id"].isin(values["station_id"]),
        departure_pct=100 * (table["best_mj_m2_day"] / normal - 1),
    )

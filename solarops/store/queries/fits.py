"""Fits, scores and estimates."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import pandas as pd
import sqlalchemy as sa

from solarops.science.metrics import STORED
from solarops.science.regression.models import CATALOGUE, LETTERS
from solarops.science.regression.monthly_refits import UNDER_ALERT
from solarops.store import frames
from solarops.store.database import Connection
from solarops.store.queries.selection import Selection
from solarops.store.schema.bookkeeping import runs
from solarops.store.schema.inputs import stations
from solarops.store.schema.results import (
    estimates,
    fits,
    scores,
    series,
)

_NEVER_FITTED = [model.name for model in CATALOGUE if model.fixed is not None]
_FIT_COLUMNS = (
    *("month", "status", "n", *LETTERS, *(f"{letter}_se" for letter in LETTERS)),
    *("recent_offset", "r2", *STORED, "first_month", "last_month", "left_out_months", "reason"),
)


@dataclass(frozen=True)
class Owners:
    """Whose series: the selected stations', or those pooled over one region."""

    model: str | None = None
    pooled_region: str | None = None


def _series(selection: Selection, owners: Owners, *more: Any) -> sa.Select:
    register = selection.register()
    query = (
        sa.select(
            series.c.station_id,
            sa.func.coalesce(series.c.region, register.c.region).label("region"),
            series.c.model,
            *more,
        )
        .join_from(series, register, register.c.station_id == series.c.station_id, isouter=True)
        .order_by(series.c.station_id, series.c.model)
    )
    if owners.model is not None:
        query = query.where(series.c.model == owners.model)
    if owners.pooled_region is not None:
        return query.where(series.c.region == owners.pooled_region)
    return query.where(
        series.c.station_id.is_not(None), *selection.of_stations(series.c.station_id)
    )


def _of_series(table: sa.Table) -> sa.ColumnElement[bool]:
    # "+ 0" makes the planner start from the series, in order, instead of sorting the whole table.
    return table.c.series_id == series.c.series_id + sa.literal_column("0")


def serving_query(selection: Selection, owners: Owners) -> sa.Select:
    """The fits in service once `selection.last_month` had been fitted: two probes a series."""
    latest = fits.alias("latest")
    serving_month = (
        sa.select(latest.c.serving_month)
        .where(latest.c.series_id == series.c.series_id, selection.valid(latest))
        .where(*selection.of_months(latest.c.month))
        .order_by(latest.c.month.desc())
        .limit(1)
        .correlate(series)
    )
    in_service = _of_series(fits) & (fits.c.month == serving_month.scalar_subquery())
    query = _series(selection, owners, *fits.c[_FIT_COLUMNS]).join_from(series, fits, in_service)
    return query.where(selection.valid(fits), series.c.model.not_in(_NEVER_FITTED))


def serving_fits(connection: Connection, selection: Selection, owners: Owners) -> pd.DataFrame:
    return selection.fetch(connection, serving_query(selection, owners))


def serving_windows(connection: Connection, selection: Selection, owners: Owners) -> pd.DataFrame:
    """As `serving_fits`, and the latest window of each station that has too few months for one."""
    served = serving_fits(connection, selection, owners)
    columns = fits.c["first_month", "last_month", "left_out_months", "status", "reason"]
    query = _by_month(fits, selection, owners, *columns).where(selection.valid(fits), fits.c.n > 0)
    latest = frames.listing(connection, query).drop_duplicates("station_id", keep="last")
    unfitted = latest[(latest["status"] == "no-fit") & (latest["reason"] != UNDER_ALERT)]
    unfitted = unfitted[~unfitted["station_id"].isin(served["station_id"])]
    return pd.concat([served[unfitted.columns], unfitted])


def is_stored(connection: Connection, model: str) -> bool:
    query = sa.select(series.c.series_id).where(series.c.model == model).limit(1)
    return "\0" not in model and connection.scalar(query) is not None


def _by_month(table: sa.Table, selection: Selection, owners: Owners, *columns: Any) -> sa.Select:
    query = _series(selection, owners, *columns).join_from(series, table, _of_series(table))
    return query.where(*selection.of_months(table.c.month)).order_by(table.c.month)


def fit_history(connection: Connection, selection: Selection, owners: Owners) -> pd.DataFrame:
    query = _by_month(fits, selection, owners, *fits.c[_FIT_COLUMNS])
    return selection.fetch(
        connection, query.where(selection.valid(fits), fits.c.status != "no-fit")
    )


def skipped_fits(connection: Connection, selection: Selection, owners: Owners) -> pd.DataFrame:
    query = _by_month(fits, selection, owners, *fits.c["month", "status", "n", "reason"])
    return selection.fetch(
        connection, query.where(selection.valid(fits), fits.c.status == "no-fit")
    )


def fit_revisions(
    connection: Connection, selection: Selection, owners: Owners, only_valid: bool = False
) -> pd.DataFrame:
    """Superseded fits too, each with when it was known, and with what it was made."""
    later = runs.alias("later")
    until = sa.select(later.c.finished_at).where(later.c.run_id == fits.c.superseded_run_id)
    columns = (
        *fits.c[_FIT_COLUMNS],
        fits.c.run_id,
        runs.c.finished_at.label("known_from"),
        until.scalar_subquery().label("known_until"),
        *runs.c["program_version", "settings"],
    )
    query = _by_month(fits, selection, owners, *columns).join(runs, runs.c.run_id == fits.c.run_id)
    query = query.where(fits.c.status != "no-fit").order_by(fits.c.run_id)
    return selection.fetch(connection, query.where(selection.valid(fits)) if only_valid else query)


def rolling_metrics(connection: Connection, selection: Selection, owners: Owners) -> pd.DataFrame:
    names = ("month", "n", *STORED, "estimate_mj_m2_day", "measured_mj_m2_day", "fit_month")
    query = _by_month(scores, selection, owners, *scores.c[names])
    return selection.fetch(connection, query.where(selection.valid(scores)))


def scored_estimates(connection: Connection, selection: Selection) -> pd.DataFrame:
    columns = series.c.model, scores.c.month, scores.c.estimate_mj_m2_day
    query = _by_month(scores, selection, Owners()).with_only_columns(*columns)
    return frames.read(connection, query.where(selection.valid(scores)))


def best_estimates(connection: Connection, selection: Selection) -> pd.DataFrame:
    values = ("estimate_mj_m2_day", "low_mj_m2_day", "high_mj_m2_day")
    source = ("basis", "fit_month", "neighbours")
    query = sa.select(*estimates.c["station_id", "month", "model", *values, *source])
    query = query.where(*selection.of_station_months(estimates))
    return selection.fetch(connection, query.order_by(*estimates.c["station_id", "month"]))


def with_derived_sunshine(connection: Connection) -> Sequence[str]:
    query = sa.select(stations.c.station_id).where(stations.c.sunshine_from_radiation)
    return connection.scalars(query).all()

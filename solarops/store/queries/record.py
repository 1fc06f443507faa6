"""The radiation record: measurements, with hindsight's values and the estimates beside them."""

import pandas as pd
import sqlalchemy as sa

from solarops.store import frames
from solarops.store.database import Connection
from solarops.store.queries.selection import Selection
from solarops.store.schema.inputs import stations
from solarops.store.schema.results import estimates, hindsight_months, observations
from solarops.variables import RADIATION

_MEASURED = observations.c[RADIATION]
_LIMITS = [
    sa.func.coalesce(hindsight_months.c[name], estimates.c[name]).label(name)
    for name in ("low_mj_m2_day", "high_mj_m2_day")
]


def spans(connection: Connection, selection: Selection) -> pd.DataFrame:
    """Each station with its first and last month of data, if it has any."""
    own = sa.select(observations.c.month).where(
        observations.c.station_id == stations.c.station_id,
        observations.c.origin == "station",
        selection.valid(observations),
    )
    query = sa.select(
        stations.c.station_id,
        own.order_by(observations.c.month).limit(1).scalar_subquery().label("first_month"),
        own.order_by(observations.c.month.desc()).limit(1).scalar_subquery().label("last_month"),
    )
    query = query.where(*selection.of_stations(stations.c.station_id))
    return frames.listing(connection, query.order_by(stations.c.station_id))


def _beside_observations(selection: Selection, faults_only: bool) -> sa.Select:
    """Joined with the estimate where nothing was measured, and with hindsight."""

    def same_month(table: sa.Table) -> sa.ColumnElement[bool]:
        same = table.c.station_id == observations.c.station_id
        return same & (table.c.month == observations.c.month) & selection.valid(table)

    in_hindsight = same_month(hindsight_months)
    return (
        sa.select(*observations.c["station_id", "month"])
        .outerjoin_from(
            observations,
            hindsight_months,
            in_hindsight & _MEASURED.is_not(None) if faults_only else in_hindsight,
        )
        .outerjoin(estimates, same_month(estimates) & _MEASURED.is_(None))
        .add_columns(
            sa.func.coalesce(
                hindsight_months.c[RADIATION], _MEASURED, estimates.c.estimate_mj_m2_day
            ).label(RADIATION)
        )
        .where(*selection.of_station_months(observations), observations.c.origin == "station")
        .where(
            _MEASURED.is_not(None)
            | estimates.c.model.is_not(None)
            | hindsight_months.c.source.is_not(None)
        )
        .order_by(*observations.c["station_id", "origin", "month"])
    )


def series(
    connection: Connection, selection: Selection, first_id: str, last_id: str
) -> pd.DataFrame:
    """The months that have a value, of the stations from one id to another."""
    plain = sa.case((_MEASURED.is_(None), "estimated"), else_="measured")
    query = _beside_observations(selection, faults_only=False).add_columns(
        *_LIMITS,
        sa.func.coalesce(hindsight_months.c.source, plain).label("source"),
        _MEASURED.label("measured_mj_m2_day"),
        hindsight_months.c.factor,
    )
    return frames.listing(
        connection, query.where(observations.c.station_id.between(first_id, last_id))
    )


def filled_gaps(connection: Connection, selection: Selection) -> pd.DataFrame:
    """The measurement if it is sound, the estimate in a gap, and hindsight's value for a fault."""
    faulty = hindsight_months.c.source.is_not(None)
    query = _beside_observations(selection, faults_only=True).add_columns(
        sa.case((_MEASURED.is_(None) | faulty, "estimated"), else_="measured").label("source"),
        sa.case((faulty, "series"), else_=estimates.c.model).label("model"),
        sa.func.coalesce(hindsight_months.c[RADIATION], estimates.c.estimate_mj_m2_day).label(
            "estimate_mj_m2_day"
        ),
        *_LIMITS,
        sa.case((faulty, "station"), else_=estimates.c.basis).label("basis"),
    )
    return selection.fetch(connection, query)

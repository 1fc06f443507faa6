"""The radiation record: measurements, with hindsight's values and the estimates beside them."""

import pandas as pd
import sqlalchemy as sa

from solarops.store import frames
from solarops.store.database import Connection
from solarops.store.queries.selection import Selection
from solarops.store.schema.results import estimates, hindsight_months, observations
from solarops.variables import RADIATION

_ORIGINS = ("station", "satellite")
_IS_OWN = observations.c.origin == "station"
_MEASURED = sa.case((_IS_OWN, observations.c[RADIATION]))
_LIMITS = [
    sa.func.coalesce(hindsight_months.c[name], estimates.c[name]).label(name)
    for name in ("low_mj_m2_day", "high_mj_m2_day")
]


def spans(connection: Connection, selection: Selection) -> pd.DataFrame:
    """Each station with its first and last report; or else those of its references, if any."""
    stations = selection.register()

    def end(order: sa.ColumnElement[str]) -> sa.ColumnElement[str]:
        rows = sa.select(observations.c.month).order_by(order).limit(1)
        rows = rows.where(
            observations.c.station_id == stations.c.station_id, selection.valid(observations)
        )
        return sa.func.coalesce(
            *(rows.where(observations.c.origin == one).scalar_subquery() for one in _ORIGINS)
        )

    query = sa.select(
        *stations.c["station_id", "latitude"],
        end(observations.c.month.asc()).label("first_month"),
        end(observations.c.month.desc()).label("last_month"),
    )
    query = query.where(*selection.of_stations(stations.c.station_id))
    return frames.listing(connection, query.order_by(stations.c.station_id))


def _beside_observations(selection: Selection, faults_only: bool) -> sa.Select:
    """Joined with the estimate where nothing was measured, and with hindsight."""

    def same_month(table: sa.FromClause) -> sa.ColumnElement[bool]:
        same = table.c.station_id == observations.c.station_id
        return same & (table.c.month == observations.c.month) & selection.valid(table)

    in_hindsight = same_month(hindsight_months)
    # A month without a report is known by its first reference. A report's reference is empty.
    other = observations.alias()
    comes_before = other.c.origin.in_(_ORIGINS) & (other.c.reference < observations.c.reference)
    is_first = _IS_OWN | ~sa.exists().where(same_month(other), comes_before)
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
        .where(*selection.of_station_months(observations), is_first)
        .where(
            _MEASURED.is_not(None)
            | estimates.c.model.is_not(None)
            | hindsight_months.c.source.is_not(None)
        )
        .order_by(*observations.c["station_id", "month"])
    )


def series(
    connection: Connection,
    selection: Selection,
    first_id: str,
    last_id: str,
    calendar_month: int | None = None,
) -> pd.DataFrame:
    """The months that have a value, of the stations from one id to another."""
    plain = sa.case((_MEASURED.is_(None), "estimated"), else_="measured")
    query = _beside_observations(selection, faults_only=False).add_columns(
        *_LIMITS,
        sa.func.coalesce(hindsight_months.c.source, plain).label("source"),
        _MEASURED.label("measured_mj_m2_day"),
        hindsight_months.c.factor,
    )
    if calendar_month is not None:
        query = query.where(observations.c.month.endswith(f"-{calendar_month:02}"))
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
        estimates.c.neighbours,
    )
    return selection.fetch(connection, query)

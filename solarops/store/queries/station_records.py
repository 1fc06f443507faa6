"""The register, the instrument log and the Gunn-Bellani factors."""

import pandas as pd
import sqlalchemy as sa

from solarops.store.database import Connection
from solarops.store.queries.selection import Selection
from solarops.store.schema import inputs


def stations(connection: Connection, selection: Selection) -> pd.DataFrame:
    table, labels = inputs.stations, inputs.station_labels
    shown = (column for column in table.c if column is not table.c.sunshine_set_by_hand)
    query = sa.select(*shown).where(*selection.of_stations(table.c.station_id))
    found = selection.fetch(connection, query.order_by(table.c.station_id))
    others = labels.select().where(labels.c.station_label != labels.c.station_id)
    aliases: dict[str, list[str]] = {}
    for label, station in connection.execute(others.order_by(labels.c.station_label)):
        aliases.setdefault(station, []).append(label)
    joined = ["; ".join(aliases.get(station, ())) or None for station in found["station_id"]]
    return found.assign(aliases=pd.Series(joined, dtype=object))


def _of_stations(connection: Connection, selection: Selection, table: sa.Table) -> pd.DataFrame:
    query = table.select().where(*selection.of_stations(table.c.station_id))
    return selection.fetch(connection, query.order_by(*table.primary_key))


def instrument_events(connection: Connection, selection: Selection) -> pd.DataFrame:
    return _of_stations(connection, selection, inputs.instrument_events)


def gunn_bellani_factors(connection: Connection, selection: Selection) -> pd.DataFrame:
    return _of_stations(connection, selection, inputs.gunn_bellani_factors)

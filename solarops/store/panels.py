"""From stored rows to the arrays that the science works on."""

import numpy as np
import pandas as pd

from solarops import months
from solarops.science.arrays import Ints
from solarops.science.geometry import Method
from solarops.science.history import LAYERS, History
from solarops.science.panel import Panel, with_geometry
from solarops.store import observations
from solarops.store.database import Connection


def positions(stations: pd.DataFrame, rows: pd.DataFrame) -> Ints:
    return pd.Index(stations["station_id"]).get_indexer(rows["station_id"])


def read_history(
    connection: Connection,
    stations: pd.DataFrame,
    through: int = months.LATEST,
    known: History | None = None,
) -> History:
    """Only the months after those already `known` are read."""
    known = known or History.blank(len(stations))
    first = months.EARLIEST if known.last_month is None else known.last_month + 1
    rows = observations.read_values(connection, stations["station_id"].tolist(), first, through)
    return known.extended(
        positions(stations, rows),
        rows["month"].to_numpy(np.int64),
        rows["reference"].to_numpy(str),
        rows[LAYERS].to_numpy(float),
    )


def build_panel(stations: pd.DataFrame, history: History, method: Method) -> Panel:
    latitude = stations["latitude"].to_numpy()
    return Panel(
        stations["station_id"].tolist(),
        latitude,
        stations["longitude"].to_numpy(),
        stations["sunshine_from_radiation"].to_numpy(),
        history.months,
        with_geometry(history.by_name(), latitude[:, None], history.months, method),
        history.by_product(),
        stations["elevation_m"].to_numpy(),
    )

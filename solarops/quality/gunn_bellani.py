"""Gunn-Bellani readings to radiation, by the station's factor at the time."""

import numpy as np
import pandas as pd

from solarops import variables as v
from solarops.quality.value_grid import SERIES


def convert(readings: pd.DataFrame, factors: pd.DataFrame) -> tuple[pd.DataFrame, pd.DataFrame]:
    """The readings with radiation filled in, and a flag for each month that lacks a factor."""
    raw = readings[v.GUNN_BELLANI].notna() & readings[v.RADIATION].isna()
    factor = np.full(len(readings), np.nan)
    if raw.any():
        for dated in factors.sort_values("from_month").itertuples():
            applies = (readings["station_id"] == dated.station_id) & (
                readings["month"] >= dated.from_month
            )
            factor[applies] = dated.factor_mj_m2_ml
    radiation = readings[v.RADIATION].mask(raw, readings[v.GUNN_BELLANI] * factor)
    waiting = readings[raw & np.isnan(factor)].sort_values("file_id")
    flags = waiting.drop_duplicates([*SERIES, "month"], keep="last").assign(
        day=0,
        line=0,
        variable=v.RADIATION,
        value=np.nan,
        rule="no-gunn-bellani-factor",
        severity="noted",
        message="Gunn-Bellani readings wait for a factor; give it with `solarops stations factor`",
    )
    return readings.assign(**{v.RADIATION: radiation}), flags

"""For notebooks: a DataFrame in, fits and estimates out. Nothing is stored."""

import warnings
from collections.abc import Sequence
from typing import get_args

import pandas as pd

from solarops.errors import UsageError
from solarops.listings import single_table
from solarops.readers.options import ReadOptions
from solarops.science.geometry import Method
from solarops.settings import Settings


def fit(
    table: pd.DataFrame,
    latitude: float | None = None,
    *,
    models: Sequence[str] = (),
    geometry: Method = "cooper",
    fit_period: tuple[str | None, str | None] = (None, None),
    validation_period: tuple[str | None, str | None] = (None, None),
) -> pd.DataFrame:
    """Fit every model that one station's table allows; one row for each, as `solarops fit`.

    The table has a `month` or `date` column (or index) and any of the variables. Impossible values
    are left out with a warning. Periods are inclusive pairs of `YYYY-MM`.
    """
    settings = _settings(geometry)
    names = [models] if isinstance(models, str) else models
    return single_table.fit(
        _read(table, latitude, settings), settings, names, fit_period, validation_period
    )[0]


def estimate(table: pd.DataFrame, latitude: float, *, geometry: Method = "cooper") -> pd.DataFrame:
    """Estimate each month's radiation, with a 90% interval, from the months before it."""
    settings = _settings(geometry)
    return single_table.estimate(_read(table, latitude, settings), settings)


def series(table: pd.DataFrame, latitude: float, *, geometry: Method = "cooper") -> pd.DataFrame:
    """The best record in hindsight, as `solarops series`: a row for every month.

    Each is measured, adjusted by its `factor`, estimated or missing. The station has no
    neighbours here, so the service, which has, tells more.
    """
    settings = _settings(geometry)
    return single_table.series(_read(table, latitude, settings), settings)


def sky(
    table: pd.DataFrame, latitude: float | None = None, *, geometry: Method = "cooper"
) -> pd.DataFrame:
    """Mean clearness index and relative sunshine for each calendar month, and their classes."""
    settings = _settings(geometry)
    return single_table.sky(_read(table, latitude, settings), settings)


def _settings(geometry: Method) -> Settings:
    """The defaults, whatever the environment says: a notebook must give the same anywhere."""
    if geometry not in get_args(Method):
        raise UsageError(
            f"{geometry!r} is not a geometry; choose from {', '.join(get_args(Method))}"
        )
    return Settings.model_construct(geometry=geometry)


def _read(
    table: pd.DataFrame, latitude: float | None, settings: Settings
) -> single_table.StationTable:
    if isinstance(table.index, pd.DatetimeIndex | pd.PeriodIndex) and table.index.name is None:
        table = table.rename_axis("date")
    # Through the same reader as files, so the same headers, dates and units are understood.
    content = table.to_csv(index=any(table.index.names)).encode()
    read = single_table.read("the table", content, settings, ReadOptions(decimal="point"), latitude)
    for note in read.notes:
        warnings.warn(note, stacklevel=3)
    if read.rejections:
        warnings.warn(
            "impossible values and slips are left out:\n" + "\n".join(read.rejections), stacklevel=3
        )
    return read

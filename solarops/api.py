"""For notebooks: a DataFrame in, fits and estimates out. Nothing is stored."""

import warnings
from collections.abc import Sequence
from typing import get_args

import pandas as pd

from solarops.errors import UsageError
from solarops.listings import applied, equations, single_table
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
    asked = equations.asked(settings, [models] if isinstance(models, str) else models)
    return single_table.fit(
        _read(table, latitude, settings), settings, asked, fit_period, validation_period
    )[0]


def estimate(
    table: pd.DataFrame,
    latitude: float,
    *,
    geometry: Method = "cooper",
    model: str | None = None,
    published: str | None = None,
    coefficients: Sequence[float] | None = None,
) -> pd.DataFrame:
    """Estimate each month's radiation, with a 90% interval, from the months before it.

    Or by one equation, and then the table needs no radiation: a fixed `model` such as "fao56", the
    one `published` for a place, or `coefficients` a, b, ... of `model`, by default
    "angstrom-prescott". Only an equation with sunshine has an interval.
    """
    settings = _settings(geometry)
    asked = equations.asked(
        settings,
        [] if model is None else [model],
        [] if published is None else [published],
        [] if coefficients is None else [coefficients],
    )
    if len(fixed := [one.name for one in asked.models if one.fixed is not None]) > 1:
        raise UsageError(
            f"that names {' and '.join(fixed)}, but an estimate takes one equation; "
            "`model` chooses among a place's"
        )
    read = _read(table, latitude, settings)
    if not asked.models:
        return single_table.estimate(read, settings)
    studies = applied.studies_of(read, asked)
    for remark in applied.check(read, asked, studies):
        warnings.warn(remark, stacklevel=2)
    return applied.estimate(read, studies[0])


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

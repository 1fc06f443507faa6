"""The table that the papers print: each month's inputs, H0, N, KT and every model's estimate."""

import calendar
from collections.abc import Sequence

import numpy as np
import pandas as pd

from solarops import variables as v
from solarops.listings.single_table import StationTable
from solarops.science.regression import single_fit
from solarops.science.regression.single_fit import Study

# The papers' symbols, in the order of their tables.
_SYMBOLS = {
    v.SUNSHINE: "n",
    v.DAY_LENGTH: "N",
    v.RELATIVE_SUNSHINE: "n/N",
    v.TMAX: "Tmax",
    v.TMIN: "Tmin",
    v.HUMIDITY: "RH",
    v.WIND: "wind",
    v.EVAPORATION: "evaporation",
    v.CLOUD: "cloud",
    v.EXTRATERRESTRIAL: "H0",
    v.RADIATION: "H",
    v.CLEARNESS: "KT",
}


def in_kt(table: StationTable) -> bool:
    """Without H0, an estimate can only be of KT."""
    return bool(np.isnan(table.panel.inputs[v.EXTRATERRESTRIAL]).all())


def column(table: StationTable, study: Study) -> str:
    unit = "kt" if in_kt(table) else "mj_m2_day"
    return f"estimate_{study.model.name.replace('-', '_')}_{unit}"


def headings(table: StationTable, studies: Sequence[Study]) -> dict[str, str]:
    """The columns' short names, for a screen."""
    estimates = {column(table, one): one.model.name for one in studies}
    return {"month": "month", "years": "years"} | _SYMBOLS | estimates


def by_month(table: StationTable, studies: Sequence[Study]) -> pd.DataFrame:
    rows = _rows(table, studies)
    return rows.reset_index().assign(month=[*map(table.month_label, rows.index)])


def by_calendar_month(table: StationTable, studies: Sequence[Study]) -> pd.DataFrame:
    """Means over the years that have every estimate, and the measurement if the table has any.

    Means over different years would differ by the weather, and not only by the model. A month
    that comes only once is given as it is.
    """
    rows = _rows(table, studies)
    compared = [column(table, one) for one in studies]
    if table.has_radiation:
        compared.append(v.CLEARNESS if in_kt(table) else v.RADIATION)
    only_year = ~(rows.index % 12).duplicated(keep=False)
    grouped = rows[rows[compared].notna().all(axis=1) | only_year].groupby(lambda month: month % 12)
    means = grouped.mean().reindex(range(12))
    means.insert(0, "years", grouped.size().reindex(range(12), fill_value=0))
    return means.reset_index().assign(month=calendar.month_abbr[1:])


def _rows(table: StationTable, studies: Sequence[Study]) -> pd.DataFrame:
    inputs = table.panel.inputs
    columns = {name: inputs[name] for name in _SYMBOLS}
    for one in studies:
        columns[column(table, one)] = (
            one.clearness if in_kt(table) else single_fit.radiation(one.clearness, inputs)
        )
    index = pd.Index(table.panel.months, name="month")
    return pd.DataFrame({name: values[0] for name, values in columns.items()}, index)

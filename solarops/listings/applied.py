"""Fixed, published or given coefficients applied to one table, which needs no radiation."""

import numpy as np
import pandas as pd

from solarops import variables as v
from solarops.errors import InputError, UsageError
from solarops.listings.equations import Asked
from solarops.listings.single_table import StationTable
from solarops.science.regression import estimates, single_fit
from solarops.science.regression.models import Model
from solarops.science.regression.single_fit import Study
from solarops.wording import counted


def studies_of(table: StationTable, asked: Asked) -> list[Study]:
    """The fixed models that were asked for and that the table has the inputs of."""
    fixed = [model for model in asked.models if model.fixed is not None]
    if not fixed:
        raise UsageError(
            f"{asked.models[0].name} has no coefficients of its own; supply published or given ones"
        )
    studies = [single_fit.applied(model, table.panel.inputs) for model in fixed]
    usable = [one for one in studies if not np.isnan(one.clearness).all()]
    if not usable:
        raise InputError(f"{table.name}: {_lacking(table, fixed[0])}")
    return usable


def check(table: StationTable, asked: Asked, studies: list[Study]) -> list[str]:
    """What to tell: caveats, fixed models that could not be used, and estimates that were cut.

    Supplied coefficients that give no possible month at all are refused.
    """
    used = [one.model for one in studies]
    said = [*asked.caveats]
    for model in asked.models:
        if model.fixed is not None and model not in used:
            said.append(f"Left out: {_lacking(table, model)}.")
    for one in studies:
        count = int(np.isin(one.clearness, (0, 1)).sum())
        if one.model in asked.supplied and count == np.count_nonzero(~np.isnan(one.clearness)):
            raise InputError(
                f"{table.name}: {one.model.name}, {one.model.form}, is below 0 or above H0 in "
                "every month; check the coefficients' order and units (°C, RH in percent)"
            )
        if count and one.model in asked.models:
            said.append(f"{one.model.name} is cut at 0 or H0 in {counted(count, 'month')}.")
    return said


def _lacking(table: StationTable, model: Model) -> str:
    inputs = table.panel.inputs
    if month_count := np.count_nonzero(~np.isnan(model.estimate_clearness(inputs))):
        return f"none of the {month_count} months that {model.name} can estimate has radiation"
    placed = not np.isnan(table.panel.latitude).all()
    return (
        f"no month has all the inputs of {model.name}, {model.form}"
        f"{'' if placed else '; some need the latitude'}"
    )


def estimate(table: StationTable, study: Study) -> pd.DataFrame:
    """The columns of `estimate`, from one equation with fixed coefficients."""
    inputs = table.panel.inputs
    if np.isnan(top := inputs[v.EXTRATERRESTRIAL][0]).all():
        raise UsageError("estimates need the station's latitude")
    values = single_fit.radiation(study.clearness, inputs)[0]
    # Away from home an equation without sunshine can be wrong by any amount, so it gets no limits.
    low, high = estimates.limits_without_record(
        values if study.model.uses_sunshine else values * np.nan, top
    )
    rows = pd.DataFrame(
        {
            "month": [*map(table.month_label, table.panel.months)],
            "model": study.model.name,
            "basis": "fixed",
            "fit_month": None,
            "estimate_mj_m2_day": values,
            "low_mj_m2_day": low,
            "high_mj_m2_day": high,
            "measured_mj_m2_day": inputs[v.RADIATION][0],
        }
    )
    return rows.dropna(subset="estimate_mj_m2_day", ignore_index=True)

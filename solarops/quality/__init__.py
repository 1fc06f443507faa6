"""Readings in; monthly observations and flags out. Great Expectations decides the flags."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from solarops.quality import clearest_days, gunn_bellani, misplaced, rejected, reviewed, suspect
from solarops.quality.monthly_means import merge_days
from solarops.quality.rules import FLAG_COLUMNS
from solarops.quality.value_grid import (
    NAMES,
    NO_FILE,
    PLACE,
    SERIES,
    ValueGrid,
    by_precedence,
    resolve,
)
from solarops.settings import Settings
from solarops.variables import CLEAREST_DAYS

# How far before the first month to be judged the readings, and the observations, must reach.
READING_CONTEXT_MONTHS = suspect.DAILY_CONTEXT_MONTHS
HISTORY_MONTHS = 12 * suspect.CLIMATE_YEARS


@dataclass(frozen=True)
class Material:
    """Everything that is known about some stations, for judging their months from `first_month`."""

    first_month: int
    readings: pd.DataFrame
    remarks: pd.DataFrame
    reviews: pd.DataFrame
    factors: pd.DataFrame
    # Observations from before `first_month`.
    history: pd.DataFrame
    # Where files say that their values are from: see `misplaced.find`.
    places: pd.DataFrame


def validate(
    material: Material, settings: Settings, last_month: int
) -> tuple[pd.DataFrame, pd.DataFrame]:
    """Observations up to `last_month`, and flags. A month that is not over yet waits."""
    reviews = material.reviews
    far = misplaced.find(material.places, settings.quality.max_distance_km)
    readings, remarks = (
        misplaced.without(rows, far) for rows in (material.readings, material.remarks)
    )
    readings, unconverted = gunn_bellani.convert(readings, material.factors)
    grid = resolve(by_precedence(readings))
    flags = [unconverted, misplaced.flags(far), reviewed.remarked(grid, remarks)]
    is_daily = grid.rows["day"].to_numpy() > 0
    days, given = grid.only(is_daily), grid.only(~is_daily)
    del grid, readings

    if len(days.rows):
        flags += _reject(days, reviews, settings, daily=True)
        judged = days.rows["month"].to_numpy() >= material.first_month
        flags.append(reviewed.settle(days, suspect.in_days(days, judged), reviews))
    means, day_counts = merge_days(given, days, settings.quality)
    judged = means.rows["month"].to_numpy() >= material.first_month
    means, day_counts = means.only(judged), day_counts[judged]
    flags += _reject(means, reviews, settings, daily=False)

    kept = (means.rows["month"].to_numpy() <= last_month) & (means.file_id != NO_FILE).any(1)
    means, day_counts = means.only(kept), day_counts[kept]
    record, judged = _after_history(means, material.history)
    flags.append(reviewed.settle(record, suspect.in_months(record, judged), reviews))
    observations = means.rows[[*SERIES, "month"]].assign(
        **dict(zip(NAMES, means.values.T, strict=True)),
        **{f"{name}_days": count for name, count in zip(NAMES, day_counts.T, strict=True)},
        **{CLEAREST_DAYS: clearest_days.clearness(means, day_counts, days, settings.geometry)},
    )
    return observations, _tidy(flags, material.first_month)


def _reject(
    grid: ValueGrid, reviews: pd.DataFrame, settings: Settings, daily: bool
) -> list[pd.DataFrame]:
    found = rejected.find(grid, rejected.sun_for(grid, settings.geometry, daily), daily)
    return [reviewed.settle(grid, found, reviews), reviewed.reject_reviewed(grid, reviews)]


def _after_history(means: ValueGrid, history: pd.DataFrame) -> tuple[ValueGrid, np.ndarray]:
    """One grid of earlier and new months, and which of its rows are the new ones."""
    places = pd.concat([history.assign(day=0)[PLACE], means.rows[PLACE]], ignore_index=True)
    order = places.sort_values(PLACE).index.to_numpy()
    record, is_new = ValueGrid.blank(places.iloc[order]), order >= len(history)
    record.values = np.concatenate([history[NAMES].to_numpy(float), means.values])[order]
    record.file_id[is_new], record.line[is_new] = means.file_id, means.line
    return record, is_new


def _tidy(parts: list[pd.DataFrame], first_month: int) -> pd.DataFrame:
    flags = pd.concat([part[FLAG_COLUMNS] for part in parts], ignore_index=True)
    flags = flags[flags["month"] >= first_month].sort_values([*PLACE, "variable", "rule", "value"])
    # Wherever a flag is shown, a product's value must not pass for a measurement.
    product = flags["reference"].astype(object)
    return flags.assign(
        message=("Reference " + product + ": ").where(product != "", "")
        + flags["message"].astype(object),
        occurrence=flags.groupby([*PLACE, "variable", "rule"]).cumcount(),
        line=flags["line"].where(flags["line"] > 0),
    )

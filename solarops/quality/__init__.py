"""Readings in; monthly observations and flags out. Great Expectations decides the flags."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from solarops.quality import gunn_bellani, impossible, judgements, odd
from solarops.quality.monthly_means import merge_days
from solarops.quality.rules import FLAG_COLUMNS
from solarops.quality.sheet import NAMES, NO_FILE, PLACE, SERIES, Sheet, resolve
from solarops.settings import Settings

# How far before the first month to be judged the readings, and the observations, must reach.
READING_CONTEXT_MONTHS = odd.DAILY_CONTEXT_MONTHS
HISTORY_MONTHS = 12 * odd.CLIMATE_YEARS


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


def validate(
    material: Material, settings: Settings, last_month: int
) -> tuple[pd.DataFrame, pd.DataFrame]:
    """Observations up to `last_month`, and flags. A month that is not over yet waits."""
    reviews = material.reviews
    readings, unconverted = gunn_bellani.convert(material.readings, material.factors)
    sheet = resolve(readings)
    flags = [unconverted, judgements.remarked(sheet, material.remarks)]
    is_daily = sheet.rows["day"].to_numpy() > 0
    days, given = sheet.only(is_daily), sheet.only(~is_daily)
    del sheet, readings

    if len(days.rows):
        flags += _reject(days, reviews, settings, daily=True)
        judged = days.rows["month"].to_numpy() >= material.first_month
        flags.append(judgements.settle(days, odd.in_days(days, judged), reviews))
    means, day_counts = merge_days(given, days, settings.quality)
    judged = means.rows["month"].to_numpy() >= material.first_month
    means, day_counts = means.only(judged), day_counts[judged]
    flags += _reject(means, reviews, settings, daily=False)

    kept = (means.rows["month"].to_numpy() <= last_month) & (means.file_id != NO_FILE).any(1)
    means, day_counts = means.only(kept), day_counts[kept]
    record, judged = _after_history(means, material.history)
    flags.append(judgements.settle(record, odd.in_months(record, judged), reviews))
    observations = means.rows[[*SERIES, "month"]].assign(
        **dict(zip(NAMES, means.values.T, strict=True)),
        **{f"{name}_days": count for name, count in zip(NAMES, day_counts.T, strict=True)},
    )
    return observations, _tidy(flags, material.first_month)


def _reject(
    sheet: Sheet, reviews: pd.DataFrame, settings: Settings, daily: bool
) -> list[pd.DataFrame]:
    found = impossible.find(sheet, impossible.sun_for(sheet, settings.geometry, daily), daily)
    return [judgements.settle(sheet, found, reviews), judgements.reject_reviewed(sheet, reviews)]


def _after_history(means: Sheet, history: pd.DataFrame) -> tuple[Sheet, np.ndarray]:
    """One sheet of earlier and new months, and which of its rows are the new ones."""
    places = pd.concat([history.assign(day=0)[PLACE], means.rows[PLACE]], ignore_index=True)
    order = places.sort_values(PLACE).index.to_numpy()
    record, is_new = Sheet.blank(places.iloc[order]), order >= len(history)
    record.values = np.concatenate([history[NAMES].to_numpy(float), means.values])[order]
    record.file_id[is_new], record.line[is_new] = means.file_id, means.line
    return record, is_new


def _tidy(parts: list[pd.DataFrame], first_month: int) -> pd.DataFrame:
    flags = pd.concat([part[FLAG_COLUMNS] for part in parts], ignore_index=True)
    flags = flags[flags["month"] >= first_month].sort_values([*PLACE, "variable", "rule", "value"])
    return flags.assign(
        occurrence=flags.groupby([*PLACE, "variable", "rule"]).cumcount(),
        line=flags["line"].where(flags["line"] > 0),
    )

"""A person's rejection of a month's mean of days follows that mean until it is corrected.

A late day, or one more that is rejected, moves the mean and corrects nothing.
"""

from collections.abc import Mapping

import numpy as np
import pandas as pd

from solarops.quality.value_grid import NAMES, ValueGrid, by_precedence, resolve


def days_at_review(readings: pd.DataFrame, reviews: pd.DataFrame) -> dict[int, ValueGrid]:
    """By the index of each such rejection that nobody took back: the days as they were given."""
    latest = reviews.drop_duplicates(["station_id", "month", "day", "variable"], keep="last")
    latest = latest[latest["of_days"] & (latest["decision"] == "reject")]
    if latest.empty:
        return {}
    days = readings[readings["month"].isin(latest["month"])]
    days = days[(days["day"] > 0) & (days["origin"] == "station")]
    found = {}
    for one in latest.itertuples():
        own = days[(days["station_id"] == one.station_id) & (days["month"] == one.month)]
        if len(own := own[own["file_id"] <= one.last_file_id]):
            found[one.Index] = resolve(by_precedence(own))
    return found


def carried_over(
    reviews: pd.DataFrame, then: Mapping[int, ValueGrid], days: ValueGrid, means: ValueGrid
) -> pd.DataFrame:
    """The reviews, with the month's present value in each rejection that still holds."""
    reviews = reviews.copy()
    for index, before in then.items():
        (row,) = means.locate(before.rows[:1].assign(day=0))
        if row < 0:
            continue
        column = NAMES.index(reviews.at[index, "variable"])
        old, new = before.values[:, column], days.values[days.locate(before.rows), column]
        has_new_day = (np.isfinite(old + new) & ~np.isclose(old, new, rtol=1e-9, atol=0)).any()
        is_later = means.file_id[row, column] > reviews.at[index, "last_file_id"]
        is_stated = means.line[row, column] > 0
        if not (is_later if is_stated else has_new_day):
            reviews.at[index, "value"] = means.values[row, column]
    return reviews

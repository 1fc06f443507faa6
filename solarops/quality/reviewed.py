"""What people and producers say about values: reviews, producers' marks, unreadable cells."""

import numpy as np
import pandas as pd

from solarops import variables as v
from solarops.quality.flags import flags_for, said
from solarops.quality.rules import IMPOSSIBLE
from solarops.quality.value_grid import NAMES, NO_FILE, ValueGrid

_CELL = ["station_id", "month", "day", "variable"]


def settle(grid: ValueGrid, flags: pd.DataFrame, reviews: pd.DataFrame) -> pd.DataFrame:
    """Apply the reviews to the flags, then blank the grid's rejected values.

    A review is of one value: once a correction replaces that value, it no longer applies.
    No review makes an impossible value true.
    """
    flags = flags.reset_index(drop=True)
    if len(reviews) and len(flags):
        open_to_review = (flags["origin"] == "station") & ~flags["rule"].isin(IMPOSSIBLE)
        own = flags[open_to_review].reset_index(names="flag")
        pairs = own.merge(reviews, on=_CELL, suffixes=("", "_reviewed"))
        pairs = pairs[np.isclose(pairs["value"], pairs["value_reviewed"], rtol=1e-9, atol=0)]
        latest = pairs.sort_values("review_id").drop_duplicates("flag", keep="last")
        for review in latest[latest["decision"] == "accept"].itertuples():
            flags.loc[review.flag, "severity"] = "accepted"
            flags.loc[review.flag, "message"] += f". Accepted by {review.person}: {review.reason}"
    rejected, accepted = (flags[flags["severity"] == word] for word in ("rejected", "accepted"))
    grid.values[rejected["row"], rejected["column"]] = np.nan
    grid.values[accepted["row"], accepted["column"]] = accepted["value"]
    return flags


def reject_reviewed(grid: ValueGrid, reviews: pd.DataFrame) -> list[pd.DataFrame]:
    """Flag and blank the possible values that a person rejected."""
    if reviews.empty:
        return []
    latest = reviews.drop_duplicates([*_CELL, "value"], keep="last")
    latest = latest[latest["decision"] == "reject"].assign(origin="station", reference="")
    rows = grid.locate(latest)
    latest, rows = latest[rows >= 0], rows[rows >= 0]
    columns = latest["variable"].map(NAMES.index).to_numpy(np.int64)
    same = np.isclose(grid.values[rows, columns], latest["value"], rtol=1e-9, atol=0)
    flags = flags_for(grid, rows[same], columns[same], rule="review", severity="rejected")
    flags["message"] = [
        f"{said(column, review.value)} was rejected by {review.person}: {review.reason}"
        for column, review in zip(columns[same], latest[same].itertuples(), strict=True)
    ]
    grid.values[rows[same], columns[same]] = np.nan
    return [flags]


def remarked(grid: ValueGrid, remarks: pd.DataFrame) -> list[pd.DataFrame]:
    """Remarks become flags until a later file gives the value anew."""
    if remarks.empty:
        return []
    remarks = remarks.sort_values(["file_id", "text"])
    columns = remarks["variable"].replace(v.GUNN_BELLANI, v.RADIATION).map(NAMES.index).to_numpy()
    rows, unreadable = grid.locate(remarks), (remarks["kind"] == "unreadable").to_numpy()
    winner = np.where(rows >= 0, grid.file_id[rows, columns], NO_FILE)
    stands = np.where(unreadable, remarks["file_id"] >= winner, remarks["file_id"] == winner)
    label = np.array([variable.label for variable in v.VARIABLES.values()], object)[columns]
    verb = np.where(unreadable, " could not be read: ", " is marked by its producer: ").astype(
        object
    )
    flags = remarks.assign(
        variable=np.array(NAMES, object)[columns],
        value=np.where(unreadable | (rows < 0), np.nan, grid.values[rows, columns]),
        rule=np.where(unreadable, "unreadable", "producer-mark"),
        severity=np.where(unreadable, "rejected", "noted"),
        message=label + verb + remarks["text"].to_numpy(object),
        line=np.where(unreadable | (rows < 0), 0, grid.line[rows, columns]),
    )
    return [flags[stands]]

"""Rows whose year is a slip of the pen: 1900 among the 1990s, or 2016 for 2006.

Strong evidence rejects them: their file's order, or where they lie as a fragment of the record.
On weak evidence a fragment is suspect, and stays in use.
"""

from functools import partial

import numpy as np
import pandas as pd

from solarops.quality import fragments
from solarops.quality.fragments import LONGEST_PAUSE_YEARS
from solarops.quality.rules import Rule, Seen, Severity, Step
from solarops.quality.scene import Scene
from solarops.quality.suite import between
from solarops.quality.value_grid import NAMES, PLACE, ValueGrid, resolve
from solarops.quality.year_order import YEAR_IN_SEQUENCE
from solarops.science.arrays import Floats

RULE = "stray-year"
# Real fragments seldom lie half a century from their record.
_FAR_YEARS = 50
_COLUMNS = {
    "years_out_of_sequence": "years between a row's date and the date that the order of its file "
    "gives it, where the file lacks that date",
    "years_from_record": "years between a fragment, of up to 12 months, and the rest of the "
    "record, unless it was a current return when it came",
    "years_from_its_place": "years_from_record, where under another year the fragment repeats the "
    "record; or is a few months that fill its only hole, continue it, or are of a spreadsheet's "
    "year zero",
    "years_ahead_of_region": "years by which a fragment comes after the region's other stations "
    "end, where the record has room for it a decade or so earlier",
    "years_alone": "years_from_record, where the fragment would fit under another year, or lies "
    "well outside the record",
}
_DOUBTS = [*_COLUMNS, "meant", "apart"]


def step(daily: bool) -> Step:
    apart = "it lies {apart:.0f} years from the rest of the station's record"
    rules = (
        _rule(
            "years_out_of_sequence",
            0,
            "the rows around it in the file leave that date out",
            "A row's year is that of the rows around it.",
        ),
        _rule("years_from_record", _FAR_YEARS, apart, "No fragment lies ages from its record."),
        _rule(
            "years_from_its_place",
            LONGEST_PAUSE_YEARS,
            apart,
            "A fragment far from the record is not a part of that record, mistyped.",
        ),
        _rule(
            "years_ahead_of_region",
            LONGEST_PAUSE_YEARS,
            f"{apart}, and {{years_ahead_of_region:.0f}} after the region's other stations end",
            "A fragment does not move its region's last month by years.",
        ),
        _rule("years_alone", LONGEST_PAUSE_YEARS, apart, "A record hangs together.", "suspect"),
    )
    return Step(_COLUMNS, _derive, rules)


def _rule(column: str, most: int, why: str, notes: str, severity: Severity = "rejected") -> Rule:
    complaint = partial(_complaint, "is probably" if severity == "rejected" else "may be", why)
    return Rule(RULE, severity, between(column, high=most), complaint, notes, tuple(NAMES))


def _complaint(verb: str, why: str, seen: Seen) -> str:
    meant = "another year" if np.isnan(seen("meant")) else f"{seen('meant'):.0f}"
    because = why.format_map({name: seen(name) for name in _DOUBTS})
    return f"{verb} of {meant}, not {seen('year')}: {because}"


def _derive(scene: Scene) -> dict[str, Floats]:
    return {name: scene.of_row(name) for name in _DOUBTS}


def doubted(
    readings: pd.DataFrame, whole_records: bool, region_years: fragments.RegionYears
) -> pd.DataFrame:
    """The readings whose year is in doubt, with the columns that `step` judges.

    Only in `whole_records` can a fragment be seen to be alone.
    """
    meant = readings[YEAR_IN_SEQUENCE].dropna().astype(float)
    off = (meant - readings["month"][meant.index] // 12).abs()
    found = [pd.DataFrame({"meant": meant, "years_out_of_sequence": off})]
    if whole_records:
        in_sequence = readings.drop(index=meant.index) if len(meant) else readings
        found += fragments.find(in_sequence, region_years)
    doubts = pd.concat(found).reindex(columns=_DOUBTS)
    return readings.loc[doubts.index].join(doubts).dropna(subset=NAMES, how="all")


def as_grid(rows: pd.DataFrame) -> ValueGrid:
    """Doubted readings are judged apart, so that they replace nothing that is rightly dated."""
    grid = resolve(rows)
    doubts = rows.sort_values(["file_id", "line"]).drop_duplicates(PLACE, keep="last")
    grid.rows = grid.rows.merge(doubts[[*PLACE, *_DOUBTS]], on=PLACE, how="left")
    return grid


def without(
    readings: pd.DataFrame, doubted: pd.DataFrame, flags: list[pd.DataFrame]
) -> pd.DataFrame:
    """The readings, less the doubted values that these flags reject."""
    if not flags:
        return readings
    rejected, left = pd.concat(flags).query("severity == 'rejected'"), doubted[NAMES].copy()
    for name, own in rejected.groupby("variable"):
        lost = pd.MultiIndex.from_frame(doubted[PLACE]).isin(pd.MultiIndex.from_frame(own[PLACE]))
        left.loc[lost, name] = np.nan
    readings = readings.copy()
    readings.loc[left.index, NAMES] = left
    return readings.drop(index=left.index[left.isna().all(axis=1)])

"""A few months that lie years from the rest of their record, and what speaks against their year.

Dates and values count, and whether they came as a current return; not the order of the files.
"""

from collections.abc import Callable, Iterator
from enum import IntEnum

import numpy as np
import pandas as pd

from solarops.quality.value_grid import NAMES, SERIES
from solarops.quality.year_order import MONTH, YEAR, dates_of, is_slip
from solarops.science.arrays import Ints

# A record may pause for this long, and a slip of so few years stretches little.
LONGEST_PAUSE_YEARS = 2
# One slip spoils a year's sheet at most, which may lie across a New Year.
_MOST_MONTHS, _MOST_YEARS = 12, 2
# Up to a quarter's return. A station seldom works for so short a time, but often for a year.
_FEW_MONTHS = 3
# A slip of the tens, or of two swapped digits, moves a date this far at least. Nearer than that,
# any year is one digit from some year that fits.
_WIDE_SLIP_YEARS = 9
# Real records have many gaps that are shorter.
_ODD_GAP_YEARS = 5
# Returns come this late at most; what is older is archive.
_CURRENT_MONTHS = 18
# One value can be that of another year by chance.
_TOO_MANY_FOR_CHANCE = 2
# What a spreadsheet makes of a small number in a date's cell.
_SPREADSHEET_YEARS = (1899, 1900, 1904, 1905)

# Given a station: for it and the others of its region, `SERIES`, `year` and the `months` with data.
RegionYears = Callable[[str], pd.DataFrame]


class _Fit(IntEnum):
    """How a fragment would lie in the record under another year, from worst to best."""

    NONE = 0
    PRECEDES = 1
    CONTINUES = 2
    FILLS = 3
    REPEATS = 4


def islands(years: pd.DataFrame) -> pd.DataFrame:
    """Adds to distinct `SERIES` and `year` their `island` between pauses, and if it `is_lone`."""
    years = years.sort_values([*SERIES, "year"])
    years["island"] = (~(years.groupby(SERIES)["year"].diff() <= LONGEST_PAUSE_YEARS)).cumsum()
    is_short = years.groupby("island")["year"].transform("size") <= _MOST_YEARS
    has_others = years.groupby(SERIES)["island"].transform("nunique") > 1
    return years.assign(is_lone=is_short & has_others)


def _with_fragments(years: pd.DataFrame) -> pd.DataFrame:
    """Adds the `size` of each year's island in months, and whether that `is_fragment`."""
    years = islands(years)
    years["size"] = years.groupby("island")["months"].transform("sum")
    is_lesser = 2 * years["size"] < years.groupby(SERIES)["months"].transform("sum")
    return years.assign(is_fragment=years["is_lone"] & is_lesser & (years["size"] <= _MOST_MONTHS))


def find(readings: pd.DataFrame, region_years: RegionYears) -> Iterator[pd.DataFrame]:
    """For each fragment of these whole records: the evidence, by the index of its readings."""
    dated = readings[[*SERIES, "month"]].drop_duplicates()
    counts = dated.groupby([*SERIES, (dated["month"] // 12).rename("year")]).size()
    years = _with_fragments(counts.reset_index(name="months"))
    if not years["is_fragment"].any():
        return
    rows_of = readings.groupby(SERIES).indices
    for series, own in years.groupby(SERIES):
        if not own["is_fragment"].any():
            continue
        record = readings.iloc[rows_of[series]]
        year = record["month"] // 12
        # Two slips do not vouch for each other.
        is_solid = (own["size"] > _FEW_MONTHS) | (own["size"] == own["size"].max())
        for _, island in own[own["is_fragment"]].groupby("island"):
            inside = year.isin(island["year"])
            solid = record["month"][year.isin(own["year"][is_solid]) & ~inside].unique()
            if len(solid):
                evidence = _evidence(record[inside], record[~inside], solid, region_years)
                yield pd.DataFrame(evidence, record.index[inside])


def _evidence(
    fragment: pd.DataFrame, rest: pd.DataFrame, solid: Ints, region_years: RegionYears
) -> dict[str, object]:
    own = np.unique(fragment["month"])
    apart, year = np.abs(solid[:, None] - own).min() / 12, int(own[0] // 12)
    is_year_zero = year in _SPREADSHEET_YEARS and len(own) <= _FEW_MONTHS
    fits = _fits(fragment, rest)
    likely = [one for one in fits if is_year_zero or is_slip(year, year + one)]
    shift = max(likely, key=lambda one: (max(fits[one], _Fit.CONTINUES), -abs(one)), default=0)
    fit = fits.get(shift, _Fit.NONE)
    # Among many holes, one fits by chance.
    is_only = sum(other >= fit for other in fits.values()) == 1
    is_few, is_last = len(own) <= _FEW_MONTHS, own[0] > solid.max()
    # This year's returns after an old archive are what a network that starts again sends.
    is_current = is_last and _came_as_a_return(fragment, rest)
    ahead = _years_ahead(fragment, region_years) if is_last and not is_current else 0
    # A station that reports beside its neighbours has resumed.
    continues = fit == _Fit.CONTINUES and not ahead <= LONGEST_PAUSE_YEARS
    fills = fit == _Fit.FILLS and is_only
    is_placed = fit == _Fit.REPEATS or (is_few and (fills or continues))
    room = _room_earlier(own, solid) if is_last else 0
    shift = shift or room
    is_outside = is_last or own[-1] < solid.min()
    is_odd = shift != 0 or (is_outside and apart >= _ODD_GAP_YEARS)
    return {
        "meant": fragment["month"] // 12 + (shift or np.nan),
        "apart": apart,
        "years_from_record": np.nan if is_current else apart,
        "years_from_its_place": apart if is_placed or is_year_zero else np.nan,
        "years_ahead_of_region": ahead if room else np.nan,
        "years_alone": apart if is_odd else np.nan,
    }


def _came_as_a_return(fragment: pd.DataFrame, rest: pd.DataFrame) -> bool:
    """A row was fresh when it came, and not in a file of the archive."""
    came = fragment["received_at"].dt
    is_fresh = 12 * came.year + came.month - 1 - fragment["month"] <= _CURRENT_MONTHS
    return bool((is_fresh & ~fragment["file_id"].isin(rest["file_id"])).any())


def _room_earlier(own: Ints, solid: Ints) -> int:
    """The least wide slip that would put these months in a gap of the record, or soon after it."""
    year = int(own[0] // 12)
    for shift in range(-_WIDE_SLIP_YEARS, int(solid.min() // 12) - year - 1, -1):
        moved = own + 12 * shift
        is_near = moved[0] <= solid.max() + 12 * LONGEST_PAUSE_YEARS
        if is_near and is_slip(year, year + shift) and not np.isin(moved, solid).any():
            return shift
    return 0


def _years_ahead(fragment: pd.DataFrame, region_years: RegionYears) -> float:
    """Of the last year of the region's other stations, fragments aside. NaN if there are none."""
    station = fragment["station_id"].iloc[0]
    years = _with_fragments(region_years(station))
    others = years[(years["station_id"] != station) & ~years["is_fragment"]]
    return float(fragment["month"].min() // 12 - others["year"].max())


def _fits(fragment: pd.DataFrame, rest: pd.DataFrame) -> dict[int, _Fit]:
    """By the years added to it: each way in which it would fit."""
    names = [name for name in NAMES if fragment[name].notna().any()]
    # Only the same variables can leave a place for it.
    rest = rest[rest[names].notna().any(axis=1)]
    if rest.empty:
        return {}
    dates, others = dates_of(fragment), dates_of(rest)
    values, other_values = fragment[names].to_numpy(float), rest[names].to_numpy(float)
    first, found = dates.min() // YEAR, {}
    for shift in range(others.min() // YEAR - first - 2, others.max() // YEAR - first + 2):
        moved = dates + shift * YEAR
        near = (others >= moved.min() - MONTH) & (others <= moved.max() + MONTH)
        at, other_at = np.nonzero(moved[:, None] == others[near])
        repeated = np.zeros(values.shape, bool)
        np.logical_or.at(repeated, at, values[at] == other_values[near][other_at])
        if repeated.sum() == np.isfinite(values).sum() >= _TOO_MANY_FOR_CHANCE:
            found[shift] = _Fit.REPEATS
        elif not len(at) and not _share_a_month(moved, others[near]):
            follows, precedes = (others[near] < moved.min()), (others[near] > moved.max())
            found[shift] = _Fit(_Fit.CONTINUES * follows.any() + _Fit.PRECEDES * precedes.any())
    return {shift: fit for shift, fit in found.items() if shift and fit}


def _share_a_month(dates: Ints, others: Ints) -> bool:
    """A month's own row, whose day is 0, takes the place of all its days."""
    return any(
        np.isin(one - one % MONTH, other).any() for one, other in ((dates, others), (others, dates))
    )

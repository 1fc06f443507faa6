"""Checking a column's unit against the size of its values, as a whole and stretch by stretch."""

import re

import numpy as np
import pandas as pd

from solarops import months
from solarops import variables as v
from solarops.readers.cells.units import SHORT_NAMES, Period, Unit
from solarops.readers.tables.amounts.variable_cells import VariableCells, needs_unit, possible
from solarops.readers.tables.table import Table
from solarops.science.arrays import Floats

# A month's figure up to the first bound is a daily mean, and from the second a monthly total.
_MEAN_OR_TOTAL = {
    v.RADIATION: (50, 70),
    v.EXTRATERRESTRIAL: (50, 70),
    v.GUNN_BELLANI: (50, 70),
    v.SUNSHINE: (16, 30),
    v.DAY_LENGTH: (24, 30),
    v.EVAPORATION: (20, 25),
    v.WIND: (12, 20),
}
# A dekad's total is a third of a month's, so only the brightest days' means could pass for one.
_DEKAD_MEAN_OR_TOTAL = _MEAN_OR_TOTAL | {
    v.RADIATION: (35, 50),
    v.SUNSHINE: (14, 20),
    v.EVAPORATION: (10, 25),
}
_DAYS_A_MONTH = 30
# The weather does not change a month's mean tenfold from one steady spell to the next.
_SMALLEST_TELLING_FACTOR, _STEADY, _SPELL_MONTHS = 11, 2.5, 3
# No winter keeps a total within a day's worth for so many calendar months.
_LONGEST_WINTER_MONTHS = 6
# Of decimals, six in ten are under .60. So many in a row are minutes.
_TELLING_FRACTIONS = 25
# Amounts fall about as often as they rise. A total falls once, when it is set back to zero.
_ONE_WAY = 8
# On dull days a total rises seldom, but unlike a morning's sunshine it stands through the night.
_ONE_WAY_IF_STANDING, _FEWEST_RISES, _STANDING_SHARE = 4, 7, 0.65
# An hour's own amount follows the sun, so its highest does not repeat for so long.
_STANDING_HOURS = 5
# No pan loses this much hour after hour.
_STEADY_MM_AN_HOUR = 1.5
# Chance gaps do not leave this share of a column's values without a neighbour.
_REGULAR = 0.9


def check_as_written(table: Table, cells: VariableCells, unit: Unit, written: Floats) -> None:
    """Units that are easily said when another is meant."""
    known = written[~np.isnan(written)]
    fraction = np.round(known % 1, 6)
    low, high = possible(cells.meaning.role)
    tenths = unit.name.startswith("0.1 ") and not table.reader.profile.signature
    with_decimals = len(known) >= 3 and (fraction > 0).mean() > 0.5
    if tenths and with_decimals and low <= known.min() and known.max() <= high:
        raise needs_unit(table, cells, "the unit says tenths, but the values have decimals")
    if unit.name == "h" and cells.meaning.role == v.SUNSHINE and (cells.days >= 1).all():
        hundredths = np.unique(known[np.round(fraction * 10, 4) % 1 > 0])
        two_places = (np.round(fraction * 100, 4) % 1 == 0).all()
        varied = len(np.unique(fraction)) > 10 and len(hundredths) >= _TELLING_FRACTIONS
        if varied and two_places and fraction.max() < 0.6:
            raise needs_unit(table, cells, "no decimals are above .59, so they may be minutes")


def check_interval_amounts(table: Table, cells: VariableCells, unit: Unit, written: Floats) -> None:
    """Each row's amount is taken for its own interval's, which a total of several is not."""
    order = np.argsort(cells.stations, kind="stable")
    given = np.flatnonzero(~np.isnan(written[order]))
    steps, apart = np.diff(written[order][given]), np.diff(given)
    fewer, more = sorted([(steps > 0).sum(), (steps < 0).sum()])
    days, cause = cells.days[order][given].sum(), None
    is_no_morning = cells.meaning.role == v.EVAPORATION or (
        written > 0
    ).sum() > _STANDING_SHARE * len(given)
    stands = fewer <= round(days) and is_no_morning
    least = max(_ONE_WAY_IF_STANDING * fewer, _FEWEST_RISES) if stands else _ONE_WAY * max(fewer, 1)
    in_order = written[order][given] * unit.scale
    if days >= 1 and (more >= least or _stands_until_reset(cells, in_order, days)):
        cause = "it only rises, like a total that runs on through the day"
    elif len(apart) >= _ONE_WAY and (apart > 1).mean() > _REGULAR and cells.days.max() < 1 / 24:
        cause = "it is given only every few rows, so it may be the total of several"
    if cause:
        name = SHORT_NAMES[cells.meaning.role]
        raise cells.refuse(
            table, f"{cause}; give each row's own amount, or --unit {name}=ignore to leave it out"
        )


def _stands_until_reset(cells: VariableCells, amounts: Floats, days: float) -> bool:
    """However seldom a total rises, it then keeps its level for hours, and falls once a day."""
    if cells.meaning.role not in (v.EVAPORATION, v.SUNSHINE):
        return False
    hours_each = 24 * days / len(amounts)
    starts = np.flatnonzero(np.diff(amounts, prepend=np.nan))
    levels, hours = amounts[starts], np.diff(starts, append=len(amounts)) * hours_each
    rises, falls = (np.diff(levels) > 0).sum(), (np.diff(levels) < 0).sum()
    peaks = (np.diff(levels, prepend=0) > 0) & (np.diff(levels, append=0) < 0)
    if not peaks.any() or min(rises, falls) > np.ceil(days) + len(np.unique(cells.stations)) - 1:
        return False
    standing = peaks & (hours >= _STANDING_HOURS)
    if cells.meaning.role == v.SUNSHINE:
        # Full sun is the one amount that does repeat.
        standing &= ~np.isclose(levels, hours_each, rtol=0.1)
    if standing.sum() * 2 <= peaks.sum():
        return False
    # A coarse gauge repeats its least step or two, but not another level each day.
    varied = len(np.unique(levels[standing])) > 2
    too_fast = np.median(levels[standing]) > _STEADY_MM_AN_HOUR * hours_each
    # One rise or fall may be lost at either end of the table.
    in_steps = abs(rises - falls) > max(peaks.sum() / 2, 1)
    return bool(in_steps or varied or too_fast)


def check_assumed_unit(table: Table, cells: VariableCells, unit: Unit, values: Floats) -> None:
    """A few impossible values are for validation; a column of them is in another unit."""
    low, high = possible(cells.meaning.role)
    if cells.meaning.role in (v.TMAX, v.TMIN):
        if re.search(r"(?i)([°º]|\bdeg\w*)\W?F\b|\bfahr", table.margins):
            raise needs_unit(table, cells, "no unit is stated, and the file mentions °F")
        high = v.VARIABLES[v.TMAX].daily_range[1] if (cells.days < 1).any() else high
    known = values[~np.isnan(values)]
    if len(known) >= 3 and ((known < low) | (known > high)).mean() > 0.5:
        raise needs_unit(table, cells, f"no unit is stated, and the values do not fit {unit.name}")


def period_by_size(
    table: Table, cells: VariableCells, variable: str, unit: Unit, values: Floats
) -> Period:
    """Whether a month's or a dekad's figure is a daily mean or the total."""
    whole = "monthly" if cells.step == "month" else "dekad"
    bounds = _MEAN_OR_TOTAL if cells.step == "month" else _DEKAD_MEAN_OR_TOTAL
    mean_up_to, total_from = bounds[variable]
    by_station = pd.Series(values).groupby(cells.stations).agg(["median", "count"])
    typical = [np.nanmedian(values), *by_station.loc[by_station["count"] >= 3, "median"]]
    period: Period
    if min(typical) >= total_from or (cells.meaning.says_total and min(typical) > mean_up_to):
        period = "month"
    elif max(typical) <= mean_up_to and not cells.meaning.says_total:
        period = "day"
    else:
        option = _option(cells, unit)
        raise cells.refuse(
            table,
            f"the values could be daily means or {whole} totals; "
            f"give {option}/day or {option}/{cells.step}",
        )
    # A day length that fits in a day leaves no doubt worth a note.
    if variable != v.DAY_LENGTH or period != "day":
        kind = f"{whole} totals" if period == "month" else "daily means"
        table.reader.reading.note(
            f"{cells.place(table)}: by their size the values are {kind}. See --unit."
        )
    return period


def _option(cells: VariableCells, unit: Unit) -> str:
    typed = unit.name.replace("²", "2").replace(" ", "")
    return f"--unit {SHORT_NAMES[cells.meaning.role]}={typed}"


def check_stretches(
    table: Table, cells: VariableCells, unit: Unit, values: Floats, totals: bool
) -> None:
    """Refuses a stretch that is in another unit than the rest. `values` are not yet per day.

    Only what would be stored too small is looked for, or what a guess has made too large.
    """
    variable = cells.meaning.role
    if variable not in (v.RADIATION, v.SUNSHINE, v.EVAPORATION) or (cells.days < 1).any():
        return
    means = pd.Series(values).groupby([cells.stations, cells.months]).median().dropna()
    slips: dict[float, tuple[float, str]] = {}
    if cells.step == "month" and unit.accumulates:
        slips[_DAYS_A_MONTH] = (1.0, "monthly totals and daily means")
    if 1 / unit.scale >= _SMALLEST_TELLING_FACTOR:
        slips[1 / unit.scale] = (unit.scale, f"{unit.name} and a larger unit")
    for factor, (least, what) in slips.items():
        if (found := _sudden_change(means, factor, least)) is not None:
            station, month, ratio = found
            raise cells.refuse(
                table,
                f"from {months.label(month)} the values are {max(ratio, 1 / ratio):.0f} times "
                f"{'larger' if ratio > 1 else 'smaller'} than before, as if it mixed {what}; put "
                f"a heading with the unit above each part, or give {_option(cells, unit)}"
                + ("/month or /day" if cells.step == "month" and unit.accumulates else ""),
                np.argmax((cells.stations == station) & (cells.months == month)),
            )
    # A humid highland's pan can lose as little in a month as a desert's in a day.
    if totals and cells.step == "month" and not (variable == v.EVAPORATION and unit.period):
        small = means[means.between(1, _MEAN_OR_TOTAL[variable][0])].index.to_frame()
        calendar_months = (small[1] % 12).groupby(small[0].to_numpy()).nunique()
        for station in calendar_months.index[calendar_months > _LONGEST_WINTER_MONTHS]:
            raise cells.refuse(
                table,
                "these are read as monthly totals, but many are as small as daily means; put a "
                f"heading above each kind, or give {_option(cells, unit)}/day or /month",
                np.argmax(
                    (cells.stations == station) & (cells.months == small.loc[station, 1].iloc[0])
                ),
            )


def _sudden_change(means: pd.Series, factor: float, least: float) -> tuple[int, int, float] | None:
    """The station, month and ratio of a step by about `factor` between two steady spells.

    Both stay above `least`: a dead sensor and a polar night fall to nothing, not to another unit.
    """
    values, stations = means.to_numpy(), means.index.get_level_values(0).to_numpy()
    with np.errstate(divide="ignore", invalid="ignore"):
        jumps = np.abs(np.log(values[1:] / values[:-1])) > np.log(factor / _STEADY)
    for at in map(int, np.flatnonzero(jumps & (stations[1:] == stations[:-1])) + 1):
        near = np.arange(max(at - _SPELL_MONTHS, 0), min(at + _SPELL_MONTHS, len(values)))
        near = near[stations[near] == stations[at]]
        before, after = values[near[near < at]], values[near[near >= at]]
        if (min(len(before), len(after)) < 2 and len(near) <= _SPELL_MONTHS) or values[
            near
        ].min() < least:
            continue
        ratio = float(np.median(after) / np.median(before))
        steady = max(before.max() / before.min(), after.max() / after.min()) < _STEADY
        if steady and 0.5 < max(ratio, 1 / ratio) / factor < 2:
            return int(stations[at]), int(means.index[at][1]), ratio
    return None

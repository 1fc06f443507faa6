"""Hours into days, and dekads into months. What a table covers only in part is handed on."""

from collections.abc import Iterator

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from solarops import months
from solarops import variables as v
from solarops.readers.cells.dates import MINUTES_A_DAY
from solarops.readers.cells.units import SHORT_NAMES
from solarops.readers.options import PART_COLUMNS, REMARK_COLUMNS
from solarops.readers.tables.dating.row_times import Intervals
from solarops.readers.tables.table import Table
from solarops.science import whole_days
from solarops.science.arrays import Bools, Floats, Ints
from solarops.wording import counted

# Days, remarks and parts.
Summed = tuple[pd.DataFrame, pd.DataFrame, pd.DataFrame]
# Clocks are up to two hours off the sun, as in Spain's summer or western China.
_FARTHEST_NOON_HOURS = 3
# The length of the mean direction of a day's light: 0.79 for a sine of 12 hours, 0 for a constant.
_LEAST_DAILY_CYCLE = 0.3
# Summer time repeats one hour a year. Far more is two stations, or rows within a minute.
_MOST_REPEATED = 0.1
# The share of its intervals that a day needs to show its shape.
_NEARLY_WHOLE = 0.8
# Finer than any sensor, and keeps a part short as text.
_DECIMALS = 6


def to_days(table: Table, rows: pd.DataFrame, intervals: Intervals) -> Summed:
    """`rows` have local days, and the index of the table's rows."""
    length, position = intervals.minutes[rows.index], intervals.position[rows.index]
    days, remarks, parts = [], [], []
    _refuse_thinned(table, rows, length)
    for minutes in np.unique(length):
        own = length == minutes
        some = rows if own.all() else rows[own]
        shape = MINUTES_A_DAY // int(minutes)
        found, at = _firsts(some, ["station_id", "month", "day"])
        covered = np.zeros((len(found), shape), bool)
        covered[at, position[own]] = True
        has_every_row = covered.all(axis=1)
        for variable, samples, clashes in _samples(table, some, at, position[own], covered.shape):
            if variable == v.RADIATION or (variable == v.SUNSHINE and v.RADIATION not in rows):
                shift = intervals.shift_hours[some.index[0]]
                _check_noon(table, found, samples, covered.mean(axis=1) > _NEARLY_WHOLE, shift)
            values, complete, *_ = whole_days.day_values(variable, samples)
            whole = complete & has_every_row & ~np.isnan(values)
            found[variable] = np.where(whole, values, np.nan)
            parts.append(_parts(found, variable, samples, whole))
            remarks.append(clashes)
        days.append(found)
        table.reader.reading.note(
            f"{table.place()}: {counted(len(some), 'row')} of {counted(minutes, 'minute')} "
            f"lie in {counted(len(found), 'local day')}."
        )
    _tell_of(table, parts, "days")
    return pd.concat(days).sort_values("line", kind="stable"), pd.concat(remarks), pd.concat(parts)


def _refuse_thinned(table: Table, rows: pd.DataFrame, length: NDArray[np.int32]) -> None:
    """Every sixth row of ten minutes looks hourly, but its amount is a sixth of an hour's."""
    finest = length.min()
    for name in [one for one in (v.RADIATION, v.SUNSHINE) if one in rows and length.max() > finest]:
        peaks = rows[name].groupby(length).max()
        for minutes, peak in peaks[peaks.index >= 3 * finest].items():
            if 0 < peak * minutes / finest < 1.2 * peaks[finest]:
                raise table.refuse_line(
                    rows["line"][length == minutes].iloc[0],
                    f"from here rows are {minutes} minutes apart, but as small as those of "
                    f"{finest} minutes; restore the rows between them, or remove these",
                )


def to_months(table: Table, rows: pd.DataFrame) -> Summed:
    """`rows` are dekads, each dated by its first day, with the means of their days."""
    found, at = _firsts(rows, ["station_id", "month"])
    found["day"], dekad = 0, rows["day"].to_numpy() // 10
    has_day = np.arange(31) < months.days_in(found["month"])[:, None]
    remarks, parts, lacking = [], [], []
    for variable, dekads, clashes in _samples(table, rows, at, dekad, (len(found), 3)):
        by_day = dekads[:, np.minimum(np.arange(31) // 10, 2)]
        found[variable] = by_day.mean(axis=1, where=has_day)
        # Whole months too, so that one dekad can be corrected.
        part = _parts(found, variable, by_day, np.zeros(len(found), bool))
        lacking.append(part[found.loc[part.index, variable].isna()])
        lengths = months.days_in(part["month"])
        part["samples"] = [one[:n] for one, n in zip(part["samples"], lengths, strict=True)]
        parts.append(part)
        remarks.append(clashes.assign(day=0))
    table.reader.reading.note(f"{table.place()}: a month is the mean of its dekads, by their days.")
    _tell_of(table, lacking, "months")
    return found, pd.concat(remarks), pd.concat(parts)


def _firsts(rows: pd.DataFrame, keys: list[str]) -> tuple[pd.DataFrame, Ints]:
    """The first row of each day or month, without values, and each row's place among them."""
    at = rows.groupby(keys, sort=False).ngroup().to_numpy()
    kept = [name for name in rows if name not in SHORT_NAMES]
    return rows.iloc[np.unique(at, return_index=True)[1]][kept].reset_index(drop=True), at


def _samples(
    table: Table, rows: pd.DataFrame, at: Ints, position: NDArray[np.int32], shape: tuple[int, ...]
) -> Iterator[tuple[str, Floats, pd.DataFrame]]:
    """Each variable's values in their places. Two that differ for one place are both left out."""
    for variable in [name for name in rows if name in SHORT_NAMES]:
        values = rows[variable].to_numpy()
        given = np.flatnonzero(~np.isnan(values))
        samples = np.full(shape, np.nan)
        samples[at[given], position[given]] = values[given]
        clashing = given[samples[at[given], position[given]] != values[given]]
        if len(clashing) > max(_MOST_REPEATED * len(given), 1):
            raise table.refuse(
                f"from line {rows['line'].iloc[clashing[0]]}, many times have two values; add a "
                "station column if these are several stations, or give rows a minute or more apart"
            )
        samples[at[clashing], position[clashing]] = np.nan
        clashes = rows.iloc[clashing].assign(variable=variable, kind="unreadable")
        clashes["text"] = [
            f"{table.place()}, line {line}: another row has another value for this time"
            for line in clashes["line"]
        ]
        yield variable, samples, clashes[REMARK_COLUMNS]


def _parts(found: pd.DataFrame, variable: str, samples: Floats, whole: Bools) -> pd.DataFrame:
    partial = ~whole & ~np.isnan(samples).all(axis=1)
    kept = pd.Series(list(samples[partial].round(_DECIMALS)), found.index[partial], object)
    return found[partial].assign(variable=variable, samples=kept)[PART_COLUMNS]


def _tell_of(table: Table, parts: list[pd.DataFrame], what: str) -> None:
    counts = pd.concat(parts).groupby("variable", sort=False).size()
    if len(counts):
        each = ", ".join(f"{SHORT_NAMES[str(name)]} {count:,}" for name, count in counts.items())
        table.reader.reading.note(
            f"{table.place()}: {what} that it covers only in part ({each}) count if enough "
            "of them is there, or comes in other files. One that is stored whole changes only if "
            "the new rows reach both its ends."
        )


def _check_noon(
    table: Table, found: pd.DataFrame, samples: Floats, judged: Bools, shift_hours: float
) -> None:
    """A wrong time zone would put one day's afternoon with the next one's morning."""
    light = pd.DataFrame(np.nan_to_num(samples[judged]).clip(0))
    turn = np.exp(2j * np.pi * whole_days.middle_hours(samples.shape[1]) / 24)
    for station, cycle in light.groupby(found["station_id"].to_numpy()[judged]).sum().iterrows():
        direction = cycle.to_numpy() @ turn
        noon = np.angle(direction) * 24 / (2 * np.pi) % 24
        has_cycle = abs(direction) > _LEAST_DAILY_CYCLE * cycle.sum()
        if has_cycle and abs(noon - 12) > _FARTHEST_NOON_HOURS:
            fitting = (round(12 - noon + shift_hours) + 11) % 24 - 11
            raise table.refuse(
                f"the light{f' at {station}' if station else ''} is centred on {int(noon):02}:"
                f"{int(noon % 1 * 60):02}, not on noon. If the times are UTC, give --utc-offset "
                f"{fitting}; totals that run on through the day are not read"
            )

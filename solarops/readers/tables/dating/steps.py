"""Whether dated rows are days, dekads or months, and whether their dates can be believed."""

import re

import numpy as np
from numpy.typing import NDArray

from solarops import months
from solarops.readers.files.sheet import shown
from solarops.readers.options import Step
from solarops.readers.tables.dating.dates import Dates, in_series
from solarops.readers.tables.dating.witnesses import january_was_meant, year_was_meant
from solarops.readers.tables.table import Table

# A dekad is dated by its first, middle or last day; 0 is the month's last.
_DEKAD_DAYS = [{1, 11, 21}, {5, 15, 25}, {10, 20, 0}]
# 1 January, 1 February ... 1 May among daily rows is no accident.
_MONTHLY_STEPS_IN_A_ROW = 4
# A table that was wide is in that order to its last day; months taken for days, as Jan-26, are not.
_MONTH_END = 28
_HALF_A_YEAR = 6
# Pentads, weeks and half months lie so many days apart.
_OTHER_STEPS_DAYS, _FEWEST_OTHER_STEPS = (5, 16), 5
# Two digits put a year within the last hundred; a gap so long shows the wrong century.
_LONGEST_GAP_YEARS = 40


def settle_step(table: Table, dates: Dates, series: NDArray[np.intp]) -> Step:
    """Called on data rows with one time a day at most; sets their final dates."""
    profile, reading = table.reader.profile, table.reader.reading
    _heed_midnight(table, dates)
    if any(day for _, _, day in table.across.values()):
        if dates.day.max() > 1 or "dekad" in dates.columns.values():
            raise table.refuse("both the rows and the columns have days; put the hours in rows")
        dates.day = np.zeros_like(dates.day)
        if len(table.across) == 24 and re.search(r"(?i)hourly|horaire|hor[aá]ri", table.title):
            raise table.refuse("the columns seem to be hours; put the hours in rows")
        return _days_or_dekads(table) if len(table.across) == 3 else "day"
    if "dekad" in dates.columns.values():
        return "dekad"
    if not dates.day.any():
        return "month"
    step = reading.options.step or profile.step or _guessed(table, dates, series)
    if step == "month":
        dates.day = np.zeros_like(dates.day)
    elif not dates.day.all():
        raise table.refuse(
            "a whole month among daily rows; put it in another file", np.argmin(dates.day)
        )
    elif step == "dekad":
        counted = dates.day.max() <= 3 and "day" in dates.columns.values()
        dates.day = (dates.day - 1 if counted else np.minimum((dates.day - 1) // 10, 2)) * 10 + 1
    return step


def _days_or_dekads(table: Table) -> Step:
    stated = table.reader.reading.options.step or table.reader.profile.step
    if stated not in ("day", "dekad"):
        raise table.refuse(
            "each month has only 1, 2 and 3, which could be its first days or its thirds; "
            "give --step day or --step dekad"
        )
    return stated


def check_century(table: Table, dates: Dates) -> None:
    if dates.short_year is None:
        return
    years = np.unique(dates.year)
    for at in np.flatnonzero(np.diff(years) > _LONGEST_GAP_YEARS):
        beside = dates.short_year & np.isin(dates.year, years[at : at + 2])
        if beside.any():
            raise table.refuse(
                f"read from two digits, the years jump from {years[at]} to {years[at + 1]}; "
                "write them with four, or give --date-order if the year stands elsewhere",
                np.argmax(beside),
            )


def _heed_midnight(table: Table, dates: Dates) -> None:
    profile, reading = table.reader.profile, table.reader.reading
    if dates.minute is None or not (midnight := (dates.minute == 0) & (dates.day > 0)).any():
        return
    if profile.midnight_ends_day or reading.options.stamp == "end":
        dates.move_to(dates.day_numbers() - midnight)
        reading.note("A row stamped 00:00 belongs to the day before.")
    elif not profile.signature:
        reading.note("Rows stamped 00:00 keep their date; for a logger's table, give --stamp end.")


def _guessed(table: Table, dates: Dates, series: NDArray[np.intp]) -> Step:
    note, days = table.reader.reading.note, dates.day
    under_month = list(dates.columns) == [table.find("month")]
    if _looks_monthly(table, dates, under_month):
        note(f"{table.place()}: there is one date in each month, so rows are whole months.")
        return "month"
    if not days.all():
        return "day"
    counted_back = np.where(days == months.days_in(dates.ordinal), 0, days)
    if set(np.unique(counted_back).tolist()) in _DEKAD_DAYS:
        note(f"{table.place()}: there are three dates in a month, so rows are dekads. See --step.")
        return "dekad"
    thirds = set(np.unique(days).tolist()) == {1, 2, 3} and "day" in dates.columns.values()
    if thirds and len(np.unique(dates.ordinal)) > 1:
        return _days_or_dekads(table)
    if under_month:
        raise table.refuse(
            "a column of months holds days (a spreadsheet may have taken Feb-24 for 24 February); "
            "write months like 2024-02, or call the column date",
            np.argmax(days > 1),
            table.find("month"),
        )
    undo_spreadsheet(table, dates, series)
    _refuse_other_steps(table, dates, series)
    return "day"


def _looks_monthly(table: Table, dates: Dates, under_month: bool) -> bool:
    days, distinct_months = dates.day, len(np.unique(dates.ordinal))
    if "day of year" in dates.columns.values() and distinct_months < 12:
        return False
    if (days <= 1).all():
        return under_month or distinct_months > 1 or not days.all()
    lengths = months.days_in(dates.ordinal)
    # The true middle moves with the month's length.
    middles = ((lengths + 1) // 2, lengths // 2, lengths // 2 + 1)
    mid_month = ((days == days[0]).all() and days[0] in (15, 16)) or (
        distinct_months > 2 and any((days == middle).all() for middle in middles)
    )
    month_ends = (days == lengths).all()
    if not ((mid_month or month_ends) and (under_month or distinct_months > 2)):
        return False
    alike = (days == days[0]).all() and (dates.year == dates.year[0]).all()
    if mid_month and alike and _from_workbook(table, dates) and not year_was_meant(table, dates):
        raise table.refuse(
            f"every date is the {days[0]}th, as when a spreadsheet takes Jan-{days[0]} for a day "
            f"of the present year; if the months are indeed of {dates.year[0]}, give --step month",
            0,
        )
    return True


def _from_workbook(table: Table, dates: Dates) -> bool:
    return bool(table.sheet.name) and "date" in dates.columns.values()


def undo_spreadsheet(table: Table, dates: Dates, series: NDArray[np.intp]) -> None:
    """A spreadsheet set to the other order swaps day and month where it can: up to the 12th."""
    if "date" not in dates.columns.values():
        return
    column = next(iter(dates.columns))
    can_swap = dates.day <= 12
    month, day = (
        np.where(can_swap, *pair) for pair in ((dates.day, dates.month), (dates.month, dates.day))
    )
    swapped = Dates(dates.year, month, day, dates.columns)
    januaries = (dates.month == 1).all() and can_swap.all() and dates.day.max() > 2
    many_months = _from_workbook(table, dates) and len(np.unique(dates.day)) >= _HALF_A_YEAR
    has_hours = dates.minute is not None and dates.minute.min() != dates.minute.max()
    may_be_months = januaries and not has_hours and (len(np.unique(dates.year)) > 1 or many_months)
    if may_be_months and not january_was_meant(table, dates):
        raise table.refuse(
            "every date is between 1 and 12 January, as when a spreadsheet takes 01/02 for "
            "2 January; write months like 2024-02, or give --step day if these are days",
            column=column,
        )
    rows, above = in_series(series)
    moves = dates.day_numbers()[rows] != dates.day_numbers()[above]
    rows, above = rows[moves], above[moves]
    steps, swapped_steps = (
        one.day_numbers()[rows] - one.day_numbers()[above] for one in (dates, swapped)
    )
    mended = not _turns(swapped_steps) and np.abs(swapped_steps).sum() < np.abs(steps).sum()
    by_month = (dates.day[rows] == dates.day[above]) & (np.abs(steps) >= 28) & (np.abs(steps) <= 31)
    in_a_row = np.convolve([*by_month, False], np.ones(_MONTHLY_STEPS_IN_A_ROW))[: len(rows)]
    stretch = rows[in_a_row == _MONTHLY_STEPS_IN_A_ROW]
    doubtful = _date_cells_among_text(dates)
    two_forms = doubtful and (mended or (doubtful >= _MONTHLY_STEPS_IN_A_ROW and _turns(steps)))
    day_by_day = mended and _turns(steps) and (np.abs(swapped_steps) == 1).all()
    stretch = rows if len(rows) > 1 and by_month.all() else stretch
    if not (two_forms or day_by_day) and (
        not len(stretch) or len(np.unique(dates.day[rows[by_month]])) >= _MONTH_END
    ):
        return
    row = stretch[0] if len(stretch) else int(np.argmax(dates.day != day))
    if can_swap.all() or not mended or not (two_forms or _turns(steps)):
        raise table.refuse(
            f"around {shown(table.columns[column][row])} the dates do not run day by day: a "
            "spreadsheet may have swapped days and months, or taken Feb-24 for a day. Write them "
            "like 2024-02-29 or 2024-02; if they are right, give --step day or --step month",
            row,
            column,
        )
    table.reader.reading.note(
        f"{table.place()}: the dates run in order only with day and month exchanged up to the "
        f"12th, as a spreadsheet leaves them; {shown(table.columns[column][row])} is read as "
        f"{dates.year[row]}-{month[row]:02}-{day[row]:02}. To keep them, give --step day."
    )
    dates.month, dates.day = month, day


def _date_cells_among_text(dates: Dates) -> int:
    """How many could be swapped, if dates are cells up to the 12th and text from the 13th."""
    text = dates.either_order
    if text is None or (text != (dates.day > 12)).any():
        return 0
    return int((dates.day != dates.month)[~text].sum())


def _turns(steps: NDArray[np.int64]) -> int:
    """How often the dates run against their general direction."""
    return int(min((steps < 0).sum(), (steps > 0).sum()))


def _refuse_other_steps(table: Table, dates: Dates, series: NDArray[np.intp]) -> None:
    """Read as days, the means of pentads or weeks would give only blank months."""
    if table.across:
        return
    days = dates.day_numbers()
    order = np.lexsort((days, series))
    steps = np.diff(days[order])[np.diff(series[order]) == 0]
    steps = steps[steps > 0]
    if len(steps) < _FEWEST_OTHER_STEPS:
        return
    usual, (shortest, longest) = int(np.median(steps)), _OTHER_STEPS_DAYS
    if shortest <= usual <= longest and (np.abs(steps - usual) <= 1).mean() > 0.75:
        raise table.refuse(
            f"the dates are {usual} days apart, and only days, dekads and months are read; "
            "give --step dekad for thirds of a month, or --step day for single days"
        )

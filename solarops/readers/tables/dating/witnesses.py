"""What else in a file bears out dates that could be another's: titles, formats and the calendar."""

import re

import numpy as np

from solarops.readers.tables.dating.dates import Dates
from solarops.readers.tables.headings import months_in, years_in
from solarops.readers.tables.table import Table

# How a cell of a workbook comes to us, and how programs write dates that nobody has looked at.
_EXPORTED = re.compile(r"\d{4}-\d\d-\d\d|yyyy-mm-dd")
# A date that has lost its format shows as the number of its day.
_SERIAL_DIGITS = 5
_MONTHS = re.compile(
    r"(?i)\b(from|since|(?<!\d )to|depuis|desde|monthly|months|mensu\w+|mensa\w+)\b"
)


def stated_years(table: Table) -> set[int]:
    """Those of the title and the sheet's name. A file is often named for the day it was made."""
    return years_in(table.title) | years_in(table.sheet.name)


def _typed_as_text(table: Table, dates: Dates) -> bool:
    texts = table.columns[next(iter(dates.columns))].distinct()[1]
    if any(text.isdigit() and len(text) == _SERIAL_DIGITS for text in texts):
        return False
    return table.sheet.facts.date_formats == frozenset() or not any(map(_EXPORTED.match, texts))


def year_was_meant(table: Table, dates: Dates) -> bool:
    """Or else a spreadsheet may have given Jan-15 the year in which it was typed."""
    year, formats = int(dates.year[0]), table.sheet.facts.date_formats or ()
    # Such a cell gets a format without a year.
    on_show = bool(formats) and all("y" in one and not _EXPORTED.match(one) for one in formats)
    # Nobody typed the months of 2015 before 2015.
    too_early = year <= 2000 + dates.day[0]
    return too_early or on_show or stated_years(table) == {year} or _typed_as_text(table, dates)


def january_was_meant(table: Table, dates: Dates) -> bool:
    """Or else a spreadsheet may have taken the first of each month for a day of January."""
    facts, year = table.sheet.facts, dates.year.max()
    last = dates.day[dates.year == year].max()
    texts, formats = (
        table.columns[next(iter(dates.columns))].distinct()[1],
        facts.date_formats or (),
    )
    spelt = bool(formats) and all("mmm" in one and {*"dy"} <= {*one} for one in formats)
    # The last of those months had not begun.
    too_early = f"{year}-01-{last:02}" <= facts.saved < f"{year}-{last:02}-01"
    read_at_an_hour = dates.minute is not None and bool(np.all(dates.minute > 0))
    # "From January" and "monthly" speak of other months, and a file is named for when it was made.
    said = f"{table.title}\n{table.sheet.name}"
    named = months_in(said) == {1} and stated_years(table) <= {year} and not _MONTHS.search(said)
    # A week of one January may be days as in any file; the same week of each year hardly is.
    in_one_year = (dates.year == year).all()
    shown_as_days = spelt or named or too_early or _typed_as_text(table, dates)
    in_words = all(re.search(r"(?i)jan", text) for text in texts)
    return bool(read_at_an_hour or in_words or (in_one_year and shown_as_days))

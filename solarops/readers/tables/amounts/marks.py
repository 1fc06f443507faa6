"""What is said of single cells: their faults, the producer's marks and counts of missing days."""

import re
from functools import partial

import numpy as np

from solarops.readers.cells.dates import number_up_to
from solarops.readers.cells.text import squeezed
from solarops.readers.files.sheet import shown
from solarops.readers.tables.amounts.conversion import Converted
from solarops.readers.tables.amounts.variable_cells import VariableCells, possible
from solarops.readers.tables.layouts import Source
from solarops.readers.tables.table import Table
from solarops.science.arrays import Bools, Floats

# The kind and text of a remark, by its cell.
_Said = dict[np.intp, tuple[str, str]]


def faults_in(table: Table, cells: VariableCells, result: Converted, exists: Bools) -> _Said:
    low, high = possible(result.variable)
    # Under 30 February, exports put a zero or a code of their own.
    misplaced = ~exists & (result.values != 0) & (result.values >= low) & (result.values <= high)
    faults = {
        "is not a number": result.unreadable & exists,
        "is under a day that the month lacks": misplaced,
        "is impossible for one interval": result.impossible,
    }
    return {
        index: ("unreadable", f"{cells.place(table, index)}: {shown(cells.cells[index])} {fault}")
        for fault, found in faults.items()
        if found is not None
        for index in np.flatnonzero(found)
    }


def missing_days(table: Table, source: Source) -> Floats | None:
    wanted, labels = squeezed(source.meaning.missing_days_column or ""), table.labels
    found = [index for index, label in enumerate(labels) if wanted and squeezed(label) == wanted]
    if not found or table.across:
        return None
    counts = table.columns[found[0]].take(source.at).map(partial(number_up_to, 31), float)
    table.reader.reading.column(table.source(labels[found[0]]), "flag", "counts of missing days")
    return np.maximum(counts, 0)


def apply_missing_days(table: Table, lacking: Floats, values: Floats) -> _Said:
    too_many = (lacking >= table.reader.reading.settings.climat_missing_days) & ~np.isnan(values)
    if too_many.any():
        values[too_many] = np.nan
        table.reader.reading.note("Values of months with too many missing days were left out.")
    incomplete = np.flatnonzero((lacking > 0) & ~np.isnan(values))
    return {at: ("marked", f"incomplete (missing days: {lacking[at]:.0f})") for at in incomplete}


def apply_flags(table: Table, source: Source, values: Floats) -> _Said:
    """Blanks the values that the producer marks as wrong, and describes the other marks."""
    reading, rules = table.reader.reading, table.reader.profile.flags
    column, flags = next(one for one in source.flag_columns if one is not None), source.flags(table)
    label = "beside the values" if table.across else table.labels[column]
    reading.column(table.source(label), "flag", "the producer's marks")
    codes, texts = flags.distinct()
    good, drop = ({mark.lower() for mark in marks} for marks in (rules.good, rules.drop))
    keep = {mark.lower(): meaning for mark, meaning in rules.keep.items()}
    said: _Said = {}
    for code, text in enumerate(texts):
        mark = re.sub(r"\.0$", "", text.lower())
        if not mark or (mark in good and mark not in drop and mark not in keep):
            continue
        marked = np.flatnonzero((codes == code) & ~np.isnan(values))
        if mark not in drop:
            meaning = f"{keep[mark]} ({text})" if mark in keep else shown(text)
            said |= dict.fromkeys(marked, ("marked", meaning))
        elif len(marked):
            values[marked] = np.nan
            reading.note(
                f"{table.source(source.label)}: left out {len(marked):,} marked {shown(text)}, "
                "the producer's sign for missing or wrong."
            )
    return said

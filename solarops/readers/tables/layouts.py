"""Which cells of a table hold which variable: plain, long and wide layouts."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from pathlib import PurePosixPath

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from solarops import variables as v
from solarops.readers.cells.column import Cells
from solarops.readers.cells.numbers import holds_number, rough_number
from solarops.readers.cells.text import squeezed
from solarops.readers.cells.units import CUSTOMARY, SHORT_NAMES, parse_unit
from solarops.readers.cells.vocabulary import (
    IGNORED,
    TEMPERATURE,
    Meaning,
    as_temperature,
    in_title,
    mentions_variable,
    unit_in_title,
)
from solarops.readers.files.sheet import NotATableError, shown
from solarops.readers.options import Step
from solarops.readers.tables.station_ids import station_column
from solarops.readers.tables.table import Table
from solarops.readers.tables.wide_columns import flags_beside, unlabelled_flag

_ANOTHER_STATION = "another station's"


@dataclass(frozen=True)
class Source:
    """One variable's cells. In a wide table, the columns are laid end to end."""

    label: str
    meaning: Meaning
    cells: Cells
    # Which of the cells, for one element of a long table.
    at: NDArray[np.intp] | slice
    # The columns of the producer's marks: one, or one for each of a wide table's, None for none.
    flag_columns: Sequence[int | None] = ()

    def flags(self, table: Table) -> Cells:
        blank = Cells.blank(len(table.lines))
        columns = [blank if one is None else table.columns[one] for one in self.flag_columns]
        return _end_to_end(columns).take(self.at)


def value_columns(table: Table) -> list[int]:
    variables = [i for i, meaning in enumerate(table.meanings) if meaning and meaning.is_variable]
    value = table.find("value")
    by_station = table.reader.stations_across(table.labels, table.meanings)
    found = list(table.across) or variables or list(by_station if value is None else [value])
    return found or [index for index, label in enumerate(table.labels) if as_temperature(label)]


def by_station(table: Table) -> list[Table]:
    """A table for each station, where each has a column."""
    stations = table.reader.stations_across(table.labels, table.meanings)
    others = Meaning(IGNORED, reason=_ANOTHER_STATION)

    def only(own: int) -> Table:
        meanings = [others if at in stations else one for at, one in enumerate(table.meanings)]
        meanings[own] = Meaning("value")
        return replace(table, meanings=meanings, of_station=stations[own])

    return [only(column) for column in stations] or [table]


def find_sources(table: Table, step: Step, alone: bool) -> list[Source]:
    """`alone` says that the file has no other kind of table, so its name may name the variable."""
    columns = value_columns(table)
    first = table.meanings[columns[0]]
    if (first and first.is_variable) or (not table.across and first is None):
        sources = [_plain(table, column) for column in columns if first]
        if step == "hour":
            sources += _temperature_columns(table)
    else:
        cells = table.columns[columns[0]]
        if len(columns) > 1:
            cells = _end_to_end([table.columns[column] for column in columns])
        unit = table.row_units[columns[0]] or (first and first.unit) or None
        sources = _by_element(table, cells, unit, alone)
    if step == "hour":
        sources = [one for source in sources for one in _as_extremes(source)]
        sources = [_unless_sparse(source, sources) for source in sources]
    return _chosen(table, sources, step)


def _temperature_columns(table: Table) -> Iterator[Source]:
    for column, label in enumerate(table.labels):
        found = table.meanings[column] or (table.reader.is_open and as_temperature(label))
        if found and found.role == TEMPERATURE:
            meaning = replace(found, unit=found.unit or table.row_units[column] or None)
            flags = _flag_columns(table, meaning, column)
            yield Source(label, meaning, table.columns[column], slice(None), flags)


def _unless_sparse(source: Source, sources: list[Source]) -> Source:
    """A Tmax that is written once a day gives no hourly day; the temperatures beside it do."""
    rivals = [
        one for one in sources if one.meaning.role == source.meaning.role and one is not source
    ]
    if rivals and source.meaning.role in (v.TMAX, v.TMIN) and not source.meaning.fallback:
        own, *others = (one.cells.map(holds_number, bool).sum() for one in (source, *rivals))
        if own * 2 < max(others):
            return replace(source, meaning=Meaning(IGNORED, reason="most of its rows are blank"))
    return source


def _as_extremes(source: Source) -> list[Source]:
    """Where a logger keeps no extremes, the day's are those of its temperatures."""
    meaning = source.meaning
    if meaning.role == IGNORED and not isinstance(source.at, slice):
        meaning = as_temperature(source.label) or meaning
        meaning = replace(meaning, unit=source.meaning.unit or meaning.unit)
    if meaning.role != TEMPERATURE:
        return [source]
    return [
        replace(source, meaning=replace(meaning, role=extreme, fallback=True))
        for extreme in (v.TMAX, v.TMIN)
    ]


def _end_to_end(columns: list[Cells]) -> Cells:
    # Stacked tables share their sheet's texts; each takes only its own.
    parts = [column.distinct() for column in columns]
    return Cells.joined([Cells.of(texts).take(codes) for codes, texts in parts])


def _plain(table: Table, column: int) -> Source:
    meaning = table.meanings[column]
    assert meaning is not None
    in_row = table.row_units[column]
    if meaning.role == v.SUNSHINE and _has_minutes_after(table, column):
        raise table.refuse(
            "its minutes are in the next column; write both in one, like 7:30", column=column
        )
    label_unit, row_unit = (parse_unit(meaning.role, text or "") for text in (meaning.unit, in_row))
    listed = bool(table.reader.profile.columns) or meaning.role in table.reader.reading.units
    if label_unit and row_unit and not listed:
        periods = {label_unit.period, row_unit.period} - {None}
        if label_unit.name != row_unit.name or len(periods) > 1:
            raise table.refuse(
                f"the label says {label_unit} and the row of units {row_unit}; "
                f"give --unit {SHORT_NAMES[meaning.role]}=UNIT",
                column=column,
            )
    if in_row and (not meaning.unit or (row_unit and row_unit.period and not listed)):
        meaning = replace(meaning, unit=in_row)
    flags = _flag_columns(table, meaning, column)
    return Source(table.labels[column], meaning, table.columns[column], slice(None), flags)


def _has_minutes_after(table: Table, column: int) -> bool:
    labels = [squeezed(label) for label in table.labels]
    following = labels[column + 1 : column + 2]
    if following in (["m"], ["mn"]):
        hours, minutes = (table.columns[at].map(rough_number, float) for at in (column, column + 1))
        return bool((minutes > 0).any() and not (minutes >= 60).any() and not (hours % 1 > 0).any())
    if following != ["min"]:
        return following in (["mins"], ["minutes"])
    # The only Min of a table with a Max is its Tmin.
    is_paired = "max" in labels and labels.count("min") == 1
    return not (is_paired and table.find(v.TMIN) in (None, column + 1))


def _flag_columns(table: Table, meaning: Meaning, column: int) -> list[int | None]:
    flag = _flag_column(table, meaning, column)
    return [] if flag is None else [flag]


def _flag_column(table: Table, meaning: Meaning, column: int) -> int | None:
    if meaning.flag_column:
        wanted = squeezed(meaning.flag_column)
        named = [i for i, label in enumerate(table.labels) if squeezed(label) == wanted]
        # Where the name repeats, each stands before its value.
        return max((i for i in named if i < column), default=min(named, default=None))
    flags = [(i, m) for i, m in enumerate(table.meanings) if m and m.role == "flag"]
    own = [i for i, flag in flags if flag.reason == meaning.role]
    general = [i for i, flag in flags if not flag.reason]
    following = [i for i in general if i == column + 1]
    return next(
        iter(own or (general if len(general) == 1 else following)), unlabelled_flag(table, column)
    )


def _refuse_blank_unit(table: Table, variable: str, stated: list[str], row: int) -> None:
    """Under another station's inches, a blank could be inches too, or the customary mm."""
    usual = parse_unit(variable, CUSTOMARY.get(variable, ""))
    for other in stated:
        if usual and (unit := parse_unit(variable, other)) and unit.name != usual.name:
            cause = f"the unit is blank, and other rows have {shown(other)}; fill it in"
            raise table.refuse(cause, row, table.find("unit"))


def _by_element(table: Table, cells: Cells, unit: str | None, alone: bool) -> list[Source]:
    element, unit_column = table.find("element"), table.find("unit")
    blank = Cells.blank(len(table.lines))
    elements, names = (blank if element is None else table.columns[element]).distinct()
    units, unit_names = (blank if unit_column is None else table.columns[unit_column]).distinct()
    if "" in unit_names and len(unit_names) > 1:
        # An element's unit may be written once.
        stated = pd.Series(units).where(units != unit_names.index(""))
        named = station_column(table)
        stations = (blank if named is None else table.columns[named]).distinct()[0]
        units = (
            stated.groupby([elements, stations])
            .ffill()
            .fillna(unit_names.index(""))
            .to_numpy(np.intp)
        )
    pairs = np.tile(elements * len(unit_names) + units, len(table.across) or 1)
    beside, flag = flags_beside(table), table.find("flag")
    flags = [beside.get(column) for column in table.across]
    flags = flags or [unlabelled_flag(table, value_columns(table)[0]) if flag is None else flag]
    sources = []
    for pair, at in pd.Series(pairs).groupby(pairs, sort=False).indices.items():
        label, row_unit = names[pair // len(unit_names)], unit_names[pair % len(unit_names)]
        if element is None:
            label, meaning = _named_outside(table, alone)
        elif not label:
            if (filled := cells.take(at).map(bool, bool)).any():
                row = at[np.argmax(filled)] % len(table.lines)
                raise table.refuse("the row has values but no element; fill it in", row, element)
            continue
        else:
            meaning = table.reader.of_element(label) or Meaning(IGNORED, reason=_unknown(table))
        if meaning.is_variable and not (row_unit or meaning.unit or unit):
            stated = [
                unit_names[one] for one in np.unique(units[elements == pair // len(unit_names)])
            ]
            _refuse_blank_unit(table, meaning.role, stated, at[0] % len(table.lines))
        # A row of units stands nearer to the values than the title does.
        nearer = element is None and meaning.is_variable and parse_unit(meaning.role, unit or "")
        meaning = replace(meaning, unit=row_unit or (unit if nearer else meaning.unit or unit))
        marks = flags if any(one is not None for one in flags) else []
        sources.append(Source(label, meaning, cells.take(at), at, marks))
    return sources


def _unknown(table: Table) -> str:
    profile = table.reader.profile
    if profile.climsoft_elements:
        return "not in the setting climsoft_elements"
    if (profile.columns or profile.elements) and not profile.recognise_others:
        return f"not read by the profile {profile.name}"
    return "not a name that solarops knows; a profile can describe it"


def variable_outside(table: Table) -> Meaning | None:
    """What the title, or the name of the sheet or file, says the values are."""
    try:
        return _named_outside(table, alone=True)[1]
    except NotATableError:
        return None


def _named_outside(table: Table, alone: bool) -> tuple[str, Meaning]:
    """The variable of a table whose columns do not name it."""
    reading, profile = table.reader.reading, table.reader.profile
    label = "values" if table.across else table.labels[value_columns(table)[0]]
    if profile.variable:
        return label, profile.variable.meaning()
    file_name = PurePosixPath(table.sheet.file).name
    texts = [table.titles.variable, table.sheet.name, *[file_name] * alone]
    for text in filter(None, texts):
        for pattern, column in profile.titles.items():
            if re.search(pattern, text, re.I):
                return label, column.meaning()
        named = in_title(text.split(".")[0] if text is file_name else text)
        if named and named.is_variable and not profile.titles:
            unit = named.unit or unit_in_title(named.role, table.titles.variable)
            return label, replace(named, unit=unit)
        if named and not named.is_variable:
            raise NotATableError(
                f"{table.place()}: the table is not read, as {named.reason}; "
                "name one variable in its title, or give a profile with the key variable"
            )
    if alone and len(reading.units) == 1:
        variable = next(iter(reading.units))
        reading.note(
            f"{table.place()} names no variable; read as {SHORT_NAMES[variable]}, by --unit."
        )
        return label, Meaning(variable)
    raise NotATableError(
        f"{table.place()}: the table is not read, as nothing says which variable it holds; name "
        "one in its title, or give --unit VARIABLE=UNIT, such as --unit sunshine=h/day"
    )


def _chosen(table: Table, sources: list[Source], step: Step) -> list[Source]:
    reading = table.reader.reading
    kept: list[Source] = []
    for source in sorted(sources, key=lambda source: source.meaning.fallback):
        meaning = source.meaning
        rivals = [other for other in kept if other.meaning.role == meaning.role]
        if not meaning.is_variable:
            reason = meaning.reason or _unknown(table)
        elif reading.units.get(meaning.role) == IGNORED:
            reason = "left out by --unit"
        elif meaning.role not in v.READING_COLUMNS and reading.purpose != "study":
            reason = "solarops works this out itself"
        elif meaning.hourly_only and step != "hour":
            reason = "one sample at the time of writing, not the day's mean"
        elif meaning.average and meaning.fallback and not _has_partner(source, sources):
            reason = "one of the day's two readings is not its mean"
        elif meaning.daily_only and step in ("month", "dekad"):
            reason = "in a monthly table this is the month's extreme, not a mean"
        elif rivals and meaning.fallback and not _of_one_rank(source, rivals[0]):
            reason = f"{rivals[0].label} is read instead"
        elif rivals and isinstance(source.at, slice) and not _belong_together(source, rivals[0]):
            raise table.refuse(
                f"the columns {shown(rivals[0].label)} and {shown(source.label)} both hold "
                f"{SHORT_NAMES[meaning.role]}; remove one, or choose with --profile"
            )
        else:
            kept.append(source)
            continue
        reading.column(table.source(source.label), None, reason)
        if not meaning.is_variable and not table.reader.profile.signature:
            reading.note(f"{table.place()}: {shown(source.label)} was not read: {reason}.")
    return kept


def _has_partner(source: Source, sources: list[Source]) -> bool:
    alike = [one for one in sources if one.meaning.role == source.meaning.role]
    return isinstance(source.at, slice) and sum(one.meaning.average for one in alike) > 1


def _of_one_rank(one: Source, other: Source) -> bool:
    same_element = one.label == other.label and not isinstance(one.at, slice)
    both_symbols = one.meaning.symbol and other.meaning.symbol
    return same_element or both_symbols or _belong_together(one, other)


def _belong_together(one: Source, other: Source) -> bool:
    return one.meaning.average and other.meaning.average


def explain_unused(table: Table, used: set[int]) -> None:
    reading = table.reader.reading
    for index, cells in enumerate(table.columns):
        label = table.labels[index] if index < len(table.labels) else ""
        meaning = table.meanings[index] if label else None
        if meaning and meaning.reason == _ANOTHER_STATION:
            continue
        if index in used or not (label or cells.map(bool, bool).any()):
            continue
        reason = _unknown(table) if label else "it has no label"
        if meaning:
            reason = meaning.reason if meaning.role == IGNORED else "not needed"
        elif table.across and label:
            reason = "not one of the table's months or days"
        reading.column(table.source(label or f"column {index + 1}"), None, reason)
        if not meaning and mentions_variable(label) and not table.reader.profile.columns:
            reading.note(f"{table.place(column=index)} was not read: {reason}.")

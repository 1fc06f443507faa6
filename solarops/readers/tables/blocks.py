"""Headings inside a sheet. Each starts a block of rows, or refuses the file.

What a heading does not restate carries down from those above it. So every word of it must be
understood: a word that is not could name another station, variable or unit.
"""

import re
from dataclasses import dataclass, field, replace
from itertools import pairwise

import numpy as np

from solarops.errors import InputError
from solarops.readers.cells.dates import (
    whole_date,
)
from solarops.readers.cells.text import clean_text, squeezed, words
from solarops.readers.cells.units import SHORT_NAMES, parse_unit
from solarops.readers.cells.vocabulary import Meaning
from solarops.readers.files.sheet import over_limit, shown
from solarops.readers.tables.heading_rows import (
    bare_station,
    heading_runs,
    is_mere_comment,
    row_of_units,
    says_nothing,
)
from solarops.readers.tables.headings import (
    Heading,
    is_comment,
    months_in,
    not_understood,
    same_family,
    station_in,
    without_station,
)
from solarops.readers.tables.labels import STATION_ROLES
from solarops.readers.tables.layouts import value_columns, variable_outside
from solarops.readers.tables.remarks import (
    dates_go_forward,
    dates_run_on,
    is_of_weather,
    tells_of_an_event,
)
from solarops.readers.tables.table import Table, Titles

_ADVICE = (
    "If it names a station, write it like 'Station: Kano'; "
    "if it is only a remark, start its line with # or remove it"
)
_UNITS_ADVICE = "It could be the labels' units; give --unit VARIABLE=UNIT, or remove the line"


def split_at_headings(tables: list[Table]) -> list[Table]:
    """`tables` are those of one sheet, each with the title that stands above its own header."""
    if not tables:
        return []
    context = _Context(tables[0].titles, tables[0].labels, tables[0].row_units, tables[0].title)
    for table in tables:
        if table is not tables[0]:
            context.take_header(table)
        start, is_data = 0, np.ones(len(table.lines), bool)
        for first, end in heading_runs(table):
            is_data[first:end] = False
            rows = start + np.flatnonzero(is_data[start:first])
            context.has_rows |= bool(len(rows))
            before = context.applied(table)
            context.take_rows(table, first, end)
            if (context.titles, context.row_units) != (before.titles, before.row_units):
                if len(rows):
                    context.add(before.take(rows))
                start = end
        rows, block = start + np.flatnonzero(is_data[start:]), context.applied(table)
        context.add(block if len(rows) == len(is_data) else block.take(rows))
    return [
        replace(one, titles=replace(one.titles, station=context.first_station))
        if context.first_station and not one.titles.station
        else one
        for one in context.blocks
    ]


@dataclass
class _Context:
    """What is in force at a place in the sheet."""

    titles: Titles
    labels: list[str]
    row_units: list[str]
    # The title that later headings may repeat.
    first_title: str
    # For each thing that a heading can say, the line that said it last.
    said_at: dict[str, int] = field(default_factory=dict)
    has_rows: bool = False
    # A bare name in the first title is a station's once another heading has shown the habit.
    first_station: str = ""
    # Words that were not understood, over rows that are not read.
    doubt: InputError | None = None
    # The line of text under each label of a header, which may be their units.
    second_header: int = 0
    blocks: list[Table] = field(default_factory=list)

    def applied(self, table: Table) -> Table:
        return replace(table, titles=self.titles, row_units=self.row_units)

    def add(self, block: Table) -> None:
        settings = block.reader.reading.settings
        if len(self.blocks) == settings.max_tables:
            raise over_limit(block.sheet.place, "tables", "max_tables", settings)
        self.blocks.append(block)
        self.has_rows = True

    def take_header(self, table: Table) -> None:
        if table.labels != self.labels or any(table.row_units):
            self.row_units = table.row_units
        self.labels = table.labels
        self._take_text(table, list(table.title_lines), None)
        if table.title_lines:
            self.titles = replace(self.titles, own=table.title)

    def take_rows(self, table: Table, first: int, end: int) -> None:
        # A producer's header may have further rows, such as TOA5's of Avg and Tot.
        if first == 0 and table.reader.profile.signature:
            return
        lines: list[tuple[int, str]] = []
        runs_on = dates_run_on(table, first - 1, end)
        goes_on = runs_on or dates_go_forward(table, first - 1, end)
        for row in range(first, end):
            line, cells = int(table.lines[row]), table.row(row)
            if units := row_of_units(table, cells):
                self._take_text(table, lines, end)
                self._take_units(table, line, units)
                lines = []
            elif not says_nothing(table, cells, under_header=row == 0):
                text = "\t".join(filter(None, cells))
                if row == 0 and all(cells[column] for column in value_columns(table)):
                    self.second_header = line
                cleaned = "\t".join(filter(None, map(clean_text, cells)))
                if not self._is_remark(table, line, cleaned, goes_on):
                    lines.append((line, text))
        self._take_text(table, lines, end)
        # "Rain all day" is no heading, where another quantity's dates would have started again.
        if self.doubt and runs_on:
            raise self.doubt

    def _is_remark(self, table: Table, line: int, text: str, goes_on: bool) -> bool:
        is_a_station = table.reader.reading.known.resembling(text)
        if is_comment(text) or is_a_station or not tells_of_an_event(table, text):
            return False
        heading, needed = Heading.of(text, table.reader.profile), _needed(table)
        if (heading.has_year and "year" in needed) or (heading.has_month and "month" in needed):
            return False
        own = {meaning.role for meaning in self._meanings(table).values()}
        is_another = heading.named and heading.named.role not in own
        # Where only a heading gives the variable, "Dust haze" may start the next.
        if "variable" in needed and (is_another or not goes_on or is_of_weather(text)):
            cause = f"{shown(text)} could be a remark, or the heading of another quantity"
            raise table.refuse_line(line, f"{cause}; if it is a remark, start its line with #")
        if "station" in needed:
            self._refuse_mention(table, [(line, text)])
        table.reader.reading.note(
            f"{table.place()}, line {line}: passed over the remark {shown(text)}."
        )
        return True

    def _take_text(self, table: Table, lines: list[tuple[int, str]], below: int | None) -> None:
        """`below` is the row under the heading; None where a header stands there."""
        reader, has_header = table.reader, below is None
        lines = [(line, text) for line, text in lines if not is_mere_comment(table, text)]
        if "station" in _needed(table):
            self._refuse_mention(table, lines)
        bare = {
            line: name for line, text in lines if (name := bare_station(table, text, below or 0))
        }
        others = [(line, text) for line, text in lines if line not in bare]
        if not lines:
            return
        at = lines[0][0]
        heading = Heading.of("\n".join(text for _, text in others), reader.profile)
        stations = set(filter(None, [heading.station, *bare.values()]))
        if heading.station and bare:
            stations = {heading.station}
        if len(stations) > 1:
            raise table.refuse_line(at, "the heading names several stations; keep one")
        station, needed = next(iter(stations), ""), _needed(table)
        units = self._units_in(table, heading)
        said: dict[str, object] = {
            "station": station,
            "variable": heading.named,
            "unit": units or heading.period,
        }
        said |= {"year": heading.has_year, "month": heading.has_month}
        restated = {name for name, value in said.items() if value}
        if station:
            self.doubt = None
        # A title that leaves nothing to carry down is as free in its words as the sheet's first.
        if not (has_header and needed <= restated):
            self._check_words(table, heading, others, bool(station) or "station" not in needed)
        self._check_carried(table, at, restated, needed)
        if (
            heading.has_month
            and not heading.has_year
            and {"year", "month"} <= needed
            and not station
            and not heading.named
        ):
            self._refuse_new_year(table, at, heading)
        if station:
            self._take_station(table, at, station)
        if heading.named:
            units = self._take_variable(table, at, heading, has_header) | units
        if units:
            self._take_units(table, at, units)
        self.titles = replace(
            self.titles,
            year=heading.text if heading.has_year and "year" in needed else self.titles.year,
            month=heading.text if heading.has_month and "month" in needed else self.titles.month,
            period=heading.period if heading.period and not heading.named else self.titles.period,
        )

    def _refuse_mention(self, table: Table, lines: list[tuple[int, str]]) -> None:
        """A line that is otherwise passed over, such as a source, may name another station."""
        known, profile = table.reader.reading.known, table.reader.profile
        own = {self.titles.station, table.reader.reading.options.station or ""}
        own |= {station for name in set(own) for station in known.resembling(name)}
        if any(station_in(text, profile) or bare_station(table, text, 0) for _, text in lines):
            return
        for line, text in lines:
            parts = words(text)
            names = [*(one for one in parts if len(one) > 3), *map(" ".join, pairwise(parts))]
            names += re.findall(r"\b[A-Z][a-z]{2}\b", text)
            named = {station for name in names for station in known.resembling(name)}
            if named - own and squeezed(text) not in squeezed(self.first_title):
                cause = f"{shown(text)} mentions the station {min(named - own)}"
                raise table.refuse_line(line, f"{cause}. {_ADVICE}")

    def _refuse_new_year(self, table: Table, at: int, heading: Heading) -> None:
        if self.has_rows and min(months_in(heading.text)) < max(
            months_in(self.titles.month), default=0
        ):
            raise table.refuse_line(
                at,
                "the months start again, and the heading names no year; write it like January 2020",
            )

    def _check_words(
        self, table: Table, heading: Heading, lines: list[tuple[int, str]], placed: bool
    ) -> None:
        variables, earlier = self._variables(table, heading), self.first_title
        if self.titles.station != station_in(earlier, table.reader.profile):
            earlier = without_station(earlier)
        for line, text in lines:
            if not_understood(
                text, heading, variables, placed, f"{earlier}\n{self.titles.station}"
            ):
                cause = f"{shown(text)} is not understood, and may change the rows below it"
                advice = _UNITS_ADVICE if line == self.second_header else _ADVICE
                self.doubt = self.doubt or table.refuse_line(line, f"{cause}. {advice}")
        unread = heading.named and not heading.named.is_variable and "variable" in _needed(table)
        if self.doubt and not unread:
            raise self.doubt

    def _check_carried(self, table: Table, at: int, restated: set[str], needed: set[str]) -> None:
        """After Kano's sunshine and Kano's Tmax, a bare "Station: Jos" could be either."""
        restated = restated & {*needed, "unit"} | ({"unit"} if "variable" in restated else set())
        outer = min((self.said_at.get(name, 0) for name in restated - {"unit"}), default=at)
        for name, line in sorted(self.said_at.items(), reverse=True):
            if name not in restated and line > outer:
                raise table.refuse_line(
                    at,
                    f"the {name} changed on line {line}, and this heading does not say which holds "
                    "below it; state it here too",
                )
        # Headings with no rows between them are one.
        self.said_at |= dict.fromkeys(restated, at if self.has_rows else 0)

    def _take_station(self, table: Table, at: int, station: str) -> None:
        if self.has_rows and not self.titles.station and "station" in _needed(table):
            above = (bare_station(table, line, 0) for line in self.first_title.split("\n"))
            self.first_station = next(filter(None, above), "")
            if not self.first_station and station != table.reader.reading.options.station:
                raise table.refuse_line(
                    at,
                    f"the rows from here are of {shown(station)}, but those above name no "
                    "station; put a line like 'Station: Kano' above them too",
                )
        self.titles = replace(self.titles, station=station)

    def _take_variable(
        self, table: Table, at: int, heading: Heading, has_header: bool
    ) -> dict[int, str]:
        """Returns the unit that carries down, as from Tmax in °F to Tmin."""
        assert heading.named is not None
        if "variable" not in _needed(table):
            if has_header:
                self.titles = replace(self.titles, variable=heading.text)
            elif table.find("element") is None and table.find(heading.named.role) is None:
                raise table.refuse_line(
                    at,
                    f"{shown(heading.text)} names something that the header above it does not; "
                    "put a header of its own below it",
                )
            return {}
        before, columns = variable_outside(self.applied(table)), value_columns(table)
        written = self.row_units[columns[0]] or (before and before.unit) or ""
        self.titles = replace(self.titles, variable=heading.text, period=None)
        self.row_units = table.row_units if has_header else [""] * len(table.labels)
        alike = before and same_family(before.role, heading.named.role)
        unit = parse_unit(heading.named.role, written) if alike else None
        return dict.fromkeys(columns, unit.name) if unit and not any(self.row_units) else {}

    def _meanings(self, table: Table, heading: Heading | None = None) -> dict[int, Meaning]:
        """What each column of values holds, where one variable does."""
        if "variable" in _needed(table):
            named = (heading and heading.named) or variable_outside(self.applied(table))
            found = dict.fromkeys(value_columns(table), named and replace(named, unit=None))
        else:
            found = {column: table.meanings[column] for column in value_columns(table)}
        return {column: one for column, one in found.items() if one and one.is_variable}

    def _variables(self, table: Table, heading: Heading) -> list[str]:
        return list({meaning.role for meaning in self._meanings(table, heading).values()})

    def _units_in(self, table: Table, heading: Heading) -> dict[int, str]:
        meanings = self._meanings(table, heading)
        of_role = {role: heading.unit_of(role) for role in self._variables(table, heading)}
        given = [role for role, unit in of_role.items() if unit]
        if not all(same_family(given[0], role) for role in given):
            raise table.refuse(f"{shown(heading.text)} does not say which column its unit is for")
        return {column: unit for column, one in meanings.items() if (unit := of_role[one.role])}

    def _take_units(self, table: Table, at: int, units: dict[int, str]) -> None:
        meanings = self._meanings(table)
        for column, text in units.items():
            meaning = meanings.get(column)
            if meaning is None and table.find("element") is None:
                continue
            new = parse_unit(meaning.role, text) if meaning else None
            if meaning is None or new is None:
                raise table.refuse_line(at, f"{shown(text)} is no unit of the values below it")
            labelled = parse_unit(meaning.role, meaning.unit or "")
            if labelled and labelled.name != new.name:
                raise table.refuse_line(
                    at,
                    f"the unit here is {new}, but the label {shown(table.labels[column])} says "
                    f"{labelled}; put a header of its own above these rows",
                )
        if len(set(units.values())) > 1 and "variable" in _needed(table):
            raise table.refuse_line(at, "the columns of one variable have several units; keep one")
        if "variable" in _needed(table):
            units = dict.fromkeys(value_columns(table), next(iter(units.values())))
        self.row_units = [units.get(column, old) for column, old in enumerate(self.row_units)]
        self.said_at["unit"] = at if self.has_rows else 0


def _needed(table: Table) -> set[str]:
    """What the table's own columns do not say."""
    wide = table.parts_across
    whole_dates = table.find("date", "time", "year-and-day") is not None
    month = table.find("month")
    if month is not None and len(table.lines):
        whole_dates |= any(whole_date(table.columns[month][row]) for row in (0, -1))
    profile = table.reader.profile
    has = {
        "station": table.find(*STATION_ROLES) is not None
        or profile.station
        or table.reader.stations_across(table.labels, table.meanings),
        "variable": table.find("element", *SHORT_NAMES) is not None or profile.variable,
        "year": whole_dates or wide[0] or table.find("year") is not None,
        "month": whole_dates or wide[1] or table.find("month", "day-of-year") is not None,
    }
    return {name for name, found in has.items() if not found}

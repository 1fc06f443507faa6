"""Simulated values, written in random combinations of the forms, are read back unchanged."""

import calendar
import csv
import gzip
import io
import json
import random
from datetime import date, timedelta

import pytest
from pytest import approx

from solarops.variables import (
    CLOUD,
    HUMIDITY,
    RADIATION,
    SUNSHINE,
    TMAX,
    TMIN,
    WIND,
)
from tests.readers.reading import old_workbook, read, values, workbook, zipped

# Names, the range of values, and units with what one of solarops' units comes to in them.
VARIABLES = {
    RADIATION: (
        ["Global Radiation", "Rayonnement global", "Radiação solar", "GHI"],
        (5, 30),
        {"MJ/m²": 1, "kJ/m2": 1000, "J/cm2": 100, "Wh/m2": 1000 / 3.6, "kWh/m²": 1 / 3.6},
    ),
    SUNSHINE: (
        ["Sunshine", "Ensoleillement", "Insolação"],
        (2, 12),
        {"h": 1, "0.1 h": 10, "min": 60},
    ),
    TMAX: (
        ["Tmax", "Maximum temperature", "Température maximale"],
        (20, 40),
        {"°C": 1, "0.1 C": 10},
    ),
    TMIN: (["Tmin", "Min Temp", "Temperatura mínima"], (-9, 19), {"°C": 1, "°F": 1.8, "K": 1}),
    HUMIDITY: (["RH", "Humidité relative", "Umidade relativa"], (10, 99), {"%": 1}),
    WIND: (["Wind speed", "Vent", "Vento"], (1, 9), {"m/s": 1, "km/h": 3.6, "knots": 3600 / 1852}),
    CLOUD: (["Cloud cover", "Nébulosité"], (0.1, 1), {"oktas": 8, "tenths": 10, "%": 100}),
}
OFFSETS = {"°F": 32, "K": 273.15}
MONTH_NAMES = [
    list(calendar.month_abbr)[1:],
    [
        "janvier",
        "février",
        "mars",
        "avril",
        "mai",
        "juin",
        "juillet",
        "août",
        "septembre",
        "octobre",
        "novembre",
        "décembre",
    ],
    ["Jan", "Fev", "Mar", "Abr", "Mai", "Jun", "Jul", "Ago", "Set", "Out", "Nov", "Dez"],
]
KEY_LABELS = [
    ("Station", "Year", "Month", "Day", "Date"),
    ("Poste", "Année", "Mois", "Jour", "Date"),
    ("Estação", "Ano", "Mês", "Dia", "Data"),
]


class Writer:
    def __init__(self, seed):
        self.dice = dice = random.Random(seed)
        self.daily = dice.random() < 0.5
        self.container = dice.choice(["text"] * 5 + ["aligned", "xlsx", "xls", "json"])
        self.names = dice.choice(MONTH_NAMES)
        case = dice.choice([str, str.upper, str.lower])
        self.station, self.year, self.month, self.day, self.date = map(
            case, dice.choice(KEY_LABELS)
        )
        self.missing = dice.choice(["", "-", "-999", "***", "xxx", "9999", "NA"])
        self.stations = dice.sample(["065201", "NA", "Kanó", "Port Harcourt"], 2)
        year = dice.choice([1996, 2019, 2024])
        self.dates = (
            [date(year, 2, 1) + timedelta(days) for days in range(35)]
            if self.daily
            else [date(year, month, 1) for month in range(1, 13)]
        )
        self.totals = not self.daily and dice.random() < 0.5
        self.expected, self.cells, self.labels = {}, {}, {}
        for variable in dice.sample(list(VARIABLES), dice.randint(1, 3)):
            self.simulate(variable, case)

    def simulate(self, variable, case):
        names, (low, high), units = VARIABLES[variable]
        unit, factor = self.dice.choice(list(units.items()))
        total = self.totals and variable in (RADIATION, SUNSHINE)
        period = "/month" if total else self.dice.choice(["", "/day"]) * (variable == RADIATION)
        self.labels[variable] = (case(self.dice.choice(names)), unit + period)
        for station in self.stations:
            for day in self.dates:
                scale = factor * (calendar.monthrange(day.year, day.month)[1] if total else 1)
                written = round(self.dice.uniform(low, high) * scale + OFFSETS.get(unit, 0), 2)
                if self.dice.random() < 0.9:
                    self.cells[station, day, variable] = written
                    key = (station, str(day) if self.daily else f"{day:%Y-%m}", variable)
                    self.expected[key] = (written - OFFSETS.get(unit, 0)) / scale

    def cell(self, *key):
        return self.cells.get(key, self.missing)

    def label(self, variable):
        return "{} ({})".format(*self.labels[variable])

    def date_columns(self):
        def name(day):
            return self.names[day.month - 1]

        if self.daily:
            forms = [
                ([self.date], lambda d: [d]),
                ([self.date], lambda d: [f"{d:%Y%m%d}"]),
                ([self.date], lambda d: [f"{d:%d/%m/%Y}"]),
                ([self.date], lambda d: [f"{d.month}/{d.day}/{d.year}"]),
                ([self.date], lambda d: [f"{d:%d}-{name(d)}-{d.year}"]),
                ([self.year, self.month, self.day], lambda d: [d.year, name(d), d.day]),
                ([self.year, "DOY"], lambda d: [d.year, d.timetuple().tm_yday]),
            ]
        else:
            forms = [
                ([self.month], lambda d: [f"{d:%Y-%m}"]),
                ([self.month], lambda d: [f"{d.year}/{d.month}"]),
                ([self.month], lambda d: [int(f"{d:%Y%m}")]),
                ([self.date], lambda d: [f"{name(d)} {d.year}"]),
                ([self.date], lambda d: [f"{name(d)}-{d:%y}"]),
                ([self.date], lambda d: [d]),
                ([self.year, self.month], lambda d: [d.year, d.month]),
            ]
        return self.dice.choice(forms)

    def plain(self):
        labels, write = self.date_columns()
        head = [[self.station, *labels, *map(self.label, self.labels)]]
        if self.container != "json" and self.dice.random() < 0.3:
            names, units = zip(*self.labels.values(), strict=True)
            head = [[self.station, *labels, *names], [""] * (1 + len(labels)) + list(units)]
        rows = [
            [station, *write(day), *(self.cell(station, day, one) for one in self.labels)]
            for station in self.stations
            for day in self.dates
        ]
        return [([], head, rows)]

    def long(self):
        labels, write = self.date_columns()
        rows = [
            [station, *write(day), name, self.cell(station, day, variable), unit]
            for variable, (name, unit) in self.labels.items()
            for station in self.stations
            for day in self.dates
        ]
        return [([], [[self.station, *labels, "Element", "Value", "Unit"]], rows)]

    def wide(self):
        year = self.dates[0].year
        tables = []
        for variable in self.labels:
            rows = []
            for station in self.stations:
                cells = {(d.month, d.day): self.cell(station, d, variable) for d in self.dates}
                if self.daily:
                    days = range(1, 32)
                    rows += [
                        [station, year, m, *(cells.get((m, d), "") for d in days)] for m in (2, 3)
                    ]
                else:
                    rows.append([station, year, *cells.values()])
            across = [self.month, *range(1, 32)] if self.daily else self.names
            tables.append(([[self.label(variable)]], [[self.station, self.year, *across]], rows))
        return tables

    def dressed(self, title, head, rows):
        if self.dice.random() < 0.5:
            title = [["Simulated climate returns"], *title, []]
        if self.dice.random() < 0.3:
            rows.insert(1, [])
        if self.dice.random() < 0.3:
            rows.append(
                [self.dice.choice(["Mean", "TOTAL", "Média"]), *[""] * (len(head[0]) - 2), 12.5]
            )
        return title + head + rows + self.dice.choice([[], [[], ["Checked by the observer"]]])

    def text(self, rows, first_header):
        dice = self.dice
        comma = dice.random() < 0.4
        rows = [
            [str(c).replace(".", ",") if comma and isinstance(c, float) else str(c) for c in row]
            for row in rows
        ]
        end = dice.choice(["\n", "\r\n", "\r"])
        if self.container == "aligned":
            table = [row for row in rows if len(row) == len(first_header)]
            widths = [max(map(len, column)) for column in zip(*table, strict=True)]
            pad = dice.choice([str.ljust, str.rjust])
            text = "".join("  ".join(map(pad, row, widths)) + end for row in rows)
        else:
            separator = dice.choice(",;\t")
            saved = io.StringIO()
            saved.write(dice.choice(["", "", f"sep={separator}{end}"]))
            csv.writer(saved, delimiter=separator, lineterminator=end).writerows(rows)
            text = saved.getvalue()
        mark, encoding = dice.choice(
            [
                ("", "utf-8"),
                ("", "utf-8-sig"),
                ("\ufeff", "utf-8-sig"),
                ("", "utf-16"),
                ("", "cp1252"),
            ]
        )
        return (mark + text).encode(encoding)

    def file(self):
        layouts = [self.plain, self.long] + [self.wide] * (self.container != "json")
        tables = self.dice.choice(layouts)()
        if self.container == "json":
            ((_, (labels,), rows),) = tables
            records = [dict(zip(labels, row, strict=True)) for row in rows]
            return json.dumps(records, default=str).encode()
        sheets = {f"Sheet{n}": self.dressed(*table) for n, table in enumerate(tables, 1)}
        if self.container in ("xlsx", "xls"):
            return (workbook if self.container == "xlsx" else old_workbook)(sheets)
        if len(sheets) > 1 and self.container == "text" and self.dice.random() < 0.5:
            sheets = {"stacked": [row for rows in sheets.values() for row in rows]}
        files = {f"{name}.txt": self.text(rows, tables[0][1][0]) for name, rows in sheets.items()}
        if len(files) > 1 or self.dice.random() < 0.1:
            return zipped(files)
        (content,) = files.values()
        return gzip.compress(content) if self.dice.random() < 0.2 else content


@pytest.mark.parametrize("seed", range(120))
def test_any_combination_of_the_forms(seed):
    writer = Writer(seed)
    parsed = read(writer.file())
    assert values(parsed) == approx(writer.expected)
    assert parsed.remarks.empty


@pytest.mark.parametrize("quoting", [csv.QUOTE_MINIMAL, csv.QUOTE_NONNUMERIC])
def test_a_long_file_gives_pythons_own_floats_on_the_right_lines(quoting):
    dice = random.Random(1)
    saved = io.StringIO()
    writer = csv.writer(saved, quoting=quoting, lineterminator="\n")
    writer.writerow(["station_id", "date", "tmax_c", "remarks"])
    expected, line = [], 2
    for number in range(6000):
        value = round(dice.uniform(-50, 50), dice.randint(0, 17))
        remark = {3000: "two\nlines", 5000: 'a "quote", too'}.get(number, "")
        station = dice.choice(["A", "Kanó", "a name of more than 16 bytes"])
        writer.writerow([station, date(2000, 1, 1) + timedelta(number), value, remark])
        expected.append([station, line, value])
        line += 1 + remark.count("\n")
        if number == 1000:
            writer.writerow([""] * 4)
            line += 1
    assert read(saved.getvalue()).rows[["station_id", "line", TMAX]].values.tolist() == expected

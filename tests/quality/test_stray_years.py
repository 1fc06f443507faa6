"""Mistyped years, beside the real fragments that look like them. The values are simulated."""

import numpy as np
import pandas as pd
import pytest

from solarops import months
from solarops import variables as v
from tests.support.cli import Cli

NINETIES, NOUGHTIES, TO_2005 = (
    ("1990-01", "1999-12"),
    ("2000-01", "2010-12"),
    ("2000-01", "2005-12"),
)
Y2016, REJECTED, SUSPECT = ("2016-01", "2016-12"), "rejected", "suspect"


def record(station, *spans, typos=None):
    """Tmax by month or day. A typo gives the dates that begin so another year, where they stand."""
    column, step = ("date", "D") if spans[0][0].count("-") == 2 else ("month", "M")
    dates = [str(one) for span in spans for one in pd.period_range(*span, freq=step)]
    tmax = np.random.default_rng(2).uniform(28, 36, len(dates)).round(3)
    for meant, year in (typos or {}).items():
        dates = [f"{year}{one[4:]}" if one.startswith(meant) else one for one in dates]
    return pd.DataFrame({"station_id": station, column: dates, v.TMAX: tmax})


def in_own_regions(cli, names):
    cli.register(pd.DataFrame({"station_id": list(names), "region": list(names), "latitude": 9}))


# The record, its typos, the years that come in a file of their own, and what is flagged how.
YEARS = {
    "one row": ([NINETIES], {"1990-06": 1900}, "", REJECTED),
    "first row": ([NINETIES], {"1990-01": 1900}, "", REJECTED),
    "first year": ([NINETIES], {"1990": 1900}, "", REJECTED),
    "swapped digits": ([NINETIES], {"1995": 1959}, "", REJECTED),
    "whole year": ([NOUGHTIES], {"2006": 2016}, "", REJECTED),
    "next year": ([("2006-01", "2006-12")], {"2006-06": 2007}, "", REJECTED),
    "onto a real month": ([("2000-01", "2018-12")], {"2006-03": 2016}, "", REJECTED),
    "over New Year": ([NOUGHTIES], {"2006-12": 2016, "2007-01": 2017}, "", REJECTED),
    "two years sorted": ([NINETIES], {"1993-04": 1903, "1994-04": 1904}, "190", REJECTED),
    "monthly return": ([("2000-01", "2006-06")], {"2006-06": 2016}, "2016", REJECTED),
    "January's return": ([("2000-01", "2006-01")], {"2006-01": 2016}, "2016", REJECTED),
    "return in a hole": ([NOUGHTIES], {"2006-06": 2016}, "2016", REJECTED),
    "last year": ([("2000-01", "2006-12")], {"2006": 2016}, "", SUSPECT),
    "own file": ([NOUGHTIES], {"2006": 2016}, "2016", SUSPECT),
}
# The record, the year that comes in a file of its own, and the one that is flagged, and how.
FRAGMENTS = {
    "1900": ([("1900-03", "1900-03"), NINETIES], "1900", "1900", REJECTED),
    "1925": ([("1925-03", "1925-08"), NINETIES], "1925", "1925", REJECTED),
    "old year": ([("1961-01", "1961-12"), NINETIES], "", "1961", SUSPECT),
    "old year, a hole": (
        [("1986-01", "1986-12"), ("1990-01", "1995-12"), ("1997-01", "2001-12")],
        "1986",
        "1986",
        SUSPECT,
    ),
    "back, one file": ([TO_2005, Y2016], "", "2016", SUSPECT),
    "back, two files": ([TO_2005, Y2016], "2016", "2016", SUSPECT),
    "back for a month": ([TO_2005, ("2016-05", "2016-05")], "", "2016", SUSPECT),
    "back for good": ([TO_2005, ("2016-01", "2017-12")], "2016", "none", None),
    "early months": ([("1991-01", "1991-03"), ("1993-05", "1998-12")], "", "none", None),
    "in a gap": ([("1983-01", "1986-12"), ("1991-02", "1991-02"), NOUGHTIES], "", "none", None),
    "blocks reversed": ([NOUGHTIES, NINETIES, ("1985-01", "1987-12")], "", "none", None),
    "years swapped": (
        [("2001-01", "2003-12"), ("2008-01", "2008-12"), ("2005-01", "2007-12"),
         ("2004-01", "2004-12")],
        "", "none", None,
    ),
}  # fmt: skip


@pytest.fixture(scope="module")
def strays(tmp_path_factory):
    """Flags and observations, after the files came in one order and in the other."""
    tables = [(record(name, *one[0], typos=one[1]), one[2]) for name, one in YEARS.items()]
    tables += [(record(name, *one[0]), one[1]) for name, one in FRAGMENTS.items()]
    files = [
        pd.concat(one[one.month.str.startswith(year or "none") == apart] for one, year in tables)
        for apart in (False, True)
    ]
    found = []
    for order in (files, files[::-1]):
        cli = Cli(tmp_path_factory.mktemp("strays"))
        in_own_regions(cli, YEARS | FRAGMENTS)
        for file in order:
            cli.ingest(file)
        found.append((cli.table("flags").drop(columns="file"), cli.table("observations")))
    return found


def check(strays, case, given, doubted, severity):
    flags, stored = (table[table.station_id == case] for table in strays[0])
    assert flags[["rule", "severity"]].values.tolist() == [["stray-year", severity]] * doubted.sum()
    kept = given[~doubted | (severity == SUSPECT)].sort_values("month")
    assert stored[["month", v.TMAX]].values.tolist() == kept.values[:, 1:].tolist()
    return flags


@pytest.mark.parametrize("case", YEARS)
def test_a_mistyped_year_is_flagged_with_the_year_that_was_meant(strays, case):
    spans, typos, _, severity = YEARS[case]
    given = record(case, *spans, typos=typos)
    flags = check(strays, case, given, given.month != record(case, *spans).month, severity)
    for meant, year in typos.items():
        own = flags.message[flags.month.str.startswith(str(year))]
        assert own.str.contains(f" of {meant[:4]}, not {year}").all()


@pytest.mark.parametrize("case", FRAGMENTS)
def test_a_fragment_stays_in_use_unless_it_is_half_a_century_off(strays, case):
    spans, _, year, severity = FRAGMENTS[case]
    given = record(case, *spans)
    check(strays, case, given, given.month.str.startswith(year), severity)


def test_stray_years_do_not_depend_on_the_order_of_the_files(strays):
    for one, other in zip(*strays, strict=True):
        pd.testing.assert_frame_equal(one, other)


def last_year_on(days):
    return {f"2006-01-{day:02}": 2005 for day in days}


def test_the_lesser_side_of_a_slip_is_blamed_and_a_tie_goes_by_the_record(cli):
    winter, january = ("2005-12-01", "2006-01-31"), ("2006-01-01", "2006-01-31")
    # The file, its typos, and whether these are rejected.
    cases = {
        "New Year's Day": (winter, last_year_on([1]), True),
        "in half a year": (("2005-07-01", "2006-06-30"), last_year_on([1]), True),
        "four days": (winter, last_year_on(range(1, 5)), True),
        "last row": (("2005-12-01", "2006-01-01"), last_year_on([1]), True),
        "four days first": (january, last_year_on(range(1, 5)), True),
        "both ends": (january, last_year_on([1, 31]), True),
        "twenty days": (january, last_year_on(range(1, 21)), True),
        "twenty, no record": (january, last_year_on(range(1, 21)), False),
    }
    in_own_regions(cli, cases)
    old = record("", ("2005-01-01", "2005-01-31")).assign(tmax_c=np.arange(31) / 5 + 22)
    cli.ingest(pd.concat(old.assign(station_id=name) for name in list(cases)[:-1]))
    given = {name: record(name, span, typos=typos) for name, (span, typos, _) in cases.items()}
    assert "replaces" not in cli.ingest(pd.concat(given.values())).stderr
    flags, stored = cli.table("flags"), cli.table("observations").query("month == '2005-01'")
    for name, (_, typos, is_rejected) in cases.items():
        found = flags[flags.station_id == name]
        expected = [["2005-01", int(date[-2:])] for date in typos] * is_rejected
        assert found[["month", "day"]].values.tolist() == expected, name
    assert stored.tmax_c.dropna().tolist() == pytest.approx([25] * 7)


def test_a_year_ahead_of_its_region_moves_no_now_until_the_region_gets_there(each_cli):
    cli = each_cli
    cli.register("station_id,latitude\nA,9\nB,9\n")
    cli.ingest(pd.concat([record(one, ("2003-01", "2005-12")) for one in "AB"]))
    year = record("A", Y2016).assign(tmax_c=lambda rows: rows.tmax_c + 1)
    assert "probably of 2006, not 2016" in cli.ingest(year).stderr
    assert "default: 2003-01 to 2005-12" in cli("run", "--through", "2016-12").stderr

    cli.ingest(record("B", ("2006-01", "2016-03")))
    assert cli.table("flags").severity.tolist() == [SUSPECT] * 12
    assert cli.table("observations", "--station", "A").month.max() == "2016-12"
    cli("files", "withdraw", 3)
    assert cli.table("observations").month.max() == "2005-12"


def test_a_suspect_year_is_named_and_a_rejected_one_can_be_vouched_for(cli):
    in_own_regions(cli, "AB")
    cli.ingest(record("B", TO_2005))
    said = cli.ingest(record("B", Y2016).assign(tmax_c=np.arange(12) + 20)).stderr
    assert said.count("check the year of B 2016-01") == said.count("may be of 2006, not 2016") == 1

    span = "2003-01", "2006-12"
    wide = "Tmax (C)\nstation,year,jan,feb,mar,apr,may,jun,jul,aug,sep,oct,nov,dec\n"
    rows = record("A", span)[v.TMAX].to_numpy().reshape(4, 12).astype(str)
    for year, row in zip((2003, 2004, 2015, 2006), rows, strict=True):
        wide += f"A,{year},{','.join(row)}\n"
    cli.ingest(wide)
    cli.ingest(record("A", span).query("month >= '2005' and month < '2006'"))
    assert cli.table("observations", "--station", "A").month.max() == "2006-12"
    said = cli("flags", "review", "A", "2015-03", v.TMAX, "accept", "--reason", "so it was")
    assert "with 11 other values" in said.stderr
    assert len(cli.table("observations", "--station", "A")) == 60


def test_zambias_real_fragments_with_their_blank_days_stay_in_use(cli, shared_data):
    ids = ["MFUWE001", "MSEKER01", "PETAUK01"]
    cli.register(pd.DataFrame({"station_id": ids, "latitude": -13.5}))
    cli("ingest", shared_data / "native" / "africa" / "Zambia_eastern_sunshine.xlsx")
    flags = cli.table("flags").query("rule == 'stray-year'")
    assert flags.groupby("station_id").severity.agg(set).tolist() == [{SUSPECT}] * 3


@pytest.mark.parametrize("years_idle", [10, 12, 21, 56])
def test_a_network_that_starts_again_after_its_archive_is_in_use_at_once(cli, years_idle):
    now = months.last_finished()
    archive = [months.label(now - 12 * years_idle - back) for back in (60, 1)]
    cli.register("station_id,latitude\nA,9\nB,9\n")
    cli.ingest(pd.concat(record(one, archive) for one in "AB"))
    for station in "AB":
        cli.ingest(record(station, [months.label(now)] * 2).assign(tmax_c=31.5))
        assert cli.table("observations", "--station", station).month.max() == months.label(now)
    assert cli.table("flags").severity.tolist() == [SUSPECT] * 2


def test_corrections_in_no_order_stand_and_a_monthly_january_with_last_years_number_does_not(cli):
    in_own_regions(cli, ["days", "months", "january", "two", "mixed"])
    cli.ingest(pd.concat(record(one, TO_2005) for one in ("months", "january", "two")))
    cli.ingest(pd.concat(record(one, ("2003-01-01", "2005-12-31")) for one in ("days", "mixed")))
    given = {
        "days": ["2005-03-04", "2003-04-11", "2005-05-20"],
        "months": ["2005-02", "2003-04", "2005-07"],
        "january": ["2005-01", "2006-02", "2006-03"],
        "two": ["2004-01", "2005-02"],
        "mixed": ["2014-06"],
    }
    for station, dates in given.items():
        cli.ingest(pd.concat(record(station, (one, one)) for one in dates).assign(tmax_c=31.5))
    flags = cli.table("flags").set_index("station_id")
    assert flags.severity.to_dict() == {"january": REJECTED, "mixed": SUSPECT}
    assert "probably of 2006, not 2005" in flags.message["january"]
    assert "of 2004" not in flags.message["mixed"], "the record has every day of that June"


def test_a_slip_that_lands_on_this_year_is_no_current_return(cli):
    now = months.last_finished()
    first, meant, last = (months.label(now - 120 + step) for step in (-60, 0, 30))
    in_own_regions(cli, ["with the archive", "in its hole"])
    slip = {meant: now // 12}
    cli.ingest(record("with the archive", (first, meant), typos=slip).sort_values("month"))
    holed = record("in its hole", (first, last), typos=slip)
    for is_slip in (False, True):
        cli.ingest(holed[(holed.month > last) == is_slip])
    flags = cli.table("flags")
    assert flags[["month", "severity"]].values.tolist() == [[months.label(now), REJECTED]] * 2


def test_a_slip_among_a_few_rows_with_gaps_is_rejected(cli):
    in_own_regions(cli, ["A"])
    dates = ["2006-01", "2006-03", "2007-05", "2006-06", "2006-08"]
    cli.ingest(pd.DataFrame({"station_id": "A", "month": dates, v.TMAX: [30, 31, 32, 33, 34]}))
    assert cli.table("flags")[["month", "severity"]].values.tolist() == [["2007-05", REJECTED]]

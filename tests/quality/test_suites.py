"""The suites as data: the built-in ones, an agency's own, and the results that are kept."""

import json
import re
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

from solarops import months, quality
from solarops import variables as v
from solarops.errors import UsageError
from solarops.pipeline import validate
from solarops.quality import own_suites, suite
from solarops.quality.catalogue import BUILT_IN_CHECKS
from solarops.settings.methods import SuiteSettings
from tests.web.support import client_for

MANUAL = (Path(__file__).parents[2] / "docs" / "validation.md").read_text("utf-8")
STATIONS = "station_id,latitude,region\nKANO,12.05,North\nJOS,9.9,Middle\n"
HOT = "station_id,date,tmax_c\nKANO,2021-04-01,47.5\nKANO,2021-04-02,41\nJOS,2021-04-01,47.5\n"


def from_the_manual(language):
    return re.findall(rf"```{language}\n(.*?)```", MANUAL, re.S)


def between(column="tmax_c", meta=None, severity=None, **kwargs):
    kwargs = {"column": column} | (kwargs or {"max_value": 46})
    return {"type": suite.BETWEEN, "kwargs": kwargs, "meta": meta, "severity": severity}


def test_an_agency_adds_an_expectation_as_the_manual_says(each_cli):
    cli, name = each_cli, "<script>alert($a)</script>"
    cli.register(STATIONS)
    cli("ingest", cli.write("<i>hot.csv", HOT))
    written = from_the_manual("json")[0]
    cli.write("north.json", written)
    cli.configure(from_the_manual("toml")[0])
    cli("run")
    (flag,) = cli.table("flags").itertuples()
    assert (flag.station_id, flag.rule, flag.severity) == ("KANO", "record-heat", "suspect")
    assert "no station of the North has recorded over 46 °C" in flag.message

    changed = written.replace("warning", "critical").replace("record-heat", name)
    cli.write("north.json", changed.replace("no station", f"{name} no station"))
    cli("run")
    assert cli.table("flags")[["rule", "severity"]].values.tolist() == [[name, "rejected"]]
    assert cli.table("observations", "--station", "KANO").tmax_c_days.item() == 1
    cli("suites", "docs", "docs")
    pages = [(cli.folder / "docs" / "validations" / "1.html").read_text("utf-8")]
    with client_for(cli) as client:
        pages += [client.get(address).text for address in ("/file?id=1", "/flags")]
        first = re.findall(r"run=(\d+)", pages[1])[-1]
        assert "0 of " in client.get(f"/file?id=1&run={first}").text
    for page in pages:
        assert "&lt;script&gt;alert($a)&lt;/script&gt; no station of the North" in page
        assert name not in page
        assert "<i>hot" not in page
    assert all("47.5 at KANO" in page for page in pages[:2])
    assert not re.search(r"https?:|<script|<link|src=", pages[0])
    kept = json.loads((cli.folder / "docs" / "validations" / "1.json").read_text("utf-8"))
    (own,) = kept[0]["results"]
    assert (own["result"]["element_count"], own["result"]["unexpected_count"]) == (2, 1)

    cli.ingest("station_id,date,tmax_c\nKANO,2021-04-01,41.5\n")
    assert cli.table("flags").empty
    with client_for(cli) as client:
        assert "47.5 at KANO" in client.get("/file?id=1").text


def test_kinds_of_expectation_conditions_and_a_stations_own_limit(cli):
    cli.register(STATIONS)
    gx = suite.library()
    kinds, rainy = gx.expectations, json.loads(from_the_manual("json")[1])
    made = gx.ExpectationSuite(
        name="own",
        meta={"table": "months"},
        expectations=[
            kinds.ExpectColumnValuesToBeBetween(column="rh_pct", min_value=50, row_condition=rainy),
            kinds.ExpectColumnValuesToNotBeNull(column="tmin_c", severity="info"),
            kinds.ExpectColumnValuesToBeBetween(column="temperature_range_c", max_value=20),
        ],
    )
    cli.write("own.json", json.dumps(made.to_json_dict()))
    lenient = between("rh_pct", {"rule": "range"}, min_value=1, max_value=103)
    cli.write("lenient.json", json.dumps({"expectations": [lenient]}))
    cli.configure('[[suites]]\nfile="own.json"\n[[suites]]\nfile="lenient.json"\nstations=["JOS"]')
    rows = ["KANO,2021-01,20,30,", "KANO,2021-08,21,38,16", "KANO,2021-09,102,31,21"]
    cli.ingest("\n".join(["station_id,month,rh_pct,tmax_c,tmin_c", *rows, "JOS,2021-09,102,27,16"]))
    assert cli.table("flags")[["month", "variable", "rule", "severity"]].values.tolist() == [
        ["2021-01", "tmin_c", "own", "suspect"],
        ["2021-08", "rh_pct", "own", "rejected"],
        ["2021-08", "tmax_c", "own", "rejected"],
        ["2021-08", "tmin_c", "own", "rejected"],
        ["2021-09", "rh_pct", "range", "rejected"],
    ]
    assert cli.table("observations", "--station", "JOS").rh_pct.item() == 102
    cli("stations", "set", "JOS", "--region", "North")
    assert cli.table("suites", "list").query("suite == 'lenient'").stations.tolist() == ["JOS"] * 2


NO_SUCH_COLUMN = {
    "type": "comparison",
    "column": {"name": "mois"},
    "operator": "==",
    "parameter": 1,
}
A_NUMBER_FOR_AN_ID = NO_SUCH_COLUMN | {"column": {"name": "station_id"}}


@pytest.mark.parametrize(
    ("wrong", "words"),
    [
        ('{"expectations": [}', "not JSON: Expecting value, at line 1, column 19"),
        ("[]", "must be a JSON object"),
        ('{"meta": {"table": "weeks"}, "expectations": []}', "meta.table"),
        (
            between("tmax"),
            "expectation 1: days or months has no column 'tmax'; did you mean tmax_c",
        ),
        (between() | {"type": "expect_column_mean_to_be_between"}, "each row by itself"),
        (between() | {"serverity": "critical"}, "serverity: unknown key"),
        (between(max_value="46 C"), "max_value must be a number"),
        (between(maximum=46), "maximum"),
        (between(min_value=46, max_value=4), "min_value"),
        (between(max_value=46, mostly=0.9), "mostly"),
        (between(max_value=46, row_condition=NO_SUCH_COLUMN), "mois"),
        (between(max_value=46, row_condition=A_NUMBER_FOR_AN_ID), "write it in quotes"),
        (between("year"), "meta.variables"),
        (between("deviations"), '"table": "monthly-values"'),
        (between(meta={"rule": "outlier"}), "built-in rule"),
        (between(meta={"rule": "range"}, severity="warning"), "always rejected"),
    ],
)
def test_a_wrong_suite_is_named_with_its_mistake(tmp_path, wrong, words):
    path = tmp_path / "ours.json"
    path.write_text(wrong if isinstance(wrong, str) else json.dumps({"expectations": [wrong]}))
    with pytest.raises(UsageError, match=rf"suite .*ours\.json.*{re.escape(words)}"):
        own_suites.read([SuiteSettings(file=path)], try_out=True)


def test_nothing_is_stored_or_set_aside_while_a_suite_is_wrong(cli):
    cli.register(STATIONS)
    waiting = cli.write("inbox/hot.csv", HOT)
    for expectation, scope, words in (
        (between(maximum=46), "", "ours.json, expectation 1"),
        (between(), 'regions = ["Nort"]', "no region 'Nort'; did you mean North?"),
    ):
        cli.write("ours.json", json.dumps({"expectations": [expectation]}))
        cli.configure(f'[[suites]]\nfile = "ours.json"\n{scope}')
        for command in (["ingest", waiting], ["run"], ["suites", "list"]):
            assert words in cli(*command, status=2).stderr
    assert waiting.exists()
    assert cli.table("files", "list").empty


def breaking_every_rule():
    """Simulated days and months, with a station for each built-in expectation's column."""
    random = np.random.default_rng(0)
    usual = dict(zip(v.VARIABLES, (20, 7, 32, 20, 50, 6, 9, 0.5), strict=True))
    code, sunless = 99 / 3.6, {v.SUNSHINE: 0, v.RADIATION: 24}
    slips = [
        dict.fromkeys(usual, 500), {v.RADIATION: 45, v.SUNSHINE: 15}, {v.TMAX: 18}, {v.TMAX: 0},
        {v.TMAX: -20, v.TMIN: 0}, {v.RADIATION: 0}, {v.RADIATION: 0, v.SUNSHINE: np.nan},
        {v.RADIATION: 0.01, v.SUNSHINE: np.nan}, {v.RADIATION: 0.3}, sunless,
        dict.fromkeys([v.TMAX, v.TMIN, v.HUMIDITY, v.WIND, v.EVAPORATION], 0),
        {v.SUNSHINE: 0, v.RADIATION: np.nan},
        {v.TMAX: -9.9, v.TMIN: -9.9, v.HUMIDITY: 99, v.WIND: code, v.EVAPORATION: -1},
        {v.RADIATION: 9.99}, dict.fromkeys(usual, 0), {v.TMAX: 45},
    ]  # fmt: skip
    tables = []
    for dates in (
        pd.period_range("2021-03", periods=61, freq="D"),
        pd.period_range("2010-01", periods=90, freq="M"),
    ):
        period = 31 if dates.freqstr == "D" else 12

        def station(name, dates=dates):
            values = np.array([*usual.values()]) * random.uniform(0.97, 1.03, (len(dates), 8))
            table = pd.DataFrame(values, columns=list(usual))
            return table.assign(station_id=f"{dates.freqstr}-{name}", date=dates.astype(str))

        own = [station(number) for number in range(len(slips))]
        for table, slip in zip(own, slips, strict=True):
            table.loc[len(table) - 1, list(slip)] = list(slip.values())
        stuck, copied, spell, twice, stray, lone = map(station, "abcdef")
        stuck.loc[30:, [v.TMAX, v.WIND]] = 32.1, 6.1
        copied.loc[period:, list(usual)] = copied[list(usual)][:-period].to_numpy()
        spell.loc[period:, v.CLOUD] = spell[v.CLOUD][:-period].to_numpy()
        spell.loc[50:, list(sunless)] = 0, 19
        twice.loc[5, "date"], twice.loc[len(twice) - 1, "date"] = (
            twice.date[4],
            f"2099{twice.date[0][4:]}",
        )
        stray.loc[5, "date"] = f"1910{stray.date[5][4:]}"
        lone.loc[0, "date"] = f"{int(lone.date[0][:4]) - 100}{lone.date[0][4:]}"
        lone = lone.drop(index=[1] * (period == 31))
        tables.append(pd.concat([*own, stuck, copied, spell, twice, stray, lone]))
    return tables


def test_each_built_in_expectation_decides_by_its_own_limit(cli):
    days, monthly = breaking_every_rule()
    ids = pd.concat([days, monthly]).station_id.unique()
    cli.register(pd.DataFrame({"station_id": ids, "latitude": 9}))
    cli.ingest(days)
    cli.ingest(monthly.rename(columns={"date": "month"}))
    cli("suites", "export", "suites")
    paths = sorted((cli.folder / "suites").iterdir())
    named = [SuiteSettings(file=path) for path in paths]
    assert own_suites.read(named) == BUILT_IN_CHECKS
    with cli.workspace() as workspace, workspace.database.reading() as connection:
        material = validate._material(connection, list(ids), months.EARLIEST, workspace.settings)

    def failures(checks):
        """By the expectation: the rows that fail it. And the rules that have flags."""
        _, flags, tally = quality.validate(material, workspace.settings, months.LATEST, checks)
        counts = [(n, found[1]) for own in tally.found.values() for n, found in own.items()]
        failing = [checks[number] for number, failed in counts if failed]
        keys = {(one.table, *one.rule.expectation.columns) for one in failing}
        return keys, set(flags.rule)

    exported = {path: json.loads(path.read_text("utf-8")) for path in paths}
    every = set()
    for path, one in exported.items():
        loaded = suite.library().ExpectationSuite(**json.loads(json.dumps(one)))
        assert len(loaded.expectations) == len(one["expectations"])
        for expectation in one["expectations"]:
            column = expectation["kwargs"]["column"]
            assert column in one["meta"]["columns"]
            every.add((one["meta"]["table"], column))
            expectation["kwargs"] |= {"min_value": -1e9, "max_value": 1e9}
        path.write_text(json.dumps(one))
    failing, flagged = failures(BUILT_IN_CHECKS)
    assert every - failing == set()
    assert flagged == {one.rule.name for one in BUILT_IN_CHECKS}
    assert failures(own_suites.read(named)) == (set(), set())
    assert "differs" in cli("suites", "export", "suites", status=2).stderr

    # A limit also tightens, and the message gives it.
    stuck = between("alike_days", {"rule": "stuck"}, max_value=2)
    paths[0].write_text(json.dumps({"meta": {"table": "daily-values"}, "expectations": [stuck]}))
    checks = own_suites.read(named[:1])
    flags = quality.validate(material, workspace.settings, months.LATEST, checks)[1]
    flags = flags.query("station_id == 'D-a' and variable == 'tmax_c'")
    assert len(flags) == 31 - 2
    assert flags.message.str.contains("the same for 3 days or more").all()

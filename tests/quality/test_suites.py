"""The suites as data: the built-in ones, an agency's own, and the results that are kept."""

import json
import re
from pathlib import Path

import pytest

from solarops.errors import UsageError
from solarops.quality import own_suites, suite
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
    assert "validated again" in cli("ingest", "<i>hot.csv").stderr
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
    assert "where calendar_month is one of 7, 8, 9" in cli.table("flags").message[1]
    assert cli.table("observations", "--station", "JOS").rh_pct.item() == 102
    cli("stations", "set", "JOS", "--region", "North")
    assert cli.table("suites", "list").query("suite == 'lenient'").stations.tolist() == ["JOS"] * 2


def test_an_expectation_on_each_value_beside_an_agencys_own_meta(cli):
    cli.register(STATIONS)
    own = between("value", {"author": "QC", "role": "heat"}, max_value=46, row_condition=WARMTH)
    whole = {"meta": {"table": "daily-values", "label": "2021"}, "expectations": [own]}
    cli.write("own.json", json.dumps(whole))
    cli.configure('[[suites]]\nfile="own.json"')
    cli.ingest("station_id,date,tmax_c,rh_pct\nKANO,2021-04-01,47.5,60\nKANO,2021-04-02,41,60\n")
    assert cli.table("flags")[["day", "variable"]].values.tolist() == [[1, "tmax_c"]]


def where(column, operator, parameter):
    comparison = {"type": "comparison", "column": {"name": column}}
    return comparison | {"operator": operator, "parameter": parameter}


WARMTH = where("variable", "==", "tmax_c")
CODE = {"type": "pass_through", "pass_through_filter": "tmax_c > tmax_c.mean()"}
NO_SUCH_COLUMN, A_NUMBER_FOR_AN_ID = where("mois", "==", 1), where("station_id", "==", 1)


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
        (between(max_value=46, row_condition="tmax_c > tmax_c.mean()"), "are code"),
        (between(max_value=46, row_condition=CODE), "are code"),
        (between(max_value=46, row_condition={"type": "or", "conditions": [CODE]}), "are code"),
        (between(max_value=46, row_condition=where("day", "in", [4])), "no operator 'in'; use"),
        (between(max_value=46, row_condition=where("day", "IN", 4)), "take a list"),
        (between(max_value=46, row_condition=WARMTH | {"parameter": "tmax"}), "mean tmax_c"),
        (between(max_value=46, strict_max="no"), "true or false"),
        (between() | {"kwargs": {"column": "tmax_c", "severity": "critical"}}, "inside kwargs"),
        (between(meta={"severty": "rejected"}), "did you mean severity"),
        (between(meta={"variable": ["tmin_c"]}), "did you mean variables"),
        ('{"meta": {"tabel": "days"}, "expectations": []}', "did you mean table"),
        ('{"regions": ["North"], "expectations": []}', "belongs under [[suites]]"),
        (json.dumps({"name": "range", "expectations": [between()]}), "rename it"),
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
        (between(max_value=46, row_condition=where("station_id", "IN", ["Kano"])), "", "mean KANO"),
        (between(max_value=46, row_condition=where("region", "!=", "Sud")), "", "no region 'Sud'"),
    ):
        cli.write("ours.json", json.dumps({"expectations": [expectation]}))
        cli.configure(f'[[suites]]\nfile = "ours.json"\n{scope}')
        for command in (["ingest", waiting], ["run"], ["suites", "list"]):
            assert words in cli(*command, status=2).stderr
    assert waiting.exists()
    assert cli.table("files", "list").empty

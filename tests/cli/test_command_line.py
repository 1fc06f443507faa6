import csv
import io
import json
import re
import subprocess
import sys
from xml.etree import ElementTree

import openpyxl
import pytest
import typer

from solarops import settings
from solarops.cli import options
from solarops.cli.app import app
from solarops.demo import scenario
from solarops.demo.simulate import PUBLISHED
from solarops.errors import UsageError
from tests.support.cli import Cli
from tests.support.postgres import free_port

PROMISED_COLUMNS = {
    "stations list": "station_id name latitude longitude elevation_m region",
    "observations": "station_id month radiation_mj_m2_day cloud_fraction",
    "flags": "station_id month variable value rule severity message",
    "coefficients": "station_id model month status n a b c a_se b_se r2 mbe rmse",
    "metrics": "station_id model month n mbe mabe rmse mpe t_stat",
    "alerts": "alert_id station_id kind raised_month onset_month size_pct state",
    "estimate": "station_id month model estimate_mj_m2_day low_mj_m2_day high_mj_m2_day",
    "sky": "station_id month clearness_index relative_sunshine sky_class sunshine_class",
    "compare": "station_id rank model n rmse",
    "status": "station_id health reason",
}
NAMES = ["=1+1", "<b>x</b>", "[red]x", '@SUM(A1);"q"', "-2+3", "\x1b[31mred"]


@pytest.mark.parametrize("listing", PROMISED_COLUMNS)
def test_an_empty_listing_keeps_its_header(cli, listing):
    assert set(PROMISED_COLUMNS[listing].split()) <= set(cli.table(*listing.split()))
    assert json.loads(cli(*listing.split(), "--format", "json").stdout) == []
    assert cli(*listing.split()).stdout == ""


def test_names_stay_text_in_every_format(each_cli, monkeypatch):
    cli, register = each_cli, io.StringIO()
    csv.writer(register).writerows(
        [
            ("station_id", "name", "latitude"),
            *((f"0{at}", name, 1 / 3) for at, name in enumerate(NAMES)),
        ]
    )
    cli.register(register.getvalue())
    cli("stations", "set", "05", "--name", NAMES[5])
    # Also across the joins between pages.
    monkeypatch.setattr(options, "_PAGE_ROWS", 3)
    listed = json.loads(cli("stations", "list", "--format", "json").stdout)
    assert [(one["station_id"], one["name"], one["latitude"]) for one in listed] == [
        (f"0{at}", name, 1 / 3) for at, name in enumerate(NAMES)
    ]
    assert cli.table("stations", "list").name[:5].tolist() == [
        "'=1+1",
        "<b>x</b>",
        "[red]x",
        '\'@SUM(A1);"q"',
        "'-2+3",
    ]
    cli("stations", "list", "--output", "out.xlsx")
    cells = openpyxl.load_workbook(cli.folder / "out.xlsx").active["B"][1:]
    assert [(cell.value, cell.data_type) for cell in cells[:5]] == [
        (name, "s") for name in NAMES[:5]
    ]
    shown = cli("stations", "list").stdout
    assert "[red]x" in shown
    assert "\x1b" not in shown
    cli("stations", "set", "05", "--name", "red")
    cli("stations", "list", "--output", "out.csv")
    assert "0 stations added, 0 changed" in cli("stations", "import", "out.csv").stderr


@pytest.mark.parametrize(
    ("words", "message"),
    [
        ("coefficients --as-of 2024-13", "YYYY-MM"),
        ("coefficients --known-at yesterday", "not a time"),
        ("coefficients --model angstrom", "angstrom-prescott"),
        ("coefficients --region Nowhere", "no region"),
        ("metrics --station X", "no station 'X'"),
        ("estimate --from 2020-02 --to 2020-01", "is after"),
        ("alerts show nothing", "no alert"),
        ("files withdraw 7", "no file 7"),
        ("run --db mysql://host/name", "postgresql://"),
    ],
)
def test_wrong_usage_is_one_line_and_status_2(cli, words, message):
    (line,) = cli(*words.split(), status=2).stderr.splitlines()
    assert message in line


@pytest.mark.parametrize("password", ["hunter2", "hunter%402"])
def test_an_unreachable_database_is_one_line_without_its_password(cli, password):
    url = f"postgresql://agency:{password}@127.0.0.1:{free_port()}/solarops"
    (line,) = cli("run", "--db", url, status=1).stderr.splitlines()
    assert "refused" in line
    assert "hunter" not in line


def test_a_file_that_is_no_database_is_left_alone(cli):
    path = cli.write("notes.db", "these are notes " * 20)
    assert "not a database" in cli("run", "--db", path, status=1).stderr
    assert path.read_text() == "these are notes " * 20


@pytest.mark.parametrize(
    ("toml", "environment", "message"),
    [
        (
            "[fit]\nwindow_month = 60",
            {},
            "fit.window_month: unknown setting; did you mean window_months",
        ),
        ("[fitt]", {}, "fitt: unknown setting; did you mean fit"),
        ("[fit]\nwindow_months = 'long'", {}, "fit.window_months"),
        ("[fit]\nwindow_months = 12", {}, "min_months cannot exceed"),
        ("[fit", {}, "line"),
        ('[[models]]\nname = "x"\nterms = ["rain"]', {}, "unknown term 'rain'"),
        ('[[models]]\nname = "x"\ncoefficients = [1]', {}, "2 coefficients are needed"),
        ("", {"SOLAROPS_FIT__WINDOW": "60"}, "fit.window: unknown"),
        ("", {"SOLAROPS_WINDOW_MONTHS": "60"}, "SOLAROPS_FIT__WINDOW_MONTHS"),
        ("", {"SOLAROPS_GEOMETRI": "spencer"}, "SOLAROPS_GEOMETRY"),
    ],
)
def test_a_mistyped_setting_is_named(cli, monkeypatch, toml, environment, message):
    for name, value in environment.items():
        monkeypatch.setenv(name, value)
    with pytest.raises(UsageError, match=message):
        settings.load(cli.write("solarops.toml", toml + "\n"))


def test_the_option_beats_the_environment_which_beats_the_file(cli, monkeypatch):
    path = cli.write(
        "solarops.toml", 'db = "data/a.db"\n[fit]\nwindow_months = 60\nmin_months = 30'
    )
    assert settings.load(path).db == f"sqlite:///{cli.folder}/data/a.db"
    monkeypatch.setenv("SOLAROPS_DB", "postgresql://host/b")
    monkeypatch.setenv("SOLAROPS_FIT__EVERY_MONTHS", "3")
    monkeypatch.setenv("SOLAROPS_FIT__MIN_MONTHS", "36")
    loaded = settings.load(path)
    assert loaded.db == "postgresql://host/b"
    assert loaded.fit.model_dump() == {"window_months": 60, "min_months": 36, "every_months": 3}
    assert settings.load(path, "postgresql://host/c").db == "postgresql://host/c"


def test_fit_draws_the_papers_plots_and_needs_no_database(cli):
    table = cli.write("$x$ <b>.csv", (PUBLISHED / "lagos.csv").read_text())
    cli("fit", table, "--plot", "lagos.png")
    cli("fit", table, "--plot", "lagos.svg", "--model", "angstrom-quadratic")
    assert (cli.folder / "lagos.png").read_bytes().startswith(b"\x89PNG")
    assert ElementTree.parse(cli.folder / "lagos.svg").getroot().tag.endswith("svg")
    assert not (cli.folder / "solarops.db").exists()


def test_help_loads_no_heavy_library():
    code = "import sys, solarops.cli.app; print(*sys.modules)"
    loaded = subprocess.run(
        [sys.executable, "-c", code], capture_output=True, text=True, check=True
    )
    assert not {"numpy", "pandas", "sqlalchemy", "pydantic"} & set(loaded.stdout.split())


def test_the_demo_finds_its_planted_faults_and_touches_nothing_else(cli):
    summary = cli("demo", "tour").stdout
    assert "Simulated" in summary
    assert "ALERT Ilorin" in summary
    assert next((cli.folder / "tour" / "reports").glob("*.html")).name in summary
    assert not (cli.folder / "solarops.db").exists()
    assert cli("demo", "tour").stdout == summary
    demo = Cli(cli.folder / "looking", f"sqlite:///{cli.folder / 'tour' / 'solarops.db'}")
    assert demo.table("alerts", "--all")[["station_id", "kind", "state"]].values.tolist() == [
        [scenario.WRONG_STATION, "level", "open"],
        [scenario.FAILING_STATION, "bias", "open"],
        [scenario.MENDED_STATION, "bias", "recovered"],
    ]
    assert "MENDED Kano" in summary
    assert len(demo.table("flags", "--severity", "rejected")) == 4
    assert "already in use" in cli("demo", ".", status=2).stderr


def test_no_help_shows_a_python_type(cli):
    def every_command(command, words):
        yield words
        for word, below in getattr(command, "commands", {}).items():
            yield from every_command(below, [*words, word])

    for words in every_command(typer.main.get_command(app), []):
        text = cli(*words, "--help").stdout
        assert "Usage" in text
        assert not re.search(r"<\w[^>]*>|\{\w+\}|[<>]=|\.{4}|…", text), text


def test_every_model_names_its_source(cli):
    cli.configure('[[models]]\nname = "ours"')
    sources = cli.table("models").set_index("model").source
    assert sources["turton"] == "Turton (1987), in Oba et al. (Lagos paper), eq. 10"
    assert sources.index[sources == "the agency's own"].tolist() == ["ours"]

import hashlib
import re

import sqlalchemy as sa

from solarops.pipeline import ingest

STATIONS = "station_id,name,latitude\n065201,Ikeja,6.58\n"
JANUARY = "station_id,month,radiation_mj_m2_day\n065201,2020-01,18.5\n"


def stored(cli):
    return cli.table("observations")[["station_id", "month", "radiation_mj_m2_day"]].values.tolist()


def test_the_original_is_kept_and_the_same_file_changes_nothing(each_cli):
    cli = each_cli
    cli.register(STATIONS)
    cli.ingest(JANUARY)
    cli.ingest(JANUARY.replace("18.5", "19.5"))
    assert "already imported as file 1" in cli.ingest(JANUARY).stderr
    assert stored(cli) == [["065201", "2020-01", 19.5]]
    assert cli.table("files", "list").sha256[0] == hashlib.sha256(JANUARY.encode()).hexdigest()
    assert cli("files", "get", 1).stdout == JANUARY


def test_a_refused_file_is_kept_with_its_reason_and_the_others_go_in(each_cli):
    cli = each_cli
    cli.register(STATIONS)
    bad, good = cli.write("bad.csv", "colour,size\nred,3\n"), cli.write("good.csv", JANUARY)
    said = cli("ingest", bad, "absent.csv", good, status=1).stderr
    assert "absent.csv: No such file" in said
    files = cli.table("files", "list")
    assert files.status.tolist() == ["refused", "accepted"]
    assert "colour" in files.reason[0]
    assert cli("files", "get", 1).stdout == "colour,size\nred,3\n"
    assert len(stored(cli)) == 1


def test_a_failure_part_way_leaves_nothing(each_cli, monkeypatch):
    def fail(*_):
        raise OSError(28, "No space left on device")

    each_cli.register(STATIONS)
    with monkeypatch.context() as patch:
        patch.setattr(ingest.observations, "flags_from", fail)
        assert "No space left" in each_cli.ingest(JANUARY, status=1).stderr
    assert each_cli.table("revisions").empty
    assert each_cli.table("files", "list").empty
    each_cli.ingest(JANUARY)
    assert len(stored(each_cli)) == 1


def test_rows_wait_for_their_station_or_its_alias(cli):
    cli.register(STATIONS)
    said = cli.ingest(JANUARY + "NEW,2020-01,17\nDNMM,2020-02,16\n").stderr
    assert "DNMM, NEW" in said
    assert len(stored(cli)) == 1
    cli.register("station_id,latitude\nNEW,9\n")
    cli("stations", "set", "065201", "--alias", "DNMM")
    assert stored(cli) == [
        ["065201", "2020-01", 18.5],
        ["065201", "2020-02", 16],
        ["NEW", "2020-01", 17],
    ]
    assert "already names" in cli("stations", "set", "NEW", "--alias", "DNMM", status=2).stderr
    cli("stations", "unalias", "DNMM")
    assert len(stored(cli)) == 2


def test_a_stations_name_in_place_of_its_id_is_pointed_out_but_not_guessed(cli):
    cli.register(STATIONS)
    assert (
        "stations set 065201 --alias IKEJA" in cli.ingest(JANUARY.replace("065201", "IKEJA")).stderr
    )
    assert stored(cli) == []


def test_a_blank_in_the_register_erases_nothing(cli):
    cli.register("station_id,name,latitude,region\nA,Alpha,6,South\nB,,7,\n")
    cli.register("station_id,name,latitude,region\nA,,6.5,\n")
    listed = cli.table("stations", "list").astype(object).fillna("")
    assert listed[["name", "latitude", "region"]].values.tolist() == [
        ["Alpha", 6.5, "South"],
        ["", 7, "default"],
    ]
    assert "latitude 6.0 to 6.5" in cli.table("runs").summary[0]


def test_a_dry_run_explains_and_stores_nothing(each_cli):
    each_cli.register(STATIONS)
    content = (
        "Station,Month,Global Radiation (kWh/m2/day),Observer,RH (%)\n065201,2020-01,5,x,140\n"
    )
    shown = each_cli.ingest(content, "--dry-run").stdout
    for words in ("kWh", "Observer", "(ignored)", "18.00", "relative humidity 140 %"):
        assert words in shown
    assert each_cli.table("files", "list").empty
    assert each_cli.table("revisions").empty


def test_a_dry_run_shows_the_values_of_a_station_that_is_not_registered_yet(cli):
    shown = cli.ingest(
        "station_id,date,Radiation (J/cm2)\nNEW,2020-01-15,1800\n", "--dry-run"
    ).stdout
    assert ["NEW", "2020-01", "15", "2", "18.00"] in [line.split() for line in shown.splitlines()]


def test_the_inbox_is_taken_in_and_tidied(cli):
    cli.register(STATIONS)
    cli.write("inbox/good.csv", JANUARY)
    cli.write("inbox/bad.csv", "colour,size\nred,3\n")
    assert "Refused: bad.csv" in cli("run", status=1).stderr
    inbox = cli.folder / "inbox"
    assert [path.name for path in inbox.iterdir() if path.is_file()] == []
    assert (inbox / "accepted" / "good.csv").read_text() == JANUARY
    assert "colour" in next((inbox / "refused").glob("*.txt")).read_text()
    assert len(stored(cli)) == 1
    cli("run")


def test_a_withdrawn_file_returns_only_when_a_person_asks(cli):
    cli.register(STATIONS)
    cli.ingest(JANUARY)
    cli("files", "withdraw", 1)
    cli("files", "withdraw", 1, status=2)
    cli.write("inbox/again.csv", JANUARY)
    assert "withdrawn" in cli("run").stderr
    assert stored(cli) == []
    cli.ingest(JANUARY)
    assert len(stored(cli)) == 1


def test_satellite_values_never_pose_as_the_stations(cli, shared_data):
    cli.register("station_id,latitude,longitude\n065201,0.1,117.5\n")
    cli.ingest(JANUARY)
    power = next((shared_data / "native" / "nasa_power").glob("*Monthly*"))
    cli("ingest", power, "--station", "065201")
    assert stored(cli) == [["065201", "2020-01", 18.5]]
    satellite = cli.table("observations", "--satellite")
    assert set(satellite.origin) == {"satellite"}
    assert satellite.radiation_mj_m2_day.count() > 100
    cli("run")
    assert cli.table("coefficients").empty


def test_a_file_over_the_limit_is_refused(cli):
    cli.configure("[reading]\nmax_file_mb = 1")
    assert "reading.max_file_mb" in cli.ingest("x" * (1024 * 1024 + 1), status=1).stderr


def test_a_return_is_taken_in_without_going_through_other_stations_rows(cli):
    cli.register(STATIONS)
    cli.ingest(JANUARY)
    plans = []

    def explain(connection, cursor, statement, parameters, context, many):
        if statement.startswith(("SELECT", "UPDATE", "DELETE")) and not many:
            steps = cursor.connection.execute(f"EXPLAIN QUERY PLAN {statement}", parameters)
            plans.extend(step[-1] for step in steps)

    sa.event.listen(sa.Engine, "before_cursor_execute", explain)
    try:
        cli.ingest(JANUARY.replace("2020-01", "2020-02"))
    finally:
        sa.event.remove(sa.Engine, "before_cursor_execute", explain)
    large = (re.match(r"(\w+) (readings|part_days|observations|flags)\b", one) for one in plans)
    assert {one[1] for one in large if one} == {"SEARCH"}

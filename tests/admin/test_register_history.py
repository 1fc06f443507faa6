"""The register as it was, and the files that made it so."""

import hashlib
from datetime import UTC, datetime

from tests.store import schema_fixture
from tests.support import networks

RUN = ("run", "--through", "2012-12")


def test_a_pooled_fit_is_traced_to_the_stations_that_its_region_had_then(each_cli):
    cli = each_cli
    stations, observed = networks.simulated(4, "2010-01", "2012-12")
    cli.register(stations.assign(region=["North", "North", "North", "South"]))
    cli("stations", "set", "S0001", "--alias", "old name")
    cli.ingest(observed[observed.station_id != "S0001"])
    cli.ingest(observed[observed.station_id == "S0001"].assign(station_id="old name"))
    cli(*RUN)
    listings = [
        ("trace", "--region", "North", "--month", "2012-12"),
        ("coefficients", "--in-region", "North"),
        ("observations", "--region", "North"),
        ("series", "--region", "South"),
        ("stations", "list"),
    ]
    before, then = [cli.table(*one) for one in listings], datetime.now(UTC).isoformat()
    files = cli(*listings[0]).stderr
    assert (len(before[0]), files.count("SHA-256")) == (3 * 36, 3)

    cli("stations", "set", "S0000", "--region", "South", "--latitude", "13.5")
    cli("stations", "unalias", "old name")
    cli("stations", "set", "S0003", "--region", "North")
    # The stored fit is still the old one.
    assert cli.table(*listings[0]).equals(before[0])
    cli.register("station_id,latitude,region\nNEW,9,North\n")
    cli(*RUN)
    for listing, table in zip(listings, before, strict=True):
        assert cli.table(*listing, "--known-at", then).equals(table), listing
        assert not cli.table(*listing).equals(table), listing
    assert cli(*listings[0], "--known-at", then).stderr == files
    assert set(cli.table(*listings[0]).station_id) == {"S0002", "S0003"}


def test_each_state_is_listed_with_its_file_which_comes_back_byte_for_byte(each_cli):
    cli, first = each_cli, "station_id;latitude;name\r\nKANO;12,05;Kano\r\nJOS;9,87;Jos\r\n"
    cli.register(first)
    cli.register(first)
    cli.register("station_id,latitude\nKANO,12.5\nJOS,9.87\n")
    cli("stations", "close", "KANO", "--from", "2020-01")
    cli(
        "instruments", "import", cli.write("log.csv", "station_id,date,event\nJOS,2019-05-20,moved")
    )
    history = cli.table("stations", "history").astype(object).fillna("")
    assert history[["station_id", "latitude", "closed_month", "file"]].values.tolist() == [
        ["JOS", 9.87, "", "stations.csv"],
        ["KANO", 12.05, "", "stations.csv"],
        ["KANO", 12.5, "", "stations.csv"],
        ["KANO", 12.5, "2020-01", ""],
    ]
    assert history.known_until.tolist() == ["", *history.known_from[2:], ""]
    assert history.sha256[1] == hashlib.sha256(first.encode()).hexdigest()
    cli("stations", "files", "--get", history.run_id[1], "--output", "back.csv")
    assert (cli.folder / "back.csv").read_bytes() == first.encode()
    assert cli.table("stations", "files").kind.tolist() == ["stations"] * 3 + ["instruments"]
    assert "kept no list" in cli("stations", "files", "--get", history.run_id[3], status=2).stderr
    # The same bytes as observations are a file of their own.
    cli.ingest(first, status=1)
    assert cli.table("files", "list").file_id.tolist() == [1]


def test_an_instrument_log_may_have_ids_that_a_spreadsheet_has_changed(cli):
    cli.register("station_id,latitude\n065046,12.05\n")
    log = cli.write("log.csv", "station_id,date,event\n65046.0,2019-05-20,moved")
    cli("instruments", "import", log)
    assert cli.table("instruments", "list").station_id.tolist() == ["065046"]


def test_the_history_of_an_upgraded_database_starts_with_its_present_state(each_cli):
    each_cli("restore", schema_fixture.SCHEMAS / "0001" / "backup.zip")
    before, then = each_cli.table("stations", "list"), datetime.now(UTC).isoformat()
    each_cli("stations", "set", "S0001", "--region", "Elsewhere")
    assert each_cli.table("stations", "list", "--known-at", then).equals(before)
    history = each_cli.table("stations", "history")
    assert history.station_id.tolist() == ["S0000", "S0001", "S0001"]
    assert history.note.notna().tolist() == [True, True, False]

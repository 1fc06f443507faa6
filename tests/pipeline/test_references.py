"""Satellite and reanalysis products stand beside the measurements, and reach the science."""

import contextlib
import sqlite3

import numpy as np
import pandas as pd
import pytest

from solarops import listings, months
from solarops.pipeline import refit
from solarops.science import geometry
from solarops.store import regions
from solarops.variables import CLEAREST_DAYS, RADIATION
from tests.readers import samples
from tests.support import networks

STATIONS = (
    "station_id,latitude,longitude,elevation_m\nA,9.5,7.25,480\nB,9.6,7.3,\nHK,22.3,114.17,\n"
)
HEADER = f"station_id,month,{RADIATION}\n"
PREAMBLE = samples.OPEN_METEO.split("time,")[0]
OPEN_METEO = f"{PREAMBLE}time,shortwave_radiation_sum (MJ/m²)\n" + "".join(
    f"2021-02-{day:02},{17 + day % 3 - 1 + (day == 28)}\n" for day in range(1, 29)
)


def rows(*lines):
    return HEADER + "".join(f"{line}\n" for line in lines)


def references(cli, *options):
    table = cli.table("observations", *(options or ["--satellite"]))
    return table[["station_id", "reference", "month", RADIATION]].round(1).values.tolist()


@pytest.fixture
def panels(monkeypatch):
    """Each panel that a run hands to the science."""
    seen, replay = [], refit.replay
    monkeypatch.setattr(refit, "replay", lambda *given: seen.append(given[0]) or replay(*given))
    return seen


def test_a_reference_never_changes_an_observation_flag_or_alert_on_reporting(each_cli):
    cli = each_cli
    cli.register(STATIONS)
    unreadable = [f"B,2019-{month:02},illegible" for month in (1, 2, 3)]
    cli.ingest(rows("A,2021-01,18", "A,2021-02,19", "A,2021-03,77", *unreadable))
    cli("run", "--through", "2021-12")

    def own():
        flags = cli.table("flags").query("origin == 'station'").drop(columns="reference")
        listings = (["observations"], ["alerts", "--all"], ["stations", "list"])
        return [flags.to_csv(index=False), *(cli.table(*one).to_csv() for one in listings)]

    before = own()
    assert "silent" in before[2]
    span = months.labels(np.arange(months.parse("2018-01"), months.parse("2022-01")))
    cli.ingest(rows(*(f"A,{m},{15 + at / 10}" for at, m in enumerate(span))), "--reference", "era5")
    cli.ingest(rows(*(f"A,{month},88" for month in span)), "--reference", "broken")
    cli.ingest(OPEN_METEO, "--station", "A")
    cli.ingest(samples.KNMI, "--station", "A", "--reference", "knmi")
    cli("run", "--through", "2021-12")
    assert own() == before
    assert cli.table("flags").query("reference == 'broken'").message.str.contains("broken").all()
    with cli.workspace() as workspace, workspace.database.reading() as connection:
        assert not regions.members(connection, "default").sunshine_from_radiation.any()


def test_products_stand_together_and_are_corrected_and_withdrawn_apart(each_cli):
    cli = each_cli
    cli.register(STATIONS)
    cli.ingest(rows("A,2021-02,20"), "--reference", "ERA5")
    assert "as reference open-meteo" in cli.ingest(OPEN_METEO, "--station", "A").stderr
    cli.ingest(rows("A,2021-02,21"), "--reference", " era5")
    assert references(cli) == [["A", "ERA5", "2021-02", 21], ["A", "open-meteo", "2021-02", 17]]
    cli("files", "withdraw", 3)
    assert references(cli, "--reference", "ERA5") == [["A", "ERA5", "2021-02", 20]]
    assert cli.table("observations").empty
    assert cli.table("files", "list").reference.tolist() == ["ERA5", "open-meteo", "ERA5"]
    assert "ERA5, open-meteo" in cli("observations", "--reference", "era", status=2).stderr


@pytest.mark.parametrize("name", ["", " ", "a,b", "=1+1", "-", "x" * 41, "a/b"])
def test_a_name_that_will_not_do_stores_nothing(cli, name):
    said = cli.ingest(rows("A,2021-02,20"), f"--reference={name}", status=2).stderr
    assert "cannot name a reference" in said
    assert cli.table("files", "list").empty


def test_a_name_stays_text_and_a_satellite_profile_names_its_product(cli):
    cli.register(STATIONS)
    cli.ingest(rows("A,2021-02,20"), "--reference", "007")
    cli.ingest(rows("A,2021-02,21"), "--profile", cli.write("sarah.toml", 'origin = "satellite"'))
    assert [row[1] for row in references(cli)] == ["007", "sarah"]


def test_the_same_bytes_in_another_role(cli):
    cli.register(STATIONS)
    cli.ingest(table := rows("A,2021-02,20"))
    said = cli.ingest(table, "--reference", "one").stderr
    assert "also stored as measurements" in said
    assert "files withdraw 1" in said
    assert "also stored as reference one" in cli.ingest(table, "--reference", "two").stderr
    assert "nothing changed" in cli.ingest(table, "--reference", "one").stderr
    cli("files", "withdraw", 1)
    assert "as reference two with other options" in cli.ingest(table).stderr
    assert cli.table("observations").empty
    for station in "AB":
        cli.ingest(OPEN_METEO, "--station", station)
    assert [" ".join(row[:2]) for row in references(cli)] == [
        *("A one", "A open-meteo", "A two", "B open-meteo")
    ]


def test_a_file_about_another_place_is_refused(cli):
    cli.register(STATIONS)
    crete = samples.POWER_DAILY.replace("9.5 ", "35.0309 ").replace("7.25", "24.8335")
    for options in (["--dry-run"], []):
        said = cli.ingest(crete, "--station", "HK", *options, status=1).stderr
        assert "35.03°N 24.83°E, which is 8,551 km from station HK at 22.30°N 114.17°E" in said
    assert cli.table("files", "list").status.tolist() == ["refused"]
    assert "km from" in cli.ingest(samples.MET_EIREANN_DAILY, "--station", "HK", status=1).stderr
    cli.register("station_id,latitude\nC,10.3\nD,10.5\n")
    assert "Only the file's latitude" in cli.ingest(OPEN_METEO, "--station", "C").stderr
    assert "at least 108 km" in cli.ingest(OPEN_METEO, "--station", "D", status=1).stderr
    cli.configure("[quality]\nmax_distance_km = 200")
    cli.ingest(OPEN_METEO, "--station", "D")
    assert [row[0] for row in references(cli)] == ["C", "D"]


def test_a_file_counts_only_while_its_station_is_registered_near_it(each_cli):
    cli = each_cli
    cli.ingest(OPEN_METEO, "--station", "A")
    said = cli.register("station_id,latitude,longitude\nA,9.5,-7.25\n").stderr
    assert "file 1" in said
    assert "is not used" in said
    assert references(cli) == []
    assert cli.table("flags").rule.tolist() == ["far-from-station"]
    cli("stations", "set", "A", "--longitude", 7.25)
    assert references(cli) == [["A", "open-meteo", "2021-02", 17]]
    assert cli.table("flags").empty


def test_the_panel_has_the_references_and_their_months(cli, panels):
    cli.register(STATIONS)
    cli.ingest(rows("B,2021-01,17", "B,2021-04,18"), "--reference", "z")
    cli("run", "--through", "2021-12")
    assert cli.table("alerts", "--all").empty
    cli.ingest(rows("A,2021-02,19"))
    cli.ingest(rows("A,2021-03,20", "A,2021-09,99"), "--reference", "a")
    cli.ingest("station_id,month,tmax_c\nA,2020-01,30\n", "--reference", "no radiation")
    cli("run", "--through", "2021-12")
    panel = panels[-1].only(np.array([1, 0]))
    assert months.labels(panel.months).tolist() == ["2021-01", "2021-02", "2021-03", "2021-04"]
    assert list(panel.references) == ["a", "z"]
    np.testing.assert_equal(panel.references["z"][0], [17, np.nan, np.nan, 18])
    np.testing.assert_equal(panel.references["a"][1], [np.nan, np.nan, 20, np.nan])
    np.testing.assert_equal(panel.inputs[RADIATION][1], [np.nan, 19, np.nan, np.nan])
    np.testing.assert_equal(panel.elevation_m, [np.nan, 480])

    cli("files", "withdraw", 3)
    cli("run", "--through", "2021-12")
    assert list(panels[-1].references) == ["z"]
    cli.register("station_id,latitude,elevation_m\nB,9.6,300\n")
    cli("run", "--through", "2021-12")
    assert panels[-1].elevation_m[1] == 300


def test_a_late_reference_ends_in_the_same_results_as_a_timely_one(new_cli):
    stations, observed = networks.simulated(2, "2010-01", "2013-12")
    product = observed[["station_id", "month", RADIATION]].copy()
    product[RADIATION] *= np.random.default_rng(1).normal(1.05, 0.02, len(product))
    observed = observed[observed.month.between("2010-04", "2013-10")]
    timely, late = new_cli(), new_cli()
    for cli in (timely, late):
        cli.register(stations)
        cli.ingest(observed)
    timely.ingest(product, "--reference", "era5")
    late("run", "--through", "2013-12")
    for first, last in (("2013-09", "2013-11"), ("2010-01", "2013-08"), ("2013-12", "2013-12")):
        late.ingest(product[product.month.between(first, last)], "--reference", "era5")
        late("run", "--through", "2013-12")
    # A second product comes later still, and then a revision of the first from half a year back.
    second = product[product.month >= "2013-10"]
    revised = product[product.month >= "2013-06"].assign(
        **{RADIATION: lambda x: x[RADIATION] + 0.1}
    )
    for cli in (timely, late):
        cli.ingest(second, "--reference", "sarah")
    late("run", "--through", "2013-12")
    for cli in (timely, late):
        cli.ingest(revised, "--reference", "era5")
    timely("run", "--through", "2013-12")
    late("run", "--through", "2013-12")
    networks.assert_same_results(timely, late)
    assert "raw:sarah" in late.table("metrics").model.values


def test_a_reference_serves_estimates_comparisons_and_the_series(each_cli):
    cli, (stations, truth) = each_cli, networks.simulated(3, "2010-01", "2013-12")
    first, _, ungauged = stations.station_id
    truth = truth[["station_id", "month", RADIATION]]
    noise = np.random.default_rng(1).normal(1, 0.01, len(truth))
    cli.register(stations)
    cli.ingest(truth[(truth.station_id != ungauged) & (truth.month < "2013-07")])
    cli.ingest(truth.assign(**{RADIATION: truth[RADIATION] * 1.15 * noise}), "--reference", "sat")
    cli("run", "--through", "2013-12")

    rows = cli.table("estimate", "--from", "2013-07").merge(truth)
    assert (len(rows), set(rows.model)) == (18, {"calibrated:sat"})
    assert set(rows.basis[rows.station_id == ungauged]) == {"pooled"}
    np.testing.assert_allclose(rows.estimate_mj_m2_day, rows[RADIATION], rtol=0.03)
    earliest = cli.table("estimate", "--station", ungauged).iloc[0]
    assert (earliest.month, earliest.model, earliest.basis) == ("2010-01", "raw:sat", "fixed")

    for fit in ([], ["--fit-to", "2012-06"]):
        ranked = cli.table("compare", "--station", first, *fit).set_index("model")
        assert ranked["rank"].to_dict() == {"calibrated:sat": 1, "raw:sat": 2}
        assert ranked.mpe["raw:sat"] == pytest.approx(15, abs=1)

    series = cli.table("series", "--from", "2013-07", "--to", "2013-12")
    assert (len(series), set(series.source)) == (18, {"estimated"})
    assert series.measured_mj_m2_day.isna().all()
    assert len(cli.table("series", "--station", ungauged)) == 48
    filled = cli.table("estimate", "--fill-gaps", "--station", first)
    assert filled.source.tolist() == ["measured"] * 42 + ["estimated"] * 6
    status = cli.table("status").set_index("station_id")
    assert status.witnesses[first] == "reference sat, neighbours"
    assert 5 <= status.smallest_fault_pct[first] <= 15
    assert np.isnan(status.smallest_fault_pct[ungauged])
    with cli.workspace() as workspace:
        seen = listings.trace(workspace, "calibrated:sat", "2013-06", first).observations
    assert (len(seen), seen["reference:sat_mj_m2_day"].count()) == (42, 42)


def test_the_clearest_days_are_of_the_days_behind_the_mean(cli, panels):
    cli.register(STATIONS)
    days = pd.date_range("2021-01-01", "2021-03-10")
    top = geometry.daily(9.5, days.day_of_year.to_numpy(), "cooper").extraterrestrial_mj_m2_day
    clearness = 0.4 + days.day.to_numpy() / 100
    clearness[30] = 1.2
    table = pd.DataFrame({"station_id": "A", "date": days, RADIATION: clearness * top})
    cli.ingest(table)
    cli.ingest(table.assign(station_id="B"), "--reference", "era5")
    cli.ingest(rows("A,2021-02,19", "A,2021-04,19"))
    # Thirty days of 0.41 to 0.70; then a mean given later, too few days, and a mean alone.
    expected = [0.41 + 0.97 * 0.29, np.nan, np.nan, np.nan]
    np.testing.assert_allclose(cli.table("observations")[CLEAREST_DAYS], expected)
    assert cli.table("observations", "--satellite")[CLEAREST_DAYS].isna().all()

    with contextlib.closing(sqlite3.connect(cli.folder / "solarops.db")) as database:
        with database:
            database.execute(f"UPDATE observations SET {CLEAREST_DAYS} = NULL")
            database.execute("UPDATE properties SET value = '1' WHERE name = 'validated_with'")
        cli("run", "--through", "2021-04")
        renewed = "SELECT month FROM observations WHERE superseded_run_id > 4"
        assert database.execute(renewed).fetchall() == [("2021-01",)]
    np.testing.assert_allclose(panels[-1].inputs[CLEAREST_DAYS][0], expected)


def test_a_reference_in_kwh_under_a_header_in_mj_is_refused(cli):
    cli.register(STATIONS)
    # H0 at 9.5°N is 31 to 38 MJ/m²/day, so 20 MJ is a usual month and 20 / 3.6 is not.
    year = [f"A,2021-{month:02},{20 / 3.6 + month / 100}" for month in range(1, 13)]
    refused = cli.ingest(rows(*year), "--reference", "Sat", status=1).stderr
    assert "station A has only 18%" in refused
    assert "kWh" in refused
    unregistered = rows(*year).replace("A,", "NEW,")
    assert "kWh" in cli.ingest(unregistered, "--reference", "Sat", status=1).stderr
    assert "kWh" in cli.ingest(rows(*year[:2]), "--reference", "Sat").stderr
    assert len(references(cli, "--reference", "SAT")) == 2
    assert "kWh" not in cli.ingest(rows(*year[:11], "A,2021-12,20"), "--reference", "b").stderr

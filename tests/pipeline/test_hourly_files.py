"""Files of automatic stations, and files whose stations are in doubt, from ingest to months."""

import numpy as np
import pandas as pd
from pytest import approx

from solarops import months
from solarops.quality import hemisphere
from solarops.variables import RADIATION, SUNSHINE, TMAX, TMIN

STATIONS = "station_id,latitude,longitude\nA,9,7\n"
# Simulated W/m² in each hour from midnight: 21.6 MJ/m² a day.
LIGHT = [0] * 6 + [50, 250, 500, 650, 750, 800, 800, 750, 650, 500, 250, 50] + [0] * 6


def february():
    times = pd.date_range("2023-02-01 01:00", periods=28 * 24, freq="h")
    rows = {"station_id": "A", "time": times, "GHI (W/m2)": LIGHT * 28}
    return pd.DataFrame(rows | {"Air temp (C)": np.tile(np.arange(24) + 10, 28)})


def month_of(cli, *columns):
    return cli.table("observations")[list(columns)].iloc[0].tolist()


def test_a_day_that_is_split_between_files_is_whole_in_any_order(each_cli):
    rows, counted = february(), [RADIATION, f"{RADIATION}_days", TMAX, TMIN, f"{TMIN}_days"]
    noon = 13 * 24 + 12
    each_cli.ingest(rows[noon:])
    each_cli.register(STATIONS)
    each_cli.ingest(rows[:noon])
    assert month_of(each_cli, *counted) == approx([21.6, 28, 33, 10, 28])
    # A download that overlaps, and ends in the morning, spoils no whole day.
    each_cli.ingest(rows[21 : 3 * 24 + 22].replace({"Air temp (C)": {30: 30.5}}))
    assert month_of(each_cli, *counted) == approx([21.6, 28, 33, 10, 28])
    each_cli("files", "withdraw", 2, "--reason", "test")
    assert month_of(each_cli, f"{RADIATION}_days") == [14 + 3]


def test_a_later_file_with_gaps_replaces_only_what_they_cannot_explain(cli):
    rows, air = february(), "Air temp (C)"
    rows[air] = np.tile(30 - np.abs(np.arange(24) - 13), 28).astype(float)
    cli.register(STATIONS)
    cli.ingest(rows)
    gappy = rows.assign(**{air: rows[air].where(rows[air] < 29)})
    cli.ingest(gappy)
    assert month_of(cli, TMAX, TMIN) == approx([30, 17])
    rows.loc[5::24, air] = np.nan
    cli.ingest(rows.assign(**{air: rows[air] - 1}))
    assert month_of(cli, TMAX, TMIN) == approx([29, 16])


def test_a_setting_says_how_much_of_a_day_may_be_filled_in(cli):
    rows = february()
    rows.loc[10, "GHI (W/m2)"] = np.nan
    cli.register(STATIONS)
    cli.ingest(rows)
    assert month_of(cli, RADIATION, f"{RADIATION}_days") == approx([21.6, 27])
    cli.configure("[quality]\nmax_filled_share = 0.2")
    cli("run", "--through", "2023-02")
    # The hour of 750 W/m² becomes 725, halfway between its neighbours.
    assert month_of(cli, RADIATION, f"{RADIATION}_days") == approx([21.6 - 0.09 / 28, 28])
    # A correction counts, though each of its days lacks that hour.
    rows.loc[10::24, "GHI (W/m2)"] = np.nan
    cli.ingest(rows.assign(**{"GHI (W/m2)": rows["GHI (W/m2)"] / 2}))
    assert month_of(cli, RADIATION) == approx([(21.6 - 0.09) / 2])


def test_a_month_comes_in_dekads_one_file_after_another(cli):
    cli.register(STATIONS)
    head = "station_id,year,month,dekad,sunshine_h_day\n"
    cli.ingest(f"{head}A,2023,1,1,5\nA,2023,1,2,6\n")
    assert cli.table("observations").empty
    cli.ingest(f"{head}A,2023,1,3,8\n")
    assert month_of(cli, SUNSHINE) == approx([(50 + 60 + 88) / 31])
    cli.ingest(f"{head}A,2023,1,1,4\nA,2023,1,2,6\nA,2023,1,3,8\n")
    cli.ingest(f"{head}A,2023,1,3,9\n")
    assert month_of(cli, SUNSHINE) == approx([(40 + 60 + 99) / 31])


def test_sao_paulos_hours_give_the_independent_months_and_its_rise_is_found(cli, shared_data):
    paths = sorted((shared_data / "native" / "inmet").glob("*A701*"))
    cli("stations", "import", paths[-1])
    cli("ingest", *paths)
    names = [RADIATION, TMAX, TMIN]
    expected = pd.read_csv(shared_data / "tropical" / "observations.csv", index_col="month")
    expected = expected.loc[expected["station_id"] == "A701", names]
    found = cli.table("observations").set_index("month").reindex(expected.index)[names]
    assert len(paths) == 18
    assert ((found - expected).abs() <= 0.3).all(axis=1).mean() >= 0.9
    # In January 2022 the hours above 4,000 kJ/m² are struck out of ten clear days.
    noted = cli.table("flags").query("rule == 'gaps-left-out'").set_index("month")["message"]
    assert "by +3." in noted["2022-01"]
    cli("run", "--through", "2023-11")
    (alert,) = cli.table("alerts", "--all").query("kind in ('bias', 'level')").itertuples()
    assert "2016-03" <= alert.raised_month <= "2016-06"
    assert (alert.state, alert.size_pct < -10) == ("open", True)


def test_a_file_from_the_inbox_says_for_whom_it_waits(cli, webhook):
    cli.configure(webhook.settings)
    cli.write("inbox/return.csv", "station_id,month,sunshine_h_day\n65201,2023-01,5\n")
    waits = "all wait to be registered: 65201"
    assert waits in " ".join(cli("run").stderr.split())
    assert waits in (cli.folder / "inbox/accepted/return.csv.txt").read_text()
    assert waits in str(webhook.messages)
    said = cli.register("station_id,latitude\n065201,6.58\n").stderr
    assert "If 65201 is station '065201', run" in " ".join(said.split())


def test_stations_without_a_position_are_named_and_the_rest_registered(cli):
    said = cli.register("station_id,name,latitude\nA,,9\nB,,\nC,,-\n").stderr
    assert "2 not registered for lack of a latitude: B, C" in " ".join(said.split())
    cli.register("station_id,name,latitude\nA,Abuja,\n")
    assert cli.table("stations", "list")[["name", "latitude"]].values.tolist() == [["Abuja", 9]]
    none = cli.write("none.csv", "station_id,latitude\nB,\n")
    assert "line 2" in cli("stations", "import", none, status=1).stderr


def test_radiation_with_the_other_hemispheres_seasons_is_refused(cli):
    text = "station_id,month,radiation_mj_m2_day\nMaputo,2019-12,24.6\nMaputo,2019-06,13.4\n"
    cli.register("station_id,latitude\nMaputo,25.92\n")
    assert "seasons of the southern hemisphere" in " ".join(
        cli.ingest(text, status=1).stderr.split()
    )
    assert cli.table("observations").empty
    cli.ingest(text.replace("Maputo", "Matola"))
    said = cli.register("station_id,latitude\nMatola,25.96\n").stderr
    assert "check the latitude's sign" in " ".join(said.split())


def test_no_real_station_has_the_wrong_hemisphere_until_its_sign_is_changed(shared_data):
    for folder in ("monthly", "tropical", "satellite"):
        rows = pd.read_csv(shared_data / folder / "observations.csv", dtype={"station_id": str})
        rows = rows.assign(month=rows["month"].map(months.parse), day=0)
        stations = pd.read_csv(shared_data / folder / "stations.csv", dtype={"station_id": str})
        latitudes = stations.set_index("station_id")["latitude"]
        assert list(hemisphere.causes(rows, latitudes.to_dict())) == []
        far = latitudes[latitudes.abs() > 26]
        assert len(list(hemisphere.causes(rows, (-far).to_dict()))) == len(far)

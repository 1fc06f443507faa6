"""What alerts, and the answers to them, do to a station's fits."""

import re
import shutil

import pandas as pd
import pytest

from tests.support.cli import Cli
from tests.support.networks import assert_same_results, simulated, with_fault

ONSET, NOW, END = "2015-03", "2015-12", "2018-06"
STATIONS, HEALTHY = simulated(4, "2009-01", END)
FAULTY = with_fault(HEALTHY, "S0000", ONSET)
OWN = "--station", "S0000", "--model", "angstrom-prescott"
SIGNED = "--by", "duty-officer", "--reason", "site visit"


@pytest.fixture(scope="module")
def alerted(tmp_path_factory):
    cli = Cli(tmp_path_factory.mktemp("alerted"))
    cli.register(STATIONS)
    cli.ingest(FAULTY[FAULTY.month <= NOW])
    cli("run", "--through", NOW)
    return cli


@pytest.fixture
def cli(alerted, tmp_path):
    shutil.copytree(alerted.folder, tmp_path / "copy")
    return Cli(tmp_path / "copy")


def alert(cli):
    (one,) = cli.table("alerts", "--all", "--station", "S0000", "--kind", "bias").itertuples()
    return one


def serving(cli, *options):
    return cli.table("coefficients", *OWN, *options).iloc[0]


def go_on(cli, observed):
    cli.ingest(observed[observed.month > NOW])
    cli("run", "--through", END)


def test_an_open_alert_holds_the_fits_and_the_last_trusted_one_serves(alerted):
    found = alert(alerted)
    assert (found.state, found.onset_month, found.direction) == ("open", ONSET, "reads-low")
    assert found.size_low_pct < 15 < found.size_high_pct
    assert found.mbe_after > 2 > abs(found.mbe_before)
    history = alerted.table("coefficients", "--history", "--station", "S0000")
    assert (history.status == "held").equals(history.month >= found.raised_month)
    assert set(alerted.table("coefficients", "--station", "S0000").month) == {"2015-02"}
    assert serving(alerted, "--as-of", "2014-06").month == "2014-06"
    assert (
        alerted.table("estimate", "--station", "S0000", "--from", NOW).fit_month.item() == "2015-02"
    )
    assert alerted.table("metrics", *OWN).mbe.iloc[-1] > 1
    assert alerted.table("alerts").station_id.tolist() == ["S0000"]
    assert alerted.table("status").iloc[0][["station_id", "health"]].tolist() == ["S0000", "drift"]
    assert alerted("status", "--check", status=2).stdout.startswith("CRITICAL")


def test_months_under_an_alert_stay_out_of_the_pooled_fit(alerted):
    pooled = "--region", "Region 01", "--model", "angstrom-prescott"
    assert alerted.table("coefficients", *pooled).n.item() == 4 * 84 - 10
    assert len(alerted.table("trace", *pooled, "--month", NOW)) == 4 * 84 - 10


def test_an_acknowledged_alert_stays_open(cli):
    cli("alerts", "answer", alert(cli).alert_id, "acknowledged", *SIGNED)
    assert (alert(cli).state, alert(cli).answered_by) == ("acknowledged", "duty-officer")
    assert len(cli.table("alerts")) == 1
    assert serving(cli).month == "2015-02"
    assert cli("status", "--check", status=1).stdout.startswith("WARNING")


def test_a_sensor_fault_leaves_the_fits_and_the_answer_survives_recomputation(cli, new_cli):
    cli("alerts", "answer", alert(cli).alert_id, "sensor-fault", *SIGNED)
    assert serving(cli)[["month", "status", "n"]].tolist() == [NOW, "in-service", 74]
    assert serving(cli, "--as-of", "2015-11").month == "2015-02"
    go_on(cli, HEALTHY)
    cli.ingest("station_id,month,radiation_mj_m2_day\nS0000,2010-05,19.1\n")
    cli("run", "--through", END)
    assert (alert(cli).state, alert(cli).answer_reason) == ("sensor-fault", "site visit")
    assert serving(cli)[["n", "left_out_months"]].tolist() == [104, f"{ONSET}..{NOW}"]
    assert not cli.table("trace", *OWN, "--month", END).month.between(ONSET, NOW).any()


def test_the_new_normal_restarts_the_window_from_the_onset(cli):
    cli("alerts", "answer", alert(cli).alert_id, "new-normal", *SIGNED)
    assert serving(cli)[["month", "status", "n"]].tolist() == [NOW, "in-service", 24]
    go_on(cli, FAULTY)
    assert serving(cli)[["first_month", "n", "status"]].tolist() == [ONSET, 40, "in-service"]
    assert alert(cli).state == "new-normal"


def test_a_repair_closes_the_alert_by_itself(cli):
    go_on(cli, HEALTHY)
    assert (alert(cli).state, alert(cli).last_month) == ("recovered", NOW)
    assert serving(cli)[["n", "status"]].tolist() == [104, "in-service"]


def test_a_fit_names_only_the_months_left_out_of_its_own_window(cli):
    cli.configure("[fit]\nwindow_months = 24")
    go_on(cli, HEALTHY)
    assert serving(cli, "--as-of", "2017-11").left_out_months == f"{ONSET}..{NOW}"
    assert pd.isna(serving(cli, "--as-of", "2017-12").left_out_months)


def test_a_fault_stays_open_and_out_of_service_however_long_it_lasts(cli):
    go_on(cli, FAULTY)
    assert (alert(cli).state, serving(cli).month) == ("open", "2015-02")
    latest = cli.table("coefficients", *OWN, "--history").iloc[-1]
    assert (latest.status, latest.reason) == ("held", "an alert is open")


def test_a_plausible_shift_restarts_unverified_until_someone_answers(new_cli):
    cli = new_cli()
    cli.register(STATIONS)
    cli.ingest(with_fault(HEALTHY, "S0000", ONSET, gain=0.945))
    cli("run", "--through", END)
    assert alert(cli).state == "unverified"
    assert serving(cli)[["first_month", "status"]].tolist() == [
        alert(cli).onset_month,
        "unverified",
    ]
    cli.configure("[fit]\nwindow_months = 30")
    cli("run", "--through", END)
    assert serving(cli).status == "in-service"
    assert cli.table("status", "--station", "S0000").health.item() == "ok"
    cli.configure("")
    cli("run", "--through", END)
    assert cli.table("status", "--station", "S0000").health.item() == "unverified"
    before = cli.table("coefficients", "--history", "--as-of", "2018-05")
    cli("alerts", "answer", alert(cli).alert_id, "new-normal", *SIGNED)
    assert serving(cli).status == "in-service"
    assert cli.table("status", "--station", "S0000").health.item() == "ok"
    pd.testing.assert_frame_equal(
        before, cli.table("coefficients", "--history", "--as-of", "2018-05")
    )


def test_a_retraction_undoes_an_answer_as_if_it_had_not_been_given(cli, alerted, tmp_path):
    cli("alerts", "answer", alert(cli).alert_id, "acknowledged", *SIGNED)
    cli("alerts", "answer", alert(cli).alert_id, "new-normal", *SIGNED)
    go_on(cli, FAULTY)
    assert set(cli.table("series", "--station", "S0000").source) == {"measured"}
    cli("alerts", "answer", alert(cli).alert_id, "retracted", *SIGNED)
    assert alert(cli).state == "acknowledged"
    cli("alerts", "answer", alert(cli).alert_id, "retracted", *SIGNED)
    unanswered = Cli(shutil.copytree(alerted.folder, tmp_path / "unanswered"))
    go_on(unanswered, FAULTY)
    assert_same_results(cli, unanswered)
    assert len(cli.table("alerts", "answers")) == 4


def test_retracting_a_wrong_sensor_fault_gives_its_months_back(cli):
    cli("alerts", "answer", alert(cli).alert_id, "sensor-fault", *SIGNED)
    cli.ingest(HEALTHY[HEALTHY.month <= NOW])
    cli("run", "--through", NOW)
    assert serving(cli).n == 74
    cli("alerts", "answer", alert(cli).alert_id, "retracted", *SIGNED)
    assert serving(cli).n == 84
    assert cli.table("alerts", "--all").empty


def test_an_answer_survives_the_withdrawal_of_another_stations_newest_file(cli, tmp_path):
    cli.ingest(HEALTHY[(HEALTHY.month == "2016-01") & (HEALTHY.station_id == "S0001")])
    cli("run", "--through", "2016-01")
    cli("alerts", "answer", alert(cli).alert_id, "sensor-fault", *SIGNED)
    twin = Cli(shutil.copytree(cli.folder, tmp_path / "twin"))
    cli("files", "withdraw", cli.table("files", "list").file_id.max())
    cli("run", "--through", "2016-01")
    assert (alert(cli).state, serving(cli).status) == ("sensor-fault", "in-service")
    for one in (cli, twin):
        go_on(one, HEALTHY)
    assert_same_results(cli, twin)


def test_an_alert_speaks_in_one_sign(alerted):
    text = alerted("alerts", "show", alert(alerted).alert_id).stdout
    assert re.search(r"reads 1\d\.\d% low", text)
    assert re.search(r"interval is \d+\.\d to \d+\.\d% low", text)
    assert not re.search(r"[ (][-+−]\d", text)


def test_an_answer_gives_the_same_resumed_as_replayed(cli, tmp_path):
    cli("alerts", "answer", alert(cli).alert_id, "sensor-fault", "--until", "2015-10", *SIGNED)
    go_on(cli, FAULTY)
    shutil.copytree(cli.folder, tmp_path / "replayed")
    replayed = Cli(tmp_path / "replayed")
    for longitude in (0, STATIONS.longitude[1]):
        replayed("stations", "set", "S0001", "--longitude", longitude)
    assert "2009-01 to" in replayed("run", "--through", END).stderr
    assert_same_results(cli, replayed)


@pytest.mark.parametrize(
    ("words", "message"),
    [
        (("sensor-fault", "--until", "2014-01", *SIGNED), "between 2015-03 and 2015-12"),
        (("new-normal", "--until", "2015-06", *SIGNED), "only a sensor fault"),
        (("new-normal", "--reason", " "), "why"),
        (("retracted", *SIGNED), "no answer to retract"),
    ],
)
def test_a_senseless_answer_is_refused(cli, words, message):
    assert message in cli("alerts", "answer", alert(cli).alert_id, *words, status=2).stderr
    assert cli.table("alerts", "answers").empty


def test_the_instrument_log_is_shown_beside_the_alert(cli):
    log = "station_id,date,instrument,event\nS0000,2015-02-20,pyranometer,replaced\n"
    cli("instruments", "import", cli.write("log.csv", log))
    cli("instruments", "add", "S0000", "2011-01-05", "moved")
    assert len(cli.table("instruments", "list")) == 2
    assert "2011-01 to" in cli("run", "--through", NOW).stderr
    assert alert(cli).instrument_log == "2015-02-20 pyranometer replaced"
    assert "2015-02-20" in cli("alerts", "show", alert(cli).alert_id).stdout


def test_silence_alerts_until_data_return_or_the_station_closes(cli):
    def silent():
        found = cli.table("alerts", "--all", "--kind", "silent")
        return found[["station_id", "onset_month", "raised_month", "state"]].values.tolist()

    later = HEALTHY[HEALTHY.month.between("2016-01", "2016-06") & (HEALTHY.station_id != "S0003")]
    later = later[(later.station_id != "S0002") | (later.month == "2016-06")]
    cli.ingest(
        later.assign(
            radiation_mj_m2_day=later.radiation_mj_m2_day.mask(later.station_id == "S0001")
        )
    )
    cli("run", "--through", "2016-02")
    assert silent() == []
    cli("run", "--through", "2016-06")
    states = {"S0001": "open", "S0002": "recovered", "S0003": "open"}
    assert silent() == [[station, "2016-01", "2016-03", state] for station, state in states.items()]
    assert cli.table("alerts", "--station", "S0001").summary.item() == "no radiation since 2016-01"
    over = cli.table("alerts", "--all", "--station", "S0002", "--kind", "silent").summary.item()
    assert over == "no data from 2016-01 to 2016-05"
    cli("alerts", "answer", "S0001-silent-2016-03", "new-normal", *SIGNED)
    cli("stations", "close", "S0003", "--from", "2016-01")
    cli("run", "--through", "2016-06")
    assert [row[3] for row in silent()] == ["new-normal", "recovered"]
    assert cli.table("status", "--station", "S0003").health.item() == "closed"


def test_values_that_keep_being_rejected_raise_one_quality_alert(cli):
    broken = (HEALTHY.station_id == "S0001") & HEALTHY.month.isin(
        ["2016-02", "2016-04", "2016-05", "2016-08"]
    )
    go_on(cli, HEALTHY.assign(rh_pct=HEALTHY.rh_pct.mask(broken, 300)))
    (found,) = cli.table("alerts", "--all", "--kind", "quality").itertuples()
    assert (found.onset_month, found.raised_month, found.closed_month) == (
        "2016-02",
        "2016-05",
        "2017-02",
    )


def test_rejections_that_go_on_after_an_answer_raise_a_new_quality_alert(cli):
    broken = HEALTHY.assign(rh_pct=HEALTHY.rh_pct.mask(HEALTHY.station_id == "S0001", 300))
    cli.ingest(broken[broken.month.between("2016-01", "2016-04")])
    cli("run", "--through", "2016-04")
    cli("alerts", "answer", "S0001-quality-2016-03", "sensor-fault", *SIGNED)
    assert cli.table("alerts", "--kind", "quality").empty
    go_on(cli, broken)
    found = cli.table("alerts", "--all", "--kind", "quality")
    assert found[["onset_month", "raised_month", "state"]].values.tolist() == [
        ["2016-01", "2016-03", "sensor-fault"],
        ["2016-05", "2016-07", "open"],
    ]

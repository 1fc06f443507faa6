"""Only a run changes the methods, and never because a settings file was out of reach."""

import json

from tests.store import schema_fixture
from tests.support import networks
from tests.support.cli import Cli
from tests.web.support import add_operator, client_for, sign_in, wait_for_results

STATIONS, HEALTHY = networks.simulated(2, "2010-01", "2014-12")
RUN, WHO = ("run", "--through", "2014-12"), ("--by", "someone", "--reason", "seen")
COOL = {
    "type": "expect_column_values_to_be_between",
    "kwargs": {"column": "tmax_c", "max_value": float(HEALTHY.tmax_c.quantile(0.95))},
    "severity": "critical",
}
OWN = """
geometry = "fao56"
[fit]
window_months = 36
[[models]]
name = "ours"
[[suites]]
file = "cool.json"
"""


def without_settings(cli):
    elsewhere = Cli(cli.folder / "elsewhere", cli.db)
    (elsewhere.folder / "solarops.toml").unlink()
    return elsewhere


def configured(cli):
    cli.write("cool.json", json.dumps({"expectations": [COOL]}))
    cli.configure(OWN)
    cli.register(STATIONS)
    cli.ingest(networks.with_fault(HEALTHY, "S0001", "2014-06", gain=0.8))
    cli(*RUN)
    return cli


def test_commands_from_another_folder_give_what_they_give_at_home(each_cli, new_cli):
    away, home = without_settings(configured(each_cli)), configured(new_cli())
    (each_cli.folder / "cool.json").unlink()
    for cli in (away, home):
        cli.ingest("station_id,month,radiation_mj_m2_day\nS0000,2014-12,19\n")
        cli("stations", "set", "S0000", "--name", "Renamed")
        cli("alerts", "answer", cli.table("alerts").alert_id[0], "acknowledged", *WHO)
    networks.assert_same_results(away, home)
    assert set(away.table("flags").query("rule == 'cool'").severity) == {"rejected"}
    superseded = away.table("coefficients", "--revisions").dropna(subset="known_until")
    assert set(superseded.month) == {"2014-12"}
    assert away.table("coefficients", "--model", "ours").n.max() == 36


def test_a_run_without_its_settings_file_stops_and_asks(cli):
    away = without_settings(configured(cli))
    before = cli.table("coefficients", "--revisions")
    said = away(*RUN, status=2).stderr
    for words in ("geometry fao56 to cooper", "fit.window_months 36 to 120", "--methods stored"):
        assert words in said
    assert "model ours removed; suite cool.json removed" in said
    assert "Nothing new" in away(*RUN, "--methods", "stored").stderr
    assert cli.table("coefficients", "--revisions").equals(before)
    assert "The methods have changed: geometry" in away(*RUN, "--methods", "defaults").stderr
    assert cli.table("coefficients").n.max() == 60


def test_changed_settings_wait_for_the_run_which_says_what_changed(cli):
    configured(cli).configure(OWN.replace("36", "48"))
    cli.write("cool.json", '{"expectations": []}')
    change = "fit.window_months 36 to 48; suite cool.json changed"
    taken = cli.ingest("station_id,month,rh_pct\nS0000,2014-12,50\n")
    assert f"Not in force until the next `solarops run`: {change}" in taken.stderr
    assert f"the next run adopts: {change}" in cli("doctor").stdout
    cli("alerts", "answer", cli.table("alerts").alert_id[0], "acknowledged", *WHO)
    assert (cli.table("coefficients").n.max(), "cool" in set(cli.table("flags").rule)) == (36, True)
    assert change in cli(*RUN).stderr
    assert (cli.table("coefficients").n.max(), "cool" in set(cli.table("flags").rule)) == (
        48,
        False,
    )
    assert "changed" not in cli(*RUN).stderr


def test_the_environment_alone_can_set_and_change_the_methods(cli, monkeypatch):
    cli = without_settings(cli)
    cli.register(STATIONS)
    cli.ingest(HEALTHY)
    for window in (36, 120):
        monkeypatch.setenv("SOLAROPS_FIT__WINDOW_MONTHS", str(window))
        cli(*RUN)
        assert cli.table("coefficients").n.max() == min(window, 60)


def test_pages_that_started_before_a_change_do_not_undo_it(cli):
    with client_for(add_operator(configured(cli))) as client:
        cli.configure(OWN.replace("36", "48"))
        cli(*RUN)
        assert client.post("/recompute", data=sign_in(client)).status_code == 303
        wait_for_results(client)
    assert cli.table("coefficients").n.max() == 48


def test_the_first_releases_methods_are_known_after_the_upgrade(each_cli):
    """It logged its defaults too, of which one has changed since: that is nobody's choice."""
    each_cli("restore", schema_fixture.SCHEMAS / "0001" / "backup.zip")
    assert "(fit.every_months 6 to 1)" in without_settings(each_cli)(*RUN, status=2).stderr
    each_cli.configure("[fit]\nevery_months = 6")
    assert "changed" not in each_cli(*RUN).stderr


def test_an_alert_found_without_the_settings_file_is_still_sent(cli, webhook):
    cli.configure(webhook.settings)
    cli.register(STATIONS)
    cli("run")
    away = without_settings(cli)
    away.ingest(networks.with_fault(HEALTHY, "S0001", "2014-06", gain=0.8))
    away("run")
    assert webhook.messages == []
    cli("notify")
    assert len(webhook.about("alerts found")) == 1

"""Heartbeats and the watchdog, as under cron. test_supervised.py stops real parts under it."""

import contextlib
import socket
import subprocess
import sys
from datetime import UTC, datetime, timedelta
from types import SimpleNamespace

import pytest

from solarops.listings import liveness
from solarops.service import watchdog
from solarops.store.heartbeats import Heartbeat
from solarops.store.schema.bookkeeping import heartbeats
from tests.support.cli import Cli
from tests.support.postgres import Postgres, free_port
from tests.support.services import Webhook, wait_for
from tests.web.support import add_operator, client_for, sign_in, text_of


def let_pass(cli, *steps, **span):
    """As if these steps had last been heard of that long ago."""
    then = datetime.now(UTC) - timedelta(**span)
    with cli.workspace() as workspace, workspace.database.writing() as connection:
        own = heartbeats.update().where(heartbeats.c.step.in_(steps))
        connection.execute(own.values(expected_since=then, succeeded_at=then))


def titles(webhook):
    return [one["title"].removeprefix("solarops: ").split(":")[0] for one in webhook.messages]


def under_cron(cli, more=""):
    cli.configure(more)
    cli("run")
    cli("watch", "--once")
    return cli


@pytest.mark.parametrize(
    ("schedule", "worked", "due"),
    [
        ("*/15 * * * *", "2026-03-02 10:00", "2026-03-02 11:15"),
        # Cron in Lagos is an hour ahead of the settings' UTC.
        ("30 4 * * *", "2026-03-02 03:30", "2026-03-03 04:30"),
        ("0 6 10 * *", "2026-03-10 06:00", "2026-04-10 07:00"),
        # A Friday's last turn is followed by Monday's first.
        ("0 8-17 * * 1-5", "2026-03-06 17:00", "2026-03-09 09:00"),
        ("@daily", "2026-03-02 00:05", "2026-03-03 01:05"),
        ("0 0 31 2 *", "2026-03-02 00:05", None),
    ],
)
def test_a_step_is_due_a_turn_and_the_grace_after_it_last_worked(schedule, worked, due):
    worked, due = (one and datetime.fromisoformat(f"{one}Z") for one in (worked, due))
    beat = Heartbeat("ingest", schedule, 3600, worked - timedelta(days=90), worked, 0, None)
    assert liveness.deadline(beat) == due


def test_an_overdue_step_shows_everywhere_and_is_told_once_and_once_when_over(each_cli, webhook):
    cli = add_operator(under_cron(each_cli, webhook.settings))
    assert cli("status", "--check").stdout.startswith("OK")
    let_pass(cli, "ingest", "refit", minutes=74)
    cli("watch", "--once")
    let_pass(cli, "ingest", "refit", minutes=76)

    overdue = "taking in the inbox is overdue: it last worked at"
    elsewhere = Cli(cli.folder / "elsewhere", cli.db)
    (elsewhere.folder / "solarops.toml").unlink()
    assert overdue in elsewhere("status", "--check", status=2).stdout
    elsewhere("run")
    assert "no solarops.toml here" in elsewhere("watch", "--once", status=2).stderr
    assert f"FAILED   service   {overdue}" in cli("doctor", status=1).stdout
    with client_for(cli) as client:
        for page in ("/", "/alerts", "/coefficients", "/log"):
            assert overdue.capitalize() in text_of(client.get(page)), page
        metrics = client.get("/metrics").text
        assert "solarops_service_problems 2.0" in metrics
        assert 'solarops_step_in_trouble{step="ingest"} 1.0' in metrics
        assert 'solarops_step_in_trouble{step="backup"} 0.0' in metrics
        assert client.get("/healthz").json()["status"] == "ok"
    with client_for(cli, loopback=False) as stranger:
        reply = stranger.get("/healthz/service")
        assert (reply.status_code, reply.json()["steps"]) == (503, ["ingest", "refit"])
        assert "overdue" not in stranger.get("/sign-in").text

    cli("watch", "--once", status=1)
    # What follows from it is no news.
    let_pass(cli, "backup", hours=26)
    cli("watch", "--once", status=1)
    cli("run")
    cli("backup")
    for _ in range(2):
        cli("watch", "--once")
    assert titles(webhook) == ["taking in the inbox is overdue", "all clear"]
    with client_for(cli) as client:
        assert "needs attention" not in client.get("/").text
        assert client.get("/healthz/service").status_code == 200


def test_whoever_runs_it_by_hand_is_never_overdue(cli):
    cli("run")
    let_pass(cli, "ingest", "refit", days=400)
    cli("status", "--check")
    assert "no watchdog would tell" in cli("doctor").stdout
    cli("watch", "--once")
    let_pass(cli, "watchdog", days=1)
    assert "the watchdog is overdue" in cli("status", "--check", status=2).stdout
    cli("watch", "--forget")
    cli("status", "--check")


def test_a_step_that_is_turned_off_or_slowed_down_is_no_longer_overdue(cli):
    under_cron(cli)
    let_pass(cli, "backup", "report", days=40)
    cli("watch", "--once", status=1)
    cli.configure('[schedule]\nbackup = "never"\nreport = "@yearly"')
    cli("watch", "--once")
    cli("status", "--check")


def test_a_lasting_small_trouble_hides_neither_a_graver_one_nor_its_end(cli, webhook):
    url = f"http://127.0.0.1:{free_port()}/data.csv"
    source = f'[[sources]]\nname = "agency"\nurl = "{url}"\nretries = 0'
    add_operator(under_cron(cli, webhook.settings + source))
    for status in (0, 0, 1):
        cli("fetch", status=1)
        cli("watch", "--once", status=status)
    with client_for(cli) as client:
        assert "Downloading keeps failing" in (anonymous := text_of(client.get("/alerts")))
        sign_in(client)
        assert "agency" in text_of(client.get("/alerts")) and "agency" not in anonymous
    let_pass(cli, "ingest", hours=2)
    cli("watch", "--once", status=1)
    cli("run")
    cli("watch", "--once", status=1)
    assert titles(webhook) == [
        "downloading keeps failing",
        "taking in the inbox is overdue",
        "partly clear",
    ]


def test_a_lost_database_is_told_to_each_target_when_it_can_be_reached(tmp_path, webhook):
    with Postgres() as postgres, Webhook() as late:
        both = f"{webhook.settings.rstrip()[:-1]}, {late.settings.partition('= [')[2]}"
        cli = under_cron(Cli(tmp_path, postgres.create("watched")), both)
        postgres.stop()
        assert cli("status", "--check", status=2).stdout.startswith("CRITICAL: database")
        for late.is_up in (False, True, True):
            said = cli("watch", "--once", status=1).stderr
        postgres.start()
        cli("watch", "--once")
    assert titles(webhook) == titles(late) == ["the database cannot be used", "all clear"]
    assert postgres.password not in f"{said} {webhook.messages}"


@pytest.mark.parametrize("slip", ["[schedule\n", "[schedule]\ningets = 1\n", "# Météo\n"])
def test_a_slip_in_the_settings_is_told_also_from_cron(cli, webhook, slip):
    under_cron(cli, webhook.settings).write(
        "solarops.toml", (webhook.settings + slip).encode("cp1252")
    )
    for _ in range(2):
        cli("watch", "--once", status=1)
    under_cron(cli, webhook.settings)
    assert titles(webhook) == ["the settings cannot be used", "all clear"]


def test_settings_that_vanish_are_a_trouble_and_no_change_of_mind(cli, webhook):
    under_cron(cli, webhook.settings)
    with contextlib.chdir(cli.folder):
        dog = watchdog.Watchdog(None, None, once=True)
        (cli.folder / "solarops.toml").unlink()
        dog.look()
    assert titles(webhook) == ["the settings cannot be used"]


def test_a_look_that_does_not_ask_airflow_gives_no_all_clear_for_it(cli, webhook):
    under_cron(cli, webhook.settings)
    cli("watch", "--once", "--airflow", f"http://127.0.0.1:{free_port()}", status=1)
    cli("watch", "--once", status=1)
    assert "its API server does not answer" in cli("status", "--check", status=2).stdout
    assert titles(webhook) == ["Airflow has stopped working"]
    cli("watch", "--forget")
    cli("watch", "--once")


def test_only_the_latest_bulletin_counts_wherever_it_is_written(cli):
    cli.register("station_id,latitude\nKANO,12.05\n")
    let_pass(under_cron(cli), "report", days=40)
    cli("report", "--month", "2015-01")
    cli("watch", "--once", status=1)
    cli("report", "--output", "elsewhere")
    cli("watch", "--once")
    for _ in range(3):
        cli("report", "--output", "solarops.toml", status=1)
    assert "bulletin keeps failing" in cli("watch", "--once", status=1).stderr


def test_the_watchdog_tells_also_when_nobody_reads_its_log(cli, webhook):
    under_cron(cli, f"{webhook.settings}[schedule]\npatience_seconds = 1")
    command = [sys.executable, "-m", "solarops", "watch"]
    with subprocess.Popen(command, cwd=cli.folder, stderr=subprocess.PIPE) as process:
        try:
            process.stderr.readline()
            process.stderr.close()
            (cli.folder / "solarops.db").unlink()
            wait_for(lambda: webhook.messages or process.poll() is not None, "the message")
        finally:
            process.kill()
    assert len(webhook.about("the database cannot be used")) == 1


def test_a_missing_database_file_is_told_and_not_made_anew(cli, webhook):
    under_cron(cli, webhook.settings)
    (cli.folder / "solarops.db").unlink()
    assert "empty or missing" in cli("watch", "--once", status=1).stderr
    assert not (cli.folder / "solarops.db").exists()


def test_the_outside_switch_is_pinged_only_while_results_come_about(cli, webhook):
    ping = f'ping_url = "{webhook.address}/secret-key"\n'
    under_cron(cli, webhook.settings + ping)
    assert webhook.pings == ["/secret-key"]
    let_pass(cli, "report", days=40)
    cli("watch", "--once", status=1)
    assert len(webhook.pings) == 2
    let_pass(cli, "ingest", days=1)
    cli("watch", "--once", status=1)
    assert len(webhook.pings) == 2
    webhook.is_up = False
    said = cli("doctor", "--send", status=1).stdout
    assert "notify.ping_url answered 503" in said and "secret-key" not in said


@pytest.fixture
def watched(cli, webhook, monkeypatch):
    """A watchdog that keeps running, on a clock that the test moves."""
    under_cron(cli, webhook.settings)
    clock = SimpleNamespace(now=0.0)
    monkeypatch.setattr(watchdog, "time", SimpleNamespace(monotonic=lambda: clock.now))

    def start():
        dog = watchdog.Watchdog(cli.folder / "solarops.toml", None)

        def look(after_seconds=0):
            clock.now += after_seconds
            dog.look()
            return titles(webhook)

        return look

    return start


def test_a_moment_of_trouble_is_not_told_and_nor_is_a_false_all_clear(cli, watched):
    look, file = watched(), cli.folder / "solarops.toml"
    sound = file.read_text()
    for lasting, told in ((119, []), (121, ["the settings cannot be used, since"])):
        look()
        file.write_text("[schedule\n")
        look(15)
        assert [title[:34] for title in look(lasting)] == told
        file.write_text(sound)
    (cli.folder / "solarops.db").rename(cli.folder / "away")
    assert len(look(15)) == 1
    (cli.folder / "away").rename(cli.folder / "solarops.db")
    assert look(15)[1:] == ["all clear"]


def test_after_a_power_cut_the_steps_get_ten_minutes_to_catch_up(cli, watched):
    let_pass(cli, "ingest", days=3)
    look = watched()
    assert look(599) == []
    cli("run")
    assert look(15) == []
    let_pass(cli, "ingest", days=3)
    look = watched()
    assert look(599) == []
    assert look(2) == ["taking in the inbox is overdue"]
    # Nor does a restart tell it again.
    assert len(watched()(601)) == 1


def test_a_database_that_hangs_does_not_hang_the_watchdog(cli, webhook, monkeypatch):
    monkeypatch.setattr(watchdog, "_READ_SECONDS", 0.5)
    cli.configure(webhook.settings)
    with socket.create_server(("127.0.0.1", 0)) as frozen:
        cli.db = f"postgresql://solarops@127.0.0.1:{frozen.getsockname()[1]}/solarops"
        assert "no answer within 0.5 s" in cli("watch", "--once", status=1).stderr
    assert titles(webhook) == ["the database cannot be used"]


def test_a_long_write_to_sqlite_is_no_outage(cli, webhook, monkeypatch):
    monkeypatch.setattr(watchdog, "_WRITE_SECONDS", 0.2)
    under_cron(cli, webhook.settings)
    with cli.workspace() as workspace, workspace.database.writing():
        cli("watch", "--once")
    assert webhook.messages == []


def test_a_watchdog_that_is_stopped_says_so_and_exits_well(cli):
    cli("run")
    command = [sys.executable, "-m", "solarops", "watch"]
    with subprocess.Popen(command, cwd=cli.folder, stderr=subprocess.PIPE, text=True) as process:
        try:
            assert "all is well" in process.stderr.readline()
        finally:
            process.terminate()
    assert process.returncode == 0
    assert "the service was stopped at" in cli("status", "--check", status=2).stdout
    cli("watch", "--once")
    cli("status", "--check")

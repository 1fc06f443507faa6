"""init, doctor, and what `solarops start` decides before Airflow runs."""

import configparser
import os
import pwd
import re
import shlex
import socket
import subprocess
import sys
import time
from datetime import UTC, datetime

import hypothesis
import pytest
from dotenv import dotenv_values
from hypothesis import strategies as st

from solarops import settings
from solarops.pipeline.scheduled import batches
from solarops.service import doctor, instance, parts
from solarops.service.installation import Installation
from solarops.service.probe import is_healthy
from tests.support.postgres import free_port
from tests.support.services import every_table


@pytest.fixture
def installed(cli):
    cli("init")
    return cli


def installation(cli):
    config = cli.folder / "solarops.toml"
    return Installation.find(settings.load(config), config, 8181)


def test_init_writes_fresh_private_secrets_and_never_replaces_them(cli):
    def secrets(folder):
        cli("init", folder)
        for name in (".env", "solarops.toml"):
            assert (cli.folder / folder / name).stat().st_mode & 0o777 == 0o600
        written = dotenv_values(cli.folder / folder / ".env")
        return [value for key, value in written.items() if re.search("PASSWORD|SECRET|KEY", key)]

    first, second = secrets("one"), secrets("two")
    assert len({*first, *second}) == 16
    assert min(map(len, first)) >= 24
    assert secrets("one") == first


def test_the_written_settings_show_the_real_defaults(cli):
    cli("init", "new")
    file = cli.folder / "new" / "solarops.toml"
    text, defaults = file.read_text(), settings.load(file)
    assert defaults.db == cli.db
    for name, field in settings.Settings.model_fields.items():
        for key in getattr(field.annotation, "model_fields", [name]):
            assert re.search(rf"(?m)^#?({key} = |\[\[{key}\]\])", text), key
    single = text.partition("#[[")[0]
    file.write_text(re.sub(r"(?m)(?<!Not set by default\.\n)^#(?=\w)", "", single))
    assert "\nwindow_months = " in file.read_text()
    assert settings.load(file) == defaults
    file.write_text(re.sub(r"(?m)^#(?=\w)", "", single))
    assert settings.load(file).notify.urls


def test_doctor_passes_a_sound_installation_and_changes_nothing(each_cli, webhook):
    each_cli("init")
    each_cli.configure(webhook.settings)
    assert "is empty" in each_cli("doctor").stdout
    assert not (each_cli.folder / "solarops.db").exists()
    each_cli("db", "upgrade")
    before = every_table(each_cli.db)
    lines = each_cli("doctor", "--send").stdout.splitlines()
    assert {line.split()[1] for line in lines} >= {"settings", "database", "inbox", "notify"}
    assert len(webhook.messages) == 1
    assert every_table(each_cli.db) == before
    assert not list((each_cli.folder / "inbox").iterdir())


def test_doctor_names_each_fault_and_no_password(cli, webhook):
    webhook.is_up = False
    targets = webhook.settings.replace('"]', '", "nonsense://user:target-password@host"]')
    cli.configure(f'inbox = "a-file"\n{targets}[schedule]\ningest = "99 * * * *"')
    cli.write("a-file", "")
    cli.db = f"postgresql://user:database-password@127.0.0.1:{free_port()}/solarops"
    said = cli("doctor", "--send", status=1).stdout
    failed = [line.split()[1] for line in said.splitlines() if line.startswith("FAILED")]
    assert failed == ["schedule", "database", "inbox", "notify", "notify"]
    assert not re.search(f"database-password|target-password|{webhook.password}", said)
    cli.configure("[schedule]\ningets = 1")
    assert "did you mean ingest?" in cli("doctor", status=1).stdout


def test_start_says_what_is_missing(cli):
    assert "solarops init" in cli("start", status=2).stderr
    cli("init")
    with socket.create_server(("127.0.0.1", 0)) as taken:
        assert "use --port" in cli("start", "--port", taken.getsockname()[1], status=1).stderr
    cli("init", "100%")
    assert "without %" in cli("start", "--config", "100%/solarops.toml", status=2).stderr
    cli.configure('[schedule]\nreport = "0 0 32 * *"')
    assert "schedule.report" in cli("start", status=2).stderr


def test_airflow_is_on_loopback_and_the_administrators_settings_win(installed, monkeypatch):
    with (installed.folder / ".env").open("a") as file:
        file.write("AIRFLOW__CORE__PARALLELISM=9\nAIRFLOW__API__INSTANCE_NAME=file\n")
    monkeypatch.setenv("AIRFLOW__API__INSTANCE_NAME", "environment")
    environment = installation(installed).environment
    assert environment["AIRFLOW__API__HOST"] == "127.0.0.1"
    assert "//127.0.0.1:8181/" in environment["AIRFLOW__CORE__EXECUTION_API_SERVER_URL"]
    assert environment["AIRFLOW__CORE__PARALLELISM"] == "9"
    assert environment["AIRFLOW__API__INSTANCE_NAME"] == "environment"
    assert "POSTGRES_PASSWORD" not in environment


def test_airflows_database_url_needs_no_driver_and_doctor_tries_it(
    installed, postgres, monkeypatch
):
    def doctors_word(url, status):
        monkeypatch.setenv("AIRFLOW__DATABASE__SQL_ALCHEMY_CONN", url)
        said = installed("doctor", status=status).stdout
        assert postgres.password not in said
        return said

    url = postgres.create("airflow_of_the_doctor")
    assert "answers" in doctors_word(url.replace("postgresql:", "postgres:"), 0)
    assert "answers" in doctors_word(url, 0)
    given = installation(installed).environment["AIRFLOW__DATABASE__SQL_ALCHEMY_CONN"]
    assert given == url.replace("postgresql:", "postgresql+psycopg2:")
    assert "does not exist" in doctors_word(f"{url}_mistyped", 1)
    assert "driver is not installed" in doctors_word(url.replace(":", "+pg8000:", 1), 1)
    installed.db = url
    assert "give Airflow one of its own" in doctors_word(url, 1)


def test_doctor_advises_chmod_only_where_files_have_modes(installed, monkeypatch):
    (installed.folder / ".env").chmod(0o666)
    assert "chmod 600" in installed("doctor").stdout
    monkeypatch.setattr(doctor, "_HAS_MODES", False)
    assert "chmod 600" not in installed("doctor").stdout


def test_init_writes_a_unit_for_an_account_that_owns_the_installation(cli):
    user = "nobody" if os.getuid() == 0 else pwd.getpwuid(os.getuid()).pw_name
    assert (
        "must not run as root" in cli("init", "new", "--systemd", "--user", "root", status=2).stderr
    )
    assert "no user nemo" in cli("init", "new", "--systemd", "--user", "nemo", status=2).stderr
    assert "plainer" in cli("init", "a\nUser=root", "--systemd", "--user", user, status=2).stderr
    assert not (cli.folder / "new").exists()
    cli("init", "solar ops%h", "--systemd", "--user", user)
    folder, unit = cli.folder / "solar ops%h", configparser.ConfigParser()
    unit.read(folder / "solarops.service")
    assert (unit["Service"]["User"], unit["Service"]["WorkingDirectory"]) == (user, str(folder))
    assert shlex.split(unit["Service"]["ExecStart"]) == [sys.executable, "-m", "solarops", "start"]
    assert {path.owner() for path in (folder, *folder.iterdir())} == {user}


def test_stop_ends_what_a_killed_supervisor_left_and_nothing_else(installed):
    def sleeper(home):
        marked = os.environ | {instance.MARK: str(home)}
        return subprocess.Popen(
            [sys.executable, "-c", "input()"], env=marked, stdin=subprocess.PIPE
        )

    home = installed.folder / "airflow"
    with sleeper(home) as left, sleeper(f"{home}-of-another") as other:
        # The ids on file have since come to name someone else's process.
        for name in ("service.lock", "service/supervisord.pid"):
            installed.write(f"airflow/{name}", str(other.pid))
        assert "supervisor was killed" in installed("doctor", status=1).stdout
        assert "Ended 1 part that" in installed("stop").stderr
        assert (left.wait(), other.poll()) == (-15, None)
        other.kill()
    installed("doctor")


def test_housekeeping_removes_only_old_logs(installed, monkeypatch):
    asked = []
    monkeypatch.setattr(parts, "_airflow", lambda _, *arguments: asked.extend(arguments))
    old, new = (installed.write(f"airflow/logs/{age}/task.log", "") for age in ("old", "new"))
    elsewhere = installed.write("reports/bulletin.html", "")
    (new.parent / "link").symlink_to(elsewhere.parent)
    for path in (old, old.parent, new.parent, elsewhere):
        os.utime(path, (time.time() - 61 * 86400,) * 2)
    parts.tidy(installation(installed), now := datetime.now(UTC))
    assert (old.parent.exists(), new.exists(), elsewhere.exists()) == (False, True, True)
    assert (now - datetime.fromisoformat(asked[-1])).days == 60


def test_the_probe_fails_when_nothing_answers():
    assert not is_healthy(f"http://127.0.0.1:{free_port()}/healthz")


def test_the_probe_reads_airflows_reply(tmp_path):
    (reply := tmp_path / "health").write_text('{"scheduler": {"status": "unhealthy"}}')
    command = [sys.executable, "-m", "solarops.service.probe", reply.as_uri(), "scheduler"]
    assert subprocess.run(command).returncode == 1
    reply.write_text('{"scheduler": {"status": "healthy"}}')
    assert subprocess.run(command).returncode == 0


@hypothesis.settings(
    max_examples=40, deadline=None, suppress_health_check=list(hypothesis.HealthCheck)
)
@hypothesis.given(
    st.dictionaries(st.text(max_size=3), st.integers(0, 300), max_size=40),
    st.integers(1, 500),
    st.integers(1, 8),
)
def test_batches_hold_each_region_once_evenly_and_within_the_limit(stations, per_batch, most):
    shares = batches(stations, per_batch, most)
    assert sorted(region for share in shares for region in share) == sorted(stations)
    assert len(shares) <= most and all(shares)
    loads = [sum(max(stations[region], 1) for region in share) for share in shares]
    assert not shares or max(loads) - min(loads) <= max(*stations.values(), 1)

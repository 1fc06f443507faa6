"""`solarops start` and `stop` themselves, with parts stopped and killed under them."""

import contextlib
import os
import subprocess
import sys

import httpx
import psutil
import pytest

from solarops import months
from tests.support import networks
from tests.support.cli import Cli
from tests.support.postgres import Postgres, free_port
from tests.support.services import on_postgres, wait_for

pytestmark = pytest.mark.cluster


class Service:
    def __init__(self, cli):
        self.cli, self.port, self.airflow_port, self.seen = cli, free_port(), free_port(), set()
        self.log = cli.folder / "start.log"

    def command(self):
        ports = ["--port", self.port, "--airflow-port", self.airflow_port]
        return [sys.executable, "-m", "solarops", "--db", self.cli.db, "start", *map(str, ports)]

    def start(self):
        quicker = {"AIRFLOW__SCHEDULER__SCHEDULER_HEALTH_CHECK_THRESHOLD": "15"}
        with self.log.open("ab") as log:
            self.supervisor = psutil.Popen(
                self.command(),
                cwd=self.cli.folder,
                env=os.environ | quicker,
                stdout=log,
                stderr=log,
            )

    def family(self):
        found = [self.supervisor, *self.supervisor.children(recursive=True)]
        self.seen.update(found)
        return found

    def wait_for(self, condition, what):
        def holds():
            assert self.supervisor.poll() is None, self.log.read_text()
            self.family()
            return condition()

        return wait_for(holds, f"{what}; the logs are in {self.cli.folder}")

    def get(self, path):
        with contextlib.suppress(httpx.TransportError):
            return httpx.get(f"http://127.0.0.1:{self.port}{path}", trust_env=False, timeout=60)
        return httpx.Response(599)

    def scheduler(self):
        for process in self.supervisor.children():
            if "start scheduler" in " ".join(process.cmdline()):
                return process.children()[0]
        raise AssertionError("no scheduler is running")


def alive(processes):
    def is_alive(process):
        with contextlib.suppress(psutil.NoSuchProcess):
            return process.is_running() and process.status() != psutil.STATUS_ZOMBIE

    return [process for process in processes if is_alive(process)]


@pytest.fixture
def database():
    with Postgres() as server:
        yield server


@pytest.fixture
def service(tmp_path, database, webhook):
    cli = Cli(tmp_path, database.create("solarops"))
    cli("init")
    cli.configure(f'{webhook.settings}[schedule]\ningest = "* * * * *"\npatience_seconds = 15')
    with (tmp_path / ".env").open("a") as file:
        # As people write it, without a driver.
        file.write(f"AIRFLOW__DATABASE__SQL_ALCHEMY_CONN={database.create('airflow')}\n")
    yield (prepared := Service(cli))
    for process in alive(prepared.seen):
        with contextlib.suppress(psutil.NoSuchProcess):
            process.kill()


def test_the_service_from_its_first_start_through_two_outages_to_its_stop(
    service, database, webhook
):
    cli, last = service.cli, months.last_finished()
    stations, observed = networks.simulated(2, months.label(last - 35), months.label(last))
    cli.register(stations)
    cli.write("inbox/first.csv", observed)
    service.start()
    (bulletin,) = service.wait_for(lambda: webhook.about("bulletin for"), "the first bulletin")
    assert "2 stations: 2 ok" in bulletin["message"]
    service.wait_for(lambda: list(cli.folder.glob("backups/*.zip")), "the first backup")
    second = subprocess.run(service.command(), cwd=cli.folder, capture_output=True, text=True)
    assert (second.returncode, "running already" in second.stderr) == (1, True)
    watched = "SELECT 1 FROM heartbeats WHERE step = 'airflow' AND failures = 0"
    service.wait_for(lambda: on_postgres(cli.db, watched), "the watchdog to see Airflow")
    assert "Airflow last worked" in cli("doctor").stdout

    def is_told(words, times=1):
        service.wait_for(lambda: len(webhook.about(words)) >= times, words)

    # The supervisor would restart a scheduler that had ended, so this one is frozen.
    (scheduler := service.scheduler()).suspend()
    is_told("its scheduler is down")
    assert "Airflow has stopped working" in cli("status", "--check", status=2).stdout
    assert "Airflow has stopped working" in service.get("/").text
    assert [service.get(path).status_code for path in ("/healthz", "/healthz/service")] == [
        200,
        503,
    ]
    scheduler.resume()
    is_told("all clear")
    database.stop()
    is_told("the database cannot be used")
    database.start()
    is_told("all clear", 2)
    for words in ("solarops: Airflow has stopped", "solarops: the database cannot", "bulletin for"):
        assert len(webhook.about(words)) == 1, webhook.messages

    orphans = service.family()
    service.supervisor.kill()
    service.supervisor.wait()
    assert "its supervisor was killed" in cli("doctor", status=1).stdout
    assert service.get("/healthz").is_success
    service.start()
    service.wait_for(lambda: service.log.read_text().count("Starting.") == 2, "the second start")
    assert alive(orphans) == []
    cli.write("inbox/late.csv", "station_id,month,tmax_c\nS0000,1999-01,30\n")
    service.wait_for(lambda: list(cli.folder.glob("inbox/accepted/*late.csv")), "the next file")

    assert "has stopped" in cli("stop").stderr
    assert (service.supervisor.wait(), alive(service.seen)) == (0, [])
    assert "the service was stopped at" in cli("doctor", status=1).stdout
    assert "was not running" in cli("stop").stderr

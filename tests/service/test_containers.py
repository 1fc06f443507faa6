"""The image and docker-compose.yml on a real Docker engine: `make test-containers`."""

import json
import os
import re
import secrets
import shutil
import subprocess

import httpx
import pytest

from solarops import months
from solarops.service.init import initialise
from tests.support import networks
from tests.support.postgres import free_port
from tests.support.services import ROOT, system_tool, wait_for
from tests.web.support import OPERATOR, PASSWORD, hidden

pytestmark = pytest.mark.containers

# A container cannot reach the host's loopback, so the target is one more container. It prints
# what it is sent, and publishes no port.
TARGET = """
from http.server import BaseHTTPRequestHandler, HTTPServer
class Handler(BaseHTTPRequestHandler):
    def do_POST(self):
        print("told", self.rfile.read(int(self.headers["Content-Length"])).decode(), flush=True)
        self.send_response(200)
        self.end_headers()
HTTPServer(("target", 9000), Handler).serve_forever()
"""
SETTINGS = """
[notify]
urls = ["json://target:9000/"]
[schedule]
ingest = "* * * * *"
patience_seconds = 30
[web]
hosts = ["solar.example.org"]
"""


class Compose:
    def __init__(self, folder):
        self.folder, self.port = folder, free_port()
        has_plugin = subprocess.run(["docker", "compose", "version"], capture_output=True)
        self._program = ["docker", "compose"] if has_plugin.returncode == 0 else ["docker-compose"]
        self._environment = os.environ | {
            "COMPOSE_PROJECT_NAME": f"solarops-test-{secrets.token_hex(4)}",
            "PAGES_PORT": str(self.port),
            "AIRFLOW_PORT": str(free_port()),
            "POSTGRES_PORT": str(free_port()),
        }

    def __call__(self, *words, given="", status=0):
        """With no terminal, as from a script."""
        done = subprocess.run(
            [*self._program, *words],
            cwd=self.folder,
            env=self._environment,
            input=given,
            capture_output=True,
            text=True,
        )
        assert done.returncode == status, done.stdout[-3000:] + done.stderr[-3000:]
        return done.stdout

    def told(self, words):
        lines = self("logs", "--no-color", "target").splitlines()
        return [json.loads(line.partition("told ")[2]) for line in lines if words in line]

    def states(self):
        shape = "{{.Name}} {{json .State}}"
        command = ["docker", "inspect", "--format", shape, *self("ps", "-a", "-q").split()]
        rows = (
            row.split(" ", 1) for row in subprocess.check_output(command, text=True).splitlines()
        )
        return {name: json.loads(state) for name, state in rows if "target" not in name}


@pytest.fixture
def compose(tmp_path):
    system_tool("docker")
    ignored = shutil.ignore_patterns(".*", "__pycache__")
    for name in ("solarops", "dags", "sql", "docker"):
        shutil.copytree(ROOT / name, tmp_path / name, ignore=ignored)
    for name in ("Dockerfile", ".dockerignore", "docker-compose.yml", "pyproject.toml"):
        shutil.copy(ROOT / name, tmp_path)
    for name in ("constraints.txt", "README.md"):
        shutil.copy(ROOT / name, tmp_path)
    list(initialise(tmp_path))
    (tmp_path / "solarops.toml").write_text(SETTINGS)
    target = {"image": "python:3.11-slim", "init": True, "command": ["python", "-c", TARGET]}
    (tmp_path / "docker-compose.override.yml").write_text(
        json.dumps({"services": {"target": target}})
    )
    yield (prepared := Compose(tmp_path))
    (tmp_path / "containers.log").write_text(prepared("logs", "--no-color"))
    prepared("down", "--volumes", "--rmi", "local")


def through_a_proxy(compose, address, name, password):
    """The headers that docs/operations.md has nginx send."""
    headers = {
        "Host": "solar.example.org",
        "X-Forwarded-For": address,
        "X-Forwarded-Proto": "https",
    }
    url = f"http://127.0.0.1:{compose.port}/sign-in"
    form = httpx.get(url, headers=headers, trust_env=False)
    headers["Cookie"] = form.headers["set-cookie"].partition(";")[0]
    fields = {"name": name, "password": password, "csrf": hidden(form, "csrf")}
    return httpx.post(url, headers=headers, data=fields, trust_env=False, timeout=60)


def test_the_stack_from_a_dropped_file_to_a_notification_and_on_to_its_stop(compose):
    def is_told(words, times=1):
        wait_for(lambda: len(compose.told(words)) >= times, f"{words}; see {compose.folder}")
        return compose.told(words)

    def all_are_healthy():
        checked = [one["Health"]["Status"] for one in compose.states().values() if "Health" in one]
        return len(checked) >= 5 and set(checked) == {"healthy"}

    def drop(name, table):
        table.to_csv(hidden_name := compose.folder / "inbox" / f".{name}", index=False)
        hidden_name.rename(compose.folder / "inbox" / name)

    def stops_well_in_the_middle_of_a_task(services):
        running = "SELECT task_id FROM task_instance WHERE state = 'running'"
        psql = ("exec", "-T", "postgres", "psql", "-Atc", running, "airflow")
        wait_for(lambda: compose(*psql).strip(), "a task to be under way")
        compose("stop")
        exits = {name: state["ExitCode"] for name, state in compose.states().items()}
        assert exits == dict.fromkeys(exits, 0) and len(exits) == services

    last = months.last_finished()
    stations, observed = networks.simulated(3, months.label(last - 59), months.label(last))
    observed = networks.with_fault(observed, "S0001", months.label(last - 3), gain=0.8)
    compose("up", "-d", "--build")
    wait_for(all_are_healthy, "every health check")
    inside = ("exec", "-T", "scheduler", "solarops")
    compose(*inside, "operators", "add", OPERATOR, given=f"{PASSWORD}\n")
    listing = "cat > /tmp/stations.csv && solarops stations import /tmp/stations.csv"
    compose(*inside[:-1], "sh", "-c", listing, given=stations.to_csv(index=False))
    drop("return.csv", observed)
    is_told("(S0001): radiation reads")
    assert "3 stations: 1 drift, 2 ok" in is_told("bulletin for")[0]["message"]
    compose(*inside, "backup")
    assert list(compose.folder.glob("backups/solarops-scheduled-*.zip"))
    assert "Airflow last worked" in compose(*inside, "doctor")

    guesses = [through_a_proxy(compose, "192.0.2.1", f"name-{n}", "wrong") for n in range(21)]
    assert [reply.status_code for reply in guesses] == [403] * 20 + [429]
    signed_in = through_a_proxy(compose, "192.0.2.2", OPERATOR, PASSWORD)
    assert signed_in.status_code == 303
    assert "; secure" in signed_in.headers["set-cookie"].lower()

    for times, (service, words) in enumerate(
        [("scheduler", "its scheduler is down"), ("postgres", "the database cannot be used")], 1
    ):
        compose("stop", service)
        is_told(words)
        compose("start", service)
        assert len(is_told("all clear", times)) == times
        wait_for(all_are_healthy, "every health check again")

    stops_well_in_the_middle_of_a_task(services=8)

    dotenv = compose.folder / ".env"
    dotenv.write_text(re.sub(r"(?m)^#(?=[A-Z])", "", dotenv.read_text()))
    compose("up", "-d")
    drop("later.csv", networks.with_fault(observed, "S0002", months.label(last - 3), gain=1.3))
    is_told("(S0002): radiation reads")
    assert "succeeded in" in compose("logs", "--no-color", "worker")
    wait_for(all_are_healthy, "every health check, with workers")
    stops_well_in_the_middle_of_a_task(services=11)

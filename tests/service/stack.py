"""docker-compose.yml without containers: its own commands and settings, as loopback processes."""

import contextlib
import os
import re
import shutil
import subprocess

import psutil
import yaml

from tests.support.postgres import free_port
from tests.support.services import PATH, ROOT, system_tool, wait_for

# Besides addresses, these are all that the test adds. They only shorten waits.
SHORTER_WAITS = {
    "SOLAROPS_SCHEDULE__INGEST": "* * * * * */20",
    "SOLAROPS_SCHEDULE__RETRY_SECONDS": "1",
    "AIRFLOW__SCHEDULER__TASK_INSTANCE_HEARTBEAT_TIMEOUT": "20",
    "AIRFLOW__SCHEDULER__TASK_INSTANCE_HEARTBEAT_TIMEOUT_DETECTION_INTERVAL": "2",
}
PORTS = {"postgres": "5432", "redis": "6379", "api-server": "8080", "pages": "8000"}


def compose(folder, *arguments):
    shutil.copy(ROOT / "docker-compose.yml", folder)
    command = [system_tool("docker-compose"), *arguments]
    bare = {"PATH": os.environ["PATH"], "HOME": str(folder)}
    return subprocess.run(command, cwd=folder, env=bare, capture_output=True, text=True)


def configuration(folder, celery):
    """The services as compose resolves them, after the edit that .env itself describes."""
    if celery:
        secrets = folder / ".env"
        secrets.write_text(re.sub(r"(?m)^#(?=[A-Z])", "", secrets.read_text()))
    resolved = compose(folder, *(["--profile", "celery"] * celery), "config")
    assert resolved.returncode == 0, resolved.stderr
    return yaml.safe_load(resolved.stdout)["services"]


def on_loopback(text, ports):
    """Only a service's own name with its own port is translated, so a wrong pair fails the test."""
    text = str(text).replace("$$", "$")
    for service, port in PORTS.items():
        if text == port:
            return str(ports[service])
        address = rf"(?<=[/@])({service}|127\.0\.0\.1):{port}(?=/)"
        text = re.sub(address, f"127.0.0.1:{ports[service]}", text)
    return "127.0.0.1" if text == "0.0.0.0" else text


class Stack:
    def __init__(self, folder, postgres):
        self.folder, self._postgres, self.processes = folder, postgres, {}
        self.services = configuration(folder, celery=True)
        self.secrets = re.findall(r"(?:PASSWORD|SECRET|KEY)=(.+)", (folder / ".env").read_text())
        # A container gets its settings from compose alone.
        (folder / ".env").unlink()
        self.ports = {service: free_port() for service in PORTS} | {"postgres": postgres.port}
        self.db = self.environment("pages")["SOLAROPS_DB"]
        self.airflow_db = postgres.url("airflow")

    def __enter__(self):
        return self

    def __exit__(self, *_):
        for name in list(self.processes):
            self.kill(name)

    def environment(self, service):
        written = self.services[service].get("environment", {})
        translated = {key: on_loopback(value, self.ports) for key, value in written.items()}
        image = {"PATH": PATH, "PYTHONPATH": str(ROOT), "HOME": str(self.folder)}
        return image | translated | SHORTER_WAITS

    def start(self):
        script = ROOT / "docker" / "create-databases.sql"
        psql = [self._postgres._bin / "psql", "-v", "ON_ERROR_STOP=1", "-q", "-f", script]
        environment = self.environment("postgres")
        subprocess.run([*psql, self._postgres.url("postgres")], env=environment, check=True)
        self._spawn("migrate", "migrate")
        assert self.processes.pop("migrate").wait() == 0, self.logs()
        for service in sorted(self.services.keys() - {"postgres", "migrate"}):
            for copy in range(1, int(self.services[service].get("scale", 1)) + 1):
                self._spawn(service, f"{service}-{copy}")

    def _spawn(self, service, name):
        command = [on_loopback(word, self.ports) for word in self.services[service]["command"]]
        with (self.folder / f"{name}.log").open("wb") as log:
            self.processes[name] = psutil.Popen(
                command, cwd=self.folder, env=self.environment(service), stdout=log, stderr=log
            )

    def is_healthy(self, service):
        kind, *words = self.services[service]["healthcheck"]["test"]
        command = ["sh", "-c"] * (kind == "CMD-SHELL") + [on_loopback(w, self.ports) for w in words]
        if service == "postgres":
            command[0] = self._postgres._bin / command[0]
        done = subprocess.run(command, env=self.environment(service), capture_output=True)
        return done.returncode == 0

    def wait_for(self, condition, what):
        def holds():
            ended = [name for name, one in self.processes.items() if one.poll() is not None]
            assert not ended, (self.folder / f"{ended[0]}.log").read_text()[-5000:]
            return condition()

        return wait_for(holds, f"{what}; the logs are in {self.folder}")

    def family(self, name):
        with contextlib.suppress(psutil.NoSuchProcess):
            return [self.processes[name], *self.processes[name].children(recursive=True)]
        return []

    def sockets(self, name):
        for process in self.family(name):
            with contextlib.suppress(psutil.NoSuchProcess):
                yield from process.net_connections()

    def kill(self, name):
        """As a power cut would: all of its processes stop at once, and none can tidy up."""
        stopped = set()
        while running := [one for one in self.family(name) if one not in stopped]:
            for process in running:
                with contextlib.suppress(psutil.NoSuchProcess):
                    process.suspend()
            stopped.update(running)
        for process in stopped:
            with contextlib.suppress(psutil.NoSuchProcess):
                process.kill()
        self.processes.pop(name).wait()

    def logs(self):
        return "".join(path.read_text(errors="replace") for path in self.folder.rglob("*.log"))

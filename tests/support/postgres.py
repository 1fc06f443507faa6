"""A real PostgreSQL server on loopback, from the programs installed on this machine."""

import contextlib
import os
import secrets
import shutil
import socket
import subprocess
import tempfile
from pathlib import Path

import psycopg2


def free_port():
    with socket.socket() as probe:
        probe.bind(("127.0.0.1", 0))
        return probe.getsockname()[1]


def programs():
    """The folder with initdb. Debian keeps it off the PATH, under the version's number."""
    debian = Path("/usr/lib/postgresql").glob("*/bin/initdb")
    newest = max(debian, key=lambda path: float(path.parts[-3]), default=None)
    if found := shutil.which("initdb") or newest:
        return Path(found).resolve().parent
    raise FileNotFoundError("install PostgreSQL's server, such as Debian's package postgresql")


class Postgres:
    def __init__(self, durable=False):
        self.durable, self.port, self.password = durable, free_port(), secrets.token_hex(8)
        # PostgreSQL refuses to run as root.
        self._user = "nobody" if os.geteuid() == 0 else None

    def __enter__(self):
        self._folder = Path(tempfile.mkdtemp(prefix="solarops-postgres-"))
        if self._user:
            shutil.chown(self._folder, self._user)
        self._bin, self._data = programs(), self._folder / "data"
        (self._folder / "password").write_text(self.password)
        (self._folder / "password").chmod(0o644)
        sign_in = ["-U", "postgres", "-A", "scram-sha-256", "--pwfile", "password"]
        self._run("initdb", *sign_in, "-E", "UTF8", "--no-locale", "--no-sync")
        self.start()
        return self

    def __exit__(self, *_):
        with contextlib.suppress(subprocess.CalledProcessError):
            self.stop("immediate")
        shutil.rmtree(self._folder)

    def start(self):
        options = f"-h 127.0.0.1 -p {self.port} -k '' -c fsync={'on' if self.durable else 'off'}"
        self._run("pg_ctl", "start", "--wait", "--log", "server.log", "-o", options)

    def stop(self, mode="fast"):
        self._run("pg_ctl", "stop", "--wait", "--mode", mode)

    def url(self, name):
        return f"postgresql://postgres:{self.password}@127.0.0.1:{self.port}/{name}"

    def create(self, name):
        with contextlib.closing(psycopg2.connect(self.url("postgres"))) as connection:
            connection.autocommit = True
            connection.cursor().execute(f'CREATE DATABASE "{name}"')
        return self.url(name)

    def _run(self, program, *arguments):
        command = [self._bin / program, "-D", self._data, *arguments]
        subprocess.run(command, cwd=self._folder, user=self._user, check=True, capture_output=True)

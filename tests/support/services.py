"""What the tests of the running service share."""

import contextlib
import http.server
import json
import os
import shutil
import sys
import threading
import time
from pathlib import Path

import psycopg2
import pytest
import sqlalchemy as sa

from solarops.store.database import Database

ROOT = Path(__file__).resolve().parents[2]
# The programs of the environment that runs the tests come first.
PATH = os.pathsep.join([str(Path(sys.executable).parent), os.environ["PATH"]])


def system_tool(name):
    if found := shutil.which(name):
        return found
    reason = f"{name} is not on the PATH"
    return pytest.fail(reason) if os.environ.get("CI") else pytest.skip(reason)


def wait_for(condition, what, seconds=600):
    """Returns the condition's value. The deadline only keeps a broken test from hanging."""
    deadline = time.monotonic() + seconds
    while not (value := condition()):
        assert time.monotonic() < deadline, f"gave up waiting for {what}"
        time.sleep(0.2)
    return value


def on_postgres(url, statement, *values):
    with contextlib.closing(psycopg2.connect(url)) as connection:
        connection.autocommit = True
        with connection.cursor() as cursor:
            cursor.execute(statement, values or None)
            return cursor.fetchall() if cursor.description else None


def every_table(url):
    """Each table's rows, in an order and with types that do not depend on the database.

    But for the heartbeats, which are an installation's and no part of its data.
    """

    def plain(value):
        if getattr(value, "tzinfo", None):
            return (value - value.utcoffset()).replace(tzinfo=None)
        return value

    with contextlib.closing(Database(url)) as database, database.reading() as connection:
        found = sa.MetaData()
        found.reflect(connection)
        return {
            name: [
                tuple(map(plain, row))
                for row in connection.execute(table.select().order_by(*table.primary_key))
            ]
            for name, table in found.tables.items()
            if name != "heartbeats"
        }


class Webhook:
    """A notification target on loopback, which keeps what it is sent."""

    def __init__(self):
        self.messages, self.pings, self.is_up = [], [], True
        self.takes = lambda message: True
        self.password = "hook-password-7391"

    def __enter__(self):
        webhook = self

        class Handler(http.server.BaseHTTPRequestHandler):
            def do_POST(self):
                body = self.rfile.read(int(self.headers["Content-Length"]))
                with contextlib.suppress(OSError, ValueError):
                    if is_up := webhook.is_up and webhook.takes(json.loads(body)):
                        webhook.messages.append(json.loads(body))
                    self.send_response(200 if is_up else 503)
                    self.end_headers()

            def do_GET(self):
                webhook.pings.append(self.path)
                self.send_response(200 if webhook.is_up else 503)
                self.end_headers()

            def log_message(self, *_):
                pass

        self._server = http.server.ThreadingHTTPServer(("127.0.0.1", 0), Handler)
        threading.Thread(target=self._server.serve_forever, args=(0.02,), daemon=True).start()
        self.address = f"http://127.0.0.1:{self._server.server_port}"
        url = f"json://solarops:{self.password}@127.0.0.1:{self._server.server_port}/"
        self.settings = f'[notify]\nurls = ["{url}?rto=60&cto=60"]\n'
        return self

    def __exit__(self, *_):
        self._server.shutdown()
        self._server.server_close()

    def about(self, words):
        return [one for one in self.messages if words in f"{one['title']} {one['message']}"]

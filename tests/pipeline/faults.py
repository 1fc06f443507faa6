"""A small job, its clean results, and victims to break part-way. benchmarks/faults.py uses it too.

A victim is forked from this process, so that a fault meets real work instead of Python's start.
"""

import contextlib
import itertools
import multiprocessing
import os
import re
import shutil
import sys
import time
from dataclasses import dataclass

import apprise.apprise
import pandas as pd
import sqlalchemy as sa

from solarops import shipped_files
from solarops.cli.app import app
from solarops.store import schema
from solarops.store.database import Database
from tests.support import networks
from tests.support.cli import Cli
from tests.support.services import on_postgres

STEPS = {
    "ingest": ("ingest", "history.csv"),
    "first run": ("run", "--through", "2012-12"),
    # The inbox holds a year of new months, a sensor's fault and corrections of old months.
    "run with inbox": ("run", "--through", "2013-12"),
}
_VIEWS = re.findall(r"CREATE VIEW (\w+)", (shipped_files.folder("sql") / "views.sql").read_text())
_OTHER_QUERIES = {
    "files": "SELECT name, sha256, status FROM source_files",
    "regions": "SELECT region, stale_month, through_month, last_data_month FROM regions",
    "messages": "SELECT topic, title, body, status FROM outbox WHERE topic NOT LIKE 'failure %'",
}
# A failed attempt uses up ids, takes time, and is itself logged and reported.
_IDS_AND_TIMES = ["run_id", "file_id", "known_from", "known_until"]
_LOGS = ("runs", "outbox", "deliveries")
_INPUTS = ("current_observations", "current_flags", "files")
_RESULTS = ("fit_revisions", "rolling_metrics", "current_estimates", "all_alerts")
_copies = itertools.count()


def tables(cli):
    """Every view's rows, and every table's count of rows, superseded ones included."""
    queries = {name: f"SELECT * FROM {name}" for name in _VIEWS} | _OTHER_QUERIES
    queries["counts"] = " UNION ALL ".join(
        f"SELECT '{name}' AS name, count(*) AS n FROM {name}"
        for name in schema.metadata.tables
        if name not in _LOGS
    )
    found = {}
    with contextlib.closing(Database(cli.db)) as database, database.reading() as connection:
        for name, query in queries.items():
            rows = pd.read_sql(sa.text(query), connection)
            rows = rows.drop(columns=_IDS_AND_TIMES, errors="ignore")
            found[name] = rows.sort_values(list(rows), ignore_index=True)
    return found


def _same(one, other):
    return (one.empty and other.empty) or one.astype(object).equals(other.astype(object))


@dataclass
class Clean:
    start: Cli
    before: dict
    after: dict


class Job:
    """Runs each step once without a fault, and keeps a copy of where it started from."""

    def __init__(self, folder, webhook, postgres=None):
        self._folder, self._postgres, self.clean = folder, postgres, {}
        stations, observed = networks.simulated(4, "2009-01", "2013-12", region_size=2)
        observed = observed.iloc[:, :4]
        observed.loc[7, "sunshine_h_day"] = 31
        late = networks.with_fault(observed, "S0001", "2013-04", gain=0.8)
        late.loc[late.month == "2012-06", "radiation_mj_m2_day"] += 0.3
        name = f"faults_{next(_copies)}"
        cli = Cli(folder / name, postgres and postgres.create(name))
        cli.configure(webhook.settings)
        cli.register(stations)
        cli.write("history.csv", observed[observed.month <= "2012-12"])
        for step, words in STEPS.items():
            if step == "run with inbox":
                cli.write("inbox/late.csv", late[late.month >= "2012-06"])
            start, before = self._copy(cli), tables(cli)
            cli(*words)
            self.clean[step] = Clean(start, before, tables(cli))
        assert "bias" in set(self.clean["run with inbox"].after["all_alerts"].kind)

    def _copy(self, cli):
        name, url = f"faults_{next(_copies)}", None
        shutil.copytree(cli.folder, self._folder / name)
        if self._postgres:
            source, url = cli.db.rpartition("/")[2], self._postgres.url(name)
            on_postgres(self._postgres.url("postgres"), f"CREATE DATABASE {name} TEMPLATE {source}")
            if self._postgres.durable:
                # A copied sequence counts on values logged ahead for the original. Until the next
                # checkpoint a crash would wind it back, which no database in service suffers.
                on_postgres(self._postgres.url("postgres"), "CHECKPOINT")
        copy = Cli(self._folder / name, url)
        shutil.copy(cli.folder / "solarops.toml", copy.folder)
        return copy

    @contextlib.contextmanager
    def before(self, step):
        yield (cli := self._copy(self.clean[step].start))
        shutil.rmtree(cli.folder)
        if self._postgres:
            drop = f"DROP DATABASE {cli.folder.name} WITH (FORCE)"
            on_postgres(self._postgres.url("postgres"), drop)

    def assert_nothing_half_written(self, cli, step):
        """The file is in or out, and each region's results are all old or all new."""
        now, clean = tables(cli), self.clean[step]
        sides = (clean.before, clean.after)
        assert any(all(_same(now[name], side[name]) for name in _INPUTS) for side in sides)
        for region, members in now["station_register"].groupby("region").station_id:

            def results(side, own=(region, *members)):
                for rows in map(side.get, _RESULTS):
                    owned = rows.filter(["station_id", "region"]).isin(own).any(axis=1)
                    yield rows[owned].dropna(axis=1, how="all").reset_index(drop=True)

            assert any(all(map(_same, results(now), results(side))) for side in sides), region

    def assert_as_after_a_clean_run(self, cli, step):
        for name, rows in tables(cli).items():
            expected = self.clean[step].after[name]
            pd.testing.assert_frame_equal(rows, expected, check_exact=True, obj=name)
        assert not list(cli.folder.glob("inbox/*.csv"))

    def assert_recovers(self, cli, step):
        self.assert_nothing_half_written(cli, step)
        cli(*STEPS[step])
        self.assert_as_after_a_clean_run(cli, step)


class Victim:
    """A command in a forked process. `prepare` runs there first."""

    def __init__(self, cli, words, prepare=None):
        self._log = cli.folder / f"victim-{next(_copies)}.log"
        self._log.touch()
        context = multiprocessing.get_context("fork")
        self.process = context.Process(target=self._work, args=(cli, words, prepare))
        self.process.start()
        self.started = time.monotonic()

    def _work(self, cli, words, prepare):
        os.chdir(cli.folder)
        sys.stdout = sys.stderr = self._log.open("w", buffering=1)
        # The threads of Apprise's pool do not survive the fork, so it must make a new one.
        apprise.apprise._shared_executor = None
        if prepare:
            prepare()
        app(["--db", cli.db, *words], prog_name="solarops")

    def status(self):
        self.process.join(600)
        if self.process.is_alive():
            self.process.kill()
            raise AssertionError(f"it hung: {self.output()}")
        return self.process.exitcode

    def output(self):
        return self._log.read_text()


def at_each_statement(action):
    """Calls `action` with a count, before each statement and each commit of this process."""
    count = itertools.count(1)
    for event in ("before_cursor_execute", "commit"):
        sa.event.listen(sa.Engine, event, lambda *_: action(next(count)))

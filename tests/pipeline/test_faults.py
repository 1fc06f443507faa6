"""Faults at seeded points of the job. benchmarks/faults.py has hundreds more, at random moments."""

import multiprocessing
import os
import random
import resource
import signal

import pytest

from tests.pipeline.faults import STEPS, Job, Victim, at_each_statement
from tests.support.services import Webhook, on_postgres, wait_for

BUSIEST = "run with inbox"
on_sqlite = pytest.mark.parametrize("job", ["sqlite"], indirect=True)
on_postgresql = pytest.mark.parametrize("job", ["postgresql"], indirect=True)
on_both = pytest.mark.parametrize("job", ["sqlite", "postgresql"], indirect=True)


@pytest.fixture(scope="module")
def target():
    with Webhook() as webhook:
        yield webhook


@pytest.fixture(scope="module")
def jobs(tmp_path_factory, target, postgres):
    folder = tmp_path_factory.mktemp("faults")
    return {"sqlite": Job(folder, target), "postgresql": Job(folder, target, postgres)}


@pytest.fixture
def job(request, jobs, target):
    target.messages.clear()
    return jobs[request.param]


def seeded_points(job, step, count):
    """One statement from each of `count` equal parts of the step."""
    total = multiprocessing.RawValue("i")
    with job.before(step) as cli:
        counting = lambda: at_each_statement(lambda at: setattr(total, "value", at))  # noqa: E731
        assert Victim(cli, STEPS[step], counting).status() == 0
    part, chance = total.value // count, random.Random(step)
    return [chance.randint(at * part + 1, (at + 1) * part) for at in range(count)]


def at_statement(point, action):
    return lambda: at_each_statement(lambda at: at == point and action())


@on_both
@pytest.mark.parametrize(("step", "kills"), [("ingest", 1), (BUSIEST, 3)])
def test_after_a_kill_the_next_run_finishes_the_job(job, target, step, kills):
    for point in seeded_points(job, step, kills):
        target.messages.clear()
        with job.before(step) as cli:
            die = at_statement(point, lambda: os.kill(os.getpid(), signal.SIGKILL))
            assert Victim(cli, STEPS[step], die).status() == -signal.SIGKILL
            job.assert_recovers(cli, step)
        assert bool(target.about("S0001")) == (step == BUSIEST)


@on_postgresql
def test_a_lost_connection_is_said_plainly_and_loses_nothing(job, postgres):
    cut = "SELECT pg_terminate_backend(pid, 60000) FROM pg_stat_activity WHERE datname = %s"
    for point in seeded_points(job, BUSIEST, 2):
        with job.before(BUSIEST) as cli:
            arguments = postgres.url("postgres"), cut, cli.folder.name
            lose = at_statement(point, lambda arguments=arguments: on_postgres(*arguments))
            victim = Victim(cli, STEPS[BUSIEST], lose)
            assert victim.status() == 1
            (line,) = [line for line in victim.output().splitlines() if "database" in line]
            assert "postgres:***@127.0.0.1" in line
            assert "Traceback" not in victim.output() and postgres.password not in victim.output()
            job.assert_recovers(cli, BUSIEST)


@on_sqlite
@pytest.mark.parametrize("room_kb", [40, 200])
def test_a_disk_that_fills_up_loses_nothing(job, room_kb):
    """The kernel lets no file, the write-ahead log included, grow past `room_kb`."""

    def fill():
        resource.setrlimit(resource.RLIMIT_FSIZE, (room_kb * 1024,) * 2)

    with job.before(BUSIEST) as cli:
        victim = Victim(cli, STEPS[BUSIEST], fill)
        assert victim.status() == 1
        assert "disk" in victim.output() and "Traceback" not in victim.output()
        job.assert_recovers(cli, BUSIEST)


@on_postgresql
def test_a_server_that_reports_a_full_disk_loses_nothing(job):
    with job.before(BUSIEST) as cli:
        on_postgres(
            cli.db,
            "CREATE FUNCTION no_room() RETURNS trigger LANGUAGE plpgsql AS"
            " $$BEGIN RAISE disk_full USING MESSAGE = 'No space left on device'; END$$;"
            "CREATE TRIGGER no_room AFTER INSERT ON estimates EXECUTE FUNCTION no_room()",
        )
        assert "No space left on device" in cli(*STEPS[BUSIEST], status=1).stderr
        on_postgres(cli.db, "DROP FUNCTION no_room CASCADE")
        job.assert_recovers(cli, BUSIEST)


@on_both
def test_of_two_runs_at_once_the_second_waits(job, target):
    context = multiprocessing.get_context("fork")
    under_way, go_on = context.Event(), context.Event()
    with job.before(BUSIEST) as cli:
        pause = at_statement(40, lambda: under_way.set() or go_on.wait(600))
        first = Victim(cli, STEPS[BUSIEST], pause)
        try:
            assert under_way.wait(600)
            second = Victim(cli, STEPS[BUSIEST])
            wait_for(lambda: "Waiting for another" in second.output(), "the second run to wait")
        finally:
            go_on.set()
        assert (first.status(), second.status()) == (0, 0)
        assert "Nothing new" in second.output()
        job.assert_as_after_a_clean_run(cli, BUSIEST)
    assert len(target.about("S0001")) == 1


@on_sqlite
def test_the_comparison_notices_a_half_written_region(job):
    with job.before(BUSIEST) as cli:
        cli(*STEPS[BUSIEST])
        with cli.workspace() as workspace, workspace.database.writing() as connection:
            connection.exec_driver_sql("DELETE FROM estimates WHERE month = '2013-12'")
        for check in (job.assert_nothing_half_written, job.assert_as_after_a_clean_run):
            with pytest.raises(AssertionError):
                check(cli, BUSIEST)

"""The compose file's services, with Redis and two Celery workers, left to work by themselves."""

import contextlib

import httpx
import psycopg2
import pytest

from solarops import months
from solarops.service.init import initialise
from tests.service.stack import Stack
from tests.support import networks
from tests.support.cli import Cli
from tests.support.services import on_postgres, system_tool

pytestmark = pytest.mark.cluster


@pytest.fixture
def stack(tmp_path, postgres):
    system_tool("redis-server")
    list(initialise(tmp_path / "service"))
    with Stack(tmp_path / "service", postgres) as prepared:
        yield prepared


def test_a_dropped_file_ends_as_coefficients_and_an_alert_also_when_a_worker_dies(
    stack, cli, webhook
):
    service, last = Cli(stack.folder, stack.db), months.last_finished()
    # The other two DAGs keep out of the way: their day is 29 February.
    rarely = 'fetch = "0 0 29 2 *"\nreport = "0 0 29 2 *"'
    service.configure(f"{webhook.settings}[schedule]\nstations_per_task = 1\n{rarely}")
    stations, observed = networks.simulated(2, months.label(last - 59), months.label(last), 1)
    stack.start()
    for one in (service, cli):
        one.register(stations)

    def drop(station):
        nonlocal observed
        observed = networks.with_fault(observed, station, months.label(last - 8), gain=0.8)
        cli.ingest(observed)
        cli("run")
        service.write(f"inbox/.{station}", observed).rename(stack.folder / f"inbox/{station}.csv")

    def finishes(station):
        stack.wait_for(lambda: webhook.about(station), f"the alert for {station}")
        due = "SELECT 1 FROM regions WHERE stale_month IS NOT NULL OR through_month IS NULL"
        stack.wait_for(lambda: not on_postgres(stack.db, due), "every region")
        assert station in set(service.table("alerts", "--kind", "bias").station_id)
        networks.assert_same_results(service, cli)

    drop("S0000")
    finishes("S0000")
    before = service.table("coefficients", "--history")
    for name, described in stack.services.items():
        if "healthcheck" in described:
            stack.wait_for(lambda name=name: stack.is_healthy(name), f"{name} to be healthy")
    listening = [one for name in stack.processes for one in stack.sockets(name) if not one.raddr]
    assert {one.laddr.ip for one in listening if one.status == "LISTEN"} == {"127.0.0.1"}
    assert signs_in(stack, stack.environment("api-server")["AIRFLOW_ADMIN_PASSWORD"])
    assert not signs_in(stack, "admin")

    # The lock stops a refit inside its transaction, with its fits written but not its estimates.
    with contextlib.closing(psycopg2.connect(stack.db)) as blocker:
        blocker.cursor().execute("LOCK TABLE estimates IN SHARE MODE")
        drop("S0001")
        stack.kill(stack.wait_for(lambda: blocked_worker(stack), "a refit to be under way"))
        assert service.table("coefficients", "--history").equals(before)
    finishes("S0001")
    assert not service.table("coefficients", "--history").equals(before)
    retried = (
        "SELECT 1 FROM task_instance WHERE task_id = 'refit' AND try_number > 1"
        " AND state = 'success' AND run_id LIKE 'asset_triggered%'"
    )
    stack.wait_for(lambda: on_postgres(stack.airflow_db, retried), "the second attempt")

    logs = stack.logs()
    assert "S0001.csv: 120 rows" in logs
    assert [secret for secret in (*stack.secrets, webhook.password) if secret in logs] == []


def blocked_worker(stack):
    waiting = on_postgres(
        stack.db,
        "SELECT client_port FROM pg_stat_activity JOIN pg_locks USING (pid)"
        " WHERE NOT granted AND relation = 'estimates'::regclass AND mode = 'RowExclusiveLock'",
    )
    for worker in ("worker-1", "worker-2") if waiting else ():
        if any((one.laddr.port,) in waiting for one in stack.sockets(worker)):
            return worker
    return None


def signs_in(stack, password):
    url = f"http://127.0.0.1:{stack.ports['api-server']}/auth/token"
    given = {"username": "admin", "password": password}
    return httpx.post(url, json=given, timeout=120, trust_env=False).is_success

"""The DAGs under real Airflow, with both its database and solarops's on PostgreSQL."""

import json
import multiprocessing
from concurrent.futures import ProcessPoolExecutor
from types import SimpleNamespace

import pytest

from solarops.settings.service import ScheduleSettings
from tests.released.surface import RELEASES
from tests.service import airflow_process
from tests.support import networks
from tests.support.postgres import free_port
from tests.support.services import ROOT, on_postgres

LAST = "2013-12"
# Airflow would evaluate this if it took a region's name for a template.
ODD_REGION = "{{ 1 / 0 }} 'north'; %s"


@pytest.fixture(scope="module")
def airflow(postgres, tmp_path_factory):
    home = tmp_path_factory.mktemp("airflow")
    url = postgres.create("airflow_of_the_dag_tests").replace("://", "+psycopg2://", 1)
    environment = {
        "AIRFLOW_HOME": str(home),
        "AIRFLOW__CORE__DAGS_FOLDER": str(ROOT / "dags"),
        "AIRFLOW__CORE__LOAD_EXAMPLES": "False",
        "AIRFLOW__CORE__MAX_MAP_LENGTH": "2",
        "AIRFLOW__DATABASE__SQL_ALCHEMY_CONN": url,
    }
    context, log = multiprocessing.get_context("spawn"), home / "output.log"
    with ProcessPoolExecutor(1, context, airflow_process.start, (environment, log)) as process:

        def run(dag_id, cli, month=None, **more):
            place = {"SOLAROPS_CONFIG": str(cli.folder / "solarops.toml"), "SOLAROPS_DB": cli.db}
            job = process.submit(airflow_process.run, dag_id, {"month": month}, place | more)
            return SimpleNamespace(**job.result())

        def describe(**environment):
            return SimpleNamespace(**process.submit(airflow_process.describe, environment).result())

        yield SimpleNamespace(run=run, describe=describe, log=log, first_parse=describe())


@pytest.fixture
def service(new_cli, webhook):
    cli = new_cli("postgresql")
    cli.configure(f"{webhook.settings}[schedule]\nstations_per_task = 1")
    return cli


def network(count):
    stations, observed = networks.simulated(count, "2009-01", LAST, region_size=1)
    stations.loc[0, "region"] = ODD_REGION
    kept = observed[["station_id", "month", "radiation_mj_m2_day", "sunshine_h_day"]]
    return stations, networks.with_fault(kept, "S0001", "2013-04", gain=0.8)


def test_the_dags_load_without_the_scientific_libraries(airflow):
    parsed, defaults = airflow.first_parse, ScheduleSettings()
    assert parsed.errors == {}
    assert not {"pandas", "scipy", "great_expectations", "solarops.pipeline"} & set(parsed.modules)
    assert {name: dag["schedule"] for name, dag in parsed.dags.items()} == {
        "solarops_ingest": defaults.ingest,
        "solarops_fetch": defaults.fetch,
        "solarops_refit": None,
        "solarops_report": defaults.report,
        "solarops_backup": defaults.backup,
    }
    patience = (defaults.retries, defaults.retry_seconds, 60 * defaults.timeout_minutes)
    for dag in parsed.dags.values():
        assert dag["doc"]
        assert set(dag["tasks"].values()) == {patience}


def test_the_schedule_follows_the_settings(airflow, cli):
    cli.configure(
        '[schedule]\ningest = "5 * * * *"\nreport = "0 0 2 * *"\nretries = 7\nbackup = "never"'
    )
    config = str(cli.folder / "solarops.toml")
    dags = airflow.describe(SOLAROPS_CONFIG=config, SOLAROPS_SCHEDULE__REPORT="0 0 3 * *").dags
    assert dags["solarops_ingest"]["schedule"] == "5 * * * *"
    assert dags["solarops_report"]["schedule"] == "0 0 3 * *"
    assert dags["solarops_backup"]["schedule"] is None
    assert dags["solarops_refit"]["tasks"]["refit"][0] == 7


def test_the_dags_give_the_tables_of_the_command_line(airflow, service, cli, webhook):
    stations, observed = network(3)
    for one in (service, cli):
        one.register(stations)
        one.write("inbox/observed.csv", observed)
    service.write("inbox/letter.csv", "Dear colleagues\n")
    webhook.is_up = False

    taken = airflow.run("solarops_ingest", service)
    assert (taken.state, taken.events) == ("success", 1)
    refitted = airflow.run("solarops_refit", service, LAST)
    assert refitted.state == "success"
    # Three regions, but this Airflow allows only two mapped tasks.
    assert refitted.tasks["refit"] == ["success"] * 2
    (batches,) = refitted.passed
    assert sorted(region for batch in batches for region in batch) == sorted(stations.region)
    cli("run", "--through", LAST)
    assert "S0001" in set(cli.table("alerts", "--kind", "bias").station_id)
    networks.assert_same_results(service, cli)
    assert webhook.messages == []

    # The months since then are still due, and the next look at the inbox finds that out.
    webhook.is_up = True
    assert airflow.run("solarops_ingest", service).events == 1
    assert len(webhook.about("S0001")) == len(webhook.about("letter.csv")) == 1
    assert airflow.run("solarops_refit", service).state == "success"
    idle = airflow.run("solarops_ingest", service)
    assert (idle.state, idle.events, idle.tasks["request_refit"]) == ("success", 0, ["skipped"])


def test_a_region_that_fails_is_reported_and_holds_nothing_back(airflow, service, webhook):
    stations, observed = network(3)
    service.register(stations)
    service.ingest(observed)
    on_postgres(
        service.db,
        "ALTER TABLE regions ADD CONSTRAINT broken"
        " CHECK (region <> 'Region 03' OR through_month IS NULL)",
    )
    failed = airflow.run("solarops_refit", service, LAST, SOLAROPS_SCHEDULE__STATIONS_PER_TASK="9")
    assert failed.state == "failed"
    assert set(service.table("coefficients").station_id) == {"S0000", "S0001"}
    assert len(webhook.about("S0001")) == 1
    (told,) = webhook.about("solarops_refit failed")
    assert "Region 03 failed" in told["message"]

    on_postgres(service.db, "ALTER TABLE regions DROP CONSTRAINT broken")
    assert airflow.run("solarops_refit", service, LAST).passed == [[["Region 03"]]]
    assert "S0002" in set(service.table("coefficients").station_id)


def test_the_bulletin_comes_without_new_data_and_is_announced_once(airflow, service, webhook):
    stations, observed = network(1)
    service.register(stations)
    service.ingest(observed)
    bulletin = service.folder / "reports" / "bulletin-2014-06.html"
    for refits in (["success"], ["skipped"]):
        done = airflow.run("solarops_report", service, "2014-06")
        assert (done.state, done.tasks["refit"]) == ("success", refits)
        assert "S0000" in bulletin.read_text()
        bulletin.unlink()
    assert service.table("alerts").kind.tolist() == ["silent"]
    assert len(webhook.about("bulletin for 2014-06")) == 1


def test_the_first_bulletin_waits_for_the_first_refit(airflow, service, webhook):
    stations, observed = network(1)
    service.register(stations)
    assert airflow.run("solarops_report", service).state == "success"
    service.write("inbox/observed.csv", observed)
    airflow.run("solarops_ingest", service)
    assert (webhook.messages, list(service.folder.glob("reports/*.html"))) == ([], [])
    airflow.run("solarops_refit", service)
    assert "no-data" not in webhook.about("bulletin for")[0]["message"]
    (bulletin,) = service.folder.glob("reports/*.html")
    bulletin.unlink()
    airflow.run("solarops_ingest", service)
    assert (len(webhook.about("bulletin for")), bulletin.exists()) == (1, False)


def test_the_dags_leave_heartbeats_back_up_and_adopt_new_methods(airflow, service, webhook):
    service.register(network(1)[0])
    for dag in ("ingest", "refit", "backup"):
        assert airflow.run(f"solarops_{dag}", service).state == "success"
    assert len(list(service.folder.glob("backups/*.zip"))) == 1
    beats = "SELECT step, schedule FROM heartbeats WHERE succeeded_at IS NOT NULL ORDER BY step"
    often = "*/15 * * * *"
    expected = [("backup", "0 2 * * *"), ("ingest", often), ("refit", often)]
    assert on_postgres(service.db, beats) == expected
    service.configure(f"{webhook.settings}[fit]\nwindow_months = 60")
    assert airflow.run("solarops_ingest", service).events == 1
    assert len(webhook.about("fit.window_months 120 to 60")) == 1


def test_a_download_that_fails_is_reported(airflow, service, webhook):
    url = f"http://user:source-password-5512@127.0.0.1:{free_port()}/data.csv"
    service.configure(f'{webhook.settings}[[sources]]\nname = "agency"\nurl = "{url}"\nretries = 0')
    assert airflow.run("solarops_fetch", service).state == "failed"
    (told,) = webhook.about("solarops_fetch failed")
    assert told["message"].count("agency") == 1
    assert "source-password-5512" not in f"{told} {airflow.log.read_text()}"


def test_the_database_may_be_an_airflow_connection(airflow, postgres, service, webhook):
    password, name = "p@ss/w:rd %41#?", service.db.rpartition("/")[2]
    on_postgres(service.db, "CREATE ROLE connected SUPERUSER LOGIN PASSWORD %s", password)
    service.register(network(1)[0])

    def run(dag_id, password):
        connection = {"conn_type": "postgres", "host": "127.0.0.1", "port": postgres.port}
        connection |= {"login": "connected", "password": password, "schema": name}
        connection["extra"] = {"sslmode": "disable", "cursor": "dictcursor"}
        return airflow.run(
            dag_id,
            service,
            SOLAROPS_DB="",
            SOLAROPS_SCHEDULE__CONNECTION="met",
            AIRFLOW_CONN_MET=json.dumps(connection),
        )

    assert run("solarops_fetch", password).events == 1
    assert not (service.folder / "solarops.db").exists()

    # Without its database the service still tells people, and only once a day.
    for _ in range(2):
        assert run("solarops_fetch", "wrong-password-8841").state == "failed"
    (told,) = webhook.about("solarops_fetch failed")
    assert "authentication failed" in told["message"]
    everything = f"{webhook.messages} {airflow.log.read_text()}"
    assert "authentication failed" in airflow.log.read_text()
    for secret in (password, "wrong-password-8841", postgres.password, webhook.password):
        assert secret not in everything


@pytest.mark.parametrize("release", RELEASES, ids=lambda folder: folder.name)
def test_a_released_dag_file_still_runs(airflow, service, release):
    copied = {"AIRFLOW__CORE__DAGS_FOLDER": str(release)}
    stations, observed = network(2)
    service.register(stations)
    service.write("inbox/observed.csv", observed)
    parsed = airflow.describe(**copied)
    assert parsed.errors == {}
    assert set(parsed.dags) <= set(airflow.first_parse.dags)
    for dag in ("solarops_ingest", "solarops_fetch", "solarops_refit", "solarops_report"):
        assert airflow.run(dag, service, LAST, **copied).state == "success", dag
    assert "S0001" in set(service.table("alerts", "--kind", "bias").station_id)
    assert (service.folder / "reports" / f"bulletin-{LAST}.html").exists()

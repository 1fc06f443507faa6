"""Every released schema, and every backup made with it, must stay usable."""

import contextlib
import json
import re
import shutil
import sqlite3
from datetime import UTC, datetime
from pathlib import Path

import pandas as pd
import pytest
from psycopg2.errors import InsufficientPrivilege, RaiseException

from solarops import shipped_files
from solarops.store import files, migrate
from solarops.store.database import Database
from tests.store import schema_fixture
from tests.support.services import every_table, on_postgres

each_version = pytest.mark.parametrize("version", migrate.VERSIONS)
NEXT_MIGRATION = """
import sqlalchemy as sa
from alembic import op

revision, down_revision = "9000", "{latest}"


def upgrade():
    op.alter_column("instrument_events", "note", new_column_name="remark")
    op.create_table("later", sa.Column("later_id", sa.Integer, primary_key=True))
    op.execute("INSERT INTO later SELECT count(*) FROM stations")
    {more}
"""


def open_fixture(cli, version):
    if cli.db.startswith("sqlite"):
        with contextlib.closing(sqlite3.connect(cli.folder / "solarops.db")) as connection:
            connection.executescript(schema_fixture.read(version, "sqlite.sql"))
    else:
        on_postgres(cli.db, schema_fixture.read(version, "postgresql.sql"))


def as_it_was(column, value):
    """Exactly, but for what is not stored: the last digits of Student's t differ among SciPys."""
    is_from_t = value is not None and re.fullmatch(r"t_critical|[a-z]_(low|high|p)", column)
    return pytest.approx(value, rel=1e-9, abs=0) if is_from_t else value


def assert_lists_as_it_did_and_works_on(cli, version):
    """Listings may gain columns, but what they gave they must still give."""
    now = schema_fixture.listings(cli)
    for listing, rows in json.loads(schema_fixture.read(version, "listings.json")).items():
        assert rows, listing
        listed = [{key: row[key] for key in rows[0]} for row in now[listing]]
        assert listed == [{key: as_it_was(key, row[key]) for key in row} for row in rows], listing
    cli.ingest("station_id,month,radiation_mj_m2_day,sunshine_h_day\nS0000,2012-07,17,5\n")
    cli("run", "--through", "2012-07")
    assert "2012-07" in set(cli.table("coefficients").month)


@pytest.fixture
def next_release(tmp_path, monkeypatch):
    """Gives solarops one more migration, as a later release would have."""

    def install(more=""):
        folder = shutil.copytree(migrate._MIGRATIONS, tmp_path / "migrations")
        script = NEXT_MIGRATION.format(latest=migrate.VERSIONS[-1], more=more)
        (folder / "versions" / "9000_later.py").write_text(script)
        monkeypatch.setattr(migrate, "_MIGRATIONS", folder)
        monkeypatch.setattr(migrate, "VERSIONS", [*migrate.VERSIONS, "9000"])

    return install


def test_every_schema_has_a_fixture():
    kept = sorted(path.name for path in schema_fixture.SCHEMAS.iterdir())
    assert kept == migrate.VERSIONS, "run `python -m tests.store.schema_fixture`"


@each_version
def test_a_released_database_is_upgraded(each_cli, version):
    open_fixture(each_cli, version)
    each_cli("db", "upgrade")
    assert_lists_as_it_did_and_works_on(each_cli, version)


@each_version
def test_a_released_backup_is_restored(each_cli, version):
    each_cli("restore", schema_fixture.SCHEMAS / version / "backup.zip")
    assert_lists_as_it_did_and_works_on(each_cli, version)


def test_satellite_files_of_an_older_schema_are_named_and_placed(each_cli):
    """A backup at schema 0002, in which stations A and HK were both given A's NASA POWER cell.

    A also has 2024-01 from a satellite profile called sarah, with one impossible value. KNMI's
    station 999 was fetched from 1991 on, by a source called feed.
    """
    each_cli("restore", Path(__file__).with_name("satellite-0002.zip"))

    def products():
        return each_cli.table("observations", "--satellite")[["station_id", "reference"]]

    named = [["A", "sarah"], ["A", "nasa-power"], ["HK", "nasa-power"]]
    assert products().values.tolist() == named
    assert each_cli.table("flags").reference.tolist() == ["sarah"]
    each_cli("run", "--through", "2024-02")
    assert products().values.tolist() == named[:2]
    assert "km from station HK" in each_cli.table("flags", "--station", "HK").message[0]
    with each_cli.workspace() as workspace, workspace.database.reading() as connection:
        assert list(files.last_fetches(connection, "feed")) == [("999", "knmi from 1991")]


def test_an_older_database_is_backed_up_upgraded_and_restored(each_cli, new_cli, next_release):
    open_fixture(each_cli, latest := migrate.VERSIONS[-1])
    next_release()
    assert "solarops db upgrade" in each_cli("run", status=1).stderr
    assert each_cli("status", "--check", status=2).stdout.startswith("CRITICAL")
    each_cli("backup", "old.zip")
    assert f"from schema {latest} to 9000" in each_cli("db", "upgrade").stderr
    upgraded = every_table(each_cli.db)
    assert upgraded["later"] == [(2,)]
    other = new_cli("postgresql" if each_cli.db.startswith("sqlite") else "sqlite")
    other("restore", each_cli.folder / "old.zip")
    assert every_table(other.db) == upgraded


def test_an_upgrade_that_fails_changes_nothing(each_cli, next_release):
    open_fixture(each_cli, migrate.VERSIONS[-1])
    before = every_table(each_cli.db)
    next_release(more='op.execute("DELETE FROM no_such_table")')
    assert "no_such_table" in each_cli("db", "upgrade", status=1).stderr
    assert every_table(each_cli.db) == before


def test_a_newer_database_is_refused_untouched(each_cli):
    open_fixture(each_cli, latest := migrate.VERSIONS[-1])
    with contextlib.closing(Database(each_cli.db)) as database, database.writing() as connection:
        connection.exec_driver_sql("UPDATE alembic_version SET version_num = '9000'")
    before, paths = every_table(each_cli.db), each_cli.folder.glob("*.db")
    stored = {path: path.read_bytes() for path in paths}
    backup = schema_fixture.SCHEMAS / latest / "backup.zip"
    for words in (
        ["run"],
        ["db", "upgrade"],
        ["backup", "new.zip"],
        ["restore", backup],
        ["doctor"],
    ):
        assert "from a newer solarops" in each_cli(*words, status=1).output
    assert every_table(each_cli.db) == before
    assert {path: path.read_bytes() for path in stored} == stored


def test_the_read_only_role_reads_the_views_and_no_more(new_cli, postgres, next_release):
    cli = new_cli("postgresql")
    script = (shipped_files.folder("sql") / "read_only_role.sql").read_text()
    with pytest.raises(RaiseException, match="no solarops schema"):
        on_postgres(cli.db, script)
    open_fixture(cli, migrate.VERSIONS[-1])
    for _ in range(2):
        on_postgres(cli.db, script)
    on_postgres(cli.db, "CREATE ROLE analyst LOGIN PASSWORD 'for-a-test' IN ROLE solarops_reader")
    analyst = cli.db.replace(f"postgres:{postgres.password}", "analyst:for-a-test")
    next_release()
    cli("db", "upgrade")

    views = on_postgres(cli.db, "SELECT viewname FROM pg_views WHERE schemaname = 'public'")
    assert ("current_coefficients",) in views
    for (view,) in views:
        count = f"SELECT count(*) FROM {view}"
        assert on_postgres(analyst, count) == on_postgres(cli.db, count)
    for forbidden in (
        *(f"SELECT * FROM {table}" for table in every_table(cli.db)),
        "UPDATE station_register SET name = 'changed'",
        "DELETE FROM current_observations",
        "CREATE TABLE mine (x integer)",
    ):
        with pytest.raises(InsufficientPrivilege):
            on_postgres(analyst, forbidden)


def test_the_first_releases_alerts_are_recomputed_with_their_answers_and_one_summary(
    each_cli, webhook
):
    """A backup by release 0.1.0 of three simulated stations in two regions, 2010 to 2014.

    S0000 read low for a year and was answered as a sensor fault. S0001 reads low, acknowledged and
    since expired. S0002 was wrong from the start, which that release did not see.
    """
    each_cli("restore", Path(__file__).with_name("answered-0001.zip"))
    each_cli.configure(webhook.settings)
    listings = ("alerts", "--all"), ("coefficients", "--history"), ("alerts", "answers")
    alerts, fits, answers = (each_cli.table(*listing) for listing in listings)
    then = datetime.now(UTC).isoformat()
    for _ in range(2):
        each_cli("run", "--through", "2014-12")

    (message,) = webhook.messages
    assert "recomputed after an upgrade" in message["title"]
    now = each_cli.table("alerts", "--all").set_index("station_id")
    assert now.state.to_dict() == {
        "S0000": "sensor-fault",
        "S0001": "acknowledged",
        "S0002": "open",
    }
    assert (now.kind["S0002"], now.answered_by["S0001"]) == ("level", "fixture")
    pd.testing.assert_frame_equal(each_cli.table(*listings[2]), answers)
    for listing, before in zip(listings, (alerts, fits), strict=False):
        pd.testing.assert_frame_equal(each_cli.table(*listing, "--known-at", then), before)
        assert not each_cli.table(*listing).equals(before)

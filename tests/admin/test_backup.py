import json
import os
import resource
import signal
import zipfile

import pytest

from solarops.store import migrate
from tests.pipeline.faults import Victim
from tests.store import schema_fixture
from tests.support.cli import Cli
from tests.support.services import every_table, on_postgres


@pytest.fixture(scope="module")
def source(tmp_path_factory):
    cli = Cli(tmp_path_factory.mktemp("source"))
    schema_fixture.populate(cli)
    cli("backup", "backup.zip")
    return cli


@pytest.fixture
def backup(source):
    return source.folder / "backup.zip"


def altered(backup, path, member, change):
    with zipfile.ZipFile(backup) as original, zipfile.ZipFile(path, "w") as copy:
        for name in original.namelist():
            content = original.read(name)
            copy.writestr(name, change(content) if name == member else content)
    return path


def test_sqlite_to_postgresql_and_back_every_table_is_equal(source, backup, new_cli):
    original = every_table(source.db)
    assert [name for name, rows in original.items() if not rows] == []
    served, back = new_cli("postgresql"), new_cli()
    name = served.db.rpartition("/")[2]
    on_postgres(served.db, f"ALTER DATABASE {name} SET timezone = 'Africa/Lagos'")
    served("restore", backup)
    assert every_table(served.db) == original
    on_postgres(served.db, "CREATE TABLE an_analysts_own (x integer)")
    served("backup", "backup.zip")
    back("restore", served.folder / "backup.zip")
    assert every_table(back.db) == original
    assert back.table("stations", "list").name[0] == schema_fixture.AWKWARD_TEXT
    first = back.table("files", "list").set_index("file_id").name[1]
    assert back("files", "get", 1).stdout_bytes == (source.folder / first).read_bytes()


def test_every_sequence_continues_after_a_restore(backup, new_cli):
    cli = new_cli("postgresql")
    cli("restore", backup)
    counted = on_postgres(
        cli.db,
        "SELECT table_name, column_name, column_default FROM information_schema.columns"
        " WHERE starts_with(column_default, 'nextval')",
    )
    assert "runs" in [table for table, *_ in counted]
    for table, column, following in counted:
        assert on_postgres(cli.db, f"SELECT {following} - max({column}) FROM {table}") == [(1,)]


def test_a_restore_takes_an_idle_database_but_never_one_with_data(each_cli, source, backup):
    each_cli("run")
    each_cli("restore", backup)
    assert every_table(each_cli.db) == every_table(source.db)
    each_cli("stations", "factor", "S0000", "1.2", "--from", "2010-01")
    before = every_table(each_cli.db)
    assert "already holds data" in each_cli("restore", backup, status=1).stderr
    assert every_table(each_cli.db) == before


def test_a_restore_that_is_killed_leaves_an_empty_database(each_cli, source, backup):
    def die_once_rows_are_in():
        migrate.advance = lambda _: os.kill(os.getpid(), signal.SIGKILL)

    victim = Victim(each_cli, ["restore", str(backup)], die_once_rows_are_in)
    assert victim.status() == -signal.SIGKILL
    assert every_table(each_cli.db) == {}
    each_cli("restore", backup)
    assert every_table(each_cli.db) == every_table(source.db)


def manifest_with(**changes):
    return "manifest.json", lambda content: json.dumps(json.loads(content) | changes)


@pytest.mark.parametrize(
    ("member", "change", "said"),
    [
        ("tables/scores.jsonl", lambda rows: rows.partition(b"\n")[2], "damaged"),
        (*manifest_with(format=2), "from a newer solarops"),
        (*manifest_with(schema_version="9000"), "schema 9000"),
        (*manifest_with(tables={}), "not those of schema"),
        (*manifest_with(program="another"), "not a solarops backup"),
    ],
)
def test_a_backup_that_cannot_be_trusted_is_refused(cli, backup, member, change, said):
    path = altered(backup, cli.folder / "altered.zip", member, change)
    assert said in cli("restore", path, status=1).stderr
    assert every_table(cli.db) == {}


def test_a_cut_file_and_a_changed_digit_are_noticed(cli, backup):
    whole = altered(backup, cli.folder / "plain.zip", None, None).read_bytes()
    assert b",17.5," in whole
    for damaged in (whole[:-100], whole.replace(b",17.5,", b",17.6,", 1)):
        assert "damaged" in cli("restore", cli.write("damaged.zip", damaged), status=1).stderr
        assert every_table(cli.db) == {}


def test_a_backup_is_private_and_overwrites_only_backups(source, tmp_path):
    source("backup", tmp_path)
    (made,) = tmp_path.glob("solarops-*Z.zip")
    assert made.stat().st_mode & 0o777 == 0o600
    assert "Backed up" in source("backup", made).stderr
    assert "is not a backup" in source("backup", "solarops.db", status=2).stderr


def test_a_full_disk_keeps_the_earlier_backup(source, backup):
    before = backup.read_bytes()

    def fill():
        resource.setrlimit(resource.RLIMIT_FSIZE, (len(before) - 2000,) * 2)

    victim = Victim(source, ["backup", backup.name], fill)
    assert victim.status() == 1
    assert victim.output() == "solarops: File too large\n"
    assert backup.read_bytes() == before
    assert not list(source.folder.glob(".*"))


def test_an_empty_database_is_not_passed_off_as_backed_up(cli):
    assert "nothing to back up" in cli("backup", "backup.zip", status=1).stderr
    assert not (cli.folder / "backup.zip").exists()

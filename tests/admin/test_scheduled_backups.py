"""`solarops backup` without a name: into the backup folder, with pruning."""

import os
import shutil
import zipfile
from types import SimpleNamespace

import pandas as pd
import pytest

STATION = "station_id,latitude\nKANO,12.05\n"


def own_ending(cli):
    """Of the names of this database's backups."""
    cli.register(STATION)
    cli("backup")
    (first,) = cli.folder.glob("backups/*")
    first.unlink()
    return first.name[-13:]


@pytest.fixture
def folder(cli):
    """With a backup of each night from 30 January to 2 April 2020, and some other files."""
    cli.configure("[schedule]\nkeep_daily_backups = 3\nkeep_monthly_backups = 3")
    ending = own_ending(cli)
    for day in pd.date_range("2020-01-30", "2020-04-02"):
        cli.write(f"backups/solarops-scheduled-{day:%Y%m%d}T020000Z{ending}", "old")
    for name in ("solarops-20190101T020000Z.zip", "solarops-scheduled-keep.zip", "notes.txt"):
        cli.write(f"backups/{name}", "someone's")
    return cli.folder / "backups"


def test_the_last_days_and_the_first_of_the_last_months_are_kept(cli, new_cli, folder):
    os.utime(cli.write("backups/.solarops-scheduled-20200403T020000Z.zip.77.part", ""), (0, 0))
    assert "Removed 61 older backups" in cli("backup").stderr
    *older, newest = sorted(folder.glob("solarops-scheduled-2*"))
    assert [path.name[19:27] for path in older] == ["20200301", "20200401", "20200402"]
    assert len(list(folder.iterdir())) == 4 + 3
    (other := new_cli())("restore", newest)
    assert other.table("stations", "list").station_id.tolist() == ["KANO"]


def test_a_clock_that_has_fallen_back_does_not_cost_the_new_backup(cli):
    cli.configure("[schedule]\nkeep_daily_backups = 1\nkeep_monthly_backups = 0")
    cli.write(f"backups/solarops-scheduled-29990101T020000Z{own_ending(cli)}", "later")
    cli("backup")
    assert len(list(cli.folder.glob("backups/*"))) == 2


def test_another_databases_backups_in_the_folder_are_left_alone(cli, folder):
    before = set(folder.iterdir())
    cli.db = "other.db"
    cli.register(STATION)
    cli("backup")
    assert before < set(folder.iterdir())


@pytest.mark.parametrize("words", ["has no station", "fill the disk", "could not be read back"])
def test_nothing_is_removed_without_a_good_new_backup(cli, folder, monkeypatch, words):
    if words == "has no station":
        (cli.folder / "solarops.db").unlink()
        cli("run")
    if words == "fill the disk":
        monkeypatch.setattr(shutil, "disk_usage", lambda _: SimpleNamespace(free=5))
    monkeypatch.setattr(zipfile.ZipFile, "testzip", lambda _: "stations.jsonl")
    before = sorted(folder.iterdir())
    for _ in range(3):
        assert words in cli("backup", status=1).stderr
    assert sorted(folder.iterdir()) == before
    assert "the backup keeps failing" in cli("status", "--check", status=2).stdout


def test_a_restored_copy_is_not_expected_to_be_a_running_service(cli, new_cli):
    cli("run")
    cli("watch", "--once")
    assert "nothing to back up" in cli("backup").stderr
    cli("backup", "copy.zip")
    (other := new_cli())("restore", cli.folder / "copy.zip")
    assert "no watchdog" in other("doctor").stdout
    assert "no watchdog" not in cli("doctor").stdout

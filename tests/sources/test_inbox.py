import os
import time

import pytest

from solarops.errors import SolaropsError
from solarops.sources import ready_files, set_aside


@pytest.fixture
def waits(monkeypatch):
    asked = []
    monkeypatch.setattr(time, "sleep", asked.append)
    return asked


def drop(folder, name, modified=None, text="x"):
    (folder / name).write_text(text)
    if modified:
        os.utime(folder / name, (modified, modified))
    return folder / name


def test_finished_files_come_oldest_first_then_by_name(tmp_path, waits):
    expected = [
        drop(tmp_path, "z.csv", 100),
        drop(tmp_path, "a.csv", 200),
        drop(tmp_path, "b.csv", 200),
    ]
    for name in [".hidden", "~$book.xlsx", "c.csv", "c.csv.part", "d.CRDOWNLOAD", "Thumbs.db"]:
        drop(tmp_path, name)
    (tmp_path / "accepted").mkdir()
    drop(tmp_path / "accepted", "old.csv")
    (tmp_path / "link.csv").symlink_to(expected[0])
    assert ready_files(tmp_path, 5) == expected
    assert 0 < sum(waits) <= 5


def test_a_file_still_being_copied_waits_although_its_date_is_old(tmp_path, monkeypatch):
    done, growing = drop(tmp_path, "done.csv", 100), drop(tmp_path, "growing.csv", 100)
    monkeypatch.setattr(
        time, "sleep", lambda seconds: seconds and drop(tmp_path, growing.name, 100, "xx")
    )
    assert ready_files(tmp_path, 60) == [done]


def test_files_long_at_rest_cost_no_wait(tmp_path, waits, monkeypatch):
    path = drop(tmp_path, "a.csv")
    monkeypatch.setattr(time, "time", lambda: path.stat().st_ctime + 61)
    assert ready_files(tmp_path, 60) == [path]
    assert sum(waits) == 0


def test_no_inbox_is_an_empty_one(tmp_path):
    assert ready_files(tmp_path / "absent", 0) == []


def test_setting_aside_never_overwrites(tmp_path):
    for name, text, reason in [
        ("a.csv.txt", "0", None),
        ("a.csv", "1", "first"),
        ("a.csv", "2", "second"),
    ]:
        set_aside(drop(tmp_path, name, text=text), "refused", reason)
    assert {path.name: path.read_text() for path in (tmp_path / "refused").iterdir()} == {
        "a.csv.txt": "0",
        "a-2.csv": "1",
        "a-2.csv.txt": "first\n",
        "a-3.csv": "2",
        "a-3.csv.txt": "second\n",
    }
    assert ready_files(tmp_path, 0) == []


def test_the_longest_name_still_has_room_for_its_reason(tmp_path):
    moved = set_aside(drop(tmp_path, "é" * 125 + ".csv"), "refused", "why")
    assert moved.with_name(f"{moved.name}.txt").read_text() == "why\n"


def test_a_file_that_has_gone_leaves_nothing_behind(tmp_path):
    with pytest.raises(SolaropsError, match="cannot move"):
        set_aside(tmp_path / "gone.csv", "accepted")
    assert list((tmp_path / "accepted").iterdir()) == []

"""Fetching again and again: what is asked for, which value wins, and what it costs to keep."""

import contextlib
import random
import sqlite3
from datetime import UTC, datetime, timedelta

import numpy as np
import pandas as pd
import pytest

from solarops.pipeline import ingest
from solarops.store import deltas
from solarops.variables import RADIATION, SUNSHINE
from tests.readers import samples
from tests.readers.reading import zipped

STATIONS = "station_id,latitude,longitude\nA,9.5,7.25\n77,50.1,8.1\n999,52.1,5.2\n"
RECENT, SOLAR = "/kl/recent/tageswerte_KL_00077_akt.zip", "/solar/tageswerte_ST_00077_row.zip"
HISTORICAL = "tageswerte_KL_00077_19500101_20231231_hist.zip"


def source(cli, server, kind, more=""):
    cli.configure(
        f'[[sources]]\nname = "feed"\nkind = "{kind}"\nurl = "{server.url}"\nretries = 0\n{more}'
    )


def starts(cli, server, status=0):
    """Fetches, and gives the first day that each request asked for."""
    server.asked.clear()
    cli("fetch", status=status)
    return [query["start"] for _, query in server.asked]


def days_back(days):
    return f"{datetime.now(UTC) - timedelta(days):%Y%m}01"


def dwd_zip(days, **columns):
    keys = {"STATIONS_ID": 77, "MESS_DATUM": days.strftime("%Y%m%d"), "QN_3": 1}
    table = pd.DataFrame(keys | columns)
    return zipped({"produkt_tag.txt": table.assign(eor="eor").to_csv(sep=";", index=False)})


def test_each_station_has_its_own_last_fetch(cli, server):
    server.replies = {"/": [samples.POWER_DAILY]}
    cli.register(STATIONS)
    source(cli, server, "nasa-power", 'stations = ["mistyped", "A", "B"]')
    assert starts(cli, server, status=1) == ["19910101"]
    cli.register("station_id,latitude,longitude\nB,9.6,7.3\n")
    assert starts(cli, server, status=1) == [days_back(366), "19910101"]
    assert cli.table("observations", "--satellite").station_id.tolist() == ["A", "B"]
    cli("stations", "set", "A", "--longitude", 7.5)
    assert starts(cli, server, status=1) == ["19910101", days_back(366)]


def test_after_a_download_is_withdrawn_the_history_is_asked_for_again(cli, server):
    server.replies = {"/": [samples.POWER_DAILY]}
    cli.register(STATIONS)
    source(cli, server, "nasa-power", 'stations = ["A"]')
    cli("fetch")
    assert starts(cli, server) == [days_back(366)]
    cli("files", "withdraw", 1, "--reason", "cut short")
    assert starts(cli, server) == ["19910101"]


def test_no_data_is_no_failure_and_the_history_is_asked_for_again(cli, server):
    server.replies = {"/": ["", samples.KNMI]}
    source(cli, server, "knmi", "stations = [999]")
    assert "station 999: no data since 1991-01-01" in cli("fetch").stderr
    assert cli.table("runs", "--failed").empty
    assert starts(cli, server) + starts(cli, server) == ["19910101", days_back(120)]


def test_an_address_may_be_a_reference(cli, server):
    server.replies = {"/": [f"station_id,month,{RADIATION}\nA,2021-01,18\n"]}
    cli.register(STATIONS)
    source(cli, server, "url", 'reference = "a/b"')
    assert "source feed: 'a/b' cannot name" in cli("fetch", status=1).stderr
    source(cli, server, "url", 'reference = "era5"')
    cli("fetch")
    assert cli.table("observations", "--satellite").reference.tolist() == ["era5"]


def test_dwds_precedence_outlasts_the_first_fetch(cli, server):
    days = pd.date_range("2023-11-01", "2024-01-31")
    server.replies = {
        RECENT: [dwd_zip(days, SDK=hours, TXK=5) for hours in (1.0, 1.5)],
        "/kl/historical/": [HISTORICAL],
        f"/kl/historical/{HISTORICAL}": [dwd_zip(days[:61], SDK=2.0, TXK=6)],
        SOLAR: [dwd_zip(days[:30], FG_STRAHL=300, SD_STRAHL=3.0)],
    }
    cli.register(STATIONS)
    source(cli, server, "dwd", "stations = [77]")

    def sunshine():
        return cli.table("observations")[SUNSHINE].tolist()

    cli("fetch")
    assert sunshine() == [3, 2, 1]
    cli("fetch")
    assert sunshine() == [3, 2, 1.5]
    cli("files", "withdraw", 3)
    assert sunshine() == [2, 2, 1.5]
    cli.ingest(dwd_zip(days[30:61], SDK=4.0, TXK=6))
    assert sunshine() == [2, 4, 1.5]


def test_overlapping_downloads_cost_a_small_part_of_their_size(cli, server):
    """DWD's solar file holds the whole record each time, in a zip that compresses no further."""
    days = pd.date_range("2000-01-01", "2024-06-30")
    noise = np.random.default_rng(0).uniform(0, 1, (4, len(days)))
    columns = {"FG_STRAHL": 100 + 300 * noise[0], "SD_STRAHL": 6 * noise[1]}
    columns |= {"FD_STRAHL": 100 * noise[2], "ATMO_STRAHL": 3000 * noise[3]}
    sent = [
        dwd_zip(days[:end], **{name: values[:end].round(1) for name, values in columns.items()})
        for end in range(len(days) - 28, len(days) + 1, 7)
    ]
    server.replies = {SOLAR: list(sent), "/kl/historical/": ["none"]}
    cli.register(STATIONS)
    source(cli, server, "dwd", "stations = [77]")

    def size():
        with contextlib.closing(sqlite3.connect(cli.folder / "solarops.db")) as database:
            database.execute("VACUUM")
            (pages,), (page,) = (
                database.execute(f"PRAGMA page_{x}").fetchone() for x in ("count", "size")
            )
            return pages * page

    sizes = [size()]
    for _ in sent:
        cli("fetch")
        sizes.append(size())
    first, later = sizes[1] - sizes[0], (sizes[-1] - sizes[1]) / (len(sent) - 1)
    print(f"a download of {len(sent[-1]):,} bytes adds {first:,} at first, then {later:,.0f}")
    assert later < 0.03 * first
    assert later < 0.25 * len(sent[-1])
    assert len(cli.table("revisions")) == len(days)
    with cli.workspace() as workspace:
        assert [ingest.original(workspace, 1 + at)[1] for at in range(len(sent))] == sent


def test_results_are_as_if_every_download_were_stored_whole(each_cli, server):
    """Through a revision, an unreadable cell, a person's correction and withdrawals."""
    cli = each_cli
    cli.register(STATIONS)
    source(cli, server, "url")

    def table(first, *values):
        lines = (f"A,2021-{first + at:02},{value}\n" for at, value in enumerate(values))
        return f"station_id,month,{RADIATION}\n{''.join(lines)}"

    def fetch(*values):
        server.replies = {"/": [table(*values)]}
        cli("fetch")

    def radiation():
        return cli.table("observations")[RADIATION].dropna().tolist()

    fetch(1, 11, 12, 13, "smudge")
    fetch(1, 11, 12, 13.5, "smudge", 15)
    cli.ingest(table(2, 22))
    assert radiation() == [11, 22, 13.5, 15]
    assert cli.table("flags").rule.tolist() == ["unreadable"] * 2
    fetch(1, 11, 12, 13.5, 14, 15, 16)
    assert cli.table("revisions").query("file_id == 4")[RADIATION].tolist() == [12, 14, 16]
    for file_id in (2, 1):
        cli("files", "withdraw", file_id)
        assert radiation() == [11, 12, 13.5, 14, 15, 16]
    assert cli.table("revisions").query("file_id == 4").line.tolist() == [2, 3, 4, 5, 6, 7]
    cli("files", "withdraw", 4)
    assert radiation() == [22]


@pytest.mark.parametrize("seed", range(5))
def test_a_difference_gives_the_file_back(seed):
    chance = random.Random(seed)
    base = chance.randbytes(20_000) + b"same\r\n" * 100
    cut = chance.randrange(len(base))
    for content in (b"", base, base[cut:], base[:cut] + b"new\n" + base, base[cut:] + base[:cut]):
        steps = deltas.difference(base, content)
        assert deltas.restored(base, steps) == content
        assert len(steps) < 0.2 * len(base)
    assert deltas.restored(b"", deltas.difference(b"", base)) == base

"""The download clients, against a loopback server that gives the services' formats and errors."""

import json
import logging
import time
from datetime import UTC, date, datetime, timedelta

import pytest
from pydantic import ValidationError

from solarops.errors import SolaropsError
from solarops.settings.inputs import SourceSettings
from solarops.sources import Download, NoDataError, download
from solarops.variables import RADIATION, TMAX
from tests.readers import samples
from tests.readers.reading import read, values, zipped
from tests.support.download_server import CUT, STALL

PLACES = {"A": (9.5, 7.25), "B": (-1.25, 36.75)}


@pytest.fixture(autouse=True)
def waits(monkeypatch):
    asked = []
    monkeypatch.setattr(time, "sleep", asked.append)
    return asked


def fetch(url, since=None, max_bytes=100_000, **settings):
    source = SourceSettings(name="feed", url=url, **{"retries": 2} | settings)
    last = dict.fromkeys(source.stations or PLACES, since) if since else {}
    return [one for _, replies in download(source, PLACES, last, max_bytes) for one in replies]


def values_in(file):
    return values(read(file.content, file.name, station=file.station, profile=file.profile))


def test_a_url_follows_redirects_and_keeps_its_query(server):
    server.replies = {"/latest.csv": [(302, "", {"Location": "/moved"})], "/moved": ["data"]}
    got = fetch(f"{server.url}/latest.csv?key=secret", station="A", profile="toa5")
    assert got == [Download("latest.csv", b"data", "A", "toa5")]
    assert server.asked[0] == ("/latest.csv", {"key": "secret"})


@pytest.mark.parametrize(
    "failure", [(503, ""), (429, ""), CUT, ""], ids=["503", "429", "cut", "empty"]
)
def test_passing_failures_are_retried_with_back_off(server, waits, failure):
    server.replies = {"/": [failure, failure, "data"]}
    assert fetch(server.url) == [Download("feed", b"data")]
    assert waits == [2, 4]


def test_retry_after_is_honoured_within_bounds_and_retries_end(server, waits):
    server.replies = {"/": [(429, "", {"Retry-After": "30"}), (429, "", {"Retry-After": "9999"})]}
    (error,) = fetch(server.url)
    assert str(error) == "source feed: 127.0.0.1 answered 429 Too Many Requests (3 attempts)"
    assert waits == [30, 120]


@pytest.mark.parametrize(
    ("reply", "settings", "cause", "attempts"),
    [
        (STALL, {"timeout_seconds": 0.2, "retries": 0}, "did not answer within 0.2 s", None),
        ("data", {"deadline_seconds": 1e-9}, "longer than deadline_seconds", 3),
        ((404, ""), {}, "404", 1),
        ("data", {"max_bytes": 3}, "more than 3 bytes", 1),
        ((302, "", {"Location": "/"}), {}, "TooManyRedirects", None),
    ],
)
def test_a_failure_is_an_error_not_an_exception(server, reply, settings, cause, attempts):
    server.replies = {"/": [reply]}
    (error,) = fetch(server.url, **settings)
    assert isinstance(error, SolaropsError)
    assert cause in str(error)
    assert attempts in (None, len(server.asked))


def test_secrets_reach_neither_messages_nor_the_log(server, caplog):
    caplog.set_level(logging.INFO)
    server.replies = {"/hunter2-in-the-path": [(403, '{"detail": "bad key hunter2"}')]}
    url = server.url.replace("//", "//me:hunter2@") + "/hunter2-in-the-path?key=hunter2"
    (error,) = fetch(url)
    assert "403 Forbidden: bad key" in str(error)
    assert "hunter2" not in f"{error} {caplog.text} {SourceSettings(name='a', url=url)!r}"


def test_nasa_power_is_asked_for_each_registered_station(server):
    server.replies = {"/": [samples.POWER_DAILY]}
    first, second = fetch(server.url, date(2024, 6, 15), kind="nasa-power")
    assert values_in(first) == {("A", "2024-02-01", RADIATION): 18, ("A", "2024-02-01", TMAX): 33.5}
    assert second.station == "B"
    query = server.asked[1][1]
    assert (query["latitude"], query["longitude"], query["start"]) == (
        "-1.2500",
        "36.7500",
        "20230601",
    )
    assert query["end"] > query["start"]
    assert query["community"] == "RE"
    assert len(query["parameters"].split(",")) <= 20


@pytest.mark.parametrize(
    "body",
    [{"messages": ["out of range"]}, {"detail": [{"loc": ["query"], "msg": "out of range"}]}],
)
def test_nasa_powers_422_is_explained_and_the_rest_go_on(server, body):
    server.replies = {"/": [(422, json.dumps(body)), samples.POWER_DAILY]}
    refused, unknown, good = fetch(server.url, kind="nasa-power", stations=["A", "Z", "B"])
    assert "station A: 127.0.0.1 answered 422" in str(refused)
    assert "out of range" in str(refused)
    assert "station Z: it is not registered" in str(unknown)
    assert good.station == "B"
    assert len(server.asked) == 2


def test_knmi(server):
    server.replies = {"/": [samples.KNMI]}
    (file,) = fetch(server.url, kind="knmi", stations=[999], first_year=2020)
    assert values_in(file)["999", "2024-02-01", RADIATION] == 2.5
    query = server.asked[0][1]
    assert (query["stns"], query["start"]) == ("999", "20200101")
    assert {"Q", "SQ", "UG"} <= set(query["vars"].split(":"))


def test_knmis_errors_are_web_pages_and_are_retried(server, waits):
    page = "\n<!DOCTYPE html><html><body>Query Error</body></html>"
    server.replies = {"/": [page, samples.KNMI, page]}
    file, error = fetch(server.url, kind="knmi", stations=[999, 998])
    assert file.content.decode() == samples.KNMI
    assert "station 998: 127.0.0.1 sent a web page instead of data (3 attempts)" in str(error)
    assert waits == [2, 2, 4]


@pytest.mark.parametrize("reply", ["", "# STN,YYYYMMDD,Q\r\n\r\n", "# KNMI\n  999,20240201,  ,\n"])
def test_knmis_empty_reply_is_no_data(server, reply):
    server.replies = {"/": [reply]}
    (nothing,) = fetch(server.url, kind="knmi", stations=[999])
    assert isinstance(nothing, NoDataError)
    assert str(nothing) == "source feed, station 999: no data since 1991-01-01"
    assert len(server.asked) == 1


@pytest.fixture
def dwd(server):
    historical = "tageswerte_KL_00077_19500101_20231231_hist.zip"
    climate = zipped({"produkt_klima_tag.txt": samples.DWD_CLIMATE})
    server.replies = {
        "/daily/solar/tageswerte_ST_00077_row.zip": [samples.OBSERVATIONS["dwd.zip"]],
        "/daily/kl/recent/tageswerte_KL_00077_akt.zip": [climate],
        "/daily/kl/recent/tageswerte_KL_00078_akt.zip": [climate],
        "/daily/kl/historical/": [f'<a href="{historical}">{historical}</a>'],
        f"/daily/kl/historical/{historical}": [climate],
    }
    return f"{server.url}/daily/"


def test_dwds_first_fetch_finds_the_historical_file(dwd):
    unknown, recent, historical, solar, only_climate = fetch(dwd, kind="dwd", stations=[1, 77, 78])
    assert "station 1: DWD has no daily file" in str(unknown)
    assert historical.name.endswith("_hist.zip")
    assert values_in(recent)["77", "2024-02-01", TMAX] == 5.5
    assert values_in(solar)["77", "2024-02-01", RADIATION] == 4.5
    assert only_climate.station == "78"


def test_dwds_later_fetches_leave_it_out(dwd):
    lately = datetime.now(UTC).date() - timedelta(30)
    names = [file.name for file in fetch(dwd, lately, kind="dwd", stations=[77])]
    assert names == ["tageswerte_KL_00077_akt.zip", "tageswerte_ST_00077_row.zip"]


@pytest.mark.parametrize(
    "settings",
    [
        {},
        {"url": "file:///data.csv"},
        {"url": "http://"},
        {"kind": "dwd"},
        {"kind": "knmi", "stations": ["x"]},
    ],
)
def test_an_incomplete_source_is_refused(settings):
    with pytest.raises(ValidationError):
        SourceSettings(name="feed", **settings)

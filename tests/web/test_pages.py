import hashlib
import html
import io
import json
import re

import openpyxl
import pandas as pd
import pytest

from solarops import months
from solarops.web import figures
from solarops.web.pages import forms
from solarops.web.rendering import link
from tests.web.support import (
    COMMAND,
    FAILING,
    LAST_MONTH,
    OPERATOR,
    add_operator,
    bearer,
    client_for,
    hidden,
    sign_in,
    text_of,
    wait_for_results,
)

_RAW = ("<b>x", "<img src=x", "<i>", "<a href='/x'>")
_JANUARY = "station_id,month,radiation_mj_m2_day\n065201,2017-01,18.5\n"


def charts_of(reply):
    found = re.findall(r'id="chart-([\w-]+)".*?json">(.*?)</script>', reply.text, re.DOTALL)
    return {name: json.loads(figure) for name, figure in found}


def listed(reply):
    without_visits = re.sub(r'(?s)id="visits".*?</table>', "", reply.text)
    return [html.unescape(one) for one in re.findall(r'class="id">(.*?)</span>', without_visits)]


def test_links_lead_somewhere_and_no_name_becomes_markup(own_network, client):
    own_network("report")
    sign_in(client)
    waiting, kinds = ["/"], set()
    while waiting:
        reply = client.get(address := waiting.pop())
        assert reply.status_code == 200, address
        if reply.headers["content-type"].startswith("text/html"):
            assert [raw for raw in _RAW if raw in reply.text] == [], address
            assert not COMMAND.search(text_of(reply)), address
            assert "default-src 'none'" in reply.headers["content-security-policy"]
            for found in map(html.unescape, re.findall(r'(?:href|src)="(/[^"#]*)', reply.text)):
                # One address of each shape, with every station's own page.
                kind = re.sub(r"(?<![?&]id)=[^&]*", "", found)
                if (
                    kind not in kinds
                    and found.count("&") < 4
                    and "id=" not in found.partition("&")[2]
                ):
                    kinds.add(kind)
                    waiting.append(found)
    paths = {kind.partition("?")[0] for kind in kinds}
    assert paths >= {"/station", "/alert", "/fit", "/files/1", "/coefficients/download", "/api"}
    assert paths >= {"/values", "/register/station", "/return", "/log", "/api/v1/normals"}


def test_the_network_is_worst_first_and_can_be_searched_and_paged(reader, monkeypatch):
    everyone = listed(reader.get("/"))
    assert everyone[0] == FAILING
    assert listed(reader.get("/?q=ZURICH&region=&health=")) == ["065201"]
    assert listed(reader.get("/?q=서울")) == ["../서울 #1?&%{x}"]
    assert listed(reader.get("/?health=drift")) == [FAILING]
    assert "No station matches" in reader.get("/?q=.*").text
    monkeypatch.setattr(forms, "ROWS", 3)
    first, second = reader.get("/"), reader.get("/?page=2")
    assert listed(first) + listed(second) == everyone
    assert ('rel="next"' in first.text, 'rel="next"' in second.text) == (True, False)


def test_the_stations_charts_hold_its_listed_numbers(own_network, client):
    log = f"station_id,date,instrument,event\n{FAILING},2016-02-20,pyranometer,replaced\n"
    own_network("instruments", "import", own_network.write("log.csv", log))
    charts = charts_of(client.get(link("/station", id=FAILING, model="tmax")))
    lines = {one["name"]: one["values"] for chart in charts.values() for one in chart["lines"]}
    own, model = ("--station", FAILING), ("--model", "tmax")
    for name, values in {
        "Measured": own_network.table("observations", *own).radiation_mj_m2_day,
        "Estimated": own_network.table("estimate", *own).estimate_mj_m2_day,
        "This station": own_network.table("alerts", "errors", *own).error_pct,
        "RMSE": own_network.table("metrics", *own, *model).rmse,
        "b": own_network.table("coefficients", "--history", *own, *model).b,
    }.items():
        drawn = [value for value in lines[name] if value is not None]
        assert drawn == pytest.approx(values.tolist(), abs=0.0051), name
    marks = {mark["name"]: mark["start"] for mark in charts["errors"]["marks"]}
    assert 0 < marks["Instrument visit"] - months.parse("2016-02") < 0.2
    raised = own_network.table("alerts", *own).raised_month.tolist()
    assert months.label(marks["Alert raised"]) in raised


def test_lines_and_bands_break_at_a_gap():
    y = pd.Series(1.0, ["2020-01", "2020-02", "2020-04"])
    figure = figures.over_time("y", [figures.Line("y", y)], [figures.Band("band", y, y + 1)])
    assert figure["places"] == ["2020-01", "2020-02", "2020-03", "2020-04"]
    assert figure["lines"][0]["values"] == [1, 1, None, 1]
    assert figure["bands"][0]["high"] == [2, 2, None, 2]


def test_two_dates_side_by_side(network, reader):
    asked = "?model=tmax&as_of=2015-12&beside_as_of=2013-12"
    both = pd.read_csv(io.StringIO(reader.get(f"/coefficients/download{asked}").text))
    later, earlier = (
        network.table("coefficients", "--model", "tmax", "--as-of", month).a
        for month in ("2015-12", "2013-12")
    )
    assert both.a_change.tolist() == pytest.approx((later - earlier).tolist())
    assert f"{abs(both.a_change[0]):.4f}" in reader.get(f"/coefficients{asked}").text
    nothing_known_then = reader.get("/coefficients?beside_known_at=2000-01-01")
    assert len(listed(nothing_known_then)) == 4
    wrong = reader.get("/coefficients?as_of=soon")
    assert (wrong.status_code, 'value="soon"' in wrong.text) == (400, True)


def test_names_stay_text_in_downloads(reader):
    book = reader.get(link("/coefficients/download", station="=1+1", format="xlsx")).content
    cell = openpyxl.load_workbook(io.BytesIO(book)).active["A2"]
    assert (cell.value, cell.data_type) == ("=1+1", "s")
    assert "\n'=1+1," in reader.get(link("/coefficients/download", station="=1+1")).text
    awkward = reader.get(link("/coefficients/download", station="../서울 #1?&%{x}"))
    assert re.fullmatch(
        r"attachment; filename=\"[\w.-]+\"; filename\*=UTF-8''[\w.%-]+",
        awkward.headers["content-disposition"],
        re.ASCII,
    )


def test_a_fit_leads_to_the_original_file(reader):
    page = reader.get(link("/fit", station="065201", model="angstrom-prescott", month="2015-06"))
    assert '<td class="whole">2014-04' in page.text
    assert '<td class="whole">2014-05' not in page.text
    assert hashlib.sha256(reader.get("/files/1").content).hexdigest() in page.text


def test_the_chart_library_is_compressed_and_cached(reader):
    page = reader.get(link("/station", id=FAILING)).text
    reply = reader.get(re.search(r'src="(/static/uPlot.*?)"', page)[1])
    assert reply.num_bytes_downloaded < len(reply.content) / 2
    assert "immutable" in reply.headers["cache-control"]
    assert reader.get("/static/base.html").status_code == 404


def test_a_refused_answer_keeps_what_was_typed(own_network, client, alert_id):
    form = sign_in(client) | {"verdict": "sensor-fault", "reason": "<b>x</b> dome"}
    reply = client.post(link("/alert", id=alert_id), data=form | {"until": "2001-01"})
    assert reply.status_code == 400
    assert "must lie between" in reply.text
    assert "&lt;b&gt;x&lt;/b&gt; dome</textarea>" in reply.text
    assert own_network.table("alerts", "answers").empty
    reply = client.post(
        link("/alert", id=alert_id), data=form | {"until": ""}, follow_redirects=True
    )
    assert "<p>&lt;b&gt;x&lt;/b&gt; dome</p>" in reply.text


def test_a_review_is_signed_and_recomputed_without_moving_now(own_network, client):
    form = sign_in(client)
    assert "Accept the value" not in client.get("/flags?station=065201&month=2014-05").text
    own_network.ingest("station_id,month,rh_pct\n065201,2014-06,60\n065201,2014-06,61\n")
    page = client.get("/flags?station=065201&month=2014-06")
    form |= {name: hidden(page, name) for name in ("station", "month", "day", "variable", "value")}
    assert form["variable"] == "rh_pct"
    assert client.post("/flags", data=form | {"decision": "accept"}).status_code == 400
    client.post("/flags", data=form | {"decision": "accept", "reason": "As logged"})
    wait_for_results(client)
    assert f"Accepted by {OPERATOR}: As logged" in client.get("/flags?severity=accepted").text
    assert own_network.table("runs").kind.tolist()[:3] == ["run", "refit", "review"]
    assert set(own_network.table("status").through_month) == {LAST_MONTH}


def test_an_upload_can_be_read_again_with_options_before_it_is_stored(own_network, client):
    form = sign_in(client)
    file = ("C:\\data\\<b>x.csv", "month,radiation_mj_m2_day\n2017-01,18.5\n")
    refused = client.post("/upload", data=form | {"station": ""}, files={"file": file})
    assert (refused.status_code, "Confirm and store" in refused.text) == (422, False)
    form |= {"key": hidden(refused, "key"), "station": "065201", "decimal": "", "profile": ""}
    as_reference = client.post("/upload/preview", data=form | {"reference": "era5"})
    assert "as reference era5" in as_reference.text
    assert hidden(as_reference, "reference") == "era5"
    preview = client.post("/upload/preview", data=(form := form | {"reference": ""}))
    assert "18.50" in preview.text
    assert "<b>x" not in preview.text
    assert len(own_network.table("files", "list")) == 1

    add_operator(own_network, "clerk")
    assert client.post("/upload/confirm", data=form | sign_in(client, "clerk")).status_code == 404
    form |= sign_in(client)
    assert client.post("/upload/confirm", data=form).status_code == 303
    assert own_network.table("files", "list").name[1] == "<b>x.csv"
    assert client.post("/upload/confirm", data=form).status_code == 404


def test_uploads_are_bounded_and_name_no_file_of_the_server(cli):
    add_operator(cli).configure("[web]\nmax_upload_mb = 1")
    profile = cli.write("profile.toml", "")
    with client_for(cli) as client:
        form, large, token = sign_in(client), b"0" * 2**21, bearer(cli)
        assert (
            client.post("/upload", data=form, files={"file": ("a.csv", large)}).status_code == 413
        )
        chunked = client.post("/api/v1/ingest?name=a", content=iter([large]), headers=token)
        assert chunked.status_code == 413
        assert client.post("/sign-in", data={"name": "x" * 100_000}).status_code == 413
        address = link("/api/v1/ingest", name="a.csv", profile=profile)
        reply = client.post(address, content=_JANUARY, headers=token)
        assert "is not a profile" in reply.json()["detail"]
        assert cli.table("files", "list").empty
        client.post("/api/v1/ingest?name=private.txt", content=b"no table", headers=token)
        assert cli.table("files", "list").status.tolist() == ["refused"]
        assert client.get("/files/1").status_code == 404

import json
from urllib.parse import urlencode

import pytest
from prometheus_client.parser import text_string_to_metric_families

from solarops import months
from solarops.web.api import listing_routes
from tests.support.cli import Cli
from tests.support.postgres import Postgres
from tests.web.support import FAILING, LAST_MONTH, OPERATOR, bearer, client_for, wait_for_results

_COMMANDS = {"stations": "stations list", "files": "files list", "instruments": "instruments list"}
_CALLS = [
    ("series", {"from": "2014-01", "to": "2014-06"}),
    ("normals", {"region": "<i>North</i>", "to": "2015-12", "known_at": "2999-01-01"}),
    ("stations", {}),
    ("status", {"region": "<i>North</i>"}),
    ("observations", {"station": "065201", "from": "2014-01", "to": "2014-12"}),
    ("flags", {"severity": "rejected"}),
    ("coefficients", {}),
    ("coefficients", {"station": "../서울 #1?&%{x}", "as_of": "2014-06", "known_at": "2999-01-01"}),
    ("coefficients", {"station": FAILING, "model": "tmax", "history": ""}),
    ("coefficients", {"station": "=1+1", "model": "tmax", "skipped": ""}),
    ("coefficients", {"region": "<i>North</i>"}),
    ("metrics", {"in_region": "<i>North</i>", "model": "fao56"}),
    ("estimate", {"from": "2014-05", "to": "2014-05", "fill_gaps": ""}),
    ("compare", {"station": "=1+1", "fit_to": "2014-12"}),
    ("compare", {"region": "<i>North</i>", "fit_to": "2014-12", "pooled": ""}),
    ("sky", {}),
    ("alerts", {"all": ""}),
    ("alerts/errors", {"station": FAILING}),
    ("revisions", {"from": "2016-12"}),
    ("files", {}),
    ("runs", {}),
    ("trace", {"station": "065201", "month": "2015-06"}),
]


@pytest.mark.parametrize(("path", "parameters"), _CALLS)
def test_a_listing_is_the_command_lines_json(network, reader, path, parameters):
    options = [(f"--{name.replace('_', '-')}", value) for name, value in parameters.items()]
    words = [*_COMMANDS.get(path, path).replace("/", " ").split(), *filter(None, sum(options, ()))]
    reply = reader.get(f"/api/v1/{path}?{urlencode(parameters)}")
    assert reply.json() == json.loads(network(*words, "--format", "json").stdout) != []


@pytest.mark.parametrize(
    "listing",
    [
        *("observations?", "coefficients?", "sky?", "compare?", "status?", "estimate?fill_gaps"),
        *("metrics?model=tmax", "coefficients?region=<i>North</i>", "alerts/errors?"),
    ],
)
def test_next_links_lead_through_every_row_once(reader, listing):
    whole = reader.get(f"/api/v1/{listing}&limit=10000").json()
    rows, address = [], f"/api/v1/{listing}&limit={len(whole) // 6 + 1}"
    while address:
        reply = reader.get(address)
        assert reply.json()
        rows, address = rows + reply.json(), reply.links.get("next", {}).get("url")
    assert rows == whole


@pytest.mark.parametrize(
    ("address", "status", "said"),
    [
        ("coefficients?as-of=2014-01", 400, "did you mean as_of?"),
        ("stations?colour=red", 400, "choose from station, region"),
        ("flags?station=065201&station=x", 400, "more than once"),
        ("coefficients?as_of=2014-13", 400, "YYYY-MM"),
        ("coefficients?known_at=yesterday", 400, "not a time"),
        ("estimate?from=2015-01&to=2014-01", 400, "empty"),
        ("coefficients?history=perhaps", 422, "history"),
        ("observations?limit=0", 422, "limit"),
        ("observations?offset=99999999999999999999", 422, "offset"),
        ("observations?station=65201", 404, "no station '65201'"),
        ("observations?station=%00", 404, "no station"),
        ("metrics?model=none", 404, "angstrom-prescott"),
        ("trace?station=065201", 422, "month"),
        ("sky?from_station=x", 404, "no station"),
        ("compare?from_station=065201&pooled", 400, "whole region"),
        ("nothing", 404, "no such"),
    ],
)
def test_a_wrong_request_says_what_is_wrong(reader, address, status, said):
    reply = reader.get(f"/api/v1/{address}")
    assert reply.status_code == status
    assert said in reply.json()["detail"]


def test_the_published_routes_stay(reader):
    paths = reader.get("/api/v1/openapi.json").json()["paths"]
    promised = {path for path, _ in _CALLS} | {"alerts/answers", "instruments", "stations/history"}
    promised |= {"alerts/answer", "flags/review", "ingest"}
    assert set(paths) == {f"/api/v1/{path}" for path in promised}
    named = {one["name"] for one in paths["/api/v1/alerts"]["get"]["parameters"]}
    assert named == {"station", "region", "all", "kind", "known_at", "format", "limit", "offset"}


def test_an_empty_database_gives_empty_listings_and_pages_that_say_what_to_do(each_cli):
    with client_for(each_cli) as client:
        for listing in listing_routes.LISTINGS:
            assert client.get(f"/api/v1/{listing.path}").json() == [], listing.path
        assert client.get("/api/v1/flags?format=csv").text.startswith("station_id,month")
        assert 'solarops_stations{health="ok"} 0' in client.get("/metrics").text
        for path, advice in {
            "/?q=x": "Add the stations",
            "/alerts": "Show every alert",
            "/coefficients": "No fit matches",
            "/coefficients?beside_as_of=2020-01": "No fit matches",
            "/flags": "Nothing is flagged",
            "/bulletins": "None has been written",
            "/return": "add a station",
            "/alerts/history": "None is left",
            "/log": "Nothing has been changed",
            "/sign-in": "There is no operator yet",
        }.items():
            assert advice in client.get(path).text, path
        each_cli.register("station_id,latitude\nA,9\n")
        assert "No observations yet" in client.get("/").text
        assert "Nothing has come" in client.get("/station?id=A").text
        each_cli.ingest("station_id,month,tmax_c\nA,2020-01,31\n")
        assert "have not been checked" in client.get("/").text
        assert "No angstrom-prescott fit" in client.get("/station?id=A").text


def test_metrics_count_alerts_and_the_age_of_the_data(network, reader):
    samples = {
        (sample.name, *sample.labels.values()): sample.value
        for family in text_string_to_metric_families(reader.get("/metrics").text)
        for sample in family.samples
    }
    assert samples["solarops_open_alerts", "bias"] == (network.table("alerts").kind == "bias").sum()
    assert samples["solarops_stations", "drift"] == 1
    age = months.last_finished() - months.parse(LAST_MONTH)
    assert samples["solarops_data_age_months", "<i>North</i>"] == age


def test_changes_are_signed_and_recomputed_on_postgresql(build, new_cli, alert_id):
    cli = build(new_cli("postgresql"))
    with client_for(cli) as client:
        client.headers.update(bearer(cli))
        answer = {"alert_id": alert_id, "verdict": "acknowledged", "reason": "A visit is booked"}
        assert client.post("/api/v1/alerts/answer", json=answer).status_code == 200
        assert client.post("/api/v1/alerts/answer", json=answer | {"by": "x"}).status_code == 422
        for body in ("{", json.dumps(answer | {"alert_id": "\ud800"})):
            as_json = {"Content-Type": "application/json"}
            reply = client.post("/api/v1/alerts/answer", content=body, headers=as_json)
            assert reply.status_code == 422
        assert cli.table("alerts", "answers").person.tolist() == [OPERATOR]

        file = b"month,radiation_mj_m2_day,sunshine_h_day\n2017-01,18.5,7.5\n"
        address = "/api/v1/ingest?name=january.csv&station=065201"
        assert client.post(f"{address}&dry_run", content=file).json()["file_id"] is None
        assert len(cli.table("files", "list")) == 1
        assert client.post(address, content=file).json()["status"] == "accepted"
        assert client.post(address, content=file).json()["status"] == "unchanged"
        assert client.post(address, content=b"a,b\n1,2\n").status_code == 422
        assert client.post(f"{address}&reference=", content=file).status_code == 400
        assert client.post(f"{address}&reference=007", content=file).json()["status"] == "accepted"
        (row,) = client.get("/api/v1/observations?reference=007").json()
        assert (row["reference"], row["origin"], row["month"]) == ("007", "satellite", "2017-01")
        cell = {"station": "065201", "month": "2014-05", "variable": "rh_pct"}
        review = cell | {"decision": "accept", "reason": "As logged"}
        assert "impossible" in client.post("/api/v1/flags/review", json=review).json()["detail"]
        review |= {"decision": "reject", "variable": "tmax_c"}
        assert client.post("/api/v1/flags/review", json=review).status_code == 200
        wait_for_results(client)

        assert cli.table("estimate", "--from", "2017-01").station_id.tolist() == ["065201"]
        assert set(cli.table("status").through_month) == {"2017-01"}
        assert OPERATOR in cli.table("flags").query("rule == 'review'").message.item()
        for path in ("/", "/station?id=065201", "/flags", "/upload", "/file?id=1", "/metrics"):
            assert client.get(path).status_code == 200, path


def test_a_database_that_is_down_gives_503_until_it_is_back(tmp_path):
    with Postgres() as server, client_for(Cli(tmp_path, server.create("pages"))) as client:
        server.stop()
        client.cookies.set("solarops_sign_in", "earlier")
        for path in ("/healthz", "/api/v1/stations", "/"):
            reply = client.get(path)
            assert reply.status_code == 503
            assert "cannot be reached" in reply.text
            assert str(server.port) not in reply.text
        server.start()
        assert client.get("/healthz").json()["status"] == "ok"

import contextlib
import socket
import sqlite3

import httpx
import pytest

from solarops.web import server
from solarops.web.security.throttle import Throttle
from tests.web.support import (
    OPERATOR,
    PASSWORD,
    add_operator,
    bearer,
    client_for,
    hidden,
    serving,
    sign_in,
    try_sign_in,
)

_FORMS = [
    *("/alert", "/alerts/history", "/flags", "/upload", "/upload/preview", "/upload/confirm"),
    *("/values", "/return", "/file/withdraw", "/bulletins", "/recompute", "/sign-out"),
    *(f"/register/{one}" for one in ("add", "import", "edit", "close", "factor", "visit")),
    "/register/visit/remove",
]
_API_CHANGES = ["/api/v1/alerts/answer", "/api/v1/flags/review", "/api/v1/ingest"]
_OTHER = "http://solar.test"


@pytest.fixture
def staffed(cli):
    return add_operator(cli)


def test_every_changing_route_is_tested_here(reader):
    changing = {route.path for route in reader.app.routes if route.methods - {"GET", "HEAD"}}
    assert changing == {*_FORMS, *_API_CHANGES, "/sign-in"}


@pytest.mark.parametrize(("loopback", "public"), [(True, False), (False, False), (False, True)])
def test_every_change_refuses_the_anonymous(staffed, loopback, public):
    staffed.configure(f"[web]\npublic = {str(public).lower()}")
    with client_for(staffed, loopback) as client:
        for path in _FORMS:
            reply = client.post(path)
            assert (reply.status_code, "sign in first" in reply.text) == (403, True), path
        for path in _API_CHANGES:
            assert client.post(path).status_code == 401, path
            assert client.post(path, headers={"Authorization": "Bearer x"}).status_code == 401


def test_a_cookie_alone_changes_nothing(staffed):
    with client_for(staffed) as client, client_for(staffed) as elsewhere:
        own, anothers = sign_in(client), sign_in(elsewhere)
        for path in _FORMS:
            for form in ({}, anothers, {"csrf": "é"}):
                assert client.post(path, data=form).status_code == 403, path
            foreign = {"Sec-Fetch-Site": "cross-site"}
            assert client.post(path, data=own, headers=foreign).status_code == 403, path
        for path in _API_CHANGES:
            assert client.post(path, data=own).status_code == 401, path
        assert (
            client.post("/sign-in", data={"name": OPERATOR, "password": PASSWORD}).status_code
            == 403
        )
        assert client.post("/sign-out", data=own).status_code == 303


def test_off_loopback_reading_needs_a_login_unless_it_is_public(staffed):
    with client_for(staffed, loopback=False) as client:
        open_to_all = {"/healthz", "/healthz/service", "/sign-in", "/static/{name}"}
        for route in client.app.routes:
            if "GET" in route.methods and route.path not in open_to_all:
                assert client.get(route.path).status_code in (303, 401), route.path
        assert (
            client.get("/flags?page=2").headers["location"] == "/sign-in?next=%2Fflags%3Fpage%3D2"
        )
        assert client.get("/healthz").status_code == client.head("/healthz").status_code == 200
        assert client.get("/metrics", headers=bearer(staffed)).status_code == 200
        sign_in(client)
        assert client.get("/").status_code == client.get("/api/v1/stations").status_code == 200
    staffed.configure("[web]\npublic = true")
    with client_for(staffed, loopback=False, address=_OTHER) as client:
        assert client.get("/").status_code == client.get("/api/v1/stations").status_code == 200


def test_loopback_answers_only_to_its_own_names(cli):
    with client_for(cli) as client:
        for host in ("localhost:8000", "127.0.0.1:1", "[::1]:8000"):
            assert client.get("/", headers={"Host": host}).status_code == 200
        for host in ("solar.test", "localhost.solar.test", "127.0.0.1.solar.test", "[", ""):
            assert client.get("/", headers={"Host": host}).status_code == 400


def test_a_proxy_does_not_make_its_visitors_local(cli):
    cli.configure('[web]\nhosts = ["Solar.test"]')
    with client_for(cli) as client:
        for headers in ({"Host": "solar.test"}, {"X-Forwarded-For": "127.0.0.2"}):
            assert client.get("/api/v1/stations", headers=headers).status_code == 401


def test_guessing_is_slowed_even_for_the_right_password(staffed):
    with client_for(staffed) as client:
        # A clock that stands still, so that a slow machine cannot outlast the wait.
        client.app.state.site.throttle = Throttle(lambda: 0.0)
        assert [try_sign_in(client, password="guess").status_code for _ in range(5)] == [403] * 5
        reply = try_sign_in(client)
        assert (reply.status_code, reply.headers["retry-after"]) == (429, "15")
        assert "solarops_sign_in" not in client.cookies


def test_the_wait_doubles_and_covers_other_names_from_one_address():
    now = [0.0]
    throttle, waits = Throttle(lambda: now[0]), []
    for _ in range(21):
        if wait := throttle.attempt("a", "here"):
            waits.append(wait)
            now[0] += wait
    assert waits == [15, 30, 60, 120, 240, 480, 900, 900]
    throttle.succeeded("a", "here")
    assert throttle.attempt("a", "here") == 0
    assert [throttle.attempt(str(name), "there") for name in range(21)] == [0] * 20 + [15]


@pytest.mark.parametrize(
    ("asked", "given"),
    [
        ("/alert?id=%3Cb%3E+x", "/alert?id=%3Cb%3E+x"),
        ("//solar.test", "/"),
        ("/\\solar.test", "/"),
        ("/\t/solar.test", "/"),
        (_OTHER, "/"),
    ],
)
def test_signing_in_leads_only_to_this_site(staffed, asked, given):
    with client_for(staffed, address="https://localhost") as client:
        reply = try_sign_in(client, next=asked)
    assert reply.headers["location"] == given
    assert {"HttpOnly", "Secure", "SameSite=lax"} <= set(reply.headers["set-cookie"].split("; "))


def test_sign_ins_and_tokens_end_when_they_should(each_cli):
    cli = add_operator(each_cli)
    with client_for(cli, loopback=False) as client:

        def admitted(headers=None):
            return client.get("/api/v1/stations", headers=headers).status_code == 200

        form, cookie = sign_in(client), client.cookies["solarops_sign_in"]
        assert not admitted({"Authorization": f"Bearer {cookie}"})
        client.post("/sign-out", data=form)
        assert not admitted({"Cookie": f"solarops_sign_in={cookie}"})

        sign_in(client)
        token = bearer(cli)
        cli("operators", "password", OPERATOR, "--password-stdin", input=PASSWORD)
        assert (admitted(), admitted(token)) == (False, True)
        assert cli.table("operators", "list").api_tokens.tolist() == [1]
        cli("operators", "revoke", OPERATOR)
        assert not admitted(token)

        sign_in(client)
        token = bearer(cli)
        cli("operators", "disable", OPERATOR)
        assert (admitted(), admitted(token), try_sign_in(client).status_code) == (False, False, 403)

    cli("operators", "password", OPERATOR, "--password-stdin", input=PASSWORD)
    cli.configure("[web]\nsign_in_hours = 1e-10")
    with client_for(cli, loopback=False) as client:
        cookie = try_sign_in(client).headers["set-cookie"].partition(";")[0]
        assert not admitted({"Cookie": cookie})


def test_secrets_are_stored_only_as_hashes(staffed):
    token = bearer(staffed)["Authorization"].split()[1]
    with contextlib.closing(sqlite3.connect(staffed.folder / "solarops.db")) as database:
        stored = "\n".join(database.iterdump())
    assert "$argon2id$" in stored
    assert PASSWORD not in stored
    assert token not in stored


def test_operator_commands_refuse_what_is_wrong(staffed):
    for name, password, said in (
        (OPERATOR, PASSWORD, "exists"),
        ("clerk", "short", "at least 8"),
        ("two\nlines", PASSWORD, "printable"),
    ):
        result = staffed("operators", "add", name, "--password-stdin", input=password, status=2)
        assert said in result.stderr
    assert "no operator" in staffed("operators", "token", "nobody", status=2).stderr
    staffed("operators", "add", "clerk", input=f"{PASSWORD}\n{PASSWORD}\n")
    assert staffed.table("operators", "list").name.tolist() == ["clerk", OPERATOR]


def test_a_port_in_use_is_one_line(cli):
    with socket.create_server(("127.0.0.1", 0)) as taken:
        result = cli("serve", "--port", taken.getsockname()[1], status=1)
    assert "choose another --port" in result.stderr


@pytest.mark.parametrize(("proxies", "believed"), [("[]", False), ('["127.0.0.0/24"]', True)])
def test_the_headers_of_a_named_proxy_count_and_nobody_elses(cli, proxies, believed):
    add_operator(cli).configure(f"[web]\nproxies = {proxies}")
    proxy = httpx.HTTPTransport(local_address="127.0.0.2")
    with serving(cli) as address, httpx.Client(base_url=address, transport=proxy) as client:

        def attempt(visitor, name, password):
            # A proxy adds the address that it saw to whatever the visitor claimed.
            headers = {"X-Forwarded-For": f"203.0.113.{len(name)}, {visitor}"}
            form = client.get("/sign-in")
            fields = {"name": name, "password": password, "csrf": hidden(form, "csrf")}
            return client.post(
                "/sign-in", data=fields, headers=headers | {"X-Forwarded-Proto": "https"}
            )

        guesses = [attempt("192.0.2.1", "x" * n, "wrong").status_code for n in range(1, 22)]
        assert guesses == [403] * 20 + [429]
        reply = attempt("192.0.2.2", OPERATOR, PASSWORD)
    assert reply.status_code == (303 if believed else 429)
    assert ("; secure" in reply.headers.get("set-cookie", "").lower()) == believed


def test_a_containers_gateway_is_read_from_its_routes(tmp_path, monkeypatch):
    (routes := tmp_path / "route").write_text(
        "Iface\tDestination\tGateway\tFlags\neth0\t00000000\t010012AC\t0003\n"
        "eth0\t000012AC\t00000000\t0001\n"
    )
    monkeypatch.setattr(server, "_ROUTES", routes)
    assert server._trusted(("gateway",)) == ["127.0.0.1", "::1", "172.18.0.1"]
    assert server._trusted(()) == ["127.0.0.1", "::1"]


def test_without_a_terminal_the_password_comes_on_standard_input(cli):
    assert "standard input" in cli("operators", "add", OPERATOR, input="", status=2).stderr
    cli("operators", "add", OPERATOR, input=f"{PASSWORD}\n")
    with client_for(cli) as client:
        assert try_sign_in(client).status_code == 303

"""Delivery to a real SMTP server and a real webhook, both on loopback."""

import contextlib
import email
import email.policy
import json
import re
import threading
from http.server import BaseHTTPRequestHandler, HTTPServer
from types import SimpleNamespace

import pytest
import requests
from aiosmtpd.controller import Controller

from solarops.pipeline import notify, run
from tests.support.networks import simulated, with_fault
from tests.support.postgres import free_port

STATIONS, HEALTHY = simulated(3, "2010-01", "2015-12")
STATIONS.loc[0, "name"] = "<b>x</b>\nBcc: other@example.org"
FAULTY = with_fault(HEALTHY, "S0000", "2015-09")


class Targets:
    def __init__(self):
        self.mail_port, self.hook_port, self.mails, self.posts = free_port(), free_port(), [], []
        mail = f"mailto://127.0.0.1:{self.mail_port}?from=solarops@example.org&to=duty@example.org"
        self.settings = (
            f'[notify]\nurls = ["{mail}", "json://user:hunter2@127.0.0.1:{self.hook_port}/"]'
        )

    async def handle_DATA(self, server, session, envelope):
        assert envelope.rcpt_tos == ["duty@example.org"]
        self.mails.append(email.message_from_bytes(envelope.content, policy=email.policy.default))
        return "250 OK"

    @contextlib.contextmanager
    def mail(self):
        server = Controller(self, hostname="127.0.0.1", port=self.mail_port, ready_timeout=60)
        server.start()
        yield
        server.stop()

    @contextlib.contextmanager
    def webhook(self):
        posts = self.posts

        class Handler(BaseHTTPRequestHandler):
            def do_POST(self):
                posts.append(json.loads(self.rfile.read(int(self.headers["Content-Length"]))))
                self.send_response(200)
                self.end_headers()

        with HTTPServer(("127.0.0.1", self.hook_port), Handler) as server:
            threading.Thread(target=server.serve_forever, daemon=True).start()
            yield
            server.shutdown()


@pytest.fixture
def targets():
    return Targets()


def test_an_alert_reaches_each_target_once_also_when_they_are_down_at_first(each_cli, targets):
    cli = each_cli
    cli.configure(targets.settings)
    cli.register(STATIONS)
    cli.ingest(FAULTY)
    said = cli("run", "--through", "2015-12").stderr
    assert "1 will be tried again" in said
    assert "hunter2" not in said + cli("alerts", "outbox", "--format", "csv").stdout
    with targets.mail():
        cli("notify", status=1)
        assert (len(targets.mails), len(targets.posts)) == (1, 0)
        with targets.webhook():
            cli("run", "--through", "2015-12")
            cli.ingest("station_id,month,radiation_mj_m2_day\nS0000,2011-05,19.1\n")
            cli("run", "--through", "2015-12")
    ((mail,), (post,)) = targets.mails, targets.posts
    assert "(S0000): radiation reads" in post["title"]
    assert "pyranometer" in post["message"]
    assert mail["Subject"] == post["title"]
    assert mail["Bcc"] is None
    assert [part.get_content_type() for part in mail.walk()] == ["text/plain"]
    assert "<b>x</b>" in mail.get_content()
    assert cli.table("alerts", "outbox").status.tolist() == ["delivered"]


def test_a_replay_of_history_sends_one_summary(cli, targets):
    cli.configure(targets.settings)
    cli.register(STATIONS)
    cli.ingest(with_fault(FAULTY, "S0001", "2013-09", "2014-03"))
    with targets.mail(), targets.webhook():
        cli("run")
    (post,) = targets.posts
    states = cli.table("alerts", "--all").groupby("kind").state.agg(sorted).to_dict()
    assert states == {"bias": ["open", "recovered"], "silent": ["ended"] * 3}
    assert post["title"] == "solarops: 5 alerts found, 1 still open"
    assert post["message"].count("Alert S000") == 1


def test_a_network_wide_shift_is_one_notification(cli, targets):
    stations, observed = simulated(8, "2008-01", "2015-12")
    for station in stations.station_id:
        observed = with_fault(observed, station, "2015-03", gain=0.92)
    cli.configure(targets.settings)
    cli.register(stations)
    cli.ingest(observed)
    with targets.mail(), targets.webhook():
        for month in range(2, 13, 2):
            cli("run", "--through", f"2015-{month:02}")
    alerts = cli.table("alerts", "--all")
    assert (len(alerts), alerts.group_id.nunique()) == (8, 1)
    (post,) = targets.posts
    assert "network-wide" in post["title"]


def test_a_failing_region_is_reported_and_holds_no_other_back(cli, targets, monkeypatch):
    def refit(workspace, region, through):
        return 1 / 0 if region == "A" else real(workspace, region, through)

    real = run.refit_region
    cli.configure(targets.settings)
    cli.register(STATIONS.assign(region=["A", "B", "B"]))
    cli.ingest(HEALTHY)
    with targets.mail(), targets.webhook(), monkeypatch.context() as patch:
        patch.setattr(run, "refit_region", refit)
        for _ in range(2):
            assert (
                "A failed: ZeroDivisionError" in cli("run", "--through", "2015-12", status=1).stderr
            )
    assert set(cli.table("coefficients").station_id) == {"S0001", "S0002"}
    assert [post["title"] for post in targets.posts] == ["solarops: run failed"]
    assert "refit failed for A" in cli("status", "--check", status=2).stdout
    cli("run", "--through", "2015-12")
    assert cli.table("coefficients").station_id.nunique() == 3


SUMMARY = "\n".join(
    f"Ọ̀yọ́ <{n}> (S{n:04}): radiation reads 12% low since 2015-09. Open." for n in range(36)
)


def queue(cli, *bodies):
    with cli.workspace() as workspace:
        for body in bodies:
            notify.queue(workspace, body, "solarops: news", body)


@pytest.mark.parametrize(
    ("url", "limit", "text_of"),
    [
        (f"discord://{'1' * 18}/{'t' * 64}", 2000, lambda sent: sent["content"]),
        ("whatsapp://token@12345/+2348012345678", 1024, lambda sent: sent["text"]["body"]),
    ],
)
def test_a_long_message_reaches_a_chat_whole_in_parts_that_it_takes(
    cli, monkeypatch, url, limit, text_of
):
    """These services' hosts are fixed, so the request is caught before it leaves."""
    taken = []

    def answer(_session, _method, url=None, data=None, **_):
        taken.append(text_of(json.loads(data)))
        return SimpleNamespace(status_code=200, headers={}, content=b"{}")

    monkeypatch.setattr(
        requests.Session,
        "request",
        lambda self, method, url, **more: answer(self, method, url, **more),
    )
    cli.configure(f'[notify]\nurls = ["{url}"]')
    assert len(SUMMARY) > 2200
    queue(cli, SUMMARY)
    cli("notify")
    assert max(map(len, taken)) <= limit
    assert re.findall(r"S\d{4}", " ".join(taken)) == re.findall(r"S\d{4}", SUMMARY)
    taken.clear()
    queue(cli, SUMMARY * 20)
    cli("notify")
    assert (max(map(len, taken)) <= limit, len(taken) <= 5) == (True, True)
    assert "Cut short" in taken[-1]


def test_a_relay_with_a_limit_of_its_own_gets_the_start_of_the_message(cli, webhook):
    webhook.takes = lambda message: len(message["message"]) <= 2000
    cli.configure(webhook.settings)
    queue(cli, SUMMARY, "the next")
    cli("notify")
    first, second = (one["message"].splitlines() for one in webhook.messages)
    assert first[:-1] == SUMMARY.splitlines()[: len(first) - 1] and "Cut short" in first[-1]
    assert (second, cli.table("alerts", "outbox").body[1]) == (["the next"], SUMMARY)


def test_messages_that_are_always_refused_block_no_other_and_can_be_dropped(cli, webhook):
    webhook.takes = lambda message: "spam" not in message["message"]
    cli.configure(webhook.settings)
    queue(cli, "spam", "first")
    cli("notify", status=1)
    assert len(webhook.messages) == 1
    queue(cli, *(f"spam {n}" for n in range(4)), "second")
    for _ in range(2):
        cli("notify", status=1)
    queue(cli, "third")
    cli("notify", status=1)
    assert [one["message"] for one in webhook.messages] == ["first", "second", "third"]
    assert "5 notifications not delivered" in cli("status", "--check", status=1).stdout
    for message in cli.table("alerts", "outbox").query("status == 'waiting'").message_id:
        cli("notify", "--drop", message)
    cli("notify", "--drop", message, status=2)
    cli("status", "--check")
    assert set(cli.table("alerts", "outbox").status) == {"delivered", "dropped"}


def test_a_target_that_is_down_is_not_tried_with_every_message(cli, webhook):
    tried = []
    webhook.takes = tried.append
    cli.configure(webhook.settings)
    queue(cli, *map(str, range(20)))
    cli("notify", status=1)
    assert len(tried) == 3


def test_after_an_outage_messages_come_whole_and_in_order(cli, webhook):
    cli.configure(webhook.settings)
    webhook.is_up, bodies = False, [SUMMARY, "raised", "closed", "raised again", "closed again"]
    for body in bodies:
        queue(cli, body)
        cli("notify", status=1)
    answers = iter([False])
    webhook.is_up, webhook.takes = True, lambda _: next(answers, True)
    cli("notify")
    assert [one["message"] for one in webhook.messages] == bodies

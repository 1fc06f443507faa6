"""Delivery to a real SMTP server and a real webhook, both on loopback."""

import contextlib
import email
import email.policy
import json
import threading
from http.server import BaseHTTPRequestHandler, HTTPServer

import pytest
from aiosmtpd.controller import Controller

from solarops.pipeline import run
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

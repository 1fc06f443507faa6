"""Clients, servers and a watched browser page."""

import contextlib
import html
import json
import re
import subprocess
import sys
import time

from fastapi.testclient import TestClient
from playwright.sync_api import expect
from typer.main import get_command

from solarops.cli.app import app
from solarops.web.app import create_app

OPERATOR, PASSWORD = "duty-officer", "harmattan-haze"
FAILING, ONSET, LAST_MONTH = "<b>x</b>", "2016-03", "2016-12"
PATIENCE_SECONDS = 60
# What a message for the command line looks like.
COMMAND = re.compile(rf"solarops ({'|'.join(get_command(app).commands)})\b|(?<![\w-])--[a-z]+")
_COLOURS_DRAWN = """canvas => {
  const { data } = canvas.getContext("2d").getImageData(0, 0, canvas.width, canvas.height);
  const seen = new Set();
  for (let at = 0; at < data.length; at += 4) {
    if (data[at + 3] === 255) seen.add((data[at] << 16) | (data[at + 1] << 8) | data[at + 2]);
  }
  return [...seen].map((rgb) => "#" + rgb.toString(16).padStart(6, "0"));
}"""


def add_operator(cli, name=OPERATOR):
    cli("operators", "add", name, "--password-stdin", input=f"{PASSWORD}\n")
    return cli


def bearer(cli):
    return {"Authorization": f"Bearer {cli('operators', 'token', OPERATOR).stdout.strip()}"}


@contextlib.contextmanager
def client_for(cli, loopback=True, address="http://127.0.0.1"):
    with (
        cli.workspace() as workspace,
        TestClient(create_app(workspace, loopback), address, follow_redirects=False) as client,
    ):
        yield client
        wait_for_results(client)


def wait_for_results(client):
    deadline = time.monotonic() + PATIENCE_SECONDS
    while client.app.state.site.recomputer.busy:
        assert time.monotonic() < deadline, "the recomputation never ended"
        time.sleep(0.05)


def hidden(reply, name):
    return html.unescape(re.findall(rf'name="{name}" value="([^"]*)"', reply.text)[-1])


def text_of(reply):
    """What a reader sees."""
    shown = re.sub(r"(?s)<(script|style|head)\b.*?</\1>|<[^>]*>", " ", reply.text)
    return " ".join(html.unescape(shown).split())


def try_sign_in(client, name=OPERATOR, password=PASSWORD, **more):
    csrf = hidden(client.get("/sign-in"), "csrf")
    return client.post("/sign-in", data={"name": name, "password": password, "csrf": csrf, **more})


def sign_in(client, name=OPERATOR):
    """Returns the field that every form must carry."""
    assert try_sign_in(client, name).status_code == 303
    return {"csrf": hidden(client.get("/upload"), "csrf")}


@contextlib.contextmanager
def serving(cli):
    """The real command, on a free port of loopback."""
    command = [sys.executable, "-m", "solarops", "serve", "--port", "0"]
    with subprocess.Popen(command, cwd=cli.folder, stderr=subprocess.PIPE, text=True) as server:
        try:
            yield re.search(r"http://127\.0\.0\.1:\d+", server.stderr.readline())[0]
        finally:
            server.terminate()
        assert "Traceback" not in server.stderr.read()
    assert server.returncode == 0


class Visit:
    def __init__(self, page):
        self.page, self.errors, self.requests = page, [], []
        page.set_default_timeout(PATIENCE_SECONDS * 1000)
        expect.set_options(timeout=PATIENCE_SECONDS * 1000)
        page.on("console", lambda said: said.type == "error" and self.errors.append(said.text))
        page.on("pageerror", lambda error: self.errors.append(str(error)))
        page.on("dialog", lambda dialog: (self.errors.append(dialog.message), dialog.dismiss()))
        page.on("request", lambda request: self.requests.append(request.url))

    def charts(self):
        """Each chart's axis titles, once all are drawn with something in them."""
        self.page.wait_for_load_state()
        expect(self.page.locator(".chart:not(.drawn)")).to_have_count(0)
        found = {}
        for chart in self.page.locator(".chart").all():
            figure = json.loads(chart.locator("script").text_content())
            colours = {one["colour"] for one in figure["lines"] if one["colour"].startswith("#")}
            assert colours <= set(chart.locator("canvas").evaluate(_COLOURS_DRAWN))
            name = chart.get_attribute("id").removeprefix("chart-")
            found[name] = [figure["x_title"], figure["y_title"]]
        return found

    def assert_clean(self, address):
        assert self.errors == []
        assert self.requests
        assert [url for url in self.requests if not url.startswith((f"{address}/", "data:"))] == []

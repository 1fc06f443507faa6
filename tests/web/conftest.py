import os
import shutil

import pytest
from playwright.sync_api import sync_playwright

from solarops.demo import run_demo
from tests.support.cli import Cli
from tests.web.support import Visit, add_operator, client_for


@pytest.fixture(scope="session")
def reader(network):
    with client_for(network) as client:
        yield client


@pytest.fixture
def client(own_network):
    with client_for(own_network) as client:
        yield client


@pytest.fixture
def demo(tmp_path):
    run_demo(tmp_path / "demo")
    return add_operator(Cli(tmp_path / "demo"))


@pytest.fixture(scope="module")
def browser():
    if not (path := shutil.which("chromium") or shutil.which("chromium-browser")):
        (pytest.fail if os.environ.get("CI") else pytest.skip)("chromium is not on the PATH")
    with sync_playwright() as playwright:
        # No name resolves, so nothing but loopback can be reached.
        offline = "--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1"
        yield playwright.chromium.launch(executable_path=path, args=["--disable-gpu", offline])


@pytest.fixture
def visit(browser):
    with browser.new_context(device_scale_factor=2) as context:
        yield Visit(context.new_page())

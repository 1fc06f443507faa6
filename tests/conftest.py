import gc
import itertools
import os
from pathlib import Path

import pytest

from tests.support.cli import Cli
from tests.support.postgres import Postgres
from tests.support.services import Webhook

pytest_plugins = ["tests.support.awkward_network", "tests.support.download_server"]

SHARED = Path(__file__).resolve().parents[2] / "shared"
_database_numbers = itertools.count()
# As the `solarops` command does, which most tests run inside this process.
gc.set_threshold(200_000)


@pytest.fixture(scope="session")
def shared_data():
    """Real station data, kept beside the project because it may not be redistributed."""
    if not (SHARED / "data").is_dir():
        reason = f"the real station data are not in {SHARED / 'data'}"
        pytest.fail(reason) if os.environ.get("CI") else pytest.skip(reason)
    return SHARED / "data"


@pytest.fixture(scope="session", autouse=True)
def _no_settings_from_outside():
    with pytest.MonkeyPatch.context() as patch:
        for name in [name for name in os.environ if name.startswith("SOLAROPS_")]:
            patch.delenv(name)
        yield


@pytest.fixture(scope="session")
def postgres():
    with Postgres() as server:
        yield server


@pytest.fixture
def new_cli(request, tmp_path):
    """Makes command lines, each with a folder and an empty database of its own."""

    def make(kind="sqlite"):
        name = f"solarops_{next(_database_numbers)}"
        url = request.getfixturevalue("postgres").create(name) if kind == "postgresql" else None
        return Cli(tmp_path / name, url)

    return make


@pytest.fixture
def webhook():
    with Webhook() as target:
        yield target


@pytest.fixture
def cli(new_cli):
    return new_cli()


@pytest.fixture(params=["sqlite", "postgresql"])
def each_cli(request, new_cli):
    """The test runs once on each database."""
    return new_cli(request.param)

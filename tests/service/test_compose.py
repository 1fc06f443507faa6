"""What can be known of the containers unstarted. test_cluster.py runs their commands."""

import re

import pytest
import yaml

from solarops.service.init import initialise
from tests.service import stack
from tests.support.services import ROOT


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    made = tmp_path_factory.mktemp("compose")
    list(initialise(made))
    return made


@pytest.fixture(scope="module")
def plain(folder):
    return stack.configuration(folder, celery=False)


@pytest.fixture(scope="module")
def services(folder, plain):
    return stack.configuration(folder, celery=True)


def test_there_is_no_default_password(tmp_path):
    refused = stack.compose(tmp_path, "config")
    assert refused.returncode == 1
    assert "run solarops init" in refused.stderr
    used = re.findall(
        r"\$\{\w*(?:PASSWORD|SECRET|KEY)(..)", (ROOT / "docker-compose.yml").read_text()
    )
    assert set(used) == {":?"}


def test_celery_is_a_profile(plain, services):
    assert {name for name, one in services.items() if "profiles" in one} == {"redis", "worker"}
    for resolved, executor in ((plain, "LocalExecutor"), (services, "CeleryExecutor")):
        assert resolved["scheduler"]["environment"]["AIRFLOW__CORE__EXECUTOR"] == executor
    assert int(services["worker"]["scale"]) == 2


def test_ports_are_published_on_loopback_and_nothing_runs_as_root(services):
    published = [port for one in services.values() for port in one.get("ports", ())]
    assert len(published) == 3
    assert all(port.startswith("127.0.0.1:") for port in published)
    assert {one["user"] for one in services.values()} == {"solarops", "postgres", "redis"}
    assert int(services["scheduler"]["build"]["args"]["SERVICE_UID"]) != 0


def test_the_cluster_test_changes_only_addresses_and_waits(services):
    ports = dict.fromkeys(stack.PORTS, 1)
    changed = set()
    for service in services.values():
        settings = service.get("environment", {})
        assert not settings.keys() & stack.SHORTER_WAITS.keys()
        assert "entrypoint" not in service and "env_file" not in service
        changed |= {key for key, text in settings.items() if stack.on_loopback(text, ports) != text}
        changed |= {
            one for one in service.get("command", ()) if stack.on_loopback(one, ports) != one
        }
    assert changed == {
        *("0.0.0.0", "6379", "8000", "SOLAROPS_DB", "CELERY_BROKER_URL"),
        "http://api-server:8080/",
        *("AIRFLOW__API__HOST", "AIRFLOW__API__PORT", "AIRFLOW__CELERY__BROKER_URL"),
        *("AIRFLOW__CORE__EXECUTION_API_SERVER_URL", "AIRFLOW__DATABASE__SQL_ALCHEMY_CONN"),
    }


def test_what_is_mounted_and_copied_exists(folder):
    written = yaml.safe_load((ROOT / "docker-compose.yml").read_text())["services"]
    mounts = {one for service in written.values() for one in service.get("volumes", ())}
    dockerfile = (ROOT / "Dockerfile").read_text()
    (workdir,) = re.findall(r"(?m)^WORKDIR (.+)", dockerfile)
    for source, target, *_ in (one.split(":") for one in mounts if one.startswith("./")):
        # What `init` makes must appear where the default settings look for it.
        made = (folder / source).exists() and target == f"{workdir}/{source[2:]}"
        assert made or (ROOT / source).is_file(), source
    copied = {
        one for line in re.findall(r"(?m)^COPY (.+) \S+$", dockerfile) for one in line.split()
    }
    assert copied == set(re.findall(r"(?m)^!(.+)", (ROOT / ".dockerignore").read_text()))
    assert all((ROOT / name).exists() for name in copied)


def test_nothing_stops_after_what_it_needs_and_the_watchdog_needs_nothing_well(services):
    """Compose stops in the reverse order of `depends_on`, which a finished container breaks."""
    for name in services.keys() - {"postgres", "redis"}:
        assert "postgres" in services[name]["depends_on"], name
    for name in ("scheduler", "worker"):
        assert "api-server" in services[name]["depends_on"]
        assert services[name]["stop_grace_period"] in ("2m", "2m0s")
    assert services["watchdog"]["depends_on"].keys() == {"postgres"}
    assert services["watchdog"]["depends_on"]["postgres"]["condition"] == "service_started"
    assert services["pages"]["environment"]["SOLAROPS_WEB__PROXIES"] == '["gateway"]'

"""The package as it is installed, and the versions it declares. All of it runs offline."""

import importlib.metadata
import os
import shutil
import site
import subprocess
import sys
import sysconfig
import tomllib
import venv
from pathlib import Path

import pytest
from packaging.requirements import Requirement
from packaging.specifiers import SpecifierSet
from packaging.utils import canonicalize_name
from packaging.version import Version

from tests.support.services import ROOT, system_tool

_SOURCE = ("pyproject.toml", "README.md", ".gitignore", "solarops", "dags", "sql")
PROJECT = tomllib.loads((ROOT / "pyproject.toml").read_text("utf-8"))["project"]


def declared(lines):
    named = {canonicalize_name(one.name): one.specifier for one in map(Requirement, lines)}
    return {name: versions for name, versions in named.items() if name != "solarops"}


CORE = declared(PROJECT["dependencies"])
EXTRAS = declared(
    line
    for extra, lines in PROJECT["optional-dependencies"].items()
    if extra != "dev"
    for line in lines
)
RUNTIME = CORE | EXTRAS


def run(*command, cwd):
    bare = {
        key: value for key, value in os.environ.items() if not key.startswith(("PYTHON", "GIT"))
    }
    done = subprocess.run(command, cwd=cwd, env=bare, capture_output=True, encoding="utf-8")
    assert done.returncode == 0, done.stderr
    return done.stdout


def as_wheel(source):
    run(sys.executable, "-m", "hatchling", "build", "--target", "wheel", cwd=source)
    (wheel,) = source.glob("dist/*.whl")
    return wheel


def as_git_url(source):
    git = [system_tool("git"), "-c", "user.name=test", "-c", "user.email=test@example.org"]
    run(*git, "init", "--template=", cwd=source)
    run(*git, "add", ".", cwd=source)
    run(*git, "-c", "commit.gpgsign=false", "commit", "--message", "Snapshot", cwd=source)
    return f"solarops @ git+{source.as_uri()}"


@pytest.mark.parametrize("packaged", [as_wheel, as_git_url])
def test_the_demo_runs_and_the_shipped_files_are_there(tmp_path, packaged):
    """Outside the checkout, with the dependencies of this environment."""
    source, scratch = tmp_path / "source", tmp_path / "environment"
    source.mkdir()
    for name in _SOURCE:
        (shutil.copytree if (ROOT / name).is_dir() else shutil.copy)(ROOT / name, source / name)
    venv.create(scratch, symlinks=True)
    # Folders named in a .pth file have their own .pth files ignored, so the checkout is not seen.
    packages = Path(sysconfig.get_path("purelib", "venv", {"base": scratch}))
    (packages / "dependencies.pth").write_text("\n".join(site.getsitepackages()))
    offline = ("--offline", "--no-cache", "--no-index", "--no-deps", "--no-build-isolation")
    install = (sys.executable, "-m", "uv", "pip", "install", "--python", scratch / "bin/python")
    run(*install, *offline, packaged(source), cwd=tmp_path)
    shutil.rmtree(source)

    solarops = scratch / "bin/solarops"
    summary = run(solarops, "demo", cwd=tmp_path)
    assert "Simulated data" in summary and "ALERT" in summary
    for name, pattern in (("dags", "*.py"), ("sql", "*.sql")):
        folder = Path(run(solarops, "paths", name, cwd=tmp_path).strip())
        assert folder.is_relative_to(scratch.resolve())
        shipped = {path.name: path.read_bytes() for path in folder.glob(pattern)}
        assert shipped
        assert shipped == {path.name: path.read_bytes() for path in (ROOT / name).glob(pattern)}


def lower_bound(name):
    bounds = [Version(one.version) for one in RUNTIME[name] if one.operator == ">="]
    assert len(bounds) == 1, f"{name} needs one lower bound"
    return bounds[0]


def test_the_pins_are_within_the_declared_bounds():
    lines = (ROOT / "constraints.txt").read_text("utf-8").splitlines()
    pins = [(canonicalize_name(one.name), one.specifier) for one in map(Requirement, lines)]
    assert set(RUNTIME) <= {name for name, _ in pins}
    for name, (pin,) in pins:
        if name in RUNTIME:
            assert Version(pin.version) >= lower_bound(name), name
            assert pin.version in RUNTIME[name], name


@pytest.mark.parametrize(
    ("name", "newest_that_fails"),
    [
        ("apache-airflow", "3.1.99"),  # Its SDK has no conf and no AirflowSkipException.
        ("apprise", "1.99"),  # Sends mail as HTML although it is declared as text.
        ("fastapi", "0.123.1"),  # Takes an empty form field for an answer, so uploads fail.
        ("openpyxl", "3.1.4"),  # pandas refuses to read with it.
        ("psycopg2-binary", "2.9.4"),  # Crashes.
        ("pydantic", "2.11.1"),  # The API server of Airflow 3.2 does not start.
        ("typer", "0.28.99"),  # Help shows Python's types; below 0.19 it crashes.
        ("uvicorn", "0.30.99"),  # Takes no networks as trusted proxies.
    ],
)
def test_versions_known_to_fail_are_excluded(name, newest_that_fails):
    assert lower_bound(name) > Version(newest_that_fails)


def test_the_classifiers_name_the_pythons_that_can_install_it():
    allowed = SpecifierSet(PROJECT["requires-python"])
    named = [line.rpartition(" :: ")[2] for line in PROJECT["classifiers"] if ":: 3." in line]
    assert named == list(allowed.filter(f"3.{minor}" for minor in range(100)))
    needed = importlib.metadata.metadata("great-expectations")["Requires-Python"]
    assert list(SpecifierSet(needed).filter(named)) == named


@pytest.mark.lowest
@pytest.mark.parametrize("names", [CORE, EXTRAS], ids=["core", "extras"])
def test_the_lower_bounds_are_what_is_installed(names):
    installed = {name: Version(importlib.metadata.version(name)) for name in names}
    others = [f"{name} {found}" for name, found in installed.items() if found != lower_bound(name)]
    assert not others, f"these bounds cannot be installed; raise them to {', '.join(others)}"

"""Installed outside the checkout, offline: the dependencies are those of this environment."""

import os
import shutil
import site
import subprocess
import sys
import sysconfig
import venv
from pathlib import Path

import pytest

from tests.support.services import ROOT, system_tool

_SOURCE = ("pyproject.toml", "README.md", ".gitignore", "solarops", "dags", "sql")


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

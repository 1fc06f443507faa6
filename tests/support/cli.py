"""The command line, run in this process, in a folder and on a database of its own."""

import contextlib
import functools
import io
import itertools

import pandas as pd
from typer import testing

from solarops import settings
from solarops.cli.app import app
from solarops.workspace import Workspace

_file_numbers = itertools.count(1)
# The runner would build every command anew for each of the tests' thousands of calls.
testing._get_command = functools.cache(testing._get_command)


class Cli:
    def __init__(self, folder, db=None):
        folder.mkdir(parents=True, exist_ok=True)
        self.folder, self.db = folder, db or f"sqlite:///{folder / 'solarops.db'}"
        self.configure("")

    def __call__(self, *arguments, status=0, input=None):
        """Returns the result, with .stdout and .stderr, after checking the exit status."""
        words = ["--db", self.db, *map(str, arguments)]
        with contextlib.chdir(self.folder):
            result = testing.CliRunner().invoke(app, words, input=input, catch_exceptions=False)
        assert result.exit_code == status, result.output
        return result

    def table(self, *arguments):
        text = self(*arguments, "--format", "csv").stdout
        return pd.read_csv(io.StringIO(text), dtype={"station_id": str}, low_memory=False)

    def configure(self, toml):
        self.write("solarops.toml", f"inbox_settle_seconds = 0\n{toml}")

    def write(self, name, content):
        path = self.folder / name
        path.parent.mkdir(parents=True, exist_ok=True)
        if isinstance(content, pd.DataFrame):
            content = content.to_csv(index=False)
        path.write_bytes(content.encode() if isinstance(content, str) else content)
        return path

    def register(self, stations):
        return self("stations", "import", self.write("stations.csv", stations))

    def ingest(self, content, *options, status=0):
        path = self.write(f"observations-{next(_file_numbers)}.csv", content)
        return self("ingest", path, *options, status=status)

    def workspace(self):
        return Workspace.open(settings.load(self.folder / "solarops.toml", self.db))

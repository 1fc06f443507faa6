"""All that a user's program can depend on, as a set of lines.

    python -m tests.released.surface VERSION

records it, with the DAG file, in a folder that never changes once that version is released.
"""

import contextlib
import inspect
import shutil
import sqlite3
import sys
import tempfile
import typing
from pathlib import Path

import pydantic
import typer

import solarops
from solarops import shipped_files
from solarops.cli.app import app
from solarops.settings import Settings
from solarops.web.app import create_app
from tests.support import networks
from tests.support.cli import Cli

RELEASES = sorted(path.parent for path in Path(__file__).parent.glob("*/surface.txt"))
_LISTINGS = [
    *("stations list", "stations factors", "instruments list", "files list", "operators list"),
    *("observations", "revisions", "flags", "status", "runs", "sky", "metrics", "compare"),
    *("coefficients", "coefficients --history", "coefficients --skipped"),
    *("coefficients --revisions", "estimate", "estimate --fill-gaps"),
    *("alerts", "alerts answers", "alerts errors", "alerts outbox"),
    *("models", "models --terms", "published", "fit one.csv --latitude 8"),
    "trace --station S0000 --model angstrom-prescott --month 2012-12",
]


def surface(cli):
    stations, observed = networks.simulated(2, "2010-01", "2012-12")
    one = observed[observed.station_id == "S0000"]
    cli.write("one.csv", one)
    cli.register(stations)
    cli.ingest(observed)
    cli("run", "--through", "2012-12")
    return {
        *_commands(typer.main.get_command(app), "command solarops"),
        *(f"column {name}: {c}" for name in _LISTINGS for c in cli.table(*name.split())),
        *_routes(cli),
        *_settings(Settings, "setting "),
        *_views(cli),
        *_python(one),
    }


def _commands(command, name):
    yield name
    arguments = [one for one in command.params if one.param_type_name == "argument"]
    for one in command.params:
        for word in [f"argument {arguments.index(one) + 1}"] if one in arguments else one.opts:
            yield f"{name} {word}"
            if not one.required:
                yield f"{name} {word} may be left out"
            yield from (f"{name} {word} takes {choice}" for choice in _choices(one))
    for word, below in getattr(command, "commands", {}).items():
        yield from _commands(below, f"{name} {word}")


def _choices(parameter):
    kind = getattr(parameter, "type_descriptor", None) or parameter.type
    return [getattr(choice, "value", choice) for choice in getattr(kind, "choices", None) or ()]


def _routes(cli):
    with cli.workspace() as workspace:
        site = create_app(workspace)
        described = site.openapi()
        site.state.site.uploads.close()
    for route in site.routes:
        yield from (f"route {method} {route.path}" for method in getattr(route, "methods", ()))
    schemas = described["components"]["schemas"]
    for path, methods in described["paths"].items():
        for method, operation in methods.items():
            names = [one["name"] for one in operation.get("parameters", ())]
            for body in operation.get("requestBody", {}).get("content", {}).values():
                reference = body.get("schema", {}).get("$ref", "").rpartition("/")[2]
                names += schemas.get(reference, {}).get("properties", ())
            yield from (f"route {method.upper()} {path} takes {name}" for name in names)


def _settings(section, prefix):
    for name, field in section.model_fields.items():
        yield f"{prefix}{name}"
        for kind in (field.annotation, *typing.get_args(field.annotation)):
            if inspect.isclass(kind) and issubclass(kind, pydantic.BaseModel):
                yield from _settings(kind, f"{prefix}{name}.")


def _views(cli):
    query = """SELECT v.name, c.name, c.cid + 1 FROM sqlite_master v, pragma_table_info(v.name) c
               WHERE v.type = 'view'"""
    with contextlib.closing(sqlite3.connect(cli.folder / "solarops.db")) as connection:
        # With its place, since `SELECT *` depends on that.
        return ["view {}: {} is column {}".format(*row) for row in connection.execute(query)]


def _python(table):
    for name in solarops.__all__:
        yield f"python {name}"
        if inspect.isfunction(function := getattr(solarops, name)):
            for at, one in enumerate(inspect.signature(function).parameters.values(), 1):
                place = "by name" if one.kind is one.KEYWORD_ONLY else f"in place {at}"
                yield f"python {name} takes {one.name} {place}"
                if one.default is not one.empty:
                    yield f"python {name} defaults {one.name} to {one.default!r}"
            yield from (f"python {name} gives {column}" for column in function(table, 8.0))


def main(version):
    (folder := Path(__file__).parent / version).mkdir()
    with tempfile.TemporaryDirectory() as scratch:
        lines = sorted(surface(Cli(Path(scratch))))
    (folder / "surface.txt").write_text("\n".join(lines) + "\n", "utf-8")
    shutil.copy(shipped_files.folder("dags") / "solarops_dags.py", folder)


if __name__ == "__main__":
    main(*sys.argv[1:])

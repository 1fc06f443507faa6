"""All that a user's program can depend on, as a set of lines.

    python -m tests.released.surface VERSION

records it, with the DAG file, in a folder that never changes once that version is released.
"""

import contextlib
import inspect
import re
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
from solarops.readers.profiles import Profile, shipped
from solarops.settings import Settings
from solarops.web.app import create_app
from tests.support import networks
from tests.support.cli import Cli
from tests.web.support import add_operator, bearer, client_for

RELEASES = sorted(path.parent for path in Path(__file__).parent.glob("*/surface.txt"))
_LISTINGS = [
    *("stations list", "stations factors", "instruments list", "files list", "operators list"),
    *("observations", "revisions", "flags", "status", "runs", "sky", "metrics", "compare"),
    *("coefficients", "coefficients --history", "coefficients --skipped"),
    *("coefficients --revisions", "estimate", "estimate --fill-gaps", "series", "normals"),
    *("alerts", "alerts answers", "alerts errors", "alerts outbox"),
    *("models", "models --terms", "published", "fit one.csv --latitude 8"),
    "fit one.csv --latitude 8 --fit-to 2011-12 --validate-from 2012-01",
    *("fit one.csv --latitude 8 --by-month", "fit one.csv --latitude 8 --by-calendar-month"),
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
        *(f"model {name}" for name in cli.table("models").model),
        *(f"term {name}" for name in cli.table("models", "--terms").term),
        *(f"profile {name}" for name in shipped()),
        *_settings(Profile, "profile key "),
        *_routes(cli),
        *_replies(cli),
        *_settings(Settings, "setting "),
        *_views(cli),
        *_python(one),
    }


def _commands(command, name):
    yield name
    arguments = [one for one in command.params if one.param_type_name == "argument"]
    # As one line, so that asking for more is a change too.
    needed = [one for one in command.params if one.required]
    yield f"{name} needs {[one.opts[0] if one not in arguments else 'argument' for one in needed]}"
    for one in command.params:
        for word in [f"argument {arguments.index(one) + 1}"] if one in arguments else one.opts:
            yield f"{name} {word}"
            if one.default is not None:
                yield f"{name} {word} defaults to {one.default}"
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
            route, parameters = f"route {method.upper()} {path}", operation.get("parameters", ())
            fields = {one["name"]: one["schema"] for one in parameters}
            needed = [one["name"] for one in parameters if one["required"]]
            for body in operation.get("requestBody", {}).get("content", {}).values():
                schema = schemas.get(body.get("schema", {}).get("$ref", "").rpartition("/")[2], {})
                fields, needed = (
                    fields | schema.get("properties", {}),
                    needed + schema.get("required", []),
                )
            yield f"{route} needs {sorted(needed)}"
            for name, field in fields.items():
                yield f"{route} takes {name}"
                yield from (f"{route} takes {name}={one}" for one in field.get("enum", ()))


def _replies(cli):
    with client_for(add_operator(cli)) as client:
        gauges = re.findall(r"# TYPE (\w+)", client.get("/metrics").text)
        lines = [f"gauge {name}" for name in gauges]
        for path in ("stations", "status", "coefficients", "metrics", "estimate", "observations"):
            lines += [f"reply of {path}: {key}" for key in client.get(f"/api/v1/{path}").json()[0]]
        content = "station_id,month,tmax_c\nS0000,2013-01,30\n"
        taken = client.post(
            "/api/v1/ingest?name=a.csv&dry_run", content=content, headers=bearer(cli)
        )
        return lines + [f"reply of ingest: {key}" for key in taken.json()]


def _settings(section, prefix):
    for name, field in section.model_fields.items():
        yield f"{prefix}{name}"
        if typing.get_origin(field.annotation) is typing.Literal:
            yield from (f"{prefix}{name} takes {one}" for one in typing.get_args(field.annotation))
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

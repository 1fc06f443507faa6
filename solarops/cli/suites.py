"""The expectations that validation holds, and its results."""

from pathlib import Path
from typing import Annotated

import typer

from solarops.cli import common
from solarops.cli import options as o
from solarops.cli.common import command, say
from solarops.cli.plain_help import Commands
from solarops.errors import UsageError
from solarops.wording import counted

suites = Commands(help="The Great Expectations suites, and their results.", no_args_is_help=True)

Folder = Annotated[
    Path, typer.Argument(metavar="FOLDER", help="It is made if need be.", show_default=False)
]


@suites.command("list")
@command
def list_checks(format: o.Format = None, output: o.Output = None) -> None:
    """Every expectation in force. The agency's suites are tried out first."""
    from solarops.listings import expectations

    with common.workspace() as workspace:
        o.show(expectations.in_force(workspace), format, output)


@suites.command()
@command
def columns(format: o.Format = None, output: o.Output = None) -> None:
    """The columns that an expectation can use, and what each means."""
    from solarops.listings import expectations

    o.show(expectations.columns(), format, output)


@suites.command()
@command
def export(folder: Folder) -> None:
    """Write the built-in suites as Great Expectations JSON, one for each table."""
    from solarops.output.files import replacing
    from solarops.quality.as_json import built_in_suites

    written = {folder / f"{name}.json": text.encode() for name, text in built_in_suites().items()}
    for path, content in written.items():
        if path.exists() and path.read_bytes() != content:
            raise UsageError(f"{path} is there already, and differs; name another folder")
    folder.mkdir(parents=True, exist_ok=True)
    for path, content in written.items():
        with replacing(path) as file:
            file.write(content)
    say(f"{folder}: {', '.join(path.name for path in written)}")


@suites.command()
@command
def docs(
    folder: Folder,
    files: Annotated[
        list[int] | None,
        typer.Option("--file", metavar="FILE_ID", help="Only this file; may be repeated."),
    ] = None,
) -> None:
    """Write each file's validation result as Data Docs, which open offline."""
    from solarops.output import data_docs

    with common.workspace() as workspace:
        count = data_docs.write(workspace, folder, files or ())
    say(f"The results of {counted(count, 'file')}: open {folder / 'index.html'}")

"""The pages, their operators and the bulletin."""

import sys
from contextlib import nullcontext
from pathlib import Path
from typing import Annotated

import typer

from solarops.cli import common
from solarops.cli import options as o
from solarops.cli.common import command, say
from solarops.cli.plain_help import Commands
from solarops.errors import UsageError

operator_commands = Commands(help="Who may make changes on the pages.", no_args_is_help=True)

Name = Annotated[str, typer.Argument(metavar="NAME", show_default=False)]
FromStdin = Annotated[
    bool, typer.Option("--password-stdin", help="Read the password from standard input.")
]


def add_commands(app: typer.Typer, panel: str) -> None:
    for one in (serve, report):
        app.command(rich_help_panel=panel)(one)
    app.add_typer(operator_commands, name="operators", rich_help_panel=panel)


@command
def serve(
    host: Annotated[
        str, typer.Option(metavar="ADDRESS", help="Off loopback, reading needs a login too.")
    ] = "127.0.0.1",
    port: Annotated[int, typer.Option(min=0, max=65535, help="0 picks a free one.")] = 8000,
) -> None:
    """Serve the pages, and the listings as JSON under /api/v1."""
    from solarops.web.server import serve as serve_pages
    from solarops.workspace import Workspace

    with Workspace.open(common.settings()) as workspace:
        serve_pages(workspace, host, port)


@command
def report(
    month: Annotated[
        str | None, o.text("--month", "YYYY-MM", "By default the last month that was run.")
    ] = None,
    output: Annotated[
        Path | None, o.text("--output", "FOLDER", "Instead of the setting `reports`.")
    ] = None,
) -> None:
    """Write a month's bulletin as HTML, and its coefficient tables as xlsx."""
    from solarops import months
    from solarops.listings import recent
    from solarops.output.bulletin import write_report
    from solarops.pipeline import heartbeat

    asked = None if month is None else months.parse(month)
    with common.workspace() as workspace:
        latest = recent.through_month(workspace) or months.last_finished()
        # An old month's bulletin, written again, is not the one that is waited for.
        is_due = asked is None or asked >= latest
        with heartbeat.beating(workspace.settings, "report") if is_due else nullcontext():
            written = write_report(workspace, asked or latest, output)
        print(*written, sep="\n")


def _password(from_stdin: bool) -> str:
    if from_stdin or not sys.stdin.isatty():
        if line := sys.stdin.readline():
            return line.rstrip("\r\n")
        raise UsageError("there is no terminal to ask at; send the password on standard input")
    return str(typer.prompt("Password", hide_input=True, confirmation_prompt=True, err=True))


@operator_commands.command()
@command
def add(name: Name, from_stdin: FromStdin = False) -> None:
    """Add an operator. The name is recorded with every change that they make."""
    from solarops.admin import operators

    with common.workspace() as workspace:
        say(operators.add_operator(workspace, name, _password(from_stdin)))


@operator_commands.command("list")
@command
def list_operators(format: o.Format = None, output: o.Output = None) -> None:
    """The operators, and how many API tokens each holds."""
    from solarops.admin import operators

    with common.workspace() as workspace:
        table = operators.operators(workspace)
    if table.empty:
        say("No operators. `solarops operators add NAME` adds one.")
    o.show(table, format, output)


@operator_commands.command()
@command
def password(name: Name, from_stdin: FromStdin = False) -> None:
    """Set a new password. This ends the operator's sign-ins, and enables a disabled one."""
    from solarops.admin import operators

    with common.workspace() as workspace:
        say(operators.set_password(workspace, name, _password(from_stdin)))


@operator_commands.command()
@command
def token(
    name: Name,
    days: Annotated[
        int | None, typer.Option(min=1, max=36500, help="Let it expire after this many days.")
    ] = None,
) -> None:
    """Print a new API token. It cannot be shown again."""
    from solarops.admin import operators

    with common.workspace() as workspace:
        print(operators.new_api_token(workspace, name, days))


@operator_commands.command()
@command
def revoke(name: Name) -> None:
    """End all of an operator's API tokens."""
    from solarops.admin import operators

    with common.workspace() as workspace:
        say(operators.revoke_api_tokens(workspace, name))


@operator_commands.command()
@command
def disable(name: Name) -> None:
    """End an operator's password, sign-ins and tokens. Their past decisions stay."""
    from solarops.admin import operators

    with common.workspace() as workspace:
        say(operators.disable(workspace, name))

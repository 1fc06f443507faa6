"""The commands, in the order and the groups that the help shows."""

from typing import Annotated

import typer

from solarops import __version__
from solarops.cli import (
    common,
    monitoring,
    monthly_job,
    register,
    research,
    results,
    service,
    suites,
    web,
)
from solarops.cli.plain_help import Commands

app = Commands(
    no_args_is_help=True,
    add_completion=False,
    # Its tracebacks can show local variables, and those can hold passwords.
    pretty_exceptions_enable=False,
    context_settings={"help_option_names": ["-h", "--help"]},
)


def _print_version(asked: bool) -> None:
    if asked:
        print(f"solarops {__version__}")
        raise typer.Exit


@app.callback()
def solarops(
    db: common.Db = None,
    config: common.Config = None,
    version: Annotated[
        bool,
        typer.Option("--version", callback=_print_version, is_eager=True, help="Show the version."),
    ] = False,
) -> None:
    """Monthly refits and drift alerts for station solar radiation regressions.

    New here? Try `solarops demo`.
    """
    common.place.db, common.place.config = db, config


_COMMANDS = {
    "The monthly job": [
        monthly_job.demo,
        monthly_job.ingest,
        monthly_job.fetch,
        monthly_job.run,
        monthly_job.notify,
    ],
    "Monitoring": [monitoring.status, register.runs],
    "Results": [
        *(results.coefficients, results.metrics, results.estimate, results.series, results.normals),
        *(results.compare, results.sky, results.trace, results.observations, results.revisions),
    ],
    "Without a database": [research.fit, research.models, research.published],
}
for panel, commands in _COMMANDS.items():
    for one in commands:
        app.command(rich_help_panel=panel)(one)
app.add_typer(monitoring.alerts, name="alerts", rich_help_panel="Monitoring")
app.add_typer(monitoring.flags, name="flags", rich_help_panel="Monitoring")
app.add_typer(suites.suites, name="suites", rich_help_panel="Monitoring")
app.add_typer(register.stations, name="stations", rich_help_panel="Records")
app.add_typer(register.instruments, name="instruments", rich_help_panel="Records")
app.add_typer(register.files, name="files", rich_help_panel="Records")
web.add_commands(app, "Pages")
service.add_commands(app, "Installation")

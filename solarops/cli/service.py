"""Setting up and looking after an installation."""

from pathlib import Path
from typing import Annotated, Literal

import typer

from solarops import shipped_files
from solarops.cli import common
from solarops.cli.common import command, say
from solarops.cli.plain_help import Commands
from solarops.wording import one_line

database = Commands(help="The database's schema.", no_args_is_help=True)

Part = Literal["migrate", "api-server", "scheduler", "dag-processor", "worker", "housekeeping"]


def add_commands(app: typer.Typer, panel: str) -> None:
    for one in (init, doctor, start, backup, restore, paths):
        app.command(rich_help_panel=panel)(one)
    app.add_typer(database, name="db", rich_help_panel=panel)


@command
def init(
    folder: Annotated[Path, typer.Argument(metavar="FOLDER", help="Where to install.")] = Path(),
) -> None:
    """Write a commented solarops.toml, an .env with fresh secrets, and the folders."""
    from solarops.service.init import initialise

    for done in initialise(folder, common.place.db):
        say(done)
    say("Next: set notify.urls in solarops.toml, then run `solarops doctor` in that folder.")


@command
def doctor(
    send: Annotated[bool, typer.Option("--send", help="Send each target a test message.")] = False,
) -> None:
    """Check the settings, database, inbox and notification targets. Changes nothing."""
    from solarops.service.doctor import examine

    failed = False
    for finding in examine(common.place.config, common.place.db, send):
        print(one_line(f"{finding.level:8} {finding.subject:9} {finding.text}"), flush=True)
        failed |= finding.level == "FAILED"
    if failed:
        raise typer.Exit(1)


@command
def start(
    part: Annotated[
        Part | None,
        typer.Argument(
            metavar="PART", help="Only this part, as a container does.", show_default=False
        ),
    ] = None,
    host: Annotated[str, typer.Option(metavar="ADDRESS", help="For the pages.")] = "127.0.0.1",
    port: Annotated[int, typer.Option(min=1, max=65535, help="For the pages.")] = 8000,
    airflow_port: Annotated[int, typer.Option(min=1, max=65535, help="On loopback.")] = 8080,
) -> None:
    """Run the scheduled service on this machine: migrations, Airflow and the pages."""
    from solarops.service import parts, supervised
    from solarops.service.installation import Installation

    installation = Installation.find(common.settings(), common.place.config, airflow_port)
    if part is None:
        supervised.start(installation, host, port)
    else:
        parts.start(installation, part)


@command
def backup(
    file: Annotated[
        Path, typer.Argument(metavar="FILE|FOLDER", help="In a folder it is named by the time.")
    ],
) -> None:
    """Write the whole database, original files included, to one zip file."""
    from solarops.admin.backup import back_up

    with common.progress() as progress:
        say(back_up(common.settings(), file, progress))


@command
def restore(file: Annotated[Path, typer.Argument(metavar="FILE", show_default=False)]) -> None:
    """Fill a new database, SQLite or PostgreSQL, from a backup of this or an earlier version."""
    from solarops.admin import backup as backups

    with common.progress() as progress:
        say(backups.restore(common.settings(), file, progress))


@database.command()
@command
def upgrade() -> None:
    """Migrate the database to this version's schema, whole or not at all."""
    from solarops.admin import backup as backups

    say(backups.upgrade(common.settings()))


def paths(
    name: Annotated[
        Literal["dags", "sql"] | None,
        typer.Argument(metavar="WHICH", help="Only this one.", show_default=False),
    ] = None,
) -> None:
    """Print where the DAG and SQL files are installed."""
    if name:
        print(shipped_files.folder(name))
    else:
        print(f"dags  {shipped_files.folder('dags')}\nsql   {shipped_files.folder('sql')}")

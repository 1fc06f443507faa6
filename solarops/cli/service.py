"""Setting up and looking after an installation."""

import signal
from pathlib import Path
from typing import Annotated, Literal

import typer

from solarops import shipped_files
from solarops.cli import common
from solarops.cli.common import command, say
from solarops.cli.plain_help import Commands
from solarops.errors import UsageError
from solarops.wording import one_line

database = Commands(help="The database's schema.", no_args_is_help=True)

Part = Literal["migrate", "api-server", "scheduler", "dag-processor", "worker", "housekeeping"]


def add_commands(app: typer.Typer, panel: str) -> None:
    for one in (init, doctor, start, stop, watch, backup, restore, paths):
        app.command(rich_help_panel=panel)(one)
    app.add_typer(database, name="db", rich_help_panel=panel)


@command
def init(
    folder: Annotated[Path, typer.Argument(metavar="FOLDER", help="Where to install.")] = Path(),
    systemd: Annotated[
        bool, typer.Option("--systemd", help="Also write a unit that starts the service at boot.")
    ] = False,
    user: Annotated[
        str | None, typer.Option(metavar="NAME", help="With --systemd: the account that runs it.")
    ] = None,
) -> None:
    """Write a commented solarops.toml, an .env with fresh secrets, and the folders."""
    from solarops.service.init import initialise
    from solarops.service.systemd import account

    if user and not systemd:
        raise UsageError("--user goes with --systemd")
    for done in initialise(folder, common.place.db, account(folder, user) if systemd else None):
        say(done)
    say("Next: set notify.urls in solarops.toml, then run `solarops doctor` in that folder.")


@command
def doctor(
    send: Annotated[
        bool, typer.Option("--send", help="Send each target a test message, and the ping.")
    ] = False,
) -> None:
    """Check the settings, database, heartbeats, folders and targets. Changes nothing."""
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
    """Run the scheduled service on this machine: migrations, Airflow, the pages, the watchdog."""
    from solarops.service import parts, supervised
    from solarops.service.installation import Installation

    installation = Installation.find(common.settings(), common.place.config, airflow_port)
    if part is None:
        supervised.start(installation, host, port)
    else:
        parts.start(installation, part)


@command
def stop() -> None:
    """End the service that `solarops start` runs in this folder, and wait until it has."""
    from solarops.service import installation, instance

    installation.require_packages()
    say(instance.stop(installation.airflow_home(installation.required_file(common.place.config))))


@command
def watch(
    once: Annotated[bool, typer.Option("--once", help="Look once and end, as from cron.")] = False,
    airflow: Annotated[
        str | None, typer.Option(metavar="URL", help="Also ask this Airflow for its health.")
    ] = None,
    forget: Annotated[
        bool, typer.Option("--forget", help="Nothing is scheduled any more: expect no step.")
    ] = False,
) -> None:
    """Tell people when a scheduled step is overdue or the database is down, and when it is over."""
    from solarops.service.watchdog import Watchdog
    from solarops.store import heartbeats

    if forget:
        with common.workspace() as workspace, workspace.database.writing() as connection:
            heartbeats.forget(connection)
        say("No step is expected until Airflow or the watchdog runs again.")
        return
    if airflow and not airflow.startswith(("http://", "https://")):
        raise UsageError("--airflow takes the address of Airflow's pages, as http://HOST:8080")
    watchdog = Watchdog(common.place.config, common.place.db, airflow, once)
    if once:
        for trouble in (troubles := watchdog.look()):
            say(str(trouble))
        raise typer.Exit(1 if troubles else 0)
    signal.signal(signal.SIGTERM, signal.default_int_handler)
    watchdog.keep_watch()


@command
def backup(
    file: Annotated[
        Path | None,
        typer.Argument(
            metavar="FILE|FOLDER",
            help="In a folder it is named by the time. Without this, it is a scheduled backup: "
            "it goes to schedule.backup_folder, and older ones are pruned.",
            show_default=False,
        ),
    ] = None,
) -> None:
    """Write the whole database, original files included, to one zip file."""
    from solarops.admin.backup import back_up, back_up_and_prune
    from solarops.pipeline import heartbeat

    settings = common.settings()
    with common.progress() as progress:
        if file is None:
            with heartbeat.beating(settings, "backup"):
                say(back_up_and_prune(settings, progress))
        else:
            say(back_up(settings, file, progress))
            heartbeat.leave(settings, "backup")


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

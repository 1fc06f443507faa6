"""Stations, their instruments, and the files that were taken in."""

from datetime import datetime
from pathlib import Path
from typing import Annotated, Any, Literal

import typer

from solarops.cli import common
from solarops.cli import options as o
from solarops.cli.common import command, say
from solarops.cli.plain_help import Commands
from solarops.errors import UsageError

stations = Commands(help="The register of stations.", no_args_is_help=True)
instruments = Commands(help="The log of instrument changes.", no_args_is_help=True)
files = Commands(help="The files that were taken in or refused.", no_args_is_help=True)

Event = Literal["replaced", "recalibrated", "moved", "cleaned", "inspected"]
File = Annotated[Path, typer.Argument(metavar="FILE", show_default=False)]
StationId = Annotated[
    str, typer.Argument(metavar="STATION", help="Its id, or an alias.", show_default=False)
]
FileId = Annotated[
    int,
    typer.Argument(
        metavar="FILE_ID", help="As `solarops files list` shows it.", show_default=False
    ),
]


@stations.command("import")
@command
def import_stations(
    file: File,
    station: o.NamedStation = None,
    encoding: o.Encoding = None,
    decimal: o.Decimal = None,
    profile: o.Profile = None,
) -> None:
    """Add or update stations from a table. A blank cell erases nothing."""
    from solarops.admin import stations as register
    from solarops.pipeline.ingest import read_file

    how = o.reading(station=station, encoding=encoding, decimal=decimal, profile=profile)
    with common.workspace() as workspace:
        say(
            register.import_stations(workspace, file.name, read_file(file, workspace.settings), how)
        )


@stations.command("list")
@command
def list_stations(
    station: o.Station = None,
    region: o.Region = None,
    known_at: o.KnownAt = None,
    format: o.Format = None,
    output: o.Output = None,
) -> None:
    """The registered stations."""
    shown = [
        "station_id",
        "name",
        "latitude",
        "longitude",
        "elevation_m",
        "region",
        "closed_month",
        "aliases",
    ]
    empty = "No stations. `solarops stations import FILE` registers some."
    o.show_listing(
        "stations", format, output, shown, empty, station=station, region=region, known_at=known_at
    )


@stations.command()
@command
def history(station: o.Station = None, format: o.Format = None, output: o.Output = None) -> None:
    """Every state that each station's entry has had, and where it came from."""
    shown = ["station_id", "known_from", "name", "latitude", "longitude", "region"]
    shown += ["closed_month", "aliases", "run_id", "file", "note"]
    o.show_listing("station_history", format, output, shown, station=station)


@stations.command("files")
@command
def register_files(
    run_id: Annotated[
        int | None,
        typer.Option("--get", metavar="RUN_ID", help="Write that run's file, byte for byte."),
    ] = None,
    format: o.Format = None,
    output: o.Output = None,
) -> None:
    """The station lists and instrument logs that were imported."""
    from solarops.listings.station_records import register_file

    if run_id is None:
        o.show_listing("register_files", format, output, ["run_id", "name", "received_at", "kind"])
        return
    with common.workspace() as workspace:
        content = register_file(workspace, run_id)
    with o.destination(output) as file:
        file.write(content)


@stations.command("set")
@command
def set_station(
    station: StationId,
    name: Annotated[str | None, typer.Option()] = None,
    latitude: Annotated[float | None, typer.Option(metavar="DEG")] = None,
    longitude: Annotated[float | None, typer.Option(metavar="DEG")] = None,
    region: Annotated[str | None, typer.Option(metavar="NAME")] = None,
    aliases: Annotated[
        list[str] | None, o.text("--alias", "ID", "Another id that files use.")
    ] = None,
    derived: Annotated[
        bool,
        typer.Option(
            "--sunshine-from-radiation", help="Its sunshine is computed from the pyranometer."
        ),
    ] = False,
    measured: Annotated[bool, typer.Option("--sunshine-measured", help="It is not.")] = False,
) -> None:
    """Change one station. The next run recomputes what depends on it."""
    given = {"name": name, "latitude": latitude, "longitude": longitude, "region": region}
    given_too = {
        "aliases": aliases,
        "sunshine_from_radiation": False if measured else derived or None,
    }
    changes = {
        key: value for key, value in (*given.items(), *given_too.items()) if value is not None
    }
    if not changes:
        raise UsageError("say what to change; --help lists the options")
    _update(station, **changes)


def _update(station: str, **changes: Any) -> None:
    from solarops.admin import stations as register

    with common.workspace() as workspace:
        say(register.update(workspace, station, **changes))


@stations.command()
@command
def close(
    station: StationId,
    since: Annotated[str, o.text("--from", "YYYY-MM", "The first month without data.")],
) -> None:
    """Mark a station closed, so that its silence raises no alert."""
    _update(station, closed_month=since)


@stations.command()
@command
def reopen(station: StationId) -> None:
    """Expect data from a closed station again."""
    _update(station, closed_month=None)


@stations.command()
@command
def unalias(alias: Annotated[str, typer.Argument(metavar="ALIAS", show_default=False)]) -> None:
    """Remove an alias. The rows that came under it wait again."""
    from solarops.admin import stations as register

    with common.workspace() as workspace:
        say(register.remove_alias(workspace, alias))


@stations.command()
@command
def factor(
    station: StationId,
    since: Annotated[str, o.text("--from", "YYYY-MM", "It holds until the next factor's month.")],
    value: Annotated[
        float | None, typer.Argument(metavar="FACTOR", help="MJ/m² for each ml.")
    ] = None,
    remove: Annotated[bool, typer.Option("--remove", help="Remove that month's factor.")] = False,
) -> None:
    """Set the factor that turns a station's Gunn-Bellani readings into radiation."""
    from solarops.admin import stations as register

    if remove != (value is None):
        raise UsageError("give either a factor or --remove")
    with common.workspace() as workspace:
        say(register.set_factor(workspace, station, since, value))


@stations.command()
@command
def factors(station: o.Station = None, format: o.Format = None, output: o.Output = None) -> None:
    """The Gunn-Bellani factors."""
    o.show_listing("factors", format, output, station=station)


@instruments.command("import")
@command
def import_log(
    file: File,
    station: o.NamedStation = None,
    encoding: o.Encoding = None,
    date_order: o.DateOrder = None,
) -> None:
    """Add events from a table, or from DWD's metadata files."""
    from solarops.admin import stations as register
    from solarops.pipeline.ingest import read_file

    how = o.reading(station=station, encoding=encoding, date_order=date_order)
    with common.workspace() as workspace:
        say(
            register.import_instrument_log(
                workspace, file.name, read_file(file, workspace.settings), how
            )
        )


@instruments.command()
@command
def add(
    station: StationId,
    date: Annotated[datetime, typer.Argument(formats=["%Y-%m-%d"], metavar="YYYY-MM-DD")],
    event: Annotated[Event, typer.Argument(metavar="EVENT")],
    instrument: Annotated[str, typer.Option(metavar="NAME")] = "pyranometer",
    note: Annotated[str, typer.Option(metavar="TEXT")] = "",
) -> None:
    """Log one event."""
    from solarops.admin import stations as register

    entry = {"station_id": station, "date": date.date(), "instrument": instrument, "event": event}
    with common.workspace() as workspace:
        say(register.log_instrument_events(workspace, [entry | {"note": note}]))


@instruments.command("list")
@command
def list_events(
    station: o.Station = None, format: o.Format = None, output: o.Output = None
) -> None:
    """The logged events."""
    o.show_listing("instruments", format, output, station=station)


@files.command("list")
@command
def list_files(station: o.Station = None, format: o.Format = None, output: o.Output = None) -> None:
    """Each file, with what became of it."""
    shown = [
        "file_id",
        "name",
        "received_at",
        "status",
        "format",
        "unregistered_stations",
        "reason",
    ]
    o.show_listing("files", format, output, shown, station=station)


@files.command()
@command
def withdraw(
    file_id: FileId, reason: Annotated[str, typer.Option(metavar="TEXT")] = "wrong import"
) -> None:
    """Take an import back: the values before it return, and the next run recomputes."""
    from solarops.pipeline import ingest

    with common.workspace() as workspace:
        say(ingest.withdraw(workspace, file_id, reason))


@files.command()
@command
def get(
    file_id: FileId,
    output: Annotated[Path | None, o.text("--output", "FILE", "Write here.")] = None,
) -> None:
    """The original file, byte for byte."""
    from solarops.pipeline import ingest

    with common.workspace() as workspace:
        _, content = ingest.original(workspace, file_id)
    with o.destination(output) as file:
        file.write(content)


@command
def runs(
    failed: Annotated[bool, typer.Option("--failed", help="Only those that failed.")] = False,
    format: o.Format = None,
    output: o.Output = None,
) -> None:
    """What ran, when, on what and with what result; the latest first."""
    o.show_listing(
        "runs",
        format,
        output,
        ["run_id", "finished_at", "kind", "status", "summary"],
        failed=failed,
    )

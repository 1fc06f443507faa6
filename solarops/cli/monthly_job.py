"""The commands that take data in and run the monthly job."""

import math
from collections.abc import Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any, Literal

import typer

from solarops.cli import common
from solarops.cli import options as o
from solarops.cli.common import command, say
from solarops.wording import counted

if TYPE_CHECKING:
    from solarops.pipeline.ingest import Outcome
    from solarops.pipeline.notify import Delivery

_FLAGS_SHOWN, _PREVIEW_ROWS, _REGIONS_SHOWN = 5, 12, 20


@command
def ingest(
    files: Annotated[
        list[Path],
        typer.Argument(
            metavar="FILE", help="One or more tables of observations.", show_default=False
        ),
    ],
    station: o.NamedStation = None,
    reference: Annotated[
        str | None,
        o.text("--reference", "NAME", "The values are this satellite or reanalysis product's."),
    ] = None,
    dry_run: Annotated[
        bool, typer.Option("--dry-run", help="Show how the file is understood; store nothing.")
    ] = False,
    profile: o.Profile = None,
    date_order: o.DateOrder = None,
    encoding: o.Encoding = None,
    decimal: o.Decimal = None,
    units: o.Units = None,
    step: o.Step = None,
    season_year: o.SeasonYear = None,
    utc_offset: o.UtcOffset = None,
    stamp: o.Stamp = None,
) -> None:
    """Read, validate and store files of observations."""
    from solarops.pipeline import adopt
    from solarops.pipeline.ingest import ingest_path

    how = o.reading(
        units,
        station=station,
        profile=profile,
        date_order=date_order,
        encoding=encoding,
        decimal=decimal,
        reference=reference,
        step=step,
        season_year=season_year,
        utc_offset=utc_offset,
        stamp=stamp,
    )
    if dry_run and len(files) > 1:
        print(
            "Each file is tried alone against what is stored now. Where these files disagree, the "
            "later will replace the earlier's values, which is not shown here.\n"
        )
    outcomes = []
    with common.workspace() as workspace:
        if changes := adopt.waiting(workspace):
            say(f"Not in force until the next `solarops run`: {'; '.join(changes)}.")
        for path in files:
            outcomes.append(outcome := ingest_path(workspace, path, how, dry_run))
            (_preview if dry_run and outcome.status != "refused" else _tell)(outcome)
    _exit_if_refused(outcomes)


def _tell(outcome: "Outcome") -> None:
    say(f"Refused: {outcome.message}" if outcome.status == "refused" else outcome.message)
    for note in outcome.notes:
        say(f"  {note}")
    if ignored := [column.source for column in outcome.columns if column.read_as is None]:
        shown = ", ".join(ignored[:12]) + (", ..." if len(ignored) > 12 else "")
        say(f"  Not read (--dry-run says why): {shown}")
    for one in outcome.replaced.head(_FLAGS_SHOWN).itertuples():
        whence = f" (from {one.old_file})" if isinstance(one.old_file, str) else ""
        new = "blank" if math.isnan(one.new) else f"{one.new:.6g}"
        say(f"  {_place(one)}: {one.variable} was {one.old:.6g}{whence}, is now {new}")
    if (more := len(outcome.replaced) - _FLAGS_SHOWN) > 0:
        say(f"  ... and {more:,} more: see `solarops revisions`.")
    if len(outcome.flags):
        rejected = outcome.flags[outcome.flags["severity"] == "rejected"]
        for flag in rejected.head(_FLAGS_SHOWN).itertuples():
            say(f"  {_place(flag)}: {flag.message}")
        if len(rejected) > _FLAGS_SHOWN:
            say(f"  ... and {len(rejected) - _FLAGS_SHOWN:,} more: see `solarops flags`.")


def _place(row: Any) -> str:
    return f"{row.station_id} {row.month}{f'-{row.day:02}' if row.day else ''}"


def _preview(outcome: "Outcome") -> None:
    import pandas as pd

    from solarops.output.tables import to_text
    from solarops.wording import one_line

    print(
        one_line(f"Dry run, nothing stored. {outcome.message}"),
        *map(one_line, outcome.notes),
        sep="\n",
    )
    understood = [(one.source, one.read_as or "(ignored)", one.detail) for one in outcome.columns]
    print(
        "\n" + to_text(pd.DataFrame(understood, columns=["column", "read as", "how or why"])),
        end="",
    )
    for title, table in (
        ("The first rows, as read", outcome.first_rows),
        ("Would be replaced", outcome.replaced),
        ("Would be stored", outcome.observations),
        ("Would be flagged", outcome.flags),
    ):
        if "day" in table:
            table = table.assign(day=table["day"].astype("Int64").mask(table["day"] == 0))
        if len(table):
            part = (
                f" (the first {_PREVIEW_ROWS} of {len(table):,})"
                if len(table) > _PREVIEW_ROWS
                else ""
            )
            print(f"\n{title}{part}:\n{to_text(table.head(_PREVIEW_ROWS))}", end="")


def _exit_if_refused(outcomes: Sequence["Outcome"]) -> None:
    if any(outcome.status == "refused" for outcome in outcomes):
        raise typer.Exit(1)


@command
def fetch(
    source: Annotated[str | None, o.text("--source", "NAME", "Only this source.")] = None,
) -> None:
    """Take in new data from the inbox and the configured sources."""
    from solarops.pipeline import collect, heartbeat

    with common.workspace() as workspace:
        outcomes = [] if source else collect.take_inbox(workspace)
        outcomes += (fetched := collect.fetch(workspace, source))
        if workspace.settings.sources:
            refused = "; ".join(one.message for one in fetched if one.status == "refused")
            heartbeat.leave(workspace.settings, "fetch", refused or None)
    for outcome in outcomes:
        _tell(outcome)
    if not outcomes:
        say("Nothing new.")
    _exit_if_refused(outcomes)


@command
def run(
    through: Annotated[
        str | None,
        o.text("--through", "YYYY-MM", "The last month; by default the last finished one."),
    ] = None,
    workers: Annotated[
        int | None,
        typer.Option(min=1, help="Processes to share the regions among.", show_default=False),
    ] = None,
    methods: Annotated[
        Literal["settings", "stored", "defaults"],
        typer.Option(
            help="Adopt those of the settings; keep the stored ones; or, where there is no "
            "settings file, go back to the defaults."
        ),
    ] = "settings",
) -> None:
    """Take in the inbox; score, monitor and refit every month that is new or changed."""
    from solarops import listings, months
    from solarops.pipeline import heartbeat
    from solarops.pipeline import run as job

    # A slip of typing is no failure of the service.
    job.now(through)
    with common.workspace() as workspace:
        with heartbeat.beating(workspace.settings, "ingest"):
            outcome = job.run(workspace, through, workers, methods)
        failed = "; ".join(str(region.message) for region in outcome.regions if region.failed)
        heartbeat.leave(workspace.settings, "refit", failed or None)
        open_alerts = len(listings.alerts(workspace))
    for file in outcome.files:
        _tell(file)
    for region in outcome.regions:
        if region.message and (region.failed or len(outcome.regions) <= _REGIONS_SHOWN):
            say(region.message)
    _tell_delivery(outcome.delivery)
    done = sum(not region.failed for region in outcome.regions)
    worked = f"{counted(done, 'region')} brought up to date" if outcome.regions else "Nothing new"
    alerts = (
        f"{counted(open_alerts, 'open alert')}{': see `solarops alerts`' if open_alerts else ''}"
    )
    say(f"{worked} through {months.label(outcome.through)}. {alerts}.")
    if not outcome.succeeded:
        raise typer.Exit(1)


def _tell_delivery(delivery: "Delivery") -> None:
    for problem in delivery.problems:
        say(problem)
    if delivery.delivered or delivery.waiting:
        later = f"; {delivery.waiting} will be tried again" if delivery.waiting else ""
        say(f"{counted(delivery.delivered, 'notification')} delivered{later}.")


@command
def notify(
    test: Annotated[
        bool, typer.Option("--test", help="Send a test message to every target.")
    ] = False,
    drop: Annotated[
        int | None,
        typer.Option(metavar="MESSAGE_ID", help="Stop trying one that a target keeps refusing."),
    ] = None,
) -> None:
    """Deliver the notifications that are waiting in the outbox."""
    from solarops.errors import UsageError
    from solarops.pipeline import notify as stage
    from solarops.pipeline import targets

    if drop is not None:
        with common.workspace() as workspace:
            say(stage.drop(workspace, drop))
        return
    if not (settings := common.settings()).notify.urls:
        raise UsageError("there is nobody to notify; set notify.urls in solarops.toml")
    if test:
        problems = targets.send_now(settings, "solarops: test message", "Notifications reach you.")
        delivery = stage.Delivery(len(settings.notify.urls) - len(problems), 0, problems)
    else:
        with common.workspace() as workspace:
            stage.announce(workspace)
            delivery = stage.deliver(workspace)
    _tell_delivery(delivery)
    if delivery.problems:
        raise typer.Exit(1)


@command
def demo(
    folder: Annotated[
        Path, typer.Argument(metavar="FOLDER", help="A new folder, or an earlier demo's.")
    ] = Path("solarops-demo"),
) -> None:
    """Run the whole job on a simulated Nigerian network, in a folder of its own."""
    from solarops.demo import run_demo

    with common.progress() as progress:
        print(run_demo(folder, progress))

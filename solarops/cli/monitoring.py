"""Alerts and flags, and people's decisions on them."""

from typing import Annotated, Literal

import typer

from solarops.cli import common
from solarops.cli import options as o
from solarops.cli.common import command, say
from solarops.cli.plain_help import Commands

alerts = Commands(invoke_without_command=True)
flags = Commands(invoke_without_command=True)

AlertId = Annotated[
    str,
    typer.Argument(metavar="ALERT_ID", help="As `solarops alerts` lists it.", show_default=False),
]


@alerts.callback()
@command
def list_alerts(
    context: typer.Context,
    station: o.Station = None,
    region: o.Region = None,
    every: Annotated[bool, typer.Option("--all", help="Closed ones too.")] = False,
    kind: Annotated[
        str | None, o.text("--kind", "KIND", "bias, level, scatter, silent or quality.")
    ] = None,
    known_at: o.KnownAt = None,
    format: o.Format = None,
    output: o.Output = None,
) -> None:
    """Open alerts, or all; show and answer one."""
    if context.invoked_subcommand is None:
        o.show_listing(
            "alerts",
            format,
            output,
            ["alert_id", "state", "summary", "cause", "instrument_log"],
            "No alerts." if every else "No open alerts.",
            station=station,
            region=region,
            every=every,
            kind=kind,
            known_at=known_at,
        )


@alerts.command()
@command
def show(alert_id: AlertId) -> None:
    """What happened, in words, with the evidence."""
    from solarops import listings
    from solarops.listings import alert_text
    from solarops.wording import one_line

    with common.workspace() as workspace:
        alert = listings.alert(workspace, alert_id)
    lines = [alert_text.title(alert), *alert_text.details(alert)]
    lines.append(f"Raised by the data of {alert['raised_month']}; now {alert['state']}.")
    if alert["instrument_log"]:
        lines.append(f"Instrument log: {alert['instrument_log']}.")
    if alert["answered_by"]:
        lines.append(f"Answered by {alert['answered_by']}: {alert['answer_reason']}")
    print(*map(one_line, lines), sep="\n")


@alerts.command()
@command
def answer(
    alert_id: AlertId,
    verdict: Annotated[
        Literal["acknowledged", "sensor-fault", "new-normal", "retracted"],
        typer.Argument(metavar="ANSWER", show_default=False),
    ],
    reason: o.Reason,
    by: o.Person = None,
    until: Annotated[
        str | None,
        o.text("--until", "YYYY-MM", "A sensor fault's last bad month; by default the latest."),
    ] = None,
    instrument: Annotated[
        Literal["pyranometer", "sunshine-recorder"] | None,
        typer.Option(help="Whose fault it was; by default the alert's cause.", show_default=False),
    ] = None,
) -> None:
    """Acknowledge an alert, close it, or retract its latest answer.

    After a sensor fault its months leave the fits. As the new normal, fits restart from its onset.
    """
    from solarops.admin import decisions

    with common.workspace() as workspace:
        say(
            decisions.answer_alert(
                workspace, alert_id, verdict, o.person(by), reason, until, instrument
            )
        )


@alerts.command()
@command
def answers(station: o.Station = None, format: o.Format = None, output: o.Output = None) -> None:
    """Every answer given: who, when and why."""
    o.show_listing("answers", format, output, station=station)


@alerts.command()
@command
def errors(
    station: o.Station = None,
    region: o.Region = None,
    first: o.First = None,
    last: o.Last = None,
    format: o.Format = None,
    output: o.Output = None,
) -> None:
    """What the monitor saw each month, and how likely a fault then was."""
    o.show_listing(
        "monitor", format, output, station=station, region=region, first=first, last=last
    )


@alerts.command()
@command
def outbox(format: o.Format = None, output: o.Output = None) -> None:
    """Notifications, delivered or waiting."""
    shown = ["message_id", "created_at", "status", "attempts", "title", "last_error"]
    o.show_listing("messages", format, output, shown)


@flags.callback()
@command
def list_flags(
    context: typer.Context,
    station: o.Station = None,
    region: o.Region = None,
    first: o.First = None,
    last: o.Last = None,
    severity: Annotated[
        str | None, o.text("--severity", "WORD", "rejected, suspect, accepted or noted.")
    ] = None,
    format: o.Format = None,
    output: o.Output = None,
) -> None:
    """What validation found; accept or reject a value."""
    if context.invoked_subcommand is None:
        o.show_listing(
            "flags",
            format,
            output,
            ["station_id", "month", "day", "variable", "severity", "message"],
            "No flags.",
            station=station,
            region=region,
            first=first,
            last=last,
            severity=severity,
        )


@flags.command()
@command
def review(
    station: Annotated[
        str, typer.Argument(metavar="STATION", help="Its id, or an alias.", show_default=False)
    ],
    month: Annotated[str, typer.Argument(metavar="YYYY-MM", show_default=False)],
    variable: Annotated[
        str, typer.Argument(metavar="VARIABLE", help="Such as tmax_c.", show_default=False)
    ],
    decision: Annotated[
        Literal["accept", "reject"], typer.Argument(metavar="DECISION", show_default=False)
    ],
    reason: o.Reason,
    by: o.Person = None,
    day: Annotated[int | None, typer.Option(min=1, max=31, help="For a daily value.")] = None,
    value: Annotated[float | None, typer.Option(help="Which side of a conflict.")] = None,
) -> None:
    """Accept a flagged value, or reject any value. The next run recomputes what depends on it.

    What is impossible cannot be accepted: ingest a file with the right value.
    """
    from solarops.admin.reviews import review_value

    with common.workspace() as workspace:
        say(
            review_value(
                workspace, station, month, variable, decision, o.person(by), reason, day, value
            )
        )


@command
def status(
    station: o.Station = None,
    region: o.Region = None,
    check: Annotated[
        bool, typer.Option("--check", help="One line, and exit 0, 1 or 2 as Nagios expects.")
    ] = False,
    format: o.Format = None,
    output: o.Output = None,
) -> None:
    """The network's health, worst station first."""
    from solarops import listings
    from solarops.errors import SolaropsError, UsageError
    from solarops.listings import health
    from solarops.wording import one_line

    try:
        with common.workspace() as workspace:
            table = listings.status(workspace, station, region)
            checked = health.check(workspace, table)
    except SolaropsError as error:
        if not check or isinstance(error, UsageError):
            raise
        # Exit status 1 would be a mere warning.
        print(one_line(f"{health.Level.CRITICAL.name}: {error}"))
        raise typer.Exit(health.Level.CRITICAL) from None
    summary = f"{checked.level.name}: {'; '.join([checked.stations, *checked.every_problem])}"
    if check:
        print(one_line(summary))
        raise typer.Exit(checked.level)
    shown = ["station_id", "name", "region", "health", "last_data_month", "reason"]
    o.show(table, format, output, [*shown, "witnesses", "smallest_fault_pct"])
    say(summary)

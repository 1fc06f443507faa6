"""The listings of observations and of what is computed from them."""

from typing import Annotated

import typer

from solarops.cli import common
from solarops.cli import options as o
from solarops.cli.common import command, say
from solarops.variables import VARIABLES

Pooled = Annotated[str | None, o.text("--region", "NAME", "This region's pooled fits.")]
InRegion = Annotated[str | None, o.text("--in-region", "NAME", "Only this region's stations.")]
_COEFFICIENTS = [*"abcdefghij"]
_ERRORS = ["mbe", "mabe", "rmse", "mpe", "t_stat"]
_RUN_FIRST = "Has `solarops run` been run since the data came?"


@command
def observations(
    station: o.Station = None,
    region: o.Region = None,
    first: o.First = None,
    last: o.Last = None,
    known_at: o.KnownAt = None,
    satellite: Annotated[
        bool, typer.Option("--satellite", help="Every reference's values instead.")
    ] = False,
    reference: Annotated[
        str | None, o.text("--reference", "NAME", "This reference's values instead.")
    ] = None,
    format: o.Format = None,
    output: o.Output = None,
) -> None:
    """Current monthly values; rejected ones are blank."""
    o.show_listing(
        "observations",
        format,
        output,
        ["station_id", "month", *(["reference"] if satellite or reference else []), *VARIABLES],
        "No observations. `solarops ingest FILE` takes some in.",
        station=station,
        region=region,
        first=first,
        last=last,
        known_at=known_at,
        satellite=satellite,
        reference=reference,
    )


@command
def revisions(
    station: o.Station = None,
    first: o.First = None,
    last: o.Last = None,
    format: o.Format = None,
    output: o.Output = None,
) -> None:
    """Every value that any file gave, daily ones too, before validation."""
    o.show_listing("revisions", format, output, station=station, first=first, last=last)


@command
def coefficients(
    station: o.Station = None,
    model: o.Model = None,
    as_of: Annotated[
        str | None, o.text("--as-of", "YYYY-MM", "What served once this month had been fitted.")
    ] = None,
    known_at: o.KnownAt = None,
    history: Annotated[
        bool, typer.Option("--history", help="Each month's fit, held ones too.")
    ] = False,
    skipped: Annotated[
        bool, typer.Option("--skipped", help="Months without a fit, and why.")
    ] = False,
    revisions: Annotated[bool, typer.Option("--revisions", help="Superseded fits too.")] = False,
    region: Pooled = None,
    in_region: InRegion = None,
    format: o.Format = None,
    output: o.Output = None,
) -> None:
    """The fits in service, now or then. Their errors are in-sample."""
    owner = "region" if region else "station_id"
    shown = [
        owner,
        "model",
        "month",
        "status",
        "n",
        "r2",
        "rmse",
        *_COEFFICIENTS,
        "reason",
        "known_from",
    ]
    o.show_listing(
        "coefficients",
        format,
        output,
        shown,
        f"No fits. {_RUN_FIRST} --skipped and --history give reasons. Where a station has no "
        "sound fit its region's serves: see --region. `solarops models` has the fixed models.",
        station=station,
        model=model,
        as_of=as_of,
        known_at=known_at,
        history=history,
        skipped=skipped,
        revisions=revisions,
        region=region,
        in_region=in_region,
    )


@command
def metrics(
    station: o.Station = None,
    model: o.Model = None,
    first: o.First = None,
    last: o.Last = None,
    known_at: o.KnownAt = None,
    region: Pooled = None,
    in_region: InRegion = None,
    format: o.Format = None,
    output: o.Output = None,
) -> None:
    """Out-of-sample errors over the last 12 months, for each month."""
    shown = ["region" if region else "station_id", "model", "month", "n", *_ERRORS, "skill", "note"]
    o.show_listing(
        "metrics",
        format,
        output,
        shown,
        f"No metrics. {_RUN_FIRST}",
        station=station,
        model=model,
        first=first,
        last=last,
        known_at=known_at,
        region=region,
        in_region=in_region,
    )


@command
def estimate(
    first: o.First = None,
    last: o.Last = None,
    station: o.Station = None,
    region: o.Region = None,
    fill_gaps: Annotated[
        bool,
        typer.Option(
            "--fill-gaps", help="The measured series, with its gaps and faults estimated."
        ),
    ] = False,
    known_at: o.KnownAt = None,
    format: o.Format = None,
    output: o.Output = None,
) -> None:
    """Radiation from the other variables, with a 90% interval."""
    o.show_listing(
        "estimate",
        format,
        output,
        empty=f"No estimates for those months. {_RUN_FIRST}",
        station=station,
        region=region,
        first=first,
        last=last,
        fill_gaps=fill_gaps,
        known_at=known_at,
    )


@command
def series(
    first: o.First = None,
    last: o.Last = None,
    station: o.Station = None,
    region: o.Region = None,
    known_at: o.KnownAt = None,
    format: o.Format = None,
    output: o.Output = None,
) -> None:
    """The record to publish, in hindsight: each month measured, adjusted, estimated or missing.

    What is not measured has a 90% interval. Later months can change it; no observation changes.
    """
    if known_at is None:
        _warn_if_unjudged(station, region)
    o.show_listing(
        "series",
        format,
        output,
        None,
        "No months. `solarops ingest FILE` takes some in.",
        first=first,
        last=last,
        station=station,
        region=region,
        known_at=known_at,
    )


@command
def normals(
    first: o.First = None,
    last: o.Last = None,
    station: o.Station = None,
    region: o.Region = None,
    known_at: o.KnownAt = None,
    format: o.Format = None,
    output: o.Output = None,
) -> None:
    """Long-term means of the series, in hindsight: each calendar month, then the year.

    Each has a 90% interval. The P90 is the yearly total that nine years in ten exceed.
    """
    if known_at is None:
        _warn_if_unjudged(station, region)
    shown = [
        *("station_id", "month", "radiation_mj_m2_day", "uncertainty_pct", "radiation_kwh_m2_day"),
        *("total_kwh_m2", "p90_kwh_m2", "years", "measured_share", "note"),
    ]
    o.show_listing(
        "normals",
        format,
        output,
        shown,
        "No stations. `solarops stations import FILE` registers some.",
        first=first,
        last=last,
        station=station,
        region=region,
        known_at=known_at,
    )
    say(
        "Normals use hindsight, so later data and answers can change them. "
        "Their 90% intervals leave out a sound pyranometer's own calibration error."
    )


def _warn_if_unjudged(station: str | None, region: str | None) -> None:
    from solarops.listings import recent

    with common.workspace() as workspace:
        if behind := recent.unjudged_regions(workspace, station, region):
            say(f"Not judged since the last change: {', '.join(behind)}. Run `solarops run` first.")


@command
def compare(
    station: o.Station = None,
    region: o.Region = None,
    first: o.First = None,
    last: o.Last = None,
    fit_from: o.FitFrom = None,
    fit_to: o.FitTo = None,
    pooled: Annotated[
        bool, typer.Option("--pooled", help="One fit for the whole --region.")
    ] = False,
    format: o.Format = None,
    output: o.Output = None,
) -> None:
    """Rank each station's models on out-of-sample error.

    By the monthly scores; or, with --fit-to, by one fit that is judged on the other months.
    """
    shown = [
        "station_id",
        "rank",
        "model",
        "n",
        *_ERRORS,
        "skill",
        "first_month",
        "last_month",
        "note",
    ]
    o.show_listing(
        "compare",
        format,
        output,
        shown,
        f"Nothing to compare: that takes measured radiation. {_RUN_FIRST}",
        station=station,
        region=region,
        first=first,
        last=last,
        fit_from=fit_from,
        fit_to=fit_to,
        pooled=pooled,
    )


@command
def sky(
    station: o.Station = None,
    region: o.Region = None,
    first: o.First = None,
    last: o.Last = None,
    format: o.Format = None,
    output: o.Output = None,
) -> None:
    """Sky classes by calendar month."""
    o.show_listing("sky", format, output, station=station, region=region, first=first, last=last)


@command
def trace(
    month: Annotated[str, o.text("--month", "YYYY-MM", "The fit's month.")],
    station: o.Station = None,
    model: Annotated[str, typer.Option(metavar="NAME")] = "angstrom-prescott",
    region: Pooled = None,
    known_at: o.KnownAt = None,
    format: o.Format = None,
    output: o.Output = None,
) -> None:
    """The observations behind one fit, with its files, settings and program version."""
    from solarops import listings

    with common.workspace() as workspace:
        found = listings.trace(workspace, model, month, station, region, known_at)
    fit = found.fit.iloc[0]
    say(f"Run {fit['run_id']} at {fit['known_from']}, solarops {fit['program_version']}")
    say(f"Settings: {fit['settings']}")
    for file in found.files.itertuples():
        say(f"File {file.file_id}: {file.name}, {file.status}, SHA-256 {file.sha256}")
    for one in found.stations.dropna(subset="file").drop_duplicates("run_id").itertuples():
        say(f"Station list of run {one.run_id}: {one.file}, SHA-256 {one.sha256}")
    if len(found.observations) != fit["n"]:
        say(
            f"The fit saw {fit['n']} months, but {len(found.observations)} are listed: its model "
            "or its stations were changed before their history was kept."
        )
    o.show(found.observations, format, output, ["station_id", "month", *VARIABLES])

"""The commands that need no database."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Literal

import typer

from solarops.cli import common
from solarops.cli import options as o
from solarops.cli.common import command, say
from solarops.errors import UsageError

if TYPE_CHECKING:
    import pandas as pd

    from solarops.listings.single_table import StationTable
    from solarops.science.regression.single_fit import Study

_SHOWN = [
    "model", "status", "n", *"abc", "r", "r2", "mbe", "mabe", "rmse", "mpe", "t_stat",
    "validation_n", "validation_mbe", "validation_rmse", *"defghij",
]  # fmt: skip
_REJECTIONS_SHOWN = 24


@command
def fit(
    file: Annotated[
        Path, typer.Argument(metavar="FILE", help="One station's table.", show_default=False)
    ],
    latitude: Annotated[float | None, o.text("--latitude", "DEG", "North is positive.")] = None,
    models: Annotated[list[str] | None, o.text("--model", "NAME", "May be repeated.")] = None,
    places: Annotated[
        list[str] | None,
        o.text("--published", "PLACE", "Its equations in `solarops published`. May be repeated."),
    ] = None,
    coefficients: Annotated[
        list[str] | None,
        o.text(
            "--coefficients", "A,B,...", "Of --model, else of angstrom-prescott. May be repeated."
        ),
    ] = None,
    station: Annotated[
        str | None, o.text("--station", "ID", "For a file that holds several.")
    ] = None,
    sky: Annotated[bool, typer.Option("--sky", help="List sky classes instead of fits.")] = False,
    by_month: Annotated[
        bool, typer.Option("--by-month", help="List each month's H0, N, KT and estimates instead.")
    ] = False,
    by_calendar_month: Annotated[
        bool, typer.Option("--by-calendar-month", help="The same, as twelve means over the years.")
    ] = False,
    plot: Annotated[
        Path | None, o.text("--plot", "FILE", "Draw the models together, as .png or .svg.")
    ] = None,
    fit_from: o.FitFrom = None,
    fit_to: o.FitTo = None,
    validate_from: Annotated[
        str | None, o.text("--validate-from", "YYYY-MM", "Judge from here.")
    ] = None,
    validate_to: Annotated[
        str | None, o.text("--validate-to", "YYYY-MM", "Judge up to here.")
    ] = None,
    geometry: Annotated[
        Literal["cooper", "spencer", "fao56", "characteristic-day"] | None,
        typer.Option(help="How H0 and day length are computed."),
    ] = None,
    gunn_bellani_factor: Annotated[
        float | None, o.text("--gunn-bellani-factor", "MJ", "MJ/m² for each ml distilled.")
    ] = None,
    profile: o.Profile = None,
    date_order: o.DateOrder = None,
    encoding: o.Encoding = None,
    decimal: o.Decimal = None,
    units: o.Units = None,
    step: o.Step = None,
    season_year: o.SeasonYear = None,
    utc_offset: o.UtcOffset = None,
    stamp: o.Stamp = None,
    format: o.Format = None,
    output: o.Output = None,
) -> None:
    """Fit every model that one table allows, without a database.

    A table with no radiation gets the estimates of fixed, published or given coefficients.
    """
    from solarops.listings import applied, equations, single_table
    from solarops.pipeline.ingest import read_file

    if plot and plot.suffix.lower() not in (".png", ".svg"):
        raise UsageError("--plot takes a file name that ends in .png or .svg")
    if sky + by_month + by_calendar_month > 1:
        raise UsageError("choose one of --sky, --by-month and --by-calendar-month")
    settings = common.settings()
    settings = settings.model_copy(update={"geometry": geometry or settings.geometry})
    asked = equations.asked(settings, models or (), places or (), coefficients or ())
    how = o.reading(
        units,
        profile=profile,
        date_order=date_order,
        encoding=encoding,
        decimal=decimal,
        step=step,
        season_year=season_year,
        utc_offset=utc_offset,
        stamp=stamp,
    )
    content = read_file(file, settings)
    table = single_table.read(
        file.name, content, settings, how, latitude, gunn_bellani_factor, station
    )
    for note in table.notes:
        say(note)
    for rejection in table.rejections[:_REJECTIONS_SHOWN]:
        say(f"Rejected: {rejection}")
    if len(table.rejections) > _REJECTIONS_SHOWN:
        say(f"... and {len(table.rejections) - _REJECTIONS_SHOWN:,} more.")
    if sky:
        o.show(single_table.sky(table, settings), format, output)
        if not plot:
            return
    periods = (fit_from, fit_to), (validate_from, validate_to)
    if table.has_radiation or not asked.models or any(map(any, periods)):
        rows, studies = single_table.fit(table, settings, asked, *periods)
        for reason, names in rows.groupby("reason")["model"]:
            say(f"No fit of {', '.join(names)}: {reason}.")
        if lacking := [one.name for one in asked.models if one.name not in set(rows["model"])]:
            say(f"No fit of {', '.join(lacking)}: no month has all the inputs.")
    else:
        rows, studies = None, applied.studies_of(table, asked)
        say(f"{file.name} has no radiation, so nothing is fitted or judged.")
    for remark in applied.check(table, asked, studies):
        say(remark)
    if not sky:
        if rows is None or by_month or by_calendar_month:
            _show_months(table, studies, by_calendar_month, format, output)
        else:
            _show_fits(rows, format, output)
    if plot:
        from solarops.output import plots

        title = f"{file.name}: {station}" if station else file.name
        drawn = [one.model.name for one in plots.draw(plot, title, table, studies)]
        others = "" if len(drawn) == len(studies) else " There is no room for more: see --model."
        say(f"Plots of {', '.join(drawn)} are in {plot}.{others}")


def _show_fits(rows: "pd.DataFrame", format: o.FormatName | None, output: Path | None) -> None:
    say(f"Errors are in-sample and in {rows['error_unit'].iloc[0]}, estimate minus measurement.")
    o.show(rows[rows["reason"].isna()].drop(columns="reason"), format, output, _SHOWN)


def _show_months(
    table: "StationTable",
    studies: list["Study"],
    as_means: bool,
    format: o.FormatName | None,
    output: Path | None,
) -> None:
    from solarops.listings import month_table

    if month_table.in_kt(table):
        say("The estimates are of KT. With --latitude they are in MJ/m²/day.")
    else:
        say("H0, H and the estimates are in MJ/m²/day; n and N are in hours.")
    listing = month_table.by_calendar_month if as_means else month_table.by_month
    o.show(listing(table, studies), format, output, month_table.headings(table, studies))


@command
def models(
    terms: Annotated[
        bool, typer.Option("--terms", help="The predictors for your own models.")
    ] = False,
    format: o.Format = None,
    output: o.Output = None,
) -> None:
    """The catalogue of models."""
    from solarops.listings import catalogue

    o.show(catalogue.terms() if terms else catalogue.models(common.settings()), format, output)


@command
def published(
    model: o.Model = None,
    place: Annotated[str | None, o.text("--place", "TEXT", "Any part of a place's name.")] = None,
    format: o.Format = None,
    output: o.Output = None,
) -> None:
    """The papers' own coefficients, with their sources and caveats."""
    from solarops.listings import catalogue

    shown = ["place", "model", *"abcde", "r2", "period", "caveat"]
    o.show(catalogue.published(common.settings(), model, place), format, output, shown)

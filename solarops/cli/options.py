"""Options that several commands take, and the writing of a listing."""

import sys
from collections.abc import Callable, Collection, Iterable, Iterator
from contextlib import contextmanager
from enum import StrEnum
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any, BinaryIO, Literal

import typer

from solarops.cli import common
from solarops.errors import UsageError

if TYPE_CHECKING:
    import pandas as pd

    from solarops.readers.options import ReadOptions


class FormatName(StrEnum):
    table = "table"
    csv = "csv"
    json = "json"
    xlsx = "xlsx"


def text(name: str, metavar: str, help: str, panel: str | None = None) -> Any:
    return typer.Option(name, metavar=metavar, help=help, rich_help_panel=panel, show_default=False)


Format = Annotated[
    FormatName | None,
    typer.Option("--format", help="table is rounded and short; the others hold every column."),
]
Output = Annotated[Path | None, text("--output", "FILE", "Write here; the suffix sets the format.")]
Station = Annotated[str | None, text("--station", "ID", "Only this station.")]
NamedStation = Annotated[str | None, text("--station", "ID", "For a file that names none.")]
Region = Annotated[str | None, text("--region", "NAME", "Only this region's stations.")]
Model = Annotated[str | None, text("--model", "NAME", "Only this model: see `solarops models`.")]
First = Annotated[str | None, text("--from", "YYYY-MM", "From this month.")]
Last = Annotated[str | None, text("--to", "YYYY-MM", "Up to and with this month.")]
FitFrom = Annotated[str | None, text("--fit-from", "YYYY-MM", "Fit on the months from this one.")]
FitTo = Annotated[str | None, text("--fit-to", "YYYY-MM", "Fit on the months up to this one.")]
KnownAt = Annotated[
    str | None, text("--known-at", "TIME", "As it was known then (ISO 8601; UTC unless it says).")
]
Reason = Annotated[str, text("--reason", "TEXT", "Why. It is kept with the decision.")]
Person = Annotated[str | None, text("--by", "NAME", "Who decides; by default your login name.")]

_READING = "Reading the file"
Profile = Annotated[str | None, text("--profile", "NAME|FILE", "Describes the format.", _READING)]
DateOrder = Annotated[
    Literal["day-first", "month-first", "year-first"] | None,
    typer.Option("--date-order", help="For dates such as 01/02/2024.", rich_help_panel=_READING),
]
Encoding = Annotated[str | None, text("--encoding", "NAME", "Such as cp1252.", _READING)]
Decimal = Annotated[
    Literal["point", "comma"] | None,
    typer.Option("--decimal", help="For numbers such as 1,234.", rich_help_panel=_READING),
]
Units = Annotated[
    list[str] | None,
    text("--unit", "VARIABLE=UNIT", "Such as radiation=kWh/m2/day. May be repeated.", _READING),
]
Step = Annotated[
    Literal["hour", "day", "dekad", "month"] | None,
    typer.Option("--step", help="What a dated row stands for.", rich_help_panel=_READING),
]
SeasonYear = Annotated[
    Literal["start", "end"] | None,
    typer.Option(
        "--season-year", help="The year beside a season such as Jul-Jun.", rich_help_panel=_READING
    ),
]
UtcOffset = Annotated[
    float | None,
    text("--utc-offset", "HOURS", "Times are UTC, and local time is so far ahead.", _READING),
]
Stamp = Annotated[
    Literal["start", "end"] | None,
    typer.Option(
        "--stamp",
        help="Which end of its hour a time is; by default the end.",
        rich_help_panel=_READING,
    ),
]

# Long listings are fetched and written this many rows at a time, to bound the memory they take.
_PAGE_ROWS = 250_000


def reading(units: list[str] | None = None, **given: Any) -> "ReadOptions":
    from solarops.readers.options import ReadOptions

    return ReadOptions(units=tuple(units or ()), **given)


def person(name: str | None) -> str:
    import getpass

    try:
        return name or getpass.getuser()
    except (KeyError, OSError):
        raise UsageError("say who decides, with --by") from None


def show_listing(
    name: str,
    format: FormatName | None,
    output: Path | None,
    columns: Collection[str] | None = None,
    empty: str = "Nothing to list.",
    **arguments: Any,
) -> None:
    """Write one of `solarops.listings`."""
    from solarops import listings

    listing: Callable[..., pd.DataFrame] = getattr(listings, name)
    with common.workspace() as workspace:

        def pages() -> Iterator["pd.DataFrame"]:
            for offset in range(0, sys.maxsize, _PAGE_ROWS):
                page = listing(workspace, page=listings.Page(_PAGE_ROWS, offset), **arguments)
                if page.empty and not offset:
                    common.say(empty)
                yield page
                if len(page) < _PAGE_ROWS:
                    return

        _write(pages(), format, output, columns, name)


def show(
    table: "pd.DataFrame",
    format: FormatName | None,
    output: Path | None,
    columns: Collection[str] | None = None,
) -> None:
    _write([table], format, output, columns, "solarops")


def _write(
    pages: Iterable["pd.DataFrame"],
    format: FormatName | None,
    output: Path | None,
    columns: Collection[str] | None,
    title: str,
) -> None:
    import pandas as pd

    from solarops.output import tables

    suffix = output.suffix.lower().lstrip(".") if output else ""
    format = format or FormatName.__members__.get(suffix, FormatName.table)
    if format == "xlsx" and output is None and sys.stdout.isatty():
        raise UsageError("a workbook cannot be shown here; add --output FILE")
    with destination(output) as file:
        if format == "xlsx":
            file.write(tables.to_xlsx({title: pd.concat(pages)}))
            return
        for at, page in enumerate(pages):
            if format == "csv":
                written = tables.to_csv(page, header=not at)
            elif format == "json":
                written = ("[" if not at else ",\n" * (not page.empty)) + tables.json_objects(page)
            else:
                written = tables.to_text(page, columns) if len(page) else ""
            file.write(written.encode())
        if format == "json":
            file.write(b"]\n")


@contextmanager
def destination(output: Path | None) -> Iterator[BinaryIO]:
    """Standard output, or a file that appears whole or not at all."""
    if output is None:
        sys.stdout.flush()
        yield sys.stdout.buffer
        sys.stdout.buffer.flush()
        return
    from solarops.output.files import replacing

    with replacing(output) as file:
        yield file

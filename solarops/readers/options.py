"""What a reader is asked, and what it hands back."""

from dataclasses import dataclass, field
from typing import Literal

import pandas as pd

from solarops.errors import UsageError

REMARK_COLUMNS = ["station_id", "month", "day", "variable", "kind", "text"]
PLACE_COLUMNS = ["station_id", "latitude", "longitude"]
PART_COLUMNS = ["station_id", "month", "day", "line", "variable", "samples"]

DateOrder = Literal["day-first", "month-first", "year-first"]
Step = Literal["hour", "day", "dekad", "month"]
End = Literal["start", "end"]
# The earth's time zones lie between these.
UTC_OFFSETS_HOURS = (-12, 14)


@dataclass(frozen=True)
class ReadOptions:
    """What settles the things that a file does not say."""

    station: str | None = None
    # The name of a shipped profile, or the path of a TOML file.
    profile: str | None = None
    date_order: DateOrder | None = None
    encoding: str | None = None
    decimal: Literal["point", "comma"] | None = None
    # Each is "VARIABLE=UNIT", such as "radiation=kWh/m2/day" or "sunshine=h/month".
    units: tuple[str, ...] = ()
    # The satellite or reanalysis product that the values are from.
    reference: str | None = None
    # What a dated row stands for; "hour" is any interval up to an hour.
    step: Step | None = None
    # Whether the year beside a season that crosses New Year is the one it starts or ends in.
    season_year: End | None = None
    # Of hourly rows: that they are stamped in UTC, and the hours by which local time is ahead.
    utc_offset: float | None = None
    # Which end of its interval a row's time is; by default the end.
    stamp: End | None = None

    def __post_init__(self) -> None:
        low, high = UTC_OFFSETS_HOURS
        if self.utc_offset is not None and not low <= self.utc_offset <= high:
            raise UsageError(f"the offset from UTC must lie between {low} and {high} hours")


@dataclass(frozen=True)
class ColumnNote:
    """How one column (or sheet, or element) of the file was understood."""

    source: str
    # A variable's name, "station", "date" and so on; None where it was ignored.
    read_as: str | None
    # The unit and conversion, or why it was ignored.
    detail: str


@dataclass(frozen=True)
class ParsedFile:
    """A file's values in solarops' units, not yet validated.

    `rows` has `station_id` (text), `month` (see `solarops.months`), `day` (0 for a monthly mean),
    `line` (in the file or its sheet, from 1) and any of `variables.READING_COLUMNS`, NaN where
    missing. A station and date may have several rows; twins and conflicts are left in.

    `remarks` has `REMARK_COLUMNS`, one row for each cell with something to say. Its `kind` is
    `unreadable` (no number; `text` gives the place and the cell) or `marked` (kept; `text` gives
    the producer's mark in words).

    `places` has `PLACE_COLUMNS`, one row for each place that the file states for a station.

    `parts` has `PART_COLUMNS`, one row for each day and variable that hourly rows cover only in
    part. Its `samples` are as `whole_days` takes them, and that value is missing from `rows`.
    """

    rows: pd.DataFrame
    format: str
    remarks: pd.DataFrame = field(default_factory=lambda: pd.DataFrame(columns=REMARK_COLUMNS))
    # The product that the values are from; empty if they are the stations' own.
    reference: str = ""
    sunshine_from_radiation: bool = False
    columns: list[ColumnNote] = field(default_factory=list)
    # Anything else that was skipped or assumed, in plain sentences.
    notes: list[str] = field(default_factory=list)
    places: pd.DataFrame = field(default_factory=lambda: pd.DataFrame(columns=PLACE_COLUMNS))
    parts: pd.DataFrame = field(default_factory=lambda: pd.DataFrame(columns=PART_COLUMNS))

    @property
    def origin(self) -> Literal["station", "satellite"]:
        return "satellite" if self.reference else "station"

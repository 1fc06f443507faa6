"""Settings for reading files and for the sources they come from."""

from typing import Literal, Self
from urllib.parse import urlsplit

from pydantic import Field, field_validator, model_validator

from solarops.settings.section import Section


class ReadingSettings(Section):
    max_file_mb: int = Field(default=200, gt=0)
    """Larger files are refused."""
    max_unpacked_mb: int = Field(default=500, gt=0)
    """A zip, gzip or workbook that unpacks to more than this is refused."""
    max_rows: int = Field(default=5_000_000, gt=0)
    """A table with more rows is refused."""
    max_columns: int = Field(default=1_000, gt=0)
    """A table with more columns is refused."""
    max_cells: int = Field(default=50_000_000, gt=0)
    """A table or sheet that spans more cells, empty ones included, is refused."""
    max_tables: int = Field(default=2_000, gt=0)
    """A zip with more files, or a workbook with more sheets, is refused."""
    check_hemisphere: bool = True
    """Refuse a file whose radiation has the seasons of the other hemisphere."""
    climat_missing_days: int = Field(default=11, ge=1, le=28)
    """A CLIMAT value is left out when its report says that this many days are missing."""
    climsoft_elements: dict[str, str] = Field(
        default={
            "2": "tmax=C",
            "TMPMAX": "tmax=C",
            "3": "tmin=C",
            "TMPMIN": "tmin=C",
            "18": "evaporation=mm",
            "EVAPPN1": "evaporation=mm",
            "46": "radiation",
            "INSOL": "radiation",
            "RADGLS": "radiation=MJ/m2",
            "84": "sunshine=h",
            "SUNSHN": "sunshine=h",
        }
    )
    """Your Climsoft element codes and abbreviations, each as "VARIABLE=UNIT" or "VARIABLE"."""


class SourceSettings(Section):
    name: str = Field(min_length=1)
    """What messages call this source."""
    kind: Literal["url", "nasa-power", "dwd", "knmi"] = "url"
    """One file at an address, or one of the download services."""
    url: str | None = Field(default=None, repr=False)
    """The file's address; for a service, a base address to use instead of the public one."""
    stations: list[str] = Field(default=[])
    """The stations to fetch. For nasa-power, none means every registered station."""
    station: str | None = None
    """For kind url: the station, where the file names none."""
    profile: str | None = None
    """For kind url: the profile to read the file with."""
    reference: str | None = None
    """The satellite or reanalysis product that the values are from; nasa-power needs none."""
    first_year: int = Field(default=1991, ge=1900, le=2200)
    """Where a station's first fetch from nasa-power or knmi starts."""
    overlap_days: int = Field(default=120, ge=0, le=36_500)
    """Later fetches start this long before the last one; from nasa-power, at least a year."""
    timeout_seconds: float = Field(default=60, gt=0, le=86_400)
    """How long a server may stay silent."""
    deadline_seconds: float = Field(default=1800, gt=0)
    """How long one attempt at one file may take in all."""
    retries: int = Field(default=4, ge=0, le=20)
    """Further attempts after a time-out, a broken connection or a busy server."""
    backoff_seconds: float = Field(default=2, ge=0)
    """The wait before the first retry; it doubles each time."""

    @field_validator("stations", mode="before")
    @classmethod
    def _numbers_as_ids(cls, stations: object) -> object:
        if isinstance(stations, list):
            return [str(one) if type(one) is int else one for one in stations]
        return stations

    @model_validator(mode="after")
    def _complete(self) -> Self:
        if self.kind == "url" and not self.url:
            raise ValueError("a source of kind url needs url")
        address = urlsplit(self.url or "")
        if self.url and (address.scheme not in ("http", "https") or not address.hostname):
            raise ValueError("url must start with http:// or https:// and a host")
        if self.kind in ("dwd", "knmi"):
            if not self.stations:
                raise ValueError(f"a source of kind {self.kind} needs stations")
            if not all(one.isascii() and one.isdigit() for one in self.stations):
                raise ValueError(f"the stations of a {self.kind} source are the producer's numbers")
        return self

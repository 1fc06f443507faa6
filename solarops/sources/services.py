"""What to ask each download service for."""

import re
from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass, field
from datetime import UTC, date, datetime, timedelta
from functools import partial
from urllib.parse import unquote, urlsplit, urlunsplit

from solarops.errors import SolaropsError
from solarops.settings.inputs import SourceSettings

NASA_POWER_URL = "https://power.larc.nasa.gov/api/temporal/daily/point"
DWD_URL = "https://opendata.dwd.de/climate_environment/CDC/observations_germany/climate/daily/"
KNMI_URL = "https://www.daggegevens.knmi.nl/klimatologie/daggegevens"

_NASA_POWER_PARAMETERS = "ALLSKY_SFC_SW_DWN,T2M_MAX,T2M_MIN,RH2M,WS2M,CLOUD_AMT"
_NASA_POWER_FIRST_DAY = date(1981, 1, 1)
# Its final radiation can come six months late; a year leaves room for slips in that schedule.
_NASA_POWER_OVERLAP_DAYS = 366
_KNMI_VARIABLES = "Q:SQ:TX:TN:UG:FG:NG"
# A comment, or a station and a date with no value after them.
_KNMI_IDLE_LINE = re.compile(rb"\s*(#.*|\d+,\s*\d{8}[\s,]*)?")
# DWD's "recent" files reach back about this far.
_DWD_RECENT = timedelta(days=500)
# Checked values win over provisional ones, and the radiation network's over both.
_DWD_PROVISIONAL, _DWD_CHECKED, _DWD_RADIATION_NETWORK = 1, 2, 3

Places = Mapping[str, tuple[float, float]]


@dataclass(frozen=True)
class Download:
    name: str
    content: bytes
    station: str | None = None
    profile: str | None = None
    # Where a producer's files overlap, the higher wins.
    precedence: int = 0


class NoDataError(SolaropsError):
    """The service answered, and has nothing for the station and period."""


def _empty(body: bytes) -> str | None:
    return None if body else "an empty reply"


def _web_page(body: bytes) -> str | None:
    is_page = re.match(rb"(\xef\xbb\xbf)?\s*<", body)
    return "a web page instead of data" if is_page else None


@dataclass(frozen=True)
class _Job:
    source: SourceSettings
    places: Places
    since: Mapping[str, date]
    max_bytes: int
    # Folders' listings, which serve every station.
    listings: dict[str, str] = field(default_factory=dict)

    def get(
        self,
        url: str,
        query: Mapping[str, str] | None = None,
        fault_of: Callable[[bytes], str | None] = _empty,
    ) -> bytes:
        from solarops.sources import transfer

        return transfer.get(self.source, url, self.max_bytes, query, fault_of)

    def start(self, station: str, least_overlap_days: int = 0) -> date:
        if station not in self.since:
            return date(self.source.first_year, 1, 1)
        overlap = timedelta(max(self.source.overlap_days, least_overlap_days))
        return (min(self.since[station], _today()) - overlap).replace(day=1)


# Fetches one of a station's files; None if the station has no such file.
_Step = Callable[[], Download | None]


def requests(source: SourceSettings, places: Places) -> dict[str, str]:
    """The source's stations, each with what is asked for. When that changes, so does its history.

    A single address counts as one station without a name.
    """
    if source.kind == "url":
        return {"": source.kind}
    period = f"{source.kind} from {source.first_year}"
    if source.kind == "nasa-power":
        return {one: f"{period} at {places.get(one)}" for one in source.stations or places}
    return dict.fromkeys(source.stations, period if source.kind == "knmi" else source.kind)


def download(
    source: SourceSettings, places: Places, since: Mapping[str, date], max_bytes: int
) -> Iterator[tuple[str, list[Download | SolaropsError]]]:
    """Each station with its files, or the errors that stopped them; the rest go on.

    `since` has the day of the last fetch, for the stations that have their history.
    """
    steps_of = {"url": _url, "nasa-power": _nasa_power, "dwd": _dwd, "knmi": _knmi}[source.kind]
    job = _Job(source, places, since, max_bytes)
    for station in requests(source, places):
        subject = f"source {source.name}, station {station}" if station else f"source {source.name}"
        replies: list[Download | SolaropsError] = []
        for step in steps_of(job, station):
            try:
                replies += filter(None, [step()])
            except SolaropsError as error:
                replies.append(type(error)(f"{subject}: {error}"))
        unknown = f"{subject}: {source.kind.upper()} has no daily file for this number"
        yield station, replies or [SolaropsError(unknown)]


def _today() -> date:
    return datetime.now(UTC).date()


def _url(job: _Job, _: str) -> Iterator[_Step]:
    source = job.source
    url = source.url or ""
    # The name is stored and shown, so a last segment that may be a key is not used.
    last = unquote(urlsplit(url).path.rsplit("/", 1)[-1])
    name = last if re.fullmatch(r"[\w .-]+\.[A-Za-z]{2,4}", last) else source.name
    yield lambda: Download(name, job.get(url), source.station, source.profile)


def _nasa_power(job: _Job, station: str) -> Iterator[_Step]:
    def fetch() -> Download:
        if station not in job.places:
            raise SolaropsError("it is not registered with a latitude and a longitude")
        latitude, longitude = job.places[station]
        start = max(job.start(station, _NASA_POWER_OVERLAP_DAYS), _NASA_POWER_FIRST_DAY)
        query = {
            "parameters": _NASA_POWER_PARAMETERS,
            "community": "RE",
            "latitude": f"{latitude:.4f}",
            "longitude": f"{longitude:.4f}",
            "start": f"{start:%Y%m%d}",
            "end": f"{_today():%Y%m%d}",
            "format": "CSV",
        }
        content = job.get(job.source.url or NASA_POWER_URL, query)
        name = f"POWER_{station}_{query['start']}_{query['end']}.csv"
        return Download(name, content, station, "nasa-power")

    yield fetch


def _knmi(job: _Job, station: str) -> Iterator[_Step]:
    def fetch() -> Download:
        first = job.start(station)
        start, end = f"{first:%Y%m%d}", f"{_today():%Y%m%d}"
        query = {"start": start, "end": end, "stns": station, "vars": _KNMI_VARIABLES}
        # Its errors come as web pages with status 200.
        content = job.get(job.source.url or KNMI_URL, query, _web_page)
        if all(map(_KNMI_IDLE_LINE.fullmatch, content.splitlines())):
            raise NoDataError(f"no data since {first}")
        return Download(f"knmi_{station}_{start}_{end}.txt", content, None, "knmi")

    yield fetch


def _dwd(job: _Job, station: str) -> Iterator[_Step]:
    from solarops.sources.transfer import NoSuchFileError

    base, number = urlsplit(job.source.url or DWD_URL), f"{int(station):05}"

    def get(path: str) -> bytes:
        return job.get(urlunsplit(base._replace(path=f"{base.path.rstrip('/')}/{path}")))

    def fetch(path: str, precedence: int) -> Download | None:
        try:
            return Download(path.rsplit("/", 1)[-1], get(path), station, precedence=precedence)
        except NoSuchFileError:
            # Few stations measure radiation, and closed ones have no recent file.
            return None

    def historical(folder: str) -> Download | None:
        # The name holds the record's first and last day, which only the listing tells.
        if folder not in job.listings:
            job.listings[folder] = get(folder).decode("latin-1")
        names = re.findall(
            rf"tageswerte_KL_{number}_\d{{8}}_\d{{8}}_hist\.zip", job.listings[folder]
        )
        return fetch(folder + max(names), _DWD_CHECKED) if names else None

    yield partial(fetch, f"kl/recent/tageswerte_KL_{number}_akt.zip", _DWD_PROVISIONAL)
    if station not in job.since or job.start(station) < _today() - _DWD_RECENT:
        yield partial(historical, "kl/historical/")
    yield partial(fetch, f"solar/tageswerte_ST_{number}_row.zip", _DWD_RADIATION_NETWORK)

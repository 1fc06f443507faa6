"""What to ask each download service for."""

import re
from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass
from datetime import UTC, date, datetime, timedelta
from functools import cache, partial
from urllib.parse import unquote, urlsplit, urlunsplit

from solarops.errors import SolaropsError
from solarops.settings.inputs import SourceSettings

NASA_POWER_URL = "https://power.larc.nasa.gov/api/temporal/daily/point"
DWD_URL = "https://opendata.dwd.de/climate_environment/CDC/observations_germany/climate/daily/"
KNMI_URL = "https://www.daggegevens.knmi.nl/klimatologie/daggegevens"

_NASA_POWER_PARAMETERS = "ALLSKY_SFC_SW_DWN,T2M_MAX,T2M_MIN,RH2M,WS2M,CLOUD_AMT"
_NASA_POWER_FIRST_DAY = date(1981, 1, 1)
_KNMI_VARIABLES = "Q:SQ:TX:TN:UG:FG:NG"
# DWD's "recent" files reach back about this far.
_DWD_RECENT = timedelta(days=500)


@dataclass(frozen=True)
class Download:
    name: str
    content: bytes
    station: str | None = None
    profile: str | None = None


@dataclass(frozen=True)
class _Job:
    source: SourceSettings
    coordinates: Mapping[str, tuple[float, float]]
    since: date | None
    max_bytes: int

    def get(self, url: str, query: Mapping[str, str] | None = None) -> bytes:
        from solarops.sources import transfer

        return transfer.get(self.source, url, self.max_bytes, query)

    @property
    def start(self) -> date:
        if self.since is None:
            return date(self.source.first_year, 1, 1)
        return (min(self.since, _today()) - timedelta(self.source.overlap_days)).replace(day=1)


# What is being fetched, in words, and the call that fetches it.
_Request = tuple[str, Callable[[], list[Download]]]


def download(
    source: SourceSettings,
    stations: Mapping[str, tuple[float, float]],
    since: date | None,
    max_bytes: int,
) -> Iterator[Download | SolaropsError]:
    """Each of the source's files, or the error that stopped it; the rest go on."""
    requests = {"url": _url, "nasa-power": _nasa_power, "dwd": _dwd, "knmi": _knmi}[source.kind]
    for subject, fetch in requests(_Job(source, stations, since, max_bytes)):
        try:
            yield from fetch()
        except SolaropsError as error:
            yield SolaropsError(f"source {source.name}{subject}: {error}")


def _today() -> date:
    return datetime.now(UTC).date()


def _url(job: _Job) -> Iterator[_Request]:
    source = job.source
    url = source.url or ""
    # The name is stored and shown, so a last segment that may be a key is not used.
    last = unquote(urlsplit(url).path.rsplit("/", 1)[-1])
    name = last if re.fullmatch(r"[\w .-]+\.[A-Za-z]{2,4}", last) else source.name
    yield "", lambda: [Download(name, job.get(url), source.station, source.profile)]


def _nasa_power(job: _Job) -> Iterator[_Request]:
    def fetch(station: str) -> list[Download]:
        if station not in job.coordinates:
            raise SolaropsError("it is not registered with a latitude and a longitude")
        latitude, longitude = job.coordinates[station]
        query = {
            "parameters": _NASA_POWER_PARAMETERS,
            "community": "RE",
            "latitude": f"{latitude:.4f}",
            "longitude": f"{longitude:.4f}",
            "start": f"{max(job.start, _NASA_POWER_FIRST_DAY):%Y%m%d}",
            "end": f"{_today():%Y%m%d}",
            "format": "CSV",
        }
        content = job.get(job.source.url or NASA_POWER_URL, query)
        name = f"POWER_{station}_{query['start']}_{query['end']}.csv"
        return [Download(name, content, station, "nasa-power")]

    for station in job.source.stations or job.coordinates:
        yield f", station {station}", partial(fetch, station)


def _knmi(job: _Job) -> Iterator[_Request]:
    def fetch(station: str) -> list[Download]:
        start, end = f"{job.start:%Y%m%d}", f"{_today():%Y%m%d}"
        query = {"start": start, "end": end, "stns": station, "vars": _KNMI_VARIABLES}
        content = job.get(job.source.url or KNMI_URL, query)
        return [Download(f"knmi_{station}_{start}_{end}.txt", content, None, "knmi")]

    for station in job.source.stations:
        yield f", station {station}", partial(fetch, station)


def _dwd(job: _Job) -> Iterator[_Request]:
    from solarops.sources.transfer import NoSuchFileError

    base = urlsplit(job.source.url or DWD_URL)
    absent: list[str] = []

    def get(path: str) -> bytes:
        return job.get(urlunsplit(base._replace(path=f"{base.path.rstrip('/')}/{path}")))

    @cache
    def listing() -> str:
        return get("kl/historical/").decode("latin-1")

    def fetch(station: str, path: str) -> list[Download]:
        try:
            return [Download(path.rsplit("/", 1)[-1], get(path), station)]
        except NoSuchFileError:
            # Few stations measure radiation, and closed ones have no recent file.
            absent.append(path)
            return []

    def historical(station: str) -> list[Download]:
        # The name holds the record's first and last day, which only the listing tells.
        names = re.findall(rf"tageswerte_KL_{int(station):05}_\d{{8}}_\d{{8}}_hist\.zip", listing())
        if not names:
            absent.append("kl/historical/")
            return []
        return fetch(station, f"kl/historical/{max(names)}")

    def unknown() -> list[Download]:
        raise SolaropsError("DWD has no daily file for this number")

    for station in job.source.stations:
        number = f"{int(station):05}"
        # Checked values come after provisional ones, and the radiation network's last, so they win.
        steps = [partial(fetch, station, f"kl/recent/tageswerte_KL_{number}_akt.zip")]
        if job.since is None or job.start < _today() - _DWD_RECENT:
            steps.append(partial(historical, station))
        steps.append(partial(fetch, station, f"solar/tageswerte_ST_{number}_row.zip"))
        absent.clear()
        for step in steps:
            yield f", station {station}", step
        if len(absent) == len(steps):
            yield f", station {station}", unknown

"""The register: add, import, edit and close stations, and log the visits to their instruments."""

import datetime
import math
import re
from collections.abc import Callable
from dataclasses import asdict, dataclass
from typing import Annotated, Any, Literal

from fastapi import APIRouter, Depends, Form, Request, Response, UploadFile

from solarops import listings
from solarops.admin import stations
from solarops.errors import InputError, UsageError
from solarops.output.tables import records
from solarops.readers.cells.text import clean_text
from solarops.readers.instruments import EVENTS
from solarops.readers.tables.coordinates import degrees
from solarops.store.schema.inputs import DEFAULT_REGION
from solarops.web import intake, replies
from solarops.web.pages.forms import (
    Blankable,
    Field,
    OptionalField,
    Paged,
    PageNumber,
    Sent,
    matching,
    region_names,
)
from solarops.web.rendering import link
from solarops.web.security.visitors import FormOperator
from solarops.web.site import Site, TheSite, TheWorkspace
from solarops.wording import storable
from solarops.workspace import Workspace

router = APIRouter()


@dataclass(frozen=True)
class StationForm:
    """A station's form, as it was typed."""

    station: Field = ""
    name: Field = ""
    latitude: Field = ""
    longitude: Field = ""
    elevation_m: Field = ""
    region: Field = ""
    alias: Field = ""
    removed: Annotated[tuple[str, ...], Form()] = ()
    sunshine: Annotated[Literal["measured", "from-radiation"] | None, Form()] = None
    reason: Field = ""

    def fields(self) -> dict[str, Any]:
        angles = {}
        for axis, text in (("latitude", self.latitude), ("longitude", self.longitude)):
            try:
                angles[axis] = None if math.isnan(angle := degrees(axis, text)) else angle
            except ValueError as error:
                raise UsageError(f"{text!r} {error}") from None
        if angles["latitude"] is None:
            raise UsageError("a station needs a latitude")
        name, region, alias = (_text(one) for one in (self.name, self.region, self.alias))
        return angles | {
            "name": name or None,
            "elevation_m": _height(self.elevation_m),
            "region": region or DEFAULT_REGION,
            "aliases": [alias] if alias else [],
        }


def _text(typed: str) -> str:
    return clean_text(storable(typed))


def _height(typed: str) -> float | None:
    if re.fullmatch(r"[1-8]\.[0-9]{3}", typed.strip()):
        raise UsageError(f"{typed!r} could have decimals or thousands; write it like 1250 or 1.25")
    return _number(typed, "a height in metres")


def _number(typed: str, what: str) -> float | None:
    # 1,250 m is not a metre and a quarter.
    text = typed if len(typed.partition(",")[2].strip()) == 3 else typed.replace(",", ".")
    try:
        return float(text) if typed.strip() else None
    except ValueError:
        raise UsageError(f"{typed!r} is not {what}; write it like 1250 or 1.35") from None


@router.get("/register")
def register(
    request: Request, workspace: TheWorkspace, q: Blankable = None, page: PageNumber = 1
) -> Response:
    return _register_page(request, workspace, Sent(), q, page)


def _register_page(
    request: Request, workspace: Workspace, sent: Sent, q: str | None = None, page: int = 1
) -> Response:
    return replies.page(
        request,
        "register.html",
        sent.status,
        stations=Paged.of_all(matching(listings.stations(workspace), q), page),
        regions=region_names(workspace),
        sent=sent,
    )


@router.get("/register/station")
def station(request: Request, workspace: TheWorkspace, id: str) -> Response:
    return _station_page(request, workspace, id, Sent())


def _station_page(request: Request, workspace: Workspace, id: str, sent: Sent) -> Response:
    (found,) = records(listings.stations(workspace, id))
    return replies.page(
        request,
        "register_station.html",
        sent.status,
        station=found,
        aliases=stations.aliases(workspace, found["station_id"]),
        regions=region_names(workspace),
        events=records(listings.instruments(workspace, id))[::-1],
        kinds_of_event=EVENTS,
        factors=records(listings.factors(workspace, id)),
        today=datetime.date.today().isoformat(),
        sent=sent,
    )


def _change(
    request: Request,
    site: Site,
    id: str | None,
    form: str,
    typed: dict[str, Any],
    change: Callable[[Workspace], str],
) -> Response:
    """Back to the register or the station's entry: with what was done, or with what was typed."""
    try:
        message = change(site.workspace.signed(request.state.operator, typed["reason"]))
    except (UsageError, InputError) as error:
        sent = Sent(form, typed, str(error))
        if id is None:
            return _register_page(request, site.workspace, sent)
        return _station_page(request, site.workspace, id, sent)
    site.recomputer.start()
    return replies.done(request, link("/register/station", id=id) if id else "/register", message)


@router.post("/register/add")
def add(
    request: Request, site: TheSite, _: FormOperator, place: Annotated[StationForm, Depends()]
) -> Response:
    def change(signed: Workspace) -> str:
        return stations.add(signed, _text(place.station), **place.fields())

    return _change(request, site, None, "add", asdict(place), change)


@router.post("/register/import")
def import_list(
    request: Request,
    site: TheSite,
    _: FormOperator,
    file: UploadFile,
    reason: Field = "",
    station: OptionalField = None,
    encoding: OptionalField = None,
    decimal: Annotated[intake.Decimal, Form()] = None,
) -> Response:
    def change(signed: Workspace) -> str:
        if not file.filename:
            raise UsageError("choose a file first")
        options = intake.read_options(station, None, encoding, decimal=decimal)
        name = intake.plain_name(file.filename)
        return stations.import_stations(signed, name, file.file.read(), options)

    typed = {"reason": reason, "station": station, "encoding": encoding, "decimal": decimal}
    return _change(request, site, None, "import", typed, change)


@router.post("/register/edit")
def edit(
    request: Request,
    site: TheSite,
    _: FormOperator,
    id: str,
    place: Annotated[StationForm, Depends()],
) -> Response:
    def change(signed: Workspace) -> str:
        (before,) = records(listings.stations(signed, id))
        fields, derived = place.fields(), place.sunshine == "from-radiation"
        # Unless a person changes it, this follows the station's files.
        if place.sunshine and derived != before["sunshine_from_radiation"]:
            fields["sunshine_from_radiation"] = derived
        return stations.update(signed, id, removed_aliases=place.removed, **fields)

    return _change(request, site, id, "edit", asdict(place), change)


@router.post("/register/close")
def close(
    request: Request,
    site: TheSite,
    _: FormOperator,
    id: str,
    since: OptionalField = None,
    reason: Field = "",
) -> Response:
    """Without a month, the station is open again."""

    def change(signed: Workspace) -> str:
        return stations.update(signed, id, closed_month=since)

    return _change(request, site, id, "close", {"since": since, "reason": reason}, change)


@router.post("/register/factor")
def factor(
    request: Request,
    site: TheSite,
    _: FormOperator,
    id: str,
    since: Field = "",
    factor: Field = "",
    reason: Field = "",
) -> Response:
    def change(signed: Workspace) -> str:
        return stations.set_factor(signed, id, since, _number(factor, "a factor"))

    typed = {"since": since, "factor": factor, "reason": reason}
    return _change(request, site, id, "factor", typed, change)


@router.post("/register/visit")
def visit(
    request: Request,
    site: TheSite,
    _: FormOperator,
    id: str,
    date: Annotated[datetime.date, Form()],
    event: Field,
    instrument: Field = "",
    reason: Field = "",
) -> Response:
    entry = {"date": date, "event": event, "instrument": _text(instrument)}

    def change(signed: Workspace) -> str:
        if event not in EVENTS or not entry["instrument"]:
            raise UsageError("say which instrument it was, and what was done")
        # Somewhere it is tomorrow already.
        if not date.year >= 1800 or date > datetime.date.today() + datetime.timedelta(days=1):
            raise UsageError(f"no visit can have been made on {date}")
        note = signed.signature.reason
        return stations.log_instrument_events(signed, [entry | {"station_id": id, "note": note}])

    return _change(request, site, id, "visit", entry | {"reason": reason}, change)


@router.post("/register/visit/remove")
def remove_visit(
    request: Request,
    site: TheSite,
    _: FormOperator,
    id: str,
    date: datetime.date,
    event: str,
    instrument: str = "",
    reason: Field = "",
) -> Response:
    def change(signed: Workspace) -> str:
        return stations.remove_instrument_event(signed, id, date, instrument, event)

    return _change(request, site, id, "remove-visit", {"reason": reason}, change)

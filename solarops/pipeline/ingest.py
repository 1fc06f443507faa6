"""Take in a file whole or not at all, and take it back if it was wrong."""

import json
import re
import shlex
from collections.abc import Iterator
from dataclasses import asdict, dataclass, field, replace
from datetime import UTC, datetime
from pathlib import Path
from typing import Any, Literal

import pandas as pd

from solarops import months, readers
from solarops.errors import InputError, UsageError
from solarops.pipeline import repeats, replacements, waiting
from solarops.pipeline.validate import catch_up, check_suites, validate_pending
from solarops.quality import hemisphere, misplaced, stray_years, too_dull, year_order
from solarops.readers.cells.text import clean_text, listed
from solarops.readers.options import ColumnNote, ParsedFile, ReadOptions
from solarops.readers.profiles import shipped
from solarops.settings import Settings
from solarops.store import files, observations, register
from solarops.store.database import Connection
from solarops.store.runs import Run
from solarops.variables import VARIABLES
from solarops.wording import counted, storable
from solarops.workspace import Workspace

MEGABYTE = 1024 * 1024
_LARGE_IMPORT_ROWS = 5000
_STATIONS_NAMED, _FIRST_ROWS = 20, 5
# A product's name stands in tables, lists and alerts: it is short, and has nothing that separates.
_LONGEST_REFERENCE = 40
_REFERENCE = re.compile(rf"[^\W_][\w .+-]{{0,{_LONGEST_REFERENCE - 1}}}")


@dataclass(frozen=True)
class Outcome:
    name: str
    status: Literal["accepted", "unchanged", "refused"]
    message: str
    file_id: int | None = None
    columns: list[ColumnNote] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)
    # The monthly values that the file added or changed, and the flags on its values.
    observations: pd.DataFrame = field(default_factory=pd.DataFrame)
    flags: pd.DataFrame = field(default_factory=pd.DataFrame)
    # Stations in the file that are not registered; their rows wait.
    unregistered: list[str] = field(default_factory=list)
    # The file's first rows in solarops' units, before validation.
    first_rows: pd.DataFrame = field(default_factory=pd.DataFrame)
    # None of the file's stations is registered.
    all_wait: bool = False
    # The stored values that it replaces: `old` beside `new`, and the `old_file`.
    replaced: pd.DataFrame = field(default_factory=pd.DataFrame)


@dataclass(frozen=True)
class Feed:
    """Downloads that follow one another. What one repeats of the last is not stored again."""

    # A JSON list that begins with the source and the station.
    name: str
    # Among feeds that have one, the higher wins whichever came later.
    precedence: int = 0


@dataclass(frozen=True)
class _File:
    name: str
    content: bytes
    options: ReadOptions
    feed: Feed | None

    def keep(self, run: Run, **details: Any) -> int:
        return files.keep(
            run,
            self.content,
            self.feed.name if self.feed else None,
            name=self.name,
            options=as_json(self.options),
            precedence=self.feed.precedence if self.feed else 0,
            **details,
        )


class _RollBack(Exception):
    """Leaves the transaction without committing it."""


def read_file(path: Path, settings: Settings) -> bytes:
    limit = settings.reading.max_file_mb
    try:
        with path.open("rb") as file:
            too_large = path.stat().st_size > limit * MEGABYTE
            content = b"" if too_large else file.read(int(limit * MEGABYTE) + 1)
    except OSError as error:
        raise InputError(f"{path}: {error.strerror}") from None
    if too_large or len(content) > limit * MEGABYTE:
        raise InputError(f"{path}: larger than {limit} MB (the setting reading.max_file_mb)")
    return content


def ingest_path(
    workspace: Workspace,
    path: Path,
    options: ReadOptions | None = None,
    dry_run: bool = False,
    automatic: bool = False,
) -> Outcome:
    try:
        content = read_file(path, workspace.settings)
    except InputError as error:
        if not dry_run:
            workspace.log_failure("ingest", storable(path.name), storable(str(error)))
        return Outcome(path.name, "refused", str(error))
    return ingest(workspace, path.name, content, options, dry_run, automatic)


def ingest(
    workspace: Workspace,
    name: str,
    content: bytes,
    options: ReadOptions | None = None,
    dry_run: bool = False,
    automatic: bool = False,
    feed: Feed | None = None,
) -> Outcome:
    """An `automatic` import never brings back a file that a person withdrew."""
    name, options, started = storable(name), options or ReadOptions(), datetime.now(UTC)
    sha256 = files.digest(content)
    with workspace.database.reading() as connection:
        check_suites(workspace, connection)
        if options.reference is not None:
            options = replace(options, reference=_reference_named(connection, options.reference))
        seen = _seen_before(name, files.earlier(connection, sha256), options, automatic)
        known = waiting.known_stations(connection)
    if seen and not dry_run:
        again = ["The stored data were validated again, as the settings or suites have changed."]
        return replace(seen, notes=again) if catch_up(workspace) else seen
    file = _File(name, content, options, feed)
    workspace.progress(f"Reading {name}", 0, 1)
    try:
        parsed = readers.read_observations(
            name, content, options, workspace.settings.reading, known
        )
    except InputError as error:
        return seen or _refuse(workspace, file, error, dry_run)
    finally:
        workspace.progress(f"Reading {name}", 1, 1)
    if seen:
        return Outcome(name, seen.status, seen.message, seen.file_id, parsed.columns, parsed.notes)
    try:
        with workspace.change("ingest", name, started) as run:
            # Another process may have taken the same file while this one was reading it.
            seen = _seen_before(name, files.earlier(run.connection, sha256), options, automatic)
            outcome = seen or _store(workspace, run, file, parsed)
            person = workspace.signature.person
            run.summary = outcome.message + (f"; uploaded by {person}" if person else "")
            if dry_run or seen:
                raise _RollBack
    except _RollBack:
        return outcome
    except InputError as error:
        return _refuse(workspace, file, error, dry_run)
    if len(parsed.rows) > _LARGE_IMPORT_ROWS:
        workspace.database.update_statistics()
    return outcome


def _reference_named(connection: Connection, typed: str) -> str:
    """ERA5 and era5 are one product, under the spelling that came first."""
    name = clean_text(typed)
    known = [*files.references(connection, "accepted"), *(p.reference for p in shipped().values())]
    if same := [one for one in known if one and one.casefold() == name.casefold()]:
        return same[0]
    if not _REFERENCE.fullmatch(name):
        raise UsageError(
            f"{typed!r} cannot name a reference; use up to {_LONGEST_REFERENCE} letters, digits, "
            "spaces and . _ + -, starting with a letter or digit, such as era5"
        )
    return name


def _serves_otherwise(file: Any, options: ReadOptions) -> bool:
    """Whether the same bytes are now given as another product, or for a second station in a cell.

    Nothing but a withdrawal makes measurements of what was stored as a reference.
    """
    if options.reference not in (None, file.reference):
        return True
    station = json.loads(file.options).get("station")
    return bool(file.reference and station and options.station not in (None, station))


def _stored_as(file: Any) -> str:
    what = f"reference {file.reference}" if file.reference else "measurements"
    station = json.loads(file.options).get("station")
    return f"{what} of station {station}" if station else what


def _seen_before(name: str, earlier: list, options: ReadOptions, automatic: bool) -> Outcome | None:
    for file in earlier:
        if _serves_otherwise(file, options):
            continue
        if file.status == "withdrawn" and automatic:
            message = f"{name}: this is file {file.file_id}, which was withdrawn; nothing changed"
            return Outcome(name, "unchanged", message, file.file_id)
        if file.status != "accepted":
            continue
        same = f"{name}: already imported as file {file.file_id} ({file.name})"
        if file.reference:
            same += f", as {_stored_as(file)}"
        named_by_hand = "reference" in json.loads(file.options)
        if (options != ReadOptions() or named_by_hand) and file.options != as_json(options):
            advice = f"to read it anew, first run `solarops files withdraw {file.file_id}`"
            return Outcome(name, "unchanged", f"{same} with other options; {advice}", file.file_id)
        return Outcome(name, "unchanged", f"{same}; nothing changed", file.file_id)
    return None


def as_json(options: ReadOptions) -> str:
    given = asdict(options).items()
    return json.dumps({key: value for key, value in given if value not in (None, "", ())})


def _refuse(workspace: Workspace, file: _File, error: InputError, dry_run: bool) -> Outcome:
    refused = Outcome(file.name, "refused", storable(str(error)))
    if dry_run:
        return refused
    with workspace.change("ingest", file.name) as run:
        run.status, run.summary = "refused", refused.message
        earlier = files.earlier(run.connection, files.digest(file.content))
        if not any(one.reason == refused.message for one in earlier):
            file.keep(run, status="refused", reason=refused.message, origin="station")
    return refused


def _add_rows(connection: Connection, file_id: int, parsed: ParsedFile) -> None:
    file, rows = files.get(connection, file_id), year_order.marked(parsed.rows)
    new = rows[~repeats.find(connection, file, parsed)] if file.feed else rows
    files.add_readings(connection, file_id, new)
    files.add_remarks(connection, file_id, parsed.remarks)
    files.add_part_days(connection, file_id, parsed.parts)
    files.add_spans(connection, file_id, rows, parsed.sunshine_from_radiation)


def _store(workspace: Workspace, run: Run, file: _File, parsed: ParsedFile) -> Outcome:
    connection, name = run.connection, file.name
    twins = [
        f"The same file is also stored as {_stored_as(one)}. "
        f"If that was a mistake, run: solarops files withdraw {one.file_id}"
        for one in files.earlier(connection, files.digest(file.content))
        if one.status == "accepted"
    ]
    details = {"format": parsed.format, "origin": parsed.origin, "reference": parsed.reference}
    file_id = file.keep(run, status="accepted", **details)
    workspace.progress(f"Storing {name}", 0, 1)
    _add_rows(connection, file_id, parsed)
    workspace.progress(f"Storing {name}", 1, 1)
    doubts = _check_places(workspace, run, file_id, parsed)
    latitudes = _latitudes(connection, file_id)
    if workspace.settings.reading.check_hemisphere:
        _check_hemisphere(name, parsed, latitudes)
    if parsed.reference:
        doubts += _check_level(name, parsed, latitudes)
    spans = _revalidate(workspace, run, file_id)
    known = spans["station_id"].dropna().tolist()
    values = observations.written_by(connection, run.run_id, known, spans["first_month"].min())
    flags = observations.flags_from(connection, file_id, known)
    unregistered = spans.loc[spans["station_id"].isna(), "station_label"].tolist()
    first, last = spans["first_month"].min(), spans["last_month"].max()
    period = f"{months.label(first)} to {months.label(last)}"
    effect = (
        f"{counted(len(values), 'station-month')} new or changed; "
        f"{counted((flags['severity'] == 'rejected').sum(), 'value')} rejected, "
        f"{(flags['severity'] == 'suspect').sum():,} suspect"
    )
    if not known:
        effect = (
            f"nothing is in use yet, as all wait to be registered: {waiting.named(unregistered)}"
        )
    message = (
        f"{name}: {counted(len(parsed.rows), 'row')} of {counted(len(spans), 'station')}, "
        f"{period}{f', as reference {parsed.reference}' if parsed.reference else ''}; {effect}"
    )
    notes = [*parsed.notes, *twins, *doubts, *_after_closing(connection, values)]
    if unregistered:
        names = waiting.named(unregistered)
        notes.append(f"Not registered, so their rows wait for `solarops stations import`: {names}")
        notes += waiting.suggestions(connection, unregistered)
    replaced = replacements.find(workspace, run, file_id, values)
    notes += [*_notes(parsed, values, flags, last), *replacements.notes(replaced)]
    shown = _labelled(values[["station_id", "month", *VARIABLES]])
    first_rows = _labelled(parsed.rows.head(_FIRST_ROWS))
    return Outcome(
        name,
        "accepted",
        message,
        file_id,
        parsed.columns,
        notes,
        shown,
        flags.drop(columns="rule"),
        unregistered,
        first_rows,
        all_wait=not known,
        replaced=replaced,
    )


def _check_places(workspace: Workspace, run: Run, file_id: int, parsed: ParsedFile) -> list[str]:
    """Refuses a file that is about another place. Returns a note on what could not be checked."""
    if parsed.places.empty:
        return []
    files.add_places(run.connection, file_id, parsed.places)
    known = files.stations_in(run.connection, file_id)["station_id"].dropna().tolist()
    places = files.places(run.connection, known, file_id)
    limit_km = workspace.settings.quality.max_distance_km
    for one in misplaced.find(places, limit_km).itertuples():
        raise InputError(
            f"{one.name}: {one.cause}. Check the station and its place in the register; "
            f"the limit is {limit_km:g} km (the setting quality.max_distance_km)"
        )
    if unplaced := places.loc[places["station_longitude"].isna(), "station_id"].unique().tolist():
        names = listed(unplaced, _STATIONS_NAMED)
        return [f"Only the file's latitude was checked, as no longitude is registered for {names}."]
    return []


def _latitudes(connection: Connection, file_id: int) -> dict[str, float]:
    """By what the file calls each registered station."""
    known = files.stations_in(connection, file_id).dropna(subset="station_id")
    stations = register.records(connection, known["station_id"].tolist())
    return {one.station_label: stations[one.station_id]["latitude"] for one in known.itertuples()}


def _check_hemisphere(name: str, parsed: ParsedFile, latitudes: dict[str, float]) -> None:
    for cause in hemisphere.causes(parsed.rows, latitudes):
        raise InputError(
            f"{name}: {cause}. Correct the latitude with `solarops stations set`; if it and the "
            "file's dates are right, turn off the setting reading.check_hemisphere"
        )


def _check_level(name: str, parsed: ParsedFile, latitudes: dict[str, float]) -> list[str]:
    """Refuses a reference in the wrong unit. Returns a note where it is too short to be sure."""
    dull = too_dull.find(parsed.rows, latitudes)
    for cause in dull.loc[dull["months"] >= too_dull.SURE_MONTHS, "cause"]:
        raise InputError(f"{name}: {cause}")
    return [f"Stored, but {cause}." for cause in dull["cause"].head(1)]


def _after_closing(connection: Connection, values: pd.DataFrame) -> Iterator[str]:
    own = values[values["origin"] == "station"]
    stations = register.records(connection, own["station_id"].unique().tolist())
    for station, last in own.groupby("station_id")["month"].max().items():
        if (closed := stations[station]["closed_month"]) and closed <= months.label(last):
            yield (
                f"{station} is closed from {closed}, yet has values for {months.label(last)}. "
                "Bulletins leave them out until it is reopened."
            )


def _labelled(rows: pd.DataFrame) -> pd.DataFrame:
    return rows.assign(month=months.labels(rows["month"]))


def _revalidate(workspace: Workspace, run: Run, file_id: int) -> pd.DataFrame:
    spans = files.stations_in(run.connection, file_id)
    first_months = spans.dropna(subset="station_id").groupby("station_id")["first_month"].min()
    observations.mark_pending(run.connection, first_months.to_dict())
    validate_pending(workspace, run)
    return spans


def _notes(
    parsed: ParsedFile, values: pd.DataFrame, flags: pd.DataFrame, last: int
) -> Iterator[str]:
    short = pd.concat([values[name].isna() & values[f"{name}_days"].notna() for name in VARIABLES])
    if short.any():
        yield f"{counted(short.sum(), 'monthly mean')} left blank for lack of valid days."
    if last > months.last_finished():
        yield "A month that is not over yet waits until it is."
    if flags["message"].str.startswith("Gunn-Bellani").any():
        yield "Gunn-Bellani readings wait for a factor: see `solarops stations factor --help`."
    lone = flags[(flags["rule"] == stray_years.RULE) & (flags["severity"] == "suspect")]
    years = lone.groupby(["station_id", lone["month"].str[:4]]).head(1)
    for one in years.head(_STATIONS_NAMED).itertuples():
        yield f"In use, but check the year of {one.station_id} {one.month}: {one.message}."
    if parsed.reference:
        command = shlex.join(["solarops", "observations", "--reference", parsed.reference])
        yield f"A reference is kept apart from the measurements: see `{command}`."


def withdraw(workspace: Workspace, file_id: int, reason: str) -> str:
    """Take an import back: the values before it return. The file itself is kept."""
    with workspace.change("withdraw", f"file {file_id}") as run:
        file = files.get(run.connection, file_id)
        if file.status != "accepted":
            raise UsageError(f"file {file_id} ({file.name}) is {file.status}: nothing to withdraw")
        files.withdraw(run, file_id, reason)
        if file.feed:
            repeats.hand_on(run.connection, file, workspace.settings.reading)
            # It may have been the one with the history, so the next fetch asks for all of that.
            source, station, *_ = json.loads(file.feed)
            files.forget_fetch(run.connection, source, station)
        _revalidate(workspace, run, file_id)
        run.summary = f"file {file_id} ({file.name}) withdrawn: {reason}"
    return run.summary


def original(workspace: Workspace, file_id: int) -> tuple[str, bytes]:
    with workspace.database.reading() as connection:
        return files.get(connection, file_id).name, files.original(connection, file_id)

"""What is said of rows that wait for a station which is not registered."""

import shlex
from collections.abc import Iterator, Sequence

from solarops.readers.cells.text import listed
from solarops.readers.known_stations import KnownStation, KnownStations
from solarops.store import files, register
from solarops.store.database import Connection

_STATIONS_NAMED = 20


def known_stations(connection: Connection) -> KnownStations:
    records = register.records(connection)
    return KnownStations(
        {
            label: KnownStation(station, records[station]["name"], records[station]["longitude"])
            for label, station in register.labels(connection).items()
        }
    )


def named(unregistered: Sequence[str]) -> str:
    return listed(list(unregistered), _STATIONS_NAMED)


def suggestions(connection: Connection, unregistered: Sequence[str]) -> Iterator[str]:
    """Only suggested: two stations can share a town's name."""
    known = known_stations(connection)
    for label in unregistered[:_STATIONS_NAMED]:
        for station in known.resembling(label):
            command = shlex.join(["solarops", "stations", "set", station, "--alias", label])
            yield f"If {label} is station {station!r}, run: {command}"


def suggestions_for(connection: Connection, station_ids: set[str]) -> Iterator[str]:
    """For newly registered stations, the waiting rows that may be theirs."""
    known = known_stations(connection)
    theirs = [
        label
        for label in files.waiting_labels(connection)
        if not station_ids.isdisjoint(known.resembling(label))
    ]
    return suggestions(connection, theirs)

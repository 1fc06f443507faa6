"""What the register can tell a reader: which names are stations, and their longitudes."""

import re
from collections import defaultdict
from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import cached_property
from typing import NamedTuple

from solarops.readers.cells.text import squeezed


class KnownStation(NamedTuple):
    station_id: str
    name: str | None
    longitude: float | None


@dataclass(frozen=True)
class KnownStations:
    # By id and by alias.
    by_label: Mapping[str, KnownStation] = field(default_factory=dict)

    def resembling(self, text: str) -> list[str]:
        """The stations with this name, id or alias, but for case, punctuation and zeros."""
        return sorted(self._by_spelling.get(_spelling(text), ()))

    def repaired(self, label: str) -> str:
        """The registered id, for a number that a spreadsheet robbed of zeros or gave ".0"."""
        if label in self.by_label or not (number := _NUMBER.fullmatch(label)):
            return label
        whole = label[: number.end(1)]
        alike = self.resembling(label)
        return alike[0] if len(alike) == 1 and whole not in self.by_label else whole

    def longitude(self, label: str) -> float | None:
        station = self.by_label.get(self.repaired(label))
        return station.longitude if station else None

    @cached_property
    def _by_spelling(self) -> dict[str, set[str]]:
        stations = defaultdict(set)
        for label, station in self.by_label.items():
            for text in (label, station.name or ""):
                if spelling := _spelling(text):
                    stations[spelling].add(station.station_id)
        return stations


_NUMBER = re.compile(r"([0-9]+)(?:[.,]0+)?")


def _spelling(text: str) -> str:
    number = _NUMBER.fullmatch(text)
    return (number[1].lstrip("0") or "0") if number else squeezed(text)

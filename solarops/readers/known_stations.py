"""What the register can tell a reader: which names are stations, and their longitudes."""

from collections import defaultdict
from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import cached_property
from typing import NamedTuple

from solarops.readers.cells.text import squeezed, whole_number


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
        """The registered id, for a number that a spreadsheet has made 65201, 65201.0 or 65,201."""
        if label in self.by_label or not (digits := whole_number(label)):
            return label
        if digits not in self.by_label and len(alike := self.resembling(label)) == 1:
            return alike[0]
        # 65.201 may be a code of its own.
        return digits if digits in self.by_label or label.startswith(digits) else label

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


def _spelling(text: str) -> str:
    digits = whole_number(text)
    return (digits.lstrip("0") or "0") if digits else squeezed(text)

"""One file's reading: what was asked for, and what there is to say about it."""

from dataclasses import dataclass, field
from functools import cached_property
from typing import Literal

from solarops.errors import InputError
from solarops.readers.known_stations import KnownStations
from solarops.readers.options import ColumnNote, ReadOptions
from solarops.readers.profiles import Profile, meaning_of
from solarops.settings.inputs import ReadingSettings

Purpose = Literal["observations", "study", "stations", "log"]


@dataclass
class FileReading:
    name: str
    purpose: Purpose
    options: ReadOptions
    settings: ReadingSettings
    known: KnownStations = field(default_factory=KnownStations)
    # Dictionaries keep the order and drop repeats.
    notes: dict[str, None] = field(default_factory=dict)
    columns: dict[ColumnNote, None] = field(default_factory=dict)

    def note(self, text: str) -> None:
        self.notes[text] = None

    def column(self, source: str, read_as: str | None, detail: str = "") -> None:
        self.columns[ColumnNote(source, read_as, detail)] = None

    def reference_for(self, profile: Profile) -> str:
        """The product whose values a table read with this profile has; empty for a station's."""
        return self.options.reference or profile.reference

    @cached_property
    def units(self) -> dict[str, str]:
        """Each variable of --unit, with its unit."""
        units = {}
        for entry in self.options.units:
            try:
                meaning = meaning_of(entry)
                if meaning.unit is None:
                    raise ValueError("write VARIABLE=UNIT, such as radiation=kWh/m2/day")
            except ValueError as error:
                raise InputError(f"{self.name}: --unit {entry}: {error}") from error
            units[meaning.role] = meaning.unit
        return units

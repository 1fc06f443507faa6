"""Bytes in, observations out. Bad input raises InputError, which names the file."""

import pandas as pd

from solarops.readers import instruments, observations, stations
from solarops.readers.file_reading import FileReading
from solarops.readers.known_stations import KnownStations
from solarops.readers.options import ParsedFile, ReadOptions
from solarops.settings.inputs import ReadingSettings


def read_observations(
    name: str,
    content: bytes,
    options: ReadOptions,
    settings: ReadingSettings,
    known: KnownStations | None = None,
) -> ParsedFile:
    """Daily or monthly values in solarops' units. Judging them is left to validation."""
    reading = FileReading(name, "observations", options, settings, known or KnownStations())
    return observations.observations(reading, content)


def read_stations(
    name: str, content: bytes, options: ReadOptions, settings: ReadingSettings
) -> pd.DataFrame:
    """`station_id`, `latitude`, and those of `stations.COLUMNS` that the file has.

    `attrs["unplaced"]` says where each station without a latitude stands.
    """
    return stations.stations(FileReading(name, "stations", options, settings), content)


def read_study_table(
    name: str, content: bytes, options: ReadOptions, settings: ReadingSettings
) -> pd.DataFrame:
    """Like observations, but station and year are optional, and H0, N, KT and n/N are read.

    `attrs` has `has_years` (without them, months are those of 2001) and `notes`.
    """
    return observations.study_table(FileReading(name, "study", options, settings), content)


def read_instrument_log(
    name: str, content: bytes, options: ReadOptions, settings: ReadingSettings
) -> pd.DataFrame:
    """One row for each change, with `instruments.COLUMNS`."""
    return instruments.instrument_log(FileReading(name, "log", options, settings), content)

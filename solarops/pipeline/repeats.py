"""Rows that a download only repeats are not stored again. Results are as if they were."""

import json
from typing import Any

import numpy as np
import pandas as pd

from solarops import months, readers
from solarops.errors import InputError
from solarops.pipeline.waiting import known_stations
from solarops.quality import year_order
from solarops.readers.options import ParsedFile, ReadOptions
from solarops.science.arrays import Bools
from solarops.settings.inputs import ReadingSettings
from solarops.store import files, register
from solarops.store.database import Connection
from solarops.variables import GUNN_BELLANI, RADIATION, READING_COLUMNS

_DATE = ["station_label", "month", "day"]


def find(connection: Connection, file: Any, parsed: ParsedFile) -> Bools:
    """Which of a new file's rows repeat what its feed said last, where that still stands."""
    rows = _by_label(parsed.rows).reindex(columns=[*_DATE, *READING_COLUMNS])
    labels, owners = set(rows["station_label"]), register.labels(connection)
    # Other files may call the same station by another of its names.
    name_here = {owners.get(label, label): label for label in labels}
    aliases = {label: name_here[owner] for label, owner in owners.items() if owner in name_here}
    stored, remarks = files.accepted_cells(
        connection, labels | aliases.keys(), file.reference, int(rows["month"].min())
    )
    is_own = (stored["feed"] == file.feed) & stored["station_label"].isin(labels)
    own = stored[is_own]
    # Where a feed has both days and monthly means, which of them came last decides.
    if own.empty or pd.concat([own["day"], rows["day"]]).gt(0).nunique() > 1:
        return np.zeros(len(rows), bool)
    rivals = stored[~is_own & _competes(stored, rows, file.precedence)]
    rivals = rivals.assign(station_label=rivals["station_label"].replace(aliases))
    said = own[own["file_id"] == own.groupby(_DATE)["file_id"].transform("max")]

    last = said.groupby(_DATE)[["file_id", "received_at"]].first().reset_index()
    # The later file wins, so what another has contradicted since must be said again. That goes
    # by months, as a month's mean competes with its days.
    stands = last["file_id"] > _latest_file(rivals, last, _DATE[:2])
    stands &= last["file_id"] > _latest_file(remarks, last, _DATE)
    # A value that came before its date was rejected for that.
    dates = months.first_day(last["month"]) + np.maximum(last["day"].to_numpy() - 1, 0)
    stands &= dates <= last["received_at"].dt.tz_localize(None).to_numpy()

    new = rows.groupby(_DATE)[READING_COLUMNS].agg(["min", "max"])
    old = said.groupby(_DATE)[READING_COLUMNS].agg(["min", "max"]).reindex(new.index)
    same = new[((new == old) | (new.isna() & old.isna())).all(axis=1)].reset_index()
    return (
        _among(rows, same) & _among(rows, last[stands]) & ~_among(rows, _by_label(parsed.remarks))
    )


def _by_label(rows: pd.DataFrame) -> pd.DataFrame:
    return rows.rename(columns={"station_id": "station_label"})


def _competes(stored: pd.DataFrame, rows: pd.DataFrame, precedence: int) -> pd.Series:
    """Which stored rows have a variable of the new ones, and win or lose by the order they came."""
    given = {name for name in READING_COLUMNS if rows[name].notna().any()}
    if given & {RADIATION, GUNN_BELLANI}:
        given |= {RADIATION, GUNN_BELLANI}
    by_order = stored["precedence"].isin([0, precedence]) | (precedence == 0)
    return stored[list(given)].notna().any(axis=1) & by_order


def _latest_file(cells: pd.DataFrame, wanted: pd.DataFrame, keys: list[str]) -> np.ndarray:
    """For each wanted row, the last file among `cells` with the same keys; 0 for none."""
    latest = cells.groupby(keys)["file_id"].max()
    return latest.reindex(pd.MultiIndex.from_frame(wanted[keys]), fill_value=0).to_numpy()


def _among(rows: pd.DataFrame, others: pd.DataFrame) -> Bools:
    dates = pd.MultiIndex.from_arrays([others[key] for key in _DATE])
    return pd.MultiIndex.from_frame(rows[_DATE]).isin(dates)


def hand_on(connection: Connection, withdrawn: Any, settings: ReadingSettings) -> None:
    """Store, for the later downloads, the rows that they had left to a file now withdrawn."""
    orphans, known = files.dates_in(connection, withdrawn.file_id), known_stations(connection)
    for file in files.later_in_feed(connection, withdrawn):
        spans = files.stations_in(connection, file.file_id)
        if (
            not orphans["month"]
            .between(spans["first_month"].min(), spans["last_month"].max())
            .any()
        ):
            continue
        options = ReadOptions(**json.loads(file.options))
        content = files.original(connection, file.file_id)
        try:
            rows = readers.read_observations(file.name, content, options, settings, known).rows
        except InputError as error:
            raise InputError(
                f"file {file.file_id} may repeat values of file {withdrawn.file_id}, and must be "
                f"read again or withdrawn first: {error}"
            ) from None
        dated = _by_label(rows)
        lacking = _among(dated, orphans) & ~_among(dated, files.dates_in(connection, file.file_id))
        files.add_readings(connection, file.file_id, year_order.marked(rows)[lacking])
        orphans = orphans[~_among(orphans, dated)]

"""What a file that has just been stored replaces, for people to see before and after."""

from collections.abc import Iterator

import pandas as pd

from solarops import months
from solarops.pipeline.validate import usable_readings
from solarops.quality import replaced
from solarops.store import files, observations
from solarops.store.runs import Run
from solarops.wording import counted
from solarops.workspace import Workspace

# A correction is of a few values. This many are a year's months, or a third of a month's days.
_MANY = 10
_ROWS_AT_ONCE = 150_000


def find(workspace: Workspace, run: Run, file_id: int, written: pd.DataFrame) -> pd.DataFrame:
    """Old beside new, with the file that gave the old. `written` is the run's observations."""
    spans = files.overlapping_spans(run.connection, file_id)
    if spans.empty:
        return pd.DataFrame(columns=[*replaced.COLUMNS[:-1], "old_file"])
    own = spans.groupby("station_id").agg(
        first=("first_month", "min"), last=("last_month", "max"), rows=("row_count", "sum")
    )
    reference, found = files.get(run.connection, file_id).reference, []
    for _, batch in own.groupby(own["rows"].cumsum() // _ROWS_AT_ONCE):
        ids, first = batch.index.tolist(), int(batch["first"].min())
        stored = usable_readings(workspace, run.connection, ids, first, int(batch["last"].max()))
        found.append(replaced.readings(stored[stored["reference"] == reference], file_id))
    before = observations.superseded_by(
        run.connection, run.run_id, own.index.tolist(), int(own["first"].min())
    )
    found.append(replaced.means(before[before["reference"] == reference], written))
    cell = ["station_id", "month", "day", "variable"]
    changes = pd.concat(found).drop_duplicates(cell).sort_values(cell, ignore_index=True)
    old_file = changes.pop("old_file_id")
    names = {one: files.get(run.connection, int(one)).name for one in old_file.dropna().unique()}
    return changes.assign(month=months.labels(changes["month"]), old_file=old_file.map(names))


def notes(changes: pd.DataFrame) -> Iterator[str]:
    if len(changes) >= _MANY:
        stations = counted(changes["station_id"].nunique(), "station")
        yield (
            f"Warning: this file replaces {len(changes):,} stored values of {stations}, "
            f"{changes['month'].min()} to {changes['month'].max()}. Check its station, its years "
            "and its units. Withdrawing the file brings the old ones back."
        )
    elif len(changes):
        yield f"This file replaces {counted(len(changes), 'stored value')}."

"""Store recomputed rows without overwriting: what differs is superseded, the rest is left alone."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any, TypeAlias

import numpy as np
import pandas as pd
import sqlalchemy as sa

from solarops import months
from solarops.store import frames
from solarops.store.database import Connection
from solarops.store.schema.base import current

Rows: TypeAlias = Mapping[str, Any] | pd.DataFrame

# Another processor or library version may round the last digits differently: that is no change.
_RELATIVE, _ABSOLUTE = 1e-10, 1e-12
# Many rows are written part by part, to skip absent columns; few at once, to save statements.
_FEW_ROWS = 10_000
# Far below either database's limit, and few enough to be looked up in the index.
_VALUES_IN_A_LIST = 1000
# A series' months lie side by side in the index, which is worth this many times the statements.
_MONTHS_FAVOURED = 10


@dataclass(frozen=True)
class Replacement:
    added: int
    # The keys of the rows that were added or superseded.
    touched: list[Rows]


def replace(
    connection: Connection,
    table: sa.Table,
    scope: sa.ColumnElement[bool],
    parts: Sequence[Rows],
    run_id: int,
) -> Replacement:
    """Make `parts` the table's current rows within `scope`. Columns left out are NULL."""
    keys = table.info["keys"]
    parts = [part for part in parts if len(part[keys[0]])]
    superseded = []
    # A new month, the usual case, has nothing to compare with.
    if connection.scalar(sa.select(sa.exists().where(scope, current(table)))):
        gone, fresh = _differences(connection, table, scope, parts)
        _supersede(connection, table, gone, run_id)
        superseded, parts = [gone], [fresh]
    elif len(parts) > 1 and _count(parts, keys) < _FEW_ROWS:
        parts = [_merged(table, parts)]
    for part in parts:
        frames.write(connection, table, {**part, "run_id": np.full(len(part[keys[0]]), run_id)})
    return Replacement(_count(parts, keys), [*superseded, *parts])


def _count(parts: Sequence[Rows], keys: list[str]) -> int:
    return sum(len(part[keys[0]]) for part in parts)


def _merged(table: sa.Table, parts: Sequence[Rows]) -> dict[str, np.ndarray]:
    """One part with all the columns that any of them has."""
    ends = np.cumsum([len(part[table.info["keys"][0]]) for part in parts]).tolist()
    merged: dict[str, np.ndarray] = {}
    for part, start, end in zip(parts, [0, *ends], ends, strict=False):
        for name in part:
            if name not in merged:
                numeric = _is_numeric(table.c[name])
                merged[name] = np.full(ends[-1], np.nan if numeric else None)
            merged[name][start:end] = part[name]
    return merged


def _is_numeric(column: sa.Column) -> bool:
    return bool(column.info.get("month")) or isinstance(column.type, sa.Float | sa.Integer)


def _differences(
    connection: Connection, table: sa.Table, scope: sa.ColumnElement[bool], parts: Sequence[Rows]
) -> tuple[pd.DataFrame, Rows]:
    """The keys of the stored rows that no longer hold, and the rows that are not stored yet."""
    keys = table.info["keys"]
    if not parts:
        stored = frames.read(connection, sa.select(*table.c[*keys]).where(scope, current(table)))
        return stored, stored.iloc[:0]
    columns = [column for column in table.c if not column.name.endswith("run_id")]
    fresh = _merged(table, parts)
    index = pd.MultiIndex.from_arrays([fresh[key] for key in keys])
    gone, is_new = [], np.ones(len(index), bool)
    query = sa.select(*columns).where(scope, current(table))
    for stored in frames.read_in_pieces(connection, query):
        match = index.get_indexer(pd.MultiIndex.from_frame(stored[keys]))
        same = match >= 0
        for column in columns[len(keys) :]:
            old, new = stored[column.name].to_numpy(), fresh.get(column.name)
            same &= pd.isna(old) if new is None else _equal(column, new[match], old)
        is_new[match[same]] = False
        gone.append(stored.loc[~same, keys])
    # Column by column, so that the rows are never held twice.
    return pd.concat(gone), {name: fresh.pop(name)[is_new] for name in list(fresh)}


def _equal(column: sa.Column, fresh: np.ndarray, stored: np.ndarray) -> np.ndarray:
    if _is_numeric(column):
        return np.isclose(fresh.astype(float), stored.astype(float), _RELATIVE, _ABSOLUTE, True)
    return (fresh.astype(object) == stored) | (pd.isna(fresh) & pd.isna(stored))


def _supersede(connection: Connection, table: sa.Table, keys: pd.DataFrame, run_id: int) -> None:
    """One statement for each group of rows that differ only in their most varied key."""
    (month,) = (name for name in keys if table.c[name].info.get("month"))
    variety = keys.nunique()
    variety[month] *= _MONTHS_FAVOURED
    varied = str(variety.idxmax())
    alike = keys.columns.drop(varied).tolist()
    statement = (
        table.update()
        .where(*(table.c[name] == sa.bindparam(f"{name}_is") for name in alike))
        .where(table.c[varied].in_(sa.bindparam("any_of", expanding=True)), current(table))
        .values(superseded_run_id=run_id)
    )
    stored_as = {name: keys[name].to_numpy() for name in keys} | {month: months.labels(keys[month])}
    for rows in keys.groupby(alike, sort=False).indices.values():
        bound = {f"{name}_is": stored_as[name].item(rows[0]) for name in alike}
        for start in range(0, len(rows), _VALUES_IN_A_LIST):
            values = stored_as[varied][rows[start : start + _VALUES_IN_A_LIST]].tolist()
            connection.execute(statement, bound | {"any_of": values})

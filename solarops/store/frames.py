"""Whole tables in and out, by the drivers' fastest paths."""

import io
import struct
from collections.abc import Iterator, Mapping, Sequence
from itertools import chain
from typing import Any

import numpy as np
import pandas as pd
import sqlalchemy as sa

from solarops import months
from solarops.store.database import Connection

_ROWS_AT_ONCE = 50_000
# A value takes about 50 bytes while it is a Python object.
_CELLS_IN_A_PIECE = 1_000_000
_COPY_HEADER, _COPY_TRAILER = b"PGCOPY\n\xff\r\n\0" + bytes(8), struct.pack(">h", -1)


def read(connection: Connection, query: sa.Select | sa.CompoundSelect) -> pd.DataFrame:
    """For computing: months become numbers, and a missing number of any kind is NaN."""
    return _read(connection, query, for_people=False)


def listing(connection: Connection, query: sa.Select | sa.CompoundSelect) -> pd.DataFrame:
    """For showing: months stay `YYYY-MM`, whole numbers stay whole, times are ISO 8601 in UTC."""
    return _read(connection, query, for_people=True)


def read_in_pieces(connection: Connection, query: sa.Select) -> Iterator[pd.DataFrame]:
    """As `read`, for more rows than should be in memory at once."""
    size = _CELLS_IN_A_PIECE // len(query.selected_columns)
    with connection.execute(query, execution_options={"yield_per": size}) as result:
        for rows in result.partitions(size):
            yield _frame(query, list(result.keys()), rows, for_people=False)


def _read(connection: Connection, query: Any, for_people: bool) -> pd.DataFrame:
    with connection.execute(query) as result:
        return _frame(query, list(result.keys()), result.cursor.fetchall(), for_people)


def _frame(query: Any, names: list[str], rows: Sequence[Any], for_people: bool) -> pd.DataFrame:
    cells = np.fromiter(chain.from_iterable(rows), object, len(rows) * len(names))
    cells = cells.reshape(len(rows), len(names))
    columns = zip(names, query.selected_columns, cells.T, strict=True)
    return pd.DataFrame(
        {name: _typed(column, values, for_people) for name, column, values in columns}, copy=False
    )


def _is_month(column: Any) -> bool:
    return any(getattr(base, "info", {}).get("month") for base in column.base_columns)


def _typed(column: Any, values: np.ndarray, for_people: bool) -> Any:
    if isinstance(column.type, sa.Float):
        return values.astype(float)
    if isinstance(column.type, sa.Boolean):
        return values.astype(bool)
    if isinstance(column.type, sa.DateTime):
        times = pd.to_datetime(pd.Series(values), utc=True, format="ISO8601")
        return times.dt.strftime("%Y-%m-%dT%H:%M:%SZ").astype(object) if for_people else times
    if isinstance(column.type, sa.Integer):
        numbers = values.astype(float)
        if for_people:
            return pd.array(numbers, "Int64")
    elif not for_people and _is_month(column):
        codes, labels = pd.factorize(values)
        numbers = np.array([*map(months.parse, labels), np.nan])[codes]
    else:
        return pd.Series(values, dtype=object)
    return numbers if np.isnan(numbers).any() else numbers.astype(np.int64)


def write(connection: Connection, table: sa.Table, rows: Mapping[str, Any] | pd.DataFrame) -> None:
    """Insert columns of numbers and text. Months are given as numbers; NaN and None are NULL."""
    columns = {name: np.asarray(rows[name]) for name in rows}
    count = len(next(iter(columns.values())))
    send = _execute_many if connection.dialect.name == "sqlite" else _copy
    for start in range(0, count, _ROWS_AT_ONCE):
        chunk = {name: values[start : start + _ROWS_AT_ONCE] for name, values in columns.items()}
        for name in chunk:
            if table.c[name].info.get("month"):
                chunk[name] = months.labels(chunk[name])
        send(connection, table, chunk)


def _target(connection: Connection, table: sa.Table, names: Any) -> str:
    quote = connection.dialect.identifier_preparer.quote
    return f"{quote(table.name)} ({', '.join(map(quote, names))})"


def _execute_many(connection: Connection, table: sa.Table, columns: dict[str, np.ndarray]) -> None:
    # SQLite stores NaN as NULL, and a whole float in an integer column as an integer.
    marks = ", ".join("?" * len(columns))
    cursor: Any = connection.connection.cursor()
    cursor.executemany(
        f"INSERT INTO {_target(connection, table, columns)} VALUES ({marks})",
        zip(*(values.tolist() for values in columns.values()), strict=True),
    )


def _copy(connection: Connection, table: sa.Table, columns: dict[str, np.ndarray]) -> None:
    """Binary COPY: each field is laid out at its widest, and the unused bytes are then dropped."""
    count = len(next(iter(columns.values())))
    fields = [_as_bytes(np.full(count, len(columns), ">i2"))]
    used = [np.ones((count, 2), bool)]
    for name, values in columns.items():
        content, lengths = _binary(table.c[name].type, values)
        fields += [_as_bytes(lengths.astype(">i4")), content]
        used += [np.ones((count, 4), bool), np.arange(content.shape[1]) < lengths[:, None]]
    body = np.hstack(fields)[np.hstack(used)].tobytes()
    connection.connection.cursor().copy_expert(
        f"COPY {_target(connection, table, columns)} FROM STDIN (FORMAT binary)",
        io.BytesIO(_COPY_HEADER + body + _COPY_TRAILER),
        1 << 20,
    )


def _binary(kind: Any, values: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Each value's bytes, and their count: −1 for NULL."""
    for sql_type, layout in (
        (sa.Float, ">f8"),
        (sa.SmallInteger, ">i2"),
        (sa.BigInteger, ">i8"),
        (sa.Integer, ">i4"),
        (sa.Boolean, "?"),
    ):
        if isinstance(kind, sql_type):
            numbers = values.astype(float)
            missing = np.isnan(numbers)
            content = _as_bytes(np.where(missing, 0, numbers).astype(layout))
            return content, np.where(missing, -1, content.shape[1])
    codes, distinct = pd.factorize(values)
    encoded = [text.encode() for text in distinct]
    lengths = np.array([*map(len, encoded), -1])
    return _as_bytes(np.array([*encoded, b""]))[codes], lengths[codes]


def _as_bytes(values: np.ndarray) -> np.ndarray:
    return values.view(np.uint8).reshape(len(values), -1)

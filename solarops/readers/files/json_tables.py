"""JSON into a sheet: a list of records, lists by column, or a NASA POWER or Open-Meteo reply."""

import itertools
import json
import re
from collections.abc import Iterable
from typing import Any

from solarops.errors import InputError
from solarops.readers.files.sheet import NotATableError, Sheet, batched, build_sheet, over_limit
from solarops.settings.inputs import ReadingSettings


def is_json(head: str) -> bool:
    return re.match(r'\s*(\{\s*["}]|\[\s*[\[{\]])', head) is not None


def read_json(name: str, text: str, settings: ReadingSettings) -> Sheet:
    """A row's line is its record's number, counting the header as line 1."""
    try:
        document = _documents(text)
        rows = (
            _nasa_power(document) or _open_meteo(name, document) or _rows(name, document, settings)
        )
        cells = ([_cell_text(cell) for cell in row] for row in rows)
        return build_sheet(name, "", batched(name, enumerate(cells, 1), settings), settings)
    except json.JSONDecodeError as error:
        raise InputError(f"{name}, line {error.lineno}: not valid JSON ({error.msg})") from error
    except RecursionError as error:
        raise InputError(f"{name}: the JSON is nested too deeply to be a table") from error


def _object(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    """A key given twice with different values becomes unreadable, instead of the last winning."""
    found: dict[str, Any] = {}
    for key, value in pairs:
        differs = key in found and found[key] != value
        found[key] = f"{found[key]} and also {value}" if differs else value
    return found


def _documents(text: str) -> Any:
    # Numbers stay as written, like the cells of any other file.
    decoder = json.JSONDecoder(
        parse_float=str, parse_int=str, parse_constant=str, object_pairs_hook=_object
    )
    documents, position = [], 0
    next_token = re.compile(r"\S")
    while start := next_token.search(text, position):
        document, position = decoder.raw_decode(text, start.start())
        documents.append(document)
    return documents[0] if len(documents) == 1 else documents


def _cell_text(cell: Any) -> str:
    if isinstance(cell, list):
        return "; ".join(map(_cell_text, cell))
    return "" if cell is None else str(cell).encode(errors="replace").decode()


def _all(items: Iterable[Any], kind: type) -> bool:
    return {type(item) for item in items} == {kind}


def _rows(name: str, document: Any, settings: ReadingSettings) -> Iterable[list[Any]]:
    shared: dict[str, Any] = {}
    if isinstance(document, dict):
        lists = {key: value for key, value in document.items() if isinstance(value, list)}
        shared = {key: value for key, value in document.items() if isinstance(value, str)}
        tables = [value for value in lists.values() if _all(value, dict)]
        if isinstance(document.get("columns"), list) and _all(lists.get("data", []), list):
            return [document["columns"], *document["data"]]
        if len(tables) == 1:
            document = tables[0]
        elif not tables and len(lists) > 1 and len({len(v) for v in lists.values()}) == 1:
            document = [
                dict(zip(lists, row, strict=True)) for row in zip(*lists.values(), strict=True)
            ]
        else:
            document = [] if lists else [document]
    if _all(document, list):
        return document
    if not _all(document, dict):
        raise NotATableError(f"{name}: no data; expected JSON with one list of records")
    keys = list(dict.fromkeys(itertools.chain(shared, *document)))
    if len(keys) > settings.max_columns:
        raise over_limit(name, "columns", "max_columns", settings)
    records = ([record.get(key, shared.get(key)) for key in keys] for record in document)
    return itertools.chain([keys], records)


def _inside(document: Any, *keys: str) -> Any:
    for key in keys:
        document = document.get(key) if isinstance(document, dict) else None
    return document


def _nasa_power(document: Any) -> list[list[Any]] | None:
    """Laid out like the service's CSV, so that one profile reads both."""
    series = _inside(document, "properties", "parameter")
    if not isinstance(series, dict) or not _all(series.values(), dict):
        return None
    legend = [[f"{key} ({_inside(document, 'parameters', key, 'units') or ''})"] for key in series]
    fill = _inside(document, "header", "fill_value")
    # Month 13 is the year's mean.
    stamps = sorted({at for values in series.values() for at in values if at[4:] != "13"})
    rows = [
        [at, *(None if values.get(at) == fill else values.get(at) for values in series.values())]
        for at in stamps
    ]
    title = [["-BEGIN HEADER-"], ["NASA/POWER"]]
    point = _inside(document, "geometry", "coordinates")
    if isinstance(point, list) and len(point) > 1:
        title.append([f"Location: Latitude {point[1]} Longitude {point[0]}"])
    return [*title, *legend, ["DATE", *series], *rows]


def _open_meteo(name: str, document: Any) -> list[list[Any]] | None:
    """Laid out like the service's CSV. A reply for several points is a list of replies."""
    points = document if isinstance(document, list) else [document]
    step = next((key for key in ("daily", "hourly") if points and _inside(points[0], key)), "")
    series = _inside(points[0], step) if step else None
    if not isinstance(series, dict) or "time" not in series or not _all(series.values(), list):
        return None
    if uneven := [key for key in series if len(series[key]) != len(series["time"])]:
        raise InputError(f"{name}: {step}.{uneven[0]} does not have one value for each time")
    units = {key: key != "time" and _inside(points[0], f"{step}_units", key) for key in series}
    about = ["latitude", "longitude", "utc_offset_seconds"]
    return [
        about,
        *([_inside(point, key) or "-" for key in about] for point in points),
        [f"{key} ({unit})" if unit else key for key, unit in units.items()],
        *map(list, zip(*series.values(), strict=True)),
    ]

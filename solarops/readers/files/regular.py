"""The fast path: lines of equal length in fields, split without an object for each cell."""

import numpy as np
import pandas as pd
from numpy.lib.stride_tricks import sliding_window_view
from numpy.typing import NDArray

from solarops.readers.cells.column import Cells
from solarops.readers.files.sheet import Batch

_LONGEST_CELL = 64
_NEWLINE, _QUOTE = ord("\n"), ord('"')


def split_regular(block: str, separator: str, first_line: int, most_columns: int) -> Batch | None:
    """What the csv module would give for these lines, or None where it has to be asked."""
    if "\x00" in block or not separator.isascii():
        return None
    encoded = (block.removesuffix("\n") + "\n").encode(errors="replace")
    data = np.frombuffer(encoded + bytes(_LONGEST_CELL), np.uint8)
    ends = np.flatnonzero((data == ord(separator)) | (data == _NEWLINE))
    rows = encoded.count(b"\n")
    width, uneven = divmod(len(ends), rows)
    if uneven or width > most_columns or (data[ends[width - 1 :: width]] != _NEWLINE).any():
        return None
    starts = np.concatenate([[0], ends[:-1] + 1])
    if quotes := encoded.count(b'"'):
        quoted = (data[starts] == _QUOTE) & (data[ends - 1] == _QUOTE) & (ends - starts > 1)
        if quoted.sum() * 2 != quotes:
            return None
        starts, ends = starts + quoted, ends - quoted
    lengths = ends - starts
    if lengths.max() > _LONGEST_CELL:
        return None
    columns = [_cells(data, starts[at::width], lengths[at::width]) for at in range(width)]
    filled = np.flatnonzero(np.any([_has_text(cells) for cells in columns], axis=0))
    lines = (filled + first_line).astype(np.int32)
    widths = np.full(len(filled), width, np.int32)
    return Batch(lines, widths, [cells.take(filled) for cells in columns] if len(filled) else [])


def _cells(data: NDArray[np.uint8], starts: NDArray[np.intp], lengths: NDArray[np.intp]) -> Cells:
    # Eight bytes at a time, a cell is an integer, and integers are quick to match.
    size = max(8, -(-int(lengths.max()) // 8) * 8)
    cells = sliding_window_view(data, size)[starts] * (np.arange(size) < lengths[:, None])
    first, *further = cells.view(np.uint64).T
    codes = pd.factorize(first)[0]
    for word in further:
        codes = pd.factorize(codes * len(codes) + pd.factorize(word)[0])[0]
    examples = np.empty(codes.max() + 1, np.intp)
    examples[codes] = np.arange(len(codes))
    distinct = cells[examples]
    texts = distinct.view(f"S{size}").ravel()
    if ((distinct > 0) & ((distinct <= ord(" ")) | (distinct > 127))).any():
        return Cells.of([text.decode() for text in texts.tolist()]).take(codes)
    return Cells.coded(codes, texts.astype(f"S{max(lengths.max(), 1)}"))


def _has_text(cells: Cells) -> NDArray[np.bool_]:
    (texts,) = cells.parts
    return (texts != ("" if texts.dtype == object else b""))[cells.codes]

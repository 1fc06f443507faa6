"""Text files into sheets: separated by a mark, or aligned with spaces."""

import csv
import io
import itertools
import re
from collections.abc import Callable, Iterable, Iterator

from solarops.errors import InputError
from solarops.readers.cells.text import MONTH_NAMES, plain
from solarops.readers.files.decoding import Text
from solarops.readers.files.regular import split_regular
from solarops.readers.files.sheet import HEAD_ROWS, Batch, Rows, Sheet, batched, build_sheet
from solarops.settings.inputs import ReadingSettings

# How much a row looks like a header; 0 or 1 is not at all.
HeaderScore = Callable[[list[str]], int]
_Span = tuple[int, int]

_BLOCK_CHARACTERS = 1_000_000
_LONGEST_ALIGNED_LINE = 5000
SPACES = " "
_SEPARATORS = ["\t", ";", ",", "|"]
_PHRASE = re.compile(r"\S+(?: \S+)*")
_NAME_OR_WORD = re.compile(r"\S+(?:(?<=[^\W\d]) (?=[^\W\d])\S+)*")
# A header's labels are either words, each with its unit, or phrases two spaces apart.
_LABELS = [_PHRASE, re.compile(r"[^\s(\[#]+(?: ?[(\[][^)\]]*[)\]])?")]


def split_text(
    name: str, text: Text, score: HeaderScore, separator: str | None, settings: ReadingSettings
) -> Sheet:
    head = text.head().split("\n")[:HEAD_ROWS]
    declared = re.match(r'"?sep=(.)', head[0], re.I)
    separator = separator or (declared and declared[1]) or _best_separator(head, score)
    if separator == '"':
        raise InputError(f"{name}, line 1: a quotation mark cannot be the separator")
    if separator == SPACES:
        batches = batched(name, _aligned(text, head, score), settings)
    else:
        batches = _separated(name, text, separator, bool(declared), settings)
    sheet = build_sheet(name, "", batches, settings)
    sheet.separator = separator
    sheet.unterminated = not text.content[-4:].rstrip(b"\x00\x1a").endswith((b"\n", b"\r"))
    sheet.guessed_encoding = text.encoding if text.guessed else None
    return sheet


def _best_separator(head: list[str], score: HeaderScore) -> str:
    wordy = [line for line in head if len(re.findall(r"[^\W\d]+", line[:300])) > 1]
    # "Month,2019,2020" is a header too.
    with_years = [line for line in head if re.fullmatch(r"[^\W\d]+(\W+\d{4})+\W*", line[:600])]
    scores = {
        mark: max(
            (score(line.split(mark)) for line in wordy + with_years if mark in line), default=0
        )
        for mark in _SEPARATORS
    }
    best = max(scores, key=scores.__getitem__)
    if scores[best] >= 2:
        return best
    spread = {mark: sum(mark in line for line in head) for mark in _SEPARATORS}
    commonest = max(spread, key=spread.__getitem__)
    unmarked = [line for line in wordy if commonest not in line]
    return commonest if spread[commonest] and not _aligned_header(unmarked, score) else SPACES


def _separated(
    name: str, text: Text, separator: str, skip_first: bool, settings: ReadingSettings
) -> Iterator[Batch]:
    stream = text.lines()
    line = 1 + bool(skip_first and stream.readline())
    # The first block is small because titles make it irregular.
    size = 8192
    while block := stream.read(size) + stream.readline():
        if batch := split_regular(block, separator, line, settings.max_columns):
            yield batch
        else:
            # A quoted cell may run on into the next block.
            open_quote = block.count('"') % 2
            lines = itertools.chain(io.StringIO(block), stream if open_quote else [])
            yield from batched(name, _rows(name, lines, separator, line), settings)
        line += block.count("\n")
        size = min(size * 8, _BLOCK_CHARACTERS)


def _rows(name: str, lines: Iterable[str], separator: str, first: int) -> Rows:
    reader = csv.reader(lines, delimiter=separator, skipinitialspace=True)
    line = first
    try:
        for row in reader:
            if first + reader.line_num > line + 1 and _swallowed_rows(row, separator):
                raise InputError(
                    f"{name}, line {line}: a quotation mark is not closed, "
                    "so the rows below it run together; remove or close it"
                )
            yield line, row
            line = first + reader.line_num
    except csv.Error as error:
        raise InputError(
            f"{name}, line {line}: not a row of a table ({error}); is a quotation mark left open?"
        ) from error


def _swallowed_rows(row: list[str], separator: str) -> bool:
    """Tells a note that runs over two lines from rows caught inside a stray quotation mark."""
    figure = re.compile(rf'(?:^|{re.escape(separator)})[ "]*-?\d')
    further_lines = (line for cell in row for line in cell.split("\n")[1:])
    return any(len(figure.findall(line)) > 1 for line in further_lines)


def _aligned_header(head: list[str], score: HeaderScore) -> tuple[int, re.Pattern[str]] | None:
    best, found = 1, None
    for index, line in enumerate(head):
        for pattern in _LABELS:
            labels = pattern.findall(line) if len(line) < _LONGEST_ALIGNED_LINE else []
            points = score(labels)
            # A sentence in a title may use a header's words, but among many others.
            if points > best and points * 4 >= sum(map(_is_word, labels)):
                best, found = points, (index, pattern)
    return found


def _is_word(label: str) -> bool:
    return not label.isdigit() and plain(label) not in MONTH_NAMES


def _aligned(text: Text, head: list[str], score: HeaderScore) -> Rows:
    header = _aligned_header(head, score)
    if header is None:
        yield from ((number, line.split()) for number, line in enumerate(text.lines(), 1))
        return
    at, pattern = header
    labels = list(pattern.finditer(head[at].expandtabs()))
    spans = [label.span() for label in labels]
    sample = [line.expandtabs() for line in head[at + 1 : -1] or head[at + 1 :]]
    figures = [line for line in sample if len(re.findall(r"\d(?!\S)", line)) > 1]
    by_position = _lines_up(figures or sample, spans)
    for index, line in enumerate(text.lines()):
        line = line.expandtabs()
        if index < at or not re.search(r"[\w%]", line):
            cells = [line] if index < at else []
        elif index == at:
            cells = [label[0] for label in labels]
        else:
            cells = _under(line, spans) if by_position else line.split()
        yield index + 1, cells


def _placed(line: str, spans: list[_Span]) -> Iterator[tuple[int, re.Match[str]]]:
    """Each piece of the line, with the column whose label it stands under or nearest to."""

    def overlaps(piece: re.Match[str]) -> list[int]:
        return [min(piece.end(), end) - max(piece.start(), start) for start, end in spans]

    for phrase in _PHRASE.finditer(line):
        straddles = " " in phrase[0] and sum(overlap > 0 for overlap in overlaps(phrase)) > 1
        for piece in _NAME_OR_WORD.finditer(line, *phrase.span()) if straddles else [phrase]:
            shared = overlaps(piece)
            yield shared.index(max(shared)), piece


def _under(line: str, spans: list[_Span]) -> list[str]:
    cells = [""] * len(spans)
    for column, piece in _placed(line, spans):
        cells[column] += f" {piece[0]}"
    return cells


def _lines_up(sample: list[str], spans: list[_Span]) -> bool:
    """Whether values stand under their labels, so that a gap shows which one is missing."""

    def fits(line: str) -> bool:
        pieces = list(_placed(line, spans))
        under = (p.start() < spans[c][1] and p.end() > spans[c][0] for c, p in pieces)
        run_together = any(re.search(r"\d [-+.\d]", piece[0]) for _, piece in pieces)
        return all(under) and len(dict(pieces)) == len(pieces) and not run_together

    padded = any("  " in line for line in sample)
    return padded and sum(map(fits, sample)) >= 0.6 * len(sample)

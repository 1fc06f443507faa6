"""Text files into sheets: separated by a mark, or aligned with spaces."""

import csv
import re
from collections.abc import Callable, Iterator

from solarops.errors import InputError
from solarops.readers.files.decoding import Text
from solarops.readers.files.sheet import HEAD_ROWS, Sheet, build_sheet
from solarops.settings.inputs import ReadingSettings

# How much a row looks like a header; 0 or 1 is not at all.
HeaderScore = Callable[[list[str]], int]
_Rows = Iterator[tuple[int, list[str]]]

SPACES = " "
_SEPARATORS = ["\t", ";", ",", "|"]
_WORD = re.compile(r"\S+")
# A header's labels are either words, each with its unit, or phrases two spaces apart.
_LABELS = [re.compile(r"\S+(?: \S+)*"), re.compile(r"[^\s(\[#]+(?: ?[(\[][^)\]]*[)\]])?")]


def split_text(
    name: str, text: Text, score: HeaderScore, separator: str | None, settings: ReadingSettings
) -> Sheet:
    head = text.head().split("\n")[:HEAD_ROWS]
    declared = re.match(r'"?sep=(.)', head[0], re.I)
    separator = separator or (declared and declared[1]) or _best_separator(head, score)
    if separator == '"':
        raise InputError(f"{name}, line 1: a quotation mark cannot be the separator")
    rows = _aligned(text, head, score) if separator == SPACES else _separated(name, text, separator)
    if declared:
        next(rows, None)
    sheet = build_sheet(name, "", rows, settings)
    sheet.separator = separator
    sheet.unterminated = not text.content[-4:].rstrip(b"\x00\x1a").endswith((b"\n", b"\r"))
    sheet.guessed_encoding = text.encoding if text.guessed else None
    return sheet


def _best_separator(head: list[str], score: HeaderScore) -> str:
    wordy = [line for line in head if len(re.findall(r"[^\W\d]+", line[:300])) > 1]
    scores = {
        mark: max((score(line.split(mark)) for line in wordy if mark in line), default=0)
        for mark in _SEPARATORS
    }
    best = max(scores, key=scores.__getitem__)
    if scores[best] >= 2:
        return best
    spread = {mark: sum(mark in line for line in head) for mark in _SEPARATORS}
    commonest = max(spread, key=spread.__getitem__)
    unmarked = [line for line in wordy if commonest not in line]
    return commonest if spread[commonest] and not _aligned_header(unmarked, score) else SPACES


def _separated(name: str, text: Text, separator: str) -> _Rows:
    reader = csv.reader(text.lines(), delimiter=separator, skipinitialspace=True)
    line = 1
    try:
        for row in reader:
            if reader.line_num > line and _swallowed_rows(row, separator):
                raise InputError(
                    f"{name}, line {line}: a quotation mark is not closed, "
                    "so the rows below it run together; remove or close it"
                )
            yield line, row
            line = reader.line_num + 1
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
            labels = pattern.findall(line)
            points = score(labels)
            # A sentence in a title may use a header's words, but among many others.
            if points > best and points * 4 >= sum(not label.isdigit() for label in labels):
                best, found = points, (index, pattern)
    return found


def _aligned(text: Text, head: list[str], score: HeaderScore) -> _Rows:
    header = _aligned_header(head, score)
    if header is None:
        yield from ((number, line.split()) for number, line in enumerate(text.lines(), 1))
        return
    at, pattern = header
    labels = list(pattern.finditer(head[at].expandtabs()))
    spans = [label.span() for label in labels]
    sample = [line.expandtabs() for line in head[at + 1 : -1] or head[at + 1 :]]
    by_position = _lines_up([line for line in sample if re.search(r"\d(\s|$)", line)], spans)
    for index, line in enumerate(text.lines()):
        line = line.expandtabs()
        if index < at or not re.search(r"\w", line):
            cells = [line] if index < at else []
        elif index == at:
            cells = [label[0] for label in labels]
        else:
            cells = _under(line, spans) if by_position else line.split()
        yield index + 1, cells


def _column_of(word: re.Match[str], spans: list[tuple[int, int]]) -> int:
    overlaps = [min(word.end(), end) - max(word.start(), start) for start, end in spans]
    return overlaps.index(max(overlaps))


def _under(line: str, spans: list[tuple[int, int]]) -> list[str]:
    cells = [""] * len(spans)
    column, end = 0, -2
    for word in _WORD.finditer(line):
        # The second word of a name stays with the first.
        if not (word.start() == end + 1 and word[0].isalpha() and cells[column][-1].isalpha()):
            column = _column_of(word, spans)
        cells[column] += f" {word[0]}"
        end = word.end()
    return cells


def _lines_up(sample: list[str], spans: list[tuple[int, int]]) -> bool:
    """Whether values stand under their labels, so that a gap shows which one is missing."""
    placed = 0
    for line in sample:
        figures = [word for word in _WORD.finditer(line) if word[0][-1].isdigit()]
        placed += all(
            any(
                abs(word.start() - start) <= 1 or abs(word.end() - end) <= 1 for start, end in spans
            )
            or any(start <= word.start() and word.end() <= end for start, end in spans)
            or word.end() < spans[0][1]
            for word in figures
        ) and not any(re.search(r"\d [-+.\d]", cell) for cell in _under(line, spans))
    padded = any("  " in line.strip() for line in sample)
    return padded and placed >= 0.7 * len(sample)

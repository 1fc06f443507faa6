"""What an xlsx workbook records beside its cells: how it shows dates, and when it was saved."""

import io
import re
import zipfile
from dataclasses import dataclass

# ECMA-376's built-in formats of dates. 14 is shown in the order of the computer's own language.
_BUILT_IN = {14: "m/d/yy", 15: "d-mmm-yy", 16: "d-mmm", 17: "mmm-yy", 22: "m/d/yy h:mm"}
# East Asian and Thai dates, whose form differs with the language.
_REGIONAL = (*range(27, 37), *range(50, 59), *range(71, 82))
_LITERALS = re.compile(r"&quot;.*?&quot;|\[.*?\]|\\")


@dataclass(frozen=True)
class WorkbookFacts:
    # Those of all its sheets, in lower case. None if they are not known.
    date_formats: frozenset[str] | None = None
    # As 2024-02-29; empty if it is not recorded.
    saved: str = ""


def facts_of(content: bytes) -> WorkbookFacts:
    if not content.startswith(b"PK"):
        return WorkbookFacts()
    with zipfile.ZipFile(io.BytesIO(content)) as archive:
        styles, about = (
            archive.read(path).decode(errors="replace") if path in archive.namelist() else ""
            for path in ("xl/styles.xml", "docProps/core.xml")
        )
    saved = re.search(r"<dcterms:modified[^<>]*>(\d{4}-\d\d-\d\d)", about)
    return WorkbookFacts(_date_formats(styles), saved[1] if saved else "")


def _date_formats(styles: str) -> frozenset[str] | None:
    if "<cellXfs" not in styles:
        return None
    codes = dict.fromkeys(_REGIONAL, "d") | _BUILT_IN
    for entry in re.findall(r"<numFmt\s[^<>]*>", styles):
        number, code = re.search(r'Id="(\d{1,9})"', entry), re.search(r'Code="([^"]*)"', entry)
        if number and code:
            codes[int(number[1])] = _LITERALS.sub("", code[1][:200]).lower()
    of_cells = styles.partition("<cellXfs")[2].partition("</cellXfs>")[0]
    used = (codes.get(int(one), "") for one in re.findall(r'numFmtId="(\d{1,9})"', of_cells))
    return frozenset(code for code in used if re.search("[dy]|mmm", code))

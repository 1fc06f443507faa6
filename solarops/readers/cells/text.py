"""Comparing words regardless of case, accents and punctuation."""

import html
import re
import unicodedata
from functools import lru_cache

_MONTHS = [
    "jan january janv janvier janeiro",
    "feb february febr fev fevr fevrier fevereiro",
    "mar march mars marco",
    "apr april avr avril abr abril",
    "may mai maio",
    "jun june juin junho",
    "jul july juil juill juillet julho",
    "aug august aou aout ago agosto",
    "sep sept september septembre set setembro",
    "oct october octobre out outubro",
    "nov november novembre novembro",
    "dec december decembre dez dezembro",
]
MONTH_NAMES = {name: month for month, names in enumerate(_MONTHS, 1) for name in names.split()}
BRACKETS = re.compile(r"[(\[]([^()\[\]]*)[)\]]")


def plain(text: str) -> str:
    """Lower case, without accents; ² becomes 2 and full-width digits ordinary ones."""
    if text.isascii() and "&" not in text:
        return text.lower()
    letters = unicodedata.normalize("NFKD", html.unescape(text[:5000])).casefold()
    return "".join(c for c in letters if not unicodedata.combining(c)).replace("−", "-")


def words(text: str) -> list[str]:
    """The Latin words only, so that a bilingual label reads as its Latin half."""
    return re.findall(r"[a-z0-9]+|%", plain(text).replace("&", " and "))


@lru_cache(maxsize=4096)
def squeezed(text: str) -> str:
    return re.sub(r"[^\w*%]|_", "", plain(text))


def is_number(text: str) -> bool:
    return re.fullmatch(r"[-+−]?(\d[\d.,]*|[.,]\d+)([eE][-+]?\d+)?", text) is not None


def whole_number(text: str) -> str:
    """The digits of 007, 7.0 or 7,000; empty for any other text."""
    found = re.fullmatch(r"([1-9][0-9]{0,2}(?:[,. ][0-9]{3})+|[0-9]+)(?:[.,]00?)?", text)
    return re.sub(r"\D", "", found[1]) if found else ""


def clean_text(text: str) -> str:
    """A name as it is stored: composed accents, single spaces, no spreadsheet guard."""
    text = re.sub(r"\x1b\[[\d;]*m|[\x00-\x08\x0e-\x1f\x7f\u200b\ufeff]", "", text)
    text = " ".join(unicodedata.normalize("NFC", text).split())
    return re.sub(r"^'(?='*[=+\-@])", "", text)


def listed(items: list[str], most: int = 12) -> str:
    more = f" and {len(items) - most:,} more" if len(items) > most else ""
    return ", ".join(items[:most]) + more

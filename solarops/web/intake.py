"""An uploaded file on its way in, from the page or the API."""

import re
from typing import Any, Literal

from solarops.listings.arguments import choice
from solarops.pipeline import ingest
from solarops.readers.options import ReadOptions
from solarops.readers.profiles import ORDINARY, shipped
from solarops.web.site import Site
from solarops.wording import one_line

Decimal = Literal["point", "comma"] | None

PREVIEW_ROWS = 50
_LONGEST_NAME = 200


def profiles() -> list[str]:
    return [ORDINARY.name, *shipped()]


def read_options(
    station: str | None, profile: str | None, encoding: str | None, **others: Any
) -> ReadOptions:
    # On the command line a profile may be a path. Here that would open the server's own files.
    choice("profile", profile, profiles())
    station, encoding = (one_line(text or "").strip() or None for text in (station, encoding))
    return ReadOptions(station, profile, encoding=encoding, **others)


def take(
    site: Site, operator: str, name: str, content: bytes, options: ReadOptions, dry_run: bool
) -> ingest.Outcome:
    """Ingest in the operator's name, and have the results recomputed."""
    name = one_line(re.split(r"[/\\]", name)[-1])[-_LONGEST_NAME:] or "upload"
    outcome = ingest.ingest(site.workspace, name, content, options, dry_run, person=operator)
    if not dry_run:
        site.recomputer.after_ingest(outcome)
    return outcome

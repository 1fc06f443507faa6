"""An uploaded file on its way in, from the page or the API."""

import re
from typing import Any, Literal

from solarops.admin import typed_values
from solarops.admin.typed_values import Typed
from solarops.errors import UsageError
from solarops.listings.arguments import choice
from solarops.output.tables import records
from solarops.pipeline import ingest
from solarops.readers.options import ReadOptions
from solarops.readers.profiles import ORDINARY, shipped
from solarops.variables import VARIABLES
from solarops.web.site import Site
from solarops.wording import one_line
from solarops.workspace import Workspace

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


def plain_name(sent: str) -> str:
    """Some browsers send a file's whole path."""
    return one_line(re.split(r"[/\\]", sent)[-1])[-_LONGEST_NAME:] or "upload"


def take(
    site: Site, signed: Workspace, name: str, content: bytes, options: ReadOptions, dry_run: bool
) -> ingest.Outcome:
    """Ingest in the operator's name, and have the results recomputed."""
    outcome = ingest.ingest(signed, plain_name(name), content, options, dry_run)
    if not dry_run:
        site.recomputer.after_ingest(outcome)
    return outcome


def take_typed(site: Site, signed: Workspace, typed: Typed, dry_run: bool) -> ingest.Outcome:
    outcome = typed_values.take(signed, typed, dry_run)
    if outcome.status != "accepted":
        raise UsageError(outcome.message)
    if not dry_run:
        site.recomputer.after_ingest(outcome)
    return outcome


def effects(outcome: ingest.Outcome) -> dict[str, Any]:
    """The first of the values that it stores, replaces and flags, for a page."""
    values = outcome.observations
    return {
        "values": records(values.head(PREVIEW_ROWS)),
        "present": [name for name in VARIABLES if name in values and values[name].notna().any()],
        "replaced": records(outcome.replaced.head(PREVIEW_ROWS)),
        "flags": records(outcome.flags.head(PREVIEW_ROWS)),
    }

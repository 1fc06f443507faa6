"""The pages' templates, and their links."""

from typing import Any
from urllib.parse import urlencode

from solarops.output import html


def link(path: str, /, **parameters: Any) -> str:
    """Ids travel in the query, where any text is safe; in a path `..` and `/` would not be."""
    given = {name: value for name, value in parameters.items() if value not in (None, "")}
    return f"{path}?{urlencode(given)}" if given else path


templates = html.environment("solarops.web")
templates.globals.update(link=link)

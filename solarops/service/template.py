"""A commented solarops.toml, written from the settings' own definitions."""

import json
import textwrap
import typing
from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import Any

from pydantic import BaseModel
from pydantic.fields import FieldInfo

from solarops.settings import Settings

_HEADING = """\
# Settings for solarops. Lines that start with "#" and no space show a default or an example:
# remove the "#" to change one. Relative paths count from this file's folder.
# The environment wins over this file: SOLAROPS_DB, SOLAROPS_FIT__WINDOW_MONTHS and so on.
# After a change, run `solarops doctor`.
"""


def settings_text(chosen: Mapping[str, str]) -> str:
    """`chosen` holds the top-level settings that are to be in force."""
    lines = [_HEADING]
    for name, field in Settings.model_fields.items():
        if _section(field) is None:
            lines += _setting(name, field, chosen.get(name))
    for name, field in Settings.model_fields.items():
        if (section := _section(field)) is None:
            continue
        repeated = section is not field.annotation
        lines += ["", *_comment(field), f"#[[{name}]]" if repeated else f"[{name}]"]
        for key, inner in section.model_fields.items():
            lines += _setting(key, inner)
    return "\n".join(lines) + "\n"


def _section(field: FieldInfo) -> type[BaseModel] | None:
    for kind in (field.annotation, *typing.get_args(field.annotation)):
        if isinstance(kind, type) and issubclass(kind, BaseModel):
            return kind
    return None


def _setting(name: str, field: FieldInfo, chosen: str | None = None) -> Iterator[str]:
    yield from _comment(field)
    default = None if field.is_required() else field.get_default(call_default_factory=True)
    if chosen is not None:
        yield f"{name} = {_toml(chosen)}"
    elif default in (None, ()):
        yield "# Not set by default."
        yield f"#{name} = {_toml(field.examples[0] if field.examples else default)}"
    else:
        yield f"#{name} = {_toml(default)}"


def _comment(field: FieldInfo) -> list[str]:
    return textwrap.wrap(field.description or "", 100, initial_indent="# ", subsequent_indent="# ")


def _toml(value: Any) -> str:
    if isinstance(value, dict):
        return f"{{{', '.join(f'{_toml(key)} = {_toml(one)}' for key, one in value.items())}}}"
    if value is None or isinstance(value, Path):
        value = str(value or "")
    return json.dumps(value, ensure_ascii=False)

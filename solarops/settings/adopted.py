"""The methods that a database's results rest on, as it keeps them, and how two sets differ."""

import json
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

from solarops.settings import METHODS, Settings
from solarops.settings.methods import KeptSuite, OwnModel
from solarops.settings.section import Section

_FIELDS = Settings.model_fields


def as_json(settings: Settings) -> str:
    """Only what was chosen, so that a later release's better default still reaches the rest."""
    chosen = settings.model_dump(mode="json", include=set(METHODS), exclude_defaults=True)
    return json.dumps(chosen | {"suites": [one.model_dump(mode="json") for one in settings.suites]})


def applied(kept: str, settings: Settings) -> Settings:
    """`settings`, with the kept methods in place of its own."""
    chosen = json.loads(kept)
    methods: dict[str, Any] = {
        "geometry": chosen.get("geometry", _FIELDS["geometry"].default),
        "models": tuple(OwnModel(**one) for one in chosen.get("models", ())),
        "suites": tuple(KeptSuite(**one) for one in chosen.get("suites", ())),
    }
    for name in METHODS:
        if isinstance(default := _FIELDS[name].default, Section):
            methods[name] = type(default)(**chosen.get(name, {}))
    return settings.model_copy(update=methods)


@dataclass(frozen=True)
class MethodChange:
    words: str
    # Nobody asked for the new value: it is what applies where nothing is set.
    by_default: bool


def changes(before: Settings, after: Settings) -> Iterator[MethodChange]:
    """Both must have their suites' texts."""
    given = after.model_fields_set
    if before.geometry != after.geometry:
        yield MethodChange(
            f"geometry {before.geometry} to {after.geometry}", "geometry" not in given
        )
    for name in METHODS:
        if isinstance(section := getattr(after, name), Section):
            for key, old in getattr(before, name):
                if old != (new := getattr(section, key)):
                    words = f"{name}.{key} {_shown(old)} to {_shown(new)}"
                    yield MethodChange(words, key not in section.model_fields_set)
    for kind, entries in (("model", _models), ("suite", _suites)):
        had, has = entries(before), entries(after)
        for name in dict.fromkeys([*had, *has]):
            if had.get(name) != has.get(name):
                fate = "removed" if name not in has else "changed" if name in had else "added"
                yield MethodChange(f"{kind} {name} {fate}", f"{kind}s" not in given)


def _shown(value: object) -> str:
    return "unset" if value is None else str(value)


def _models(settings: Settings) -> dict[str, Any]:
    return {one.name: one for one in settings.models}


def _suites(settings: Settings) -> dict[str, Any]:
    """By the file's name alone: an installation that has moved has the same suites."""
    found: dict[str, list[Any]] = {}
    for one in settings.suites:
        found.setdefault(one.file.name, []).append(one.model_dump(exclude={"file"}))
    return found

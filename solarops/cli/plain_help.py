"""Help as a person would write it: no Python types beside switches and arguments."""

import re
from typing import Any

import typer
from typer.core import TyperArgument, TyperCommand, TyperGroup

# Typer's word for a type, and ours for what to type there. A switch takes nothing.
_PLACEHOLDERS = {"bool": "", "int": "N", "float": "NUMBER", "str": "TEXT", "path": "PATH"}


class _PlainHelp:
    def get_params(self, ctx: Any) -> list[Any]:
        parameters = super().get_params(ctx)  # type: ignore[misc]
        for parameter in parameters:
            # Older Typers lack this method, and show no Python types either.
            if describe := getattr(type(parameter), "display_type_rich", None):
                words = _plain(describe(parameter, ctx) or "", isinstance(parameter, TyperArgument))
                parameter.display_type_rich = lambda ctx, words=words: words
                # A number out of range is told its limits; [0<=x<=65535] only clutters the help.
                parameter._get_number_range_help_str = lambda: None
        return parameters

    def collect_usage_pieces(self, ctx: Any) -> list[str]:
        pieces = super().collect_usage_pieces(ctx)  # type: ignore[misc]
        return [re.sub(r"[{}]", "", piece) for piece in pieces]


def _plain(described: str, is_argument: bool) -> str:
    """An argument's name says what it is, so it needs only its choices."""
    if not (typed := re.match(r"<(.*)>", described)):
        return described
    if "|" in typed[1]:
        return typed[1].replace("|", ", ")
    return "" if is_argument else _PLACEHOLDERS.get(typed[1].split()[0], typed[1].upper())


class _Command(_PlainHelp, TyperCommand):
    pass


class _Group(_PlainHelp, TyperGroup):
    pass


class Commands(typer.Typer):
    def __init__(self, **options: Any) -> None:
        super().__init__(cls=_Group, **options)

    def command(self, name: str | None = None, **options: Any) -> Any:
        return super().command(name, cls=_Command, **options)

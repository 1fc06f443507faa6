"""The pages, their operators and the bulletin."""

import typer


def add_commands(app: typer.Typer, panel: str) -> None:
    pass

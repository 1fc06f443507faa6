"""Setting up and looking after an installation."""

import typer


def add_commands(app: typer.Typer, panel: str) -> None:
    pass

"""Where the DAG and SQL files are: inside an installed package, beside it in a checkout."""

from pathlib import Path
from typing import Literal


def folder(name: Literal["dags", "sql"]) -> Path:
    package = Path(__file__).resolve().parent
    installed = package / "shipped" / name
    return installed if installed.is_dir() else package.parent / name

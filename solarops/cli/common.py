"""What every command shares: the database options, messages, progress and exit status."""

import functools
import inspect
import logging
import os
import sys
import time
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager, suppress
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from solarops.errors import SolaropsError, UsageError
from solarops.wording import one_line

if TYPE_CHECKING:
    from solarops.settings import Settings
    from solarops.workspace import Progress, Workspace

_PANEL = "Where"
Db = Annotated[
    str | None,
    typer.Option(
        "--db", metavar="URL", help="The database: a URL or a SQLite file.", rich_help_panel=_PANEL
    ),
]
Config = Annotated[
    Path | None,
    typer.Option(
        "--config", metavar="FILE", help="Instead of ./solarops.toml.", rich_help_panel=_PANEL
    ),
]


@dataclass
class Place:
    """--db and --config, which may stand before or after the command's name."""

    db: str | None = None
    config: Path | None = None


place = Place()


def settings() -> "Settings":
    from solarops.settings import load

    return load(place.config, place.db)


@contextmanager
def workspace() -> Iterator["Workspace"]:
    from solarops.workspace import Workspace

    with progress() as report, Workspace.open(settings(), report) as opened:
        yield opened


def say(message: str) -> None:
    """Messages go to standard error, so that standard output holds only results."""
    print(one_line(message), file=sys.stderr)


class _Messages(logging.Handler):
    def emit(self, record: logging.LogRecord) -> None:
        # The log's reader may be gone, as with a killed supervisor. The work must go on.
        with suppress(OSError):
            say(record.getMessage())
            if record.exc_info:
                print(logging.Formatter().formatException(record.exc_info), file=sys.stderr)


def with_options(function: Callable[..., None], **options: tuple[Any, Any]) -> inspect.Signature:
    """The function's signature with more keyword options, each given as (type, default)."""
    added = [
        inspect.Parameter(name, inspect.Parameter.KEYWORD_ONLY, default=default, annotation=kind)
        for name, (kind, default) in options.items()
    ]
    signature = inspect.signature(function)
    return signature.replace(parameters=[*signature.parameters.values(), *added])


def command(function: Callable[..., None]) -> Callable[..., None]:
    """Adds --db and --config, and turns a failure into one line and an exit status."""

    @functools.wraps(function)
    def wrapper(
        *args: Any, db: str | None = None, config: Path | None = None, **options: Any
    ) -> None:
        place.db, place.config = db or place.db, config or place.config
        debugging = bool(os.environ.get("SOLAROPS_DEBUG"))
        log = logging.getLogger("solarops")
        log.handlers, log.propagate = [_Messages()], False
        log.setLevel(logging.DEBUG if debugging else logging.INFO)
        try:
            function(*args, **options)
        except BrokenPipeError:
            # The reader, such as `head`, has had enough; keep Python from complaining at exit.
            os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        except (SolaropsError, OSError) as error:
            if debugging:
                raise
            say(f"solarops: {_explained(error)}")
            raise typer.Exit(2 if isinstance(error, UsageError) else 1) from None

    wrapper.__signature__ = with_options(function, db=(Db, None), config=(Config, None))  # type: ignore[attr-defined]
    wrapper.__annotations__ = function.__annotations__ | {"db": Db, "config": Config}
    return wrapper


def _explained(error: Exception) -> str:
    if isinstance(error, OSError) and error.strerror:
        return f"{error.filename}: {error.strerror}" if error.filename else error.strerror
    return str(error)


@contextmanager
def progress() -> Iterator["Progress"]:
    """A bar on a terminal; in a log, a line now and then. Quick work shows neither."""
    started = last_line = time.monotonic()
    bar: Any = None

    def report(task: str, done: int, total: int) -> None:
        nonlocal bar, last_line
        now = time.monotonic()
        if not sys.stderr.isatty():
            if now - last_line > 15:
                last_line = now
                say(f"{task}: {done} of {total} after {now - started:.0f} s")
            return
        if bar is None and done < total:
            from rich.console import Console
            from rich.progress import BarColumn, Progress, TextColumn, TimeElapsedColumn

            columns = (
                TextColumn("{task.description}", markup=False),
                BarColumn(),
                TimeElapsedColumn(),
            )
            bar = stack.enter_context(
                Progress(*columns, console=Console(stderr=True), transient=True)
            )
            bar.add_task("", total=None)
        if done < total:
            counts = {"total": total, "completed": done} if total > 1 else {}
            bar.update(bar.task_ids[0], description=one_line(task), **counts)
        elif bar is not None:
            bar = None
            stack.close()

    with ExitStack() as stack:
        yield report

"""Settings and an open database: what every stage starts from."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass, field, replace
from datetime import UTC, datetime

from solarops.errors import SolaropsError, UsageError
from solarops.settings import Settings, adopted
from solarops.store import migrate, runs
from solarops.store.database import Database
from solarops.wording import storable

ADOPTED_METHODS = "adopted_methods"
# Told what is being done, how much of it is done, and how much there is.
Progress = Callable[[str, int, int], None]


def no_progress(task: str, done: int, total: int) -> None:
    """For callers with nobody watching."""


@dataclass(frozen=True)
class Workspace:
    # With the methods that the database has adopted in place of those written.
    settings: Settings
    database: Database
    progress: Progress = no_progress
    signature: runs.Signature = field(default_factory=runs.Signature)
    has_adopted: bool = False
    _written: Settings | None = None

    @classmethod
    @contextmanager
    def open(cls, settings: Settings, progress: Progress = no_progress) -> Iterator["Workspace"]:
        database = Database(settings.db)
        try:
            migrate.ensure_current(database)
            yield cls(settings, database, progress).with_adopted_methods()
        finally:
            database.close()

    @property
    def written(self) -> Settings:
        """As the settings file and the environment have them."""
        return self._written or self.settings

    def with_adopted_methods(self) -> "Workspace":
        """Whoever stays open for long asks again: a run may have adopted others meanwhile."""
        with self.database.reading() as connection:
            kept = runs.get_property(connection, ADOPTED_METHODS)
        if kept is None:
            return self
        in_force = adopted.applied(kept, self.written)
        return replace(self, settings=in_force, has_adopted=True, _written=self.written)

    def signed(self, person: str, reason: str | None) -> "Workspace":
        """The same, but its changes are logged as this person's. A reason of None is not asked."""
        if not person.strip() or (reason is not None and not reason.strip()):
            raise UsageError("say who decides, and why")
        given = (text and storable(text.strip()) for text in (person, reason))
        return replace(self, signature=runs.Signature(*given))

    @contextmanager
    def change(
        self,
        kind: str,
        subject: str | None = None,
        started_at: datetime | None = None,
        exclusive: bool = True,
    ) -> Iterator[runs.Run]:
        """One transaction, logged as a run."""
        methods = self.settings.methods()
        with (
            self.database.writing(exclusive) as connection,
            runs.recorded(connection, kind, subject, methods, self.signature, started_at) as run,
        ):
            yield run

    def log_failure(
        self, kind: str, subject: str | None, message: str, started_at: datetime | None = None
    ) -> None:
        """The failure may be the database's own; then the caller's message is all there is."""
        started_at = started_at or datetime.now(UTC)
        with suppress(SolaropsError), self.change(kind, subject, started_at) as run:
            run.status, run.summary = "failed", message

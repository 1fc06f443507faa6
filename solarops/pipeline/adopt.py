"""Changes of method come into force here and nowhere else, as they rewrite every result."""

from dataclasses import replace
from typing import Literal

from solarops.errors import UsageError
from solarops.pipeline.validate import check_suites
from solarops.quality import own_suites
from solarops.settings import FILE_NAME, Settings, adopted
from solarops.store import runs
from solarops.workspace import ADOPTED_METHODS, Workspace

# Those of the settings; the same, also with no settings file; or those of the stored results.
Choice = Literal["settings", "defaults", "stored"]


def waiting(workspace: Workspace) -> list[str]:
    """What the next run would change. Without a settings file, nothing is proposed."""
    if not workspace.written.has_file:
        return []
    return [one.words for one in _changes(workspace, _with_texts(workspace.written))]


def adopt(workspace: Workspace, choice: Choice = "settings") -> tuple[Workspace, str | None]:
    """Returns the workspace to go on with, and what changed, in words."""
    workspace = workspace.with_adopted_methods()
    if choice == "stored" and workspace.has_adopted:
        return workspace, None
    proposed = _with_texts(workspace.written)
    changes = _changes(workspace, proposed)
    if workspace.has_adopted and not changes:
        return workspace, None
    listed = "; ".join(one.words for one in changes)
    if choice == "settings" and not proposed.has_file and any(one.by_default for one in changes):
        raise UsageError(
            f"there is no {FILE_NAME} here, and without it every result would be computed anew "
            f"({listed}). Nothing was changed. Name the file with --config or SOLAROPS_CONFIG, or "
            "choose: `solarops run --methods stored` keeps the methods, `--methods defaults` "
            "drops them"
        )
    workspace = replace(workspace, settings=proposed)
    # A suite that cannot run must not become the one that every command uses.
    own_suites.read(proposed.suites, try_out=True)
    with workspace.change("methods") as run:
        check_suites(workspace, run.connection)
        runs.set_property(run.connection, ADOPTED_METHODS, adopted.as_json(proposed))
        run.summary = f"The methods have changed: {listed}" if changes else "the first methods"
    return workspace.with_adopted_methods(), run.summary if changes else None


def _changes(workspace: Workspace, proposed: Settings) -> list[adopted.MethodChange]:
    return list(adopted.changes(workspace.settings, proposed)) if workspace.has_adopted else []


def _with_texts(settings: Settings) -> Settings:
    if not settings.suites:
        return settings
    return settings.model_copy(update={"suites": tuple(map(own_suites.kept, settings.suites))})

"""Where copies of the first release's DAG file import `Workspace` from."""

from solarops.workspace import Workspace

__all__ = ["Workspace"]

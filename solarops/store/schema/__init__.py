"""The one schema, for SQLite and PostgreSQL. A change here needs a migration."""

from solarops.store.schema.base import metadata

__all__ = ["access", "bookkeeping", "inputs", "metadata", "results"]

"""The expectations in force, and the columns that they can use."""

import pandas as pd

from solarops.quality import as_json, own_suites
from solarops.quality.rules import TABLES
from solarops.store import register
from solarops.workspace import Workspace


def in_force(workspace: Workspace) -> pd.DataFrame:
    """Where several give a built-in rule's limit for a station, the last of them holds."""
    checks = own_suites.read(workspace.written.suites, try_out=True)
    with workspace.database.reading() as connection:
        own_suites.check_scopes(workspace.written.suites, register.records(connection))
    return pd.DataFrame(
        {
            "suite": as_json.suite_name(one),
            "table": one.table,
            "rule": one.rule.name,
            "severity": one.rule.severity,
            "expectation": one.rule.expectation.in_words(),
            "regions": "; ".join(one.regions) or None,
            "stations": "; ".join(one.stations) or None,
        }
        for one in checks
    )


def columns() -> pd.DataFrame:
    tables: dict[tuple[str, str], list[str]] = {}
    for table in TABLES.values():
        for column in as_json.columns_of(table).items():
            tables.setdefault(column, []).append(table)
    return pd.DataFrame(
        {"column": name, "tables": ", ".join(having), "meaning": meaning}
        for (name, meaning), having in tables.items()
    )

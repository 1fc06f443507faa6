"""Checks as Great Expectations JSON: the built-in suites, and the record of those in force."""

import json
from collections.abc import Sequence
from typing import Any

from solarops import __version__
from solarops.quality.catalogue import BUILT_IN_CHECKS, STEPS
from solarops.quality.rules import TABLES, Check
from solarops.quality.scene import COLUMNS, VALUE_COLUMNS

# Great Expectations' word for each of ours.
SEVERITIES = {"rejected": "critical", "suspect": "warning"}
_ROWS = {
    "days": "station and day",
    "months": "station and month, given as such or made of days",
    "daily-values": "station, day and variable",
    "monthly-values": "station, month and variable",
}


def suite_name(check: Check) -> str:
    return check.suite or f"solarops.{check.table}"


def configuration(check: Check) -> dict[str, Any]:
    rule = check.rule
    return {
        "type": rule.expectation.type,
        "kwargs": rule.expectation.kwargs,
        "severity": SEVERITIES[rule.severity],
        "meta": {"rule": rule.name},
        "notes": rule.notes,
    }


def columns_of(table: str) -> dict[str, str]:
    """What each column of a table means."""
    found = {name: column.meaning for name, column in COLUMNS.items()}
    for (_, daily), step in STEPS.items():
        if TABLES[daily, step.per_value] == table:
            found |= (VALUE_COLUMNS if step.per_value else {}) | dict(step.columns)
    return found


def built_in_suites() -> dict[str, str]:
    """The text of a suite for each table, by its name."""
    suites = (
        {
            "name": f"solarops.{table}",
            "notes": f"The table has a row for each {rows}; meta.columns says what its columns "
            "mean. A blank is not judged. A critical failure is rejected, a warning suspect.",
            "meta": {"table": table, "solarops_version": __version__, "columns": columns_of(table)},
            "expectations": [configuration(one) for one in BUILT_IN_CHECKS if one.table == table],
        }
        for table, rows in _ROWS.items()
    )
    return {
        str(one["name"]): json.dumps(one, indent=2, ensure_ascii=False) + "\n" for one in suites
    }


def in_force(checks: Sequence[Check]) -> str:
    """All that decides the flags. A tally's numbers are positions in this list."""
    return json.dumps(
        [
            {
                "suite": suite_name(check),
                "table": check.table,
                "regions": check.regions,
                "stations": check.stations,
                "variables": check.rule.variables,
                "expectation": configuration(check),
            }
            for check in checks
        ]
    )

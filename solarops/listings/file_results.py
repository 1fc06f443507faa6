"""One file's validation result: what each expectation found in it, and its flags."""

import json
from dataclasses import dataclass, field
from typing import Any

import pandas as pd

from solarops import months
from solarops.errors import NotFoundError
from solarops.quality.as_json import SEVERITIES
from solarops.quality.suite import Expectation
from solarops.quality.tally import EXAMPLES
from solarops.store import files
from solarops.store.database import Connection
from solarops.store.queries import file_results
from solarops.workspace import Workspace

_SEVERITY = {theirs: ours for ours, theirs in SEVERITIES.items()}


@dataclass
class CheckResult:
    suite: str
    table: str
    regions: list[str]
    stations: list[str]
    variables: list[str]
    # As Great Expectations' JSON.
    expectation: dict[str, Any]
    judged: int = 0
    failed: int = 0
    examples: list[str] = field(default_factory=list)

    @property
    def rule(self) -> str:
        return self.expectation["meta"]["rule"]

    @property
    def severity(self) -> str:
        return _SEVERITY[self.expectation["severity"]]

    @property
    def demand(self) -> str:
        return Expectation(self.expectation["type"], self.expectation["kwargs"]).in_words()

    @property
    def scope(self) -> str:
        return ", ".join([*(f"region {one}" for one in self.regions), *self.stations])


@dataclass(frozen=True)
class FileResult:
    file: dict[str, Any]
    # The runs that validated it, the latest first, and the one that is shown.
    validations: list[dict[str, Any]]
    shown: dict[str, Any] | None
    checks: list[CheckResult]
    # As they are now: people's reviews and later files change them.
    flags: pd.DataFrame
    flag_count: int


def validated_files(workspace: Workspace) -> list[int]:
    """The latest first."""
    with workspace.database.reading() as connection:
        return file_results.validated_files(connection)


def result(
    workspace: Workspace, file_id: int, most_flags: int, run_id: int | None = None
) -> FileResult:
    """The latest result, or that of one run."""
    with workspace.database.reading() as connection:
        files.get(connection, file_id)
        (file,) = file_results.file(connection, file_id).to_dict("records")
        validations = file_results.validations(connection, file_id).to_dict("records")
        shown = next((one for one in validations if run_id in (None, one["run_id"])), None)
        if run_id is not None and shown is None:
            raise NotFoundError(f"run {run_id} did not validate file {file_id}")
        checks = _checks(connection, file_id, int(shown["run_id"])) if shown else []
        flags = file_results.flags_on(connection, file_id, most_flags)
    return FileResult(file, validations, shown, checks, *flags)


def _checks(connection: Connection, file_id: int, run_id: int) -> list[CheckResult]:
    kept = file_results.tallies(connection, file_id, run_id)
    digest = kept[-1].digest
    checks = [CheckResult(**one) for one in json.loads(file_results.checks(connection, digest))]
    latest = {row.station_id: row for row in kept}
    for station, row in sorted(latest.items()):
        # A station whose values other files have all replaced was not judged by later suites.
        tally = json.loads(row.tally) if row.digest == digest else {}
        for number, (judged, failed, examples) in tally.items():
            check = checks[int(number)]
            check.judged += judged
            check.failed += failed
            shown = examples[: EXAMPLES - len(check.examples)]
            check.examples += [_example(station, *one) for one in shown]
    return checks


def _example(station: str, month: int, day: int, line: int, seen: str) -> str:
    """A mean of days has no line."""
    date = months.label(month) + (f"-{day:02}" if day else "")
    return f"{seen} at {station} {date}{f', line {line}' if line else ''}"

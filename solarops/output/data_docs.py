"""Validation results as Data Docs: a folder of pages that need no network.

Great Expectations' renderers make the content. Its own view is not used, as that loads its styles
and scripts from other hosts and does not escape what users have written.
"""

import json
import re
from collections.abc import Iterable, Mapping, Sequence
from pathlib import Path
from typing import Any

from markupsafe import Markup, escape

from solarops.errors import UsageError
from solarops.listings import file_results
from solarops.listings.file_results import CheckResult, FileResult
from solarops.output import html, tables
from solarops.output.files import replacing
from solarops.quality import suite
from solarops.workspace import Workspace

_MOST_FLAGS = 1000


def write(workspace: Workspace, folder: Path, file_ids: Sequence[int] = ()) -> int:
    """An index, and for each file a page and its results as JSON. Returns the number of files."""
    chosen = list(dict.fromkeys(file_ids)) or file_results.validated_files(workspace)
    templates = html.environment()
    templates.filters["filled_in"] = _filled_in
    index = folder / "index.html"
    if index.exists() and b'content="solarops' not in index.read_bytes():
        raise UsageError(f"{index} is not from solarops, and would be lost; name another folder")
    listed = []
    for done, file_id in enumerate(chosen):
        workspace.progress("Writing Data Docs", done, len(chosen))
        found = file_results.result(workspace, file_id, _MOST_FLAGS)
        if found.shown is None:
            raise UsageError(
                f"file {file_id} has no validation result: it was refused, its stations are not "
                "registered, or it waits for the next `solarops run`"
            )
        suites = _by_suite(found.checks)
        results = {name: _result(found, name, own) for name, own in suites.items()}
        page = templates.get_template("data_docs_file.html").render(
            result=found,
            flags=tables.records(found.flags),
            suites={
                name: list(zip(own, map(_row, results[name].results), strict=True))
                for name, own in suites.items()
            },
        )
        as_json = json.dumps([one.to_json_dict() for one in results.values()], indent=1)
        _put(folder / "validations" / f"{file_id}.html", page)
        _put(folder / "validations" / f"{file_id}.json", as_json)
        listed.append(
            found.file
            | {
                "validated_at": found.shown["finished_at"],
                "evaluated": sum(one.judged > 0 for one in found.checks),
                "failed": sum(one.failed > 0 for one in found.checks),
                "flags": found.flag_count,
            }
        )
    workspace.progress("Writing Data Docs", len(chosen), len(chosen))
    _put(index, templates.get_template("data_docs_index.html").render(files=listed))
    return len(listed)


def _put(path: Path, text: str) -> None:
    path.parent.mkdir(parents=True, exist_ok=True)
    with replacing(path) as file:
        file.write(text.encode())


def _by_suite(checks: Iterable[CheckResult]) -> dict[str, list[CheckResult]]:
    """Those that had something to judge; suites with a failure first."""
    found: dict[str, list[CheckResult]] = {}
    for one in sorted(checks, key=lambda one: not one.failed):
        if one.judged:
            name = one.suite if one.suite.endswith(one.table) else f"{one.suite} ({one.table})"
            found.setdefault(name, []).append(one)
    return found


def _result(found: FileResult, name: str, checks: list[CheckResult]) -> Any:
    """As Great Expectations would have given it for this file's rows alone."""
    gx, shown, passed = suite.library(), found.shown or {}, sum(not one.failed for one in checks)
    configuration = gx.expectations.expectation_configuration.ExpectationConfiguration
    results = [
        gx.core.ExpectationValidationResult(
            success=not one.failed,
            expectation_config=configuration(**one.expectation),
            result={
                "element_count": one.judged,
                "unexpected_count": one.failed,
                "unexpected_percent": 100 * one.failed / one.judged,
                "partial_unexpected_list": one.examples,
            },
        )
        for one in checks
    ]
    return gx.core.ExpectationSuiteValidationResult(
        success=passed == len(checks),
        results=results,
        suite_name=name,
        statistics={
            "evaluated_expectations": len(checks),
            "successful_expectations": passed,
            "unsuccessful_expectations": len(checks) - passed,
            "success_percent": 100 * passed / len(checks),
        },
        meta={
            "great_expectations_version": gx.__version__,
            "run_id": {"run_name": f"run {shown['run_id']}", "run_time": shown["finished_at"]},
            "file": {key: found.file[key] for key in ("name", "sha256")},
        },
    )


def _row(result: Any) -> list[Any]:
    """The cells that Great Expectations makes of one result: expectation and observed value."""
    from great_expectations.render.renderer import ValidationResultsColumnSectionRenderer

    section = ValidationResultsColumnSectionRenderer().render([result]).to_json_dict()
    ((_status, *cells),) = section["content_blocks"][-1]["table"]
    return cells


def _filled_in(sentence: Mapping[str, Any]) -> Markup:
    """One of the renderers' string templates, with its parameters as text."""
    given = dict(sentence.get("params") or {})
    given["icon"] = given.get("markdown_status_icon", "")
    parts = re.split(r"\$\{?(\w+)\}?", str(sentence.get("template", "")).strip())
    return Markup().join(
        Markup('<span class="param">{}</span>').format(given.get(part, ""))
        if at % 2
        else escape(part)
        for at, part in enumerate(parts)
    )

"""The monthly bulletin: one HTML file that needs nothing else, and a workbook of coefficients."""

import base64
import io
from datetime import UTC, datetime
from pathlib import Path
from typing import Any

import pandas as pd

from solarops import __version__, listings, months
from solarops.errors import UsageError
from solarops.listings import month_review, recent
from solarops.output import appearance, html, month_in_brief, tables
from solarops.output.files import replacing
from solarops.workspace import Workspace

# Keeps the file small enough to send by mail.
_MOST_CHARTS = 12


def file_names(month: str) -> tuple[str, str]:
    return f"bulletin-{month}.html", f"coefficients-{month}.xlsx"


def write_report(workspace: Workspace, month: int, folder: Path | None = None) -> list[Path]:
    """Returns the bulletin's path and the workbook's."""
    label = months.label(month)
    if month > months.last_finished():
        raise UsageError(f"{label} is not over yet, so it has no bulletin")
    contents = _bulletin(workspace, month).encode(), _workbook(workspace, label)
    folder = folder or workspace.settings.reports
    folder.mkdir(parents=True, exist_ok=True)
    paths = [folder / name for name in file_names(label)]
    for path, content in zip(paths, contents, strict=True):
        with replacing(path) as file:
            file.write(content)
    return paths


def _bulletin(workspace: Workspace, month: int) -> str:
    # Taken first: whatever changes from here on may be missing from it.
    written_at = datetime.now(UTC).isoformat()
    review, label = month_review.review(workspace, month), months.label(month)
    drifting = [one for one in review.open if one["errors"] is not None and len(one["errors"])]
    flags = review.flags[review.flags["severity"].isin(("rejected", "suspect"))]
    return (
        html.environment()
        .get_template("bulletin.html")
        .render(
            month=label,
            review=review,
            stations=tables.records(review.stations.sort_values(["region", "station_id"])),
            charts={one["alert_id"]: _error_chart(one) for one in drifting[:_MOST_CHARTS]},
            flags=tables.records(flags.sort_values("severity", kind="stable")),
            files=tables.records(review.files),
            workbook=file_names(label)[1],
            written_at=written_at,
            agency=workspace.settings.agency,
            brief=month_in_brief.paragraphs(review, label),
            map=month_in_brief.departure_map(review.stations),
            departures=month_in_brief.DEPARTURES,
        )
    )


def _error_chart(alert: dict[str, Any]) -> str:
    """An SVG image as a data address. It holds no user's text."""
    from matplotlib import dates, rc_context
    from matplotlib.figure import Figure

    errors = alert["errors"].set_index(alert["errors"]["month"].map(months.parse))
    errors = errors.reindex(range(errors.index[0], errors.index[-1] + 1))
    when, band = months.first_day(errors.index), 2 * errors["spread_pct"]
    with rc_context({"svg.fonttype": "none", "font.size": 9, "svg.hashsalt": "solarops"}):
        figure = Figure(figsize=(7.2, 2.3), layout="constrained")
        axes = figure.subplots()
        axes.fill_between(when, -band, band, color="#e4e7ec", linewidth=0, label="Usual range")
        axes.plot(
            when, errors["error_pct"], "o-", color=appearance.BLUE, ms=3, label="This station"
        )
        if errors["neighbours_pct"].notna().any():
            axes.plot(
                when, errors["neighbours_pct"], "--", color=appearance.INK, label="Neighbours"
            )
        onset = months.first_day([months.parse(alert["onset_month"])])[0]
        axes.axvline(dates.date2num(onset), color=appearance.COLOURS["bad"], ls=":", label="Onset")
        axes.xaxis.set_major_locator(dates.AutoDateLocator(minticks=3, maxticks=8))
        axes.xaxis.set_major_formatter(dates.DateFormatter("%Y-%m"))
        axes.set_ylabel(appearance.ERROR_AXIS)
        axes.spines[["top", "right"]].set_visible(False)
        figure.legend(loc="outside upper left", ncols=4, frameon=False)
        blank = dict.fromkeys(("Date", "Creator", "Format", "Type"))
        figure.savefig(image := io.BytesIO(), format="svg", metadata=blank)
    return f"data:image/svg+xml;base64,{base64.b64encode(image.getvalue()).decode()}"


def _workbook(workspace: Workspace, month: str) -> bytes:
    own = listings.coefficients(workspace, as_of=month)
    pooled = [
        listings.coefficients(workspace, as_of=month, region=one.region)
        for one in recent.region_states(workspace)
    ]
    names = dict.fromkeys([*workspace.settings.catalogue(), *own["model"]])
    forms = [(one.name, one.form) for one in map(workspace.settings.form, names) if one]
    about = {
        "as of": f"The fits in service once {month} had been fitted.",
        "month": "The last month that a fit saw.",
        "errors": "In-sample, estimate minus measurement, in MJ/m²/day; mpe is in percent.",
        "_low, _high": "The ends of a coefficient's 95% interval.",
        "program": f"solarops {__version__}",
        "settings": workspace.settings.methods(),
    }
    return tables.to_xlsx(
        {
            "stations": own,
            "regions": pd.concat(pooled or [own]).drop(columns="station_id"),
            "models": pd.DataFrame(forms, columns=["model", "form"]),
            "about": pd.DataFrame(about.items(), columns=["item", "meaning"]),
        }
    )

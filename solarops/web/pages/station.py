"""One station: its record, its errors, its fits and its flags."""

from collections.abc import Sequence
from typing import Annotated, Any

import pandas as pd
from fastapi import APIRouter, Query, Request, Response

from solarops import listings, months
from solarops import variables as v
from solarops.listings import Page, fit_tables, recent
from solarops.listings.fits import inputs_of
from solarops.output.tables import records
from solarops.science.drift.episodes import DRIFT_KINDS
from solarops.science.regression.models import reference_model
from solarops.web import charts, replies
from solarops.web.pages.forms import DEFAULT_MODEL, Blankable, fitted_models
from solarops.web.site import TheWorkspace

router = APIRouter()

_FLAGS_SHOWN = 10


@router.get("/station")
def station(
    request: Request,
    workspace: TheWorkspace,
    id: str,
    model: Blankable = None,
    years: Annotated[int, Query(ge=0, le=500)] = 10,
) -> Response:
    (place,) = records(listings.stations(workspace, id))
    (status,) = records(listings.status(workspace, id))
    now = status["through_month"] or months.label(months.last_finished())
    record = listings.series(workspace, station=id)
    end = months.parse(min(now, record["month"].max() if len(record) else now))
    first = months.label(max(end - 12 * years + 1 if years else 0, months.EARLIEST))

    observed = listings.observations(workspace, id)
    with workspace.database.reading() as connection:
        inputs = pd.DataFrame(inputs_of(workspace, connection, observed))
    sky = fit_tables.sky_table(inputs, workspace.settings.sky.limits(), [])
    alerts = records(listings.alerts(workspace, id, every=True))
    events = listings.instruments(workspace, id)
    marks = charts.alert_marks(
        [one for one in alerts if charts.last_alerted(one, now) >= first],
        events[events["date"] >= first],
        now,
    )
    ratios = inputs[[v.CLEARNESS, v.RELATIVE_SUNSHINE]].assign(
        month=observed["month"], alerted=_under_alert(observed["month"], alerts, now)
    )
    serving = {fit["model"]: fit for fit in records(listings.coefficients(workspace, id))}
    estimates = listings.estimate(workspace, first, station=id)
    # A station without sunshine opens on the model that it is estimated by.
    latest = next(iter(estimates["model"].tail(1)), "")
    if not model:
        is_better = DEFAULT_MODEL not in serving and latest in serving
        model = latest if is_better and workspace.settings.form(latest) else DEFAULT_MODEL
    form = workspace.settings.form(model) or workspace.settings.model(model)
    history = listings.coefficients(workspace, id, form.name, history=True)
    history = history[history["month"] >= first]
    record = record[record["month"] >= first]
    shown = observed["month"] >= first
    return replies.page(
        request,
        "station.html",
        station=place | status,
        model=form,
        models=[*fitted_models(workspace), *(name for name in serving if reference_model(name))],
        years=years,
        fit=serving.get(form.name),
        latest_estimate=next(iter(records(estimates.tail(1))), None),
        alerts=alerts[::-1],
        events=records(events)[::-1],
        ranking=records(listings.compare(workspace, id)),
        sky=records(sky),
        normals=records(listings.normals(workspace, station=id)),
        flags=records(recent.flags(workspace, Page(_FLAGS_SHOWN), id)),
        radiation=charts.radiation(observed[shown], estimates, marks),
        series=charts.series(record),
        sources=record["source"].value_counts().to_dict(),
        errors=charts.errors(listings.monitor(workspace, id, first=first), marks),
        rolling=charts.rolling_errors(listings.metrics(workspace, id, form.name, first)),
        clearness=charts.clearness(ratios[shown], serving.get(DEFAULT_MODEL)),
        coefficients={one: charts.coefficient(history, form, one) for one in form.letters},
    )


def _under_alert(month: pd.Series, alerts: Sequence[dict[str, Any]], now: str) -> pd.Series:
    covered = pd.Series(False, month.index)
    for alert in alerts:
        if alert["kind"] in DRIFT_KINDS:
            covered |= month.between(alert["onset_month"], charts.last_alerted(alert, now))
    return covered

"""Models ranked on months that they were not fitted on."""

from collections.abc import Mapping
from dataclasses import replace

import numpy as np
import pandas as pd

from solarops import months
from solarops.errors import UsageError
from solarops.listings import fit_tables
from solarops.listings.arguments import ALL, period, selecting
from solarops.listings.fits import with_note
from solarops.science import metrics
from solarops.science.arrays import Bools, Floats, ratio
from solarops.science.drift.episodes import DISCARDING_STATES, DRIFT_KINDS
from solarops.science.panel import Inputs, Panel
from solarops.science.regression import single_fit
from solarops.science.regression.models import reference_models
from solarops.science.regression.terms import with_references
from solarops.store import panels, register
from solarops.store.alerts import OPEN_STATES
from solarops.store.database import Connection
from solarops.store.queries import fits, monitoring, record, station_records
from solarops.store.queries.selection import Page, Selection
from solarops.variables import CLEARNESS, EXTRATERRESTRIAL, RADIATION
from solarops.workspace import Workspace

_COLUMNS = [
    "station_id",
    "region",
    "rank",
    "model",
    "n",
    *metrics.STORED,
    "first_month",
    "last_month",
]


def compare(
    workspace: Workspace,
    station: str | None = None,
    region: str | None = None,
    first: str | None = None,
    last: str | None = None,
    fit_from: str | None = None,
    fit_to: str | None = None,
    pooled: bool = False,
    page: Page = ALL,
) -> pd.DataFrame:
    """By the monthly scores; or, with `fit_to`, by one fit judged on the months outside it."""
    fit_period = period(fit_from, fit_to)
    if fit_to is None and (fit_from or pooled):
        raise UsageError("--fit-from and --pooled need --fit-to, the last month to fit on")
    if pooled and region is None:
        raise UsageError("--pooled needs --region")
    rest = Page(from_station=page.from_station)
    with selecting(workspace, station, region, first, last, page=rest) as (connection, chosen):
        members = station_records.stations(connection, chosen)
        ids, rows = members["station_id"].tolist(), []
        for group in [ids] if pooled else [[one] for one in ids]:
            owner = {"station_id": None, "region": region}
            if not pooled:
                owner = members.loc[ids.index(group[0]), ["station_id", "region"]].to_dict()
            rows += [
                owner | row for row in _ranked(workspace, connection, chosen, group, fit_period)
            ]
            if page.limit is not None and len(rows) >= page.offset + page.limit:
                break
        table = page.of(pd.DataFrame(rows, columns=_COLUMNS).astype({"rank": "Int64"}))
        return with_note(workspace, connection, fit_tables.with_errors(table))


def _ranked(
    workspace: Workspace,
    connection: Connection,
    chosen: Selection,
    station_ids: list[str],
    fit_period: tuple[int | None, int | None],
) -> list[dict]:
    members = register.frame(connection, station_ids)
    history = panels.read_history(connection, members)
    if np.isnan(history.by_name()[RADIATION]).all():
        return []
    panel = with_references(panels.build_panel(members, history, workspace.settings.geometry))
    sound = _outside_faults(connection, panel) & ~np.isnan(panel.inputs[CLEARNESS])
    judged = sound & months.within(panel.months, chosen.first_month, chosen.last_month)
    if fit_period[1] is None:
        estimates = _monthly_scores(connection, replace(chosen, station_id=station_ids[0]), panel)
    else:
        fitted_on = sound & months.within(panel.months, *fit_period)
        catalogue = [*workspace.settings.catalogue().values(), *reference_models(panel.references)]
        studies = filter(None, (single_fit.fit_once(m, panel.inputs, fitted_on) for m in catalogue))
        estimates, judged = {one.model.name: one.clearness for one in studies}, judged & ~fitted_on
    return _rank(estimates, panel.inputs, judged)


def _outside_faults(connection: Connection, panel: Panel) -> Bools:
    """A model cannot be judged against a measurement that is known, or thought, to be wrong."""
    sound = np.ones(panel.inputs["month"].shape, bool)
    for at, station_id in enumerate(panel.station_ids):
        own = Selection(station_id)
        judged = record.series(connection, own, station_id, station_id)
        sound[at] &= ~np.isin(
            panel.months, [*map(months.parse, judged["month"][judged["source"] != "measured"])]
        )
        found = monitoring.alerts(connection, own, (*OPEN_STATES, *DISCARDING_STATES))
        # The radiation stands under a recorder's fault, but then half the models have no input.
        for alert in found[found["kind"].isin(DRIFT_KINDS)].itertuples():
            # One that is closed without a last bad month turned out to have none.
            if alert.state in OPEN_STATES or alert.last_month:
                sound[at] &= ~months.within(
                    panel.months, *period(alert.onset_month, alert.last_month)
                )
    return sound


def _monthly_scores(connection: Connection, chosen: Selection, panel: Panel) -> dict[str, Floats]:
    scores = fits.scored_estimates(connection, chosen)
    wide = scores.pivot(index="model", columns="month", values="estimate_mj_m2_day")
    top = panel.inputs[EXTRATERRESTRIAL]
    rows = wide.reindex(columns=panel.months).to_numpy(float)
    return {name: ratio(row, top) for name, row in zip(wide.index, rows, strict=True)}


def _rank(estimates: Mapping[str, Floats], inputs: Inputs, judged: Bools) -> list[dict]:
    """On the months that they share. A model with too few of those is listed, but not ranked."""
    covered = {name: judged & ~np.isnan(clearness) for name, clearness in estimates.items()}
    most = max((own.sum() for own in covered.values()), default=0)
    shared = judged
    ranked: list[str] = []
    for name in sorted(covered, key=lambda name: (-covered[name].sum(), name)):
        if 3 * (shared & covered[name]).sum() >= most > 0:
            shared, ranked = shared & covered[name], [*ranked, name]
    rows = []
    for name, own in covered.items():
        if (used := shared if name in ranked else own).any():
            span = inputs["month"][used].astype(int)
            ends = {"first_month": months.label(span.min()), "last_month": months.label(span.max())}
            rows.append({"model": name, **single_fit.judge(estimates[name], inputs, used), **ends})
    rows.sort(key=lambda row: (row["model"] not in ranked, row["rmse"], row["model"]))
    return [
        row | {"rank": at if row["model"] in ranked else None} for at, row in enumerate(rows, 1)
    ]

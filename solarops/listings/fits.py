"""Coefficients and metrics, and the trail behind a fit."""

from dataclasses import dataclass, replace
from datetime import datetime

import numpy as np
import pandas as pd

from solarops import months
from solarops.errors import NotFoundError, UsageError
from solarops.listings import fit_tables
from solarops.listings.arguments import ALL, selecting
from solarops.science.panel import reference_kt, with_geometry
from solarops.science.regression.models import Model
from solarops.science.regression.terms import REFERENCE
from solarops.store import register
from solarops.store.database import Connection
from solarops.store.queries import fits, logs, observed, station_records
from solarops.store.queries.fits import Owners
from solarops.store.queries.selection import Page, Selection
from solarops.variables import EXTRATERRESTRIAL, RADIATION, VARIABLES
from solarops.workspace import Workspace

_PLACE = ["station_id", "month"]
DERIVED_SUNSHINE = (
    "this station's sunshine is computed from its radiation, so the accuracy is not real"
)


def _owners(
    workspace: Workspace,
    connection: Connection,
    model: str | None,
    region: str | None,
    selection: Selection,
) -> Owners:
    # A model that has left the settings can still be asked for, for its past.
    is_written = model in workspace.written.catalogue()
    if model is not None and not (is_written or fits.is_stored(connection, model)):
        workspace.settings.model(model)
    if region is not None:
        if selection.station_id or selection.region:
            raise UsageError("a region's pooled fits have no station; --in-region lists stations'")
        register.require_region(connection, region)
    return Owners(model, region)


def coefficients(
    workspace: Workspace,
    station: str | None = None,
    model: str | None = None,
    as_of: str | None = None,
    known_at: str | None = None,
    history: bool = False,
    region: str | None = None,
    in_region: str | None = None,
    skipped: bool = False,
    revisions: bool = False,
    page: Page = ALL,
) -> pd.DataFrame:
    if history + skipped + revisions > 1:
        raise UsageError("choose one of --history, --skipped and --revisions")
    with selecting(workspace, station, in_region, None, as_of, known_at, page) as (
        connection,
        chosen,
    ):
        owners = _owners(workspace, connection, model, region, chosen)
        if skipped:
            return fits.skipped_fits(connection, chosen, owners)
        if revisions:
            table = fits.fit_revisions(connection, chosen, owners, only_valid=bool(known_at))
        else:
            table = (fits.fit_history if history else fits.serving_fits)(connection, chosen, owners)
    return fit_tables.with_inference(table, workspace.settings.catalogue())


def metrics(
    workspace: Workspace,
    station: str | None = None,
    model: str | None = None,
    first: str | None = None,
    last: str | None = None,
    known_at: str | None = None,
    region: str | None = None,
    in_region: str | None = None,
    page: Page = ALL,
) -> pd.DataFrame:
    with selecting(workspace, station, in_region, first, last, known_at, page) as (
        connection,
        chosen,
    ):
        owners = _owners(workspace, connection, model, region, chosen)
        table = fit_tables.with_errors(fits.rolling_metrics(connection, chosen, owners))
        return with_note(workspace, connection, table)


def with_note(workspace: Workspace, connection: Connection, table: pd.DataFrame) -> pd.DataFrame:
    """Mark the rows of sunshine models at stations whose sunshine is no measurement."""
    forms = map(workspace.settings.form, table["model"].dropna().unique())
    sunny = [form.name for form in forms if form and form.uses_sunshine]
    circular = table["station_id"].isin(fits.with_derived_sunshine(connection))
    circular &= table["model"].isin(sunny)
    return table.assign(note=np.array([None, DERIVED_SUNSHINE])[circular.to_numpy(int)])


@dataclass(frozen=True)
class Trace:
    # One row, with its run, program version and settings.
    fit: pd.DataFrame
    # The months that it saw, with the values as they were known then.
    observations: pd.DataFrame
    files: pd.DataFrame
    # Its stations' entries in the register then, each with the list that it came from.
    stations: pd.DataFrame


def trace(
    workspace: Workspace,
    model: str,
    month: str,
    station: str | None = None,
    region: str | None = None,
    known_at: str | None = None,
) -> Trace:
    if (station is None) == (region is None):
        raise UsageError("name either a station, or a region for its pooled fit")
    with selecting(workspace, station, None, month, month, known_at) as (connection, chosen):
        owners = _owners(workspace, connection, model, region, chosen)
        found = fits.fit_revisions(connection, chosen, owners, only_valid=True)
        if found.empty:
            raise NotFoundError(f"{station or region} has no {model} fit for {month}")
        fit = found.iloc[0]
        then = Selection(
            chosen.station_id,
            region,
            months.parse(fit["first_month"]),
            months.parse(fit["last_month"]),
            logs.finished_at(connection, int(fit["run_id"])),
        )
        windows = found
        if region is not None:
            # A pooled fit saw the window of each station's own fit in service.
            in_service = replace(then, first_month=None, last_month=chosen.last_month)
            windows = fits.serving_windows(connection, in_service, Owners(model))
        form = workspace.settings.form(model)
        seen = _seen(workspace, connection, then, windows, form)
        fit_table = fit_tables.with_inference(found, workspace.settings.catalogue())
        entries = station_records.revisions(connection, then, only_valid=True)
        return Trace(fit_table, seen, observed.files(connection, then), entries)


def _seen(
    workspace: Workspace,
    connection: Connection,
    then: Selection,
    windows: pd.DataFrame,
    form: Model | None,
) -> pd.DataFrame:
    values = observed.observations(connection, then)
    inside = np.zeros(len(values), bool)
    for window in windows.itertuples():
        own = values["station_id"] == window.station_id
        own &= values["month"].between(window.first_month, window.last_month)
        for span in (window.left_out_months or "").split():
            own &= ~values["month"].between(*span.split(".."))
        inside |= own.to_numpy()
    values = values[inside].reset_index(drop=True)
    if form is None:
        return values
    inputs = inputs_of(workspace, connection, values, then.known_at)
    for product in form.products:
        own = observed.observations(connection, then, "satellite", product)
        radiation = values[_PLACE].merge(own[[*_PLACE, RADIATION]], how="left")[RADIATION]
        values[f"{REFERENCE}{product}_mj_m2_day"] = radiation
        inputs[REFERENCE + product] = reference_kt(
            radiation.to_numpy(float), inputs[EXTRATERRESTRIAL]
        )
    usable = ~np.isnan(form.predictors(inputs).sum(-1) + form.observed(inputs))
    return values[usable].reset_index(drop=True)


def inputs_of(
    workspace: Workspace,
    connection: Connection,
    values: pd.DataFrame,
    known_at: datetime | None = None,
) -> dict[str, np.ndarray]:
    """Listed observations with their H0, N, KT and s."""
    ids = values["station_id"].unique().tolist()
    places = station_records.latitudes(connection, Selection(known_at=known_at), ids)
    latitude = values["station_id"].map(places)
    codes, labels = pd.factorize(values["month"])
    numbers = np.array([months.parse(label) for label in labels], np.int64)[codes]
    columns = {name: values[name].to_numpy() for name in VARIABLES}
    return with_geometry(columns, latitude.to_numpy(float), numbers, workspace.settings.geometry)

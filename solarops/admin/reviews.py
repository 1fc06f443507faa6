"""People accept a flagged value, or reject any."""

from dataclasses import asdict
from typing import Literal

import numpy as np
import pandas as pd

from solarops import months
from solarops.errors import NotFoundError, UsageError
from solarops.pipeline.validate import usable_readings, validate_pending
from solarops.quality import stray_years
from solarops.quality.rules import IMPOSSIBLE
from solarops.quality.value_grid import by_precedence, resolve
from solarops.store import observations, register
from solarops.store.database import Connection
from solarops.variables import VARIABLES
from solarops.wording import counted, storable
from solarops.workspace import Workspace

# A value as a message or a page shows it is the stored one to this share.
_AS_SHOWN = 1e-5


def review_value(
    workspace: Workspace,
    station: str,
    month: str,
    variable: str,
    decision: Literal["accept", "reject"],
    person: str,
    reason: str,
    day: int | None = None,
    value: float | None = None,
) -> str:
    """Accept a flagged value, or reject any. `value` picks one side of a conflict."""
    signed, number = workspace.signed(person, reason), months.parse(month)
    if variable not in VARIABLES:
        raise UsageError(f"there is no variable {variable!r}; choose from {', '.join(VARIABLES)}")
    if not 0 <= (day or 0) <= 31:
        raise UsageError("a day lies between 1 and 31")
    with signed.change("review", storable(station)) as run:
        station_id = register.resolve(run.connection, station)
        place = f"{station_id} {months.label(number)}{f'-{day:02}' if day else ''} {variable}"
        cell = pd.DataFrame([{"month": number, "day": day or 0, "variable": variable}])
        january = number - number % 12
        of_year = observations.flags_between(run.connection, station_id, january, january + 11)
        flagged = of_year.merge(cell)
        chosen = _matching(flagged, value)
        if decision == "accept":
            decided = _acceptance(place, chosen, flagged, of_year)
        elif len(chosen):
            decided = chosen.assign(decision="reject")
        else:
            held = _value_in_use(workspace, run.connection, station_id, number, day, variable)
            decided = _matching(cell.assign(value=held, decision="reject").dropna(), value)
            if decided.empty:
                raise NotFoundError(f"{place}: {_instead(held)}")
        for one in decided.drop_duplicates([*cell, "value"], keep="last").itertuples():
            about = {"month": months.label(one.month), "day": one.day, "variable": one.variable}
            observations.add_review(
                run,
                station_id=station_id,
                value=one.value,
                decision=one.decision,
                **about,
                **asdict(signed.signature),
            )
        observations.mark_pending(run.connection, {station_id: number})
        validate_pending(workspace, run)
        if decision == "accept":
            now = observations.flags_between(run.connection, station_id, number, number)
            _refuse_the_impossible(place, _matching(now.merge(cell), chosen["value"].iloc[0]))
        more = len(decided.drop_duplicates(list(cell))) - 1
        also = f", with {counted(more, 'other value')} of that year" if more else ""
        run.summary = f"{place}: {decision}ed{also} by {signed.signature}"
    return run.summary


def _matching(rows: pd.DataFrame, value: float | None) -> pd.DataFrame:
    return rows if value is None else rows[np.isclose(rows["value"], value, _AS_SHOWN, 0)]


def _acceptance(
    place: str, chosen: pd.DataFrame, flagged: pd.DataFrame, of_year: pd.DataFrame
) -> pd.DataFrame:
    if chosen.empty:
        raise NotFoundError(f"{place}: no such value is flagged")
    if len(sides := chosen["value"].unique()) > 1:
        listed = " and ".join(f"{one:.6g}" for one in sides)
        raise UsageError(f"{place}: {listed} conflict; say which with --value")
    # To vouch for a year is to vouch for all that its file gives under it.
    strays = of_year[of_year["rule"] == stray_years.RULE]
    strays = strays[strays["file_id"].isin(chosen["file_id"][chosen["rule"] == stray_years.RULE])]
    # Accepting one side of a conflict takes back any acceptance of another.
    rivals = flagged[flagged["rule"] == "conflict"].assign(decision="reject")
    return pd.concat([rivals, pd.concat([strays, chosen]).assign(decision="accept")])


def _refuse_the_impossible(place: str, flags: pd.DataFrame) -> None:
    """Looked for after validation, since a conflict can hide that a value is impossible."""
    for flag in flags[flags["rule"].isin(IMPOSSIBLE)].itertuples():
        of_a_pair = flag.rule in ("tmin-above-tmax", "zero-with-sunshine")
        raise UsageError(
            f"{place}: what is impossible cannot be accepted: {flag.message}. Send a file with "
            f"the right value{', or reject the value that contradicts it' if of_a_pair else ''}"
        )


def _value_in_use(
    workspace: Workspace,
    connection: Connection,
    station_id: str,
    month: int,
    day: int | None,
    variable: str,
) -> float:
    """NaN if there is none."""
    if day:
        rows = usable_readings(workspace, connection, [station_id], month, month)
        rows = rows[(rows["day"] == day) & (rows["origin"] == "station")]
        values = resolve(by_precedence(rows)).column(variable)
    else:
        rows = observations.read_values(connection, [station_id], month, month)
        values = rows.loc[rows["origin"] == "station", variable].to_numpy()
    return float(values[0]) if len(values) else np.nan


def _instead(held: float) -> str:
    if np.isnan(held):
        return "there is no such value"
    return f"there is no such value; the one in use is {held:.6g}"

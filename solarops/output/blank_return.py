"""A workbook with a row for each station's monthly means, to be filled in and uploaded."""

import pandas as pd

from solarops import listings, months
from solarops import variables as v
from solarops.errors import UsageError
from solarops.output import tables
from solarops.output.html import sentence
from solarops.workspace import Workspace


def workbook(workspace: Workspace, month: int, region: str | None) -> bytes:
    label, stations = months.label(month), listings.stations(workspace, region=region)
    stations = stations[stations["closed_month"].fillna("9999-99") > label]
    if stations.empty:
        raise UsageError(f"no station is open in {label}; add some on the Stations page")
    stations = stations.sort_values(["region", "station_id"])
    rows = pd.DataFrame(
        {"Station id": stations["station_id"], "Name": stations["name"], "Month": label}
    )
    for name, variable in v.VARIABLES.items():
        # Observers estimate cloud in eighths.
        unit = "oktas" if name == v.CLOUD else variable.unit
        rows[f"{sentence(variable.label)} ({unit})"] = float("nan")
    return tables.to_xlsx({"Monthly means": rows})

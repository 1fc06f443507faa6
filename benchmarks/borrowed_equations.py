"""How often the interval of an equation from elsewhere holds what a station measured.

python -m benchmarks.borrowed_equations FOLDER    with stations.csv and observations.csv
"""

import contextlib
import sys
import warnings
from pathlib import Path
from typing import Any

import pandas as pd

import solarops

EQUATIONS: list[dict[str, Any]] = [
    {"model": "fao56"},
    *({"published": place} for place in ("Lagos", "Iseyin", "Kano", "Bauchi", "Northern Nigeria")),
    {"published": "Ikeja", "model": "tmax"},
]


def main(folder: Path) -> None:
    warnings.simplefilter("ignore")
    stations, observed = (
        pd.read_csv(folder / name, dtype={"station_id": str})
        for name in ("stations.csv", "observations.csv")
    )
    latitude = stations.set_index("station_id").latitude
    for equation in EQUATIONS:
        tables = []
        for station, table in observed.groupby("station_id"):
            # A station may lack the equation's inputs.
            with contextlib.suppress(solarops.SolaropsError):
                tables.append(solarops.estimate(table, latitude[station], **equation))
        rows = pd.concat(tables).dropna(subset="measured_mj_m2_day")
        measured = rows.measured_mj_m2_day
        rmse = ((rows.estimate_mj_m2_day - measured) ** 2).mean() ** 0.5
        inside = measured.between(rows.low_mj_m2_day, rows.high_mj_m2_day).mean()
        held = f"{inside:.0%} inside" if rows.low_mj_m2_day.notna().any() else "no interval"
        print(f"{rows.model.iloc[0]}: {len(rows)} months, RMSE {rmse:.1f} MJ/m²/day, {held}")


if __name__ == "__main__":
    main(Path(sys.argv[1]))

"""A region's monthly values as arrays of stations by consecutive months."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace

import numpy as np

from solarops import variables as v
from solarops.science import geometry
from solarops.science.arrays import Bools, Floats, Ints

# Named arrays of one shape: the variables, H0, N, KT, s, the clearest days' KT, `month` and
# `latitude`. Missing is NaN.
Inputs = Mapping[str, Floats]

# Below this H0 the sun barely rises and twilight makes H/H0 meaningless.
POLAR_NIGHT_MJ_M2_DAY = 0.5


@dataclass(frozen=True)
class Panel:
    station_ids: list[str]
    latitude: Floats
    longitude: Floats
    # Such a station's sunshine cannot reveal a fault of its pyranometer.
    sunshine_from_radiation: Bools
    months: Ints
    inputs: Inputs
    # Each satellite or reanalysis product's radiation in MJ/m²/day, in the order of their names.
    references: Mapping[str, Floats] = field(default_factory=dict)
    # NaN where it is not known.
    elevation_m: Floats | None = None

    def reference_clearness(self) -> dict[str, Floats]:
        top = self.inputs[v.EXTRATERRESTRIAL]
        return {name: reference_kt(values, top) for name, values in self.references.items()}

    def during(self, span: slice) -> "Panel":
        return replace(
            self,
            months=self.months[span],
            inputs={name: values[:, span] for name, values in self.inputs.items()},
            references={name: values[:, span] for name, values in self.references.items()},
        )

    def only(self, rows: Ints) -> "Panel":
        return Panel(
            [self.station_ids[row] for row in rows],
            self.latitude[rows],
            self.longitude[rows],
            self.sunshine_from_radiation[rows],
            self.months,
            {name: values[rows] for name, values in self.inputs.items()},
            {name: values[rows] for name, values in self.references.items()},
            None if self.elevation_m is None else self.elevation_m[rows],
        )


def reference_kt(radiation: Floats, top: Floats) -> Floats:
    """A product's H/H0. NaN in the polar night, and where it has no sun or too much."""
    possible = (top >= POLAR_NIGHT_MJ_M2_DAY) & (radiation > 0) & (radiation <= top)
    return radiation / np.where(possible, top, np.nan)


def with_geometry(
    values: Inputs, latitude: Floats, months: Ints, method: geometry.Method = "cooper"
) -> dict[str, Floats]:
    """Complete measured values to `Inputs`. An H0, N, KT or s that is given is used as it is.

    KT = H/H0 and s = n/N, without units (Lagos paper, eq. 1). Refraction lets n pass N a little,
    so s is cut at 1.
    """
    shape = np.broadcast_shapes(latitude.shape, months.shape)
    blank = np.full(shape, np.nan)
    sun = geometry.monthly(latitude, months, method)
    inputs = {name: values.get(name, blank) for name in (*v.VARIABLES, v.CLEAREST_DAYS)}

    def given_or(name: str, computed: Floats) -> Floats:
        given = values.get(name, blank)
        return np.where(np.isnan(given), computed, given)

    top = inputs[v.EXTRATERRESTRIAL] = given_or(v.EXTRATERRESTRIAL, sun.extraterrestrial_mj_m2_day)
    hours = inputs[v.DAY_LENGTH] = given_or(v.DAY_LENGTH, sun.day_length_h)
    daylight = (top >= POLAR_NIGHT_MJ_M2_DAY) & (hours != 0)
    clearness = np.divide(inputs[v.RADIATION], top, out=blank.copy(), where=daylight)
    sunny = np.divide(inputs[v.SUNSHINE], hours, out=blank.copy(), where=~(hours <= 0))
    inputs[v.CLEARNESS] = given_or(v.CLEARNESS, clearness)
    inputs[v.RELATIVE_SUNSHINE] = given_or(v.RELATIVE_SUNSHINE, np.minimum(sunny, 1))
    inputs[v.RADIATION] = given_or(v.RADIATION, inputs[v.CLEARNESS] * top)
    inputs["month"] = np.broadcast_to(months, shape).astype(float)
    inputs["latitude"] = np.broadcast_to(latitude, shape).astype(float)
    return inputs

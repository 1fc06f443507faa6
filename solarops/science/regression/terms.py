"""The predictors that models are built from. An agency's own models choose from these."""

from collections.abc import Callable
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from solarops import variables as v
from solarops.science.arrays import Floats
from solarops.science.panel import Inputs, Panel


class Term(NamedTuple):
    symbol: str
    compute: Callable[[Inputs], Floats]


def _temperature_range(x: Inputs) -> Floats:
    spread = x[v.TMAX] - x[v.TMIN]
    return np.where(spread >= 0, spread, np.nan)


def _log_temperature_range(x: Inputs) -> Floats:
    spread = _temperature_range(x)
    return np.log(np.where(spread > 0, spread, np.nan))


def _root(values: Floats) -> Floats:
    return np.sqrt(np.where(values >= 0, values, np.nan))


def _season(x: Inputs) -> Floats:
    """θ = 2π(month − 0.5)/12 in radians, with January as 1: the middle of the month.

    It is turned half a year in the south, so that hemispheres can be pooled.
    """
    return 2 * np.pi * (x["month"] % 12 + 0.5 + 6 * (x["latitude"] < 0)) / 12


# Temperatures are in °C, RH in percent, wind in m/s, evaporation in mm/day, cloud from 0 to 1.
TERMS = {
    "intercept": Term("", lambda x: np.ones_like(x["month"])),
    "cos_latitude": Term("cos(latitude)", lambda x: np.cos(np.radians(x["latitude"]))),
    "relative_sunshine": Term("s", lambda x: x[v.RELATIVE_SUNSHINE]),
    "relative_sunshine_squared": Term("s²", lambda x: x[v.RELATIVE_SUNSHINE] ** 2),
    "sqrt_relative_sunshine": Term("√s", lambda x: _root(x[v.RELATIVE_SUNSHINE])),
    v.TMAX: Term("Tmax", lambda x: x[v.TMAX]),
    v.TMIN: Term("Tmin", lambda x: x[v.TMIN]),
    "tmean_c": Term("(Tmax + Tmin)/2", lambda x: (x[v.TMAX] + x[v.TMIN]) / 2),
    "temperature_range": Term("dT", _temperature_range),
    "sqrt_temperature_range": Term("√dT", lambda x: _root(_temperature_range(x))),
    "log_temperature_range": Term("ln dT", _log_temperature_range),
    v.HUMIDITY: Term("RH", lambda x: x[v.HUMIDITY]),
    v.WIND: Term("wind", lambda x: x[v.WIND]),
    v.EVAPORATION: Term("evaporation", lambda x: x[v.EVAPORATION]),
    v.CLOUD: Term("cloud", lambda x: x[v.CLOUD]),
    "h0_sqrt_temperature_range": Term(
        "H0·√dT", lambda x: x[v.EXTRATERRESTRIAL] * _root(_temperature_range(x))
    ),
    "h0_sqrt_clear_sky": Term(
        "H0·√(1 − cloud)", lambda x: x[v.EXTRATERRESTRIAL] * _root(1 - x[v.CLOUD])
    ),
    "annual_cos": Term("cos θ", lambda x: np.cos(_season(x))),
    "annual_sin": Term("sin θ", lambda x: np.sin(_season(x))),
    "semiannual_cos": Term("cos 2θ", lambda x: np.cos(2 * _season(x))),
    "semiannual_sin": Term("sin 2θ", lambda x: np.sin(2 * _season(x))),
}

# Before a product's name, this makes the name of a term, and of an input: that product's KT.
REFERENCE = "reference:"


def term(name: str) -> Term:
    if name.startswith(REFERENCE):
        return Term(f"KT({name.removeprefix(REFERENCE)})", lambda x: x[name])
    return TERMS[name]


def with_references(panel: Panel) -> Panel:
    """The same panel, with its products among its inputs."""
    products = {REFERENCE + name: kt for name, kt in panel.reference_clearness().items()}
    return replace(panel, inputs={**panel.inputs, **products})

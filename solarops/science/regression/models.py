"""The model catalogue. A new model is one more entry in `CATALOGUE`."""

from collections.abc import Collection, Iterator, Sequence
from dataclasses import dataclass, field, replace
from itertools import combinations
from typing import Literal

import numpy as np

from solarops import variables as v
from solarops.science.arrays import Floats
from solarops.science.panel import Inputs
from solarops.science.regression.terms import REFERENCE, term

# The coefficients' names. The schema has a column for each.
LETTERS = "abcdefghij"
Response = Literal["clearness", "radiation", "attenuation"]

# Bristow and Campbell's A. Fixing it makes their model linear in its other two coefficients.
# It lies a little above FAO-56's clear sky of 0.75, so that the clearest months stay below it.
CLEAR_SKY_CEILING = 0.8
# exp(−exp(10)) is zero already, so cutting the exponent there changes nothing but cannot overflow.
_MOST_LOG_ATTENUATION = 10
# Wider than any line of `solarops published`: a from 0.15 to 0.41, b from 0.24 to 0.81. A clear
# sky passes at least half of the sunlight, and a line may overshoot all of it only a little.
_PLAUSIBLE_LINE = {
    "a, the KT of an overcast month,": (0.08, 0.55),
    "b, what sunshine adds,": (0.12, 0.95),
    "a + b, the KT of a cloudless month,": (0.5, 1.05),
}
_RESPONSE_SYMBOLS = {
    "clearness": "KT",
    "radiation": "H",
    "attenuation": f"ln(−ln(1 − KT/{CLEAR_SKY_CEILING}))",
}


@dataclass(frozen=True)
class Model:
    """response = a·terms[0] + b·terms[1] + ..."""

    name: str
    terms: tuple[str, ...]
    response: Response = "clearness"
    # Set for a model that is scored but never fitted.
    fixed: tuple[float, ...] | None = None
    # Weighted by H0² and by recency, and shifted by its latest residuals: see `fit_windows`.
    adaptive: bool = False
    # Left out of the repr, which decides whether stored fits are computed again.
    source: str = field(default="the agency's own", repr=False)

    @property
    def letters(self) -> str:
        return LETTERS[: len(self.terms)]

    @property
    def uses_sunshine(self) -> bool:
        return any("sunshine" in name for name in self.terms if not name.startswith(REFERENCE))

    @property
    def products(self) -> list[str]:
        return [one.removeprefix(REFERENCE) for one in self.terms if one.startswith(REFERENCE)]

    @property
    def form(self) -> str:
        factors = self.letters if self.fixed is None else [f"{value:g}" for value in self.fixed]
        return self.equation(factors)

    def equation(self, factors: Sequence[str]) -> str:
        parts = [
            f"{factor}·{term(name).symbol}".rstrip("·")
            for factor, name in zip(factors, self.terms, strict=True)
        ]
        offset = " + recent_offset" if self.adaptive else ""
        return f"{_RESPONSE_SYMBOLS[self.response]} = {' + '.join(parts)}{offset}"

    def objections(self, coefficients: Floats) -> np.ndarray:
        """For each row of coefficients, why physics rules it out; None where nothing does."""
        found = np.full(len(coefficients), None, object)
        if self.terms == _LINE and self.response == "clearness":
            a, b = coefficients.T
            for (what, (low, high)), values in zip(
                _PLAUSIBLE_LINE.items(), (a, b, a + b), strict=True
            ):
                for at in np.flatnonzero((values < low) | (values > high)):
                    found[at] = (
                        f"implausible: {what} is {values[at]:.2f}, outside {low:g} to {high:g}"
                    )
        return found

    def predictors(self, inputs: Inputs) -> Floats:
        """The terms along a new last axis; NaN where an input is missing."""
        return np.stack([term(name).compute(inputs) for name in self.terms], axis=-1)

    def observed(self, inputs: Inputs) -> Floats:
        """The left-hand side; NaN where it is missing or undefined.

        Bristow and Campbell's KT = A·(1 − exp(−B·dTᶜ)) is ln(−ln(1 − KT/A)) = ln B + C·ln dT.
        """
        clearness = inputs[v.CLEARNESS]
        if self.response == "radiation":
            return np.where(np.isnan(clearness), np.nan, inputs[v.RADIATION])
        if self.response == "attenuation":
            inside = (clearness > 0) & (clearness < CLEAR_SKY_CEILING)
            return np.log(-np.log1p(-np.where(inside, clearness, np.nan) / CLEAR_SKY_CEILING))
        return clearness

    def clearness(self, predicted: Floats, extraterrestrial: Floats) -> Floats:
        """KT from a predicted left-hand side, not yet limited to what is possible."""
        if self.response == "radiation":
            return predicted / np.where(extraterrestrial > 0, extraterrestrial, np.nan)
        if self.response == "attenuation":
            return -CLEAR_SKY_CEILING * np.expm1(
                -np.exp(np.minimum(predicted, _MOST_LOG_ATTENUATION))
            )
        return predicted

    def estimate_clearness(
        self, inputs: Inputs, coefficients: Floats | None = None, offset: Floats | float = 0.0
    ) -> Floats:
        """KT within 0 to 1, from `coefficients` (last axis) or the model's fixed ones."""
        factors = np.array(self.fixed) if coefficients is None else coefficients
        predicted = (self.predictors(inputs) * factors).sum(-1) + offset
        return np.clip(self.clearness(predicted, inputs[v.EXTRATERRESTRIAL]), 0, 1)


_LINE = ("intercept", "relative_sunshine")
_RANGE = ("intercept", "sqrt_temperature_range")
_SEASON = ("annual_cos", "annual_sin", "semiannual_cos", "semiannual_sin")
_SEASONAL_SUNSHINE = (*_LINE, "sqrt_relative_sunshine", *_SEASON)

_LAGOS = "Oba et al. (Lagos paper)"
_JOS = "Aliyu and Ndikilar (Jos paper)"
_FALAYI = "Falayi and Rabiu (2008)"
_SIRAD = "as in the manual of the R package sirad"
_OWN = "solarops: see docs/methods.md"

FAO56 = Model("fao56", _LINE, fixed=(0.25, 0.50), source="FAO-56 (Allen et al. 1998), eq. 35")

# Where no out-of-sample record decides between fitted models, the earlier entry is preferred.
CATALOGUE = (
    Model(
        "angstrom-prescott",
        _LINE,
        source=f"Ångström (1924) and Prescott (1940), in {_LAGOS}, eq. 1",
    ),
    Model("temperature-range-humidity", (*_RANGE, v.HUMIDITY), source=f"{_JOS}, eq. 3"),
    Model("temperature-range", _RANGE, source=f"{_JOS}, eq. 1"),
    Model("humidity", ("intercept", v.HUMIDITY), source=f"{_JOS}, eq. 2"),
    Model("tmax", ("intercept", v.TMAX), source=f"{_FALAYI}, eq. 2"),
    Model("tmean", ("intercept", "tmean_c"), source=f"{_FALAYI}, eq. 2"),
    Model(
        "multivariate",
        ("intercept", v.TMIN, v.TMAX, v.WIND, v.EVAPORATION),
        "radiation",
        source="Adeyemi and Ojo, eq. 1",
    ),
    Model(
        "hargreaves-samani",
        ("sqrt_temperature_range",),
        source="Hargreaves and Samani (1982), as in the manual of the R package Retp",
    ),
    Model(
        "bristow-campbell",
        ("intercept", "log_temperature_range"),
        "attenuation",
        source=f"Bristow and Campbell (1984), {_SIRAD}",
    ),
    Model(
        "supit-van-kappel",
        ("h0_sqrt_temperature_range", "h0_sqrt_clear_sky", "intercept"),
        "radiation",
        source=f"Supit and van Kappel (1998), {_SIRAD}",
    ),
    Model(
        "angstrom-quadratic",
        (*_LINE, "relative_sunshine_squared"),
        source="Ögelman, Ecevit and Tasdemiroğlu (1984), as in their abstract",
    ),
    Model(
        "seasonal",
        (*_SEASONAL_SUNSHINE, "sqrt_temperature_range", v.HUMIDITY),
        adaptive=True,
        source=_OWN,
    ),
    Model("seasonal-sunshine", _SEASONAL_SUNSHINE, adaptive=True, source=_OWN),
    Model("seasonal-temperature", (*_RANGE, *_SEASON), adaptive=True, source=_OWN),
    Model(
        "seasonal-temperature-humidity", (*_RANGE, *_SEASON, v.HUMIDITY), adaptive=True, source=_OWN
    ),
    Model("turton", _LINE, fixed=(0.30, 0.40), source=f"Turton (1987), in {_LAGOS}, eq. 10"),
    Model("rietveld", _LINE, fixed=(0.18, 0.62), source=f"Rietveld (1978), in {_LAGOS}, eq. 11"),
    Model("fagbenle", _LINE, fixed=(0.28, 0.39), source=f"Fagbenle (1990), in {_LAGOS}, eq. 12"),
    Model(
        "glover-mcculloch",
        ("cos_latitude", "relative_sunshine"),
        fixed=(0.29, 0.52),
        source=f"Glover and McCulloch (1958), in {_LAGOS}, eq. 13",
    ),
    FAO56,
)

# These are also fitted with each product as one more term.
_WITH_A_PRODUCT = ("seasonal-sunshine", "seasonal-temperature", "seasonal-temperature-humidity")


def reference_models(products: Collection[str]) -> Iterator[Model]:
    """Each product raw, calibrated, beside the station's own inputs, and beside each other one.

    No model has more than two, so a product that ends or is late leaves the others working.
    """
    for name in sorted(products):
        own = REFERENCE + name
        yield Model(f"raw:{name}", (own,), fixed=(1.0,), source="the product as it is")
        yield _calibrated(name)
        for model in CATALOGUE:
            if model.name in _WITH_A_PRODUCT:
                yield replace(model, name=f"{model.name}:{name}", terms=(*model.terms, own))
    for pair in combinations(sorted(products), 2):
        yield _calibrated(*pair)


def reference_model(name: str) -> Model | None:
    """The one of that name, which says what its products are."""
    products = name.split(":")[1:3]
    return next((one for one in reference_models(products) if one.name == name), None)


def _calibrated(*products: str) -> Model:
    terms = ("intercept", *(REFERENCE + name for name in products), *_SEASON)
    return Model(":".join(["calibrated", *products]), terms, adaptive=True, source=_OWN)

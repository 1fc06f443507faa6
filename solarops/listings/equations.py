"""The models that a person asks for: by name, with a paper's coefficients, or with their own."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from solarops import variables as v
from solarops.errors import NotFoundError, UsageError
from solarops.listings import catalogue
from solarops.science.regression.models import Model
from solarops.settings import Settings
from solarops.wording import counted

_USUAL_FORM = "angstrom-prescott"
_ZERO_CELSIUS_K = 273.15
# So begins the caveat of an equation that is listed only for the record.
_UNFIT = "Do not use"


class Asked(NamedTuple):
    # Empty if none was asked for, and then every model that the table allows is meant.
    models: tuple[Model, ...] = ()
    # Those of them whose coefficients were supplied.
    supplied: tuple[Model, ...] = ()
    # What the papers' caveats, or physics, have against them.
    caveats: tuple[str, ...] = ()


def asked(
    settings: Settings,
    names: Sequence[str] = (),
    places: Sequence[str] = (),
    coefficients: Sequence[Sequence[float | str] | str] = (),
) -> Asked:
    """The fitted models among `names` say which forms the places and the coefficients are of."""
    named = [settings.model(name) for name in dict.fromkeys(names)]
    forms = [model for model in named if model.fixed is None]
    if coefficients and len(forms) > 1:
        raise UsageError(
            f"the coefficients could be of {' or '.join(one.name for one in forms)}; name only one"
        )
    form = forms[0] if forms else settings.model(_USUAL_FORM)
    found = dict(one for place in places for one in _published(settings, place, forms))
    for at, numbers in enumerate(coefficients, 1):
        model = _fixed(form, f"given-{at}" if at > 1 else "given", _numbers(form, numbers))
        found[model] = model.objections(np.array([model.fixed]))[0]
    caveats = (f"{model.name}: {caveat}" for model, caveat in found.items() if caveat)
    return Asked((*named, *found), tuple(found), tuple(caveats))


def _fixed(form: Model, origin: str, numbers: Sequence[float]) -> Model:
    return replace(form, name=f"{form.name}-{origin}", fixed=tuple(numbers), adaptive=False)


def _numbers(form: Model, given: Sequence[float | str] | str) -> list[float]:
    try:
        numbers = [*map(float, given.split(",") if isinstance(given, str) else given)]
    except (TypeError, ValueError):
        numbers = [math.nan]
    if not all(map(math.isfinite, numbers)):
        raise UsageError(f"{given!r} is not a list of coefficients; write them as 0.25,0.50")
    if len(numbers) != len(form.terms):
        raise UsageError(
            f"{form.name}, {form.form}, takes {counted(len(form.terms), 'coefficient')}, "
            f"but {given!r} has {len(numbers)}"
        )
    return numbers


def _published(settings: Settings, place: str, forms: list[Model]) -> Iterator[tuple[Model, str]]:
    every = catalogue.published(settings)
    rows = every[every["place"].str.casefold() == place.strip().casefold()]
    if rows.empty:
        raise NotFoundError(
            f"no coefficients are published for {place!r}; "
            f"choose from {', '.join(every['place'].unique())}"
        )
    wanted = rows[rows["model"].isin([form.name for form in forms])] if forms else rows
    if wanted.empty:
        raise UsageError(
            f"the published coefficients of {rows['place'].iloc[0]} are of "
            f"{' and '.join(rows['model'])}, not of {' or '.join(form.name for form in forms)}"
        )
    for row in wanted.to_dict("records"):
        if row["caveat"].startswith(_UNFIT):
            raise UsageError(f"{row['model']} of {row['place']}: {row['caveat']}")
        form, caveat = settings.model(row["model"]), row["caveat"]
        numbers = [row[letter] for letter in form.letters]
        if row["temperature_unit"] == "K":
            # b·(T + 273.15) = b·T + 273.15·b, so only the intercept changes.
            by_term = dict(zip(form.terms, numbers, strict=True))
            numbers[0] += _ZERO_CELSIUS_K * (by_term[v.TMIN] + by_term[v.TMAX])
            caveat += " Here a is converted, so the table's temperatures stay in °C."
        yield _fixed(form, row["place"].lower().replace(" ", "-"), numbers), caveat

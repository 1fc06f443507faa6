"""Tables that need no database: the catalogue, its terms, and the published coefficients."""

from pathlib import Path

import pandas as pd

from solarops.science.regression.terms import TERMS
from solarops.settings import Settings


def models(settings: Settings) -> pd.DataFrame:
    return pd.DataFrame(
        {
            "model": model.name,
            "kind": "fitted" if model.fixed is None else "fixed",
            "form": model.form,
            "source": model.source,
        }
        for model in settings.catalogue().values()
    )


def terms() -> pd.DataFrame:
    return pd.DataFrame(
        {"term": name, "symbol": term.symbol or "1"} for name, term in TERMS.items()
    )


def published(
    settings: Settings, model: str | None = None, place: str | None = None
) -> pd.DataFrame:
    """`place` matches any part of a place's name, in any case."""
    table = pd.read_csv(Path(__file__).with_name("published_coefficients.csv"), encoding="utf-8")
    if model is not None:
        table = table[table["model"] == settings.model(model).name]
    if place is not None:
        table = table[table["place"].str.contains(place, case=False, regex=False)]
    return table.reset_index(drop=True)

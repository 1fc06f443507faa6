"""Settings that decide results. Changing one recomputes what depends on it at the next run."""

from dataclasses import asdict
from pathlib import Path
from typing import Literal, Self

from pydantic import Field, FiniteFloat, model_validator

from solarops.science.drift import MonitorPolicy
from solarops.science.drift.alerts.data_flow import QUALITY_WINDOW_MONTHS, ReportingPolicy
from solarops.science.regression.fit_status import FitPolicy
from solarops.science.regression.models import CATALOGUE, LETTERS, Model
from solarops.science.regression.terms import TERMS
from solarops.science.sky import SkyLimits
from solarops.science.whole_days import MOST_FILLED_SHARE
from solarops.settings.section import Section


class QualitySettings(Section):
    missing_days: int = Field(11, ge=1, le=31)
    """A month with this many days missing gets no mean (the WMO rule)."""
    missing_days_in_a_row: int = Field(5, ge=1, le=31)
    """Nor does one with this many missing in a row."""
    max_filled_share: float = Field(default=MOST_FILLED_SHARE, ge=0, le=0.5)
    """A day from hourly rows is left out if more of its radiation or sunshine must be filled in."""
    # The corner of a 1° cell, NASA POWER's, is at most 79 km from its centre.
    max_distance_km: float = Field(100, gt=0)
    """A file that states a place farther than this from its station is not used."""


class SuiteSettings(Section):
    file: Path = Field(examples=["suites/north.json"])
    """A Great Expectations suite as JSON; `solarops suites export` writes the built-in ones."""
    regions: tuple[str, ...] = Field((), examples=[["North"]])
    """The regions that it holds for. With no regions and no stations, the whole network."""
    stations: tuple[str, ...] = Field((), examples=[["65046"]])
    """The ids of the stations that it holds for, besides those regions."""


class KeptSuite(SuiteSettings):
    """A suite as it was adopted, whatever has become of its file since."""

    text: str


class FitSettings(Section):
    window_months: int = Field(FitPolicy.window_months, ge=12, le=1200)
    """A fit sees this many usable months, counting back from its own."""
    min_months: int = Field(FitPolicy.min_months, ge=6)
    """With fewer usable months there is no fit."""
    every_months: Literal[1, 2, 3, 4, 6, 12] = 1
    """Refit in the months that end such a part of the year: 3 is March, June, and so on."""

    @model_validator(mode="before")
    @classmethod
    def _cadence_from_text(cls, given: object) -> object:
        if isinstance(given, dict) and str(given.get("every_months", "")).isdigit():
            return given | {"every_months": int(given["every_months"])}
        return given

    @model_validator(mode="after")
    def _window_holds_the_minimum(self) -> Self:
        if self.min_months > self.window_months:
            raise ValueError("min_months cannot exceed window_months")
        return self

    def policy(self) -> FitPolicy:
        return FitPolicy(**self.model_dump())


class MonitorSettings(Section):
    false_alerts_per_100_years: float = Field(
        MonitorPolicy.false_alerts_per_100_years, ge=0.2, le=50
    )
    """Sensitivity, in false alerts per 100 station-years. More catches faults sooner."""
    unanswered_months: int = Field(MonitorPolicy.unanswered_months, ge=1)
    """An unanswered shift as plausible as the old level becomes the normal after this long."""
    mbe_limit_mj_m2_day: float | None = Field(None, gt=0, examples=[1.0])
    """Also alert when the MBE of the last 12 months passes this, either way."""
    rmse_limit_mj_m2_day: float | None = Field(None, gt=0, examples=[1.5])
    """Also alert when the RMSE of the last 12 months passes this."""
    silent_months: int = Field(ReportingPolicy.silent_months, ge=1)
    """Months without data that raise a `silent` alert."""
    rejected_months: int = Field(ReportingPolicy.rejected_months, ge=1, le=QUALITY_WINDOW_MONTHS)
    """Months with rejected values, out of six running, that raise a `quality` alert."""
    ended_months: int = Field(ReportingPolicy.ended_months, ge=1)
    """A station that is silent for longer has ended, and its `silent` alert closes."""

    def drift_policy(self) -> MonitorPolicy:
        return MonitorPolicy(**self.model_dump(exclude=set(asdict(self.reporting_policy()))))

    def reporting_policy(self) -> ReportingPolicy:
        return ReportingPolicy(self.silent_months, self.rejected_months, self.ended_months)


class SkySettings(Section):
    cloudy_up_to_kt: float = Field(SkyLimits.cloudy_up_to_kt, ge=0, le=1)
    """A clearness index up to this is `cloudy`."""
    clear_from_kt: float = Field(SkyLimits.clear_from_kt, ge=0, le=1)
    """A clearness index from this on is `clear`."""
    cloudy_below_sunshine: float = Field(SkyLimits.cloudy_below_sunshine, ge=0, le=1)
    """Relative sunshine below this is `cloudy`."""
    clear_from_sunshine: float = Field(SkyLimits.clear_from_sunshine, ge=0, le=1)
    """Relative sunshine from this on is `clear`."""

    @model_validator(mode="after")
    def _cloudy_lies_below_clear(self) -> Self:
        if (
            self.cloudy_up_to_kt >= self.clear_from_kt
            or self.cloudy_below_sunshine > self.clear_from_sunshine
        ):
            raise ValueError("each cloudy limit must lie below its clear limit")
        return self

    def limits(self) -> SkyLimits:
        return SkyLimits(**self.model_dump())


class OwnModel(Section):
    name: str = Field(pattern=r"^[a-z][a-z0-9-]{0,59}$", examples=["sunshine-humidity"])
    """Lower-case letters, digits and hyphens."""
    terms: tuple[str, ...] = Field(
        ("relative_sunshine",), min_length=1, examples=[["relative_sunshine", "rh_pct"]]
    )
    """The predictors; `solarops models --terms` lists them."""
    intercept: bool = True
    """Whether the first coefficient, a, is a constant."""
    response: Literal["clearness", "radiation"] = "clearness"
    """Whether the terms add up to KT or to H."""
    coefficients: tuple[FiniteFloat, ...] | None = Field(None, examples=[[0.3, 0.5, -0.001]])
    """Fixed values for a, b and so on. Without them the model is fitted."""

    @model_validator(mode="after")
    def _is_a_model(self) -> Self:
        terms = self.model().terms
        if self.name in [*(model.name for model in CATALOGUE), "polar-night"]:
            raise ValueError(f"{self.name} is the name of a built-in model")
        if unknown := [term for term in terms if term not in TERMS]:
            raise ValueError(f"unknown term {unknown[0]!r}; choose from {', '.join(TERMS)}")
        if len(set(terms)) < len(terms):
            raise ValueError("a term is given twice")
        if len(terms) > len(LETTERS):
            raise ValueError(f"a model has at most {len(LETTERS)} coefficients")
        if self.coefficients is not None and len(self.coefficients) != len(terms):
            raise ValueError(f"{len(terms)} coefficients are needed, for {', '.join(terms)}")
        return self

    def model(self) -> Model:
        terms = ("intercept", *self.terms) if self.intercept else self.terms
        return Model(self.name, terms, self.response, self.coefficients)

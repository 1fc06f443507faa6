import numpy as np
import pandas as pd
import pvlib
import pytest

from solarops import months
from solarops.demo.simulate import PUBLISHED
from solarops.science import geometry
from solarops.science.panel import with_geometry
from solarops.science.regression.models import FAO56

METHODS = ["cooper", "spencer", "fao56", "characteristic-day"]
YEAR = np.arange(2001 * 12, 2002 * 12)


def test_fao56_examples_8_and_9():
    south, north = geometry.daily(-20, 246, "fao56"), geometry.daily(20, 246, "fao56")
    assert south == pytest.approx((32.2, 11.7), abs=0.05)
    assert north.extraterrestrial_mj_m2_day == pytest.approx(36.9, abs=0.05)


def test_fao56_example_10():
    top, hours = geometry.daily(-22.9, 135, "fao56")
    assert (top, hours) == pytest.approx((25.1, 10.9), abs=0.05)
    given = {"sunshine_h_day": 7.1, "extraterrestrial_mj_m2_day": top, "day_length_h": hours}
    inputs = with_geometry(given, np.array(-22.9), YEAR[4:5])
    assert FAO56.estimate_clearness(inputs) * top == pytest.approx(14.5, abs=0.05)


@pytest.mark.parametrize("method", METHODS)
def test_lagos_table(method):
    table = pd.read_csv(PUBLISHED / "lagos.csv")
    top, hours = geometry.monthly(6 + 25 / 60, YEAR, method)
    # The paper used Cooper's formulas; the others differ from those by up to another percent.
    tolerance = 0.01 if method == "cooper" else 0.02
    assert top == pytest.approx(table.extraterrestrial_mj_m2_day.to_numpy(), rel=tolerance)
    assert hours == pytest.approx(table.day_length_h.to_numpy(), abs=0.1)


@pytest.mark.parametrize(
    ("method", "declination", "distance"),
    [
        ("cooper", pvlib.solarposition.declination_cooper69, "asce"),
        ("spencer", pvlib.solarposition.declination_spencer71, "spencer"),
    ],
)
@pytest.mark.parametrize("latitude", [-90, -78, -66.6, -45, -20, 0, 1.3, 23.4, 52, 70, 85, 90])
def test_pvlib_integrated_over_the_day_from_pole_to_pole(method, declination, distance, latitude):
    days = np.arange(1, 366, 7)
    hour_angle = np.radians(np.arange(-180, 180, 0.05) + 0.025)
    zenith = pvlib.solarposition.solar_zenith_analytical(
        np.radians(latitude), hour_angle, declination(days)[:, None]
    )
    beam = pvlib.irradiance.get_extra_radiation(days, 1367, distance)
    top, hours = geometry.daily(latitude, days, method)
    assert top == pytest.approx(beam * np.maximum(np.cos(zenith), 0).mean(1) * 0.0864, abs=0.02)
    off_the_horizon = np.abs(np.cos(zenith)).max(1) > 1e-9
    sunlit = 24 * (np.cos(zenith) > 0).mean(1)
    assert hours[off_the_horizon] == pytest.approx(sunlit[off_the_horizon], abs=0.01)


@pytest.mark.parametrize("method", METHODS)
def test_polar_night_and_day(method):
    december, june = (geometry.monthly(80, YEAR[month], method) for month in (11, 5))
    assert december == (0, 0)
    assert june.day_length_h == pytest.approx(24)


@pytest.mark.parametrize(
    ("month", "days"), [("2024-02", range(32, 61)), ("1900-03", range(60, 91))]
)
def test_a_month_is_the_mean_of_its_actual_days(month, days):
    expected = np.mean(geometry.daily(47, list(days)), axis=1)
    assert geometry.monthly(47, months.parse(month)) == pytest.approx(tuple(expected))

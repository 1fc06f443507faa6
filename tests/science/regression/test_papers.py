"""The figures of the five papers, recomputed from their own tables."""

from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import solarops
from solarops.demo.simulate import PUBLISHED
from solarops.science import metrics

JOS = Path(__file__).parents[2] / "published" / "jos.csv"


@pytest.fixture(scope="module")
def lagos():
    return solarops.fit(pd.read_csv(PUBLISHED / "lagos.csv"), 6 + 25 / 60).set_index("model")


def errors(estimated, measured):
    """With H0 = 1, KT is the radiation itself."""
    ones = np.ones(len(measured))
    inputs = {"clearness_index": measured, "extraterrestrial_mj_m2_day": ones}
    return metrics.judge(estimated, inputs | {"month": ones, "relative_sunshine": ones})


def test_lagos_fit(lagos):
    fit = lagos.loc["angstrom-prescott"]
    assert (fit.a, fit.b) == pytest.approx((0.2302, 0.5961), abs=5e-5)
    assert (fit.r, fit.r2, fit.mbe, fit.rmse) == pytest.approx(
        (0.845, 0.714, 0.018, 1.251), abs=5e-4
    )
    assert fit.mpe == pytest.approx(0.51, abs=5e-3)
    assert fit.clear_sky_transmissivity == pytest.approx(0.8263, abs=1e-4)
    assert fit.t_critical == pytest.approx(2.201, abs=5e-4)


def test_lagos_printed_equation_and_its_misprinted_rmse(cli):
    cli.configure('[[models]]\nname = "printed"\ncoefficients = [0.2302, 0.5961]')
    fit = cli.table("fit", PUBLISHED / "lagos.csv", "--model", "printed").iloc[0]
    assert fit.mbe == pytest.approx(0.017, abs=5e-4)
    assert fit.mbe * np.sqrt(12) == pytest.approx(0.060, abs=1e-3)


@pytest.mark.parametrize(
    ("model", "mbe", "rmse"),
    [
        ("turton", -0.401, 1.454),
        ("rietveld", -1.423, 1.886),
        ("fagbenle", -1.265, 1.885),
        ("glover-mcculloch", 0.960, 1.607),
    ],
)
def test_lagos_fixed_models(lagos, model, mbe, rmse):
    assert tuple(lagos.loc[model, ["mbe", "rmse"]]) == pytest.approx((mbe, rmse), abs=5e-4)


def test_iseyin_fit_has_errors_in_kt(cli):
    fit = cli.table("fit", PUBLISHED / "iseyin.csv", "--model", "angstrom-prescott").iloc[0]
    assert (fit.a, fit.b, fit.r2, fit.r) == pytest.approx((0.151, 0.812, 0.907, 0.953), abs=5e-4)
    assert (fit.error_unit, fit.rmse) == ("KT", fit.rmse_kt)
    assert fit.mabe < fit.rmse


def test_years_listed_without_their_numbers_all_count_but_a_stray_repeat_is_a_conflict():
    table = pd.read_csv(PUBLISHED / "iseyin.csv")
    brighter = table.assign(clearness_index=table.clearness_index + 0.02)
    fit = solarops.fit(pd.concat([table, brighter]), models=["angstrom-prescott"]).iloc[0]
    assert (fit.n, fit.a, fit.b) == pytest.approx((24, 0.161, 0.812), abs=5e-4)
    with pytest.warns(UserWarning, match="Jan.*conflicts"):
        fit = solarops.fit(pd.concat([table, brighter[:1]]), models=["angstrom-prescott"]).iloc[0]
    assert fit.n == 11


def test_iseyin_sky_classes():
    classes = solarops.sky(pd.read_csv(PUBLISHED / "iseyin.csv"))
    assert classes.groupby("sky_class").month.apply(list).to_dict() == {
        "cloudy": [8],
        "clear": [2, 11, 12],
        "partly-cloudy": [1, 3, 4, 5, 6, 7, 9, 10],
    }
    assert classes.month[classes.sunshine_class == "cloudy"].tolist() == [8, 9]
    assert (classes.sunshine_class == "scattered").sum() == 10


@pytest.mark.parametrize("geometry", ["cooper", "characteristic-day"])
def test_jos_is_refused_for_ten_months_above_h0(cli, geometry):
    said = cli("fit", JOS, "--latitude", 9 + 55 / 60, "--geometry", geometry, status=1)
    rejected = [line for line in said.stderr.splitlines() if "(H0)" in line]
    assert len(rejected) == 10
    assert not any("(Jul)" in line or "(Aug)" in line for line in rejected)
    assert said.stdout == ""


def test_jos_errors():
    table = pd.read_csv(JOS)
    found = errors(table.iloc[:, 2].to_numpy(), table.iloc[:, 1].to_numpy())
    assert (found["mbe"], found["rmse"]) == pytest.approx((0.028, 3.066), abs=5e-4)
    assert found["mbe"] * np.sqrt(12) == pytest.approx(0.098, abs=5e-4)


def test_every_statistic_by_hand():
    # Errors +0.1, −0.1, +0.3; FAO-56 with s = 1 gives 0.75, so its errors are 0.35, 0.25, 0.15.
    found = errors(np.array([0.5, 0.4, 0.9]), np.array([0.4, 0.5, 0.6]))
    found |= metrics.derive(found)
    expected = {
        "mbe": 0.1,
        "mabe": 0.5 / 3,
        "rmse": np.sqrt(0.11 / 3),
        "mpe": (25 - 20 + 50) / 3,
        "nse": 1 - 0.11 / 0.02,
        "skill": 1 - np.sqrt(0.11 / 0.2075),
        "relative_mbe_pct": 20,
        "relative_rmse_pct": 200 * np.sqrt(0.11 / 3),
        "t_stat": np.sqrt(2 * 0.01 / (0.11 / 3 - 0.01)),
        "t_critical": 4.302653,
    }
    assert {name: float(found[name]) for name in expected} == pytest.approx(expected)


def test_published_coefficients_are_corrected_and_explained(cli):
    table = cli.table("published").set_index(["place", "model"])
    assert len(table) == 22
    assert table[["source", "caveat"]].notna().all(axis=None)
    assert table.a["Jos", "temperature-range"] == 1.076
    assert table.a["Benin City", "tmax"] == -0.5270
    assert table.r2["Port Harcourt", "tmax"] == pytest.approx(0.880028**2, abs=5e-4)
    assert "8.5°N" in table.caveat["Ilorin", "tmean"]
    by_mean, by_maximum = table.loc["Ibadan", "tmean"], table.loc["Ibadan", "tmax"]
    assert by_mean.a + by_mean.b * 27 == pytest.approx(0.27, abs=5e-3)
    assert by_maximum.a + by_maximum.b * 31.5 == pytest.approx(0.49, abs=5e-3)
    assert cli.table("published", "--place", "kano")[["a", "b"]].values.tolist() == [[0.413, 0.241]]


def test_the_regional_equations_only_work_in_kelvin(cli):
    table = cli.table("published", "--model", "multivariate")
    coefficients = table[list("abcde")].to_numpy()
    assert coefficients @ [1, 295.15, 305.15, 4, 5] == pytest.approx(
        [23.1, 22, 20.2, 19.7], abs=0.05
    )
    assert (coefficients @ [1, 22, 32, 4, 5] < -120).all()
    assert table.caveat.str.contains("exceeds the critical").sum() == 3

"""The papers' month-by-month table and plot, and coefficients applied without radiation."""

import re

import numpy as np
import pandas as pd
import pytest

import solarops
from solarops.demo.simulate import PUBLISHED
from solarops.variables import EXTRATERRESTRIAL, RADIATION, SUNSHINE
from tests.support.networks import simulated

LAGOS = pd.read_csv(PUBLISHED / "lagos.csv")
UNMEASURED = LAGOS.drop(columns=RADIATION)
# H0 is given, so that the estimates can be worked out by hand.
WEATHER = pd.DataFrame(
    {"month": ["2020-01", "2020-02"], EXTRATERRESTRIAL: 35.0, "tmax_c": [32.0, 31], "tmin_c": 22.0}
).assign(wind_m_s=4.0, evaporation_mm_day=5.0)


def test_the_table_is_the_lagos_papers(cli):
    table = cli.table("fit", PUBLISHED / "lagos.csv", "--latitude", 6.42, "--by-month")
    # Its Table 1.
    printed = {"Jan": (0.4440, 0.5641), "Aug": (0.2418, 0.3902), "Nov": (0.5325, 0.5233)}
    ratios = table.set_index("month").loc[list(printed), ["relative_sunshine", "clearness_index"]]
    np.testing.assert_allclose(ratios, list(printed.values()), atol=5e-5)
    # Its equations 14 and 10 to 13, with January's n/N of 0.4440 and H0 of 33.696.
    january = {"angstrom_prescott": 16.675, "turton": 16.093, "rietveld": 15.341}
    january |= {"fagbenle": 15.270, "glover_mcculloch": 17.490}
    found = {name: table[f"estimate_{name}_mj_m2_day"][0] for name in january}
    assert found == pytest.approx(january, abs=2e-3)
    shown = cli("fit", PUBLISHED / "lagos.csv", "--model", "turton", "--by-month").stdout
    assert shown.split()[:8] == ["month", "n", "N", "n/N", "H0", "H", "KT", "turton"]


def test_without_h0_the_estimates_are_of_kt(cli):
    table = cli.table("fit", PUBLISHED / "iseyin.csv", "--published", "Iseyin", "--by-month")
    assert table.estimate_angstrom_prescott_iseyin_kt[0] == pytest.approx(0.151 + 0.812 * 0.45)


def test_calendar_means_compare_the_same_years(cli):
    table = simulated(1, "2010-01", "2012-12")[1][["month", RADIATION, SUNSHINE]]
    table.loc[0, RADIATION] = table.loc[12, SUNSHINE] = None
    options = cli.write("three-years.csv", table), "--latitude", 10, "--model", "fao56"
    each = cli.table("fit", *options, "--by-month").set_index("month")
    means = cli.table("fit", *options, "--by-calendar-month").set_index("month")
    assert means.years.tolist() == [1] + [3] * 11
    np.testing.assert_allclose(means.loc["Jan"].iloc[1:], each.loc["2012-01"])
    assert means[RADIATION]["Feb"] == pytest.approx(table[RADIATION][1::12].mean())
    cli.write("three-years.csv", table[12:24])
    assert cli.table("fit", *options, "--by-calendar-month")[RADIATION][0] == table[RADIATION][12]


def test_fao56s_example_10_needs_no_radiation(cli):
    table = pd.DataFrame({"month": ["2001-05"], SUNSHINE: [7.1]})
    options = "--latitude", -22.9, "--model", "fao56", "--geometry", "fao56"
    row = cli.table("fit", cli.write("rio.csv", table), *options).iloc[0]
    # The example is of 15 May, and these are the month's means.
    found = row[[EXTRATERRESTRIAL, "day_length_h", "estimate_fao56_mj_m2_day"]].tolist()
    assert found == pytest.approx([25.1, 10.9, 14.5], abs=0.1)
    estimate = solarops.estimate(table, -22.9, geometry="fao56", model="fao56")
    assert estimate.estimate_mj_m2_day.item() == pytest.approx(found[2])


def test_published_and_given_coefficients_are_judged_where_there_is_radiation(cli):
    options = "--published", "lagos", "--coefficients", "0.30,0.40", "--coefficients", "0.18,0.62"
    fits = cli.table("fit", PUBLISHED / "lagos.csv", *options)
    assert fits.model.str.removeprefix("angstrom-prescott-").tolist() == [
        *("lagos", "given", "given-2")
    ]
    assert fits.mbe.tolist() == pytest.approx([0.017, -0.401, -1.423], abs=5e-4)


def test_estimate_applies_given_coefficients_with_the_interval_of_an_untried_model():
    found = solarops.estimate(UNMEASURED, 6.42, coefficients=(0.2302, 0.5961))
    # 16.675 ± 1.7959·0.06·33.696
    january = found.loc[0, ["low_mj_m2_day", "estimate_mj_m2_day", "high_mj_m2_day"]].tolist()
    assert january == pytest.approx([13.044, 16.675, 20.306], abs=2e-3)
    pd.testing.assert_frame_equal(
        solarops.estimate(UNMEASURED, 6.42, model="fao56").drop(columns="fit_month"),
        solarops.estimate(UNMEASURED, 6.42).drop(columns="fit_month"),
    )


@pytest.mark.parametrize(
    ("choice", "caveat", "expected"),
    [
        ({"published": "Ikeja", "model": "tmax"}, "Gunn-Bellani", 35 * (0.031 * 32 - 0.5324)),
        # −144.223 − 0.142·295.15 + 0.689·305.15 − 0.089·4 − 0.1368·5
        ({"published": "Sahel"}, "stay in °C", 23.074),
        ({"model": "tmax", "coefficients": [-15.4, 0.5]}, "cut at 0 or H0 in 1 month", 21),
    ],
)
def test_temperature_equations_come_with_caveats_and_no_interval(choice, caveat, expected):
    with pytest.warns(UserWarning, match=caveat):
        found = solarops.estimate(WEATHER.assign(tmax_c=[32, 30]), 8, **choice)
    assert found.estimate_mj_m2_day[0] == pytest.approx(expected, abs=1e-3)
    assert found[["low_mj_m2_day", "high_mj_m2_day"]].isna().all(axis=None)


def test_a_polar_night_is_estimated_as_dark():
    table = pd.DataFrame({"month": ["2020-12", "2021-04"], SUNSHINE: [0.0, 8]})
    found = solarops.estimate(table, 78, model="fao56")
    assert found.loc[0, ["estimate_mj_m2_day", "high_mj_m2_day"]].tolist() == [0, 0]


@pytest.mark.parametrize(
    ("options", "status", "message"),
    [
        ("", 1, "no radiation or KT; to estimate it, name a fixed model"),
        ("--model fao56", 1, "weather.csv: no month has all the inputs of fao56"),
        ("--model tmax", 2, "tmax has no coefficients of its own"),
        ("--model tmax --coefficients 0.031,-0.53", 1, "below 0 or above H0 in every month"),
        ("--model tmax --coefficients -0,53,0,031", 2, "takes 2 coefficients, but .* has 4"),
        ("--coefficients 0.2,nan", 2, "'0.2,nan' is not a list of coefficients"),
        ("--model tmax --model tmean --coefficients 1,2", 2, "could be of tmax or tmean"),
        ("--published Abuja", 2, "choose from Lagos, Iseyin"),
        ("--published Kano --model tmax", 2, "are of angstrom-prescott, not of tmax"),
        ("--published Jos", 2, "Do not use: the radiation it was fitted on exceeds H0"),
        ("--published Ikeja --fit-to 2020-01", 1, "nothing can be fitted or judged"),
        ("--sky --by-month", 2, "choose one of"),
    ],
)
def test_what_cannot_be_applied_is_refused_with_its_cause(cli, options, status, message):
    said = cli("fit", cli.write("weather.csv", WEATHER), *options.split(), status=status)
    assert re.search(message, said.stderr)
    assert said.stdout == ""


def test_an_estimate_takes_one_equation():
    with pytest.raises(solarops.SolaropsError, match="tmax-ikeja and tmean-ikeja"):
        solarops.estimate(WEATHER, 8, published="Ikeja")


def test_the_plot_has_the_models_together_with_or_without_radiation(cli):
    def legend(table, *options):
        cli("fit", cli.write("lagos.csv", table), "--latitude", 6.42, "--plot", "p.svg", *options)
        # Matplotlib keeps each text as a comment beside its outlines.
        return re.findall(
            r"<!-- (Measured|\S+: KT.*) -->", (cli.folder / "p.svg").read_text("utf-8")
        )

    names = legend(LAGOS)
    assert names[:2] == [
        "Measured",
        "angstrom-prescott: KT = 0.2302 + 0.5961·s, R² 0.714, RMSE 1.251",
    ]
    assert "rietveld: KT = 0.18 + 0.62·s, RMSE 1.886" in names
    assert legend(UNMEASURED, "--model", "turton", "--published", "Kano") == [
        "turton: KT = 0.3 + 0.4·s",
        "angstrom-prescott-kano: KT = 0.413 + 0.241·s",
    ]


def test_a_named_model_that_lacks_its_inputs_is_not_dropped_in_silence(cli):
    models = "--model", "angstrom-prescott", "--model", "hargreaves-samani"
    table = pd.read_csv(PUBLISHED / "lagos.csv", comment="#").filter(regex="month|sun|radiation")
    said = cli("fit", cli.write("lagos.csv", table), "--latitude", 6.42, *models).stderr
    assert "No fit of hargreaves-samani: no month has all the inputs" in said

"""Stored fits against statsmodels, with each model's terms written out here a second time."""

import numpy as np
import pandas as pd
import pytest
import statsmodels.api as sm

from solarops import months
from solarops.science import geometry
from solarops.science.regression import least_squares
from solarops.science.regression.models import CATALOGUE
from tests.support.cli import Cli
from tests.support.networks import simulated

EXACT = {"rel": 1e-8, "abs": 1e-12}
SEASON = "cos1 sin1 cos2 sin2"
FORMS = {
    "angstrom-prescott": "kt one s",
    "tmax": "kt one tmax_c",
    "tmean": "kt one tmean",
    "temperature-range": "kt one root_dt",
    "humidity": "kt one rh_pct",
    "temperature-range-humidity": "kt one root_dt rh_pct",
    "multivariate": "h one tmin_c tmax_c wind_m_s evaporation_mm_day",
    "hargreaves-samani": "kt root_dt",
    "bristow-campbell": "attenuation one log_dt",
    "supit-van-kappel": "h h0_root_dt h0_clear one",
    "angstrom-quadratic": "kt one s s2",
    "seasonal": f"kt one s root_s {SEASON} root_dt rh_pct",
    "seasonal-sunshine": f"kt one s root_s {SEASON}",
    "seasonal-temperature": f"kt one root_dt {SEASON}",
    "seasonal-temperature-humidity": f"kt one root_dt {SEASON} rh_pct",
    "own": "kt one s rh_pct",
}
WINDOW = 30


@pytest.fixture(scope="module")
def network(tmp_path_factory):
    """Ends before monitoring can begin, so that no alert bears on the windows."""
    cli = Cli(tmp_path_factory.mktemp("network"))
    own = '[[models]]\nname = "own"\nterms = ["relative_sunshine", "rh_pct"]'
    cli.configure(f"[fit]\nwindow_months = {WINDOW}\n{own}")
    stations, observed = simulated(3, "2010-01", "2012-11")
    observed.loc[[3, 20, 44], "sunshine_h_day"] = None
    observed.loc[[11, 90], "radiation_mj_m2_day"] = None
    cli.register(stations)
    cli.ingest(observed)
    cli("run")
    assert cli.table("alerts", "--all", "--kind", "bias").empty
    x = observed.merge(stations)
    number = x.month.map(months.parse).to_numpy()
    h0, hours = geometry.monthly(x.latitude, number)
    s, dt, angle = x.sunshine_h_day / hours, x.tmax_c - x.tmin_c, np.pi * (number % 12 + 0.5) / 6
    kt = x.radiation_mj_m2_day / h0
    x = x.assign(one=1.0, h=x.radiation_mj_m2_day, h0=h0, kt=kt, s=s, s2=s**2, root_s=s**0.5)
    x = x.assign(tmean=(x.tmax_c + x.tmin_c) / 2, root_dt=dt**0.5, log_dt=np.log(dt))
    x = x.assign(h0_root_dt=h0 * dt**0.5, h0_clear=h0 * (1 - x.cloud_fraction) ** 0.5)
    x = x.assign(
        cos1=np.cos(angle), sin1=np.sin(angle), cos2=np.cos(2 * angle), sin2=np.sin(2 * angle)
    )
    return cli, x.assign(attenuation=np.log(-np.log(1 - kt / 0.8)))


def reference(model, rows, month):
    response, *terms = FORMS[model].split()
    seen = rows[rows.month <= month].dropna(subset=[response, *terms])
    seen = seen.groupby("station_id").tail(WINDOW)
    seen = seen.assign(age=seen.groupby("station_id").cumcount(ascending=False))
    weights = seen.h0**2 * 0.5 ** (seen.age / 36) if "seasonal" in model else 1.0
    return sm.WLS(seen[response], seen[terms], weights).fit(), seen


def radiation(model, predicted, h0):
    response = FORMS[model].split()[0]
    if response == "attenuation":
        return h0 * 0.8 * (1 - np.exp(-np.exp(predicted)))
    return predicted if response == "h" else predicted * h0


def assert_equal_fit(stored, model, rows):
    fit, seen = reference(model, rows, stored.month)
    letters = "abcdefghij"[: len(fit.params)]
    low, high = fit.conf_int().T.to_numpy()
    for part, expected in {
        "": fit.params,
        "_se": fit.bse,
        "_p": fit.pvalues,
        "_low": low,
        "_high": high,
    }.items():
        assert stored[[letter + part for letter in letters]].tolist() == pytest.approx(
            list(expected), **EXACT
        )
    error = radiation(model, fit.fittedvalues, seen.h0) - seen.h
    assert [stored.n, stored.r2, stored.mbe, stored.mabe, stored.rmse] == pytest.approx(
        [fit.nobs, fit.rsquared, error.mean(), error.abs().mean(), (error**2).mean() ** 0.5],
        **EXACT,
    )
    assert (stored.first_month, stored.last_month) == (seen.month.min(), seen.month.max())


def test_every_fitted_model_is_covered():
    assert {model.name for model in CATALOGUE if model.fixed is None} == set(FORMS) - {"own"}


@pytest.mark.parametrize("model", FORMS)
def test_station_and_pooled_fits(network, model):
    cli, rows = network
    history = cli.table("coefficients", "--history", "--model", model)
    assert len(history) >= 3 * 9
    for _, stored in history.iterrows():
        assert_equal_fit(stored, model, rows[rows.station_id == stored.station_id])
    pooled = cli.table("coefficients", "--history", "--model", model, "--region", "Region 01")
    assert pooled.station_id.isna().all()
    for _, stored in pooled.iloc[[0, 10, -1]].iterrows():
        assert_equal_fit(stored, model, rows)


@pytest.mark.parametrize(
    "model", ["angstrom-prescott", "multivariate", "bristow-campbell", "seasonal"]
)
def test_a_month_is_scored_by_the_fit_before_it(network, model):
    cli, rows = network
    own, errors = rows[rows.station_id == "S0001"], []
    stored = cli.table("metrics", "--model", model, "--station", "S0001")
    assert len(stored) >= 9
    for score in stored.itertuples():
        fit, seen = reference(model, own[own.month < score.month], score.month)
        offset = 0.7 * np.average(fit.resid, weights=seen.h0**2 * 0.5 ** (seen.age / 4))
        now = own[own.month == score.month]
        predicted = fit.predict(now[fit.params.index]) + (offset if model == "seasonal" else 0)
        errors.append((radiation(model, predicted, now.h0) - now.h).item())
        assert (score.fit_month, score.n) == (seen.month.max(), len(errors))
        expected = np.mean(errors), np.sqrt(np.mean(np.square(errors)))
        assert (score.mbe, score.rmse) == pytest.approx(expected, **EXACT)


@pytest.mark.parametrize("model", ["temperature-range", "seasonal-temperature"])
def test_pooled_fits_are_judged_with_each_station_left_out(network, model):
    cli, rows = network
    errors = []
    for _, now in rows[rows.month.between("2011-12", "2012-11")].dropna(subset="h").iterrows():
        others = rows[(rows.station_id != now.station_id) & (rows.month < now.month)]
        fit, _ = reference(model, others, now.month)
        errors.append(now[fit.params.index] @ fit.params * now.h0 - now.h)
    stored = cli.table("metrics", "--model", model, "--region", "Region 01").iloc[-1]
    expected = len(errors), np.mean(errors), np.sqrt(np.mean(np.square(errors)))
    assert (stored.n, stored.mbe, stored.rmse) == pytest.approx(expected, **EXACT)


def test_fitting_on_one_period_and_validating_on_another(network):
    cli, rows = network
    own = rows[rows.station_id == "S0001"]
    fit, _ = reference("multivariate", own, "2011-12")
    later = own[own.month > "2011-12"]
    rmse = ((fit.predict(later[fit.params.index]) - later.h) ** 2).mean() ** 0.5
    ranked = cli.table("compare", "--station", "S0001", "--fit-to", "2011-12").set_index("model")
    assert ranked.rmse["multivariate"] == pytest.approx(rmse, **EXACT)
    assert ranked.dropna(subset="rank").rmse.is_monotonic_increasing
    file = cli.write("own.csv", own.iloc[:, :10])
    options = "--latitude", own.latitude.iloc[0], "--model", "multivariate", "--fit-to", "2011-12"
    for more in ((), ("--validate-to", "2012-11"), ("--validate-from", "2012-01")):
        row = cli.table("fit", file, *options, *more).iloc[0]
        found = row.n, row.validation_n, row.validation_rmse
        assert found == pytest.approx((24, 11, rmse), **EXACT)


@pytest.mark.parametrize("seed", range(5))
def test_ill_conditioned_predictors(seed):
    rng = np.random.default_rng(seed)
    kelvin = 300 + rng.normal(0, 1, 120)
    x = pd.DataFrame({"one": 1.0, "max": kelvin, "min": kelvin - 10 + rng.normal(0, 0.01, 120)})
    y = x @ [-200, 1.2, -0.4] + rng.normal(0, 0.05, 120)
    assert np.linalg.cond(x) > 1e5
    found = least_squares.solve(least_squares.triangulate(np.c_[x, y][None]), np.array([120]))
    expected = sm.OLS(y, x).fit()
    assert found.coefficients[0] == pytest.approx(expected.params.to_numpy(), **EXACT)
    assert found.standard_errors[0] == pytest.approx(expected.bse.to_numpy(), **EXACT)

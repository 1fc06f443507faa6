"""The monitor's statistics beside statsmodels and NumPy, on simulated errors."""

import numpy as np
import pytest
import statsmodels.api as sm

from solarops.science.drift.baseline import noise, robust
from solarops.science.drift.detect.steps import Series


def autoregression(months):
    return noise.PERSISTENCE ** np.abs(months[:, None] - months)


def test_a_step_across_gaps_equals_generalised_least_squares():
    rng, months = np.random.default_rng(0), np.arange(40)
    variance = (0.03 + 0.01 * np.cos(months)) ** 2
    values = rng.normal(0, 0.01, 40) + 0.04 * (months >= 30)
    values[[5, 6, 33]] = np.nan
    series, seen = Series(months, values, variance, np.full(40, 4e-4), 1e-4), ~np.isnan(values)
    covariance = np.diag(variance[seen]) + 4e-4 * autoregression(months[seen]) + 1e-4
    fit = sm.GLS(values[seen], 1.0 * (months[seen] >= 30), sigma=covariance).fit()
    expected = fit.params[0], np.sqrt(fit.normalized_cov_params[0, 0])
    assert series.step(30, 39) == pytest.approx(expected)


def test_the_variance_of_a_mean_is_the_mean_of_the_covariances():
    covariance = 9 * np.eye(30) + 2 * autoregression(np.arange(30))
    assert noise.variance_of_mean(9, 2, 30) == pytest.approx(covariance.mean())


def test_the_noise_fit_finds_a_seasonal_spread_and_a_wander():
    rng, months = np.random.default_rng(1), np.arange(240)
    angle = 2 * np.pi * months / 12
    spread = 0.05 * np.exp(0.4 * np.cos(angle))
    covariance = np.diag(spread**2) + 0.03**2 * autoregression(months)
    errors = rng.multivariate_normal(np.zeros(240), covariance, 40, method="cholesky")
    season = np.column_stack([np.ones(240), np.cos(angle), np.sin(angle)])
    terms = noise.variance_terms(season, np.zeros((40, 240)))
    coefficients, wander = noise.fit(errors, terms)
    assert np.sqrt(noise.variance(coefficients, terms).mean(0)) == pytest.approx(spread, rel=0.35)
    assert np.sqrt(wander.mean()) == pytest.approx(0.03, rel=0.15)


def test_the_median_skips_blanks():
    values = np.random.default_rng(2).normal(size=(3, 4, 7))
    values[values > 0.8] = np.nan
    np.testing.assert_allclose(robust.median(values), np.nanmedian(values, -1))
    assert np.isnan(robust.median(np.full((1, 3), np.nan))).all()

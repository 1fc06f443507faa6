"""The arithmetic of normals, by hand and on simulated years."""

import numpy as np
import pytest

from solarops.science import long_term

ALTERNATING = np.tile([1.0, -1.0], 5)


def summed(radiation, margin=0.0):
    """`radiation` is stations by years by 12, or one value for all the months of each year."""
    if radiation.ndim == 1:
        radiation = radiation[None, :, None].repeat(12, 2)
    record = long_term.Record(radiation, radiation * 0 + margin)
    months = long_term.monthly(record)
    return months, *long_term.yearly(record, months)


def test_the_errors_of_an_adjusted_spell_do_not_average_out():
    margin = np.repeat([0.0, 2.0], 5)[:, None]
    months, year, whole = summed(20 + ALTERNATING, margin)
    # The weather's part is 1.8331·√(10/9)/√10 = 0.6110, and half the years bring ±2.
    assert [*months.margin[0], *year.margin] == pytest.approx([1.1719] * 13, abs=1e-4)
    # √((1.3830·√(10/9)·√1.1)² + (1.2816/1.6449)²)
    assert whole.p90.item() == pytest.approx(20 - 1.7161, abs=1e-4)


def test_years_that_come_in_runs_count_as_fewer():
    # r = 4/12, so these 14 years count as 7: 1.9432·√(12/13)/√7, with t for 6 degrees of freedom.
    runs = np.array([1.0, 1, 1, -1, -1, -1, 1, 1, 1, -1, -1, 0, -1, 0])
    assert summed(20 + runs)[1].margin.item() == pytest.approx(0.7056, abs=1e-4)


def test_a_step_is_told_and_a_steady_record_is_not():
    assert summed(20 + ALTERNATING / 10 + np.repeat([0, 2], 5))[2].change == pytest.approx(1.96)
    assert np.isnan(summed(20 + ALTERNATING)[2].change)


def test_years_with_long_gaps_give_no_p90():
    radiation = (20 + ALTERNATING)[None, :, None].repeat(12, 2)
    radiation[0, 0, :2] = np.nan
    assert summed(radiation)[2].years == 10
    radiation[0, 0, :3] = np.nan
    _, year, whole = summed(radiation)
    assert (whole.years, np.isnan(whole.p90), np.isnan(year.mean)) == (9, True, False)


@pytest.mark.parametrize("missing", [0, 0.1])
def test_on_simulated_years_the_interval_and_the_p90_hold_nine_times_in_ten(missing):
    rng = np.random.default_rng(0)
    years = 20 + rng.normal(0, 0.6, (3000, 16, 1)) + rng.normal(0, 1.5, (3000, 16, 12))
    seen = np.where(rng.random((3000, 15, 12)) < missing, np.nan, years[:, :15])
    months, year, whole = summed(seen)
    for normal in (months, year):
        assert 0.885 < (np.abs(normal.mean - 20) < normal.margin).mean() < 0.93
    next_year = years[:, 15] @ long_term.DAYS / 365.25
    assert 0.885 < (next_year > whole.p90)[~np.isnan(whole.p90)].mean() < 0.925

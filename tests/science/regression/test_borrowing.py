"""Neighbours' measurements in an estimate, on a simulated network whose haze is shared or not."""

import numpy as np

from solarops import variables as v
from solarops.science.drift import MonitorPolicy
from solarops.science.regression.fit_status import FitPolicy
from solarops.science.regression.models import CATALOGUE
from solarops.science.replay import replay
from tests.science.drift.simulated import START, network, scaled

MODELS = [one for one in CATALOGUE if one.name == "seasonal-sunshine"]
OUTAGE = 84


def estimated(truth, seen=None):
    """The first station's errors in two years without its pyranometer, and who helped."""
    panel = scaled(seen or truth, 0, np.nan, OUTAGE)
    rows = replay(panel, MODELS, FitPolicy(), MonitorPolicy()).estimates
    own = (rows["station"] == 0) & (rows["month"] >= START + OUTAGE)
    errors = rows["estimate_mj_m2_day"][own] / truth.inputs[v.RADIATION][0, OUTAGE:] - 1
    return np.sqrt(np.mean(errors**2)), rows["neighbours"][own]


def hazy(shape):
    return scaled(
        network(4, 9, noise=0.005), slice(None), np.random.default_rng(2).normal(1, 0.03, shape)
    )


def test_shared_haze_is_taken_from_the_sound_neighbours_alone():
    truth = hazy(108)
    error, helpers = estimated(truth, scaled(truth, 1, 0.6, 70))
    assert {frozenset(names.split(", ")) for names in helpers} == {frozenset(["S02", "S03"])}
    assert error < 0.6 * estimated(truth.only(np.array([0])))[0]


def test_neighbours_that_have_not_helped_are_not_used():
    assert set(estimated(hazy((4, 108)))[1]) == {None}


def test_the_series_leaves_a_gap_to_the_estimate_unless_hindsight_doubts_its_fit():
    def filled_in_hindsight(panel):
        rows = replay(scaled(panel, 0, np.nan, OUTAGE), MODELS, FitPolicy(), MonitorPolicy())
        return np.count_nonzero(rows.hindsight["month"] >= START + OUTAGE)

    assert filled_in_hindsight(hazy(108)) == 0
    assert filled_in_hindsight(scaled(hazy(108), 0, 0.7, 60)) == 24
    assert filled_in_hindsight(scaled(hazy(108), 0, 1.15, 66, variable=v.TMAX)) == 24
    assert filled_in_hindsight(scaled(hazy(108), 0, np.nan, variable=v.SUNSHINE)) == 24
    half_of_each_year = np.resize([1] * 6 + [np.nan] * 6, 108)
    assert filled_in_hindsight(scaled(hazy(108), 0, half_of_each_year)) == 12

"""Changes known to be in real records."""

import numpy as np
import pytest

from benchmarks.drift_causes import panel_of, read
from solarops.months import parse
from solarops.science.drift import MonitorPolicy, watch


@pytest.fixture(scope="module")
def episodes(shared_data):
    stations, observed = read(shared_data / "monthly")
    found = {}
    for region, first, last in [
        ("Korea", "2012-01", "2016-12"),
        ("Switzerland", "1981-01", "2012-12"),
    ]:
        months = np.arange(parse(first), parse(last) + 1)
        panel = panel_of(stations[stations.region == region], observed, months)
        found[region] = watch(panel, MonitorPolicy()).episodes
    return found


def test_the_korean_steps_of_january_2016_are_flagged_by_april_as_one_shift(episodes):
    steps = [one for one in episodes["Korea"] if one.station_id in ("255", "258")]
    assert [one.onset_month for one in steps] == [parse("2016-01")] * 2
    assert all(one.raised_month <= parse("2016-04") for one in steps)
    assert {(one.cause, one.direction, one.group) for one in steps} == {
        ("network-wide", "reads-low", "2016-01-low")
    }


def test_luganos_step_of_about_january_2007_is_flagged_within_a_year(episodes):
    assert any(
        (one.station_id, one.direction) == ("LUG", "reads-high")
        and abs(one.onset_month - parse("2007-01")) <= 3
        and one.raised_month <= parse("2007-12")
        for one in episodes["Switzerland"]
    )


def test_the_swiss_rise_of_2005_to_2010_is_network_wide(episodes):
    shared = {
        one.station_id
        for one in episodes["Switzerland"]
        if (one.cause, one.direction) == ("network-wide", "reads-high")
        and parse("2005-01") <= one.raised_month <= parse("2010-12")
    }
    assert len(shared) >= 4

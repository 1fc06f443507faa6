"""Changes known to be in real records."""

from types import SimpleNamespace

import numpy as np
import pandas as pd
import pytest

from benchmarks.drift_causes import panel_of, read
from solarops.months import parse
from solarops.science.drift import MonitorPolicy, watch
from solarops.science.regression.fit_status import FitPolicy
from solarops.science.regression.models import CATALOGUE
from solarops.science.replay import replay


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


@pytest.fixture(scope="module")
def replayed(shared_data):
    """Korea and Brazil whole, with the Ångström-Prescott fits."""
    found = {}
    for folder, region in (("monthly", "Korea"), ("tropical", "Brazil")):
        stations, observed = read(shared_data / folder)
        stations = stations[stations.region == region]
        own = observed.month[observed.station_id.isin(stations.station_id)]
        panel = panel_of(stations, observed, np.arange(own.min(), own.max() + 1))
        result = replay(panel, CATALOGUE[:1], FitPolicy(), MonitorPolicy())
        parts = (rows for block in result.blocks.values() for _, rows in block.fits)
        fits = pd.concat(map(pd.DataFrame, parts))
        for row, station in enumerate(panel.station_ids):
            found[station] = SimpleNamespace(
                alerts=[one for one in result.episodes if one.station_id == station],
                record=pd.DataFrame(result.hindsight).query(f"station == {row}").set_index("month"),
                fits=fits[fits.station == row].set_index("month"),
            )
    return found


def test_the_repair_of_258_closes_its_alerts_and_raises_none(replayed):
    station = replayed["258"]
    assert {(one.direction, one.transitions[-1].state) for one in station.alerts} == {
        ("reads-low", "recovered")
    }
    assert all(
        parse("2019-11") <= one.transitions[-1].month <= parse("2020-05") for one in station.alerts
    )
    changed = station.record.loc[parse("2016-01") : parse("2019-10")]
    assert len(changed) == 46
    assert changed.factor.dropna().between(1 / 0.82, 1 / 0.55).all()


def test_the_fault_of_259_never_serves_and_its_sound_years_raise_nothing(replayed):
    station = replayed["259"]
    assert station.alerts[0].raised_month <= parse("2013-06")
    assert all(
        parse("2019-12") <= one.transitions[-1].month <= parse("2021-06") for one in station.alerts
    )
    assert station.fits.serving_month.loc[: parse("2019-12")].isna().all()
    latest = station.fits.iloc[-1]
    assert latest.status == "in-service"
    assert latest.r2 > 0.7
    assert 0.15 < latest.a < 0.35


def test_sao_paulo_reads_high_from_2016_and_never_recovers(replayed):
    (alert,) = replayed["A701"].alerts
    assert alert.raised_month <= parse("2016-08")
    assert len(alert.transitions) == 1
    assert -25 < alert.size_pct < -12
    # The excess is in the dry season, April to August.
    record = replayed["A701"].record
    dry = record[(record.index >= parse("2016-06")) & np.isin(record.index % 12, range(3, 8))]
    assert len(dry) > 35
    assert dry.factor.median() == pytest.approx(1 / 1.17, abs=0.04)

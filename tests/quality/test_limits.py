"""Each built-in expectation decides its own flags, by its own limit."""

import json
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

from solarops import months, quality
from solarops import variables as v
from solarops.pipeline import validate
from solarops.quality import as_json, own_suites, suite
from solarops.quality.catalogue import BUILT_IN_CHECKS
from solarops.settings.methods import SuiteSettings
from tests.support.cli import Cli

USUAL = dict(zip(v.VARIABLES, (20, 7, 32, 20, 50, 6, 9, 0.5), strict=True))
SLIPS = [
    dict.fromkeys(USUAL, -100.5), {v.RADIATION: 45, v.SUNSHINE: 15}, {v.TMAX: 18}, {v.TMAX: 0},
    {v.TMAX: -20, v.TMIN: 0}, {v.RADIATION: 0}, {v.RADIATION: 0, v.SUNSHINE: np.nan},
    {v.RADIATION: 0.01, v.SUNSHINE: np.nan}, {v.RADIATION: 0.3}, {v.SUNSHINE: 0, v.RADIATION: 24},
    dict.fromkeys([v.TMAX, v.TMIN, v.HUMIDITY, v.WIND, v.EVAPORATION], 0),
    {v.SUNSHINE: 0, v.RADIATION: np.nan},
    {v.TMAX: -9.9, v.TMIN: -9.9, v.HUMIDITY: 99, v.WIND: 99 / 3.6, v.EVAPORATION: -1},
    {v.RADIATION: 9.99}, dict.fromkeys(USUAL, 0), {v.TMAX: 45},
]  # fmt: skip


def breaking_every_rule(dates):
    """Simulated days or months. Some station breaks each rule, and none that comes before it."""
    random, daily = np.random.default_rng(0), dates.freqstr == "D"
    period, last = 31 if daily else 12, len(dates) - 1
    stations = {}

    def station(name, rows=slice(0), values=None):
        usual = np.array([*USUAL.values()]) * random.uniform(0.97, 1.03, (len(dates), 8))
        table = pd.DataFrame(usual, columns=list(USUAL))
        for column, value in (values or {}).items():
            table.loc[rows, column] = value
        stations[name] = table.assign(station_id=f"{dates.freqstr}-{name}", date=dates.astype(str))
        return stations[name]

    def retyped(name, row, years):
        table = station(name)
        table.loc[row, "date"] = [f"{int(one[:4]) + years}{one[4:]}" for one in table.date[row]]
        return table

    for number, slip in enumerate(SLIPS):
        station(number, last, slip)
    station("stuck", slice(30, None), {v.TMAX: 32.1, v.WIND: 6.1})
    station("spell", slice(50, None), {v.SUNSHINE: 0, v.RADIATION: 19})
    station("calm", slice(None), {v.WIND: 0})
    station("light air", slice(5, 26), {v.WIND: 0})[v.WIND] /= 10
    copied, cloud, twice = station("copied"), station("cloud"), station("twice")
    copied.loc[period:, list(USUAL)] = copied[list(USUAL)][:-period].to_numpy()
    cloud.loc[period:, v.CLOUD] = cloud[v.CLOUD][:-period].to_numpy()
    twice.loc[5, "date"] = twice.date[4]
    for name, length in (("fine", 6), ("coarse", 12)):
        for column, (tmax, tmin) in ((v.TMAX, (2, -9)), (v.TMIN, (12, 2))):
            run = station(f"{name}-{column}")
            run[[v.TMAX, v.TMIN]] = random.uniform(1, 3, (len(dates), 2)) + np.array([tmax, tmin])
            run[column] = run[column].round(int(name == "fine"))
            run.loc[10 : 9 + length, column] = 0
    run = station("runs")
    run[[v.WIND, v.EVAPORATION]] /= 2.5
    run.loc[10:21, [v.WIND, v.EVAPORATION]] = 0
    for name, row, years in (("amid", 5, -1), ("far", 0, -67), ("old", 0, -17), ("next", last, 3)):
        retyped(name, [row], years)
    retyped("future", slice(None), 100)
    station("ahead").loc[last, "date"] = str(dates[-1] + (3750 if daily else 124))
    # Without these rows the file's order cannot tell.
    for name in ("far", "old"):
        stations[name] = stations[name].drop(index=1)
    return pd.concat(stations.values())


@pytest.fixture(scope="module")
def network(tmp_path_factory):
    cli = Cli(tmp_path_factory.mktemp("limits"))
    days = breaking_every_rule(pd.period_range("2012-03", periods=62, freq="D"))
    monthly = breaking_every_rule(pd.period_range("2005-01", periods=90, freq="M"))
    ids = pd.concat([days, monthly]).station_id.unique()
    regions = ["later" if "future" in one else "now" for one in ids]
    cli.register(pd.DataFrame({"station_id": ids, "latitude": 9, "region": regions}))
    cli.ingest(days)
    cli.ingest(monthly.rename(columns={"date": "month"}))
    cli("suites", "export", "suites")
    with cli.workspace() as workspace, workspace.database.reading() as connection:
        material = validate._material(connection, list(ids), months.EARLIEST, workspace.settings)
        yield cli, material, workspace.settings


def flags_by_check(material, settings, checks):
    """The flags, each with the `check` that raised it: its built-in rule's position."""

    def telling(check):
        number = next(at for at, one in enumerate(BUILT_IN_CHECKS) if one.rule is check.original)
        return replace(check, rule=replace(check.rule, complaint=lambda seen: f"#{number}"))

    flags = quality.validate(material, settings, months.LATEST, [*map(telling, checks)])[1]
    return flags.assign(check=flags.message.str.extract(r"#(\d+)")[0].astype(int))


def test_each_built_in_rule_loses_its_flags_when_its_limit_alone_is_widened(network, tmp_path):
    """Each rule is widened for a twin of a station that breaks it, so one validation tries all."""
    _, material, settings = network
    before = flags_by_check(material, settings, BUILT_IN_CHECKS)
    breaker = before.groupby("check").station_id.first()
    unbroken = [one for at, one in enumerate(BUILT_IN_CHECKS) if at not in breaker]
    assert [(one.table, one.rule.expectation.columns) for one in unbroken] == []

    named = []
    for number, check in enumerate(BUILT_IN_CHECKS):
        wide = as_json.configuration(check)
        wide["kwargs"] = wide["kwargs"] | {"min_value": -1e9, "max_value": 1e9}
        path = tmp_path / f"{number}.json"
        path.write_text(json.dumps({"meta": {"table": check.table}, "expectations": [wide]}))
        named.append(SuiteSettings(file=path, stations=[str(number)]))
    twins = pd.DataFrame({"station_id": breaker, "twin": breaker.index.astype(str)})
    readings = material.readings.merge(twins)
    twinned = replace(
        material,
        readings=readings.assign(station_id=readings.pop("twin").astype(object)),
        stations=material.stations.loc[breaker].set_axis(twins.twin),
        region_years=lambda twin: material.region_years(breaker[int(twin)]),
    )
    unchanged, after = (
        flags_by_check(twinned, settings, checks)
        for checks in (BUILT_IN_CHECKS, own_suites.read(named))
    )
    own = "station_id == check.astype('str')"
    assert unchanged.query(own).check.nunique() == len(BUILT_IN_CHECKS)
    assert after.query(own).empty
    # Widening one rule leaves the others at work.
    assert set(unchanged.query(f"not ({own})").check) <= set(after.check)


def test_the_exported_suites_are_the_built_in_ones_and_a_limit_can_tighten(network):
    cli, material, settings = network
    paths = sorted((cli.folder / "suites").iterdir())
    assert own_suites.read([SuiteSettings(file=path) for path in paths]) == BUILT_IN_CHECKS
    exported = {path: json.loads(path.read_text("utf-8")) for path in paths}
    for one in exported.values():
        loaded = suite.library().ExpectationSuite(**json.loads(json.dumps(one)))
        assert len(loaded.expectations) == len(one["expectations"])
        assert {own["kwargs"]["column"] for own in one["expectations"]} <= {*one["meta"]["columns"]}

    for one in exported[paths[0]]["expectations"]:
        if one["kwargs"]["column"] == "alike_days":
            one["kwargs"]["max_value"] = 2
    paths[0].write_text(json.dumps(exported[paths[0]]))
    assert "differs" in cli("suites", "export", "suites", status=2).stderr
    checks = own_suites.read([SuiteSettings(file=paths[0])])
    flags = quality.validate(material, settings, months.LATEST, checks)[1]
    flags = flags.query("station_id == 'D-stuck' and variable == 'tmax_c'")
    assert len(flags) == 32 - 2
    assert flags.message.str.contains("the same for 3 days or more").all()

"""Normals: against hand calculations, and through `ingest` and `run` on simulated networks."""

import io
import json

import numpy as np
import openpyxl
import pandas as pd
import pytest

from solarops import listings, months
from solarops.errors import UsageError
from solarops.listings import long_term
from solarops.science import geometry
from solarops.variables import RADIATION, SUNSHINE
from tests.support.cli import Cli
from tests.support.networks import simulated, with_fault
from tests.web.support import client_for

FIGURES = [RADIATION, "low_mj_m2_day", "high_mj_m2_day", "radiation_kwh_m2_day", "total_kwh_m2"]
# Each year's departure, the same in all its months. Σd² = 4.88, and neighbours are not alike.
DEPARTURES = [0.8, -0.8, 0.4, -0.4, 1.2, -1.2, 0.2, -0.2, 0.4, -0.4]


def readings(station, years=10, without=()):
    """February is 22 and the other months 16, give or take the year's departure."""
    rows = [
        (station, f"{2001 + year}-{month:02}", (22 if month == 2 else 16) + DEPARTURES[year])
        for year in range(years)
        for month in range(1, 13)
    ]
    table = pd.DataFrame(rows, columns=["station_id", "month", RADIATION])
    return table[~table.month.isin(without)]


def arctic():
    """Nobody reports while the sun is down."""
    span = np.arange(2001 * 12, 2011 * 12)
    top = geometry.monthly(78, span).extraterrestrial_mj_m2_day
    values = top * (0.45 + np.repeat(DEPARTURES, 12) / 40)
    table = pd.DataFrame({"station_id": "ARCTIC", "month": months.labels(span), RADIATION: values})
    return table[top >= 0.5]


@pytest.fixture(scope="module")
def by_hand(tmp_path_factory):
    """Never run, so that the series is the readings."""
    cli = Cli(tmp_path_factory.mktemp("by-hand"))
    ids = ["=EMPTY", "ARCTIC", "GAPS", "NO-JULY", "SEVEN", "SHORT", "WHOLE"]
    cli.register(pd.DataFrame({"station_id": ids, "latitude": [8, 78, 8, 8, 8, 8, 8]}))
    tables = [
        arctic(),
        readings("GAPS", without=[f"{year}-02" for year in range(2001, 2005)]),
        readings("NO-JULY", without=[f"{year}-07" for year in range(2001, 2009)]),
        readings("SEVEN", 7),
        readings("SHORT", 4),
        readings("WHOLE"),
    ]
    cli.ingest(pd.concat(tables))
    return cli


def normals(cli, *options):
    table = cli.table("normals", *options)
    return table.astype({"month": str}).set_index(["station_id", "month"])


@pytest.fixture(scope="module")
def rows(by_hand):
    return normals(by_hand)


def test_a_whole_record_against_a_hand_calculation(rows):
    own = rows.loc["WHOLE"]
    assert own.index.tolist() == [*map(str, range(1, 13)), "year"]
    # s = √(4.88/9) = 0.73636, and Student's 95% point for 9 degrees of freedom is 1.8331.
    february = [22, 22 - 0.4268, 22 + 0.4268, 6.1111, 6.11111 * 28.25]
    assert own.loc["2", FIGURES].tolist() == pytest.approx(february, abs=2e-4)
    # (16·337 + 22·28.25)/365.25, where months of equal weight would give 16.5.
    year = [16.4641, 16.4641 - 0.4268, 16.4641 + 0.4268, 4.5734, 6013.5 / 3.6]
    assert own.loc["year", FIGURES].tolist() == pytest.approx(year, abs=2e-4)
    # 6013.5 − 1.3830·0.73636·√1.1·365.25, with Student's 90% point.
    assert own.p90_mj_m2["year"] == pytest.approx(5623.4, abs=0.1)
    assert own.p90_kwh_m2["year"] == pytest.approx(1562.05, abs=0.1)
    assert own.year_to_year_pct["year"] == pytest.approx(4.4725, abs=1e-3)
    assert own.p90_mj_m2.count() == 1
    told = own[["years", "measured_share", "first_year", "last_year"]].drop_duplicates()
    assert told.to_numpy().tolist() == [[10, 1, 2001, 2010]]
    assert own.note.isna().all()


def test_missing_februaries_do_not_lower_the_year(rows):
    year = rows.loc["GAPS", "year"]
    assert (year[RADIATION], year.years) == (pytest.approx(16.4641, abs=1e-4), 6)
    assert year.p90_mj_m2 == pytest.approx(5623.4, rel=0.002)


@pytest.mark.parametrize(
    ("station", "month", "note"),
    [
        ("=EMPTY", "year", "too short: 0 years, and a normal needs 5"),
        ("SHORT", "3", "too short: 4 years, and a normal needs 5"),
        ("SHORT", "year", "too short: 4 years, and a normal needs 5"),
        ("NO-JULY", "year", "too short: 2 years of July, and a normal needs 5"),
    ],
)
def test_too_short_a_record_says_so_and_gives_no_figure(rows, station, month, note):
    row = rows.rename({"'=EMPTY": "=EMPTY"}).loc[station, month]
    assert row.note == note
    assert row.filter(regex="_m2|_pct").isna().all()


def test_seven_years_give_a_mean_but_no_p90(rows):
    year = rows.loc["SEVEN", "year"]
    assert year[RADIATION] == pytest.approx(16.4641 + 0.2 / 7, abs=1e-4)
    assert np.isnan(year.p90_mj_m2)
    assert year.note.startswith("provisional: under 10 years; too short for a P90")


def test_an_unreported_polar_night_does_not_cost_the_year(rows):
    own = rows.loc["ARCTIC"]
    assert own.loc["12", [RADIATION, "estimated_share", "note"]].tolist() == [0, 1, "polar night"]
    lit = arctic()
    total = (lit[RADIATION] * months.days_in(lit.month.map(months.parse))).sum() / 10
    assert own.total_mj_m2["year"] == pytest.approx(total, rel=0.003)
    assert 0.9 * total < own.p90_mj_m2["year"] < 0.97 * total


def test_a_period_chooses_the_months_and_says_how_much_of_it_is_there(by_hand):
    own = normals(by_hand, "--station", "WHOLE", "--from", "2005-02", "--to", "2020-12")
    assert own[RADIATION].iloc[:2].tolist() == pytest.approx([16 - 1.2 / 5, 22])
    assert own.note.iloc[1].startswith("only 6 of the period's 16 years")


def test_pages_batches_and_single_months_all_give_the_same_rows(by_hand, monkeypatch):
    with by_hand.workspace() as workspace:
        whole = listings.normals(workspace)
        monkeypatch.setattr(long_term, "_STATIONS_AT_ONCE", 2)
        for month in (2, 12):
            pd.testing.assert_frame_equal(
                listings.normals(workspace, calendar_month=month),
                whole[whole.month == str(month)].reset_index(drop=True),
            )
        with pytest.raises(UsageError, match="13 is not a calendar month"):
            listings.normals(workspace, calendar_month=13)
    pages, address = [], "/api/v1/normals?limit=30"
    with client_for(by_hand) as client:
        while address:
            reply = client.get(address)
            pages, address = [*pages, *reply.json()], reply.links.get("next", {}).get("url")
        book = client.get("/api/v1/normals?format=xlsx").content
    assert pages == json.loads(by_hand("normals", "--format", "json").stdout)
    cell = openpyxl.load_workbook(io.BytesIO(book)).active["A2"]
    assert (cell.value, cell.data_type) == ("=EMPTY", "s")


def test_a_reference_lengthens_the_record_only_when_its_months_are_asked_for(each_cli):
    cli = each_cli
    stations, truth = simulated(1, "2001-01", "2007-12")
    table = truth[["station_id", "month", RADIATION]]
    cli.register(stations)
    cli.ingest(table[table.month.between("2002-01", "2006-12")])
    cli.ingest(table.assign(**{RADIATION: table[RADIATION] * 1.02}), "--reference", "sat")
    cli("run", "--through", "2007-12")
    for period, years in [((), 5), (("--from", "2001-01"), 6), (("--to", "2009-12"), 6)]:
        series, july = cli.table("series", *period), normals(cli, *period).iloc[6]
        assert july.years == years
        assert july[RADIATION] == pytest.approx(series[RADIATION][6::12].mean())
    with cli.workspace() as workspace:
        alone = listings.normals(workspace, last="2009-12", calendar_month=7)
    assert alone[RADIATION].item() == pytest.approx(july[RADIATION])


def test_normals_hold_when_five_years_of_twenty_read_30_percent_low(cli):
    stations, truth = simulated(4, "2001-01", "2020-12")
    early, late, sound, ungauged = stations.station_id
    table = with_fault(truth, early, "2006-01", "2010-12", 0.7)
    table = with_fault(table, late, "2016-01", gain=0.7)
    table.loc[table.station_id == ungauged, RADIATION] = None
    cli.register(stations)
    cli.ingest(table[["station_id", "month", RADIATION, SUNSHINE]])
    told = cli("normals").stderr
    assert "Run `solarops run` first" in told
    assert "hindsight" in told
    cli("run", "--through", "2020-12")
    found = normals(cli)

    days = months.days_in(truth.month.map(months.parse))
    truth = truth.assign(total=truth[RADIATION] * days, days=days)
    labelled = [truth.assign(month=truth.month.str[5:].str.lstrip("0")), truth.assign(month="year")]
    sums = pd.concat(labelled).groupby(["station_id", "month"])[["total", "days"]].sum()
    found["truth"] = sums.total / sums.days
    gauged = found.drop(ungauged)
    np.testing.assert_allclose(gauged[RADIATION], gauged.truth, rtol=0.02)
    years = found.xs("year", level="month")
    assert years.measured_share.tolist() == pytest.approx([0.75, 0.75, 1, 0], abs=0.01)
    assert years.truth.between(years.low_mj_m2_day, years.high_mj_m2_day).all()
    width = years.uncertainty_pct
    assert width[sound] < width[early] < width[ungauged]
    assert years.note[ungauged].startswith("estimates only")

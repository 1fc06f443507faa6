"""What people and later files do to stored values."""

import re

import pandas as pd
import pytest

from tests.readers.samples import KNMI
from tests.web.support import add_operator, client_for, sign_in

STATIONS = "station_id,latitude\nA,6.4\n999,52.1\n"
FEBRUARY = pd.DataFrame(
    {"station_id": "A", "date": pd.date_range("2021-02-01", "2021-02-28"), "tmax_c": range(21, 49)}
)


def review(cli, *words, status=0):
    return cli("flags", "review", "A", *words, "--reason", "the register", status=status).stderr


def test_the_impossible_cannot_be_accepted_and_anything_can_be_rejected(cli):
    cli.register(STATIONS)
    rows = ["2020-01,208,,", "2020-02,18,,", "2020-02,208,,", "2020-03,19,31,41", "2020-04,17,,"]
    cli.ingest("\nA,".join(["station_id,month,radiation_mj_m2_day,tmax_c,tmin_c", *rows]))
    cli.ingest(FEBRUARY)
    cli.ingest("station_id,month,radiation_mj_m2_day\nA,2019-12,0\n")
    flags, radiation = cli.table("flags"), "radiation_mj_m2_day"
    for words in (
        ("2019-12", radiation, "accept"),
        ("2020-01", radiation, "accept"),
        ("2020-02", radiation, "accept", "--value", 208),
        ("2020-03", "tmax_c", "accept"),
    ):
        assert "impossible cannot be accepted" in review(cli, *words, status=2)
    assert "in use is 17" in review(cli, "2020-04", radiation, "reject", "--value", 7, status=2)
    pd.testing.assert_frame_equal(cli.table("flags"), flags)

    review(cli, "2020-03", "tmin_c", "reject")
    review(cli, "2020-04", radiation, "reject")
    with client_for(add_operator(cli)) as client:
        cell = {"station": "A", "month": "2021-02", "day": "28", "variable": "tmax_c"}
        form = sign_in(client) | cell | {"decision": "reject", "reason": "the register"}
        assert client.post("/flags", data=form).status_code == 303
    stored = cli.table("observations").set_index("month")
    assert stored.tmax_c.dropna().to_dict() == {"2020-03": 31, "2021-02": 34}
    assert stored[radiation].dropna().to_dict() == {"2020-03": 19}
    review(cli, "2021-02", "tmax_c", "accept", "--day", 28)
    assert cli.table("observations").tmax_c.iloc[-1] == 34.5


def test_a_months_rejection_ends_only_with_a_correction(each_cli):
    cli, ids = each_cli, list("ABCDE")

    def means():
        return cli.table("observations").set_index("station_id").tmax_c.dropna().to_dict()

    def reject(station, *day):
        cli("flags", "review", station, "2021-02", "tmax_c", "reject", *day, "--reason", "a fault")

    cli.register(pd.DataFrame({"station_id": ids, "latitude": 6.4}))
    cli.ingest("station_id,month,tmax_c\nB,2021-02,30\nE,2021-02,31\n")
    cli.ingest(pd.concat(FEBRUARY[:-1].assign(station_id=one) for one in "ACE"))
    cli.ingest(FEBRUARY[4:].assign(station_id="B"))
    cli.ingest(FEBRUARY.assign(station_id="D"))
    cli.ingest(FEBRUARY[:1].assign(station_id="D", tmax_c=49))
    for one in ids:
        reject(one)
    reject("A", "--day", 5)
    # With too few days left, B's older mean would take their place.
    reject("B", "--day", 5)
    # A late day, a file sent again with it, and a day replaced by an impossible one.
    cli.ingest(FEBRUARY[-1:])
    cli.ingest(pd.concat([FEBRUARY.assign(station_id="C"), FEBRUARY[:1].assign(tmax_c=210)]))
    assert means() == {}

    review(cli, "2021-02", "tmax_c", "accept")
    cli.ingest(FEBRUARY[:1].assign(station_id="C", tmax_c=35))
    cli("files", "withdraw", 5)
    cli.ingest("station_id,month,tmax_c\nE,2021-02,32\n")
    left = FEBRUARY.tmax_c.drop([0, 4]).mean()
    assert means() == pytest.approx({"A": left, "C": 35, "D": 34.5, "E": 32})


def test_a_dry_run_of_several_files_says_that_each_is_tried_alone(cli):
    cli.register(STATIONS)
    paths = cli.write("a.csv", FEBRUARY), cli.write("b.csv", FEBRUARY.assign(tmax_c=30))
    assert "tried alone" in cli("ingest", *paths, "--dry-run").stdout
    assert "tried alone" not in cli("ingest", paths[0], "--dry-run").stdout


def test_a_file_shows_what_it_replaces_and_a_rejected_day_undoes_no_correction(each_cli):
    cli = each_cli
    cli.register(STATIONS)
    assert "replaces" not in cli("ingest", cli.write("days.csv", FEBRUARY)).stderr
    warmer = FEBRUARY.assign(tmax_c=FEBRUARY.tmax_c + (FEBRUARY.index > 7) / 2)
    said = cli.ingest(warmer, "--dry-run").stdout
    assert "Warning: this file replaces 20 stored values of 1 station" in said
    assert "A 2021-02 9 tmax_c 29.000 29.500 days.csv" in " ".join(said.split())
    with client_for(add_operator(cli)) as client:
        upload = {"file": ("warmer.csv", warmer.to_csv(index=False))}
        page = client.post("/upload", data=sign_in(client), files=upload).text
    assert "replaces 20 stored values" in page
    assert " 29 29.5 days.csv" in " ".join(re.sub("<[^>]*>", " ", page).split())

    said = cli.ingest("station_id,month,tmax_c\nA,2021-02,30\n").stderr
    assert "A 2021-02: tmax_c was 34.5, is now 30" in said
    assert "Warning" not in said
    said = cli.ingest("station_id,date,tmax_c\nA,2021-02-14,470\n").stderr
    assert "A 2021-02-14: tmax_c was 34 (from days.csv), is now 470" in said
    assert cli.table("observations").tmax_c.item() == 30


@pytest.mark.parametrize("by_hand", [False, True])
def test_a_withdrawn_file_leaves_no_mark_but_a_persons_stays(cli, by_hand):
    def marked():
        return cli.table("stations", "list", "--station", "999").sunshine_from_radiation.item()

    cli.register(STATIONS)
    cli.ingest(KNMI)
    assert marked()
    if by_hand:
        cli("stations", "set", "999", "--sunshine-from-radiation")
    cli("files", "withdraw", 1)
    assert marked() == by_hand
    assert cli.table("observations").empty

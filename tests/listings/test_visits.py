"""The visit list, on a simulated network."""

import pandas as pd

from solarops import listings
from solarops.listings import month_review, visits
from solarops.months import parse
from solarops.output import month_in_brief
from tests.support.networks import simulated, with_fault


def test_a_fault_that_got_worse_is_one_visit_and_a_repair_shows_before_its_alert_closes(cli):
    stations, observed = simulated(count=6)
    worse, mended = stations.station_id[:2]
    observed = with_fault(with_fault(observed, worse, "2014-01"), worse, "2016-01", gain=0.7)
    cli.register(stations)
    cli.ingest(with_fault(observed, mended, "2015-01", "2016-11", gain=0.5))
    cli("run", "--through", "2016-12")

    def due():
        with cli.workspace() as workspace:
            alerts, status = listings.alerts(workspace), listings.status(workspace)
            review = month_review.review(workspace, parse("2016-12"))
            rows = pd.DataFrame(visits.visit_list(workspace, alerts, status))
            return alerts, rows, month_in_brief.paragraphs(review, "2016-12")[1]

    alerts, rows, opening = due()
    assert alerts.station_id.tolist() == [worse, worse, mended]
    assert rows.station_id.tolist() == [worse, mended]
    assert rows.how_sure.tolist() == ["99% a fault", "may be sound again"]
    # 0.85 · 0.7 is 40.5% low.
    assert (rows.first_month[0], 37 < rows.size_pct[0] < 44) == ("2014-01", True)
    assert opening.endswith("since 2015-01, but may be sound again.")

    cli("alerts", "answer", rows.alert_id[0], "acknowledged", "--reason", "Seen", "--by", "me")
    assert due()[1].alert_id[0] == alerts.alert_id[0], "the one that still waits for an answer"
    with cli.workspace() as workspace:
        stood = month_review.review(workspace, parse("2016-12")).open
    assert [one["alert_id"] for one in stood if one["state"] != "open"] == [rows.alert_id[0]]


def test_of_two_alerts_that_disagree_a_visit_shows_the_side_where_the_readings_lie():
    same = {"station_id": "A", "kind": "bias", "state": "open", "cause": None}
    same |= {"fault_probability": 0.9, "seems_mended": False}
    low = same | {"alert_id": "low", "onset_month": "2010-01", "size_pct": 20, "on_its_side": True}
    high = same | {"alert_id": "high", "onset_month": "2012-01", "size_pct": -8}
    (row,) = visits.by_instrument([low, high | {"on_its_side": False}])
    assert (row["size_pct"], row["first_month"]) == (20, "2010-01")

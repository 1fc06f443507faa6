import re
import subprocess
import sys
from pathlib import Path

import openpyxl
import pandas as pd
import pytest

from solarops import months
from tests.web.support import FAILING, LAST_MONTH


def report(cli, month, folder):
    bulletin, workbook = cli("report", "--month", month, "--output", folder).stdout.splitlines()
    return Path(bulletin).read_text("utf-8"), workbook


def test_the_workbook_holds_that_months_coefficients_as_text_and_numbers(network, tmp_path):
    _, path = report(network, "2015-06", tmp_path)
    sheets = pd.read_excel(path, None, engine="openpyxl", dtype={"station_id": str})
    for sheet, options in (("stations", ()), ("regions", ("--region", "<i>North</i>"))):
        expected = network.table("coefficients", "--as-of", "2015-06", *options)
        assert sheets[sheet].a.tolist() == pytest.approx(expected.a.tolist())
        assert set(sheets[sheet].month) == {"2015-06"}
    assert {"=1+1", "065201", FAILING} < set(sheets["stations"].station_id)
    assert {cell.data_type for cell in openpyxl.load_workbook(path)["stations"]["A"]} == {"s"}


def test_a_past_bulletin_knows_nothing_of_later_months(own_network, alert_id, tmp_path):
    raised = alert_id[-7:]
    own_network(
        "alerts", "answer", alert_id, "sensor-fault", "--reason", "Cracked", "--by", "clerk"
    )
    before, then, now = (
        report(own_network, month, tmp_path)[0] for month in ("2015-12", raised, LAST_MONTH)
    )
    assert "low since" not in before
    assert f"New: raised by the data of {raised}" in then
    assert "Cracked" not in then
    errors = own_network.table("alerts", "errors", "--station", FAILING, "--to", raised)
    size, onset = re.search(r"reads ([\d.]+)% low since ([\d-]+)", then).groups()
    assert float(size) == pytest.approx(errors.error_pct[errors.month >= onset].mean(), abs=0.051)
    assert "Answered by clerk: Cracked" in now.partition("Closed this month")[2]


def test_it_lists_the_months_flags_and_who_did_not_report(own_network, tmp_path):
    assert "208" in report(own_network, "2014-05", tmp_path)[0].partition("Flagged values")[2]
    own_network.ingest("station_id,month,tmax_c\n065201,2017-01,31\n")
    text, _ = report(own_network, "2017-01", tmp_path)
    assert "1 of 4" in text
    assert "not up to date" in text
    missing = text.partition("No data this month")[2].partition("<h2>")[0]
    assert ("=1+1" in missing, "065201" in missing) == (True, False)


def test_it_says_when_no_data_came(network, each_cli, tmp_path):
    assert "No data came for March 2017." in report(network, "2017-03", tmp_path)[0]
    text, workbook = report(each_cli, "2017-03", tmp_path / "new" / "folder")
    assert "no station is registered" in text
    assert "a" in pd.read_excel(workbook, engine="openpyxl").columns


def test_by_default_it_is_of_the_last_month_run_and_never_of_an_unfinished_one(own_network):
    own_network("report")
    written = sorted(path.name for path in (own_network.folder / "reports").iterdir())
    assert written == [f"bulletin-{LAST_MONTH}.html", f"coefficients-{LAST_MONTH}.xlsx"]
    unfinished = months.label(months.last_finished() + 1)
    assert "not over" in own_network("report", "--month", unfinished, status=2).stderr


def test_the_bulletin_does_not_import_the_web_framework():
    code = "import sys, solarops.output.bulletin; sys.exit('fastapi' in sys.modules)"
    assert subprocess.run([sys.executable, "-c", code]).returncode == 0


def test_it_opens_in_plain_words_with_a_map_and_marks_what_is_under_an_alert(own_network, tmp_path):
    own_network.configure('agency = "<b>Met</b> Agency"')
    text, _ = report(own_network, LAST_MONTH, tmp_path)
    opening, technical = text.split("Technical part")
    assert "&lt;b&gt;Met&lt;/b&gt; Agency" in opening
    assert ("RMSE" in opening, "RMSE" in technical) == (False, True)
    series = own_network.table("series").set_index(["station_id", "month"]).radiation_mj_m2_day
    decembers = series[series.index.get_level_values(1).str.endswith("-12")].groupby("station_id")
    departures = 100 * (decembers.last() / decembers.mean() - 1)
    assert f"({decembers.last().mean():.1f} MJ/m²) on average at 4 stations" in opening
    assert "1 of these 4 values is estimated, or adjusted" in opening
    assert re.search(r"1 station needs attention: .*radiation reads [\d.]+% low", opening)
    pins = re.findall(r'class="pin".*?<title>.*?: ([+−]?\d+)%(‡?), (\w+)</title>', opening)
    drawn = sorted(int(percent.replace("−", "-")) for percent, _, _ in pins)
    assert drawn == sorted(departures.round())
    assert [source for _, mark, source in pins if mark] == ["adjusted"]
    measured = own_network.table("observations", "--station", FAILING).radiation_mj_m2_day.iloc[-1]
    assert all(f"‡ {measured:.1f}" in part for part in (opening, technical))

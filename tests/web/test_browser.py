"""The pages in a real Chromium, served by the real command."""

import re
from pathlib import Path

import openpyxl
import pandas as pd
import pytest
from playwright.sync_api import expect

from solarops import months
from solarops.web.rendering import link
from tests.web.support import FAILING, LAST_MONTH, OPERATOR, PASSWORD, serving


@pytest.fixture(scope="module")
def address(network):
    with serving(network) as address:
        yield address


def test_from_the_network_to_an_answer_an_upload_and_a_past_table(demo, visit):
    page, last = visit.page, months.label(months.last_finished())
    past = months.label(months.last_finished() - 60)
    with serving(demo) as address:
        page.goto(address)
        expect(page.locator("h1")).to_contain_text("attention")
        expect(page.locator(".map .pin")).to_have_count(12)

        # The larger fault comes first.
        expect(page.locator("#stations tbody a").first).to_have_text("Bauchi (simulated)")
        expect(page.locator("#visits tbody tr").first).to_contain_text(
            re.compile(r"Bauchi.*Pyranometer\s+2\d% low\s*\d\d% a fault\s+20\d\d-\d\d", re.S)
        )
        page.get_by_role("link", name="Ilorin (simulated)").first.click()
        expect(page.locator("h1")).to_have_text("Ilorin (simulated)")
        charts = visit.charts()
        assert list(charts) == [
            "series", "radiation", "errors", "coefficient-a", "coefficient-b", "rolling",
            "clearness",
        ]  # fmt: skip
        assert all(y.endswith(")") for _, y in charts.values()), "an axis has no unit"

        page.get_by_role("link", name="See the alert").click()
        page.get_by_role("link", name="Sign in to answer").click()
        page.get_by_label("Name").fill(OPERATOR)
        page.get_by_label("Password").fill(PASSWORD)
        page.get_by_role("button", name="Sign in").click()
        expect(page.locator("h1")).to_contain_text("low since")
        assert list(visit.charts()) == ["errors", "radiation"]
        page.get_by_label("What did you find?").fill("The dome was cracked.")
        page.get_by_label("Faulty instrument").select_option("pyranometer")
        page.get_by_role("button", name="Close as a sensor fault").click()
        expect(page.locator("blockquote")).to_contain_text(OPERATOR)
        expect(page.locator(".lead")).to_contain_text("Sensor fault")

        page.get_by_role("link", name="Upload", exact=True).click()
        correction = f"station_id,month,radiation (kWh/m2/day)\nKANO,{last},5.5\n"
        page.get_by_label("File", exact=True).set_input_files(demo.write("kano.csv", correction))
        page.get_by_role("button", name="Preview").click()
        expect(page.get_by_role("cell", name="19.80")).to_be_visible()
        assert len(demo.table("files", "list")) == 1
        page.get_by_label("Reason").fill("Read again from the card")
        page.get_by_role("button", name="Confirm and store").click()
        expect(page.locator("#files")).to_contain_text(f"uploaded by {OPERATOR}")
        expect(page.get_by_text("Results are being recomputed")).to_have_count(0)
        scores = demo.table("metrics", "--station", "KANO", "--from", last)
        assert scores.measured_mj_m2_day.iloc[0] == pytest.approx(19.8)

        page.get_by_role("link", name="Coefficients").click()
        page.get_by_label("As of", exact=True).fill(past)
        page.get_by_role("button", name="Show").click()
        expect(page.locator("#fits")).to_contain_text(past)
        saved = {}
        for format in ("CSV", "xlsx"):
            with page.expect_download() as download:
                page.get_by_role("link", name=f"Download {format}").click()
            saved[format] = demo.folder / download.value.suggested_filename
            download.value.save_as(saved[format])
        expected = demo.table("coefficients", "--as-of", past, "--model", "angstrom-prescott")
        pd.testing.assert_frame_equal(pd.read_csv(saved["CSV"]), expected)
        assert openpyxl.load_workbook(saved["xlsx"]).active.max_row == len(expected) + 1 == 11
        visit.assert_clean(address)


def test_names_stay_text_in_pages_and_charts(address, network, visit):
    page, names = visit.page, network.table("stations", "list").set_index("station_id").name
    page.goto(address)
    pin = page.locator(".map .pin").last
    assert pin.locator("title").text_content() == f"{names[FAILING]}: Drift"
    assert sorted(page.locator("#stations .id").all_text_contents())[2:] == [FAILING, "=1+1"]
    pin.locator("path").click()
    expect(page.locator("h1")).to_have_text(names[FAILING])

    page.get_by_role("link", name="See the alert").click()
    expect(page.locator("h1")).to_contain_text("low since")
    visit.charts()
    page.locator("#chart-errors .u-over").hover()
    expect(page.locator("#chart-errors output")).to_contain_text("<a href='/x'>서울</a> %{x}")
    assert page.locator("main img, main b, main i, .chart a").count() == 0
    visit.assert_clean(address)


def test_pages_fit_a_phone_and_are_of_use_without_the_chart_library(address, alert_id, visit):
    page = visit.page
    page.set_viewport_size({"width": 360, "height": 740})
    page.route("**/uPlot.iife.min.js*", lambda route: route.abort())
    fit = link("/fit", station=FAILING, model="seasonal", month="2015-12")
    for path in (
        *("/", "/alerts", "/coefficients?model=all", "/flags", "/upload", "/api", "/sign-in", fit),
        *("/register", "/return", "/log", "/bulletins", "/alerts/history", "/file?id=1"),
        link("/values", id="065201", month="2014-05", variable="rh_pct"),
        *(
            link("/register/station", id=FAILING),
            link("/alert", id=alert_id),
            link("/station", id=FAILING),
        ),
    ):
        assert page.goto(address + path).ok
        assert page.evaluate("document.documentElement.scrollWidth") == 360, path
    expect(page.locator("#chart-errors")).to_contain_text("did not load")
    expect(page.locator(".verdict")).to_contain_text("low since")


def test_a_first_visit_with_every_chart_takes_under_400_kb(address, visit):
    page = visit.page
    page.goto(address + link("/station", id=FAILING, years=0, model="seasonal"))
    assert len(visit.charts()) > 10
    sizes = page.evaluate("performance.getEntries().map(one => one.transferSize ?? 0)")
    assert 30_000 < sum(sizes) < 400_000


def test_the_bulletin_needs_no_other_file(network, visit, tmp_path):
    written = network("report", "--month", LAST_MONTH, "--output", tmp_path).stdout.splitlines()
    page, address = visit.page, Path(written[0]).as_uri()
    page.goto(address)
    expect(page.locator("article h3").first).to_contain_text("<img src=x onerror=alert(1)>")
    assert page.locator("article img").first.evaluate("image => image.naturalWidth") > 0
    assert [url for url in visit.requests if not url.startswith("data:")] == [address]
    assert visit.errors == []

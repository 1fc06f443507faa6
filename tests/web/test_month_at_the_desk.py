"""From an empty database to a bulletin in Chromium, with no command but the two that must be."""

import openpyxl
from playwright.sync_api import expect

from solarops import months
from tests.support.networks import simulated, with_fault
from tests.web.support import COMMAND, OPERATOR, PASSWORD, add_operator, serving

MONTH = months.label(months.last_finished())
BEFORE = months.label(months.last_finished() - 1)


def test_a_months_work_needs_no_shell(cli, visit):
    first, onset = (months.label(months.last_finished() - back) for back in (73, 10))
    stations, observed = simulated(2, first, BEFORE)
    observed = with_fault(observed, "S0000", onset, gain=0.75)
    page, main = visit.page, visit.page.locator("main")

    def go(name):
        page.get_by_role("navigation", name="Sections").get_by_role("link", name=name).click()

    def press(name, then):
        page.get_by_role("button", name=name, exact=True).click()
        expect(main).to_contain_text(then)
        assert not COMMAND.search(main.inner_text())

    def fill(form, **fields):
        for name, text in fields.items():
            page.locator(f"{form} [name='{name}']").fill(str(text))

    def recomputed():
        expect(page.get_by_text("Results are being recomputed")).to_have_count(0)

    def upload(path):
        go("Upload")
        page.get_by_label("File", exact=True).set_input_files(path)
        press("Preview", "Nothing is stored until you confirm")
        fill("main", reason="Returns")
        press("Confirm and store", "The file is stored")

    with serving(add_operator(cli)) as address:
        page.goto(address)
        page.get_by_role("link", name="Add the stations").click()
        page.get_by_role("link", name="Sign in to add").click()
        fill("main", name=OPERATOR, password=PASSWORD)
        press("Sign in", "Add a station")

        one = stations.iloc[0]
        fill("#add", station=one.station_id, name="<b>Faulty</b>", reason="New")
        fill("#add", latitude=one.latitude, longitude=one.longitude, region=one.region)
        press("Add the station", "1 station added")
        page.get_by_text("Import a list").click()
        listed = cli.write("list.csv", stations.iloc[1:].assign(name="Sound").to_csv(index=False))
        page.get_by_label("List of stations").set_input_files(listed)
        fill("#import", reason="The register")
        press("Import", "1 station added")
        upload(cli.write("archive.csv", observed.to_csv(index=False)))

        go("Type in")
        with page.expect_download() as download:
            page.get_by_role("button", name="Download a blank workbook").click()
        download.value.save_as(workbook := cli.folder / download.value.suggested_filename)
        page.get_by_label("Station").select_option("S0001")
        fill("#return", **{"radiation_mj_m2_day-0": "19,5", "tmax_c-0": 313})
        press("Check", "313 °C is outside the possible range")
        fill("#return", **{"tmax_c-0": 31.3})
        press("Check again", "The checks flag nothing")
        press("Save the return", "The return is stored")

        book = openpyxl.load_workbook(workbook)
        book.active["D2"] = 1.5
        book.save(workbook)
        upload(workbook)
        page.get_by_role("link", name=workbook.name).click()
        page.get_by_text("Withdraw this file").click()
        fill("main", reason="Wrong column")
        press("Withdraw it", "withdrawn: Wrong column")
        recomputed()

        go("Network")
        expect(page.locator("#visits")).to_contain_text("Pyranometer")
        page.locator("#visits").get_by_role("link", name="Answer").click()
        page.get_by_role("link", name="Log a visit").click()
        page.get_by_label("It was").select_option("replaced")
        fill("#visit", reason="The dome was cracked")
        press("Log the visit", "Pyranometer replaced: The dome was cracked")
        recomputed()
        go("Alerts")
        page.get_by_role("link", name="low since").click()
        page.get_by_label("What did you find?").fill("A new one is fitted")
        press("Close as a sensor fault", "Your answer is recorded")

        go("Bulletins")
        press("Write the bulletin", "Up to date")
        go("Network")
        page.locator("#stations").get_by_role("link", name="Sound").click()
        page.get_by_role("link", name="Monthly values").click()
        page.get_by_title(f"Radiation, {MONTH}").click()
        fill("#chosen", value=19.05, reason="A 0 was left out")
        press("Correct", "The value is corrected")
        expect(page.locator("#revisions")).to_contain_text(f"{OPERATOR}: A 0 was left out")
        expect(page.locator("#revisions tbody td:first-child")).to_have_text(["19.05", "19.5"])
        recomputed()

        go("Bulletins")
        expect(main).to_contain_text("Outdated by new or corrected values")
        page.get_by_role("link", name="Bulletin", exact=True).click()
        expect(page.get_by_role("alert")).to_contain_text("out of date")
        page.go_back()
        press("Write the bulletin", "Up to date")
        page.get_by_role("link", name="Bulletin", exact=True).click()
        expect(page.locator(".brief")).to_contain_text("1 of 2 working stations reported")
        expect(page.locator("#radiation tr", has_text="Sound")).to_contain_text("19.1")
        expect(page.locator("body")).to_contain_text("A new one is fitted")
        expect(page.get_by_role("alert")).to_have_count(0)
        visit.assert_clean(address)

    signed = cli.table("runs").dropna(subset="reason").iloc[::-1]
    assert set(signed.person) == {OPERATOR}
    assert signed.kind.tolist() == [
        "stations", "stations", "ingest", "ingest", "ingest", "withdraw", "instruments", "answer",
        "report", "ingest", "report",
    ]  # fmt: skip

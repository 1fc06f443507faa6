"""The register, typed values, the blank workbook and the history, case by case."""

import ast
import io
from pathlib import Path

import openpyxl
import pytest
from pytest import approx

import solarops
from solarops import variables as v
from solarops.admin import typed_values
from solarops.errors import UsageError
from solarops.output.page_words import for_a_page
from solarops.web.rendering import link
from tests.web.support import (
    COMMAND,
    FAILING,
    LAST_MONTH,
    OPERATOR,
    add_operator,
    client_for,
    hidden,
    sign_in,
    text_of,
    wait_for_results,
)


@pytest.fixture
def desk(each_cli):
    """Posts a signed form on either database, and gives the page that follows."""
    with client_for(add_operator(each_cli)) as client:
        token = sign_in(client)

        def post(address, status=200, **fields):
            reply = client.post(
                address, data=token | {"reason": "<i>why"} | fields, follow_redirects=True
            )
            assert reply.status_code == status, text_of(reply)
            assert "<i>why" not in reply.text
            wait_for_results(client)
            return reply

        post.client, post.cli = client, each_cli
        yield post


def test_a_station_is_added_edited_closed_and_its_values_corrected(desk):
    cli, station = desk.cli, "=1+1 <b>"
    place = {"latitude": "15°24'S", "longitude": "28,3", "elevation_m": "1252", "name": "Lusaka"}
    for wrong, words in (
        ({"latitude": "95"}, "out of range"),
        ({"latitude": ""}, "needs a latitude"),
        ({"elevation_m": "1,252"}, "not a height"),
        ({"elevation_m": "1.252"}, "decimals or thousands"),
        ({"elevation_m": "nan"}, "must lie between"),
        ({"reason": " "}, "and why"),
    ):
        refused = desk("/register/add", 400, station=station, **place | wrong)
        assert words in text_of(refused)
        assert 'value="Lusaka"' in refused.text
    desk("/register/add", station=station, alias="67665", **place)
    assert "as an alias of" in desk("/register/add", 400, station="67665", **place).text
    at = {name: link(f"/register/{name}", id=station) for name in ("edit", "close", "visit")}
    desk(at["edit"], **place | {"longitude": "", "region": "South", "removed": "67665"})
    desk(at["close"], since="2030-01")
    (found,) = cli.table("stations", "list").astype(object).fillna("").to_dict("records")
    names = ("latitude", "longitude", "region", "aliases", "closed_month")
    assert [found[name] for name in names] == [-15.4, "", "South", "", "2030-01"]
    desk(at["close"])
    assert cli.table("stations", "list").closed_month.isna().all()

    entry = {"date": "2020-03-04", "instrument": "pyranometer", "event": "cleaned"}
    desk(at["visit"], 400, **entry | {"date": "2999-01-01"})
    desk(at["visit"], **entry)
    assert cli.table("instruments", "list").note.tolist() == ["<i>why"]
    desk(link("/register/visit/remove", id=station, **entry))
    assert cli.table("instruments", "list").empty

    # Back to what it once was, too; and a flagged value only at the second asking.
    cell = link("/values", id=station, month="2020-02", variable=v.TMAX)
    for value in ("30", "31", "30"):
        desk(cell, value=value)
    flagged = desk(cell, value="300")
    assert "outside the possible range" in text_of(flagged)
    assert cli.table("observations").tmax_c.tolist() == [30]
    page = desk(cell, value="300", checked=hidden(flagged, "checked"))
    assert "no value in use" in page.text
    assert "the checks reject a value" in page.text
    assert page.text.count(f"{OPERATOR}: &lt;i&gt;why") == 4
    desk(link("/file/withdraw", id=cli.table("files", "list").file_id.max()))
    assert cli.table("observations").tmax_c.tolist() == [30]
    assert "longitude 28.3 to blank" in text_of(desk.client.get("/log"))

    assert "check the month" not in text_of(desk(at["close"], since="2020-03"))
    late = cli.ingest("month,tmax_c\n2020-03,31\n", "--station", station)
    assert "closed from 2020-03, yet has values for 2020-03" in late.stderr
    assert "has data through 2020-03" in text_of(desk(at["close"], since="2020-02"))
    assert "none to remove" in desk(link("/register/factor", id=station), since="2020-01").text


def test_a_return_is_saved_only_as_it_was_checked(own_network, client):
    form = sign_in(client) | {"station": "=1+1", "month": "2017-02", "reason": "Form 5"}
    form |= {f"{v.SUNSHINE}-{day}": "7:30" if day % 2 else "Tr" for day in range(1, 29)}
    form |= {f"{v.WIND}-{day}": day for day in range(1, 29)} | {f"unit-{v.WIND}": "knots"}
    form["checked"] = hidden(client.post("/return?daily=true", data=form), "checked")
    changed = client.post("/return?daily=true", data=form | {f"{v.WIND}-1": 2})
    assert "Not saved yet" in changed.text
    assert len(own_network.table("files", "list")) == 1
    assert "knots" in client.post("/return?daily=true", data=form).headers["location"]
    stored = own_network.table("observations", "--station", "=1+1").iloc[-1]
    assert (stored[v.SUNSHINE], stored[v.WIND]) == approx((3.75, 14.5 * 1852 / 3600))
    assert b"'=1+1" in client.get("/files/2").content


def test_typed_units_and_slips(cli):
    cli.register("station_id,latitude\nA,9\n")
    cases = {
        v.RADIATION: (18, [18, 540, 5, 1800, 429.92, 208.33, None]),
        v.SUNSHINE: (7.5, [7.5, 225, 450]),
        v.TMAX: (30, [30, 86]),
        v.TMIN: (-5, ["−5", 23]),
        v.HUMIDITY: (60, [60]),
        v.WIND: (2.5, [2.5, 4.8596, 9, 216]),
        v.EVAPORATION: (4, [4, 120]),
        v.CLOUD: (0.5, [",5", 4, 5, 50]),
    }
    with cli.workspace() as workspace:

        def take(cells, units, month="2021-04"):
            typed = typed_values.Typed("A", month, cells, units)
            return typed_values.take(workspace, typed, dry_run=True)

        for at in range(6):
            chosen = {name: at % len(typed) for name, (_, typed) in cases.items()}
            cells = {(0, name): str(cases[name][1][one]) for name, one in chosen.items()}
            units = {name: typed_values.UNITS[name][one] for name, one in chosen.items()}
            read = take(cells, units).first_rows.iloc[0]
            assert [read[name] for name in cases] == approx([x for x, _ in cases.values()], 1e-4)
        in_ml = take({(3, v.RADIATION): "14"}, {v.RADIATION: "ml/day"})
        assert in_ml.first_rows[v.GUNN_BELLANI].tolist() == [14]
        for cells, units, month, words in (
            ({(3, v.TMAX): "3o"}, {}, "2021-04", "temperature on day 3: '3o' is not a number"),
            ({(0, v.RADIATION): "1,850"}, {}, "2021-04", "decimals or thousands"),
            ({(2, v.TMAX): "-999"}, {}, "2021-04", "day 2: '-999' is a code for a missing"),
            ({(31, v.TMAX): "30"}, {}, "2021-04", "only 30 days"),
            ({(1, v.SUNSHINE): "7"}, {v.SUNSHINE: "h/month"}, "2021-04", "not one of the units"),
            ({(0, v.TMAX): "30"}, {}, "2999-04", "not over yet"),
            ({(0, v.TMAX): " "}, {}, "2021-04", "no value"),
        ):
            with pytest.raises(UsageError, match=words):
                take(cells, units, month)
        fraction = take({(0, v.HUMIDITY): "0.65"}, {}).message
        assert fraction.endswith("may be fractions; check the values and their unit")


def test_the_blank_workbook_keeps_text_as_text_and_uploads_unaided(own_network, client):
    own_network("stations", "close", FAILING, "--from", "2017-01")
    book = openpyxl.load_workbook(io.BytesIO(client.get("/return/workbook?month=2017-01").content))
    rows = list(book.active.iter_rows(min_row=2))
    assert {cell.data_type for row in rows for cell in row[:3]} == {"s"}
    assert [row[0].value for row in rows] == ["../서울 #1?&%{x}", "065201", "=1+1"]
    typed = [18.5, 7.25, 33, 21, 60, 2.5, 5, 4]
    for row in rows[1:]:
        for cell, value in zip(row[3:], typed, strict=True):
            cell.value = value
    book.save(path := own_network.folder / "filled.xlsx")
    own_network("ingest", path)
    stored = own_network.table("observations", "--from", "2017-01")
    assert stored.station_id.tolist() == ["065201", "'=1+1"], "the listing guards it as CSV"
    assert stored[list(v.VARIABLES)].values.tolist() == [[*typed[:-1], 0.5]] * 2


def test_archives_end_and_their_episodes_are_answered_together(own_network, client, alert_id):
    form = sign_in(client) | {"reason": "Per the logbook", "verdict": "sensor-fault"}
    assert client.post("/alerts/history", data=form | {"chosen": alert_id}).status_code == 400
    own_network("run", "--through", "2018-12")
    assert set(own_network.table("status").health) == {"silent", "drift"}
    own_network("run", "--through", "2019-01")
    assert set(own_network.table("status").health) == {"ended"}
    silences = own_network.table("alerts", "--all", "--kind", "silent")
    assert silences[["state", "closed_month"]].values.tolist() == [["ended", "2019-01"]] * 4
    own_network("report", "--month", "2018-12")
    before_the_end = client.get("/bulletins/bulletin-2018-12.html").text
    assert ("no data since" in before_the_end, "have ended" in before_the_end) == (True, False)
    first_page = client.get("/").text
    assert ("No station is still reporting" in first_page, "To visit" in first_page) == (
        True,
        False,
    )
    assert "1 old episode" in client.get("/alerts").text

    assert f"to {LAST_MONTH}" in client.get("/alerts/history").text
    client.post("/alerts/history", data=form | {"chosen": alert_id})
    wait_for_results(client)
    (answered,) = own_network.table("alerts", "--all", "--kind", "bias").itertuples()
    assert (answered.state, answered.last_month) == ("sensor-fault", LAST_MONTH)
    assert (answered.answered_by, answered.answer_reason) == (OPERATOR, "Per the logbook")
    assert "None is left" in client.get("/alerts/history").text

    own_network.configure("[monitor]\nended_months = 36")
    own_network("run", "--through", "2019-01")
    assert set(own_network.table("status").health) == {"silent"}

    own_network.configure("[monitor]\nended_months = 24")
    answer = "--reason", "The archive ends", "--by", "me"
    own_network("run", "--through", "2019-06")
    own_network("alerts", "answer", silences.alert_id[0], "new-normal", *answer)
    assert set(own_network.table("alerts", "--all", "--kind", "silent").closed_month) == {"2019-01"}


def test_a_bulletin_is_outdated_only_by_what_bears_on_its_month(own_network, client, alert_id):
    def outdated():
        rows = client.get("/bulletins").text.split("<tr>")[2:]
        return ["Outdated" in row for row in rows]

    for month in ("2015-06", LAST_MONTH):
        own_network("report", "--month", month)
    own_network.ingest("station_id,month,tmax_c\n065201,2017-01,31\n")
    assert outdated() == [False, False]
    own_network("alerts", "answer", alert_id, "sensor-fault", "--reason", "Cracked", "--by", "me")
    assert outdated() == [True, False]
    assert "an answer to an alert" in client.get(f"/bulletins/bulletin-{LAST_MONTH}.html").text
    own_network("report", "--month", LAST_MONTH)
    assert outdated() == [False, False]
    own_network.ingest("station_id,month,tmax_c\n065201,2015-06,31\n")
    assert outdated() == [True, True]


# Of the command line, the API or the notifications alone, or never shown.
_NOT_ON_A_PAGE = {
    "admin/operators.py", "listings/comparison.py", "listings/fits.py", "output/page_words.py",
    "listings/single_table.py", "pipeline/notify.py", "store/migrate.py", "store/database.py",
    "store/backup.py", "store/backup_format.py", "output/data_docs.py", "pipeline/targets.py",
}  # fmt: skip


def messages_in(path):
    """Its strings, with a word in each of an f-string's places, and without docstrings."""
    nodes = list(ast.walk(ast.parse(path.read_text("utf-8"))))
    skipped = {id(node.value) for node in nodes if isinstance(node, ast.Expr)}
    for node in nodes:
        if isinstance(node, ast.JoinedStr):
            skipped.update(map(id, node.values))
            yield "".join(
                one.value if isinstance(one, ast.Constant) else "7" for one in node.values
            )
        elif isinstance(node, ast.Constant) and id(node) not in skipped:
            yield str(node.value)


def test_no_message_that_a_page_can_show_names_a_command_or_an_option():
    root = Path(solarops.__file__).parent
    folders = ("admin", "listings", "output", "pipeline", "quality", "readers", "science", "store")
    paths = [one for folder in (*folders, "web/pages") for one in (root / folder).rglob("*.py")]
    paths = [one for one in paths if one.relative_to(root).as_posix() not in _NOT_ON_A_PAGE]
    messages = [message for path in paths for message in messages_in(path)]
    messages += [
        line for one in root.rglob("*.toml") for line in one.read_text("utf-8").split("\n")
    ]
    with_commands = [one for one in messages if " " in one and COMMAND.search(one)]
    assert len(with_commands) > 50
    assert [one for one in map(for_a_page, with_commands) if COMMAND.search(one)] == []


@pytest.mark.parametrize(
    ("message", "shown"),
    [
        ("give --step day or --step month", "give “Step: day” or “Step: month”"),
        ("give --unit sunshine=h/day.", "give “Units: sunshine=h/day”."),
        ("give --station ID, or add one", "give “Station”, or add one"),
        ("there is no file 9; `solarops files list` shows them", "there is no file 9"),
        ("If K is station 'x', run: solarops stations set x --alias K", "If K is station 'x', "
         "give it that alias on the Stations page"),
    ],
)  # fmt: skip
def test_commands_become_pages_and_options_fields(message, shown):
    assert for_a_page(message) == shown

from datetime import date

import pytest

from tests.readers.reading import read, refusal, values, workbook


def dates_of(header, *cells, **options):
    text = "".join(f"{cell};30\n" for cell in cells)
    return [key[1] for key in values(read(f"{header};tmax_c\n{text}", station="A", **options))]


@pytest.mark.parametrize(
    "cell",
    [
        *["2024-02", "2024/2", "202402", "Feb 2024", "Feb-24", "02/2024", "2024M02", "2024-Feb"],
        *["février 2024", "Févr.-24", "fevereiro de 2024", "01-feb-2024", "01/02/2024", "45323"],
    ],
)
def test_a_month(cell):
    assert dates_of("month", cell) == ["2024-02"]


@pytest.mark.parametrize(
    "cell",
    [
        *["2024-02-29", "20240229", "29/02/2024", "2/29/2024", "29.02.24", "29-feb-2024", "45351"],
        *["February 29th, 2024", "Thu, 29 Feb 2024", "2024-02-29T09:00:00Z", "2024060"],
    ],
)
def test_a_day(cell):
    assert dates_of("date", cell) == ["2024-02-29"]


@pytest.mark.parametrize(
    ("header", "cell", "expected"),
    [
        ("Year;DOY", "2012;366", "2012-12-31"),
        ("Year;Day", "2012;366", "2012-12-31"),
        ("Année;Mois", "2024;Août", "2024-08"),
        ("Ano;Mês;Dia", "2024;out;5", "2024-10-05"),
        ("Year;Month;Date", "2024;2;5", "2024-02-05"),
        ("Month;Day", "2024-02;5", "2024-02-05"),
        ("Year;Period", "1999;Dec", "1999-12"),
    ],
)
def test_a_date_in_several_columns(header, cell, expected):
    assert dates_of(header, cell) == [expected]


@pytest.mark.parametrize(
    ("header", "cell"),
    [
        ("date", "2023-02-29"),
        ("date", "soon"),
        ("date", ""),
        ("month", "2024-13"),
        ("month", "2024.1"),
        ("month", "24-Feb"),
        ("Year;DOY", "2013;366"),
        ("Year;Month", "2013;0"),
    ],
)
def test_a_data_row_without_a_date_refuses_the_file(header, cell):
    good = "2024;2" if ";" in header else "2024-01"
    assert "line 3" in refusal(f"{header};tmax_c\n{good};30\n{cell};31\n{good};30\n", station="A")


def test_day_against_month_is_never_guessed():
    message = refusal("date;tmax_c\n01/02/2024;30\n03/02/2024;31\n", station="A")
    assert "line 2" in message
    assert "--date-order" in message
    cells = ["01/02/2024", "03/04/2024"]
    assert dates_of("date", *cells, date_order="day-first") == ["2024-02-01", "2024-04-03"]
    assert dates_of("date", *cells, date_order="month-first") == ["2024-01-02", "2024-03-04"]
    assert dates_of("Date (dd/mm/yyyy)", *cells) == ["2024-02-01", "2024-04-03"]


def test_one_telling_date_settles_the_order_and_two_may_disagree():
    assert dates_of("date", "01/02/2024", "13/02/2024") == ["2024-02-01", "2024-02-13"]
    assert "line 3" in refusal("date;tmax_c\n13/02/2024;30\n02/14/2024;31\n", station="A")


def test_first_or_last_days_only_are_months():
    assert dates_of("date", "2024-01-01", "2024-02-01") == ["2024-01", "2024-02"]
    assert dates_of("date", "2024-01-31", "2024-02-29", "2024-03-31")[1] == "2024-02"
    assert dates_of("date", "2024-02-01") == ["2024-02-01"]


def test_months_that_a_spreadsheet_turned_into_days_are_refused():
    rows = [["month", "tmax_c"], [date(2025, 1, 24), 30], [date(2025, 2, 24), 31]]
    assert "Feb-24" in refusal(workbook({"Sheet1": rows}), station="A")


@pytest.mark.parametrize(
    "text",
    [
        "date,tmax_c\n2024-02-02 09:00,30\n2024-02-02 15:00,31\n",
        "date,hour,tmax_c\n2024-02-02,9,30\n2024-02-02,15,31\n",
    ],
)
def test_hourly_rows_are_refused(text):
    assert "several times in one day" in refusal(text, station="A")


def test_observations_need_a_year():
    assert "no year" in refusal("month,tmax_c\nJan,30\n", station="A")

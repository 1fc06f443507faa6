"""Damaged, oversized and undecodable files."""

import gzip
import random

import pytest

from solarops import readers
from solarops.errors import InputError
from solarops.settings.inputs import ReadingSettings
from tests.readers import samples
from tests.readers.reading import read, refusal, workbook, zipped

HEADER = "station_id,month,tmax_c,tmin_c\n"
GOOD = f"{HEADER}A,2024-01,30,20\n"


def test_a_header_that_matches_nothing_lists_both_sides():
    message = refusal("foo,bar\n1,2\n")
    assert "'foo', 'bar'" in message
    assert "radiation_mj_m2_day" in message


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        ("", "no data"),
        (HEADER, "no data"),
        (f"{HEADER}A,2024-01,-999,\n", "no data"),
        (f"{GOOD}A,2024-02,30,5,20\n", "line 3: 5 fields"),
        (f"{GOOD}A,2024-02,30,5,\n", "line 3: the row has more fields"),
        (f"{GOOD}A,2024-02,3", "line 3: the file ends in the middle"),
        (f"{GOOD}A;2024-02;30;20\n", "line 3"),
        (f'{GOOD}A,2024-02,"30,20\nA,2024-03,30,20\n', "line 3: a quotation mark"),
        ("station month tmax tmin\nA 2024-01 30 20\nA 2024-02 21\n", "line 3: 3 fields"),
        ('[{"month": ', "not valid JSON"),
        ("[" * 100_000, "nested too deeply"),
        ("<html><body>Sign in</body></html>", "web page"),
        (b"%PDF-1.7", "not a table"),
        (gzip.compress(GOOD.encode())[:-9], "damaged"),
        (zipped({"a.csv": GOOD})[:-9], "damaged"),
        (b"\xd0\xcf\x11\xe0" + bytes(600), "damaged"),
        (f"{GOOD}Kanó,2024-01,1,0\n".encode() + b"\xe9,2024-01,1,0\n", "line 4"),
    ],
    ids=lambda case: case[:30] if isinstance(case, str) else "bytes",
)
def test_damage_is_named(content, cause):
    assert cause in refusal(content)


def test_an_uncertain_code_page_matters_only_where_its_text_is_kept():
    named = f"{HEADER}Мурманск,2024-01,-5,-9\n".encode("cp1251")
    assert "--encoding" in refusal(named)
    assert list(read(named, encoding="cp1251").rows["station_id"]) == ["Мурманск"]
    assert len(read(f"Мурманск\n{GOOD}".encode("cp1251")).rows) == 1
    assert "no encoding 'klingon'" in refusal(GOOD, encoding="klingon")


@pytest.mark.parametrize(
    ("setting", "limit", "content"),
    [
        ("max_file_mb", 1, lambda: bytes(2**20 + 1)),
        ("max_unpacked_mb", 1, lambda: gzip.compress(bytes(2**21))),
        ("max_unpacked_mb", 1, lambda: zipped({"a.csv": bytes(2**21)})),
        ("max_rows", 2, lambda: GOOD + GOOD),
        ("max_columns", 3, lambda: GOOD),
        ("max_cells", 7, lambda: GOOD),
        ("max_tables", 1, lambda: zipped({"a.csv": GOOD, "b.csv": GOOD})),
        ("max_tables", 1, lambda: workbook({"a": [[1]], "b": [[1]]})),
    ],
)
def test_a_limit_names_its_setting(setting, limit, content):
    assert setting in refusal(content(), settings=ReadingSettings(**{setting: limit}))


def test_one_far_cell_is_refused_before_the_sheet_is_loaded():
    book = workbook({"a": [["month"]]}, lambda book: book.active.cell(1_000_000, 900, "x"))
    assert "max_cells" in refusal(book)


def damaged(content, dice):
    data = bytearray(content)
    for _ in range(dice.randint(1, 4)):
        at = dice.randrange(len(data) + 1)
        span = slice(at, at + dice.choice([0, 1, 1, 3, 20, 10_000]))
        junk = [b"", b'"', b",", b";", b"\n", b"\x00", b"-", b"9" * 30, b"  ", b"\xc2\xb2", b"0"]
        data[span] = dice.choice([*junk, dice.randbytes(2), data[at // 2 : at]])
    return bytes(data)


@pytest.mark.parametrize("name", samples.ALL)
def test_damage_gives_a_result_or_a_refusal_and_nothing_else(name):
    reader, content = samples.ALL[name]
    dice = random.Random(name)
    for _ in range(20):
        try:
            result = read(damaged(content, dice), name, reader, station=dice.choice([None, "A"]))
        except InputError as error:
            assert name in str(error)
        else:
            assert len(result.rows if reader is readers.read_observations else result)

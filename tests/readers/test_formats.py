"""Each built-in format and the profiles that users write, on invented values."""

import pytest
from pytest import approx

from solarops.readers.profiles import shipped
from solarops.settings.inputs import ReadingSettings
from solarops.variables import (
    CLOUD,
    EVAPORATION,
    HUMIDITY,
    RADIATION,
    SUNSHINE,
    TMAX,
    TMIN,
    WIND,
)
from tests.readers import samples
from tests.readers.reading import on, read, refusal, values, workbook, zipped

DAY, NEXT_DAY, MONTH = "2024-02-01", "2024-02-02", "2024-02"
_CLIMAT = on("09901", MONTH, {TMAX: 5.5, TMIN: -1.5, SUNSHINE: 7})
_STATION_FORMATS = {"dwd-devices", "dwd-places", "meteoswiss-stations"}
EXPECTED = {
    "inmet.CSV": (
        "inmet",
        on("A999", DAY, {RADIATION: 9.3, TMAX: 33, TMIN: 18, HUMIDITY: 70, WIND: 2.5}),
    ),
    "bdmep.csv": (
        "bdmep",
        on("89999", DAY, {SUNSHINE: 9.3, TMAX: 32.5, TMIN: 16, HUMIDITY: 45, WIND: 1.5}),
    ),
    "TEST2401.WTH": (
        "dssat",
        on("TEST", DAY, {RADIATION: 17.5, TMAX: 30.5, WIND: 2})
        | on("TEST", NEXT_DAY, {RADIATION: 18, TMIN: 19, HUMIDITY: 60}),
    ),
    "wmo-climat.csv": ("wmo-climat", on("06099", MONTH, {TMAX: 30, SUNSHINE: 5})),
    "wmo-daycli.csv": ("wmo-daycli", on("06099", DAY, {TMAX: 5})),
    "icrisat.csv": (
        "icrisat-india",
        on("ICRISAT", "2024-02-13", {TMAX: 30, TMIN: 15, HUMIDITY: 60, WIND: 2, SUNSHINE: 9})
        | on("ICRISAT", "2024-02-13", {EVAPORATION: 5, RADIATION: 18}),
    ),
    "ogd-nbcn.csv": ("meteoswiss", on("XYZ", DAY, {TMAX: 5.5, TMIN: -1.5})),
    "etmgeg.txt": (
        "knmi",
        on(
            "999",
            DAY,
            {WIND: 3.5, TMIN: -9.9, TMAX: 5.2, SUNSHINE: 0, RADIATION: 2.5, HUMIDITY: 88},
        )
        | on("999", NEXT_DAY, {SUNSHINE: 4.1, CLOUD: 0.5}),
    ),
    "dwd.zip": ("dwd", on("77", DAY, {RADIATION: 4.5, SUNSHINE: 2.5})),
    "produkt_klima_tag.txt": (
        "dwd",
        on("77", DAY, {WIND: 3.5, SUNSHINE: 2.5, CLOUD: 0.75, HUMIDITY: 81, TMAX: 5.5, TMIN: -1.5}),
    ),
    "produkt_klima_monat.txt": ("dwd-monthly", on("77", MONTH, {TMAX: 6.5, SUNSHINE: 2})),
    "swiss.csv": (
        "meteoswiss",
        on("XYZ", DAY, {RADIATION: 8.64, SUNSHINE: 1.5, TMIN: -1.5, TMAX: 5.5, HUMIDITY: 81}),
    ),
    "dly9999.csv": (
        "met-eireann",
        on("9999", DAY, {TMAX: 9.5, TMIN: -1.5, WIND: 4.63, RADIATION: 4.5, EVAPORATION: 0.6}),
    ),
    "irish-months.csv": (
        "met-eireann",
        on("BALLYTEST", MONTH, {TMAX: 9.5, TMIN: 2.5, SUNSHINE: 0.5}),
    ),
    "ecad.txt": ("ecad", {("99999", DAY, SUNSHINE): 2.5, ("99999", NEXT_DAY, SUNSHINE): 3}),
    "kma.csv": (
        "kma",
        on("999", MONTH, {TMAX: 5.5, TMIN: -0.4, CLOUD: 0.4, SUNSHINE: 7, RADIATION: 10}),
    ),
    "power-days.csv": ("nasa-power", on("A", DAY, {RADIATION: 18, TMAX: 33.5})),
    "power-months.csv": ("nasa-power", on("A", MONTH, {RADIATION: 18})),
    "power.json": ("nasa-power", on("A", MONTH, {RADIATION: 21.6})),
    "bulletin.txt": (
        "climat",
        _CLIMAT | {("09903", MONTH, SUNSHINE): 7, ("09904", MONTH, TMAX): 31},
    ),
    "climat-fields.txt": ("climat", _CLIMAT),
    "daily_TH_SUN_ALL.csv": ("hko", {("TH", DAY, SUNSHINE): 7.5, ("TH", NEXT_DAY, SUNSHINE): 3.5}),
    "logger.dat": ("toa5", on("Roof", "2024-02-29", {RADIATION: 18.5, TMAX: 31.5})),
    "climsoft-days.csv": ("climsoft", on("X1", "2024-02-05", {TMAX: 30})),
    "climsoft-months.csv": ("climsoft", on("X1", MONTH, {SUNSHINE: 7, EVAPORATION: 5.5})),
    "climsoft-days.xlsx": ("climsoft", on("X1", NEXT_DAY, {SUNSHINE: 7.5})),
    "climsoft-months-across.csv": ("climsoft", on("X1", MONTH, {TMIN: 18.5})),
    "clidata.xlsx": ("clidata", on("1TEST", "2024-02-05", {TMAX: 35.5, HUMIDITY: 40})),
    "icrisat.xls": (
        "icrisat",
        on("Testore", "2024-02-05", {TMIN: 15.5, TMAX: 33.5, HUMIDITY: 35, RADIATION: 21.5}),
    ),
    "open-meteo.csv": (
        "open-meteo",
        on("A", "2024-02-01", {RADIATION: 18.25, SUNSHINE: 9, TMAX: 33.5}),
    ),
    "open-meteo.json": ("open-meteo", on("A", "2024-02-01", {RADIATION: 18.25, WIND: 2.5})),
    "niger.csv": (
        "niger-daily",
        on("Testa", "2023-03-05", {TMAX: 38, HUMIDITY: 20, SUNSHINE: 9.5, WIND: 3}),
    ),
}


@pytest.mark.parametrize("named", [False, True], ids=["recognised", "named"])
@pytest.mark.parametrize("name", EXPECTED)
def test_a_format(name, named):
    format_name, expected = EXPECTED[name]
    satellite = format_name in ("nasa-power", "open-meteo")
    options = {"station": "A" if satellite else None, "profile": format_name if named else None}
    parsed = read(samples.OBSERVATIONS[name], name, **options)
    assert parsed.format == format_name
    assert values(parsed) == approx(expected)
    assert parsed.reference == (format_name if satellite else "")
    assert parsed.sunshine_from_radiation == (format_name == "knmi")


def test_every_shipped_profile_has_a_sample():
    tested = {name for name, _ in EXPECTED.values()} | _STATION_FORMATS
    assert set(shipped()) <= tested


@pytest.mark.parametrize(
    ("name", "expected"),
    [
        ("daily_TH_SUN_ALL.csv", [(SUNSHINE, "marked", "incomplete (#)")]),
        ("ecad.txt", [(SUNSHINE, "marked", "suspect (1)")]),
        ("dly9999.csv", [(TMIN, "marked", "estimated (3)")]),
        (
            "bulletin.txt",
            [
                (TMAX, "unreadable", "garbled"),
                (TMIN, "unreadable", "garbled"),
                (SUNSHINE, "marked", "(missing days: 2)"),
            ],
        ),
    ],
)
def test_a_producers_mark_stays_with_its_value(name, expected):
    remarks = read(samples.OBSERVATIONS[name], name).remarks
    for remark, (variable, kind, ending) in zip(remarks.itertuples(), expected, strict=True):
        assert (remark.variable, remark.kind) == (variable, kind)
        assert remark.text.endswith(ending)


def test_the_account_says_why_a_column_was_ignored():
    notes = {note.source: note for note in read(samples.KNMI).columns}
    assert (notes["RH"].read_as, notes["RH"].detail) == (None, "rain, not humidity")
    assert (notes["Q"].read_as, notes["Q"].detail) == (RADIATION, "J/cm² a day, × 0.01")
    assert len(notes) == 11


def test_nasa_power_without_values_or_units_or_among_station_files():
    assert "no data" in refusal(samples.POWER_DAILY.replace("18.0,33.5", "-999,-999"), station="A")
    assert "--unit radiation" in refusal(samples.POWER_DAILY.split("-END HEADER-")[1], station="A")
    mixed = zipped({"a.csv": samples.POWER_DAILY, "b.csv": samples.METEOSWISS})
    assert "satellite" in refusal(mixed, station="A")


@pytest.mark.parametrize(
    ("content", "options", "place"),
    [
        (samples.POWER_DAILY, {}, (9.5, 7.25)),
        (samples.POWER_JSON, {}, (9.5, 7.25)),
        (samples.OPEN_METEO, {}, (9.525, 7.2)),
        (samples.OPEN_METEO.replace(",", ";").replace(".", ","), {}, (9.525, 7.2)),
        (samples.OPEN_METEO_JSON, {}, (9.525, 7.2)),
        (f"[{samples.OPEN_METEO_JSON}]", {}, (9.525, 7.2)),
        ("month,lat,lon,tmax\n2024-01,-3,5,30\n2024-02,-3,5,31\n", {"reference": "x"}, (-3, 5)),
        ("Lat 3°S Lon 5°W\nmonth,tmax\n2024-01,30\n", {"reference": "x"}, (-3, -5)),
        ("Lat 3 Lon 5\nmonth,tmax\n2024-01,30\n", {}, None),
        (samples.OPEN_METEO.split("\n\n")[1], {}, None),
    ],
)
def test_the_place_that_a_file_states(content, options, place):
    parsed = read(content, station="A", **options)
    assert parsed.places.values.tolist() == ([["A", *place]] if place else [])
    unchecked = bool(parsed.reference and not place)
    assert any("states no place" in note for note in parsed.notes) == unchecked


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (samples.OPEN_METEO.replace("\n\n", "\n6.5,3.4,9.0,0,GMT,GMT\n\n"), "several places"),
        (f"[{samples.OPEN_METEO_JSON},{samples.OPEN_METEO_JSON}]", "several places"),
        (samples.OPEN_METEO.replace("9.525", "95.25"), "line 2: '95.25' is out of range"),
        (samples.OPEN_METEO.replace("rain_sum", "shortwave_radiation_sum_era5"), "both hold"),
        (samples.OPEN_METEO_JSON.replace("18.25, ", ""), "one value for each time"),
    ],
)
def test_open_meteo_files_that_are_not_one_points_days_are_refused(content, cause):
    assert cause in refusal(content, station="A")


def test_nasa_powers_month_13_is_ignored():
    head = samples.POWER_DAILY.split("YEAR")[0]
    parsed = read(f"{head}YEAR,MO,ALLSKY_SFC_SW_DWN\n2024,12,18\n2024,13,19\n", station="A")
    assert values(parsed) == {("A", "2024-12", RADIATION): 18}


def test_a_russian_bulletin_in_its_code_page():
    bulletin = samples.CLIMAT.replace("CLIMAT", "КЛИМАТ").encode("koi8-r")
    assert values(read(bulletin)) == approx(EXPECTED["bulletin.txt"][1])


def test_climsoft_codes_are_settings():
    settings = ReadingSettings(climsoft_elements={"5": "radiation=MJ/m2"})
    parsed = read(samples.CLIMSOFT_DAYS_ACROSS, settings=settings)
    assert values(parsed) == {("X1", DAY, RADIATION): 12, ("X1", NEXT_DAY, RADIATION): 0}


@pytest.fixture
def profile(tmp_path):
    def write(text):
        (tmp_path / "own.toml").write_text(text, "utf-8-sig")
        return str(tmp_path / "own.toml")

    return write


def test_a_profile_of_ones_own(profile):
    path = profile(
        'sheets = ["Werte*"]\nmissing = [777, "fehlt"]\nmonthly_values = "totals"\n'
        'fill_down = ["Jahr"]\nstation = "007"\n'
        '[columns]\nJahr = "year"\nMonat = "month"\nSonne = "sunshine=0.1 h"\n'
    )
    rows = [
        ["Jahr", "Monat", "Sonne", "RH"],
        [2024, 1, 777, 3],
        [None, 2, 145, 4],
        [None, 3, "fehlt"],
    ]
    parsed = read(workbook({"Werte 1": rows, "Alt": rows}), profile=path)
    assert values(parsed) == {("007", MONTH, SUNSHINE): 0.5}
    assert parsed.format == "own"
    assert parsed.remarks.empty


def test_a_profile_for_a_file_without_a_header(profile):
    path = profile('header = ["station", "date", "value"]\nvariable = "tmax=F"\n')
    assert values(read("A|20240202|86\n", profile=path)) == approx({("A", NEXT_DAY, TMAX): 30})


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("colums = 1", "key colums: there is no such key"),
        ("[columns", "not valid TOML"),
        ('[columns]\nA = "sunshine=mm"', "key columns.A: 'mm' is no unit of sunshine"),
        ('[columns]\nA = "snow"', "'snow' is no variable"),
        ('signature = ["("]', "not a regular expression"),
        ('[columns]\nA = "tmax=C"', "those of the profile own: A"),
    ],
)
def test_a_wrong_profile_is_explained(profile, text, cause):
    assert cause in refusal(samples.NIGER, profile=profile(text))


def test_an_unknown_profile_lists_the_shipped_ones():
    assert "toa5" in refusal(samples.NIGER, profile="nonesuch")

"""Hourly and finer tables. The values are simulated, and the days summed by hand."""

import numpy as np
import pandas as pd
import pytest
from pytest import approx

from solarops.readers import read_study_table
from solarops.science import whole_days
from solarops.variables import HUMIDITY, RADIATION, SUNSHINE, TMAX, TMIN, WIND
from tests.readers.reading import known, on, read, refusal, values

# W/m² in each hour from 06:00: 6,000 Wh/m², which are 21.6 MJ/m².
LIGHT = [0] * 6 + [50, 250, 500, 650, 750, 800, 800, 750, 650, 500, 250, 50] + [0] * 6
DAY, NEXT_DAY = "2024-02-13", "2024-02-14"
TWO_DAYS = {("A", DAY, RADIATION): 21.6, ("A", NEXT_DAY, RADIATION): 10.8}


def hours(minutes=60):
    """Two local days, the second half as bright, by the end of each interval."""
    power = np.repeat([*LIGHT, *np.divide(LIGHT, 2)], 60 // minutes)
    step = pd.Timedelta(minutes=minutes)
    return pd.Series(power, pd.date_range(pd.Timestamp(DAY) + step, periods=len(power), freq=step))


def table(header, form, power, factor=1):
    return f"{header}\n" + "".join(f"{time:{form}},{x * factor:g}\n" for time, x in power.items())


def day_of(variable, samples, scale=1):
    found = whole_days.day_values(variable, np.array([samples], float) * scale)
    return found.values[0], found.filled_share[0]


@pytest.mark.parametrize("minutes", [60, 10])
@pytest.mark.parametrize(
    ("unit", "per_hour"),
    [("W/m2", None), ("kJ/m2", 3.6), ("MJ/m2", 0.0036), ("Wh/m2", 1), ("J/cm2", 0.36)],
)
def test_energy_is_summed_and_power_averaged(minutes, unit, per_hour):
    factor = per_hour * minutes / 60 if per_hour else 1
    text = table(f"time,Radiation ({unit})", "%Y-%m-%d %H:%M", hours(minutes), factor)
    parsed = read(text, station="A")
    assert values(parsed) == approx(TWO_DAYS, rel=1e-5)
    assert len(parsed.rows) == 2
    assert parsed.parts.empty


@pytest.mark.parametrize(
    ("header", "form", "behind", "options"),
    [
        ("Date,Time", "%d/%m/%Y,%I:%M %p", 0, {}),
        ("Year,Month,Day,Hour,Minute", "%Y,%m,%d,%H,%M", 0, {}),
        ("Year,DOY,HHMM", "%Y,%j,%H%M", 0, {}),
        ("time", "%Y%m%d%H", 0, {}),
        ("time", "%Y%m%d:%H%M", 0, {}),
        ("Year,Month,Day,Hour,Min", "%Y,%m,%d,%H,%M", 0, {}),
        ("time", "%Y-%m-%dT%H:%M+10:00", 0, {}),
        ("time", "%Y-%m-%d %H:%M", 1, {"stamp": "start"}),
        ("Start time", "%Y-%m-%d %H:%M", 1, {}),
        ("time", "%Y-%m-%dT%H:%MZ", 10, {}),
        ("All times UTC (not local time)\ntime", "%Y-%m-%d %H:%M", 10, {}),
        ("Exported at 10:00 UTC\ntime", "%Y-%m-%d %H:%M", 0, {}),
        ("Date,Hour (UTC)", "%Y-%m-%d,%H", 10, {}),
        ("time", "%Y-%m-%d %H:%M", -7, {"utc_offset": -7}),
    ],
)
def test_days_are_local(header, form, behind, options):
    text = table(f"{header},GHI (W/m2)", form, hours().shift(-behind, "h"))
    register = known({"station_id": ["A"], "longitude": [148.2]})
    assert values(read(text, station="A", register=register, **options)) == approx(TWO_DAYS)


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        (table("time,GHI (W/m2)", "%Y-%m-%d %H:%M", hours().shift(6, "h")), "--utc-offset -6"),
        (table("time (UTC),GHI (W/m2)", "%Y-%m-%d %H:%M", hours()), "no longitude"),
        (table("time,GHI (kW/m2)", "%Y-%m-%d %H:%M", hours()), "impossible for one interval"),
        (table("time,GHI (MJ/m2/day)", "%Y-%m-%d %H:%M", hours(), 0.0036), "the rows are hours"),
        (table("time,GHI (W/m2)", "%Y-%m-%d %H:%M", hours()[::3]), "more than an hour apart"),
        (
            table("time,GHI (W/m2)", "%Y-%m-%d %H:%M", pd.concat([hours(), hours() + 1])),
            "two values",
        ),
        ("time,Sunshine (min)\n2024-02-13 00:00,0\n", "--step hour"),
        ("date,hour,GHI (W/m2)\n2024-02-13,0,0\n", "--step hour"),
        ("time,Radiation,Tmax\n,MJ/m2,C\n2024-02-13 12:00,2.9,30\n", "--step hour"),
        ("time,element,value,unit\n2024-02-13 12:00,radiation,2.9,MJ/m2\n", "--step hour"),
        (
            "time,RH,Wind run (km)\n"
            + "".join(f"{t},50,{'' if t.minute else 7}\n" for t in hours(10).index),
            "only every few rows",
        ),
        ("time,GHI (W/m2)\n2024-02-13 08:00,100\n", "--step hour"),
        (
            table(
                "time,GHI (kJ/m2)",
                "%Y-%m-%d %H:%M",
                pd.concat([hours(10)[:144], hours(10)[149::6]]),
                0.6,
            ),
            "as small as those of 10 minutes",
        ),
        ("date,hour,GHI (W/m2)\n2024-02-13,9,1\n2024-02-13,10,1\n2024-02-13,noon,2\n", "line 4"),
    ],
)
def test_what_cannot_be_made_into_days_is_refused(text, cause):
    assert cause in refusal(text, station="A")


def test_a_spreadsheets_numbers_are_dates_with_their_times():
    rows = (f"{45335 + (hour + 1) / 24:.7f},{power}\n" for hour, power in enumerate(hours()))
    assert values(read("time,GHI (W/m2)\n" + "".join(rows), station="A")) == approx(TWO_DAYS)


def test_a_date_written_once_a_daily_total_and_temperature_alone():
    rows = [
        f"{day * (hour == 1)},{hour},{hour + 10}\n"
        for day in (DAY, NEXT_DAY)
        for hour in range(1, 25)
    ]
    text = "Date,Hour,Air temperature\n" + "".join(rows) + ",Mean,22.5\n"
    extremes = {TMAX: 34, TMIN: 11}
    assert values(read(text, station="A")) == on("A", DAY, extremes) | on("A", NEXT_DAY, extremes)


def test_a_total_that_runs_on_through_the_day_is_refused():
    so_far = hours().groupby(np.arange(48) // 24).cumsum()
    text = table("time,GHI (J/cm2)", "%Y-%m-%d %H:%M", so_far, 0.036)
    assert "runs on through the day" in refusal(text, station="A")


@pytest.mark.parametrize("reset_hour", [0, 9])
def test_evaporation_is_summed_unless_it_is_a_total_already(reset_hour):
    each = hours() / 2000
    so_far = each.groupby((np.arange(48) - reset_hour) // 24).cumsum()
    amounts, totals = (table("time,Evap (mm)", "%Y-%m-%d %H:%M", one) for one in (each, so_far))
    assert list(values(read(amounts, station="A")).values()) == approx([3, 1.5])
    assert "it only rises" in refusal(totals, station="A")


def test_a_logger_may_change_its_step():
    noon = pd.Timestamp(f"{NEXT_DAY} 12:00")
    energy = pd.concat([hours()[:noon] * 3.6, hours(10)[noon + pd.Timedelta("1min") :] * 0.6])
    rows = read(table("time,GHI (kJ/m2)", "%Y-%m-%d %H:%M", energy), reader=read_study_table)
    assert rows[RADIATION].dropna().unique() == approx([21.6, 10.8])


def test_a_campbell_loggers_ten_minutes():
    head = (
        '"TOA5","Farm","CR1000","1","OS","CPU:a.CR1","2","Table10min"\n'
        '"TIMESTAMP","RECORD","SlrW_Avg","SlrMJ_Tot","AirTC_Avg","RH","WS_ms_Avg"\n'
        '"TS","RN","W/m^2","MJ/m^2","Deg C","%","meters/second"\n'
        '"","","Avg","Tot","Avg","Smp","Avg"\n'
    )
    rows = [
        f'"{time}",{n},{power},{power * 0.0006:.4f},{20 + power / 100},{60 + n % 2 * 10},2\n'
        for n, (time, power) in enumerate(hours(10)[:144].items())
    ]
    expected = {RADIATION: 21.6, TMAX: 28, TMIN: 20, HUMIDITY: 65, WIND: 2}
    assert values(read(head + "".join(rows))) == approx(on("Farm", DAY, expected))
    assert "--step hour" in refusal(head + rows[70])


def test_one_impossible_or_unreadable_hour_costs_that_hour():
    text = table("time,GHI (W/m2)", "%Y-%m-%d %H:%M", hours())
    parsed = read(
        text.replace("13 12:00,800", "13 12:00,6500").replace("14 03:00,0", "14 03:00,err"),
        station="A",
    )
    assert values(parsed) == approx({("A", NEXT_DAY, RADIATION): 10.8})
    assert [text.split(": ")[1] for text in parsed.remarks["text"]] == [
        "'err' is not a number",
        "'6500' is impossible for one interval",
    ]
    assert np.isnan(parsed.parts["samples"][0]).nonzero()[0].tolist() == [11]


def changed(samples, **hours_to):
    return [hours_to.get(f"h{hour}", value) for hour, value in enumerate(samples)]


@pytest.mark.parametrize(
    ("samples", "watt_hours", "filled"),
    [
        ([x or np.nan for x in LIGHT], 6000, 0),
        ([x or -4 for x in LIGHT], 6000, 0),
        ([x or 6 + hour % 2 for hour, x in enumerate(LIGHT)], 6000, 0),
        # Halfway between 650 and 800.
        (changed(LIGHT, h10=np.nan), 5975, 725),
        # 250 less a twelfth of π times the peak of 800.
        (changed(LIGHT, h6=np.nan), 5950 + 40.56, 40.56),
        (LIGHT[:10] + [np.nan] * 4 + LIGHT[14:], np.nan, 0),
        (LIGHT[:14] + [np.nan] * 10, np.nan, 0),
        (LIGHT[:5] + [np.nan] * 19, np.nan, 0),
    ],
)
def test_night_is_zero_and_short_gaps_in_daylight_are_filled(samples, watt_hours, filled):
    expected = watt_hours * 0.0036, filled and filled / watt_hours
    assert day_of(RADIATION, samples, 0.0864) == approx(expected, nan_ok=True, abs=1e-4)


@pytest.mark.parametrize(
    ("variable", "samples", "expected"),
    [
        (SUNSHINE, [np.nan] * 6 + [24] * 12 + [np.nan] * 6, 12),
        (SUNSHINE, [np.nan] * 8 + [12] + [24] * 6 + [12] + [np.nan] * 8, 7),
        (SUNSHINE, [np.nan] * 8 + [24] * 8 + [np.nan] * 8, np.nan),
        (SUNSHINE, [0] * 6 + [20] * 9 + [np.nan] * 9, np.nan),
        (SUNSHINE, [np.nan] * 6 + [20] * 9 + [np.nan] * 9, np.nan),
        (SUNSHINE, [0] * 6 + [24] * 11 + [0] + [np.nan] * 6, 11),
        (TMAX, [np.nan] * 5 + [30] + ([np.nan] * 5 + [20]) * 23, 30),
        (TMAX, [*range(12), np.nan, np.nan, np.nan, *range(9)], 11),
        (TMAX, [*range(12), *[np.nan] * 4, *range(8)], np.nan),
        (TMIN, [*[np.nan] * 4, *range(20)], np.nan),
        (WIND, [2, 4, np.nan] * 8, np.nan),
    ],
)
def test_the_other_variables_gaps(variable, samples, expected):
    assert day_of(variable, samples)[0] == approx(expected, nan_ok=True)


def test_a_sunless_last_hour_may_be_the_end_of_a_download():
    cut, daylight = (
        [0] * 7 + [24] * 10 + [0] + [np.nan] * 6,
        [np.nan] * 8 + [12] * 11 + [np.nan] * 5,
    )
    found = whole_days.day_values(SUNSHINE, np.array([cut, daylight]))
    assert (found.values.tolist(), found.ragged.tolist()) == ([10, 5.5], [True, False])


@pytest.mark.parametrize("first_hour", [0, 11])
def test_a_running_total_shows_on_dull_days_with_few_steps(first_hour):
    so_far = pd.Series(np.clip(np.arange(48) % 24 - first_hour, 0, 3) / 5, hours().index)
    so_far.iloc[-1] = 0.8
    text = table("time,Evap (mm)", "%Y-%m-%d %H:%M", so_far)
    assert "it only rises" in refusal(text, station="A")


def test_clear_mornings_before_cloud_are_no_running_total():
    day = [0] * 6 + [0.1, 0.2, 0.5, 0.8, 1, 1, 1] + [0] * 11
    text = table("time,Sunshine (h)", "%Y-%m-%d %H:%M", pd.Series(day * 2, hours().index))
    assert list(values(read(text, station="A")).values()) == approx([4.6, 4.6])

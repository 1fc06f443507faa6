"""The bulletin's opening: a few plain sentences, and a map of the month against its normal."""

from collections.abc import Iterator
from typing import NamedTuple

import pandas as pd

from solarops.listings import alert_text, visits
from solarops.listings.month_review import MonthReview
from solarops.output import maps
from solarops.output.html import month_name
from solarops.variables import MJ_PER_KWH
from solarops.wording import counted

_MAP_WIDTH, _MOST_LABELS, _MOST_NAMED = 640, 40, 3
# A good pyranometer's monthly mean is uncertain by about this much.
_NEAR_NORMAL_PCT = 3


class Departure(NamedTuple):
    # Up to this many per cent above normal.
    up_to: float
    words: str
    colour: str
    shape: str
    # For a value that is no sound measurement.
    hollow_shape: str


DEPARTURES = (
    Departure(-10, "10% or more below", "#08519c", "down", "hollow-down"),
    Departure(
        -_NEAR_NORMAL_PCT, f"{_NEAR_NORMAL_PCT} to 10% below", "#5a9fd4", "down", "hollow-down"
    ),
    Departure(_NEAR_NORMAL_PCT - 1, "near normal", "#667085", "circle", "ring"),
    Departure(9, f"{_NEAR_NORMAL_PCT} to 10% above", "#ee9b2f", "up", "hollow-up"),
    Departure(float("inf"), "10% or more above", "#a63603", "up", "hollow-up"),
)


def _names(stations: pd.DataFrame) -> pd.Series:
    return stations["name"].fillna(stations["station_id"])


def _against_normal(percent: float) -> str:
    return f"{abs(percent):.0f}% {'above' if percent > 0 else 'below'} normal"


def paragraphs(review: MonthReview, month: str) -> list[str]:
    both = " ".join(_weather(review.stations, month)), " ".join(_network(review))
    return [one for one in both if one]


def _weather(stations: pd.DataFrame, month: str) -> Iterator[str]:
    known = stations.dropna(subset="best_mj_m2_day")
    if known.empty:
        return
    mean = known["best_mj_m2_day"].mean()
    yield (
        f"In {month_name(month)} the sun gave {mean / MJ_PER_KWH:.1f} kWh/m² a day "
        f"({mean:.1f} MJ/m²){' on average' * (len(known) > 1)} at {counted(len(known), 'station')}."
    )
    compared = known.dropna(subset="departure_pct")
    if compared.empty:
        yield "No record is long enough yet to say what is normal."
    else:
        usual, departures = compared["departure_pct"].mean(), compared["departure_pct"]
        verdict = "near normal" if abs(round(usual)) < _NEAR_NORMAL_PCT else _against_normal(usual)
        where = (
            f"At the {len(compared):,} with a long record, that"
            if len(compared) < len(known)
            else "That"
        )
        yield f"{where} is {verdict} for the time of year."
        for sign, word in ((1, "brightest"), (-1, "dullest")):
            most = (sign * departures).idxmax()
            if len(compared) > 1 and round(sign * departures[most]) >= _NEAR_NORMAL_PCT:
                source = compared["source"][most]
                yield (
                    f"The {word} against its normal was {_names(compared)[most]}, "
                    f"{abs(departures[most]):.0f}% {'above' if sign > 0 else 'below'}"
                    f"{'' if source == 'measured' else f' ({source})'}."
                )
    if unmeasured := (known["source"] != "measured").sum():
        yield (
            f"{unmeasured:,} of these {counted(len(known), 'value')} "
            f"{'is' if unmeasured == 1 else 'are'} estimated, or adjusted for a fault."
        )


def _network(review: MonthReview) -> Iterator[str]:
    stations = review.stations
    yield f"{stations['reported'].sum():,} of {counted(len(stations), 'working station')} reported."
    worst: dict[str, str] = {}
    for alert in visits.by_instrument(review.open):
        name = alert["name"] if isinstance(alert["name"], str) else alert["station_id"]
        doubt = ", but may be sound again" * alert["seems_mended"]
        worst.setdefault(alert["station_id"], f"at {name}, {alert_text.headline(alert)}{doubt}")
    if not worst:
        yield "None has an open alert."
        return
    named, rest = list(worst.values())[:_MOST_NAMED], len(worst) - _MOST_NAMED
    yield (
        f"{len(worst):,} {'station needs' if len(worst) == 1 else 'stations need'} attention: "
        f"{'; '.join(named)}{f'; and {rest:,} more' if rest > 0 else ''}."
    )


def departure_map(stations: pd.DataFrame) -> maps.Map | None:
    placed = stations.dropna(subset=["departure_pct", "longitude"])
    placed = placed.assign(name=_names(placed)).sort_values(
        "departure_pct", key=abs, ascending=False
    )
    pins: list[maps.Pin] = []
    for station in placed.itertuples():
        percent = round(station.departure_pct)
        kind = next(one for one in DEPARTURES if percent <= one.up_to)
        is_sound = station.source == "measured" and not station.under_alert
        figure = f"{percent:+}%{'‡' * station.under_alert}".replace("-", "−").replace("+0", "0")
        pins.append(
            maps.Pin(
                station.latitude,
                station.longitude,
                kind.shape if is_sound else kind.hollow_shape,
                kind.colour,
                f"{station.name}: {figure}, {station.source}",
                size=1.3 if len(placed) <= _MOST_LABELS else 0.8,
                label=f"{maps.shortened(station.name)} {figure}" * (len(pins) < _MOST_LABELS),
            )
        )
    return maps.draw(pins, _MAP_WIDTH)

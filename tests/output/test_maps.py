"""Known places lie on land or at sea, as an atlas has them."""

import re

import numpy as np
import pytest
from matplotlib.path import Path

from solarops.output import maps


def drawn(*places, label=""):
    pins = [maps.Pin(north, east, "circle", "#000", "", label=label) for north, east in places]
    return maps.draw(pins, 600)


def is_on_land(map, pin):
    outlines = (re.findall(r"-?\d+", one) for one in map.countries.split("z")[:-1])
    rings = (np.array(one, int).reshape(-1, 2).cumsum(0) for one in outlines)
    return any(Path(ring).contains_point((pin.x, pin.y)) for ring in rings)


@pytest.mark.parametrize(
    ("land", "sea"),
    [
        ([(12.05, 8.53), (7.4, 3.9)], [(4, 3)]),
        # Viti Levu and Vanua Levu, and the sea beyond the date line.
        ([(-17.8, 178), (-16.55, 179.3)], [(-18, -179.5)]),
        ([(67, -177), (65, 170)], [(60, -178)]),
        ([(-23.5, -47.5), (13.2, 2.3), (30, 110), (-80, 20), (40, -100)], [(0, -25), (-20, 80)]),
    ],
)
def test_land_and_sea(land, sea):
    map = drawn(*land, *sea)
    pins = map.pins[::-1]
    assert all(0 <= pin.x <= map.width and 0 <= pin.y <= map.height for pin in pins)
    assert [is_on_land(map, pin) for pin in pins] == [True] * len(land) + [False] * len(sea)


def test_north_is_up_and_no_latitude_passes_the_pole():
    map = drawn((82.5, -62.3), (78.9, 11.9))
    east, west = map.pins
    assert (west.x < east.x, west.y < east.y) == (True, True)
    assert max(int(label.rstrip("°N")) for _, label in map.parallels) <= 90


def test_a_label_that_has_no_room_is_left_out():
    labels = [pin.label for pin in drawn(*[(9, 7)] * 6, label="Abuja").pins[::-1]]
    assert labels == ["Abuja"] * 4 + [""] * 2

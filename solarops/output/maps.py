"""A map of stations with coasts and borders, as the parts of an SVG image.

The outlines are Natural Earth's at 1:50 million (public domain), as world-atlas 2.0.2 packs them.
The projection is equirectangular, true to scale along the map's middle parallel.
"""

import gzip
import json
import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cache, lru_cache
from importlib.resources import files

import numpy as np

from solarops.science.arrays import Floats

# Closer than this, the outlines are too coarse to tell where one is.
_LEAST_SPAN_DEGREES = 4
_MARGIN = 1.3
# Height over width.
_FLATTEST, _TALLEST = 0.5, 1.05
_GRID_DEGREES, _MOST_GRID_LINES = (1, 2, 5, 10, 15, 30, 60, 90), 5
# Of a label, and of the room that a pin needs, in the image's units.
_LETTER_WIDTH, _LINE_HEIGHT, _PIN_RADIUS, _LONGEST_NAME = 6, 12, 6, 24


@dataclass(frozen=True)
class Pin:
    latitude: float
    longitude: float
    # A key of `appearance.SHAPES`.
    shape: str
    colour: str
    title: str
    size: float = 1
    # Left out where there is no room.
    label: str = ""
    address: str = ""
    x: float = 0
    y: float = 0
    # Of the label's nearest end, or its middle, from the pin.
    label_offset: tuple[float, float] = (0, 0)


@dataclass(frozen=True)
class Map:
    width: int
    height: int
    # An SVG path.
    countries: str
    # The place of each, and its label.
    meridians: list[tuple[int, str]]
    parallels: list[tuple[int, str]]
    pins: list[Pin]


@dataclass(frozen=True)
class _Frame:
    west: float
    north: float
    # Units of the image to a degree.
    across: float
    down: float
    width: int
    height: int

    @property
    def east(self) -> float:
        return self.west + self.width / self.across

    @property
    def south(self) -> float:
        return self.north - self.height / self.down

    def place(self, degrees: Floats) -> Floats:
        """From longitude and latitude to x and y."""
        return (degrees - (self.west, self.north)) * (self.across, -self.down)


def draw(pins: Sequence[Pin], width: int) -> Map | None:
    """Earlier pins lie on top, and are labelled first. None if there are none."""
    if not pins:
        return None
    places = np.array([(pin.longitude, pin.latitude) for pin in pins])
    places[:, 0] = _side_by_side(places[:, 0])
    frame = _framed(places, width)
    placed = [
        replace(pin, x=x, y=y)
        for pin, (x, y) in zip(pins, frame.place(places).round(1).tolist(), strict=True)
    ]
    meridians = [
        (round((one - frame.west) * frame.across), _angle((one + 180) % 360 - 180, "EW"))
        for one in _grid(frame.west, frame.east)
    ]
    parallels = [
        (round((frame.north - one) * frame.down), _angle(one, "NS"))
        for one in _grid(max(frame.south, -90), frame.north)
    ]
    labelled = _labelled(placed, frame)
    return Map(width, frame.height, _countries(frame), meridians, parallels, labelled[::-1])


def shortened(name: str) -> str:
    return name if len(name) <= _LONGEST_NAME else f"{name[: _LONGEST_NAME - 1].rstrip()}…"


def _side_by_side(longitudes: Floats) -> Floats:
    """Counted from the far side of the widest gap, so that Fiji's islands stay together."""
    ordered = np.sort(longitudes % 360)
    west = ordered[(np.diff(ordered, append=ordered[0] + 360).argmax() + 1) % len(ordered)]
    return (longitudes % 360 - west) % 360 + (west + 180) % 360 - 180


def _framed(places: Floats, width: int) -> _Frame:
    longitude, latitude = (places.min(0) + places.max(0)) / 2
    shrink = max(math.cos(math.radians(latitude)), 0.3)
    wide, tall = np.maximum(np.ptp(places, axis=0) * (shrink, 1) * _MARGIN, _LEAST_SPAN_DEGREES)
    height = round(width * min(max(tall / wide, _FLATTEST), _TALLEST))
    down = max(min(width / wide, height / tall), width / (360 * shrink))
    down = min(down, height / (np.ptp(places[:, 1]) + 1))
    north = min(latitude + height / down / 2, 90)
    return _Frame(longitude - width / down / shrink / 2, north, down * shrink, down, width, height)


def _grid(low: float, high: float) -> range:
    fitting = (step for step in _GRID_DEGREES if (high - low) / step <= _MOST_GRID_LINES)
    step = next(fitting, _GRID_DEGREES[-1])
    return range(math.floor(low / step + 1) * step, math.ceil(high), step)


def _angle(degrees: int, sides: str) -> str:
    return f"{abs(degrees)}°{sides[degrees < 0] if degrees % 180 else ''}"


def _labelled(pins: list[Pin], frame: _Frame) -> list[Pin]:
    """A label goes beside its pin, where it covers no pin and no earlier label."""
    # Each box is its middle, and half its width and height.
    taken = np.array([(pin.x, pin.y, *[_PIN_RADIUS * pin.size * 0.8] * 2) for pin in pins])
    placed = []
    for pin in pins:
        if not pin.label:
            placed.append(pin)
            continue
        half = np.array([_LETTER_WIDTH * len(pin.label), _LINE_HEIGHT]) / 2
        right = round(_PIN_RADIUS * pin.size + 2, 1)
        below = right + _LINE_HEIGHT / 2
        for offset in ((right, 0.0), (-right, 0.0), (0.0, -below), (0.0, below)):
            middle = np.add((pin.x + np.sign(offset[0]) * half[0], pin.y), offset)
            inside = ((middle >= half) & (middle + half <= (frame.width, frame.height))).all()
            if inside and not (np.abs(taken[:, :2] - middle) < taken[:, 2:] + half).all(1).any():
                taken = np.vstack([taken, [*middle, *half]])
                placed.append(replace(pin, label_offset=offset))
                break
        else:
            placed.append(replace(pin, label=""))
    return placed


@lru_cache(maxsize=64)
def _countries(frame: _Frame) -> str:
    """To the nearest unit. What lies outside is pressed onto a line just beyond the edge."""
    rings, lows, highs = _rings()
    paths = []
    for turn in np.array([(-360, 0), (0, 0), (360, 0)]):
        seen = (highs + turn > (frame.west, frame.south)).all(1)
        seen &= (lows + turn < (frame.east, frame.north)).all(1)
        seen &= (highs - lows).max(1) * frame.down >= 1
        for at in np.flatnonzero(seen):
            points = frame.place(rings[at] + turn).round().astype(int)
            steps = np.diff(points.clip(-2, (frame.width + 2, frame.height + 2)), axis=0, prepend=0)
            moves = steps[1:][steps[1:].any(1)]
            if len(moves) > 2:
                start, rest = (
                    " ".join(map(str, one.ravel().tolist())) for one in (steps[0], moves)
                )
                paths.append(f"M{start}l{rest}z")
    return "".join(paths).replace(" -", "-")


@cache
def _rings() -> tuple[list[Floats], Floats, Floats]:
    """Each closed outline in degrees, and its south-west and north-east corners.

    TopoJSON keeps a border once, as an arc of steps on a grid; ~n is arc n backwards.
    """
    packed = files("solarops.output") / "outlines" / "countries-50m.json.gz"
    world = json.loads(gzip.decompress(packed.read_bytes()))
    scale, origin = world["transform"]["scale"], world["transform"]["translate"]
    arcs = [np.cumsum(arc, axis=0) * scale + origin for arc in world["arcs"]]
    rings = []
    for country in world["objects"]["countries"]["geometries"]:
        polygons = country["arcs"] if country["type"] == "MultiPolygon" else [country["arcs"]]
        for numbers in (ring for polygon in polygons for ring in polygon):
            ring = np.concatenate([arcs[n] if n >= 0 else arcs[~n][::-1] for n in numbers])
            ring[:, 0] = np.unwrap(ring[:, 0], period=360)
            if abs(ring[-1, 0] - ring[0, 0]) > 180:
                # Antarctica's coast goes round the earth, and closes over the pole.
                ring = np.vstack([ring, (ring[-1, 0], -90), (ring[0, 0], -90)])
            rings.append(ring)
    lows, highs = (np.array([end(ring, axis=0) for ring in rings]) for end in (np.min, np.max))
    return rings, lows, highs

"""The part of a station's error that the stations around it share."""

from functools import lru_cache

import numpy as np

from solarops.science.arrays import Bools, Floats, Ints
from solarops.science.drift.baseline import robust
from solarops.science.geometry import EARTH_RADIUS_KM
from solarops.science.panel import Panel

# Enough for a steady median; farther stations add little.
COUNT = 8
# How far from the neighbours' median one of them may pull, in the station's standard deviations.
_CLIP_SD = 1.5
# A neighbour's straying fades by this factor a month, and at this size it counts a quarter.
_STRAY_MEMORY, _STRAY_SD = 0.8, 0.6
# A station's neighbours are sought among this many first: enough unless most are not monitored.
_SHORTLIST = 8 * COUNT
# Distances held at once, so that memory does not grow with the square of the stations.
_PAIRS_AT_ONCE = 1_000_000


def nearest(panel: Panel, monitored: Bools) -> tuple[Ints, Floats]:
    """Rows of the nearest other monitored stations, and their distances in km.

    `monitored` is by station and view, and so are the results; -1 pads a short list.
    """
    latitude, longitude = np.radians(panel.latitude), np.radians(np.nan_to_num(panel.longitude))
    ring = np.cos(latitude)
    place = np.column_stack([ring * np.cos(longitude), ring * np.sin(longitude), np.sin(latitude)])
    listed, listed_km = _shortlists(place.tobytes())
    views = []
    for among in monitored.T:
        rows, apart = _least(listed, np.where(among[listed], listed_km, np.inf), COUNT)
        short = np.flatnonzero(rows[:, -1] < 0)
        if len(short) and len(place) > _SHORTLIST:
            rows[short], apart[short] = _search(place, short, np.flatnonzero(among), COUNT)
        views.append((rows, apart))
    return np.stack([rows for rows, _ in views], 1), np.stack([apart for _, apart in views], 1)


@lru_cache(maxsize=1)
def _shortlists(places: bytes) -> tuple[Ints, Floats]:
    """Remembered, since a replay asks again in each month in which other stations report."""
    place = np.frombuffer(places).reshape(-1, 3)
    everyone = np.arange(len(place))
    return _search(place, everyone, everyone, _SHORTLIST)


def _search(place: Floats, rows: Ints, among: Ints, count: int) -> tuple[Ints, Floats]:
    """Distances are straight through the earth, which is as good as along it here."""
    found, size = [], max(_PAIRS_AT_ONCE // len(place), 1)
    for some in np.split(rows, range(size, len(rows), size)):
        # Rounded, so that ties fall the same way however many stations there are.
        squared_chord = np.maximum(np.round(2 - 2 * place[some] @ place[among].T, 12), 0)
        apart = np.where(some[:, None] == among, np.inf, EARTH_RADIUS_KM * np.sqrt(squared_chord))
        found.append(_least(np.broadcast_to(among, apart.shape), apart, count))
    return np.vstack([rows for rows, _ in found]), np.vstack([apart for _, apart in found])


def _least(rows: Ints, apart: Floats, count: int) -> tuple[Ints, Floats]:
    """The `count` nearest of each line; of equally near ones, the first."""
    order = np.argsort(apart, -1, kind="stable")[:, :count]
    least, distances = np.full((len(rows), count), -1), np.full((len(rows), count), np.inf)
    least[:, : order.shape[1]] = np.take_along_axis(rows, order, -1)
    distances[:, : order.shape[1]] = np.take_along_axis(apart, order, -1)
    return np.where(np.isfinite(distances), least, -1), distances


def weigh(errors: Floats, scale: Floats, rows: Ints) -> Floats:
    """Neighbours count by how closely their errors have followed the station's own."""
    scores = robust.filled(np.clip(errors / scale[..., None], -2.5, 2.5))
    present = 1.0 * ~np.isnan(errors)
    products, count = ((_gathered(x, rows, 0.0) @ x[..., None])[..., 0] for x in (scores, present))
    correlation = np.clip((products + 3) / (count + 12), 0.05, 0.9)
    weights = np.zeros(rows.shape)
    weights[..., : count.shape[2]] = correlation**2 / (1 - correlation**2)
    weights *= rows >= 0
    return weights / np.maximum(weights.sum(-1, keepdims=True), 1e-300)


def consensus(errors: Floats, scale: Floats, rows: Ints, weights: Floats) -> tuple[Floats, Floats]:
    """The neighbours' error, and how well it is known: from 0 (all absent) to 1 (all present).

    A neighbour with a fault of its own must not pass it on. So each is clipped to near the
    median, and one that has lately strayed from its own neighbours counts for less.
    """
    others = _gathered(errors, rows, np.nan)
    middle = robust.median(others.swapaxes(-1, -2))
    memory = (1 - _STRAY_MEMORY) * robust.fading(errors.shape[-1], _STRAY_MEMORY)
    stray = robust.filled(np.clip((errors - middle) / scale[..., None], -4, 4)) @ memory
    trust = _gathered(~np.isnan(errors) / np.square(1 + (stray / _STRAY_SD) ** 2), rows, 0.0)
    reach = _CLIP_SD * scale[..., None, None]
    # fmin turns an absent neighbour's NaN into a number, which its trust of zero then cancels.
    apart = np.maximum(np.fmin(others - middle[:, :, None], reach), -reach)
    counts = weights[..., None, : others.shape[2]]
    share = (counts @ trust)[:, :, 0]
    agreed = robust.filled(middle) + (counts @ (apart * trust))[:, :, 0] / np.maximum(share, 1e-300)
    return agreed, share / (share + 0.1 * (1 - share))


def _gathered(values: Floats, rows: Ints, absent: float) -> Floats:
    """The neighbours' values by station, view, neighbour and month."""
    padded = np.concatenate([values, np.full((1, *values.shape[1:]), absent)])
    used = max(int((rows >= 0).sum(-1).max()), 1)
    return padded[rows[..., :used], np.arange(2)[:, None]]

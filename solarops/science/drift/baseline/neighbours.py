"""The part of a station's error that the stations around it share."""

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


def _distances_km(panel: Panel) -> Floats:
    """Straight through the earth, which is as good as along it here. Infinite to itself."""
    latitude, longitude = np.radians(panel.latitude), np.radians(np.nan_to_num(panel.longitude))
    ring = np.cos(latitude)
    place = np.column_stack([ring * np.cos(longitude), ring * np.sin(longitude), np.sin(latitude)])
    # Rounded, so that ties fall the same way however many stations there are.
    squared_chord = np.maximum(np.round(2 - 2 * place @ place.T, 12), 0)
    np.fill_diagonal(squared_chord, np.inf)
    return EARTH_RADIUS_KM * np.sqrt(squared_chord)


def nearest(panel: Panel, monitored: Bools) -> tuple[Ints, Floats]:
    """Rows of the nearest other monitored stations, and their distances in km.

    `monitored` is by station and view, and so are the results; -1 pads a short list.
    """
    apart = np.where(monitored.T, _distances_km(panel)[:, None], np.inf)
    apart = np.pad(apart, ((0, 0), (0, 0), (0, COUNT)), constant_values=np.inf)
    order = np.argsort(apart, -1, kind="stable")[..., :COUNT]
    distances = np.take_along_axis(apart, order, -1)
    return np.where(np.isfinite(distances), order, -1), distances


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

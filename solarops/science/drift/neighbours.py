"""The part of a station's error that the stations around it share."""

import numpy as np

from solarops.science.arrays import Bools, Floats, Ints
from solarops.science.drift import robust
from solarops.science.panel import Panel

COUNT = 8
_CLIP_SD = 1.5
_STRAY_MEMORY, _STRAY_SD = 0.8, 0.6


def nearest(panel: Panel, monitored: Bools) -> Ints:
    """Rows of the nearest other monitored stations, by station and view; -1 pads a short list."""
    latitude, longitude = np.radians(panel.latitude), np.radians(np.nan_to_num(panel.longitude))
    ring = np.cos(latitude)
    place = np.column_stack([ring * np.cos(longitude), ring * np.sin(longitude), np.sin(latitude)])
    # Rounded, so that ties fall the same way however many stations there are.
    chord = np.round(2 - 2 * place @ place.T, 12)
    np.fill_diagonal(chord, np.inf)
    chords = np.where(monitored.T, chord[:, None], np.inf)
    order = np.argsort(chords, -1, kind="stable")[..., :COUNT]
    rows = np.full((*monitored.shape, COUNT), -1)
    rows[..., : order.shape[-1]] = np.where(np.take_along_axis(chords, order, -1) < 5, order, -1)
    return rows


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

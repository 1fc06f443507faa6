"""Simulated healthy networks, and faults to plant in them."""

from dataclasses import replace

import numpy as np

from solarops import variables as v
from solarops.science import geometry
from solarops.science.panel import Panel, with_geometry

START = 1990 * 12


def network(stations=6, years=16, seed=0, latitude=8.0, noise=0.025):
    """Ångström-Prescott with shared weather, seasonal noise and a slow wander of 1%."""
    rng, months = np.random.default_rng(seed), START + np.arange(12 * years)
    latitudes = latitude + rng.uniform(-1, 1, stations)
    season = np.cos(2 * np.pi * months / 12)

    def weather(shared, own):
        return rng.normal(0, shared, len(months)) + rng.normal(0, own, (stations, len(months)))

    wander = weather(0.0045, 0.0045)
    for month in range(1, len(months)):
        wander[:, month] += 0.8 * wander[:, month - 1]
    sunny = np.clip(0.5 + 0.15 * season + weather(0.06, 0.04), 0.05, 0.95)
    scatter = weather(0.6 * noise, 0.8 * noise) * (1 + 0.3 * season)
    clearness = (0.23 + 0.5 * sunny) * np.exp(wander + scatter)
    sun = geometry.monthly(latitudes[:, None], months)
    tmin = 21 - season + weather(0.5, 0.3)
    values = {
        v.RADIATION: clearness * sun.extraterrestrial_mj_m2_day,
        v.SUNSHINE: sunny * sun.day_length_h,
        v.TMIN: tmin,
        v.TMAX: tmin + (clearness / 0.16) ** 2 * np.exp(weather(0.05, 0.06)),
    }
    return Panel(
        [f"S{number:02}" for number in range(stations)],
        latitudes,
        rng.uniform(3, 6, stations),
        np.zeros(stations, bool),
        months,
        with_geometry(values, latitudes[:, None], months),
    )


def scaled(panel, rows, factor, first=0, end=None, variable=v.RADIATION):
    """Multiply a variable from column `first` up to `end`. A factor of NaN blanks it."""
    values = {name: panel.inputs[name].copy() for name in (*v.VARIABLES, v.CLEAREST_DAYS)}
    values[variable][rows, first:end] *= factor
    if variable == v.RADIATION:
        values[v.CLEAREST_DAYS][rows, first:end] *= factor
    return replace(panel, inputs=with_geometry(values, panel.latitude[:, None], panel.months))


def cut(panel, end, first=0):
    inputs = {name: values[:, first:end] for name, values in panel.inputs.items()}
    references = {name: values[:, first:end] for name, values in panel.references.items()}
    return replace(panel, months=panel.months[first:end], inputs=inputs, references=references)

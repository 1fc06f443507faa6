"""One model's monthly refits in a region, for each station and pooled, and what they predict."""

from dataclasses import dataclass

import numpy as np

from solarops import variables as v
from solarops.science.arrays import Bools, Columns, Floats, Ints
from solarops.science.panel import POLAR_NIGHT_MJ_M2_DAY, Inputs, Panel
from solarops.science.regression import least_squares
from solarops.science.regression.fit_status import NONE, FitPolicy, Timeline
from solarops.science.regression.fit_windows import PADDING, Design, Fits, fit_windows
from solarops.science.regression.models import Model

# Stands for the station in a pooled fit's row.
POOLED = -1
UNDER_ALERT = "an alert is open"
POLAR_NIGHT = "polar night: the month has no clearness index and is left out"


@dataclass(frozen=True)
class Prediction:
    """KT for each station and new month, from a fit made before that month; NaN if none."""

    clearness: Floats
    fit_month: Floats


@dataclass(frozen=True)
class Refits:
    fits: list[Columns]
    own: Prediction
    pooled: Prediction
    # From the pooled fit made without the station itself.
    left_out: Floats


def refit(design: Design, panel: Panel, timeline: Timeline, span: slice) -> Refits | None:
    """Everything in a `span` of the panel's months; None if no station could ever be fitted."""
    model, policy = design.model, timeline.policy
    if not design.usable.any():
        return None
    due = timeline.due(design.usable)
    serving = timeline.serving(due)
    pooled_at = np.flatnonzero(due[:, : span.stop].any(0))
    # The last pooled fit before the span still predicts its first month.
    pooled_at = pooled_at[max(np.searchsorted(pooled_at, span.start) - 1, 0) :]

    new = _within(span, due)
    wanted = new.copy()
    consulted = serving[:, np.union1d(pooled_at, np.arange(max(span.start - 1, 0), span.stop))]
    wanted[np.nonzero(consulted != NONE)[0], consulted[consulted != NONE]] = True
    # One more, empty window stands for "no fit", so that NONE can be used as an index.
    windows = timeline.windows(design.usable, wanted)
    windows = np.vstack([windows, np.full(windows.shape[1], PADDING)])
    fits = fit_windows(design, windows[:, None], policy.min_months)

    row_at = np.where(wanted, wanted.cumsum().reshape(wanted.shape) - 1, NONE)
    serving_row = np.where(serving == NONE, NONE, np.take_along_axis(row_at, serving, 1))
    # Where an implausible fit would serve, the region's does, and is made without it.
    objections = model.objections(fits.coefficients)
    implausible = objections.astype(bool)
    serving_row[implausible[serving_row]] = NONE
    # A window too short for a fit joins the pooled one only while it is the station's newest.
    serving_row[timeline.held & ~fits.fitted[serving_row]] = NONE
    serving_month = np.where(fits.fitted[serving_row], panel.months[serving], np.nan)
    inputs = panel.during(span).inputs
    before = _month_before(serving_row, NONE)[:, span]
    own = Prediction(
        model.estimate_clearness(inputs, fits.coefficients[before], fits.offset[before]),
        _month_before(serving_month, np.nan)[:, span],
    )

    stations, positions = np.nonzero(new)
    rows = _rows(model, fits, windows[:, None], panel.months, policy, row_at[new])
    status = np.where(implausible[row_at[new]], "held", timeline.status[new])
    why_held = np.where(timeline.held[new], UNDER_ALERT, objections[row_at[new]])
    rows |= {
        "station": stations,
        "month": panel.months[positions],
        "status": np.where(fits.fitted[row_at[new]], status, "no-fit"),
        "reason": np.where(fits.fitted[row_at[new]] | timeline.held[new], why_held, rows["reason"]),
        "serving_month": serving_month[new],
        "left_out_months": timeline.left_out(new, rows["first_month"]),
    }
    dark = _polar_night_rows(panel, design.usable, due, serving_month, span)
    members = serving_row[:, pooled_at].T
    pooled_rows, pooled, left_out = _pool(
        design, fits, windows, members, pooled_at, panel.months, inputs, policy, span
    )
    return Refits([rows, dark, pooled_rows], own, pooled, left_out)


def _within(span: slice, chosen: Bools) -> Bools:
    inside = np.zeros_like(chosen)
    inside[:, span] = chosen[:, span]
    return inside


def _month_before(values: np.ndarray, unknown: float) -> np.ndarray:
    return np.column_stack([np.full(len(values), unknown), values[:, :-1]])


def _rows(
    model: Model, fits: Fits, windows: Ints, months: Ints, policy: FitPolicy, chosen: Ints
) -> Columns:
    # Padding comes first, so a window's oldest month is its first entry that is not padding.
    oldest = (windows != PADDING).argmax(-1, keepdims=True)
    ends = np.take_along_axis(windows, oldest, -1)[chosen, :, 0], windows[chosen, :, -1]
    first, last = (np.where(end == PADDING, np.nan, months[end % len(months)]) for end in ends)
    return {name: values[chosen] for name, values in fits.columns(model).items()} | {
        "n": fits.n[chosen],
        "reason": fits.reasons(policy.min_months)[chosen],
        "first_month": np.fmin.reduce(first, 1),
        "last_month": np.fmax.reduce(last, 1),
    }


def _polar_night_rows(
    panel: Panel, usable: Bools, due: Bools, serving_month: Floats, span: slice
) -> Columns:
    dark = panel.inputs[v.EXTRATERRESTRIAL] < POLAR_NIGHT_MJ_M2_DAY
    dark &= ~np.isnan(panel.inputs[v.RADIATION]) & ~due & (usable.cumsum(1) > 0)
    dark = _within(span, dark)
    stations, positions = np.nonzero(dark)
    return {
        "station": stations,
        "month": panel.months[positions],
        "status": np.full(len(stations), "no-fit", object),
        "reason": np.full(len(stations), POLAR_NIGHT, object),
        "n": np.zeros(len(stations), np.int64),
        "serving_month": serving_month[dark],
    }


def _pool(
    design: Design,
    own: Fits,
    windows: Ints,
    members: Ints,
    pooled_at: Ints,
    months: Ints,
    inputs: Inputs,
    policy: FitPolicy,
    span: slice,
) -> tuple[Columns, Prediction, Floats]:
    """Pool the windows of the fits in service, so months under an open alert stay out."""
    model = design.model
    members = np.vstack([members, np.full(members.shape[1], NONE)])
    blocks, pooled_windows = own.triangles[members], windows[members]
    fits = fit_windows(design, pooled_windows, policy.min_months, blocks)
    without = least_squares.leave_each_block_out(blocks, fits.solution)
    without[fits.n[:, None] - own.n[members] < policy.min_months] = np.nan
    without[fits.lacks_seasons] = np.nan

    objections = model.objections(fits.coefficients)
    serves = fits.fitted & ~objections.astype(bool)
    fit_month = np.where(serves, np.append(months[pooled_at], np.nan), np.nan)
    before = np.searchsorted(pooled_at, np.arange(span.start, span.stop)) - 1
    coefficients = np.where(serves[:, None], fits.coefficients, np.nan)
    clearness = model.estimate_clearness(inputs, coefficients[before])
    prediction = Prediction(clearness, np.broadcast_to(fit_month[before], clearness.shape))
    left_out = model.estimate_clearness(inputs, without[before].swapaxes(0, 1))

    new = np.flatnonzero(pooled_at >= span.start)
    rows = _rows(model, fits, pooled_windows, months, policy, new)
    # A recent offset is one instrument's; it says nothing about a station without one.
    rows.pop("recent_offset", None)
    rows |= {
        "station": np.full(len(new), POOLED),
        "month": months[pooled_at[new]],
        "status": np.select(
            [serves[new], fits.fitted[new]], ["in-service", "held"], "no-fit"
        ).astype(object),
        "reason": np.where(fits.fitted[new], objections[new], rows["reason"]),
        "serving_month": fit_month[new],
    }
    return rows, prediction, left_out

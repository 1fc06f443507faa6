"""A region's months in order: monitor, score, refit, estimate. It can resume from a checkpoint."""

import io
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from solarops.science import drift
from solarops.science.arrays import Columns, Floats
from solarops.science.drift.episodes import Answer, Episode, Visit
from solarops.science.panel import Panel
from solarops.science.regression import estimates, scoring
from solarops.science.regression.estimates import Candidate
from solarops.science.regression.fit_status import FitPolicy, Timeline
from solarops.science.regression.fit_windows import designs
from solarops.science.regression.models import Model, reference_models
from solarops.science.regression.monthly_refits import Prediction, Refits, refit
from solarops.science.regression.scoring import LEAD_IN
from solarops.science.regression.terms import with_references


@dataclass(frozen=True)
class Checkpoint:
    """All that later months need from the months up to `month`, apart from the observations."""

    month: int
    monitor: bytes
    # What the next two have along their axis of candidates: a new product brings more of them.
    candidates: NDArray[np.str_]
    record: Floats
    # Each candidate's judged estimates in the last LEAD_IN months, for the rolling statistics.
    recent: Floats

    def to_bytes(self) -> bytes:
        buffer = io.BytesIO()
        monitor = np.frombuffer(self.monitor, np.uint8)
        np.savez(buffer, allow_pickle=False, **vars(self) | {"monitor": monitor})
        return buffer.getvalue()

    @classmethod
    def from_bytes(cls, content: bytes) -> "Checkpoint":
        saved = np.load(io.BytesIO(content))
        return cls(**{**saved, "month": int(saved["month"]), "monitor": saved["monitor"].tobytes()})


@dataclass(frozen=True)
class Replay:
    """Rows for the months after the checkpoint; hindsight and episodes are of the whole record."""

    fits: list[tuple[str, Columns]]
    scores: list[tuple[str, Columns]]
    estimates: Columns
    monitored: Columns
    # The months that are not to be published as measured.
    hindsight: Columns
    witnessed: Columns
    episodes: list[Episode]
    checkpoints: list[Checkpoint]


def worth_keeping(last_month: int, latest: int) -> set[int]:
    """The `latest` months, and two Decembers: a product's final values can be a year late."""
    december = last_month - last_month % 12 - 1
    decembers = {december, december - 12} if latest else set()
    return decembers.union(range(last_month + 1 - latest, last_month + 1))


def replay(
    panel: Panel,
    models: Sequence[Model],
    fit_policy: FitPolicy,
    monitor_policy: drift.MonitorPolicy,
    answers: Sequence[Answer] = (),
    resume: Checkpoint | None = None,
    checkpoints: int = 0,
    visits: Sequence[Visit] = (),
) -> Replay:
    """`resume` must lie before the panel's last month. See `worth_keeping` for `checkpoints`."""
    first_month = int(panel.months[0])
    start = resume.month + 1 - first_month if resume else 0
    months = panel.months[start:]
    keep = worth_keeping(int(panel.months[-1]), checkpoints).intersection(months.tolist())
    snapshot = resume.monitor if resume else None
    watch = drift.watch(panel, monitor_policy, answers, snapshot, keep, visits)
    timelines = {
        one: Timeline(watch.standings, panel.months, fit_policy, one) for one in (False, True)
    }

    panel = with_references(panel)
    inputs = {name: values[:, start:] for name, values in panel.inputs.items()}
    blank = np.full(inputs["month"].shape, np.nan)
    unfitted = Refits([], Prediction(blank, blank), Prediction(blank, blank), blank)
    fits, candidates = [], []
    for design in designs([*models, *reference_models(panel.references)], panel.inputs):
        model, timeline = design.model, timelines[design.model.uses_sunshine]
        trust = timeline.believed[:, start:], timeline.blind[:, start:]
        if model.fixed is not None:
            clearness = model.estimate_clearness(inputs)
            candidates.append(
                Candidate(model, "fixed", Prediction(clearness, blank), clearness, *trust)
            )
            continue
        refits = refit(design, panel, timeline, start) or unfitted
        fits += [(model.name, rows) for rows in refits.fits]
        left_out = np.where(trust[0], refits.left_out, np.nan)
        candidates.append(Candidate(model, "station", refits.own, refits.own.clearness, *trust))
        candidates.append(Candidate(model, "pooled", refits.pooled, left_out, *trust))

    shape = (len(candidates), len(panel.station_ids))
    names = np.array([f"{one.basis} {one.model.name}" for one in candidates])
    recent, record = np.full((*shape, LEAD_IN), np.nan), estimates.new_record(*shape)
    if resume:
        _, now, then = np.intersect1d(names, resume.candidates, return_indices=True)
        recent[now], record[:, now] = resume.recent[then], resume.record[:, then]
    judged = np.concatenate([recent, [one.judged for one in candidates]], axis=-1)
    best, records = estimates.choose(candidates, panel, start, record, keep, watch.unlearnt_steps)
    saved = [
        Checkpoint(
            month, watch.snapshots[month], names, records[month], judged[..., at : at + LEAD_IN]
        )
        for at, month in enumerate(months.tolist(), 1)
        if month in keep
    ]
    scores = _scores(panel, start, candidates, judged)
    return Replay(
        fits,
        scores,
        best,
        _monitored(watch, panel, start),
        watch.record,
        watch.witnessed,
        watch.episodes,
        saved,
    )


def _scores(
    panel: Panel, start: int, candidates: list[Candidate], judged: Floats
) -> list[tuple[str, Columns]]:
    months = panel.months[start:]
    # Before the panel begins there are no estimates, so which inputs stand there is immaterial.
    positions = np.maximum(np.arange(start - LEAD_IN, len(panel.months)), 0)
    inputs = {name: values[:, positions] for name, values in panel.inputs.items()}
    return [
        (
            one.model.name,
            scoring.pooled_scores(clearness, inputs, months)
            if one.basis == "pooled"
            else scoring.station_scores(clearness, one.prediction.fit_month, inputs, months),
        )
        for one, clearness in zip(candidates, judged, strict=True)
        if not np.isnan(clearness).all()
    ]


def _monitored(watch: drift.Watch, panel: Panel, start: int) -> Columns:
    judged = ~np.isnan(watch.error_pct)
    judged[:, :start] = False
    stations, positions = np.nonzero(judged)
    return {
        "station": stations,
        "month": panel.months[positions],
        **{name: getattr(watch, name)[judged] for name in drift.CHARTED},
    }

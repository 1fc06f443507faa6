"""A region's months in order: monitor, score, refit, estimate. It can resume from a checkpoint."""

import io
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from itertools import pairwise

import numpy as np
from numpy.typing import NDArray

from solarops.science import drift
from solarops.science.arrays import Columns, Floats, Shelf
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

# Models times stations times months that are worked on at once: about 300 MB. A usual region's
# thirty years are one block, and each further block must lay out the whole record again.
_BLOCK_CELLS = 400_000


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
class MonthBlock:
    """The rows of some consecutive months. Fits and scores come with their model's name."""

    fits: list[tuple[str, Columns]]
    scores: list[tuple[str, Columns]]
    estimates: Columns
    monitored: Columns


@dataclass(frozen=True)
class Replay:
    """Blocks of the months after the checkpoint; hindsight and episodes are of the whole record."""

    # By first month, in order.
    blocks: Mapping[int, MonthBlock]
    # The months that are not to be published as measured.
    hindsight: Columns
    witnessed: Columns
    episodes: list[Episode]
    checkpoints: Mapping[int, Checkpoint]

    @property
    def estimates(self) -> Columns:
        """Of all the blocks."""
        parts = [block.estimates for block in self.blocks.values()]
        return {name: np.concatenate([part[name] for part in parts]) for name in parts[0]}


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
    shelf: Shelf = dict,
) -> Replay:
    """`resume` must lie before the panel's last month. See `worth_keeping` for `checkpoints`.

    Each block of months carries on from the last as from a checkpoint, and goes on the `shelf`.
    """
    start = resume.month + 1 - int(panel.months[0]) if resume else 0
    keep = worth_keeping(int(panel.months[-1]), checkpoints)
    keep &= set(panel.months[start:].tolist())
    snapshot = resume.monitor if resume else None
    watch = drift.watch(panel, monitor_policy, answers, snapshot, keep, visits, shelf)
    timelines = {
        one: Timeline(watch.standings, panel.months, fit_policy, one) for one in (False, True)
    }

    panel, models = with_references(panel), [*models, *reference_models(panel.references)]
    blocks, saved = shelf(), shelf()
    for span in _spans(start, len(panel.months), len(models) * len(panel.station_ids)):
        part = panel.during(span)
        months = part.months.tolist()
        fits, candidates = _refit_all(models, panel, timelines, span)
        names = np.array([f"{one.basis} {one.model.name}" for one in candidates])
        record, recent = _carried_over(resume, names, len(panel.station_ids))
        judged = np.concatenate([recent, [one.judged for one in candidates]], axis=-1)
        steps = {name: values[:, span] for name, values in watch.unlearnt_steps.items()}
        best, records = estimates.choose(candidates, part, record, keep | {months[-1]}, steps)
        for at, month in enumerate(months, 1):
            if month in records:
                monitor = watch.snapshots.get(month, b"")
                recent = judged[..., at : at + LEAD_IN]
                resume = Checkpoint(month, monitor, names, records[month], recent)
            if month in keep:
                saved[month] = resume
        scores = _scores(panel, span, candidates, judged)
        blocks[months[0]] = MonthBlock(fits, scores, best, _monitored(watch, panel, span))
        # Or they would lie in memory beside the next block's.
        del fits, candidates, scores
    return Replay(blocks, watch.record, watch.witnessed, watch.episodes, saved)


def _spans(start: int, stop: int, cells_a_month: int) -> Iterator[slice]:
    """Equally long, as nearly as can be, and of at least one month."""
    count = -(-(stop - start) // max(_BLOCK_CELLS // cells_a_month, 1))
    edges = (start + (stop - start) * at // count for at in range(count + 1))
    return (slice(*ends) for ends in pairwise(edges))


def _refit_all(
    models: Sequence[Model], panel: Panel, timelines: Mapping[bool, Timeline], span: slice
) -> tuple[list[tuple[str, Columns]], list[Candidate]]:
    inputs = panel.during(span).inputs
    blank = np.full(inputs["month"].shape, np.nan)
    unfitted = Refits([], Prediction(blank, blank), Prediction(blank, blank), blank)
    fits, candidates = [], []
    for design in designs(models, panel.inputs):
        model, timeline = design.model, timelines[design.model.uses_sunshine]
        trust = timeline.believed[:, span], timeline.blind[:, span]
        if model.fixed is not None:
            clearness = model.estimate_clearness(inputs)
            candidates.append(
                Candidate(model, "fixed", Prediction(clearness, blank), clearness, *trust)
            )
            continue
        refits = refit(design, panel, timeline, span) or unfitted
        fits += [(model.name, rows) for rows in refits.fits]
        left_out = np.where(trust[0], refits.left_out, np.nan)
        candidates.append(Candidate(model, "station", refits.own, refits.own.clearness, *trust))
        candidates.append(Candidate(model, "pooled", refits.pooled, left_out, *trust))
    return fits, candidates


def _carried_over(
    earlier: Checkpoint | None, names: NDArray[np.str_], stations: int
) -> tuple[Floats, Floats]:
    """The checkpoint's `record` and `recent` for these candidates; blank for those that are new."""
    record = estimates.new_record(len(names), stations)
    recent = np.full((len(names), stations, LEAD_IN), np.nan)
    if earlier:
        _, now, then = np.intersect1d(names, earlier.candidates, return_indices=True)
        recent[now], record[:, now] = earlier.recent[then], earlier.record[:, then]
    return record, recent


def _scores(
    panel: Panel, span: slice, candidates: list[Candidate], judged: Floats
) -> list[tuple[str, Columns]]:
    months = panel.months[span]
    # Before the panel begins there are no estimates, so which inputs stand there is immaterial.
    positions = np.maximum(np.arange(span.start - LEAD_IN, span.stop), 0)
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


def _monitored(watch: drift.Watch, panel: Panel, span: slice) -> Columns:
    judged = ~np.isnan(watch.error_pct[:, span])
    stations, positions = np.nonzero(judged)
    return {
        "station": stations,
        "month": panel.months[span][positions],
        **{name: getattr(watch, name)[:, span][judged] for name in drift.CHARTED},
    }

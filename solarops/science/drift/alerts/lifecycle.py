"""When a station's alerts open and close.

The judgement of levels decides. While it believes in a fault, it alone raises, worsens and ends
the alert. Otherwise the sensitive tests may report a shift, which lasts until it is reversed, is
answered, or has stood so long that it becomes the normal.
"""

from solarops.science.arrays import spans_of
from solarops.science.drift.alerts import closing, network_wide
from solarops.science.drift.alerts.describe import describe_change, describe_fault, gain_of
from solarops.science.drift.baseline.yearly_fit import FREE_LEVEL_SD, NET
from solarops.science.drift.detect import changes
from solarops.science.drift.detect.level.beliefs import DOUBTED, Belief
from solarops.science.drift.episodes import Kind
from solarops.science.drift.region import Region
from solarops.science.drift.state import Case

# A level is judged once every season has been seen.
FIRST_JUDGED_MONTH = 12
# A fault is over when its probability is below the first, or has stayed below the second for so
# many months. The gap to the probability that raises an alert keeps a station from flickering.
_SURELY_OVER, _PROBABLY_OVER, _CALM_MONTHS = 0.05, 0.4, 4
# Above this probability of a fault, the readings are less plausible than the sound level.
_AS_PLAUSIBLE = 0.5
# Doubt that lasts a year raises an alert, although it falls short of the usual certainty.
_LASTING_DOUBT_MONTHS = 12
# One bad month is a blunder, not a fault.
_LEAST_MONTHS = 2
# A fault under an open alert is another one if it is this sure, and if of the same kind, this
# much worse in ln(measured / true).
_DISTINCT, _WORSE = 0.8, 0.12
# A fault that no alert told of restarts the baseline if it lasted this many months.
_UNNOTICED_MONTHS = 6
# A level younger than this is too little known for a shift from it to be news.
_SETTLING_MONTHS = 6
# A shift undoes an earlier one if it leaves under half of it. Sound instruments take small steps
# both ways, so the earlier one must be this recent, or this large in ln(measured / expected).
_UNDONE_MONTHS, _UNDONE_GAIN = 36, 0.08
_OPPOSITES = {"reads-low": "reads-high", "reads-high": "reads-low"}


def follow_the_judge(region: Region, row: int, probability: float, reporting: int) -> None:
    cases, unlikely = region.state.open_cases(row), probability < _PROBABLY_OVER
    for case in cases:
        case.calm_months = case.calm_months + 1 if unlikely else 0
    if probability > _AS_PLAUSIBLE:
        _tell_of_fault(region, row, region.judge.beliefs.about(row), reporting)
    elif probability < _SURELY_OVER or (unlikely and all(map(_is_calm, cases))):
        _end_faults(region, row, cases)


def _is_calm(case: Case) -> bool:
    return case.calm_months >= _CALM_MONTHS


def _tell_of_fault(region: Region, row: int, belief: Belief, reporting: int) -> None:
    """Renew the alert that tells of this fault, or raise one."""
    state, kind = region.state, _kind_of(belief)
    for case in state.open_cases(row):
        if not case.fault and case.episode.raised_month >= belief.run_onset_month:
            case.fault = belief.fault
            _distrust_baseline(region, row, belief.run_onset_month, case.episode.raised_month)
    if belief.fault == "recorder" and belief.own_probability > _DISTINCT:
        _end_pyranometer_faults(region, row, belief)
    alike = state.open_cases(row, kind)
    raised_since = [case for case in alike if case.episode.raised_month >= belief.onset_month]
    if told := raised_since[-1:] or [case for case in alike if _is_like(belief, case)]:
        # What may have begun since must not change the figures until it is fairly sure.
        if raised_since or belief.own_probability > _DISTINCT:
            describe_fault(region, told[0], belief)
    elif _is_sure(region, row, belief) and not state.raised_now(row, kind):
        _raise_fault(region, row, belief, reporting)


def _end_pyranometer_faults(region: Region, row: int, belief: Belief) -> None:
    """The recorder's is the only fault that is left."""
    mended = [
        case
        for case in region.state.open_cases(row)
        if case.fault and not case.is_of_recorder and case.episode.raised_month < belief.onset_month
    ]
    if mended and belief.months >= _LEAST_MONTHS:
        closing.end(region, mended, "recovered", belief.onset_month - 1)
        region.forget_errors()


def _kind_of(belief: Belief) -> Kind:
    return "scatter" if belief.fault == "noisier" else "level" if belief.from_the_start else "bias"


def _is_sure(region: Region, row: int, belief: Belief) -> bool:
    """Whether the belief is firm enough to send someone to the station."""
    if (
        belief.months < _LEAST_MONTHS
        or region.state.judgement.accounts.months_judged[row] < FIRST_JUDGED_MONTH
    ):
        return False
    cases = region.state.open_cases(row)
    if (cases or belief.fault == "noisier") and belief.own_probability < _DISTINCT:
        return False
    # Months must not be kept from the fits and changed in the series for long with nobody told.
    has_lasted = belief.months >= _LASTING_DOUBT_MONTHS and bool(region.doubts[row, -1])
    return has_lasted or belief.probability > region.policy.fault_probability


def _raise_fault(region: Region, row: int, belief: Belief, reporting: int) -> None:
    state, kind = region.state, _kind_of(belief)
    cases, ended = (
        state.open_cases(row),
        [one.last_month for one in state.of_station(row) if one.is_discarded],
    )
    onset = max(belief.onset_month if cases else belief.run_onset_month, max(ended, default=0) + 1)
    is_told_as_bias = kind == "scatter" and any(
        case.episode.raised_month >= onset for case in cases
    )
    if is_told_as_bias or region.month + 1 - onset < _LEAST_MONTHS:
        return
    case = region.open_case(row, "bias" if kind == "level" and (cases or ended) else kind, onset)
    if not describe_fault(region, case, belief):
        state.cases.remove(case)
        return
    # One instrument cannot read both low and high.
    opposite = _OPPOSITES.get(belief.fault)
    contradicted = [
        one for one in cases if not one.is_of_recorder and one.episode.direction == opposite
    ]
    closing.end(region, contradicted if opposite else [], "recovered", onset - 1)
    _distrust_baseline(region, row, belief.run_onset_month, region.month)
    region.forget_errors()
    if case.episode.kind == "bias" and opposite:
        network_wide.link(region, case, reporting)


def _is_like(belief: Belief, case: Case) -> bool:
    if belief.fault in _OPPOSITES and not case.is_of_recorder:
        return (
            case.episode.direction == belief.fault
            and abs(belief.gain) < abs(case.own_gain) + _WORSE
        )
    return case.fault == belief.fault


def _distrust_baseline(region: Region, row: int, onset: int, unsuspected_until: int) -> None:
    """A baseline that has learnt from a fault is dropped; next January's fit will do without."""
    if region.state.baseline.has_seen(row, onset, unsuspected_until):
        region.state.baseline.forget(row)
        region.forget_errors()


def _end_faults(region: Region, row: int, cases: list[Case]) -> None:
    """The station is sound now. Its faults were mended, or were never faults."""
    doubted = region.doubted_months(row)
    first, last = max(spans_of(region.panel.months, region.doubts[row] > 0), default=(0, 0))
    if region.month - last < _LEAST_MONTHS:
        return
    known_level = max(region.state.restarts[row], default=0)
    is_repair = min(last + 1 - first, last - known_level) >= _UNNOTICED_MONTHS
    mended = [one for one in cases if one.fault and (doubted >= one.onset).sum() >= _LEAST_MONTHS]
    for case in [one for one in cases if one not in mended]:
        is_near = (
            is_repair and case.is_about("bias") and abs(case.onset - last) <= _UNNOTICED_MONTHS
        )
        if case.episode.kind == "level":
            closing.clear(region, case, "Later months have shown that this level is plausible.")
        elif is_near and gain_of(case) * _step_after(region, row, last) >= 0:
            closing.clear_as_repair(region, case)
        elif is_near and case.onset <= last:
            mended.append(case)
        else:
            # Its months are sound, but a change was seen: it stays open as a shift.
            case.fault = None
    if mended or is_repair:
        closing.end(region, mended, "recovered", last)
        for case in mended:
            # While the repair was coming to light, it made the fault look less likely.
            sure = region.judge.beliefs.past_probability(row, case.onset, last)
            case.episode.fault_probability = max(sure, case.episode.fault_probability or 0)
        suspected = min((one.episode.raised_month for one in mended), default=region.month)
        _distrust_baseline(region, row, first, suspected)
        closing.restart_level(region, row, last + 1)
        region.forget_errors()


def _step_after(region: Region, row: int, month: int) -> float:
    """How far the readings rose after this month, in MJ/m²/day; 0 if that is not known."""
    _, before = region.state.errors_between(row, month + 1 - _UNNOTICED_MONTHS, month)
    _, after = region.state.errors_between(row, month + 1, region.month)
    return float(before.mean() - after.mean()) if before.size and after.size else 0.0


def follow_the_tests(region: Region, row: int, kind: Kind, reporting: int) -> bool:
    """True if an episode began or ended; the caller then forgets the region's errors."""
    state, cases = region.state, region.state.open_cases(row, kind)
    if any(case.fault for case in state.open_cases(row)) or state.raised_now(row, kind):
        return False
    if (
        len(cases) == 1
        and cases[0].episode.group
        and network_wide.accept_if_small(region, cases[0])
    ):
        return True
    found = (changes.in_bias if kind == "bias" else changes.in_scatter)(region, row)
    if isinstance(found, changes.Ended):
        closing.end(region, found.cases, "recovered", found.last_bad_month)
        return True
    if not found or region.judge.beliefs.repair_probability(row, found.onset_month) > DOUBTED:
        return False
    # The first months of a step look like scatter.
    if (
        kind == "scatter"
        and region.doubts[row, -1]
        and region.judge.beliefs.about(row).fault != "noisier"
    ):
        return False
    is_young = found.onset_month < max(state.restarts[row], default=0) + _SETTLING_MONTHS
    if not cases and is_young and not (kind == "bias" and _outlasts_answer(region, row, found)):
        if kind == "bias":
            closing.restart_level(region, row, found.onset_month, FREE_LEVEL_SD)
        return kind == "bias"
    return _tell_of_change(region, row, kind, found.onset_month, reporting)


def _outlasts_answer(region: Region, row: int, found: changes.Began) -> bool:
    """Over half is left of a fault that a person has said is mended."""
    earlier = region.state.of_station(row, "bias")
    if not earlier or earlier[-1].state != "sensor-fault":
        return False
    error, _ = region.series(row).mean(found.onset_month, region.month)
    return -error * gain_of(earlier[-1]) > gain_of(earlier[-1]) ** 2 / 2


def _tell_of_change(region: Region, row: int, kind: Kind, onset: int, reporting: int) -> bool:
    case = region.open_case(row, kind, onset)
    if not describe_change(region, case, region.month):
        region.state.cases.remove(case)
        return False
    if kind == "bias" and (undone := _undone_by(region, case)):
        region.state.cases.remove(case)
        closing.end(region, [undone], "recovered", onset - 1)
        closing.restart_level(region, row, onset, FREE_LEVEL_SD)
    elif kind == "bias":
        network_wide.link(region, case, reporting)
    return True


def _undone_by(region: Region, case: Case) -> Case | None:
    """The shift that became the normal unconfirmed, if this one brings the old level back."""
    *earlier, _ = region.state.of_station(case.row, "bias")
    if not earlier or (last := earlier[-1]).state != "unverified":
        return None
    # An onset that is dated too early waters a step down, so its latest months count too.
    lately, _ = changes.shift(region, case.row, NET, case.onset, region.month, region.month - 11)
    left = min(abs(gain_of(last) + gain) for gain in (gain_of(case), -lately))
    is_undone = left < abs(gain_of(last)) / 2
    is_related = case.onset - last.onset <= _UNDONE_MONTHS or abs(gain_of(last)) >= _UNDONE_GAIN
    return last if is_undone and is_related else None


def _has_settled(region: Region, case: Case) -> bool:
    """A level that is still moving away cannot be the normal."""
    away = case.is_about("bias") and changes.trend(region, case, region.month) * gain_of(case) < 0
    return _is_calm(case) and not away


def review_shifts(region: Region, row: int) -> None:
    """Renew the figures of the open shifts, and accept those that nobody has answered in time."""
    overdue = region.month - region.policy.unanswered_months
    for case in region.state.open_cases(row):
        if case.fault or case.state != "open" or case.episode.raised_month == region.month:
            continue
        describe_change(region, case, region.month)
        unanswered = all(
            one.episode.answer_id is None
            for one in region.state.open_cases(row)
            if one.onset <= case.onset
        )
        case.episode.fault_probability = float(region.judge.beliefs.fault_probability[row])
        if case.episode.raised_month <= overdue and unanswered and _has_settled(region, case):
            closing.accept(region, case, "unverified")
            region.forget_errors()

"""What the alerts and the judgement of levels together tell the fits about a station."""

import numpy as np

from solarops.science.arrays import spans_of
from solarops.science.drift.detect.level.beliefs import BAD_RADIATION, BAD_SUNSHINE
from solarops.science.drift.episodes import RESTARTING_STATES, Standing
from solarops.science.drift.region import Region


def note(region: Region) -> None:
    """Add this month's standing for each station whose standing has changed."""
    state = region.state
    rows = {case.row for case in state.cases} | set(np.flatnonzero(region.doubts.any(1)).tolist())
    rows |= {row for row, own in enumerate(state.standings) if len(own) > 1}
    for row in rows:
        own, now = state.standings[row], _standing(region, row)
        if now[1:] != own[-1][1:]:
            own[:] = [*(one for one in own if one.start < region.month), now]


def _standing(region: Region, row: int) -> Standing:
    cases, doubts = region.state.of_station(row), region.doubts[row]
    months = region.panel.months[: len(doubts)]
    radiation, sunshine = doubts == BAD_RADIATION, doubts == BAD_SUNSHINE
    for case in cases:
        during = (months >= case.first_month) & (months <= case.last_month)
        if case.is_discarded:
            (sunshine if case.is_of_recorder else radiation)[during] = True
    vouched = region.state.vouched_months(row, months)
    radiation[vouched] = sunshine[vouched] = False

    held_from, still_open = None, [case for case in cases if case.state == "open"]
    recorder_only = bool(still_open) and all(case.is_of_recorder for case in still_open)
    if still_open:
        # The judge may since have found that the fault began earlier than its alert says.
        onset = min(case.onset for case in still_open)
        sound_before = months[(doubts == 0) & (months < onset)]
        held_from = int(sound_before[-1]) + 1 if len(sound_before) else int(months[0])
        # Held fits show what the instrument does, so they see the fault.
        for bad in (sunshine,) if recorder_only else (sunshine, radiation):
            bad[months >= held_from] = False
    restarted = [case for case in cases if case.state in RESTARTING_STATES and not case.is_over]
    return Standing(
        region.month,
        held_from,
        recorder_only,
        max((case.onset for case in restarted), default=0),
        max((case.onset for case in restarted if case.state == "unverified"), default=None),
        spans_of(months, radiation),
        spans_of(months, sunshine),
    )

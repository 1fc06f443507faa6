"""The steps of validation in their order, and the built-in checks."""

from collections.abc import Callable

from solarops.quality import rejected, stand_ins, stray_years, suspect, together, zero_rows
from solarops.quality.rules import TABLES, Check, Step

_STEPS: dict[str, Callable[[bool], Step]] = {
    "years": stray_years.step,
    "as-given": rejected.as_given,
    "limits": rejected.limits,
    "together": together.step,
    "own-rejected": lambda daily: Step(),
    "own-rejected-values": lambda daily: Step(per_value=True),
    # These compare with earlier months as they are stored, so only zeros are rejected after them.
    "stand-ins": stand_ins.step,
    "zero-rows": zero_rows.step,
    "odd": suspect.step,
    "own-suspect": lambda daily: Step(),
    "own-suspect-values": lambda daily: Step(per_value=True),
}
SUSPECT_STEPS = ("odd", "own-suspect", "own-suspect-values")
# By name, and by whether it is of days.
STEPS = {(name, daily): make(daily) for daily in (True, False) for name, make in _STEPS.items()}
BUILT_IN_CHECKS = [
    Check(rule, name, daily, TABLES[daily, step.per_value], original=rule)
    for (name, daily), step in STEPS.items()
    for rule in step.rules
]

"""The steps of validation in their order, and the built-in checks."""

from collections.abc import Callable

from solarops.quality import rejected, stand_ins, stray_years, suspect, together
from solarops.quality.rules import TABLES, Check, Step

_STEPS: dict[str, Callable[[bool], Step]] = {
    "years": stray_years.step,
    "as-given": rejected.as_given,
    "limits": rejected.limits,
    "together": together.step,
    "own-rejected": lambda daily: Step(),
    # These compare with earlier months as they are stored, so only zeros are rejected after them.
    "stand-ins": stand_ins.step,
    "zero-days": stand_ins.zero_days_step,
    "odd": suspect.step,
    "own-suspect": lambda daily: Step(),
}
# By name, and by whether it is of days.
STEPS = {(name, daily): make(daily) for daily in (True, False) for name, make in _STEPS.items()}
BUILT_IN_CHECKS = [
    Check(rule, name, daily, TABLES[daily, step.per_value], original=rule)
    for (name, daily), step in STEPS.items()
    for rule in step.rules
]

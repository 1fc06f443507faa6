"""What an agency can set about the monitor."""

import math
from dataclasses import dataclass

from solarops.science.drift.episodes import Kind

SENSITIVITY_RANGE = (0.2, 50.0)
# Each test's log Bayes factor at one false alert in 100 years, and its fall for each factor e more.
_BIAS = (5.8, 0.95)
_SCATTER = (5.3, 0.95)
_NETWORK = (7.2, 0.9)
# The odds on a fault at which the judgement of levels alone raises an alert, at that same rate.
_FAULT_ODDS = 30.0


@dataclass(frozen=True)
class MonitorPolicy:
    # The one sensitivity setting: every threshold follows from it.
    false_alerts_per_100_years: float = 3.0
    # A shift as plausible as the old level becomes the normal after this long without an answer:
    # by then every season has been seen at the new level.
    unanswered_months: int = 12
    # Plain limits on |MBE| and RMSE of the last 12 out-of-sample errors.
    mbe_limit_mj_m2_day: float | None = None
    rmse_limit_mj_m2_day: float | None = None

    def __post_init__(self) -> None:
        lowest, highest = SENSITIVITY_RANGE
        if not lowest <= self.false_alerts_per_100_years <= highest:
            raise ValueError(f"false_alerts_per_100_years must be from {lowest:g} to {highest:g}")
        if self.unanswered_months < 1:
            raise ValueError("unanswered_months must be at least 1")
        for name in ("mbe_limit_mj_m2_day", "rmse_limit_mj_m2_day"):
            limit = getattr(self, name)
            if limit is not None and not limit > 0:
                raise ValueError(f"{name} must be above 0")

    @property
    def bias_threshold(self) -> float:
        return self._threshold(*_BIAS)

    @property
    def scatter_threshold(self) -> float:
        return self._threshold(*_SCATTER)

    @property
    def network_threshold(self) -> float:
        return self._threshold(*_NETWORK)

    @property
    def fault_probability(self) -> float:
        odds = max(_FAULT_ODDS / self.false_alerts_per_100_years, 3.0)
        return odds / (1 + odds)

    def _threshold(self, at_one: float, slope: float) -> float:
        return at_one - slope * math.log(self.false_alerts_per_100_years)

    def limit_mj_m2_day(self, kind: Kind) -> float | None:
        return self.mbe_limit_mj_m2_day if kind == "bias" else self.rmse_limit_mj_m2_day

"""The drift monitor: a region's months in; its alerts, and which readings are true, out."""

from solarops.science.drift.monitor import CHARTED, Watch, watch
from solarops.science.drift.policy import MonitorPolicy

__all__ = ["CHARTED", "MonitorPolicy", "Watch", "watch"]

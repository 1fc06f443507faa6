"""The drift monitor: a region's months in, its bias and scatter episodes out."""

from solarops.science.drift.monitor import Watch, watch
from solarops.science.drift.policy import MonitorPolicy

__all__ = ["MonitorPolicy", "Watch", "watch"]

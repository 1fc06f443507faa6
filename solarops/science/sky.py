"""Sky classes by clearness index and by relative sunshine, as in the Iseyin paper."""

from dataclasses import dataclass

import numpy as np

from solarops.science.arrays import Floats


@dataclass(frozen=True)
class SkyLimits:
    """Without units, as the Iseyin paper has them: KT after Kuye and Jagtap (1992), s after WMO.

    Its cloudy class begins at a KT of 0.12, and ours at 0. A KT of 0.65 is clear, as in its table.
    """

    cloudy_up_to_kt: float = 0.35
    clear_from_kt: float = 0.65
    cloudy_below_sunshine: float = 0.3
    clear_from_sunshine: float = 0.7


def sky_class(clearness: Floats, limits: SkyLimits) -> np.ndarray:
    kt = _settled(clearness)
    return _classes(kt, kt <= limits.cloudy_up_to_kt, kt >= limits.clear_from_kt, "partly-cloudy")


def sunshine_class(relative_sunshine: Floats, limits: SkyLimits) -> np.ndarray:
    s = _settled(relative_sunshine)
    cloudy, clear = s < limits.cloudy_below_sunshine, s >= limits.clear_from_sunshine
    return _classes(s, cloudy, clear, "scattered")


def _settled(values: Floats) -> Floats:
    """A mean of values on a limit must not fall off it by rounding error."""
    return np.round(values, 12)


def _classes(values: Floats, cloudy: np.ndarray, clear: np.ndarray, between: str) -> np.ndarray:
    names = np.array([None, "cloudy", "clear", between], object)
    return names[np.select([np.isnan(values), cloudy, clear], [0, 1, 2], 3)]

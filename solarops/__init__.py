"""Monthly refits and drift alerts for station solar radiation regressions.

The names in `__all__` are the public Python interface. The modules beneath are internal.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from solarops.errors import SolaropsError

if TYPE_CHECKING:
    from solarops.api import estimate, fit, series, sky

__version__ = "0.2.0"
__all__ = ["SolaropsError", "__version__", "estimate", "fit", "series", "sky"]


def __getattr__(name: str) -> Any:
    # Imported on first use, so that the command line starts without pandas.
    if name in __all__:
        return getattr(import_module("solarops.api"), name)
    raise AttributeError(f"module 'solarops' has no attribute {name!r}")

"""Monthly refits and drift alerts for station solar radiation regressions."""

__version__ = "0.1.0"

"""Where copies of the first release's DAG file import `write_report` from."""

from solarops.output.bulletin import write_report

__all__ = ["write_report"]

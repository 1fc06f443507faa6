"""Settings for reading files and for the sources they come from."""

from solarops.settings.section import Section


class ReadingSettings(Section):
    max_file_mb: int = 200
    """Larger files are refused."""


class SourceSettings(Section):
    name: str

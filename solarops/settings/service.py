"""Settings for the scheduled service."""

from solarops.settings.section import Section


class ScheduleSettings(Section):
    ingest: str = "*/15 * * * *"
    """When Airflow looks for new files, as a cron expression."""

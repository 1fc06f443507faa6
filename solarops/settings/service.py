"""Settings for the scheduled service."""

from typing import Annotated

from pydantic import AfterValidator, Field

from solarops.settings.section import Section

_PRESETS = ("@hourly", "@daily", "@weekly", "@monthly", "@yearly")


def _shaped_like_cron(text: str) -> str:
    if text not in _PRESETS and len(text.split()) not in (5, 6):
        raise ValueError("write a cron expression: minute, hour, day, month and weekday")
    return text


Cron = Annotated[str, AfterValidator(_shaped_like_cron)]


class ScheduleSettings(Section):
    ingest: Cron = "*/15 * * * *"
    """When Airflow looks in the inbox, as a cron expression in UTC."""
    fetch: Cron = "30 4 * * *"
    """When it downloads from the [[sources]]."""
    report: Cron = "0 6 10 * *"
    """When it writes the bulletin of the month before."""
    retries: int = Field(3, ge=0, le=100)
    """Further attempts at a task that failed or lost its worker."""
    retry_seconds: int = Field(60, ge=0)
    """The wait before each of them."""
    timeout_minutes: int = Field(120, ge=1)
    """An attempt that takes longer is stopped."""
    stations_per_task: int = Field(250, ge=1)
    """Regions are refitted in batches of about this many stations."""
    connection: str | None = Field(None, examples=["solarops"])
    """The id of an Airflow connection that the DAGs use instead of `db`."""
    keep_logs_days: int = Field(60, ge=1)
    """How long `solarops start` keeps Airflow's logs and task history. Results always stay."""

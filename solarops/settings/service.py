"""Settings for the scheduled service."""

from pathlib import Path
from typing import Annotated

from pydantic import AfterValidator, Field

from solarops.settings.section import Section

NEVER = "never"
_PRESETS = (NEVER, "@hourly", "@daily", "@weekly", "@monthly", "@yearly")


def _shaped_like_cron(text: str) -> str:
    if text not in _PRESETS and len(text.split()) not in (5, 6):
        raise ValueError("write a cron expression: minute, hour, day, month and weekday")
    return text


Cron = Annotated[str, AfterValidator(_shaped_like_cron)]


class ScheduleSettings(Section):
    ingest: Cron = "*/15 * * * *"
    """When Airflow looks in the inbox, as a cron expression in UTC; "never" turns a step off."""
    fetch: Cron = "30 4 * * *"
    """When it downloads from the [[sources]]."""
    report: Cron = "0 6 10 * *"
    """When it writes the bulletin of the month before."""
    backup: Cron = "0 2 * * *"
    """When it backs the database up."""
    backup_folder: Path = Path("backups")
    """Where to. Best on another disk."""
    keep_daily_backups: int = Field(7, ge=1)
    """The last scheduled backup of each of so many days is kept..."""
    keep_monthly_backups: int = Field(6, ge=0)
    """...and the first of each of so many months. Backups made by hand are never removed."""
    grace_minutes: float = Field(60, gt=0, le=100_000)
    """A step that is this much later than its turn is overdue."""
    patience_seconds: float = Field(120, ge=1, le=3600)
    """The watchdog tells people when Airflow or the database has been down for this long."""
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

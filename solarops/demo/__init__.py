"""The whole job on a simulated network, through the real pipeline."""

import shlex
import textwrap
from pathlib import Path

from solarops import listings, months
from solarops.admin import stations
from solarops.demo import scenario
from solarops.errors import SolaropsError, UsageError
from solarops.listings import alert_text
from solarops.output.bulletin import write_report
from solarops.output.tables import to_text
from solarops.pipeline import run
from solarops.pipeline.ingest import ingest_path
from solarops.readers.options import ReadOptions
from solarops.settings import FILE_NAME, Settings
from solarops.wording import counted
from solarops.workspace import Progress, Workspace, no_progress

_SETTINGS = '# The solarops demo. Every observation here is simulated.\ndb = "solarops.db"\n'


def settings_for(folder: Path) -> Settings:
    """Nothing comes from the environment: the demo must never touch a real database or mailbox."""
    folder = folder.absolute()
    return Settings.model_construct(
        db=f"sqlite:///{folder / 'solarops.db'}", inbox=folder / "inbox", reports=folder / "reports"
    )


def run_demo(folder: Path, progress: Progress = no_progress) -> str:
    """Returns the summary."""
    _prepare(folder)
    register, observed = folder / "simulated-stations.csv", folder / "simulated-observations.csv"
    scenario.stations().to_csv(register, index=False)
    scenario.observations(months.last_finished()).to_csv(observed, index=False)
    with Workspace.open(settings_for(folder), progress) as workspace:
        stations.import_stations(workspace, register.name, register.read_bytes(), ReadOptions())
        if (taken := ingest_path(workspace, observed)).status == "refused":
            raise SolaropsError(taken.message)
        for region in run.run(workspace).regions:
            if region.failed:
                raise SolaropsError(region.message)
        bulletin, _ = write_report(workspace, months.last_finished())
        return _summary(workspace, folder, folder / "reports" / bulletin.name)


def _prepare(folder: Path) -> None:
    marker = folder / FILE_NAME
    is_earlier_demo = marker.is_file() and marker.read_bytes().startswith(b"# The solarops demo.")
    if not is_earlier_demo and folder.exists() and (folder.is_file() or any(folder.iterdir())):
        raise UsageError(f"{folder} is already in use; name a new folder: solarops demo FOLDER")
    (folder / "inbox").mkdir(parents=True, exist_ok=True)
    if not is_earlier_demo:
        marker.write_text(_SETTINGS, encoding="utf-8")


def _summary(workspace: Workspace, folder: Path, bulletin: Path) -> str:
    fits = listings.coefficients(workspace, model="angstrom-prescott")
    rejected = listings.flags(workspace, severity="rejected")
    alerts = listings.alerts(workspace, every=True).to_dict("records")
    stations = len(scenario.stations())
    lines = [
        f"Simulated data: {stations} Nigerian stations over {scenario.YEARS} years.",
        "",
        "Ångström-Prescott coefficients in service, KT = a + b·s (RMSE in MJ/m²/day):",
        to_text(fits, ["station_id", "month", "n", "a", "b", "r2", "rmse"]),
        f"{scenario.WITHOUT_PYRANOMETER} has no pyranometer: its estimates come from its region.",
        f"{scenario.WRONG_STATION} never had a sound fit, so its region's serves there too.",
        f"Validation rejected {counted(len(rejected), 'impossible value')}.",
    ]
    for alert in sorted(alerts, key=lambda alert: alert["state"] == "open"):
        if alert["state"] == "recovered":
            record = listings.series(workspace, station=alert["station_id"])
            count, factor = counted(record["factor"].count(), "month"), record["factor"].median()
            lines += [
                "",
                f"MENDED {alert_text.title(alert)}",
                f"  The series adjusts {count}, by a factor of about {factor:.2f}.",
            ]
            continue
        lines += ["", f"ALERT {alert_text.title(alert)}"]
        lines += textwrap.wrap(
            " ".join(alert_text.details(alert)), 96, initial_indent="  ", subsequent_indent="  "
        )
    failing = scenario.FAILING_STATION
    lines += [
        "",
        f"The monthly bulletin is {bulletin}.",
        "",
        "Next:",
        f"  cd {shlex.quote(str(folder))}",
        "  solarops status",
        "  solarops flags",
        f"  solarops series --station {scenario.MENDED_STATION}",
        f"  solarops coefficients --station {failing} --model angstrom-prescott --history",
        "  solarops serve    # then open http://127.0.0.1:8000",
    ]
    return "\n".join(lines)

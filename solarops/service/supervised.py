"""The whole service on one machine. Supervisor restarts a part that dies and rotates the logs."""

import logging
import os
import socket
import sys
from dataclasses import replace

from solarops.errors import SolaropsError
from solarops.service import instance, parts
from solarops.service.installation import Installation

log = logging.getLogger(__name__)

# Paths and addresses reach the parts through the environment, so that none needs quoting here.
_SUPERVISOR = """\
[supervisord]
nodaemon = true
logfile = /dev/null
logfile_maxbytes = 0
pidfile = %(here)s/service/supervisord.pid
childlogdir = %(here)s/service
"""
# Each part has a process group. Without its end, a killed scheduler would leave its workers behind.
_PROGRAM = """
[program:{name}]
command = sh -c 'trap : TERM
    "$SERVICE_PYTHON" -m solarops {arguments}
    status=$?
    (sleep 1 && kill -KILL 0) &
    exit $status'
priority = {priority}
autorestart = true
startsecs = 10
startretries = 1000000
stopwaitsecs = 30
stopasgroup = true
killasgroup = true
redirect_stderr = true
stdout_logfile = %(here)s/service/{name}.log
stdout_logfile_maxbytes = 10MB
stdout_logfile_backups = 2
"""
# In the order in which they start; they stop in the reverse one.
_PROGRAMS = {
    "api-server": "start api-server",
    "dag-processor": "start dag-processor",
    "scheduler": "start scheduler",
    "housekeeping": "start housekeeping",
    "pages": 'serve --host "$SERVICE_HOST" --port "$SERVICE_PORT"',
    "watchdog": 'watch --airflow "$SERVICE_AIRFLOW"',
}


def start(installation: Installation, host: str, port: int) -> None:
    """Does not return: this process becomes the supervisor."""
    instance.claim(installation.home)
    instance.clear_up(installation.home)
    tasks_report_to = installation.environment["AIRFLOW__CORE__EXECUTION_API_SERVER_URL"]
    environment = installation.environment | {
        instance.MARK: str(installation.home),
        # Airflow renames its processes, which would otherwise wipe the mark.
        "SPT_NOENV": "1",
        "SERVICE_AIRFLOW": tasks_report_to.rstrip("/").removesuffix("/execution"),
        "SERVICE_PYTHON": sys.executable,
        "SERVICE_HOST": host,
        "SERVICE_PORT": str(port),
    }
    airflow = environment["AIRFLOW__API__HOST"], int(environment["AIRFLOW__API__PORT"])
    with _claimed(host, port, "--port"), _claimed(*airflow, "--airflow-port"):
        parts.migrate(replace(installation, environment=environment))
    (logs := installation.home / "service").mkdir(exist_ok=True)
    programs = (
        _PROGRAM.format(name=name, arguments=arguments, priority=priority)
        for priority, (name, arguments) in enumerate(_PROGRAMS.items())
    )
    (configuration := installation.home / "supervisord.conf").write_text(
        "".join([_SUPERVISOR, *programs]), encoding="utf-8"
    )
    log.info("Pages:   http://%s:%d", host, port)
    log.info("Airflow: http://%s:%d (user admin; the password is in .env)", *airflow)
    log.info("Inbox:   %s", installation.settings.inbox)
    log.info("Logs:    %s", logs)
    log.info("Starting. Ctrl-C or `solarops stop` stops the service.")
    command = [sys.executable, "-m", "supervisor.supervisord", "-c", str(configuration)]
    os.execve(sys.executable, command, environment)


def _claimed(host: str, port: int, option: str) -> socket.socket:
    try:
        family = socket.AF_INET6 if ":" in host else socket.AF_INET
        return socket.create_server((host, port), family=family)
    except OSError as error:
        cause = os.strerror(error.errno) if error.errno and error.errno > 0 else "unknown address"
        raise SolaropsError(
            f"cannot listen on {host}:{port}: {cause}; use {option} to choose another"
        ) from None

"""Runs in a process of its own, so that Airflow's settings and logging stay out of the tests'."""

import os
import sys


def start(environment, log):
    os.environ.update(environment)
    output = os.open(log, os.O_WRONLY | os.O_CREAT | os.O_APPEND)
    for stream in (1, 2):
        os.dup2(output, stream)
    from airflow.utils import db

    db.initdb()


def _bag():
    from airflow.dag_processing.dagbag import DagBag

    return DagBag(os.environ["AIRFLOW__CORE__DAGS_FOLDER"])


def describe(environment):
    from unittest import mock

    with mock.patch.dict(os.environ, environment):
        bag = _bag()
    return {
        "errors": bag.import_errors,
        "modules": sorted(sys.modules),
        "dags": {
            name: {
                "schedule": getattr(dag.timetable, "expression", None),
                "doc": dag.doc_md,
                "tasks": {
                    task.task_id: (
                        task.retries,
                        task.retry_delay.total_seconds(),
                        task.execution_timeout.total_seconds(),
                    )
                    for task in dag.tasks
                },
            }
            for name, dag in bag.dags.items()
        },
    }


def run(dag_id, conf, environment):
    """Returns the states, the count of asset events, and what passed between tasks."""
    from unittest import mock

    from airflow.models.asset import AssetEvent
    from airflow.models.xcom import XComModel
    from airflow.utils.session import create_session

    with mock.patch.dict(os.environ, environment | {"SOLAROPS_SCHEDULE__RETRIES": "0"}):
        done = _bag().dags[dag_id].test(run_conf=conf, logical_date=None)
    sys.stdout.flush()
    with create_session() as session:
        tasks = {}
        for one in done.get_task_instances(session=session):
            tasks.setdefault(one.task_id, []).append(str(one.state))
        events = session.query(AssetEvent).filter_by(source_run_id=done.run_id).count()
        passed = [one.value for one in session.query(XComModel).filter_by(run_id=done.run_id)]
    return {"state": str(done.state), "tasks": tasks, "events": events, "passed": passed}

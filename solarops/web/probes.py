"""For monitoring systems: whether the service is up, and Prometheus's metrics."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from typing import get_args

from fastapi import APIRouter, Response
from fastapi.responses import JSONResponse
from prometheus_client import generate_latest
from prometheus_client.core import GaugeMetricFamily
from prometheus_client.registry import Collector

from solarops import listings, months
from solarops.listings import health, liveness, recent
from solarops.listings.health import HEALTH
from solarops.science.drift.episodes import Kind
from solarops.web.site import TheSite, TheWorkspace
from solarops.workspace import Workspace

router = APIRouter()


@router.get("/healthz")
def healthz(site: TheSite) -> dict[str, str | bool]:
    """Plain liveness: a container must not be restarted because another part is down."""
    recent.region_states(site.workspace)
    return {"status": "ok", "recomputing": site.recomputer.busy}


@router.get("/healthz/service")
def service(site: TheSite) -> Response:
    """For an uptime monitor, which has no login: so it names the steps, but no cause."""
    steps = [one.step for one in liveness.troubles(liveness.beats(site.workspace.database))]
    return JSONResponse(
        {"status": "failing" if steps else "ok", "steps": steps}, 503 if steps else 200
    )


@router.get("/metrics")
def metrics(workspace: TheWorkspace) -> Response:
    return Response(generate_latest(_Network(workspace)), media_type="text/plain; version=0.0.4")


def _gauge(name: str, meaning: str, label: str, values: Mapping[str, float]) -> GaugeMetricFamily:
    gauge = GaugeMetricFamily(f"solarops_{name}", meaning, labels=[label])
    for key, value in values.items():
        gauge.add_metric([key], value)
    return gauge


@dataclass
class _Network(Collector):
    workspace: Workspace

    def collect(self) -> Iterator[GaugeMetricFamily]:
        status, alerts = listings.status(self.workspace), listings.alerts(self.workspace)
        states, now = recent.region_states(self.workspace), months.last_finished()
        by_health = {one: (status["health"] == one).sum() for one in HEALTH}
        yield _gauge("stations", "Stations, by health.", "health", by_health)
        by_kind = {one: (alerts["kind"] == one).sum() for one in get_args(Kind)}
        yield _gauge("open_alerts", "Open alerts, acknowledged ones too.", "kind", by_kind)
        newest = status.dropna(subset="last_data_month").groupby("region")["last_data_month"].max()
        ages = {region: max(now - months.parse(month), 0) for region, month in newest.items()}
        yield _gauge("data_age_months", "Finished months since the newest data.", "region", ages)
        ages = {one.region: now - one.through_month for one in states if one.through_month}
        yield _gauge("run_age_months", "Finished months that have not been run.", "region", ages)
        yield GaugeMetricFamily(
            "solarops_service_problems",
            "Problems of the service: overdue or failing steps and refits, undelivered messages.",
            len(health.check(self.workspace, status).every_problem),
        )
        beats = liveness.beats(self.workspace.database)
        in_trouble = {one.step: int(liveness.trouble(one) is not None) for one in beats}
        yield _gauge("step_in_trouble", "1 if it is overdue or keeps failing.", "step", in_trouble)
        worked = {one.step: one.succeeded_at.timestamp() for one in beats if one.succeeded_at}
        yield _gauge("step_success_timestamp_seconds", "When it last worked.", "step", worked)
        if refitted := recent.last_refit_at(self.workspace):
            name = "solarops_last_refit_timestamp_seconds"
            yield GaugeMetricFamily(name, "When a region was last refitted.", refitted.timestamp())

"""Health checks and metrics."""

from typing import Literal

from fastapi import Request, Response
from fastapi.responses import PlainTextResponse
from prometheus_client import CONTENT_TYPE_LATEST, generate_latest

from app.errors import Refusal, unavailable
from app.web.routing import TheService, make_router
from meetpass.documents import Output
from meetpass.problems import Problem

router = make_router("operations", prefix="")


class Health(Output):
    status: Literal["ok"] = "ok"


@router.get("/healthz")
async def health() -> Health:
    """The process is up."""
    return Health()


@router.get("/readyz")
def readiness(request: Request, service: TheService) -> Health:
    """The database takes writes and the broker is reachable. Under `meetpass serve`, its worker is warm too."""
    if not service.database.migrated():
        raise Refusal(503, Problem("", "The database's tables are missing or old.", "Run `meetpass migrate`."))
    if not service.database.writable():
        problem = Problem("", "The database is read-only.", "Try again once its switchover has ended.")
        raise Refusal(503, problem, kind="database-unavailable")
    if service.broker.lengths() is None:
        raise unavailable("broker")
    if not request.app.state.warm():
        raise Refusal(503, Problem("", "The worker is still loading its solvers.", "Try again shortly."))
    return Health()


@router.get("/metrics", response_class=PlainTextResponse)
def metrics(request: Request) -> Response:
    """In Prometheus's text format."""
    return Response(generate_latest(request.app.state.metrics.registry), media_type=CONTENT_TYPE_LATEST)

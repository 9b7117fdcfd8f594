"""The FastAPI application."""

from functools import partial
from importlib.metadata import version
from typing import Any

from fastapi import FastAPI
from fastapi.exceptions import RequestValidationError
from fastapi_offline import FastAPIOffline
from starlette.exceptions import HTTPException
from starlette.middleware import Middleware
from starlette.middleware.cors import CORSMiddleware
from starlette.middleware.gzip import GZipMiddleware

from app.routes import checks, documents, examples, exports, gtfs, health, imports, jobs, page, results, schedules
from app.service import Service
from app.web import middleware, openapi
from app.web.access import Access
from app.web.coalesce import Coalescer
from app.web.metrics import Metrics
from meetpass.problems import BadInput

_ROUTES = (jobs, results, exports, documents, schedules, checks, imports, gtfs, examples, health, page)
_EXPOSED = "Age Content-Disposition Content-Location ETag Location Retry-After X-Clock-Day X-Request-Id"
_ABOUT = "Capacity planning for single-track railways. Post a request to `/v1/jobs`, wait for it, and get its result."


def create_app(service: Service) -> FastAPI:
    metrics = Metrics(service)
    cors: dict[str, Any] = {
        "allow_origins": service.settings.cors_origins,
        "allow_methods": ["GET", "HEAD", "POST", "PUT", "PATCH", "DELETE"],
        "allow_headers": ["Authorization", "Content-Type", "Idempotency-Key", "If-Match", "X-Request-Id"],
        "expose_headers": _EXPOSED.split(),
    }
    app = FastAPIOffline(
        title="Meetpass",
        version=version("meetpass"),
        description=_ABOUT,
        redoc_url=None,
        static_url="/docs/static",
        swagger_ui_parameters={"validatorUrl": None, "defaultModelsExpandDepth": 0},
        generate_unique_id_function=lambda route: route.name,
        redirect_slashes=False,
        middleware=[
            Middleware(middleware.Observe, metrics),
            *([Middleware(CORSMiddleware, **cors)] if cors["allow_origins"] else []),
            Middleware(middleware.Head),
            # A job's status is under this size, and level 1 does most of the good for a fraction of the time.
            Middleware(GZipMiddleware, minimum_size=2000, compresslevel=1),
            Middleware(middleware.Problems),
            Middleware(Access, service),
            Middleware(middleware.LimitBody, service.settings.max_body_mb),
        ],
        exception_handlers=dict.fromkeys((BadInput, HTTPException, RequestValidationError), middleware.handle),
    )

    app.state.service, app.state.metrics = service, metrics
    app.state.jobs = Coalescer(partial(jobs.snapshots, service))
    # The command that serves the application knows better.
    app.state.warm, app.state.stopping = lambda: True, lambda: False
    for routes in _ROUTES:
        app.include_router(routes.router)
    generate = app.openapi
    app.openapi = lambda: app.openapi_schema or openapi.complete(generate())  # type: ignore[method-assign]
    return app

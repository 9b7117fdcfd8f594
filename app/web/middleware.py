"""What wraps every request: its id, log line and metrics; the body limit; errors as problem documents."""

import logging
import re
import time

from fastapi import Request
from fastapi.exceptions import RequestValidationError
from starlette.datastructures import Headers
from starlette.exceptions import HTTPException
from starlette.requests import ClientDisconnect
from starlette.responses import Response
from starlette.types import ASGIApp, Message, Receive, Scope, Send

from app import logs
from app.errors import Refusal, unavailable
from app.storage.database import OUTAGES, new_id
from app.web.metrics import Metrics
from meetpass.problems import BadInput, Problem, from_validation

log = logging.getLogger(__name__)
_REQUEST_ID = re.compile(r"[A-Za-z0-9._:-]{1,100}")
_METHODS = ("GET", "HEAD", "POST", "PUT", "DELETE", "OPTIONS")


class Observe:
    def __init__(self, app: ASGIApp, metrics: Metrics) -> None:
        self.app = app
        self.metrics = metrics

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        if scope["type"] != "http":
            return await self.app(scope, receive, send)
        given = Headers(scope=scope).get("x-request-id", "")
        request_id = given if _REQUEST_ID.fullmatch(given) else new_id()
        state = scope["state"] = {**scope.get("state", {}), "request_id": request_id}
        status, started = 499, time.perf_counter()

        async def stamped(message: Message) -> None:
            nonlocal status
            if message["type"] == "http.response.start":
                status = message["status"]
                ours = [(b"x-request-id", request_id.encode()), (b"x-content-type-options", b"nosniff")]
                present = {name for name, _ in message["headers"]}
                message["headers"] = [*message["headers"], *(header for header in ours if header[0] not in present)]
            await send(message)

        with logs.labelled(request_id=request_id):
            await self.app(scope, receive, stamped)
            seconds = time.perf_counter() - started
            method = scope["method"] if scope["method"] in _METHODS else "other"
            self.metrics.observe(method, getattr(scope.get("route"), "path", "other"), status, seconds)
            line = {"method": method, "path": scope["path"], "status": status, "ms": round(seconds * 1000, 1)}
            job_id = scope.get("path_params", {}).get("job_id")
            log.info("request", extra=line | {"key_id": state.get("owner") or None, "job_id": job_id})


class Head:
    """Answers HEAD as it would GET, without the body."""

    def __init__(self, app: ASGIApp) -> None:
        self.app = app

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        if scope.get("method") != "HEAD":
            return await self.app(scope, receive, send)

        async def bodiless(message: Message) -> None:
            await send({**message, "body": b""} if message["type"] == "http.response.body" else message)

        # A copy, since the server reads the method too. The router notes the route in it, for the metrics.
        as_get = {**scope, "method": "GET"}
        await self.app(as_get, receive, bodiless)
        scope.update(as_get, method="HEAD")


class LimitBody:
    def __init__(self, app: ASGIApp, megabytes: float) -> None:
        self.app = app
        self.limit = megabytes * 2**20
        message = f"The body size is over the limit of {megabytes:g} MB."
        self.problem = Problem("", message, "Send less, or have MEETPASS_MAX_BODY_MB raised.")

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        if scope["type"] != "http":
            return await self.app(scope, receive, send)
        declared, received = Headers(scope=scope).get("content-length", ""), 0
        if declared.isdecimal() and int(declared) > self.limit:
            raise Refusal(413, self.problem)

        async def counted() -> Message:
            nonlocal received
            message = await receive()
            received += len(message.get("body", b""))
            if received > self.limit:
                raise Refusal(413, self.problem)
            return message

        await self.app(scope, counted, send)


class Problems:
    """Answers for what the routes' own handlers cannot see, inside CORS so that a portal can read it."""

    def __init__(self, app: ASGIApp) -> None:
        self.app = app

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        try:
            await self.app(scope, receive, send)
        except ClientDisconnect:
            pass
        except Exception as error:
            if scope["type"] != "http":
                raise
            await _refusal(error).response()(scope, receive, send)


async def handle(_: Request, error: Exception) -> Response:
    return _refusal(error).response()


def _refusal(error: Exception) -> Refusal:
    if isinstance(error, Refusal):
        return error
    if isinstance(error, BadInput):
        return Refusal(422, *error.problems)
    if isinstance(error, RequestValidationError):
        return Refusal(422, *from_validation([each | {"loc": each["loc"][1:]} for each in error.errors()]))
    if isinstance(error, HTTPException):
        problem = Problem("", f"{error.detail.rstrip('.')}.", "See /docs for what this service takes.")
        return Refusal(error.status_code, problem, headers=error.headers)
    if isinstance(error, OUTAGES):
        log.warning("database unreachable", extra={"error": logs.brief(error)})
        return unavailable("database")
    log.error("request failed", exc_info=error)
    return Refusal(500, Problem("", "The service failed.", "Report it, with this reply's X-Request-Id."))

"""What route files build on: a router that reads JSON strictly, and common parameters."""

import asyncio
import gc
from collections.abc import Callable, Coroutine
from typing import Annotated, Any, get_args

from fastapi import APIRouter, Body, Depends, Query, Request, Response, params
from fastapi.concurrency import run_in_threadpool
from fastapi.routing import APIRoute
from pydantic import PlainValidator

from app.service import Service
from app.strict_json import as_text, parse_json
from app.web.large_bodies import LARGE_BYTES, refuse_early
from meetpass.documents import Document


class _Decoded(Request):
    decoded: Any

    async def body(self) -> bytes:
        return b"decoded"

    async def json(self) -> Any:
        return self.decoded


def _models(schema: Any) -> list[type[Document]]:
    """The documents in the schema given to `unchecked`, which may be a union."""
    if isinstance(schema, type) and issubclass(schema, Document):
        return [schema]
    return [model for part in get_args(schema) for model in _models(part)]


def _decode(body: bytearray, most_bytes: float, models: list[type[Document]]) -> Any:
    refuse_early(body, most_bytes, models)
    text = as_text(body)
    body.clear()  # the values will need the room
    return parse_json(text)


class JsonRoute(APIRoute):
    """Reads a JSON body strictly, whatever its Content-Type says: curl's default is wrong."""

    def get_route_handler(self) -> Callable[[Request], Coroutine[Any, Any, Response]]:
        handler = super().get_route_handler()
        info = self.body_field and self.body_field.field_info
        if not isinstance(info, params.Body) or info.media_type != "application/json":
            return handler
        models = [model for each in info.metadata for model in _models(getattr(each, "json_schema_input_type", None))]

        async def strictly(request: Request) -> Response:
            body, most_bytes = bytearray(), request.app.state.service.settings.max_body_mb * 2**20
            async for chunk in request.stream():
                body += chunk
            large = len(body) > LARGE_BYTES
            try:
                return await with_json(request, await run_in_threadpool(_decode, body, most_bytes, models))
            finally:
                if large:  # an error's traceback holds the values in a cycle, which might outlast the next such body
                    asyncio.get_running_loop().call_later(0.05, gc.collect)

        async def with_json(request: Request, decoded: Any) -> Response:
            others = [header for header in request.scope["headers"] if header[0] != b"content-type"]
            request.scope["headers"] = [*others, (b"content-type", b"application/json")]
            request = _Decoded(request.scope, request.receive)
            request.decoded = decoded
            return await handler(request)

        return strictly


def make_router(tag: str, prefix: str = "/v1") -> APIRouter:
    return APIRouter(prefix=prefix, tags=[tag], route_class=JsonRoute)


def unchecked(schema: Any, examples: dict[str, Any] | None = None) -> Any:
    """The annotation of a body that OpenAPI describes as `schema` and that the route parses itself."""
    named: Any = examples and {name: {"summary": name, "value": value} for name, value in examples.items()}
    return Annotated[
        Any, PlainValidator(lambda data: data, json_schema_input_type=schema), Body(openapi_examples=named)
    ]


def json_text(text: str, headers: dict[str, str] | None = None) -> Response:
    """Stored JSON, sent as it is."""
    return Response(text, media_type="application/json", headers=headers)


async def _service(request: Request) -> Service:
    return request.app.state.service


TheService = Annotated[Service, Depends(_service)]
Limit = Annotated[int, Query(ge=1, le=500, description="The most items on a page.")]
After = Annotated[str | None, Query(pattern=r"^[0-9]{1,18}$", description="The `next` of the page before.")]

"""The example requests that come with the product."""

import json
from functools import cache

from fastapi import Response

from app.errors import Refusal
from app.web.routing import json_text, make_router
from meetpass.documents import Output
from meetpass.problems import unknown
from meetpass.studies import EXAMPLES, STUDIES

router = make_router("examples")


class ExampleEntry(Output):
    name: str
    kind: str


class ExampleList(Output):
    items: list[ExampleEntry]


@cache
def _examples() -> dict[str, str]:
    return {path.stem: path.read_text(encoding="utf-8") for path in sorted(EXAMPLES.glob("*.json"))}


@router.get("/examples")
def list_examples() -> ExampleList:
    """Requests that can be posted to /v1/jobs as they are."""
    kinds = {name: json.loads(text).get("kind") for name, text in _examples().items()}
    return ExampleList(items=[ExampleEntry(name=name, kind=kind) for name, kind in kinds.items() if kind in STUDIES])


@router.get("/examples/{name}", responses={200: {"content": {"application/json": {"schema": {"type": "object"}}}}})
def get_example(name: str) -> Response:
    """One example request."""
    if name not in _examples():
        raise Refusal(404, unknown("name", "example", name[:100], _examples()))
    return json_text(_examples()[name])

"""The example requests that come with the product."""

import json
import tomllib
from functools import cache

from fastapi import Response

from app.errors import Refusal
from app.web.routing import json_text, make_router
from meetpass.documents import Output
from meetpass.problems import unknown
from meetpass.studies import EXAMPLES

router = make_router("examples")


class ExampleEntry(Output):
    name: str
    kind: str
    title: str = ""
    about: str = ""
    """A line on what it asks."""


class ExampleList(Output):
    items: list[ExampleEntry]


@cache
def _examples() -> dict[str, str]:
    return {path.stem: path.read_text(encoding="utf-8") for path in sorted(EXAMPLES.glob("*.json"))}


@router.get("/examples")
def list_examples() -> ExampleList:
    """Requests that can be posted to /v1/jobs as they are. Each kind's first is the best first look at it."""
    index = tomllib.loads((EXAMPLES / "index.toml").read_text(encoding="utf-8"))
    entries = (ExampleEntry(name=name, kind=json.loads(_examples()[name])["kind"], **index[name]) for name in index)
    return ExampleList(items=list(entries))


@router.get("/examples/{name}", responses={200: {"content": {"application/json": {"schema": {"type": "object"}}}}})
def get_example(name: str) -> Response:
    """One example request."""
    if name not in _examples():
        raise Refusal(404, unknown("name", "example", name[:100], _examples()))
    return json_text(_examples()[name])

"""The web page: static files, and Vega from vl-convert's offline bundle."""

import hashlib
import threading
from functools import cache
from pathlib import Path

from fastapi import APIRouter, Request, Response

from app.apart import in_process
from app.errors import Refusal
from app.render import vega_bundle
from meetpass.problems import Problem

router = APIRouter(include_in_schema=False)

_FOLDER = Path(__file__).parents[1] / "page"
_FILES = {path.relative_to(_FOLDER).as_posix(): path for path in _FOLDER.rglob("*")}
_MEDIA_TYPES = {".html": "text/html", ".css": "text/css", ".js": "text/javascript", ".svg": "image/svg+xml"}
# No inline code and no eval: Vega runs its expressions in an interpreter.
_POLICY = (
    "default-src 'none'; script-src 'self'; style-src 'self'; img-src 'self'; connect-src 'self'; "
    "base-uri 'none'; form-action 'none'; frame-ancestors 'none'"
)
_bundling = threading.Lock()


@cache
def _vega() -> bytes:
    return in_process(vega_bundle)


def _reply(request: Request, content: bytes, suffix: str) -> Response:
    tag = f'"{hashlib.sha256(content).hexdigest()[:32]}"'
    headers = {
        "Content-Security-Policy": _POLICY,
        "Referrer-Policy": "same-origin",
        "Cache-Control": "no-cache",
        "ETag": tag,
    }
    if request.headers.get("if-none-match") == tag:
        return Response(status_code=304, headers=headers)
    return Response(content, media_type=_MEDIA_TYPES[suffix], headers=headers)


@router.get("/")
def get_page(request: Request) -> Response:
    return get_page_file("index.html", request)


@router.get("/page/vega.js")
def get_vega(request: Request) -> Response:
    with _bundling:
        return _reply(request, _vega(), ".js")


@router.get("/page/{name:path}")
def get_page_file(name: str, request: Request) -> Response:
    if name not in _FILES or _FILES[name].suffix not in _MEDIA_TYPES:
        raise Refusal(404, Problem("", "The page has no such file.", "Open / for the page."))
    return _reply(request, _FILES[name].read_bytes(), _FILES[name].suffix)

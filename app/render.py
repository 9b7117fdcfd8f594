"""Vega-Lite specs as SVG, PNG and PDF."""

from functools import lru_cache
from typing import Literal

from app import apart

Format = Literal["svg", "png", "pdf", "json"]
MEDIA_TYPES = {"svg": "image/svg+xml", "png": "image/png", "pdf": "application/pdf", "json": "application/json"}


def render(spec: str, format: str) -> bytes:
    import vl_convert

    # No address is allowed, so drawing never fetches anything.
    if format == "svg":
        return vl_convert.vegalite_to_svg(spec, allowed_base_urls=[]).encode()
    if format == "png":
        return vl_convert.vegalite_to_png(spec, scale=1.5, allowed_base_urls=[])
    return vl_convert.vegalite_to_pdf(spec, allowed_base_urls=[])


@lru_cache(maxsize=16)
def _render_in_process(spec: str, format: str) -> bytes:
    return apart.in_process(render, spec, format)


async def render_apart(spec: str, format: str) -> bytes:
    return await apart.in_turn(_render_in_process, spec, format)


def vega_bundle() -> bytes:
    import vl_convert

    return vl_convert.javascript_bundle().encode()  # type: ignore[call-arg]

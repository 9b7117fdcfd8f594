"""Vega-Lite specs as SVG, PNG and PDF."""

from functools import lru_cache
from typing import Literal

from app import apart

Format = Literal["svg", "png", "pdf", "json"]
MEDIA_TYPES = {"svg": "image/svg+xml", "png": "image/png", "pdf": "application/pdf", "json": "application/json"}


def render(spec: str, format: str) -> bytes:
    import vl_convert

    from app.lettering import outline_hard_labels

    # No address is allowed, so drawing never fetches anything.
    svg = vl_convert.vegalite_to_svg(spec, allowed_base_urls=[])
    if format == "svg":
        return svg.encode()
    svg = outline_hard_labels(svg)
    return vl_convert.svg_to_png(svg, scale=1.5) if format == "png" else vl_convert.svg_to_pdf(svg)


@lru_cache(maxsize=16)
def _render_in_process(spec: str, format: str) -> bytes:
    return apart.in_process(render, spec, format)


async def render_apart(spec: str, format: str) -> bytes:
    return await apart.in_turn(_render_in_process, spec, format)


def vega_bundle() -> bytes:
    import vl_convert

    return vl_convert.javascript_bundle().encode()  # type: ignore[call-arg]

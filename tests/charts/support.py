"""Checks that every chart's spec must pass."""

from functools import cache
from xml.etree import ElementTree

import vl_convert
from altair.vegalite.v6.schema.core import load_schema
from jsonschema import Draft7Validator


@cache
def _validator():
    return Draft7Validator(load_schema())


def _untitled_tips(part):
    if isinstance(part, dict):
        yield from (tip for tip in part.get("tooltip", []) if "title" not in tip)
        part = [value for key, value in part.items() if key != "datasets"]
    for inner in part if isinstance(part, list) else []:
        yield from _untitled_tips(inner)


def assert_valid_spec(spec):
    """The spec keeps to the Vega-Lite schema and draws. Returns the texts in the drawing."""
    errors = [f"{error.json_path}: {error.message[-300:]}" for error in _validator().iter_errors(spec)]
    assert not errors, errors
    assert not list(_untitled_tips(spec)), "Without a title, a tooltip shows the name of a field."
    svg = ElementTree.fromstring(vl_convert.vegalite_to_svg(spec))
    return ["".join(text.itertext()) for text in svg.iter("{http://www.w3.org/2000/svg}text")]

"""Requests for tests: the examples, and the reference cases that may lie beside the checkout."""

import json
from pathlib import Path

import pytest

from meetpass.studies import EXAMPLES

SHARED = Path(__file__).parents[2] / "shared"
needs_shared = pytest.mark.skipif(not SHARED.is_dir(), reason="../shared is absent")


def example(name):
    return json.loads((EXAMPLES / f"{name}.json").read_text(encoding="utf-8"))


def shared_case(name):
    return json.loads((SHARED / "cases" / f"{name}.json").read_text(encoding="utf-8"))


def field_request(name):
    """A request of a kind that once went wrong."""
    return json.loads((Path(__file__).parent / "field" / f"{name}.json").read_text(encoding="utf-8"))

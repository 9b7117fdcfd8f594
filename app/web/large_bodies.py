"""Refuse a large, hopeless body before decoding it, which takes many times its size in memory."""

from collections.abc import Iterator
from typing import Any, get_args

from pydantic_core import from_json

from meetpass.documents import Document
from meetpass.problems import MOST_PROBLEMS, BadInput, Problem, refuse

LARGE_BYTES = 2**21
_WINDOW = 2**20
# The bytes of memory that decoding takes for each of these marks.
_COSTS = {b"{": 200, b"[": 100, b",": 64}
# What a timetable, the densest real document, needs for each byte of JSON, and a little more.
_MEMORY_PER_BYTE = 6.5
_LONGEST_LIST = 20_000


def refuse_early(body: bytes | bytearray, most_bytes: float, models: list[type[Document]]) -> None:
    """`models` has the one that the body must fit, or one for each kind."""
    if len(body) < LARGE_BYTES:
        return
    try:
        start = from_json(bytes(body[:_WINDOW]), allow_partial=True)
    except ValueError:  # another encoding, or a fault that decoding will name
        start = None
    if _too_dense(body, most_bytes):
        field, _ = max(_unclosed(start), key=lambda each: len(each[1]), default=("", None))
        fix = f"List at most {_LONGEST_LIST}, or fewer where /docs says so; that is the limit."
        raise BadInput(Problem(field, "It holds too many values.", fix))
    if isinstance(start, dict):
        for model in models:
            if len(models) == 1 or start.get("kind") in get_args(model.model_fields["kind"].annotation):
                refuse(_first_hundred_faults(start, model))


def _too_dense(body: bytes | bytearray, most_bytes: float) -> bool:
    """Whether it has more values than any document of the allowed size."""
    windows = (body[start : start + _WINDOW] for start in range(0, len(body), _WINDOW))
    endless = any(each.count(b",") > _LONGEST_LIST and b"{" not in each and b"[" not in each for each in windows)
    return endless or sum(cost * body.count(mark) for mark, cost in _COSTS.items()) > _MEMORY_PER_BYTE * most_bytes


def _unclosed(value: Any) -> Iterator[tuple[str, Any]]:
    """The lists and objects that are still open where the start of a body breaks off, from the outermost."""
    field = ""
    while value and isinstance(value, dict | list):
        yield field, value
        if isinstance(value, list):
            field, value = f"{field}[{len(value) - 1}]", value[-1]
        else:
            key = next(reversed(value))
            field, value = f"{field}.{key[:100]}" if field else key[:100], value[key]


def _first_hundred_faults(start: dict[str, Any], model: type[Document]) -> list[Problem]:
    """If the start alone has so many, those in the whole items of its open list: what follows cannot mend them."""
    for field, items in _unclosed(start):
        if isinstance(items, list) and len(items) > 1:
            # The item that was cut short becomes a sure fault, so that no check across the whole document runs.
            items[-1], cut_short = ..., f"{field}[{len(items) - 1}]"
            try:
                model.parse(start)
            except BadInput as error:
                whole = [each for each in error.problems if each.field.startswith(f"{field}[")]
                if len(error.problems) == MOST_PROBLEMS:
                    return [each for each in whole if not each.field.startswith(cut_short)]
            break
    return []

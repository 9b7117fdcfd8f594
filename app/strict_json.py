"""JSON as users send it, refusing what a lenient reader would pass over in silence."""

import json
from collections import Counter
from collections.abc import Iterator
from typing import Any, cast

from meetpass.formats.sheets.text import decode
from meetpass.problems import BadInput, Problem, refuse

MAX_DEPTH = 32
_TOO_DEEP = Problem("", f"The JSON has nesting deeper than {MAX_DEPTH} levels, which is the limit.", "Flatten it.")


class _Repeating(dict[str, Any]):
    """An object that gives some keys twice."""

    repeated: list[str]


_NESTING = {dict, list, _Repeating}


def read_json(data: bytes) -> Any:
    """Decode a file, raising `BadInput`."""
    return parse_json(as_text(data))


def as_text(data: bytes | bytearray) -> str:
    if not data or data.isspace():
        raise BadInput(Problem("", "There is no JSON here: it is empty.", "Send a JSON object."))
    return decode(cast(bytes, data))


def parse_json(text: str) -> Any:
    faulty = False

    def as_object(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
        nonlocal faulty
        if len(plain := dict(pairs)) == len(pairs):
            return plain
        faulty, marked = True, _Repeating(plain)
        marked.repeated = [key for key, count in Counter(key for key, _ in pairs).items() if count > 1]
        return marked

    def as_constant(word: str) -> float:
        nonlocal faulty
        faulty = True
        return float(word)

    try:
        value = json.loads(text, object_pairs_hook=as_object, parse_constant=as_constant)
    except json.JSONDecodeError as error:
        message = f"This is not JSON: {error.msg.removesuffix(' at')} at line {error.lineno}, column {error.colno}."
        raise BadInput(Problem("", message, "Correct the commas, quotes and brackets there.")) from None
    except RecursionError:
        raise BadInput(_TOO_DEEP) from None
    except ValueError:
        raise BadInput(Problem("", "A number has thousands of digits.", "Shorten it.")) from None
    _limit_depth(value)
    if faulty:
        refuse(_faults(value, ""))
    return value


def _limit_depth(value: Any) -> None:
    level = [value] if isinstance(value, dict | list) else []
    for _ in range(MAX_DEPTH):
        insides = (item.values() if isinstance(item, dict) else item for item in level)
        level = [child for inside in insides for child in inside if type(child) in _NESTING]
    if level:
        raise BadInput(_TOO_DEEP)


def _faults(value: Any, field: str) -> Iterator[Problem]:
    if isinstance(value, float) and value - value != 0:
        yield Problem(field, "It is not a finite number.", "Give an ordinary number, not NaN or infinity.")
    elif isinstance(value, list):
        for n, item in enumerate(value):
            yield from _faults(item, f"{field}[{n}]")
    elif isinstance(value, dict):
        for key in getattr(value, "repeated", ()):
            yield Problem(key[:100], "It is given twice in one object.", "Keep the one you mean.").under(field)
        for key, item in value.items():
            yield from _faults(item, f"{field}.{key[:100]}" if field else key[:100])

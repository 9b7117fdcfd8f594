"""Bad input, told as a list of fields and their fixes."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from difflib import get_close_matches
from itertools import islice
from typing import Any

MOST_PROBLEMS = 100


@dataclass(frozen=True)
class Problem:
    """One fault in the input: where it is (`traffic.trains[3].type`), what is wrong and what to do."""

    field: str
    message: str
    fix: str

    def under(self, parent: str) -> "Problem":
        joint = "." if parent and self.field and not self.field.startswith("[") else ""
        return Problem(f"{parent}{joint}{self.field}", self.message, self.fix)

    def __str__(self) -> str:
        return f"{self.field or 'request'}: {self.message} {self.fix}"


class BadInput(ValueError):
    """Input that cannot be studied. Raised inside a validator, its fields are relative to that document."""

    def __init__(self, *problems: Problem) -> None:
        super().__init__(*problems)
        self.problems = list(problems)

    def __str__(self) -> str:
        return "\n".join(map(str, self.problems))


def refuse(problems: Iterable[Problem]) -> None:
    """Raise all the problems at once, if there are any. A hundred are enough, and finding each fix takes time."""
    if found := list(islice(problems, MOST_PROBLEMS)):
        raise BadInput(*found)


def suggest(word: str, known: Iterable[str]) -> str:
    """The fix for a name that is not among the known ones."""
    names = {name.casefold(): name for name in known}
    if close := get_close_matches(word[:200].casefold(), names, n=1):
        return f"Did you mean '{names[close[0]]}'?"
    listed = list(names.values())
    return f"Use one of: {', '.join(listed[:20])}{', …' if len(listed) > 20 else ''}." if listed else "Remove it."


def unknown(field: str, what: str, word: str, known: Iterable[str]) -> Problem:
    return Problem(field, f"There is no {what} '{word}'.", suggest(word, known))


def duplicates(field: str, ids: Iterable[str]) -> list[Problem]:
    first: dict[str, int] = {}
    return [
        Problem(f"{field}[{n}].id", f"'{name}' is already the id of {field}[{first[name]}].", "Give each its own id.")
        for n, name in enumerate(ids)
        if first.setdefault(name, n) != n
    ]


_FIXES = {
    "missing": "Add it.",
    "finite_number": "Give an ordinary number, not NaN or infinity.",
    "greater_than": "Give a number above {gt}.",
    "greater_than_equal": "Give {ge} or more.",
    "less_than": "Give a number under {lt}.",
    "less_than_equal": "Give at most {le}.",
    "too_short": "List at least {min_length}.",
    "too_long": "List at most {max_length}; that is the limit.",
    "string_too_short": "Give at least {min_length} character.",
    "string_too_long": "Shorten it to {max_length} characters.",
    "string_type": "Write it as text, in quotes.",
    "float_type": "Write a number, without quotes.",
    "int_type": "Write a whole number, without quotes.",
    "literal_error": "Use {expected}.",
    "list_type": "Write a list, in [ ].",
    "model_type": "Write an object, in {{ }}.",
}


def from_validation(errors: Sequence[Mapping[str, Any]]) -> list[Problem]:
    """Turn pydantic's `errors()` into problems, a hundred at most."""
    problems: list[Problem] = []
    for error in errors:
        if len(problems) >= MOST_PROBLEMS:
            break
        field = "".join(f"[{part}]" if isinstance(part, int) else f".{part}" for part in error["loc"]).lstrip(".")
        context = error.get("ctx", {})
        if isinstance(cause := context.get("error"), BadInput):
            problems += [problem.under(field) for problem in cause.problems]
        else:
            message = "Input should be an object" if error["type"] == "model_type" else error["msg"]
            fix = _FIXES.get(error["type"], "Correct this value.").format(**context)
            problems.append(Problem(field, message.removeprefix("Value error, ").rstrip(".") + ".", fix))
    return problems[:MOST_PROBLEMS]

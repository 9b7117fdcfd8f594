"""Is this request what its author meant? Valid input can still hold minutes for seconds, or 0:20 for 24:20.

These checks are kept out of the documents' own validation, so that whatever is already stored still opens.
"""

from collections.abc import Iterator
from typing import TypeVar

from meetpass.documents import Document
from meetpass.problems import refuse
from meetpass.railway.consistency import traffic_problems
from meetpass.railway.corridor import Corridor
from meetpass.railway.plausibility import performance, sizes, speeds, times
from meetpass.railway.traffic import Traffic

_Part = TypeVar("_Part", Corridor, Traffic)


def refuse_implausible(request: Document) -> None:
    """Raise `BadInput` for what cannot have been meant."""
    refuse(
        problem.under(field)
        for field, corridor, traffic in _traffic_on_the_line(request)
        for problem in times.days_left_out(corridor, traffic)
    )


def doubts(request: Document) -> list[str]:
    """A warning for each thing that may have been meant, but is more often a slip."""
    # A doubt about the request's own line or traffic is not repeated for each alternative or scenario.
    fields: dict[str, str] = {}
    for field, found in sorted(_doubts_by_field(request), key=lambda entry: "." in entry[0]):
        for doubt in found:
            fields.setdefault(doubt, field)
    return [f"In {field}: {doubt}" if "." in field else doubt for doubt, field in fields.items()]


def _doubts_by_field(request: Document) -> Iterator[tuple[str, Iterator[str]]]:
    options = getattr(request, "options", None)
    may_grow = bool(getattr(options, "projects", None))
    for field, corridor in _find(Corridor, request):
        yield field, sizes.line_doubts(corridor)
        if own_traffic := getattr(request, "traffic", None):
            yield field, sizes.fit_doubts(corridor, own_traffic, may_grow)
    for field, traffic in _find(Traffic, request):
        yield field, sizes.train_doubts(traffic)
        yield field, times.span_doubts(traffic, live=getattr(options, "now", None) is not None)
    for field, corridor, traffic in _traffic_on_the_line(request):
        yield field, sizes.fit_doubts(corridor, traffic, may_grow)
        yield field, performance.performance_doubts(corridor, traffic)
        yield field, speeds.running_time_doubts(corridor, traffic)
        yield field, times.early_time_doubts(corridor, traffic, getattr(options, "horizon", None))


def _traffic_on_the_line(request: Document) -> Iterator[tuple[str, Corridor, Traffic]]:
    """A kind that can do without its traffic may not have held it against the corridor."""
    if corridor := getattr(request, "corridor", None):
        for field, traffic in _find(Traffic, request):
            if not any(traffic_problems(corridor, traffic)):
                yield field, corridor, traffic


def _find(kind: type[_Part], value: object, field: str = "") -> Iterator[tuple[str, _Part]]:
    """Every corridor or every traffic, with its field: scenarios and alternatives have their own."""
    if isinstance(value, kind):
        yield field, value
    elif isinstance(value, list):
        for n, item in enumerate(value):
            yield from _find(kind, item, f"{field}[{n}]")
    elif isinstance(value, Document) and not isinstance(value, Corridor | Traffic):
        for name, item in value:
            if name not in ("previous", "timetable"):  # long, and they hold neither
                yield from _find(kind, item, f"{field}.{name}".lstrip("."))

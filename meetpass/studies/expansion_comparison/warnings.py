"""What a planner should know before trusting a comparison."""

from collections.abc import Iterator, Mapping

from meetpass.railway.corridor import Rules
from meetpass.railway.units import LENGTH_NAME, TOLERANCE
from meetpass.simulator.line import usual_siding
from meetpass.simulator.notes import run_warnings
from meetpass.simulator.outcome import Outcome
from meetpass.studies.expansion_comparison.layouts import Layout, longest_train, new_siding_length
from meetpass.studies.expansion_comparison.schema import ExpansionRequest


def comparison_warnings(request: ExpansionRequest, today: Mapping[Layout, Outcome], kind: str) -> Iterator[str]:
    for line in today:
        if line.short:
            yield f"'{line.alternative}' ran out of places to build at {line.percent:g}% second track."
        if not line.generated:
            yield from _unlike_the_existing_line(request, line)
    if request.strategies():
        yield from _siding_length(request)
    if full := [f"{line.alternative} at {line.percent:g}%" for line, own in today.items() if own.saturated(kind)]:
        yield f"Today's traffic saturates {', '.join(full)}. Delay there depends on how many days are simulated."
    yield from run_warnings(request.corridor, request.traffic, request.options)


def _unlike_the_existing_line(request: ExpansionRequest, line: Layout) -> Iterator[str]:
    existing, own = request.corridor, line.corridor
    changes = [
        f"rules.{rule} is {getattr(own.rules, rule)}, not {getattr(existing.rules, rule)}"
        for rule in Rules.model_fields
        if getattr(own.rules, rule) != getattr(existing.rules, rule)
    ]
    changes += [
        f"it has {'other' if getattr(own, field) else 'no'} {field}"
        for field in ("speed_zones", "closures", "profile")
        if getattr(own, field) != getattr(existing, field)
    ]
    if changes:
        yield f"'{line.alternative}' differs in more than track, which counts in its saving: {'; '.join(changes)}."


def _siding_length(request: ExpansionRequest) -> Iterator[str]:
    length, longest, unit = new_siding_length(request), longest_train(request), LENGTH_NAME[request.corridor.units]
    if length < longest - TOLERANCE:
        yield f"New sidings are {length:,.0f} {unit} long, and no use to the longest train, of {longest:,.0f} {unit}."
    elif not request.options.siding_length and length != usual_siding(request.corridor):
        yield (
            f"The line's usual siding is too short for the longest train, so new ones are {length:,.0f} {unit} long. "
            "Set options.siding_length to build others."
        )

"""What a planner should know before trusting a capacity."""

from collections.abc import Iterator, Mapping

from meetpass.simulator.notes import run_warnings
from meetpass.studies.capacity.columns import VOLUME
from meetpass.studies.capacity.experiment import Experiment
from meetpass.studies.capacity.result import CapacityAtMix
from meetpass.studies.capacity.space import Mix, Space
from meetpass.studies.experiments.surface import Surface


def capacity_warnings(
    space: Space, mixes: Mapping[Mix, CapacityAtMix], surfaces: Mapping[str, Surface], experiment: Experiment | None
) -> Iterator[str]:
    request, today = space.request, mixes[space.today]
    if today.status != "found" or today.confirmed is False:
        yield today.message
    if columns := request.options.columns:
        yield from columns.notes(request.options.observations or [])
    if doubtful := sum(row.confirmed is False for row in mixes.values()):
        yield f"Simulation did not confirm the capacity of {doubtful} of the {len(mixes)} mixes. Do not rely on those."
    for name, surface in surfaces.items():
        # A type that stays far below its level sets no capacity, however poorly its delay is fitted.
        if surface.observed.max() < 0.7 * space.levels[name]:
            continue
        yield from surface.doubts(f"the delay of '{name}'")
        if surface.model and VOLUME in surface.model.formula.numeric and surface.model.r_squared < 0.8:
            yield f"The fit explains only {surface.model.r_squared:.0%} of the variation in the delay of '{name}'."
    if experiment and request.corridor and request.traffic:
        yield from _passenger_warnings(space)
        yield from run_warnings(request.corridor, request.traffic, request.options)
        if today.status == "beyond-the-data" and space.today in experiment.saturates_at:
            yield f"At today's mix the line was saturated by {experiment.saturates_at[space.today]:.0f} trains a day."
        if experiment.left_out:
            yield f"{experiment.left_out} observations of saturated trains were left out of the fit."
    else:
        yield "With no corridor and traffic, the answer could not be checked by simulation."


def _passenger_warnings(space: Space) -> Iterator[str]:
    named = (space.request.options.passenger_type or "passenger").casefold()
    if guessed := [f"'{name}'" for name in space.passenger_types if name.casefold() != named]:
        yield (
            f"By name or size, {', '.join(guessed)} trains were taken for passenger trains, and are not counted as "
            "freight. options.passenger_type names the type whose trains a day are a factor."
        )
    if grown := [f"'{name}'" for name in space.passenger_types if name in space.freight]:
        yield f"{', '.join(grown)} trains grow in number with the rest as the volume rises."
    if (name := space.passenger_type) in space.fixed and name not in space.free:
        yield (
            f"'{name}' trains beyond the {space.fixed[name]:g} a day that have times run the same routes with the same "
            "stops, at random times. To test a given timetable, add its departures to the traffic."
        )

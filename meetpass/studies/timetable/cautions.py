"""The warnings of a timetable result."""

from collections.abc import Iterable, Iterator

from meetpass.railway.calculated import is_calculated
from meetpass.railway.plausibility.performance import performance_doubts
from meetpass.railway.train_type import TrainType
from meetpass.studies.timetable.freight.model import FreightPlan
from meetpass.studies.timetable.hypergraph.line import Line
from meetpass.studies.timetable.hypergraph.runs import Run
from meetpass.studies.timetable.results import PassengerTrainRow
from meetpass.studies.timetable.schema import TimetableRequest

OPEN_TIES = (
    "Another passenger timetable that is just as good for riders may suit freight better: there was not time to rule "
    "that out. Allow more time."
)
_MOST_NAMED = 8


def step_warnings(line: Line, runs: list[tuple[str, Run]]) -> list[str]:
    """Every block takes a step at least, so short blocks make a run longer than it is."""
    grid = line.grid
    slow = [(name, run) for name, run in runs if run.rounding_loss_s(grid) > grid.step_s + 1e-6]
    if not slow:
        return []
    name, run = max(slow, key=lambda item: item[1].rounding_loss_s(grid))
    blocks = len(run.spans) // 2
    mean_min = run.true_time_s / 60 / blocks
    advice = "Its short blocks, such as those of sidings, take less than a step: lower step_min."
    if mean_min < grid.minutes(1):
        advice = f"Its {blocks} blocks take {mean_min:.2g} min on average: lower step_min to that or less"
        advice += ", or raise block_length."
    return [
        f"The step of {grid.minutes(1):g} min is too coarse for the blocks. Each takes at least one step, so the run "
        f"of {name} lasts {grid.minutes(run.moving_steps()):g} min instead of {run.true_time_s / 60:.1f}. {advice}"
    ]


def horizon_warnings(line: Line, freight: FreightPlan) -> Iterator[str]:
    """What the horizon costs freight says nothing about the line or the passenger trains."""
    options = line.request.options
    if late := [train for train in freight.trains if train.overruns(line.grid.last)]:
        yield (
            f"Freight that is listed too late to finish by the horizon's end at {options.end} is charged as lost, "
            f"{sum(train.lost_cost for train in late):,.2f} in all: {_named(train.id for train in late)}. "
            "Make the end later, or leave such trains out."
        )
    if early := [train for train in freight.trains if train.ready < 0 and not train.overruns(line.grid.last)]:
        cost = sum(train.cost(freight.paths.get(train.id)) for train in early)
        yield (
            f"Freight that is listed before the horizon's start at {options.start} is charged for waiting until then, "
            f"or as lost, {cost:,.2f} in all: {_named(train.id for train in early)}. "
            "Make the start earlier, or leave such trains out."
        )


def seat_warnings(request: TimetableRequest, trains: list[PassengerTrainRow]) -> Iterator[str]:
    seats = request.options.passenger.seats
    for train in trains:
        if seats is not None and train.peak_load > seats:
            yield f"'{train.train}' carries {train.peak_load:,.1f} riders at its fullest and has {seats:,} seats."


def unused_input_warnings(request: TimetableRequest) -> Iterator[str]:
    """Fields that other kinds obey, and that a planner would expect to count here."""
    types = request.traffic.types()
    freight = [types[name] for name in dict.fromkeys(train.type for train in request.traffic.trains)]
    if len({kind.delay_cost_per_hour for kind in freight}) > 1 and not request.options.freight.by_type:
        yield (
            f"All freight is priced alike, though the types {_named(kind.id for kind in freight)} have different "
            "delay costs. To price them apart here, list them in options.freight.by_type."
        )
    for rule in _rules_left_out(request, [*freight, types[request.options.passenger.type]]):
        yield f"This kind of study leaves out {rule}. Refine the timetable in dispatch to apply it."
    # Other kinds list all their trains, so the checks that they share know only the freight.
    yield from performance_doubts(request.corridor, request.passenger_traffic())


def _rules_left_out(request: TimetableRequest, kinds: list[TrainType]) -> Iterator[str]:
    corridor, trains = request.corridor, request.traffic.trains
    if slow := {kind.id: None for kind in kinds if kind.restart_loss_min or is_calculated(corridor, kind)}:
        yield f"restart loss (rule 9), so a wait does not slow the next section for {_named(slow)}"
    if corridor.rules.pacing:
        yield "pacing (rule 10), so freight never runs slowly in place of a wait"
    if linked := [train.id for train in trains if train.after]:
        yield f"turnarounds (rule 11), so {_named(linked)} may leave before the train that each waits for is in"
    if fixed := [train.id for train in trains if any(stop.track for stop in train.stops)]:
        yield f"fixed tracks (rule 12), so {_named(fixed)} may stop on any track"


def _named(names: Iterable[str]) -> str:
    quoted = [f"'{name}'" for name in names]
    more = len(quoted) - _MOST_NAMED
    return ", ".join(quoted[:_MOST_NAMED]) + (f" and {more:,} more" if more > 0 else "")

"""The comparisons with the paper in docs/validation.md: python -m benchmarks.timetable_paper"""

import json
from collections.abc import Iterator
from dataclasses import replace

from benchmarks.page import table
from meetpass.control import Control
from meetpass.studies import EXAMPLES, solve
from meetpass.studies.timetable.freight.search import plan_freight
from meetpass.studies.timetable.hypergraph.budget import Budget
from meetpass.studies.timetable.hypergraph.limits import Limits, Room, Use
from meetpass.studies.timetable.hypergraph.line import Line
from meetpass.studies.timetable.hypergraph.runs import Run
from meetpass.studies.timetable.passenger.service import services
from meetpass.studies.timetable.schema import TimetableRequest

SAMPLE = json.loads((EXAMPLES / "timetable-sample.json").read_text(encoding="utf-8"))
# The paper's Table 3: the same departures each way.
DEPARTURES = [
    "8:10 17:05",
    "8:10 15:45 18:10",
    "7:25 9:35 15:35 18:15",
    "7:20 9:20 12:50 16:00 18:30",
    "7:15 9:10 12:20 15:10 17:00 18:50",
]


class StandingTrainsCount(Limits):
    def _headway_uses(self, run: Run) -> Iterator[Use]:
        return (replace(use, first=max(0, use.first - 1)) for use in super()._headway_uses(run))


class NoHeadway(Limits):
    def _headway_uses(self, run: Run) -> Iterator[Use]:
        return iter(())


class NoTransitions(Limits):
    def _transition_uses(self, run: Run) -> Iterator[Use]:
        return iter(())


READINGS: list[tuple[str, type[Limits], bool]] = [
    ("Headway as printed (Meetpass)", Limits, False),
    ("Stricter: a standing train also claims the block ahead", StandingTrainsCount, False),
    ("No headway rule", NoHeadway, False),
    ("Headway as printed, no transition rule", NoTransitions, False),
    ("Headway as printed, last block crossed in one step", Limits, True),
]


def lost(rules: type[Limits], sinks: bool, departures: str) -> str:
    request = TimetableRequest.parse(SAMPLE)
    line = Line(request)
    trains, runs = [line.freight_run(train) for train in request.traffic.trains], [s.run for s in services(line)]
    for train in trains if sinks else []:
        train.run.spans[-1] = replace(train.run.spans[-1], choices=(1,))
    room = Room(rules(line, runs + [train.run for train in trains]))
    for run in runs:
        for departure in departures.split():
            room.place(run, [line.grid.not_before(departure) + offset for offset in run.offsets()])
    plan = plan_freight(room, trains, Budget(Control(60), 0, 60))
    return f"{len(trains) - len(plan.paths)}{'' if plan.proven else ' (not proven)'}"


def chicago(crossovers: bool) -> list[object]:
    case = json.loads((EXAMPLES / "timetable-chicago-2015.json").read_text(encoding="utf-8"))
    result = solve(case | {"options": case["options"] | {"crossovers": crossovers}})
    return [crossovers, result["status"], result["passenger"]["cost"], len(result["freight"]["lost"])]


def main() -> None:
    print(table(["crossovers", "status", "passenger cost", "lost"], map(chicago, (False, True))), end="\n\n")
    sweep = {"sweep": {"parameter": "trains_each_way", "values": [1, 2, 3, 4, 5, 6]}}
    rows = solve(SAMPLE | {"options": SAMPLE["options"] | sweep, "solver": {"time_limit_s": 120}})["sweep"]
    columns = ["value", "status", "riders", "schedule_delay_cost", "marginal_passenger_benefit"]
    columns += ["marginal_freight_cost", "lost_trains"]
    print(table(columns, ([row[column] for column in columns] for row in rows)), end="\n\n", flush=True)
    counts = ([name, *(lost(rules, sinks, times) for times in DEPARTURES)] for name, rules, sinks in READINGS)
    print(table(["Freight trains lost", *(str(len(times.split())) for times in DEPARTURES)], counts))


if __name__ == "__main__":
    main()

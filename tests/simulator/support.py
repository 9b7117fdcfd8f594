"""Small lines and traffics whose delays can be worked out by hand. At 60 mph a mile takes a minute."""

import pytest

from meetpass.control import Control
from meetpass.problems import BadInput
from meetpass.studies import STUDIES, parse_request


def line(*sidings, length=60, headway=2, **more):
    middle = [{"id": f"S{mile}", "position": mile, "sidings": [{"length": 10_560}]} for mile in sidings]
    locations = [{"id": "A", "position": 0, "yard": True}, *middle, {"id": "B", "position": length, "yard": True}]
    return {"units": "imperial", "locations": locations, "rules": {"headway_min": headway}} | more


TYPES = [
    {"id": "passenger", "max_speed": 60, "length": 500, "delay_cost_per_hour": 3000},
    {"id": "intermodal", "max_speed": 60, "length": 6000, "delay_cost_per_hour": 1000},
    {"id": "bulk", "max_speed": 30, "length": 6000, "delay_cost_per_hour": 500},
]


def traffic(trains=(), patterns=()):
    return {"units": "imperial", "train_types": TYPES, "trains": list(trains), "patterns": list(patterns)}


def train(kind, origin, time, **more):
    ends = {"origin": origin, "destination": "B" if origin == "A" else "A"}
    return {"id": f"{kind} {origin} {time}", "type": kind, "earliest_departure": time} | ends | more


def pattern(kind, origin="A", **more):
    return {"type": kind, "origin": origin, "destination": "B" if origin == "A" else "A"} | more


def both_ways(**volumes):
    return traffic(patterns=[pattern(kind, end, trains_per_day=n / 2) for kind, n in volumes.items() for end in "AB"])


def request(kind, corridor, trains, seed=0, **options):
    return {"kind": kind, "corridor": corridor, "traffic": trains, "options": options, "solver": {"seed": seed}}


def run(data, control=None):
    parsed = parse_request(data)
    return STUDIES[parsed.kind].run(parsed, control or Control(3600, cores=1))


def by_id(result):
    return {row.id: row for row in result.train_types}


def refused(data):
    with pytest.raises(BadInput) as error:
        parse_request(data)
    return {problem.field: problem.message for problem in error.value.problems}


class StopsAfter(Control):
    """Runs only so many batches, whatever the speed of the machine."""

    def __init__(self, batches):
        super().__init__(3600, cores=1)
        self.left = batches

    def map(self, function, batches):
        answers = super().map(function, batches[: self.left])
        self.left -= len(answers)
        if not self.left:
            self.cancel()
        return answers + [None] * (len(batches) - len(answers))

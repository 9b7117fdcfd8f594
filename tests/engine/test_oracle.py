"""The oracle itself, against trying every second and every track with only the verifier as judge."""

from itertools import combinations, product
from math import inf

import pytest

from meetpass.railway.clock import clock, seconds
from meetpass.railway.plan import Call, TrainPlan
from meetpass.railway.report import report_plan
from meetpass.railway.verifier import find_violations
from meetpass.studies import parse_request
from tests.engine.brute_force import best_plan
from tests.engine.tiny_cases import tiny_request


def every_plan(request, train, spare):
    """Each valid plan for a train alone that ends at most `spare` seconds after its quickest, with its cost."""
    corridor, traffic = request.corridor, request.traffic.model_copy(update={"trains": [train]})
    bare = train.model_copy(update={"stops": [], "latest_departure": None})
    _, (quickest,) = best_plan(
        corridor.model_copy(update={"closures": []}), traffic.model_copy(update={"trains": [bare]})
    )
    calls = quickest.calls
    counts = [len(corridor.locations[corridor.indices()[call.location]].sidings) for call in calls[1:-1]]
    tracks = [["main", *(f"siding-{n + 1}" for n in range(count))] for count in counts]
    for cuts, taken in product(combinations(range(spare + len(calls) - 1), len(calls) - 1), product(*tracks)):
        late = [0, *(cut - n for n, cut in enumerate(cuts)), 0]
        moved = [
            Call(
                location=call.location,
                arrival=call.arrival and clock(seconds(call.arrival) + late[n]),
                departure=call.departure and clock(seconds(call.departure) + late[n + 1]),
                track=track,
            )
            for n, (call, track) in enumerate(zip(calls, ["main", *taken, "main"], strict=True))
        ]
        plan = TrainPlan(train=train.id, calls=moved)
        if not find_violations(corridor, traffic, [plan], horizon=request.options.horizon, limit=1):
            yield report_plan(corridor, traffic, [plan], meets=False).cost.delay, plan


def is_small(seed):
    return len(tiny_request("dispatch", seed, trains=2, tick=1)["corridor"]["locations"]) == 3


@pytest.mark.parametrize("seed", list(filter(is_small, range(75))))
def test_no_plan_beats_the_oracle(seed):
    """The oracle's own plan has passed the verifier, so it is enough that nothing is cheaper."""
    request = parse_request(tiny_request("dispatch", seed, trains=2, tick=1))
    found = best_plan(request.corridor, request.traffic, request.options.horizon)
    first, second = (list(every_plan(request, train, 12)) for train in request.traffic.trains)
    for (cost, plan), (other_cost, other) in product(first, second):
        if cost + other_cost < (found[0] if found else inf) - 1e-9:
            assert find_violations(request.corridor, request.traffic, [plan, other], limit=1)

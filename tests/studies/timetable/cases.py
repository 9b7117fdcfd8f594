"""Tiny requests. At 60 mph and in steps of a minute, a mile is a step."""

from hypothesis import strategies as st

from meetpass.control import Control
from meetpass.studies.timetable.schema import TimetableRequest
from meetpass.studies.timetable.study import run

MILE = 5280


def minute(n):
    return f"{n // 60:02d}:{n % 60:02d}"


def freight(name, origin, destination, ready=0, **more):
    train = {"id": name, "type": "freight", "origin": origin, "destination": destination}
    return train | {"earliest_departure": minute(ready)} | more


def tiny(trains=(), *, end=40, weights=(0,) * 30 + (1,), corridor=None, passenger=None, costs=None, **options):
    """A, a one-mile siding at B, and C, in blocks of 2, 1 and 2 miles. Passengers want to leave at 00:30."""
    places = [{"id": "A", "position": 0}, {"id": "B", "position": 2.5, "sidings": [{"length": MILE}]}]
    service = {
        "type": "passenger",
        "stations": ["A", "C"],
        "trains_each_way": 1,
        "demand": [[0, 60], [60, 0]],
        "preferred_departures": {"start": "00:00", "interval_min": 1, "weights": list(weights)},
        "early_cost_per_hour": 60,
        "late_cost_per_hour": 120,
    }
    prices = {
        "departure_delay_cost_per_hour": 60,
        "enroute_delay_cost_per_hour": 120,
        "lost_demand_cost_per_distance": 10,
        "delay_tolerance": 1,
    }
    types = [("passenger", 60, 600), ("freight", 60, 5000), ("slow", 30, 5000), ("long", 60, 9000)]
    return {
        "kind": "timetable",
        "corridor": {"units": "imperial", "locations": [*places, {"id": "C", "position": 5}]} | (corridor or {}),
        "traffic": {
            "units": "imperial",
            "train_types": [{"id": name, "max_speed": speed, "length": length} for name, speed, length in types],
            "trains": list(trains),
        },
        "options": {
            "start": "00:00",
            "end": minute(end),
            "step_min": 1,
            "passenger": service | (passenger or {}),
            "freight": prices | (costs or {}),
        }
        | options,
    }


def sixty_miles(weights=(2, 5, 4, 2, 1), **service):
    """The line and its riders are the same from either end, and the freight is not."""
    sidings = [{"id": f"S{n}", "position": 20 * n, "sidings": [{"length": 2 * MILE}]} for n in (1, 2)]
    ends = ["West", "East"]
    case = tiny(
        [freight(f"F{n + 1}", ends[n % 2], ends[1 - n % 2], 360 + 90 * n) for n in range(6)],
        corridor={"locations": [{"id": "West", "position": 0}, *sidings, {"id": "East", "position": 60}]},
        passenger={
            "stations": ends,
            "demand": [[0, 300], [300, 0]],
            "preferred_departures": {"start": "06:00", "interval_min": 60, "weights": list(weights)},
            "early_cost_per_hour": 40,
            "late_cost_per_hour": 60,
        }
        | service,
        costs={
            "departure_delay_cost_per_hour": 3400,
            "enroute_delay_cost_per_hour": 5000,
            "lost_demand_cost_per_distance": 125,
            "delay_tolerance": 0.5,
        },
        start="05:00",
        end=18 * 60,
        step_min=5,
    )
    for kind, speed in zip(case["traffic"]["train_types"], (80, 40), strict=False):
        kind["max_speed"] = speed
    return case


def solved(request):
    return run(TimetableRequest.parse(request), Control(120, cores=1))


def line_with(**middle):
    """The same line with another B."""
    return {
        "locations": [{"id": "A", "position": 0}, {"id": "B", "position": 2.5} | middle, {"id": "C", "position": 5}]
    }


@st.composite
def lines(draw, end):
    """The corridor and options of a random line from A over B and M to C."""
    kinds = [{}, {"yard": True}, *({"sidings": [{"length": n} for n in ns]} for ns in ([MILE], [500], [MILE, 9000]))]
    places = [
        {"id": "A", "position": 0},
        {"id": "B", "position": draw(st.sampled_from([1.5, 2.5]))} | draw(st.sampled_from(kinds[2:3] + kinds)),
        {"id": "M", "position": 4} | draw(st.sampled_from(kinds)),
        {"id": "C", "position": 5},
    ]
    if draw(st.booleans()):
        places = [place | {"position": 9 - place["position"]} for place in places]
    corridor = {"locations": places, "double_track": draw(st.sampled_from([[], [], [{"from": "A", "to": "B"}]]))}
    options = {
        "headway_blocks": draw(st.sampled_from([1, 0, 2])),
        "lagging_margin_min": draw(st.sampled_from([0, 0, 1])),
        "crossovers": draw(st.booleans()),
    }
    start = draw(st.integers(0, end - 3))
    period = {"start": minute(start), "end": minute(start + 2)}
    closed = draw(st.sampled_from(["nothing", "section", "siding"]))
    if closed == "section":
        corridor["closures"] = [{"from": "B", "to": "M"} | period]
    elif closed == "siding" and "sidings" in places[1]:
        options["siding_closures"] = [{"location": "B"} | period]
    return {"corridor": corridor, "end": end, **options}


@st.composite
def passenger_cases(draw):
    stations = draw(st.sampled_from([["A", "B", "C"], ["A", "C"], ["C", "M", "B", "A"]]))
    freedom = [{}, {"max_layover_min": 2}, {"stop_allowance_min": 1}, {"speed_choices": [45]}]
    service = draw(st.sampled_from(freedom)) | {
        "stations": stations,
        "trains_each_way": draw(st.sampled_from([2, 1])),
        "demand": [[0 if a == b else draw(st.integers(0, 90)) for b in stations] for a in stations],
        "late_cost_per_hour": draw(st.sampled_from([60, 140])),
        "layover_min": draw(st.integers(0, 1)),
        "layover_cost_per_hour": draw(st.sampled_from([0, 600])),
        "stop_cost_per_hour": draw(st.sampled_from([0, 300])),
    }
    weights = [*draw(st.lists(st.integers(0, 9), min_size=12, max_size=12)), 1]
    return tiny(weights=weights, passenger=service, **draw(lines(draw(st.sampled_from([18, 15])))))


@st.composite
def freight_cases(draw):
    routes = [("A", "C"), ("C", "A"), ("A", "C"), ("C", "A"), ("B", "C"), ("M", "A")]
    trains = [
        freight(f"F{n}", *draw(st.sampled_from(routes)), draw(st.integers(0, 9)), type=kind)
        for n, kind in enumerate(draw(st.lists(st.sampled_from(["freight", "long", "slow"]), min_size=3, max_size=4)))
    ]
    costs = {
        "delay_tolerance": draw(st.sampled_from([0.6, 0.4])),
        "departure_delay_cost_per_hour": draw(st.sampled_from([60, 200])),
        "lost_demand_cost_per_distance": draw(st.sampled_from([10, 1])),
        "balance_directions": draw(st.booleans()),
    }
    return tiny(trains, weights=[0] * draw(st.integers(5, 16)) + [1], costs=costs, **draw(lines(24)))


@st.composite
def tied_cases(draw):
    """Riders who care little, so that many passenger timetables are best, and freight at very unequal prices."""
    freedom = [{}, {}, {"stop_allowance_min": 1}, {"speed_choices": [45]}, {"demand": [[0, 60], [0, 0]]}]
    service = {"late_cost_per_hour": 60} | draw(st.sampled_from(freedom))
    trains = [
        freight(f"F{n}", *draw(st.permutations("AC")), draw(st.integers(0, 9)), type=kind)
        for n, kind in enumerate(draw(st.lists(st.sampled_from(["freight", "long"]), min_size=2, max_size=3)))
    ]
    prices = st.sampled_from([70, 0, 1 / 7, 1e9])
    names = "departure_delay_cost_per_hour", "enroute_delay_cost_per_hour", "lost_demand_cost_per_distance"
    costs = {
        "delay_tolerance": 0.6,
        "balance_directions": draw(st.sampled_from([False, False, True])),
        "by_type": [{"type": "long"} | {name: draw(prices) for name in names}],
    }
    weights = [0] * draw(st.integers(2, 6)) + [1] + [0] * draw(st.integers(0, 4)) + [1]
    return tiny(trains, weights=weights, passenger=service, costs=costs, **draw(lines(18)))

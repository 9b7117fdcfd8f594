"""A small line for tests with answers that can be worked out by hand: 60 km/h is a kilometre a minute."""

from meetpass import solve
from meetpass.railway.clock import seconds


def train(name, origin, destination, leaves, **more):
    return {
        "id": name,
        "type": "freight",
        "origin": origin,
        "destination": destination,
        "earliest_departure": leaves,
        **more,
    }


def request(*trains, kind="dispatch", siding=1000, options=None, **rules):
    """A, a siding S after 10 km, and B after 20. A minute of delay costs 1, or 10 for an express."""
    middle = {"id": "S", "position": 10, "sidings": [{"length": siding}] if siding else []}
    return {
        "kind": kind,
        "corridor": {
            "units": "metric",
            "locations": [{"id": "A", "position": 0, "yard": True}, middle, {"id": "B", "position": 20, "yard": True}],
            "rules": {"headway_min": 1, "turnout_time_min": 0, **rules},
        },
        "traffic": {
            "units": "metric",
            "train_types": [
                {"id": "freight", "max_speed": 60, "length": 800, "delay_cost_per_hour": 60},
                {"id": "express", "max_speed": 60, "length": 200, "delay_cost_per_hour": 600},
            ],
            "trains": list(trains),
        },
        "options": options or {},
        "solver": {"time_limit_s": 60},
    }


def opposing(**settings):
    """Two trains that would reach S together."""
    return request(train("Up", "A", "B", "06:00"), train("Down", "B", "A", "06:00", type="express"), **settings)


def solved(asked):
    result = solve(asked, cores=1)
    assert result["status"] == "optimal", result["reason"]
    return result


def calls(result, name):
    return {call["location"]: call for plan in result["timetable"] if plan["train"] == name for call in plan["calls"]}


def minutes(clock):
    return seconds(clock) / 60

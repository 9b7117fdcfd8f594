"""A small line, and plans on it written by their departures."""

from meetpass.railway.clock import clock
from meetpass.railway.corridor import Corridor
from meetpass.railway.plan import Call, TrainPlan
from meetpass.railway.traffic import Traffic

SECTION = 600
"""Ten miles at 60 mph."""
DYNAMICS = {
    "mass_tonnes": 1000,
    "rotating_mass_factor": 1,
    "tractive_effort": [{"speed": 0, "force_kn": 200}, {"speed": 100, "force_kn": 200}],
    "resistance_kn": [0, 0, 0],
    "braking_m_s2": 0.5,
}
"""It gains 0.2 m/s² at any speed on the level, so its runs can be worked out on paper."""


def line(*, places=None, rules=None, **more):
    """A to D, ten miles apart, with a siding at B. The headway is 120 s and the turnout time 30 s."""
    places = {"B": {"sidings": [{"length": 5280}]}} | (places or {})
    locations = [{"id": name, "position": 10 * n} | places.get(name, {}) for n, name in enumerate("ABCD")]
    rules = {"headway_min": 2, "turnout_time_min": 0.5} | (rules or {})
    return Corridor.parse({"units": "imperial", "locations": locations, "rules": rules} | more)


def run(name, route, leaves, *, stays=None, sidings="", takes=None, **train):
    """A train and its plan. `stays` and `takes` are seconds at, and on the way to, a location."""
    calls, time = [Call(location=route[0], departure=clock(leaves))], leaves
    for place in route[1:]:
        arrival = time + (takes or {}).get(place, SECTION)
        time = arrival + (stays or {}).get(place, 0)
        departure = None if place == route[-1] else clock(time)
        track = "siding-1" if place in sidings else "main"
        calls.append(Call(location=place, arrival=clock(arrival), departure=departure, track=track))
    train = {"id": name, "type": "freight", "earliest_departure": "00:00"} | train
    return train | {"origin": route[0], "destination": route[-1]}, TrainPlan(train=name, calls=calls)


def traffic_and_timetable(*runs, units="imperial", **kind):
    """By default the stop loss is 60 s, and a second of delay costs 1."""
    kind = {"id": "freight", "max_speed": 60, "length": 5280, "stop_loss_min": 1, "delay_cost_per_hour": 3600} | kind
    traffic = Traffic.parse({"units": units, "train_types": [kind], "trains": [train for train, _ in runs]})
    return traffic, [plan for _, plan in runs]

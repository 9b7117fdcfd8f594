"""Seeded lines and traffics that mix every rule, from nearly empty to far past saturation."""

import random

from meetpass.railway.clock import clock


def random_case(seed):
    dice = random.Random(seed)
    corridor = _corridor(dice)
    types = [
        {
            "id": name,
            "max_speed": dice.choice([30, 45, 60, 90]),
            "length": length,
            "delay_cost_per_hour": dice.choice([0, 600, 600, 3000]),
            "stop_loss_min": dice.choice([0, 1, 4]),
            "restart_loss_min": dice.choice([0, 2]),
            "departure_flexibility_min": dice.choice([0, 30]),
        }
        for name, length in (("short", 500), ("medium", 5000), ("long", 9000))[: dice.randint(1, 3)]
    ]
    busy = dice.choice([2, 6, 15, 40])
    patterns = []
    for _ in range(dice.randint(2, 6)):
        route = _route(dice, corridor)
        stops = [{"location": at["id"], "dwell_min": dice.choice([0, 2, 40])} for at in route[1:-1]]
        more = {"trains_per_day": dice.uniform(0, busy), "stops": [stop for stop in stops if dice.random() < 0.15]}
        patterns.append(_ends(route) | {"type": dice.choice(types)["id"]} | more)
    trains = [_listed(dice, corridor, types, n) for n in range(dice.choice([0, 3, 12]))]
    return corridor, {"units": "imperial", "train_types": types, "patterns": patterns, "trains": trains}


def _corridor(dice):
    miles = sorted(dice.sample(range(100), dice.randint(2, 14)), reverse=dice.random() < 0.3)
    places = [
        {
            "id": f"M{mile}",
            "position": mile,
            "yard": dice.random() < 0.08,
            "sidings": [
                {"length": dice.choice([1000, 6000, 10_000]), "speed_limit": dice.choice([None, 20])}
                for _ in range(dice.choice([0, 1, 1, 1, 2]))
            ],
        }
        for mile in miles
    ]
    rules = {
        "headway_min": dice.choice([0, 2, 5]),
        "turnout_time_min": dice.choice([0, 0.5, 3]),
        "hold_on_main": dice.random() < 0.6,
        "following": dice.choice(["headway", "headway", "absolute-block"]),
        "pacing": dice.random() < 0.4,
    }

    def stretch():
        first = dice.randrange(len(places) - 1)
        return {"from": places[first]["id"], "to": dice.choice(places[first + 1 : first + 4])["id"]}

    starts = [dice.randrange(40 * 3600) for _ in range(dice.choice([0, 0, 3]))]
    closures = [stretch() | {"start": clock(at), "end": clock(at + dice.randint(1, 6 * 3600))} for at in starts]
    doubled = [stretch() for _ in range(dice.choice([0, 0, 1, 2]))]
    return {"units": "imperial", "locations": places, "rules": rules, "double_track": doubled, "closures": closures}


def _route(dice, corridor):
    places = corridor["locations"]
    first, last = sorted(dice.sample(range(len(places)), 2)) if dice.random() < 0.4 else (0, len(places) - 1)
    return places[first : last + 1][:: dice.choice([1, -1])]


def _ends(route):
    return {"origin": route[0]["id"], "destination": route[-1]["id"]}


def _listed(dice, corridor, types, number):
    route, kind, ready = _route(dice, corridor), dice.choice(types), 900 * dice.randrange(4, 120)
    train = _ends(route) | {"id": f"T{number}", "type": kind["id"], "earliest_departure": clock(ready), "stops": []}
    for place in route[1:-1]:
        if dice.random() < 0.3:
            stop = {"location": place["id"], "dwell_min": dice.choice([0, 3])}
            window = dice.choice(["earliest_arrival", "earliest_departure", "latest_arrival", None])
            stop |= {window: clock(ready + dice.randrange(3 * 3600))} if window else {}
            fits = [f"siding-{n}" for n, own in enumerate(place["sidings"], 1) if own["length"] >= kind["length"]]
            stop |= {"track": dice.choice(["main", *fits])} if dice.random() < 0.5 else {}
            train["stops"].append(stop)
    if dice.random() < 0.2:
        train["running_times_s"] = [dice.choice([0, 300, 1000]) for _ in route[1:]]
    if dice.random() < 0.2:
        train["latest_departure"] = clock(ready + 600)
    if number and dice.random() < 0.4:
        train["after"] = {"train": f"T{dice.randrange(number)}", "turnaround_min": dice.choice([0, 20])}
    return train

"""Seeded requests, small enough for brute force, that between them reach every rule and its corners."""

import copy
import random
from contextlib import suppress
from itertools import pairwise

from meetpass.problems import BadInput
from meetpass.railway.clock import clock, seconds
from meetpass.studies import parse_request

MILE, FOOT = 1.609344, 0.3048
CLOCKS = {"earliest_departure", "latest_departure", "earliest_arrival", "latest_arrival", "due", "horizon"}


def tiny_request(kind, seed, *, trains=None, tick=None, new_rules=False):
    """A request of the kind dispatch, siding-location or project-selection.

    With `new_rules`, the same request with some of rules 9 to 12 switched on.
    """
    maker = _Maker(kind, seed, trains, tick)
    request = maker.request()
    if new_rules:
        maker.switch_on_rules(request)
    return request


def with_second_mains(request):
    """A project selection that may also double one or two stretches, and whose new sidings have a speed limit."""
    draw, names = random.Random(str(request)), [place["id"] for place in request["corridor"]["locations"]]
    projects = [
        project | {"speed_limit": draw.choice([30, 45, 80])} if project["action"] == "build" else project
        for project in request["options"]["projects"][:3]
    ]
    for number in range(draw.randint(1, 2)):
        ends = dict(zip(("from", "to"), draw.sample(names, 2), strict=True))
        projects.append({"id": f"D{number + 1}", "action": "double", "cost": draw.choice([500, 1000, 3000]), **ends})
    return request | {"options": request["options"] | {"projects": projects}}


def hilly_request(kind, seed, *, trains=None):
    """A request with rules 9 to 13: the slow type is heavy, and cannot start on the steepest grades."""
    maker = _Maker(kind, seed, trains, tick=60)
    request = maker.request()
    maker.switch_on_rules(request)
    while True:
        maker.add_hills(request)
        with suppress(BadInput):  # it stalls
            parse_request(request)
            return request


class _Maker(random.Random):
    """Times are in ticks and positions in cells, which a train crosses in two to four ticks.

    With a tick of one second, ties and rounding decide many cases.
    """

    def __init__(self, kind, seed, trains, tick):
        super().__init__(f"{kind} {seed}")
        self.kind, self.trains = kind, trains
        self.tick = tick or self.choice([1, 1, 7, 60])
        self.cell = 0.04 * self.tick
        gaps = [self.randint(1, 3) for _ in range(self.randint(2, 4))]
        if kind == "siding-location":
            gaps = [self.randint(2, 4) for _ in range(self.choice([1, 2, 2, 3]))]
        first = self.choice([0, 0, 3, -4])
        self.cells = [first + sum(gaps[:n]) for n in range(len(gaps) + 1)]
        self.names = list("ABCDE"[: len(self.cells)])
        self.span = 3 * sum(gaps)

    def chance(self, probability):
        return self.random() < probability

    def sometimes(self, probability, **fields):
        return fields if self.chance(probability) else {}

    def time(self, low, high):
        return clock(self.randint(low * self.tick, high * self.tick))

    def minutes(self, *ticks):
        return self.choice(ticks) * self.tick / 60

    def position(self, cells):
        return round(cells * self.cell, 6)

    def length(self, *sizes):
        return self.choice(sizes) * 50 * self.tick

    def stretch(self):
        start = self.randrange(len(self.names) - 1)
        ends = [self.names[start], self.names[min(start + self.choice([1, 1, 2]), len(self.names) - 1)]]
        return dict(zip(("from", "to"), self.sample(ends, 2), strict=True))

    def zone(self):
        low, high = sorted(self.sample(range(2 * self.cells[0] - 1, 2 * self.cells[-1] + 2), 2))
        return {"start": self.position(low / 2), "end": self.position(high / 2)}

    def request(self):
        self.units = self.choice(["imperial", "metric"])
        corridor, traffic = self.corridor(), self.traffic()
        options = self.sometimes(0.2, horizon=self.time(self.span + 6, 3 * self.span + 12))
        if self.kind != "dispatch":
            own = self.sites() if self.kind == "siding-location" else self.projects(corridor)
            options |= own | self.money(own.get("projects", []))
        request = {"kind": self.kind, "corridor": corridor, "traffic": traffic, "options": options}
        request["solver"] = {"time_limit_s": 20, "seed": self.randrange(100)}
        if self.chance(0.25):
            request = mirrored(request)
        if self.chance(0.15):
            request["corridor"]["locations"].reverse()
        return request

    def corridor(self):
        rules = {
            "headway_min": self.minutes(0, 0, 1, 1, 2, 3),
            "turnout_time_min": self.minutes(0, 0, 1, 2),
            "hold_on_main": self.chance(0.5),
        } | self.sometimes(0.2, following="absolute-block")
        corridor = {"units": self.units, "locations": list(map(self.location, self.names, self.cells)), "rules": rules}
        corridor |= self.sometimes(0.2, double_track=[self.stretch()])
        if self.chance(0.25):
            corridor["closures"] = [self.closure() for _ in range(self.randint(1, 2))]
        if self.chance(0.3):
            corridor["speed_zones"] = [self.speed_zone() for _ in range(self.randint(1, 3))]
        return corridor

    def location(self, name, cells):
        end = name in (self.names[0], self.names[-1])
        location = {"id": name, "position": self.position(cells)} | self.sometimes(0.5 if end else 0.1, yard=True)
        counts = [0, 0, 0, 1] if end else [0, 1, 1, 1, 2] if self.kind == "dispatch" else [0, 0, 0, 0, 1, 1, 1, 2]
        sidings = [
            {"length": self.length(1, 2, 3, 3)} | self.sometimes(0.25, speed_limit=self.choice([30, 45, 80]))
            for _ in range(self.choice(counts))
        ]
        return location | ({"sidings": sidings} if sidings else {})

    def closure(self):
        start = self.randint(0, self.span + 4)
        return self.stretch() | {"start": self.time(start, start), "end": self.time(start + 1, start + 8)}

    def speed_zone(self):
        zone = self.zone() | {"speed": self.choice([25, 40, 50])} | self.sometimes(0.3, train_type="fast")
        return zone | self.sometimes(0.3, direction=self.choice(["increasing", "decreasing"]))

    def traffic(self):
        types = [
            {
                "id": name,
                "max_speed": self.choice(speeds),
                "length": self.length(*sizes),
                "delay_cost_per_hour": self.choice(prices),
                "stop_loss_min": self.minutes(0, 0, 1, 2, 4),
            }
            for name, speeds, sizes, prices in (
                ("fast", [72, 72, 61], [1, 1, 2], [3600, 3000, 9000]),
                ("slow", [36, 48, 43, 72], [1, 2, 3], [3600, 586, 879.5, 1200, 0]),
            )
        ]
        count = self.trains or self.choice([2, 3, 3, 4, 4] if self.kind == "dispatch" else [2, 3, 3, 3, 4])
        # Tight cases are often infeasible, and loose ones leave the solver a real choice.
        tight = self.choice([0, 0.3, 0.3, 0.9])
        traffic = {"units": self.units, "train_types": types, "trains": [self.train(n, tight) for n in range(count)]}
        if self.chance(0.1):
            traffic["trains"][-1] = copy.deepcopy(traffic["trains"][0]) | {"id": "twin"}
        return _in_other_units(traffic) if self.chance(0.2) else traffic

    def train(self, number, tight):
        first, last = 0, len(self.names) - 1
        if self.chance(0.25):
            first, last = sorted(self.sample(range(len(self.names)), 2))
        path = self.names[first : last + 1][:: -1 if (number % 2) != self.chance(0.25) else 1]
        leaves = self.randint(0, self.span // 3 + 1)
        train = {
            "id": f"T{number + 1}",
            "type": self.choice(["fast", "slow"]),
            "origin": path[0],
            "destination": path[-1],
            "earliest_departure": self.time(leaves, leaves),
        }
        train |= self.sometimes(tight, latest_departure=self.time(leaves, leaves + self.choice([0, 3, 10])))
        train |= self.sometimes(0.2, due=self.time(leaves + self.span // 2, leaves + 2 * self.span))
        if self.chance(0.2):
            train["running_times_s"] = [self.choice([0, 0, 1, 2, 2.5, 4, 6.3]) * self.tick for _ in path[1:]]
        stops = [
            self.stop(name, leaves + self.span * n // (len(self.names) - 1), tight)
            for n, name in enumerate(path)
            if n and self.chance(0.2)
        ]
        return train | ({"stops": stops} if stops else {})

    def stop(self, name, about, tight):
        stop = {"location": name} | self.sometimes(0.7, dwell_min=self.minutes(0, 1, 2, 5))
        stop |= self.sometimes(0.25, earliest_arrival=self.time(about, about + 4))
        stop |= self.sometimes(tight / 2, latest_arrival=self.time(about + 4, about + 14))
        return stop | self.sometimes(0.35, earliest_departure=self.time(about, about + 8))

    def switch_on_rules(self, request):
        corridor, scenarios = request["corridor"], request["options"].get("scenarios", [])
        corridor["rules"] |= self.sometimes(0.45, pacing=True)
        for traffic in (request["traffic"], *(scenario["traffic"] for scenario in scenarios)):
            for kind in traffic["train_types"]:
                kind |= self.sometimes(0.65, restart_loss_min=self.minutes(1, 1, 2, 5))
            order = self.sample(traffic["trains"], len(traffic["trains"]))
            for n, train in enumerate(order):
                if n and self.chance(0.2):
                    self.turn_round(train, self.choice(order[:n]))
                if self.chance(0.3):
                    self.fix_a_track(corridor, traffic, train)

    def turn_round(self, train, inbound):
        train["after"] = {"train": inbound["id"]} | self.sometimes(0.7, turnaround_min=self.minutes(0, 1, 3))
        if self.chance(0.8):
            train.pop("latest_departure", None)

    def fix_a_track(self, corridor, traffic, train):
        first, last = sorted(self.names.index(train[end]) for end in ("origin", "destination"))
        places = [place for place in corridor["locations"] if place["id"] in self.names[first + 1 : last]]
        if not places:
            return
        place, stops = self.choice(places), train.setdefault("stops", [])
        if not (there := [stop for stop in stops if stop["location"] == place["id"]]):
            there = [{"location": place["id"], "dwell_min": self.minutes(0, 1, 2)}]
            stops += there
        metres = {"imperial": FOOT, "metric": 1}
        (length,) = (kind["length"] for kind in traffic["train_types"] if kind["id"] == train["type"])
        length *= metres[traffic["units"]] / metres[corridor["units"]]
        sidings = enumerate(place.get("sidings", []), start=1)
        fitting = [f"siding-{n}" for n, siding in sidings if siding["length"] >= length - 1e-9]
        there[0]["track"] = self.choice(["main", *fitting, *fitting])

    def add_hills(self, request):
        """Even grades, and at some locations a short, steep ramp."""
        corridor, scenarios = request["corridor"], request["options"].get("scenarios", [])
        lengths_per_distance = 5280 if corridor["units"] == "imperial" else 1000
        centres = sorted(place["position"] for place in corridor["locations"])
        positions = [centre + side * self.cell * 0.4 for centre in centres for side in (-1, 1)]
        corridor["profile"] = [{"position": positions[0], "elevation": 0}]
        for n, (start, end) in enumerate(pairwise(positions)):
            grade = self.choice([-1, 1]) * self.choice([0, 0.005] if n % 2 else [0, 0.01, 0.025])
            elevation = corridor["profile"][-1]["elevation"] + grade * (end - start) * lengths_per_distance
            corridor["profile"].append({"position": end, "elevation": elevation})
        for traffic in (request["traffic"], *(scenario["traffic"] for scenario in scenarios)):
            for kind, tonnes in zip(traffic["train_types"], (500, 3000), strict=True):
                effort = [{"speed": 0, "force_kn": 300}, {"speed": 40, "force_kn": 250}]
                forces = {"tractive_effort": effort, "resistance_kn": [30, 0, 0.005], "braking_m_s2": 0.3}
                kind["dynamics"] = {"mass_tonnes": tonnes} | forces

    def sites(self):
        whole = {"start": self.position(self.cells[0]), "end": self.position(self.cells[-1])}
        zones = [self.zone() for _ in range(self.randint(0, 2))] + [whole] * self.chance(0.75)
        return {
            "siding_length": self.length(2, 3, 3),
            "position_step": self.position(self.choice([1, 1, 1.5, 2] if self.span > 12 else [0.5, 1, 1])),
            "min_spacing": self.position(self.choice([1.5, 2, 3] if self.span > 18 else [1, 1, 1.5, 2])),
            "cost_zones": [zone | {"cost": self.choice([0, 1000, 1000, 2000, 3000])} for zone in zones],
        }

    def projects(self, corridor):
        projects, forced = [], False
        for number in range(self.randint(1, 4)):
            place = self.choice(corridor["locations"][1:-1] * 5 + corridor["locations"])
            extend = "sidings" in place and self.chance(0.7)
            length = max(self.length(2, 3, 3), place["sidings"][0]["length"] if extend else 0)
            project = {"id": f"P{number + 1}", "location": place["id"], "action": "extend" if extend else "build"}
            project |= {"length": length, "cost": self.choice([0, 500, 1000, 1000, 2000])}
            project |= self.sometimes(0.3, group="one of") | self.sometimes(
                0.2, force="out" if forced else self.choice(["in", "out"])
            )
            forced |= project.get("force") == "in"
            projects.append(project)
        return {"projects": projects}

    def money(self, projects):
        committed = sum(project["cost"] for project in projects if project.get("force") == "in")
        budgets = [committed + extra for extra in (0, 1000, 2000, 3000)]
        options = self.sometimes(0.5, budget=self.choice(budgets)) | self.sometimes(
            0.15, budgets=self.sample(budgets, 2)
        )
        weight = self.choice([0, 0.0001, 0.0005, 0.002]) * self.tick
        options |= {"amortization_days": 1 / weight} if weight and self.chance(0.3) else {"capital_weight": weight}
        if self.chance(0.2):
            options["scenarios"] = [{"id": "growth", "weight": self.choice([0.5, 1, 3]), "traffic": self.traffic()}]
        return options


def _objects(node):
    if isinstance(node, dict):
        yield node
    if isinstance(node, dict | list):
        for child in node.values() if isinstance(node, dict) else node:
            yield from _objects(child)


def _in_other_units(document):
    """Everything in the document, each part of which must be in its units."""
    document = copy.deepcopy(document)
    power = 1 if document["units"] == "imperial" else -1
    far = {"position", "start", "end", "position_step", "min_spacing", "speed", "max_speed", "speed_limit"}
    for node in _objects(document):
        for key, value in node.items():
            if key in far | {"length", "siding_length"} and not isinstance(value, str):
                node[key] = value * (MILE if key in far else FOOT) ** power
    return document | {"units": "metric" if power == 1 else "imperial"}


def in_other_units(request):
    """The corridor and the options converted. The traffic keeps its own units."""
    request = copy.deepcopy(request)
    scenarios = request.setdefault("options", {}).pop("scenarios", None)
    request["options"] = _in_other_units(request["options"] | {"units": request["corridor"]["units"]})
    del request["options"]["units"]
    request["options"] |= {"scenarios": scenarios} if scenarios else {}
    return request | {"corridor": _in_other_units(request["corridor"])}


def mirrored(request):
    """The same line, with its positions running the other way."""
    request = copy.deepcopy(request)
    for node in _objects(request):
        if "position" in node:
            node["position"] = 0 - node["position"]
        if isinstance(node.get("start"), int | float):
            node["start"], node["end"] = 0 - node["end"], 0 - node["start"]
        if "direction" in node:
            node["direction"] = "increasing" if node["direction"] == "decreasing" else "decreasing"
    return request


def a_day_later(request):
    request = copy.deepcopy(request)
    for node in _objects(request):
        for key, value in node.items():
            if key in CLOCKS | {"start", "end"} and isinstance(value, str):
                node[key] = clock(seconds(value) + 86_400)
    return request


SAME_PROBLEM = [mirrored, in_other_units, a_day_later]

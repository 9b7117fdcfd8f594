"""The papers' big-M model: Shih (2017), equations 4.1 to 4.24, which hold OPSM's 1 to 14 and 20 to 22 too.

Times are continuous minutes. So that it solves the same problem as Meetpass, the main track is guarded where a train
may stand on it, holds on the main are allowed where the rules allow them, and a scheduled stop has no stop loss.

Four choices favour it over the printed model. A pair of trains has one order variable a section, not two. The
variables θ, which slow SCIP severalfold, are substituted out. Each M is the least that its variables' bounds allow.
And without a horizon, E is the latest that any train would finish alone, plus the longest run: its proofs hold only
within that.
"""

from dataclasses import dataclass, field
from itertools import combinations, pairwise, permutations
from typing import Any, NamedTuple

from ortools.math_opt.python import mathopt

from benchmarks.big_m_line import Node, add_candidates, add_projects, existing_nodes
from meetpass.railway.clock import seconds
from meetpass.railway.traffic import Stop, Train
from meetpass.railway.units import TOLERANCE, convert_length, convert_speed
from meetpass.studies import parse_request


@dataclass
class Path:
    """One train's variables, by node."""

    step: int
    arrives: dict[int, Any] = field(default_factory=dict)
    departs: dict[int, Any] = field(default_factory=dict)
    in_siding: dict[int, Any] = field(default_factory=dict)
    stands_on_main: set[int] = field(default_factory=set)


class Mark(NamedTuple):
    """A node on a train's route, with the running time to it from the origin."""

    node: int
    minutes: Any
    least: float
    most: float
    stop: Stop | None
    dwell: float


def minutes(clock: str) -> float:
    return seconds(clock) / 60


class BigM:
    def __init__(self, data: dict[str, Any]) -> None:
        request: Any = parse_request(data)
        _refuse_what_the_papers_lack(request)
        self.corridor, self.traffic, options = request.corridor, request.traffic, request.options
        self.headway, self.turnout = self.corridor.rules.headway_min, self.corridor.rules.turnout_time_min
        self.model = mathopt.Model()
        self.nodes = existing_nodes(self.corridor)
        self.costs: list[Any] = []
        if request.kind != "dispatch":
            self._add_construction(request.kind, options, request.weight_of_capital)
        routes = [self._route(train) for train in self.traffic.trains]
        runs = [route[-1].most + sum(mark.dwell for mark in route) for route in routes]
        starts = [minutes(train.latest_departure or train.earliest_departure) for train in self.traffic.trains]
        end = minutes(options.horizon) if options.horizon else max(map(sum, zip(starts, runs, strict=True))) + max(runs)
        paths = [self._add_train(train, route, end) for train, route in zip(self.traffic.trains, routes, strict=True)]
        for one, other in combinations(paths, 2):
            self._keep_apart(one, other)
        self.model.minimize(mathopt.fast_sum(self.costs))  # 4.1

    def _add_construction(self, kind: str, options: Any, capital_weight: float) -> None:
        if kind == "project-selection":
            capital = add_projects(self.model, self.nodes, options)
        else:
            capital = add_candidates(self.model, self.nodes, self.corridor, options)
        self.costs.append(capital_weight * capital)
        if (budget := options.spending_limit) is not None:
            self.model.add_linear_constraint(capital / max(1, budget) <= budget / max(1, budget))  # 4.22

    def _route(self, train: Train) -> list[Mark]:
        index = {node.location.id: n for n, node in enumerate(self.nodes) if node.location}
        first, last = index[train.origin], index[train.destination]
        speed = convert_speed(self.traffic.types()[train.type].max_speed, self.traffic.units, self.corridor.units)
        stops, step = {index[stop.location]: stop for stop in train.stops}, 1 if first < last else -1
        marks = [Mark(first, 0, 0, 0, None, 0)]
        for n in range(first + step, last + step, step):
            times = self.nodes[n].minutes(self.corridor, train.type, speed, self.nodes[first].edges[0])
            marks.append(Mark(n, *times, stops.get(n), stops[n].dwell_min if n in stops and n != last else 0))
        return marks

    def _add_train(self, train: Train, route: list[Mark], end: float) -> Path:
        model, path = self.model, Path(route[1].node - route[0].node)
        early, dwells = minutes(train.earliest_departure), sum(mark.dwell for mark in route)
        late = end - route[-1].most - dwells  # 4.23
        self.costs.append(-(price := self.traffic.types()[train.type].delay_cost_per_hour / 60) * (early + dwells))
        last_start = min(late, minutes(train.latest_departure)) if train.latest_departure else late
        path.departs[route[0].node] = model.add_variable(lb=early, ub=last_start)  # 4.8
        self.costs.append(price * path.departs[route[0].node])
        for before, mark in pairwise(route):
            arrives = path.arrives[mark.node] = model.add_variable(lb=early + mark.least, ub=late + mark.most)
            model.add_linear_constraint(arrives - path.departs[before.node] == mark.minutes - before.minutes)  # 4.24
            if mark.stop and mark.stop.earliest_arrival:  # 4.9
                model.add_linear_constraint(arrives >= minutes(mark.stop.earliest_arrival))
            if mark.stop and mark.stop.latest_arrival:
                model.add_linear_constraint(arrives <= minutes(mark.stop.latest_arrival))
            if mark is not route[-1]:
                early, late = early + mark.dwell, late + mark.dwell
                path.departs[mark.node] = model.add_variable(lb=early + mark.least, ub=late + mark.most)
                self.costs.append(price * (path.departs[mark.node] - arrives))
                self._add_hold(train, path, mark, late - early)
        return path

    def _add_hold(self, train: Train, path: Path, mark: Mark, longest: float) -> None:
        model, node, kind = self.model, self.nodes[mark.node], self.traffic.types()[train.type]
        length = convert_length(kind.length, self.traffic.units, self.corridor.units)
        fitting = [there for size, there in node.sidings if size >= length - TOLERANCE]
        held = sided = 0
        if fitting:
            held = sided = path.in_siding[mark.node] = model.add_binary_variable()
            model.add_linear_constraint(sided <= sum(fitting))  # 4.14, 4.19
        anywhere = _is_yard(node) or (self.corridor.rules.hold_on_main and mark.stop)
        if anywhere or (self.corridor.rules.hold_on_main and fitting):
            held = model.add_binary_variable()
            model.add_linear_constraint(held >= sided)
            if not anywhere:
                model.add_linear_constraint(held <= sum(fitting))
        if held is not sided or mark.dwell:
            path.stands_on_main.add(mark.node)
        wait = path.departs[mark.node] - path.arrives[mark.node] - mark.dwell
        loss = 0 if mark.stop else kind.stop_loss_s(self.traffic.units) / 60
        model.add_linear_constraint(wait <= longest * held)  # 4.10
        model.add_linear_constraint(wait >= loss * held + self.turnout * sided)  # 4.15

    def _after(self, later: Any, earlier: Any, gap: float, unless: Any, sided: Any = 0) -> None:
        """`later` is at least `gap` after `earlier`, plus the turnout time if `sided`, whenever `unless` is 0."""
        big = max(0, earlier.upper_bound - later.lower_bound + gap + self.turnout)
        self.model.add_linear_constraint(big * unless + later >= earlier + gap + self.turnout * sided)

    def _keep_apart(self, one: Path, other: Path) -> None:
        shared = {min(n, n + one.step) for n in one.departs} & {min(n, n + other.step) for n in other.departs}
        for section in sorted(shared):
            order = self.model.add_binary_variable()
            for (first, second), leads in zip(permutations((one, other)), (order, 1 - order), strict=True):
                start, end = (section, section + 1)[:: first.step]
                if first.step == second.step:  # 4.2 to 4.5
                    for node, a, b in ((start, first.departs, second.departs), (end, first.arrives, second.arrives)):
                        self._after(b[node], a[node], self.headway, 1 - leads, second.in_siding.get(node, 0))
                else:  # 4.6, 4.7
                    self._after(second.departs[end], first.arrives[end], self.headway + self.turnout, 1 - leads)
                if end in first.departs and end in second.departs and end in second.arrives:
                    self._one_train_a_track(first, second, end, leads)

    def _one_train_a_track(self, first: Path, second: Path, node: int, leads: Any) -> None:
        """`leads` is whether `first` comes first on the section by which it reaches the node."""
        if _is_yard(self.nodes[node]):
            return
        sided = first.in_siding.get(node, 0) + second.in_siding.get(node, 0)
        if node in first.in_siding and node in second.in_siding:
            # 4.13, with 4.11 and 4.12 put in: θ is 1 just when all three of these are.
            self._after(second.arrives[node], first.departs[node], self.headway + self.turnout, 3 - leads - sided)
        if node in first.stands_on_main:
            self._after(second.arrives[node], first.departs[node], max(self.headway, 1 / 60), 1 - leads + sided)


def _is_yard(node: Node) -> bool:
    return node.location is not None and node.location.yard


def _refuse_what_the_papers_lack(request: Any) -> None:
    corridor, trains = request.corridor, request.traffic.trains
    sidings = [place.sidings for place in corridor.locations]
    lacking = {
        "double track": corridor.double_track,
        "closures": corridor.closures,
        "absolute block": corridor.rules.following != "headway",
        "a headway of zero": not corridor.rules.headway_min,
        "several sidings at a place": any(len(there) > 1 for there in sidings),
        "siding speed limits": any(siding.speed_limit for there in sidings for siding in there),
        "due times or own running times": any(train.due or train.running_times_s for train in trains),
        "departure times at stops": any(stop.earliest_departure for train in trains for stop in train.stops),
        "scenarios": getattr(request.options, "scenarios", None),
        "re-optimization": getattr(request.options, "now", None),
    }
    if found := [name for name, present in lacking.items() if present]:
        raise ValueError(f"The baseline does not model {', '.join(found)}.")

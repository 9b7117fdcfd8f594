"""The baseline for `timetable`: formulation F4 of Talebian and Zou, arc by arc, given to CP-SAT.

It takes its blocks and running times from the product, so that both solve the same problem. A layover's first step is
the sinking arc, which counts as standing. As in the paper, the rest of a layover is spent off the network.
"""

import math
from collections import defaultdict
from itertools import pairwise
from typing import Any

from ortools.sat.python import cp_model

from meetpass.control import Control
from meetpass.cpsat import run_solver
from meetpass.studies.timetable.hypergraph.line import Line
from meetpass.studies.timetable.passenger.riders import Profile
from meetpass.studies.timetable.passenger.service import Service, services
from meetpass.studies.timetable.schema import TimetableRequest

_SCALE = 10_000
# The arcs of one kind and subtrain, by an instant.
Arcs = dict[int, cp_model.IntVar]


class F4:
    def __init__(self, request: TimetableRequest) -> None:
        self.model, self.line, self.wanted = cp_model.CpModel(), Line(request), request.options.passenger
        self.last = self.line.grid.last
        self.shares = Profile(self.wanted, self.line.grid).shares.tolist()
        self.costs: list[tuple[cp_model.IntVar, float]] = []
        self.side: dict[tuple[str, int, int, int], list[cp_model.IntVar]] = defaultdict(list)
        self._between: dict[tuple[int, int], float] = {}
        for service in services(self.line):
            trains = [self._train(service) for _ in range(self.wanted.trains_each_way)]
            for pair, riders in enumerate(service.boarding()):
                self._schedule_delay([train[pair] for train in trains], riders)
        self._side_constraints()
        literals, costs = zip(*self.costs, strict=True)
        self.model.minimize(cp_model.LinearExpr.weighted_sum(literals, [round(cost * _SCALE) for cost in costs]))

    def solve(self, control: Control) -> dict[str, Any]:
        solver, status = run_solver(self.model, control)
        solved = status in (cp_model.OPTIMAL, cp_model.FEASIBLE)
        return {
            "status": solver.status_name(status).lower(),
            "cost": solver.objective_value / _SCALE if solved else None,
        }

    def _train(self, service: Service) -> list[Arcs]:
        """Each subtrain's starting arcs, by the instant at which it leaves its station."""
        run, starts = service.run, []
        sinking: Arcs = {}
        offsets, legs = run.offsets(), [0, *(point // 2 for point in run.arrives)]
        for first, end in pairwise(legs):
            before, arcs = None, {}
            for leg in range(first, end):
                steps = run.spans[2 * leg + 1].choices[0]
                earliest = offsets[2 * leg + 1]
                times = range(earliest, earliest + self.last - offsets[-1] + 1)
                arcs = {u: self._arc(service, leg, u, u + steps, moving=True) for u in times}
                if before is None:
                    self.model.add_exactly_one(arcs.values())  # 2.2
                    starts.append({u + (steps if first else 0): arc for u, arc in arcs.items()})
                    if first:
                        self._link(service, first, sinking, arcs)
                else:
                    for u, arc in arcs.items():
                        self.model.add(arc == before[u])  # 2.4
                before = {u + steps: arc for u, arc in arcs.items()}
            sinking = before or {}
            if end < legs[-1]:
                sinking = {u + 1: self._arc(service, end, u, u + 1, moving=False) for u in sinking}
                for u, arc in (before or {}).items():
                    self.model.add(arc == sinking[u + 1])
            self.model.add_exactly_one(sinking.values())  # 2.3
        return starts

    def _link(self, service: Service, leg: int, sinking: Arcs, starting: Arcs) -> None:
        layover = service.run.spans[2 * leg]
        if not layover.choices[0]:
            raise ValueError("The paper's sinking arc makes every layover at least one step.")
        links = {
            (t, t + steps - 1): self.model.new_bool_var("")
            for t in sinking
            for steps in layover.choices
            if t + steps - 1 in starting
        }
        self.costs += [(link, layover.price * (u - t + 1 - layover.choices[0])) for (t, u), link in links.items()]
        for end, arcs in enumerate((sinking, starting)):
            for time, arc in arcs.items():
                self.model.add(arc == sum(link for ends, link in links.items() if ends[end] == time))  # 2.5, 2.6

    def _arc(self, service: Service, leg: int, u: int, v: int, *, moving: bool) -> cp_model.IntVar:
        arc, way, route = self.model.new_bool_var(""), service.run.way, [s.block for s in service.run.spans[::2]]
        for t in range(u, v):
            self.side["block", route[leg], 0, t].append(arc)  # 3.1
            for block in route[leg : leg + 1 + self.line.headway * moving]:
                self.side["headway", block, way, t].append(arc)  # 3.3, 3.4
        if moving and leg + 1 < len(route):
            for t in range(v - self.line.margin, v + 1):
                self.side["cell", min(route[leg : leg + 2]), 0, t].append(arc)  # 3.2
        return arc

    def _side_constraints(self) -> None:
        def tracks(b: int, way: int, t: int | None) -> float:
            block = self.line.blocks[b]
            return sum(t not in k.closed and k.way * way >= 0 for k in block.tracks) if block.tracks else math.inf

        for (rule, b, way, t), arcs in self.side.items():
            capacity = min(tracks(b, 0, None), tracks(b + 1, 0, None)) if rule == "cell" else tracks(b, way, t)
            if capacity < math.inf:
                self.model.add(sum(arcs) <= int(max(capacity, rule == "headway")))

    def _schedule_delay(self, starts: list[Arcs], riders: float) -> None:
        self.costs += [(arc, riders * self._late(0, u)) for u, arc in starts[0].items()]  # 1.1
        self.costs += [(arc, riders * self._early(u, len(self.shares))) for u, arc in starts[-1].items()]  # 1.6
        for first, second in pairwise(starts):
            self.model.add(sum(u * x for u, x in first.items()) <= sum(u * x for u, x in second.items()))  # 7
            pairs = []
            for u, x in first.items():
                for later in (later for later in second if later > u):
                    pairs.append(z := self.model.new_bool_var(""))
                    self.model.add_implication(z, x)  # 8.2
                    self.model.add_implication(z, second[later])  # 8.3
                    self.costs.append((z, riders * self._pair(u, later)))
            self.model.add_exactly_one(pairs)  # 9

    def _pair(self, u: int, later: int) -> float:
        """Equations 1.2 and 1.4."""
        if (u, later) not in self._between:
            early, late = self.wanted.early_cost_per_hour, self.wanted.late_cost_per_hour
            cutoff = math.floor((early * u + late * later) / (early + late) + 1e-9)
            self._between[u, later] = self._early(u, cutoff) + self._late(cutoff, later)
        return self._between[u, later]

    def _early(self, u: int, cutoff: int) -> float:
        steps = sum(self.shares[m - 1] * (m - 0.5 - u) for m in range(u + 1, cutoff + 1))
        return self.wanted.early_cost_per_hour * self.line.grid.step_hours * steps

    def _late(self, cutoff: int, u: int) -> float:
        steps = sum(self.shares[m - 1] * (u - m + 0.5) for m in range(cutoff + 1, u + 1))
        return self.wanted.late_cost_per_hour * self.line.grid.step_hours * steps

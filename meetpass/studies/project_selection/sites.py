"""Where each project lies, and what it changes in a problem."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from meetpass.engine.choices import Layout
from meetpass.engine.compile import Stock
from meetpass.engine.problem import BARRED, UNDECIDED, Ints, Problem
from meetpass.railway.corridor import Corridor, Siding
from meetpass.railway.traffic import Traffic
from meetpass.studies.project_selection.schema import Project


class Stays(NamedTuple):
    """The least that a hold lasts, or BARRED."""

    on_main: Ints  # by train and node, wherever a project lets the train be held there
    in_siding: Ints  # by train and project

    def only(self, chosen: Ints) -> "Stays":
        return Stays(self.on_main[chosen], self.in_siding[chosen])


class ProjectSites:
    """The corridor's positions must rise."""

    def __init__(self, corridor: Corridor, projects: Sequence[Project]) -> None:
        self.corridor, self.projects = corridor, projects
        index, counts = corridor.indices(), [len(place.sidings) for place in corridor.locations]
        # By project. A second main has track 0, and no siding.
        self.nodes = [
            range(min(ends), max(ends) + 1) for ends in ([index[name] for name in p.places.values()] for p in projects)
        ]
        self.tracks: list[int] = []
        self._sidings: dict[int, Siding] = {}
        for n, (project, (node, *_)) in enumerate(zip(projects, self.nodes, strict=True)):
            counts[node] += project.action == "build"
            self.tracks.append({"double": 0, "extend": 1, "build": counts[node]}[project.action])
            if project.action != "double":
                self._sidings[n] = project.siding(corridor.locations[node])
        self.most_tracks = 1 + max(counts)

    def stays(self, problem: Problem, traffic: Traffic) -> Stays:
        trains, stock = problem.trains, Stock(self.corridor, traffic)
        losses = [np.where(holds.can_restart, holds.stop_loss, BARRED) for holds in map(stock.holds, traffic.trains)]
        held = np.where(trains.stop, trains.dwell, losses)
        in_siding = np.full((problem.size, len(self.projects)), BARRED)
        for n, siding in self._sidings.items():
            node, fixed = self.nodes[n][0], trains.fixed_track[:, self.nodes[n][0]]
            extras = {kind.id: stock.siding_time(kind.id, siding) for kind in traffic.train_types}
            extra = np.array([extras[train.type] for train in traffic.trains])
            # A yard's main holds any number of trains, so only a stop that must use a siding there does.
            wanted = (fixed == self.tracks[n]) | ((fixed == UNDECIDED) & ~problem.line.yard[node])
            in_siding[:, n] = np.where(
                wanted & (extra != BARRED) & (held[:, node] != BARRED), held[:, node] + extra, BARRED
            )
        barred = (held == BARRED) | (trains.fixed_track > 0)
        return Stays(np.where(barred, BARRED, np.maximum(held, trains.restart > 0)), in_siding)

    def built(self, problem: Problem, stays: Stays, layout: Layout) -> Problem:
        line, stay = problem.line, problem.trains.stay.copy()
        double, two_mains = line.double.copy(), line.two_mains.copy()
        for n in layout:
            nodes = self.nodes[n]
            if self.projects[n].action == "double":
                double[nodes[:-1]] = two_mains[nodes] = True
                stay[:, nodes, 0] = stays.on_main[:, nodes]
            else:
                stay[:, nodes[0], self.tracks[n]] = stays.in_siding[:, n]
                fits = (stays.in_siding[:, n] != BARRED) & self.corridor.rules.hold_on_main
                stay[fits, nodes[0], 0] = stays.on_main[fits, nodes[0]]
        line = line._replace(double=double, two_mains=two_mains)
        return problem._replace(line=line, trains=problem.trains._replace(stay=stay))

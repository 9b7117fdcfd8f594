"""The infrastructure half of the papers' model: where the nodes are, and which of them have a siding.

Equation numbers are those of Shih (2017), chapter 4, or with "OPSM" of Shih, Dick and Lai (2015).
"""

from dataclasses import dataclass, field
from itertools import accumulate, pairwise
from math import floor
from typing import Any

from ortools.math_opt.python import mathopt

from meetpass.railway.corridor import Corridor, Location
from meetpass.railway.running import running_times
from meetpass.studies.project_selection.schema import ProjectSelectionOptions
from meetpass.studies.siding_location.schema import SidingLocationOptions


@dataclass
class Node:
    """A location, or a candidate siding whose position is a weighted mean of `edges`."""

    edges: list[float]
    weights: list[Any]
    location: Location | None = None
    sidings: list[tuple[float, Any]] = field(default_factory=list)
    """Each length that its siding may have, and whether it has it: 1, or an expression."""

    @property
    def position(self) -> Any:
        return sum(edge * weight for edge, weight in zip(self.edges, self.weights, strict=True))

    def minutes(self, corridor: Corridor, kind: str, speed: float, start: float) -> tuple[Any, float, float]:
        """The running time to here from `start`, and its least and greatest values."""
        edges = sorted(self.edges, key=lambda edge: abs(edge - start))
        times = dict(zip(edges, accumulate(running_times(corridor, kind, speed, [start, *edges])), strict=True))
        mean = sum(times[edge] / 60 * weight for edge, weight in zip(self.edges, self.weights, strict=True))
        return mean, min(times.values()) / 60, max(times.values()) / 60


def existing_nodes(corridor: Corridor) -> list[Node]:
    places = sorted(corridor.locations, key=lambda place: place.position)
    return [Node([place.position], [1], place, [(siding.length, 1) for siding in place.sidings]) for place in places]


def add_projects(model: mathopt.Model, nodes: list[Node], options: ProjectSelectionOptions) -> Any:
    """OPSM 15 to 19. Returns the capital, extensions included."""
    named = {node.location.id: node for node in nodes if node.location}
    chosen = {}
    for project in options.projects:
        node = named[project.location]
        if project.action == "build" and node.sidings:
            raise ValueError("The papers' model has one siding at a place.")
        chosen[project.id] = model.add_integer_variable(lb=project.force == "in", ub=project.force != "out")
        node.sidings.append((project.length, chosen[project.id]))
    for rivals in options.alternatives():
        model.add_linear_constraint(sum(chosen[project.id] for project in rivals) <= 1)
    return mathopt.fast_sum(project.cost * chosen[project.id] for project in options.projects)


def add_candidates(model: mathopt.Model, nodes: list[Node], corridor: Corridor, options: SidingLocationOptions) -> Any:
    """4.16 to 4.21. Adds the candidate sidings to `nodes`, and returns the capital. Positions are continuous."""
    if not all(place.yard or place.sidings for place in corridor.locations):
        raise ValueError("The papers' model has a siding or a yard at every location.")
    capital, line = [], nodes[:1]
    for west, east in pairwise(nodes):
        low, high = west.edges[0], east.edges[0]
        count = floor((high - low) / options.min_spacing + 1e-9) - 1
        zones = [zone for zone in options.cost_zones if zone.low <= high and zone.high >= low]
        for _ in range(count if zones else 0):
            node = _movable_node(model, corridor, low, high - options.min_spacing)
            in_zone = [(zone, model.add_binary_variable()) for zone in zones]
            built = mathopt.fast_sum(there for _, there in in_zone)
            model.add_linear_constraint(built <= 1)
            lowest = sum(zone.low * there for zone, there in in_zone) + low * (1 - built)
            highest = sum(zone.high * there for zone, there in in_zone) + high * (1 - built)
            model.add_linear_constraint(node.position >= lowest)
            model.add_linear_constraint(node.position <= highest)
            model.add_linear_constraint(node.position - line[-1].position >= options.min_spacing * built)
            node.sidings.append((options.siding_length, built))
            capital += [zone.cost * there for zone, there in in_zone]
            line.append(node)
        line.append(east)
    nodes[:] = line
    return mathopt.fast_sum(capital)


def _movable_node(model: mathopt.Model, corridor: Corridor, low: float, high: float) -> Node:
    """Running time is linear between the edges of speed zones, so only two neighbouring edges may have weight."""
    inner = {edge for zone in corridor.speed_zones for edge in (zone.start, zone.end) if low < edge < high}
    edges = sorted({low, high, *inner})
    weights = [model.add_variable(lb=0, ub=1) for _ in edges]
    model.add_linear_constraint(sum(weights) == 1)
    if inner:
        pieces = [model.add_binary_variable() for _ in edges[1:]]
        model.add_linear_constraint(sum(pieces) == 1)
        for n, weight in enumerate(weights):
            model.add_linear_constraint(weight <= sum(pieces[max(0, n - 1) : n + 1]))
    return Node(edges, weights)

"""Which trains and places a model holds rules for. Leaving a rule out only relaxes the problem."""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field

import numpy as np

from meetpass.engine.orders.clashes import CLOSURE, OPPOSING, SAME_TRACK, UNSETTLED_WAIT
from meetpass.engine.orders.graph import Graph, Records
from meetpass.engine.problem import BARRED, Ints, Problem

TrainPair = tuple[int, int]  # the lower number first

# A clash that is settled tends to come back next door, so the sections up to this many passing places away come too.
_PLACES_AROUND = 1


def _by_pair() -> dict[TrainPair, set[int]]:
    return defaultdict(set)


@dataclass
class Detail:
    sections: dict[TrainPair, set[int]] = field(default_factory=_by_pair)  # for rules 6 and 7
    nodes: dict[TrainPair, set[int]] = field(default_factory=_by_pair)  # for rule 8
    calls: set[tuple[int, int]] = field(default_factory=set)  # train and node, for the rules of holds
    closed: set[tuple[int, int]] = field(default_factory=set)  # train and section

    @property
    def size(self) -> int:
        return sum(map(len, [*self.sections.values(), *self.nodes.values()])) + len(self.calls) + len(self.closed)

    def add(self, other: "Detail", numbers: Sequence[int] | Ints | None = None) -> None:
        """Take in another's rules. `numbers` gives our number for each of its trains, and must rise."""

        def number(train: int) -> int:
            return train if numbers is None else int(numbers[train])

        for ours, theirs in ((self.sections, other.sections), (self.nodes, other.nodes)):
            for (one, rival), places in list(theirs.items()):
                ours[number(one), number(rival)] |= places
        self.calls |= {(number(train), node) for train, node in list(other.calls)}
        self.closed |= {(number(train), section) for train, section in list(other.closed)}

    def add_whole(self, problem: Problem, pairs: Iterable[Sequence[int]]) -> None:
        """Every rule for each train by itself, and for these pairs."""
        routes = [sorted((route[0], route[-1])) for route in map(problem.route, range(problem.size))]
        for train, (low, high) in enumerate(routes):
            self.calls.update((train, node) for node in range(low + 1, high))
            self.closed.update((train, section) for section in range(low, high if len(problem.line.closures) else low))
        for one, other in pairs:
            low, high = max(routes[one][0], routes[other][0]), min(routes[one][1], routes[other][1])
            self.sections[one, other].update(range(low, high))
            self.nodes[one, other].update(range(low + 1, high))

    def add_clashes(self, graph: Graph, clashes: Records) -> None:
        trains, nodes = graph.calls["train"].tolist(), graph.calls["node"].tolist()
        passing = (graph.line.yard[nodes] | (graph.calls["siding_stay"] != BARRED)).tolist()
        routes = graph.trains[["low", "high", "base", "step"]].tolist()
        for kind, one, other, _ in clashes.tolist():
            pair, node = (min(trains[one], trains[other]), max(trains[one], trains[other])), nodes[one]
            if kind == UNSETTLED_WAIT:
                self.calls.add((trains[one], node))
                continue
            section = node if kind == SAME_TRACK else min(node, nodes[one + 1])
            if kind == CLOSURE:
                self.closed.add((trains[one], section))
                continue
            if kind == SAME_TRACK:
                self.nodes[pair].add(node)
            low, high = max(routes[n][0] for n in pair), min(routes[n][1] for n in pair)
            can_pass = [any(passing[routes[n][2] + routes[n][3] * at] for n in pair) for at in range(low, high + 1)]
            places = np.flatnonzero([True, *can_pass[1:-1], True]) + low
            around = _PLACES_AROUND if kind == OPPOSING else 0
            below = max(0, int(np.searchsorted(places, section - (kind == SAME_TRACK), "right")) - 1 - around)
            above = min(len(places) - 1, int(np.searchsorted(places, section + 1)) + around)
            self.sections[pair].update(range(places[below], places[above]))

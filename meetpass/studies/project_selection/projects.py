"""Project selection as choices for the search: each project opens a siding to trains that did not fit before.

Inside the search every possible build has a track number of its own, built or not.
"""

from collections.abc import Sequence
from random import Random
from typing import Self

import numpy as np

from meetpass.engine.choices import Choices, Formulation, Layout, Plan, Selection, Value
from meetpass.engine.compile import Stock, rising
from meetpass.engine.problem import BARRED, Ints, Problem
from meetpass.engine.proof.model.logic import Literal, Logic, Time, negate
from meetpass.engine.proof.model.objective import Term
from meetpass.engine.proof.model.tracks import Berth, Tracks
from meetpass.railway.corridor import Siding
from meetpass.studies.project_selection.schema import ProjectSelectionRequest
from meetpass.studies.sidings.scenarios import existing_problems, require_budget


class ProjectChoices(Choices):
    builds = True
    lp_helps = False  # a sliver of each project lets every train meet anywhere

    def __init__(self, request: ProjectSelectionRequest) -> None:
        options, corridor = request.options, rising(request.corridor)
        self.projects, self.hold_on_main = options.projects, corridor.rules.hold_on_main
        number = {project.id: n for n, project in enumerate(self.projects)}
        self.alternatives = [{number[project.id] for project in rivals} for rivals in options.alternatives()]
        self.forced = tuple(n for n, project in enumerate(self.projects) if project.force == "in")
        self.free = [n for n, project in enumerate(self.projects) if project.force is None]

        index, tracks = corridor.indices(), [len(place.sidings) for place in corridor.locations]
        self.nodes, self.tracks, sidings = [index[project.location] for project in self.projects], [], []
        for project, node in zip(self.projects, self.nodes, strict=True):
            extends = project.action == "extend"
            tracks[node] += not extends
            self.tracks.append(1 if extends else tracks[node])
            limit = corridor.locations[node].sidings[0].speed_limit if extends else None
            sidings.append(Siding(length=project.length, speed_limit=limit))

        problems = [_with_tracks(problem, 1 + max(tracks)) for problem in existing_problems(request)]
        super().__init__(problems, options.weight_of_capital, options.spending_limit)
        # By scenario, train and project: the least stay when held on the main there, and in the project's siding.
        self.stays: list[Ints] = []
        for problem, scenario in zip(problems, request.scenarios(), strict=True):
            stock, types = Stock(corridor, scenario.traffic), [train.type for train in scenario.traffic.trains]
            extras = {kind: [stock.siding_time(kind, siding) for siding in sidings] for kind in set(types)}
            extra = np.array([extras[kind] for kind in types], np.int64)
            loss = np.array([[stock.stop_loss[kind]] for kind in types])
            held = np.where(problem.trains.stop[:, self.nodes], problem.trains.dwell[:, self.nodes], loss)
            useless = (extra == BARRED) | problem.line.yard[self.nodes]
            self.stays.append(np.stack([held, np.where(useless, BARRED, held + extra)], axis=2))

    def only(self, chosen: Selection) -> Self:
        fewer = super().only(chosen)
        fewer.stays = [self.stays[scenario][trains] for scenario, trains in chosen.items()]
        return fewer

    def capital(self, layout: Layout) -> float:
        return sum(self.projects[n].cost for n in layout)

    def allows(self, layout: Layout) -> bool:
        chosen = set(layout)
        apart = all(len(rivals & chosen) < 2 for rivals in self.alternatives)
        return apart and chosen.difference(self.free) == set(self.forced) and super().allows(layout)

    def problems(self, layout: Layout) -> Sequence[Problem]:
        problems = []
        for problem, stays in zip(self.existing, self.stays, strict=True):
            stay = problem.trains.stay.copy()
            for n in layout:
                stay[:, self.nodes[n], self.tracks[n]] = stays[:, n, 1]
                fits = (stays[:, n, 1] != BARRED) & self.hold_on_main
                stay[fits, self.nodes[n], 0] = stays[fits, n, 0]
            problems.append(problem._replace(trains=problem.trains._replace(stay=stay)))
        return problems

    def first_layouts(self) -> list[Layout]:
        most = self.forced
        for n in sorted(self.free, key=lambda n: self.projects[n].cost):
            if self.allows(more := tuple(sorted((*most, n)))):
                most = more
        return [self.forced, most]

    def neighbour(self, layout: Layout, random: Random) -> Layout:
        chosen = set(layout)
        built, unbuilt = [n for n in self.free if n in chosen], [n for n in self.free if n not in chosen]
        dropped, added = random.choice([(1, 0), (0, 1), (1, 1), (1, 1), (1, 2), (2, 1), (2, 2)])
        chosen -= set(random.sample(built, min(dropped, len(built))))
        return tuple(sorted(chosen.union(random.sample(unbuilt, min(added, len(unbuilt))))))

    def formulate(self, logic: Logic, hint: Plan | None, near: bool = False) -> Formulation:
        return _ProjectFormulation(self, logic, hint)

    def track_numbers(self, layout: Layout) -> Ints:
        """By node and the search's track number: the number on the line as built."""
        present = np.ones(self.existing[0].trains.stay.shape[1:], np.int64)
        for n, project in enumerate(self.projects):
            if project.action == "build" and n not in layout:
                present[self.nodes[n], self.tracks[n]] = 0
        return np.cumsum(present, axis=1) - 1


def _with_tracks(problem: Problem, tracks: int) -> Problem:
    stay = problem.trains.stay
    stay = np.pad(stay, ((0, 0), (0, 0), (0, max(0, tracks - stay.shape[2]))), constant_values=BARRED)
    return problem._replace(trains=problem.trains._replace(stay=stay))


class _ProjectFormulation(Formulation):
    def __init__(self, choices: ProjectChoices, logic: Logic, hint: Plan | None) -> None:
        super().__init__(choices.existing, hint)
        self.chosen: list[Literal] = [
            logic.choice(hint and n in hint.layout) if project.force is None else project.force == "in"
            for n, project in enumerate(choices.projects)
        ]
        for rivals in choices.alternatives:
            logic.require(sum(self.chosen[n] for n in rivals) <= 1)
        self.capital = [Term(p.cost, Time(on, 0, 1)) for p, on in zip(choices.projects, self.chosen, strict=True)]
        require_budget(logic, self.capital, choices.budget)
        unextended = {}
        for node in set(choices.nodes):
            extensions = [
                n for n, at in enumerate(choices.nodes) if at == node and choices.projects[n].action == "extend"
            ]
            extended = hint and set(extensions) & set(hint.layout)
            unextended[node] = negate(logic.any_of((self.chosen[n] for n in extensions), extended))
        self.tracks = [_ProjectTracks(choices, n, self.chosen, unextended) for n in range(len(choices.existing))]

    def layout(self, value: Value) -> Layout:
        return tuple(n for n, chosen in enumerate(self.chosen) if value(chosen))


class _ProjectTracks(Tracks):
    def __init__(
        self, choices: ProjectChoices, scenario: int, chosen: list[Literal], unextended: dict[int, Literal]
    ) -> None:
        super().__init__(choices.existing[scenario])
        self._choices, self._stays, self._chosen, self._unextended = (
            choices,
            choices.stays[scenario],
            chosen,
            unextended,
        )

    def berths(self, train: int, node: int) -> list[Berth]:
        berths = {berth.track: berth for berth in super().berths(train, node)}
        added = []
        for n, at in enumerate(self._choices.nodes):
            if at != node or self._chosen[n] is False or self._stays[train, n, 1] == BARRED:
                continue
            (on_main, in_siding), track = self._stays[train, n].tolist(), self._choices.tracks[n]
            added.append(Berth(track, in_siding, self._chosen[n]))
            if self._choices.hold_on_main and 0 not in berths:
                added.append(Berth(0, on_main, self._chosen[n]))
        # An extension also slows a train that fitted before, if the siding has a speed limit.
        if 1 in berths and any(berth.track == 1 and berth.stay != berths[1].stay for berth in added):
            berths[1] = berths[1]._replace(available=self._unextended[node])
        return [*berths.values(), *added]

"""Project selection as choices for the search. A project opens a siding to more trains, or adds a second main.

Inside the search every possible build has a track number of its own, built or not.
"""

from collections.abc import Sequence
from random import Random
from typing import Self

import numpy as np

from meetpass.engine.choices import Choices, Formulation, Layout, Plan, Selection, with_part
from meetpass.engine.compile import rising
from meetpass.engine.problem import BARRED, Ints, Problem
from meetpass.engine.proof.model.logic import Logic
from meetpass.studies.project_selection.formulation import ProjectFormulation
from meetpass.studies.project_selection.schema import ProjectSelectionRequest
from meetpass.studies.project_selection.sites import ProjectSites
from meetpass.studies.sidings.scenarios import existing_problems

_EXCHANGES = ((1, 0), (0, 1), (1, 1), (1, 1), (1, 2), (2, 1), (2, 2))  # projects dropped and added in one move


class ProjectChoices(Choices):
    builds = True
    lp_helps = False  # a sliver of each project lets every train meet anywhere

    def __init__(self, request: ProjectSelectionRequest) -> None:
        options, corridor = request.options, rising(request.corridor)
        self.projects, self.sites = options.projects, ProjectSites(corridor, options.projects)
        number = {project.id: n for n, project in enumerate(self.projects)}
        self.alternatives = [{number[project.id] for project in rivals} for rivals in options.alternatives()]
        self.forced = tuple(n for n, project in enumerate(self.projects) if project.force == "in")
        self.free = [n for n, project in enumerate(self.projects) if project.force is None]
        problems = [_with_tracks(problem, self.sites.most_tracks) for problem in existing_problems(request)]
        super().__init__(problems, request.weight_of_capital, options.spending_limit)
        pairs = zip(problems, request.scenarios(), strict=True)
        self.stays = [self.sites.stays(problem, scenario.traffic) for problem, scenario in pairs]

    def only(self, chosen: Selection) -> Self:
        fewer = super().only(chosen)
        fewer.stays = [self.stays[scenario].only(trains) for scenario, trains in chosen.items()]
        return fewer

    def capital(self, layout: Layout) -> float:
        return sum(self.projects[n].cost for n in layout)

    def allows(self, layout: Layout) -> bool:
        chosen = set(layout)
        apart = all(len(rivals & chosen) < 2 for rivals in self.alternatives)
        return apart and chosen.difference(self.free) == set(self.forced) and super().allows(layout)

    def problems(self, layout: Layout) -> Sequence[Problem]:
        pairs = zip(self.existing, self.stays, strict=True)
        return [self.sites.built(problem, stays, layout) for problem, stays in pairs]

    def first_layouts(self) -> list[Layout]:
        most = self.forced
        for n in sorted(self.free, key=lambda n: self.projects[n].cost):
            if self.allows(more := with_part(most, n)):
                most = more
        return [self.forced, most]

    def neighbour(self, layout: Layout, random: Random) -> Layout:
        chosen = set(layout)
        built, unbuilt = [n for n in self.free if n in chosen], [n for n in self.free if n not in chosen]
        dropped, added = random.choice(_EXCHANGES)
        chosen -= set(random.sample(built, min(dropped, len(built))))
        return tuple(sorted(chosen.union(random.sample(unbuilt, min(added, len(unbuilt))))))

    def differences(self, before: Layout, after: Layout) -> list[int]:
        return [node for n in set(before) ^ set(after) for node in self.sites.nodes[n]]

    def formulate(self, logic: Logic, hint: Plan | None) -> Formulation:
        return ProjectFormulation(logic, self.sites, self.alternatives, self.existing, self.stays, self.budget, hint)

    def track_numbers(self, layout: Layout) -> Ints:
        """By node and the search's track number: the number on the line as built."""
        present = np.ones(self.existing[0].trains.stay.shape[1:], np.int64)
        for n, project in enumerate(self.projects):
            if project.action == "build" and n not in layout:
                present[self.sites.nodes[n][0], self.sites.tracks[n]] = 0
        return np.cumsum(present, axis=1) - 1


def _with_tracks(problem: Problem, tracks: int) -> Problem:
    stay = problem.trains.stay
    stay = np.pad(stay, ((0, 0), (0, 0), (0, max(0, tracks - stay.shape[2]))), constant_values=BARRED)
    return problem._replace(trains=problem.trains._replace(stay=stay))

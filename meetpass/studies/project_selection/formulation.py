"""Projects in the CP-SAT model: a literal for each, and the tracks that depend on it."""

from collections import defaultdict
from collections.abc import Callable, Sequence

import numpy as np

from meetpass.engine.choices import Formulation, Layout, Plan
from meetpass.engine.problem import BARRED, Problem
from meetpass.engine.proof.model.logic import Literal, Logic, Time, Value, negate
from meetpass.engine.proof.model.objective import Term
from meetpass.engine.proof.model.tracks import Berth, Tracks
from meetpass.studies.project_selection.sites import ProjectSites, Stays
from meetpass.studies.sidings.scenarios import require_budget


class ProjectFormulation(Formulation):
    def __init__(
        self,
        logic: Logic,
        sites: ProjectSites,
        alternatives: Sequence[set[int]],
        existing: Sequence[Problem],
        stays: Sequence[Stays],
        budget: float | None,
        hint: Plan | None,
    ) -> None:
        self.sites, self.hints, hinted = sites, hint.paths if hint else None, hint.layout if hint else ()
        self.chosen: list[Literal] = [
            logic.choice(n in hinted) if project.force is None else project.force == "in"
            for n, project in enumerate(sites.projects)
        ]
        for rivals in alternatives:
            logic.require(sum(self.chosen[n] for n in rivals) <= 1)
        self.capital = [Term(p.cost, Time(on, 0, 1)) for p, on in zip(sites.projects, self.chosen, strict=True)]
        require_budget(logic, self.capital, budget)

        def any_chosen(action: str, places: Callable[[range], range]) -> dict[int, Literal]:
            projects = defaultdict(list)
            for n, project in enumerate(sites.projects):
                for place in places(sites.nodes[n]) if project.action == action else ():
                    projects[place].append(n)
            return {
                place: logic.any_of((self.chosen[n] for n in some), set(some) & set(hinted))
                for place, some in projects.items()
            }

        self.extended = any_chosen("extend", lambda nodes: nodes)
        self.doubled_nodes = any_chosen("double", lambda nodes: nodes)
        self.doubled_sections = any_chosen("double", lambda nodes: nodes[:-1])
        self.tracks = [_ProjectTracks(self, *pair) for pair in zip(existing, stays, strict=True)]

    def layout(self, value: Value) -> Layout:
        return tuple(n for n, chosen in enumerate(self.chosen) if value(chosen))


class _ProjectTracks(Tracks):
    def __init__(self, line: ProjectFormulation, problem: Problem, stays: Stays) -> None:
        super().__init__(problem)
        self._line, self._stays = line, stays
        self._projects_at = defaultdict(list)
        for n, nodes in enumerate(line.sites.nodes):
            if line.chosen[n] is not False and line.sites.tracks[n]:
                self._projects_at[nodes[0]].append(n)
                self.may_hold[:, nodes[0]] |= stays.in_siding[:, n] != BARRED
        for node in line.doubled_nodes:
            self.may_hold[:, node] |= stays.on_main[:, node] != BARRED
        self.horizon += int(np.maximum(0, stays.in_siding).sum() + np.maximum(0, stays.on_main).sum())

    def double(self, section: int) -> Literal:
        return super().double(section) or self._line.doubled_sections.get(section, False)

    def two_mains(self, node: int) -> Literal:
        return super().two_mains(node) or self._line.doubled_nodes.get(node, False)

    def berths(self, train: int, node: int) -> list[Berth]:
        line, on_main = self._line, int(self._stays.on_main[train, node])
        berths = {berth.track: berth for berth in super().berths(train, node)}
        added, opens_main = [], [line.doubled_nodes.get(node, False)]
        for n in self._projects_at.get(node, ()):
            if (in_siding := int(self._stays.in_siding[train, n])) != BARRED:
                added.append(Berth(line.sites.tracks[n], in_siding, line.chosen[n]))
                opens_main.append(line.sites.corridor.rules.hold_on_main and line.chosen[n])
        # An extension also slows a train that fitted before, if the siding has a speed limit.
        if 1 in berths and any(berth.track == 1 and berth.stay != berths[1].stay for berth in added):
            berths[1] = berths[1]._replace(available=negate(line.extended[node]))
        if 0 not in berths and on_main != BARRED:
            added += [Berth(0, on_main, literal) for literal in opens_main if literal is not False]
        return [*berths.values(), *added]

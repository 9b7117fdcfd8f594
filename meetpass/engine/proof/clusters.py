"""Bounds and proofs on a line where nothing is built: solve apart the clusters of trains that do not clash.

Every train starts as a cluster of its own. Taking trains away never makes the rest dearer, so the clusters' bounds add
up. Solved clusters whose plans clash are joined and solved again, the smallest first. When none clash, together
they are the optimum.
"""

import math
import threading
import time
from collections import Counter
from dataclasses import dataclass, field
from random import Random

import numpy as np

from meetpass.engine.choices import Choices, Plan
from meetpass.engine.costs import train_costs
from meetpass.engine.orders.clashes import CLOSURE, UNSETTLED_WAIT
from meetpass.engine.orders.dispatcher import Manner
from meetpass.engine.orders.sketch import completed, graph_at, graph_of, paths_of
from meetpass.engine.orders.survey import all_clashes
from meetpass.engine.problem import NOBODY, Ints, Paths, Problem
from meetpass.engine.proof.exact import LIGHT_LP, NO_LP, SECOND_WAY_AFTER_S, Exact, Part
from meetpass.engine.proof.model.detail import Detail
from meetpass.engine.proof.model.objective import proves
from meetpass.engine.search.plans import searched_plan
from meetpass.engine.search_state import SearchState

_STRATEGIES = (NO_LP, LIGHT_LP)  # taken in turn, or side by side when there is only one cluster to work on
_FIRST_LARGEST, _GROWTH = 4, 1.6  # trains in a cluster
_FIRST_TRY_S, _SECONDS_A_TRAIN, _PATIENCE = 0.5, 0.05, 3  # each round of tries has _PATIENCE times as long
_MOST_A_TRY = 0.1  # of the search's time, in the first round: a try cannot be paused for other methods
_LAST_CLUSTER = 0.25  # of the time left
_BEAM_WIDTH = 12


@dataclass(eq=False)
class _Cluster:
    scenario: int
    trains: Ints  # rising
    bound: float
    parts: list["_Cluster"] = field(default_factory=list)
    detail: Detail = field(default_factory=Detail)
    best: Plan | None = None  # of these trains alone
    solved: bool = False
    tries: int = 0  # begun
    running: int = 0
    began: float = 0.0  # its latest try, by `time.monotonic`

    @property
    def has_room_for_a_try(self) -> bool:
        late = self.running < len(_STRATEGIES) and time.monotonic() > self.began + SECOND_WAY_AFTER_S
        return not self.solved and (late or not self.running)


class ClusterProver:
    """Shared by all threads."""

    def __init__(self, state: SearchState, seed: int) -> None:
        self.state, self.random, self._lock = state, Random(seed), threading.Lock()
        self._clusters: list[_Cluster] = []
        self._apart: list[Paths] = []  # by scenario: each solved cluster's own best paths
        self._largest: float = _FIRST_LARGEST
        self._settled = False  # nothing more can be joined until another cluster is solved

    def step(self) -> bool:
        """Work on one cluster. False if there is nothing for another thread to do."""
        with self._lock:
            if not self._clusters:
                self._start()
            if (cluster := self._next()) is None:
                return False
            attempt, cluster.tries, cluster.running = cluster.tries, cluster.tries + 1, cluster.running + 1
            cluster.began = time.monotonic()
        self._solve(cluster, attempt)
        with self._lock:
            cluster.running -= 1
            self._settled &= not cluster.solved
            self._publish(cluster)
        return True

    def _start(self) -> None:
        for scenario, problem in enumerate(self.state.choices.existing):
            alone = _untied(problem)
            graph = graph_of(alone)
            paths = paths_of(alone, graph) if graph else self.state.best_paths(scenario).copy()
            unsure = np.full(problem.size, graph is None) | (problem.trains.change_cost > 0)
            if graph:
                clashes = all_clashes(graph)
                unsure[graph.calls["train"][clashes["one"][np.isin(clashes["kind"], (UNSETTLED_WAIT, CLOSURE))]]] = True
            self._apart.append(paths)
            for train, cost in enumerate(train_costs(alone, paths).tolist()):
                bound, solved = (0.0, False) if unsure[train] else (cost, True)
                self._clusters.append(_Cluster(scenario, np.array([train]), bound, solved=solved))
        self._publish(None)

    def _publish(self, cluster: _Cluster | None) -> None:
        at_odds = {cluster.scenario: cluster.trains} if cluster and cluster.bound == math.inf else None
        self.state.raise_bound(math.fsum(each.bound for each in self._clusters), at_odds)

    def _next(self) -> _Cluster | None:
        def waiting() -> list[_Cluster]:
            return [each for each in self._clusters if each.has_room_for_a_try]

        while not (self._settled or any(each.tries == 0 for each in waiting()) or self.state.over()):
            self._join()
        return min(waiting(), key=lambda each: (each.running, each.tries, len(each.trains)), default=None)

    def _join(self) -> None:
        """Join the solved clusters that clash, as far as their size allows."""
        links = Counter(link for scenario in range(len(self._apart)) for link in self._links(scenario))
        if not links and all(cluster.solved for cluster in self._clusters):
            problems = self.state.choices.existing
            paths = [completed(problem, each.copy()) for problem, each in zip(problems, self._apart, strict=True)]
            self.state.offer(self.state.choices.plan((), problems, paths))
        sizes = {link: sum(len(self._clusters[n].trains) for n in link) for link in links}
        self._settled = not links
        while links and min(sizes.values()) > self._largest:
            self._largest *= _GROWTH
        joined = {n: [n] for n in range(len(self._clusters))}
        for one, other in sorted(links, key=lambda link: sizes[link] / links[link]):
            members = joined[one] + joined[other]
            if (
                joined[one] is not joined[other]
                and sum(len(self._clusters[n].trains) for n in members) <= self._largest
            ):
                joined.update(dict.fromkeys(members, members))
        self._clusters = [
            _union([self._clusters[n] for n in members]) for first, members in joined.items() if first == members[0]
        ]

    def _links(self, scenario: int) -> list[tuple[int, int]]:
        """Two solved clusters, by their places in the list, for each clash between them."""
        problem, paths = self.state.choices.existing[scenario], self._apart[scenario]
        owner = np.full(problem.size, NOBODY)
        for n, cluster in enumerate(self._clusters):
            if cluster.scenario == scenario and cluster.solved:
                owner[cluster.trains] = n
        if not len(solved := np.flatnonzero(owner != NOBODY)):
            return []
        part, paths, owner = problem.only(solved), paths.only(solved), owner[solved]
        graph = graph_at(_untied(part), paths._replace(placed=np.ones(part.size, bool)))
        assert graph is not None, "A solved cluster's trains keep their own rules."
        clashes, trains = all_clashes(graph), part.trains
        pairs = graph.calls["train"][np.column_stack([clashes["one"], clashes["other"]])].tolist()
        for outbound in np.flatnonzero(trains.after != NOBODY).tolist():
            inbound = trains.after[outbound]
            ready = paths.arrival[inbound, trains.last[inbound]] + trains.turnaround[outbound]
            if paths.departure[outbound, trains.first[outbound]] < ready:
                pairs.append([inbound, outbound])
        return [(min(owners), max(owners)) for owners in owner[pairs].tolist() if len(set(owners)) > 1] if pairs else []

    def _solve(self, cluster: _Cluster, attempt: int) -> None:
        state, choices = self.state, self.state.choices.only({cluster.scenario: cluster.trains})
        best = self._known(choices, cluster)
        if not (best and proves(cluster.bound, best.cost)):
            strategy, seed = _STRATEGIES[attempt % len(_STRATEGIES)], self.random.getrandbits(30)
            exact = Exact(choices, state.control, lambda: cluster.solved or state.over(), seed, strategy)
            with self._lock:
                exact.detail.add(cluster.detail)
            first_try_s = min(max(_FIRST_TRY_S, _SECONDS_A_TRAIN * len(cluster.trains)), _MOST_A_TRY * state.allowed_s)
            if sum(not each.solved for each in self._clusters) == 1:
                # Stopping would lose what the solver has learnt, and let no other cluster in.
                first_try_s = max(first_try_s, _LAST_CLUSTER * state.remaining_s)
            seconds = first_try_s * _PATIENCE ** (attempt // len(_STRATEGIES))
            outcome = exact.prove(best, min(seconds, state.remaining_s), _parts(cluster, cluster.trains))
            best = min(filter(None, (best, outcome.plan)), key=lambda plan: plan.cost, default=None)
            with self._lock:
                cluster.detail.add(exact.detail)
                cluster.bound = max(cluster.bound, outcome.bound)
        with self._lock:
            if cluster.solved or best is None:
                return
            cluster.best, cluster.solved = best, proves(cluster.bound, best.cost)
            self._apart[cluster.scenario] = self._apart[cluster.scenario].with_rows(cluster.trains, best.paths[0])
        # A cluster's best paths may well fit among the other trains.
        state.merge((), cluster.scenario, cluster.trains, best.paths[0])

    def _known(self, choices: Choices, cluster: _Cluster) -> Plan | None:
        """A good plan for the cluster. On a tie the best plan's own paths win, since they clash with no others."""
        plans = [
            choices.plan((), choices.existing, [self.state.best_paths(cluster.scenario).only(cluster.trains)]),
            cluster.best,
        ]
        best = min((plan for plan in plans if plan and not plan.unplaced), key=lambda plan: plan.cost, default=None)
        if best and proves(cluster.bound, best.cost):
            return best
        manner = Manner.drawn(_BEAM_WIDTH * cluster.tries, self.random)
        found = searched_plan(choices, (), manner, self.random, self.state.over, best.cost if best else None)
        return found if found and not (best and proves(found.cost, best.cost)) else best


def _parts(cluster: _Cluster, numbering: Ints) -> list[Part]:
    bounded = (part for part in cluster.parts if part.bound > 0)
    return [Part([np.searchsorted(numbering, part.trains)], 0, part.bound, _parts(part, numbering)) for part in bounded]


def _untied(problem: Problem) -> Problem:
    """Without turnarounds, or a price on leaving the previous plan."""
    trains = problem.trains._replace(after=np.full(problem.size, NOBODY), change_cost=np.zeros(problem.size))
    return problem._replace(trains=trains)


def _union(parts: list[_Cluster]) -> _Cluster:
    if len(parts) == 1:
        return parts[0]
    trains = np.sort(np.concatenate([part.trains for part in parts]))
    cluster = _Cluster(parts[0].scenario, trains, math.fsum(part.bound for part in parts), parts)
    for part in parts:
        cluster.detail.add(part.detail, np.searchsorted(trains, part.trains))
    return cluster

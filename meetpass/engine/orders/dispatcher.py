"""Plans from the beam search."""

import math
import time
from collections.abc import Callable
from dataclasses import dataclass, replace
from random import Random

import numpy as np

from meetpass.engine.orders.beam import UNLIMITED, advance, beam_for
from meetpass.engine.orders.graph import TIME, Graph, cost_unit
from meetpass.engine.orders.outlook import ENTERED, outlook_for
from meetpass.engine.orders.sketch import (
    blank_paths,
    completed,
    graph_keeping,
    graph_of,
    is_valid,
    paths_of,
    previous_plan_kept,
)
from meetpass.engine.orders.survey import all_clashes, start_times
from meetpass.engine.problem import Paths, Problem

Stop = Callable[[], bool]

_VISITS_BETWEEN_POLLS = 3000
_NARROWEST = 4  # that saves time: narrower beams run into deadlock too often
_TRAINS_TIMED = 30  # to tell how long the rest will take
_FIRST_RETREAT_S, _MOST_RETREATS = 1800, 6


@dataclass(frozen=True)
class Manner:
    """How a beam search looks ahead. No one manner is best everywhere, so the search draws them at random."""

    width: int
    foresight: float = 0.3  # how far ahead clashes count, as a share of a typical train's run
    trust: float = 0.75  # the share of their estimated cost that counts
    grain: float = 0.0  # histories count as the same if their times agree to this share of a typical run
    finish_by: float = math.inf  # by `time.monotonic`. The beam narrows if it would otherwise be later.

    @staticmethod
    def drawn(width: int, random: Random) -> "Manner":
        foresight = 0.15 * 30 ** (random.random() ** 2)
        return Manner(width, foresight, random.uniform(0.5, 1.0), random.choice((0, 0.002, 0.005, 0.01)))

    def varied(self, width: int, random: Random) -> "Manner":
        """Much the same, but different enough to take other turnings."""
        foresight, trust = self.foresight * random.uniform(0.75, 1.3), self.trust * random.uniform(0.9, 1.1)
        return replace(self, width=width, foresight=foresight, trust=trust)


@dataclass(frozen=True)
class Attempt:
    paths: Paths | None
    reached: int  # the time up to which clashes were settled
    width: int  # at the end


def settle(problem: Problem, graph: Graph, manner: Manner, stop: Stop, to_beat: float | None = None) -> Attempt:
    """Settle every clash that the graph has, as cheaply as a beam search can. The graph is used up."""
    starts = start_times(graph)
    runs = np.maximum(1, graph.state[TIME, 2 * graph.trains["last"]] - starts)
    outlook, beam, best = outlook_for(starts), beam_for(manner.width), blank_paths(problem)
    status, typical_s = beam.status, float(runs.mean())
    status["width"], status["trust"] = manner.width, 100 * manner.trust
    status["foresight"], status["grain"] = max(1, manner.foresight * typical_s), max(1, manner.grain * typical_s)
    # A train may have to wait as far back as its origin, and longer still for a closure.
    closures = problem.line.closures
    status["memory"] = 2 * runs.max() + (closures[:, 3] - closures[:, 2]).max(initial=0) + _FIRST_RETREAT_S
    status["cheapest"] = UNLIMITED if to_beat is None else min(UNLIMITED, int(to_beat / cost_unit(problem)))
    timed_at, timed_from = time.monotonic(), 0
    while advance(graph, outlook, beam, best, _VISITS_BETWEEN_POLLS) and not stop():
        if _out_of_time(manner, int(status["width"][0])):
            break
        now, entered = time.monotonic(), int(outlook.sizes[ENTERED])
        if entered - timed_from >= _TRAINS_TIMED:
            needed_s = (now - timed_at) * (problem.size - entered) / (entered - timed_from)
            narrower = int(status["width"][0] * max(0.5, min(1e3, (manner.finish_by - now) / (needed_s + 1e-9))))
            status["width"] = min(status["width"][0], max(_NARROWEST, narrower))
            timed_at, timed_from = now, entered
    # The beam sees only the trains around its frontier, and only so many clashes, so the whole is looked over once.
    found = status["found"][0] > 0 and is_valid(problem, completed(problem, best))
    return Attempt(best if found else None, int(status["frontier"][0]), int(status["width"][0]))


def _out_of_time(manner: Manner, width: int) -> bool:
    return width <= _NARROWEST and time.monotonic() > manner.finish_by


def dispatched(
    problem: Problem, manner: Manner, random: Random, stop: Stop, to_beat: float | None = None
) -> Paths | None:
    """A plan from scratch. Where every history ends in deadlock, it goes back a while and tries in another manner.

    If even the narrowest beam is not done by `manner.finish_by`, only the trains that it got through are placed.
    """
    everyone, nobody = np.ones(problem.size, bool), np.zeros(problem.size, bool)
    graph = graph_of(problem, *previous_plan_kept(problem, everyone)) or graph_of(problem)
    furthest, retreats, width, usual = 0, 0, manner.width, manner
    while graph and not stop():
        attempt = settle(problem, graph, manner, stop, to_beat)
        if attempt.paths or to_beat is not None or stop():
            return attempt.paths
        retreats = 0 if attempt.reached > furthest + _FIRST_RETREAT_S else retreats + 1
        if retreats > _MOST_RETREATS:
            break
        furthest, width = max(furthest, attempt.reached), min(width, attempt.width)
        sound_until = int(all_clashes(graph)["time"].min(initial=attempt.reached))
        so_far = paths_of(problem, graph)
        if _out_of_time(manner, attempt.width):
            so_far.placed[:] = so_far.arrival.max(axis=1) < sound_until
            return so_far
        kept = so_far.departure < sound_until - _FIRST_RETREAT_S * 2**retreats
        graph = graph_keeping(problem, so_far, kept, nobody, everyone) or graph_of(problem)
        # The new manner serves for all the rest of the traffic, so it strays far only where the deadlock comes back.
        other = replace(Manner.drawn(width, random), finish_by=usual.finish_by) if retreats > 1 else usual
        manner = other.varied(width + 2 * retreats, random)
    return None

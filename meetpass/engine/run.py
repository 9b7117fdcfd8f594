"""The whole engine: a first plan, then improvement and proof side by side on every core until time runs out."""

import time
from collections.abc import Callable, Iterable
from concurrent.futures import ThreadPoolExecutor
from random import Random

from meetpass.engine.choices import Plan
from meetpass.engine.proof.prover import Prover
from meetpass.engine.search.layout_archive import LayoutArchive
from meetpass.engine.search.layout_steps import LayoutSteps
from meetpass.engine.search.path_steps import PathSteps
from meetpass.engine.search.plans import first_plan
from meetpass.engine.search_state import SearchState

# Proof's share of the time while better plans keep coming, and once they have stopped.
_PROOF_EARLY, _PROOF_LATE = 0.1, 0.25
_PROOF_AT_ONCE_S = 1.5  # enough for most small problems

Step = Callable[[Plan], None]


def start(state: SearchState, earlier: Iterable[Plan] = ()) -> None:
    """Put a first plan on the state, however little time there is."""
    for plan in earlier:
        state.offer(plan)
    for layout in state.choices.first_layouts():
        if state.best is None or not state.over():
            state.offer(first_plan(state.choices, layout))


def search(state: SearchState, seed: int) -> None:
    """Improve on the state's plan until it is proven or time is up."""
    if state.over():
        return
    assert state.best is not None
    threads, archive = state.control.cores, None
    if state.choices.builds:
        archive = LayoutArchive(state.choices, state.best, state.offer, state.choices.first_layouts())
    prover = Prover(state, archive, seed)

    def work(number: int) -> None:
        try:
            _alternate(state, _steps(state, archive, Random(seed * 1009 + number), number, threads), prover)
        except BaseException:
            state.allow(0)  # so that the other threads end too
            raise

    with ThreadPoolExecutor(threads) as pool:
        others = [pool.submit(work, number) for number in range(1, threads)]
        work(0)
        for other in others:
            other.result()


def _steps(
    state: SearchState, archive: LayoutArchive | None, random: Random, number: int, threads: int
) -> dict[Step, float]:
    """The ways to improve a plan, and each one's share of the time."""
    paths = PathSteps(state, random, number, threads)
    if archive is None:
        return {paths.anneal: 0.85, paths.solve: 0.15}
    layouts = LayoutSteps(state, archive, random)
    # The more trains, the more of the cost lies in dispatching them well, and the dearer it is to start again.
    trains = sum(problem.size for problem in state.choices.existing)
    days = max(1.0, trains / 20)
    return {
        layouts.explore: 0.35,
        layouts.explore_afresh: 0.45 / days**2,
        layouts.replan: min(0.3, 3 / trains) / days,
        layouts.tune: 0.13 / days,
        paths.anneal: min(0.5, 0.04 * days),
        paths.solve: 0.03,
    }


def _alternate(state: SearchState, shares: dict[Step, float], prover: Prover) -> None:
    spent = dict.fromkeys(shares, 0.01)
    proof_s = 0.0  # what proof is owed. It starts with nothing, since a cheaper plan makes every model smaller.
    head_start_s = _PROOF_AT_ONCE_S
    while not state.over():
        began, best = time.monotonic(), state.best
        assert best is not None
        if proof_s > 0 and prover.step():
            proof_s -= time.monotonic() - began
        else:
            step = min(shares, key=lambda step: spent[step] / shares[step])
            step(best)
            spent[step] += time.monotonic() - began
            proof_s, head_start_s = proof_s + head_start_s, 0.0
        stalled = began - state.improved > 0.6 * (began - state.started) or best.unplaced
        proof_s += (time.monotonic() - began) * (_PROOF_LATE if stalled else _PROOF_EARLY)

"""One measured run of the engine or the baseline, each in a process of its own so that peak memory is its own."""

import resource
import time
from concurrent.futures import ProcessPoolExecutor
from dataclasses import dataclass
from multiprocessing import get_context
from typing import Any

CORES = 2


@dataclass(frozen=True)
class Run:
    status: str
    objective: float | None
    bound: float | None
    first_plan_s: float | None
    seconds: float
    peak_mb: float = 0
    proven_s: float | None = None  # when the bound met the cost; `seconds` also covers what the study does after that


def measure(solver: str, request: dict[str, Any], seconds: float, seed: int) -> Run:
    """`solver` is meetpass, intervals, highs or scip."""
    with ProcessPoolExecutor(1, mp_context=get_context("spawn")) as process:
        return process.submit(_run, solver, request | {"solver": {"time_limit_s": seconds, "seed": seed}}).result()


def _run(solver: Any, request: dict[str, Any]) -> Run:
    if solver == "meetpass":
        figures = _engine(request)
    elif solver == "intervals":
        from benchmarks.intervals import solve_intervals

        figures = solve_intervals(request, request["solver"]["time_limit_s"], CORES, request["solver"]["seed"])
    else:
        from benchmarks.big_m import solve_big_m

        figures = solve_big_m(request, solver, request["solver"]["time_limit_s"], CORES, request["solver"]["seed"])
    return Run(**figures, peak_mb=resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1024)


def _engine(data: dict[str, Any]) -> dict[str, Any]:
    from meetpass.control import Control, Progress
    from meetpass.studies import STUDIES, parse_request

    study, first = STUDIES[data["kind"]], list[tuple[float, Any]]()
    proven = list[float]()
    study.warm_up()

    def watch(progress: Progress) -> None:
        if progress.objective is not None and not first:
            first.append((progress.elapsed_s, control.best))
        if progress.objective is not None and progress.bound == progress.objective:
            proven.append(progress.elapsed_s)

    control = Control(data["solver"]["time_limit_s"], cores=CORES, on_progress=watch)
    result = study.run(parse_request(data), control).to_json()
    seconds, first_plan_s = control.elapsed_s, None
    if first:
        # A plan counts once it is verified. That is timed afterwards, so as not to slow the search.
        (found_s, verified), started = first[0], time.monotonic()
        verified()
        first_plan_s = found_s + time.monotonic() - started
    return {key: result[key] for key in ("status", "objective", "bound")} | {
        "first_plan_s": first_plan_s,
        "seconds": seconds,
        "proven_s": min(proven, default=None),
    }

"""Dispatch and siding planning beside two baselines: `python -m benchmarks.engine [--write] [PART ...]`."""

import argparse
import json
from collections.abc import Callable, Iterable, Sequence
from pathlib import Path
from statistics import mean
from typing import Any

from benchmarks.page import publish, table
from benchmarks.runs import Run, measure
from meetpass.railway.clock import clock, seconds
from meetpass.studies import EXAMPLES

SEEDS = (0, 1, 2)
BIG_M = {"scip": "big-M, SCIP", "highs": "big-M, HiGHS"}
INTERVALS = {"intervals": "intervals, CP-SAT"}
GAP_LIMIT_S = 60
SHARED_CASES = Path(__file__).parents[2] / "shared" / "cases"
HEADER = ("Case", "Solver", "First plan, s", "Cost", "Bound", "Proof, s", "Peak MB")

# Proven optima, or the best plans that were known before this engine.
REFERENCE = {
    "oslm-cost-zones": "9,787.70",
    "oslm-uniform-cost": "9,026.09",
    "oslm-speed-zones": "5.3678",
    "dispatch-small": "1,769.90",
    "dispatch-day": "38,993",
    "dispatch-week": "354,315",
    "norway-A1": "5,526",
    "norway-A3": "1,329",
    "norway-A6": "2,043",
    "norway-A9": "6,178",
    "norway-B1": "969",
    "norway-B4": "53,607",
    "norway-B7": "65,828",
    "norway-B9": "5,967",
    "busy-day/nor3_1": "3,670",
    "busy-day/nor4_small_1": "9,592",
    "busy-day/nor4_small_3": "9,356",
    "busy-day/nor4_large_1": "10,069",
    "congested/norway-A8": "23,143",
    "congested/norway-trackA8": "24,441",
    "congested/norway-trackA11": "18,884",
    "congested/norway-stationA1": "12,884",
    "congested/norway-stationA8": "26,906",
    "congested/norway-stationA11": "23,315",
}


def _case(name: str) -> dict[str, Any]:
    folder = SHARED_CASES if "nor" in name else EXAMPLES
    return json.loads((folder / f"{name}.json").read_text(encoding="utf-8"))


def _shared(prefix: str) -> list[str]:
    return [name for name in REFERENCE if name.startswith(prefix) and SHARED_CASES.is_dir()]


def _span(values: Iterable[float | None], digits: int = 2) -> str:
    """The least and the most over the seeds."""
    every = list(values)
    if not (known := [value for value in every if value is not None]):
        return "none"
    low, high = (f"{value:,.{digits}f}" for value in (min(known), max(known)))
    return (low if low == high else f"{low} to {high}") + (
        "" if len(known) == len(every) else f" ({len(known)} of {len(every)})"
    )


def _row(case: str, solver: str, runs: Sequence[Run]) -> list[str]:
    digits = 4 if max(run.objective or 100 for run in runs) < 100 else 2
    row = [
        f"{Path(case).name} ({REFERENCE[case]})" if case in REFERENCE and solver == "Meetpass" else Path(case).name,
        solver,
        _span(run.first_plan_s for run in runs),
        _span((run.objective for run in runs), digits),
        _span((run.bound for run in runs), digits),
        _span(run.seconds if run.status == "optimal" else None for run in runs),
        f"{max(run.peak_mb for run in runs):,.0f}",
    ]
    print(*row, sep=" | ", flush=True)
    return row


def _compare(
    cases: Iterable[str], baselines: dict[str, str], baseline_seeds: int, limit: float | None = None
) -> tuple[list[list[str]], dict[tuple[str, str], list[Run]]]:
    rows, runs = [], {}
    for name in cases:
        request = _case(name)
        for solver, label in {"meetpass": "Meetpass", **baselines}.items():
            seeds = SEEDS if solver == "meetpass" else SEEDS[:baseline_seeds]
            time_limit = limit if limit and solver != "meetpass" else request["solver"]["time_limit_s"]
            if solver == "highs" and all(run.status == "optimal" for run in runs[name, "scip"]):
                # Only the quicker baseline counts, so the second need not run on for long after the first's proof.
                time_limit = min(time_limit, max(60, *(run.seconds for run in runs[name, "scip"])))
            runs[name, solver] = [measure(solver, request, time_limit, seed) for seed in seeds]
            rows.append(_row(name, label, runs[name, solver]))
    return rows, runs


def projects(baseline_seeds: int, long_s: int) -> str:
    cases = [f"opsm-scenario-{n}" for n in (1, 2, 3, 4)]
    rows, runs = _compare(cases, BIG_M, baseline_seeds, long_s)

    def to_proof(name: str, solver: str) -> float:
        return mean(run.seconds if run.status == "optimal" else long_s for run in runs[name, solver])

    ours = sum(to_proof(name, "meetpass") for name in cases)
    theirs = sum(min(to_proof(name, solver) for solver in BIG_M) for name in cases)
    proven = _span(run.proven_s for name in cases for run in runs[name, "meetpass"])
    return f"""## Project selection

Meetpass has each case's own 30 s limit. The baseline has {long_s} s, on {baseline_seeds} of the seeds. Where
SCIP has proven a case, HiGHS gets as long as that took, and at least 60 s.

{table(HEADER, rows)}

A choice is proven after {proven} s; Meetpass's times in the table also cover the rival layouts and the build order.
With those, the four take {ours:.1f} s, as a mean over the seeds. The better baseline for each case takes
{theirs:,.0f} s, counting a time-out as {long_s} s: **{theirs / ours:,.1f} times as long**."""


def locations(baseline_seeds: int, _: int) -> str:
    rows, _ = _compare([name for name in REFERENCE if name.startswith("oslm")], BIG_M, baseline_seeds)
    return f"""## Siding location

Each solver has 30 s; the baseline runs on {baseline_seeds} of the seeds.

{table(HEADER, rows)}"""


def gaps(*_: int) -> str:
    rows = []
    for name in ("oslm-cost-zones", "oslm-uniform-cost"):
        runs = [measure("meetpass", _case(name), GAP_LIMIT_S, seed) for seed in SEEDS]
        gap = _span((100 * (1 - run.bound / run.objective) for run in runs if run.objective and run.bound), 1)
        rows.append([name, _span(run.objective for run in runs), _span(run.bound for run in runs), gap])
    return f"""### The gap after {GAP_LIMIT_S} s

{table(("Case", "Cost", "Bound", "Proven gap, %"), rows)}"""


def dispatch(baseline_seeds: int, _: int) -> str:
    rows, _ = _compare(["dispatch-small", "dispatch-day"], INTERVALS | BIG_M, baseline_seeds)
    rows += _compare(["dispatch-week", *_shared("norway")], {}, 0)[0]
    return f"""## Dispatch

Each case has its own limit: 30 s for the day, 45 s for the week and 10 s for the rest. The baselines run on
{baseline_seeds} of the seeds.

{table(HEADER, rows)}"""


def busy(baseline_seeds: int, _: int) -> str:
    return f"""### Busy days

Timetabled days of 21 to 365 trains. Each solver has 30 s; the baseline runs on {baseline_seeds} of the seeds.

{table(HEADER, _compare(_shared("busy-day"), INTERVALS, baseline_seeds)[0])}"""


def congested(baseline_seeds: int, _: int) -> str:
    return f"""### Congested lines

Snapshots of 27 to 29 late trains. Each solver has 30 s; the baseline runs on {baseline_seeds} of the seeds.

{table(HEADER, _compare(_shared("congested"), INTERVALS, baseline_seeds)[0])}"""


def rules(*_: int) -> str:
    request = _case("dispatch-day")
    request["corridor"]["rules"]["pacing"] = True
    for kind in request["traffic"]["train_types"]:
        kind["restart_loss_min"] = kind["stop_loss_min"] / 2
    row = _row("dispatch-day, changed", "Meetpass", [measure("meetpass", request, 30, seed) for seed in SEEDS])
    return f"""### Restart loss and pacing

`dispatch-day` in 30 s, with pacing allowed and each type given a restart loss of half its stop loss.

{table(HEADER, [row])}"""


def weeks(count: int) -> dict[str, Any]:
    """`dispatch-week`, again and again."""
    request = _case("dispatch-week")
    request["traffic"]["trains"] = [
        train
        | {
            "id": f"{train['id']}-{week}",
            "earliest_departure": clock(seconds(train["earliest_departure"]) + week * 604_800),
        }
        for week in range(count)
        for train in request["traffic"]["trains"]
    ]
    return request


def scale(*_: int) -> str:
    rows, first = [], None
    for count in (1, 4, 10):
        request = weeks(count)
        runs = [measure("meetpass", request, 10, seed) for seed in SEEDS]
        plan_s = mean(run.first_plan_s or 0 for run in runs)
        first = first or plan_s
        cost = _span(((run.objective or 0) / count for run in runs), 0)
        peak = f"{max(run.peak_mb for run in runs):,.0f}"
        trains = f"{len(request['traffic']['trains']):,}"
        rows.append(
            [trains, f"{plan_s:.2f}", f"{plan_s / first:.1f}", _span((run.seconds for run in runs), 1), cost, peak]
        )
    header = ("Trains", "First plan, s", "Ratio to one week", "Whole study, s", "Cost a week", "Peak MB")
    return f"""### Many trains

`dispatch-week` repeated, with a 10 s limit.

{table(header, rows)}"""


PARTS: dict[str, Callable[[int, int], str]] = {
    part.__name__: part for part in (projects, locations, gaps, dispatch, busy, congested, rules, scale)
}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("parts", nargs="*", metavar="PART", help=f"any of {', '.join(PARTS)}; all by default")
    parser.add_argument("--write", action="store_true", help="update docs/benchmarks.md")
    parser.add_argument("--baseline-seeds", type=int, choices=(1, 2, 3), default=1, help="each takes half an hour")
    parser.add_argument("--long-seconds", type=int, default=300, help="for the baseline on projects")
    arguments = parser.parse_args()
    for part in arguments.parts or PARTS:
        publish(part, PARTS[part](arguments.baseline_seeds, arguments.long_seconds), write=arguments.write)


if __name__ == "__main__":
    main()

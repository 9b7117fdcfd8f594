"""Calculated running times: against ALTRIOS and TrainRuns.jl, and against a plain integrator for speed."""

import argparse
import json
import statistics
import time
from collections.abc import Callable
from math import sqrt
from pathlib import Path

import numpy as np

from benchmarks.page import publish, table
from meetpass.railway.calculated import forget_runs
from meetpass.railway.corridor import Corridor
from meetpass.railway.running import Running, RunningTimes
from meetpass.railway.traffic import Traffic, Train

CASES = Path(__file__).parents[2] / "shared" / "cases" / "running"
PROGRAMS = {"minneapolis-superior": "ALTRIOS 1.1.0", "east-saxony": "TrainRuns.jl"}
REPEATS, SITES, STEP_M = 5, 5000, 2


def _case(name: str) -> tuple[Corridor, Traffic]:
    case = json.loads((CASES / f"{name}.json").read_text(encoding="utf-8"))
    return Corridor.parse(case["corridor"]), Traffic.parse(case["traffic"])


def _plain_integrator(corridor: Corridor, traffic: Traffic, train: Train) -> float:
    """Euler steps, sharing nothing with the calculator. It knows metric dynamics on straight track, with no stops."""
    kind, places = traffic.types()[train.type], {place.id: 1000 * place.position for place in corridor.locations}
    start, end, forces = places[train.origin], places[train.destination], kind.dynamics
    assert forces is not None
    head = np.linspace(start, end, 1 + round(abs(end - start) / STEP_M))
    tail, step = head - np.sign(end - start) * kind.length, abs(head[1] - head[0])
    ground = np.array([(1000 * point.position, point.elevation) for point in corridor.profile]).T
    grades = (np.interp(head, *ground) - np.interp(tail, *ground)) / kind.length
    limits = np.full(len(head), kind.max_speed / 3.6)
    for zone in corridor.speed_zones:
        within = (np.maximum(head, tail) >= 1000 * zone.low) & (np.minimum(head, tail) <= 1000 * zone.high)
        limits[within] = np.minimum(limits[within], zone.speed / 3.6)
    most = [0.0]
    for limit in limits[-2:0:-1].tolist():
        most.append(min(limit, sqrt(most[-1] ** 2 + 2 * forces.braking_m_s2 * step)))
    effort = np.array([(point.speed, point.force_kn) for point in forces.tractive_effort]).T.copy()
    (a, b, c), speed, seconds = forces.resistance_kn, 0.0, 0.0
    for grade, allowed in zip(grades.tolist(), reversed(most), strict=False):
        km_h = 3.6 * speed
        kn = float(np.interp(km_h, *effort)) - a - b * km_h - c * km_h**2 - forces.mass_tonnes * 9.80665 * grade
        reached = min(allowed, sqrt(speed**2 + 2 * step * kn / (forces.mass_tonnes * forces.rotating_mass_factor)))
        seconds, speed = seconds + 2 * step / (speed + reached), reached
    return seconds


def _accuracy() -> list[list[str]]:
    published, rows = json.loads((CASES / "running-times.json").read_text(encoding="utf-8")), []
    for name, program in PROGRAMS.items():
        corridor, traffic = _case(name)
        for train in traffic.trains:
            theirs, ours = published[name][train.id], RunningTimes(corridor, traffic).of(train).times.max()
            figures = (f"{each:,.0f}" for each in (theirs, _plain_integrator(corridor, traffic, train), ours))
            rows.append([train.id, program, *figures, f"{ours / theirs - 1:+.2%}"])
    return rows


def _seconds(work: Callable[[], object]) -> float:
    times = []
    for _ in range(REPEATS):
        forget_runs()
        started = time.perf_counter()
        work()
        times.append(time.perf_counter() - started)
    return statistics.median(times)


def _speed() -> list[list[str]]:
    corridor, traffic = _case("minneapolis-superior")
    sites = np.linspace(corridor.locations[0].position, corridor.locations[-1].position, SITES)

    def runs() -> list[Running]:
        return list(map(RunningTimes(corridor, traffic).of, traffic.trains))

    works: dict[str, Callable[[], object]] = {
        "The six runs": runs,
        f"Those, and both losses at {SITES:,} sites": lambda: [
            (run.stop_loss(sites), run.restart_loss(sites), run.can_restart(sites)) for run in runs()
        ],
        f"Baseline: the six runs in plain {STEP_M} m steps": lambda: [
            _plain_integrator(corridor, traffic, train) for train in traffic.trains
        ],
    }
    times = [_seconds(work) for work in works.values()]
    return [[name, f"{took:.2f}", f"{took / times[-1]:.2f}"] for name, took in zip(works, times, strict=True)]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--write", action="store_true", help="put the tables in the manual")
    write = parser.parse_args().write
    if not CASES.is_dir():
        print("Running times are left out: their cases are not part of this project, and ../shared is absent.")
        return
    header = ["Train", "Program", "Its time, s", "Plain integrator", "Meetpass", "Against the program"]
    publish("running-accuracy", table(header, _accuracy()), write=write)
    markdown = f"""## Running times

`python -m benchmarks.running` calculates three heavy freight trains both ways over 192 km and 801 profile points, on
one core. Each figure is the median of {REPEATS}, with the cache emptied first. The case needs `../shared`.

{table(["What", "Seconds", "Against the baseline"], _speed())}
"""
    publish("running", markdown, write=write)


if __name__ == "__main__":
    main()

"""Meet delay: the time of the paper's full factorial, and the calculator against the paper's table 4."""

import argparse
import json
import statistics
import time
from collections.abc import Callable
from itertools import product
from typing import Any

from scipy.optimize import brentq

from benchmarks.page import publish, table
from meetpass.railway.performance.brakes import braking
from meetpass.railway.performance.calculator import calculator
from meetpass.railway.performance.measures import IMPERIAL
from meetpass.studies import EXAMPLES, STUDIES, solve

REPEATS = 5


def _example(name: str) -> dict[str, Any]:
    return json.loads((EXAMPLES / f"{name}.json").read_text(encoding="utf-8"))


def _cold(request: dict[str, Any]) -> int:
    calculator.cache_clear()
    braking.cache_clear()
    return len(solve(request)["rows"])


def _one_by_one(request: dict[str, Any]) -> int:
    options = request["options"]
    speeds = range(options["speed_range"]["start"], options["speed_range"]["end"] + 1)
    singles = (
        options | {"trains": [train], "controls": [control], "fleetings": [fleeting], "speeds": [speed]}
        for train, control, fleeting, speed in product(
            options["trains"], options["controls"], options["fleetings"], speeds
        )
    )
    return sum(_cold(request | {"options": single | {"speed_range": None}}) for single in singles)


def _timed(name: str, work: Callable[[], int], repeats: int) -> list[str]:
    times = []
    for _ in range(repeats):
        started = time.perf_counter()
        scenarios = work()
        times.append(time.perf_counter() - started)
    return [name, f"{scenarios:,}", f"{statistics.median(times):.2f}"]


def _accuracy() -> list[list[str]]:
    train, mph, foot = calculator("long", "imperial"), IMPERIAL.speed, IMPERIAL.length
    table_6 = _example("meet-delay-table-6")
    figures = []
    for curve in table_6["options"]["train"]["curves"]:
        distance, seconds = train.change(curve["from_speed"] * mph, curve["to_speed"] * mph)
        name = f"{curve['from_speed']} to {curve['to_speed']} mph"
        figures += [(f"{name}, ft", curve["distance"], distance / foot, 0), (f"{name}, s", curve["time_s"], seconds, 0)]
    one_block = brentq(lambda speed: train.change(speed * mph, 0).distance / foot - 5280, 20, 69)
    figures += [
        ("Balancing speed, mph", 70, train.balancing_speed / mph, 1),
        ("One-mile stop, mph", 52.8, one_block, 1),
    ]
    for row, paper in zip(solve(table_6)["rows"], [5.3, 7.2, 4.4, 6.8], strict=True):
        figures.append(
            (f"Table 6, {row['control']}, {row['speed']:g} mph, min", paper, row["delay_per_conflict_min"], 2)
        )
    return [[name, f"{paper:,}", f"{ours:,.{n}f}", f"{ours / paper - 1:+.1%}"] for name, paper, ours, n in figures]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--write", action="store_true", help="put the tables in the manual")
    write = parser.parse_args().write
    STUDIES["meet-delay"].warm_up()
    request = _example("meet-delay-factorial")
    times = [
        _timed(f"One request (median of {REPEATS})", lambda: _cold(request), REPEATS),
        _timed("Baseline: one request a scenario", lambda: _one_by_one(request), 1),
    ]
    markdown = f"""## Meet delay

`python -m benchmarks.meet_delay` times `meet-delay-factorial` on one core, from the request to the result's JSON.
Elasticities are included and charts are not. The calculator's caches are emptied before each request.

{table(["How", "Scenarios", "Seconds"], times)}
"""
    publish("meet-delay", markdown, write=write)
    markdown = f"""\
The built-in long train against Diaz de Rivera, Dick and Evans (2020). Five constants were calibrated on the first
fourteen figures, so these show a fit, not an independent test. The table 6 rows use the paper's own curves.

{table(["Figure", "Paper", "Meetpass", "Difference"], _accuracy())}
"""
    publish("meet-delay-accuracy", markdown, write=write)


if __name__ == "__main__":
    main()

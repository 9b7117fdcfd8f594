"""The simulator against the RTC runs of Shih (2017): accuracy, the ranking of alternatives, and speed."""

import argparse
import time
from collections.abc import Sequence
from dataclasses import replace

import numpy as np
from scipy.stats import spearmanr

from benchmarks import rtc
from benchmarks.page import publish, table
from meetpass.control import Control, available_cores
from meetpass.simulator.outcome import Outcome
from meetpass.simulator.runner import Runner, Scenario, warm_up
from meetpass.simulator.schema import RunOptions
from meetpass.studies import STUDIES, solve
from meetpass.studies.capacity.schema import CapacityRequest
from meetpass.studies.capacity.space import Mix, Space

HEADWAYS = (2, 2.5, 3, 3.5, 4)
RTC_DELAY = "freight_delay_min_per_100_miles"
TABLE_3_7 = {"1a": 30.3, "1b": 30.9, "3": 41.3, "2": 49.0}
BASELINE = {"trains_per_day": 16, "freight_percent": 50, "passenger_mph": 95, "freight_mph": 40, "scenario": 0}


def simulate(
    scenarios: Sequence[Scenario], cores: int | None = None, verified_calls: int = 0
) -> tuple[list[Outcome], Runner]:
    runner = Runner(RunOptions(days=5), 0, Control(3600, cores=cores))
    return runner.run("", scenarios, verified_calls=verified_calls), runner


def agreement(outcomes: Sequence[Outcome], rows: Sequence[dict], kind: str, column: str) -> tuple[float, float]:
    """Rank correlation, and the median error as a share of RTC's delay."""
    ours, theirs = np.array([outcome.delay(kind) for outcome in outcomes]), np.array([row[column] for row in rows])
    return float(spearmanr(ours, theirs).statistic), float(np.median(np.abs(ours / theirs - 1)))


def choose_headway(odd: list[dict]) -> float:
    def error(headway: float) -> float:
        outcomes, _ = simulate([rtc.chapter_3(row, headway) for row in odd])
        return agreement(outcomes, odd, "freight", RTC_DELAY)[1]

    return min(HEADWAYS, key=error)


def accuracy(rows: list[dict], outcomes: list[Outcome], headway: float) -> str:
    parts = {"even (held out)": slice(1, None, 2), "odd (used to choose)": slice(0, None, 2), "all": slice(None)}
    found = [
        (f"Table 3.4, {name}", len(rows[part]), *agreement(outcomes[part], rows[part], "freight", RTC_DELAY))
        for name, part in parts.items()
    ]
    mixed = rtc.read_table("2-4")
    simulated, _ = simulate([rtc.chapter_2(row, headway) for row in mixed])
    found += [
        (f"Table 2.4, {kind}", len(mixed), *agreement(simulated, mixed, kind, f"{kind}_delay"))
        for kind in ("bulk", "intermodal", "passenger")
    ]
    lines = [(name, count, f"{rank:.3f}", f"{error:.1%}") for name, count, rank, error in found]
    return table(["RTC runs", "Scenarios", "Rank correlation", "Median error"], lines)


def ranking(headway: float) -> str:
    rows = [BASELINE | {"alternative": name, "second_track_percent": 16} for name in TABLE_3_7]
    outcomes, _ = simulate([replace(rtc.chapter_3(row, headway), replications=32) for row in rows])
    lines = [
        (
            f"{name}, {rtc.STRATEGIES[name]}",
            "{:.1f} ({:.1f} to {:.1f})".format(own.delay("freight"), *own.delay_interval("freight")),
            theirs,
        )
        for (name, theirs), own in zip(TABLE_3_7.items(), outcomes, strict=True)
    ]
    return table(["Alternative", "Simulated (95% interval)", "Table 3.7"], lines)


def speed(scenarios: list[Scenario]) -> tuple[str, list[Outcome]]:
    cores, lines, results = available_cores(), [], []
    ways = [("As a study runs it", cores, 0), ("On one core", 1, 0), ("With every train verified", cores, 10**9)]
    for name, used, verified_calls in ways:
        started = time.perf_counter()
        outcomes, runner = simulate(scenarios, used, verified_calls)
        effort = runner.effort
        lines.append(
            (
                name,
                used,
                f"{time.perf_counter() - started:.1f}",
                f"{effort.trains_verified:,} of {effort.trains_simulated:,}",
            )
        )
        results.append([outcome.delay("freight") for outcome in outcomes])
    if any(result != results[0] for result in results):
        raise AssertionError("The same seed gave different delays.")
    return table(["162 scenarios, 30 days each", "Cores", "Seconds", "Trains verified"], lines), outcomes


def capacity_checks() -> str:
    """A study repeats its own check until it passes, so this makes another."""
    example, errors = STUDIES["capacity"].example(), []
    space = Space(CapacityRequest.parse(example))
    for seed in (1, 2, 3):
        result = solve(example | {"solver": {"seed": seed, "time_limit_s": 600}})
        found = [row for row in result["mixes"] if row["status"] == "found"]
        points = [(Mix(row["passenger_trains"], row["mix_percent"]), row["trains_per_day"]) for row in found]
        outcomes, _ = simulate([space.scenario(*point, 60, seed) for point in points])
        for row, outcome in zip(found, outcomes, strict=True):
            errors.append(abs(outcome.delay(row["governing_type"]) / space.levels[row["governing_type"]] - 1))
    return (
        f"Three seeds of `examples/capacity.json` reported {len(errors)} capacities. A separate simulation of 300 "
        f"days at each put the governing type a median of {np.median(errors):.1%} from its level of service, and at "
        f"most {max(errors):.1%}."
    )


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--write", action="store_true", help="put the tables in the manual")
    write = parser.parse_args().write
    warm_up()
    rows = rtc.read_table("3-4")
    chosen = choose_headway(rows[::2])
    timings, outcomes = speed([rtc.chapter_3(row, chosen) for row in rows])
    markdown = f"""\
`python -m benchmarks.simulation` repeats the RTC experiments of Shih (2017), each scenario as six replications of
five days. The dissertation gives no headway: {chosen} min had the least median error on the odd scenarios of Table 3.4,
among {HEADWAYS}, and serves every row below. The rest are fixed: a turnout time of 0.3 min, stop losses of
4 min (freight) and 2 min (passenger), and seven station stops of 4.6 min, taken as a lower passenger speed.
The simulator's default for `waiting` was also chosen on the odd scenarios.

{accuracy(rows, outcomes, chosen)}

Table 2.4 is noisier: it gives more delay to 16 passenger and 4 freight trains a day than to 18 and 20. But the error
there is bias too: strict priority puts more of the delay on the lowest of three types than RTC does.

Freight delay in minutes per 100 miles, at 16 trains a day and 16% second track, over 32 replications of the same
trains:

{ranking(chosen)}
"""
    publish("simulation-accuracy", markdown, write=write)
    markdown = f"""## Simulation

`python -m benchmarks.simulation` times the RTC experiments on [the validation page](validation.md#simulation).
RTC is licensed, so the baselines for speed are the same experiment run in other ways. Compiling is not counted.

{timings}
"""
    publish("simulation", markdown, write=write)
    publish("capacity-accuracy", capacity_checks(), write=write)


if __name__ == "__main__":
    main()

"""The simulator against the RTC runs of Shih (2017): accuracy, the ranking of alternatives, and speed."""

import argparse
import time
from collections.abc import Sequence
from dataclasses import replace
from itertools import product
from typing import NamedTuple

import numpy as np
from scipy.stats import spearmanr

from benchmarks import rtc
from benchmarks.page import publish, table
from meetpass.control import Control, available_cores
from meetpass.simulator.dispatcher.habits import HABITS, Habits
from meetpass.simulator.outcome import Outcome
from meetpass.simulator.runner import Runner, Scenario, warm_up
from meetpass.simulator.schema import Measure, RunOptions
from meetpass.studies import STUDIES, solve
from meetpass.studies.capacity.schema import CapacityRequest
from meetpass.studies.capacity.space import Mix, Space

HEADWAYS, PREFERENCES, AGEINGS_S = (2, 2.5, 3), (5, 10), (1800, 3600)
RTC_DELAY = "freight_delay_min_per_100_miles"
MIXED_TYPES = "bulk", "intermodal", "passenger"
ODD, EVEN = slice(0, None, 2), slice(1, None, 2)
TABLE_3_7 = {"1a": 30.3, "1b": 30.9, "3": 41.3, "2": 49.0}
BASELINE = {"trains_per_day": 16, "freight_percent": 50, "passenger_mph": 95, "freight_mph": 40, "scenario": 0}


class Fit(NamedTuple):
    rank_correlation: float
    median_error: float  # as a share of RTC's delay
    median_minutes: float
    bias: float  # the median of our delay over RTC's


def simulate(scenarios: Sequence[Scenario], habits: Habits = HABITS, cores: int | None = None) -> list[Outcome]:
    return Runner(RunOptions(days=5), 0, Control(3600, cores=cores)).run("", scenarios, habits=list(habits))


def agreement(outcomes: Sequence[Outcome], rows: Sequence[dict], kind: str, measure: Measure = "running") -> Fit:
    """The dissertation's delay leaves out waiting to leave."""
    ours = np.array([outcome.of(measure).delay(kind) for outcome in outcomes])
    theirs = np.array([row[RTC_DELAY if kind == "freight" else f"{kind}_delay"] for row in rows])
    medians = (float(np.median(values)) for values in (np.abs(ours / theirs - 1), np.abs(ours - theirs), ours / theirs))
    return Fit(float(spearmanr(ours, theirs).statistic), *medians)


def against_targets(rows: slice, headway: float, habits: Habits, cores: int | None = None) -> dict[str, float]:
    """Each type's error, and the shortfall in rank correlation, as a share of the most that is wanted."""
    sparse, mixed = rtc.read_table("3-4")[rows], rtc.read_table("2-4")[rows]
    freight = agreement(simulate([rtc.chapter_3(row, headway) for row in sparse], habits, cores), sparse, "freight")
    outcomes = simulate([rtc.chapter_2(row, headway) for row in mixed], habits, cores)
    return {
        "freight": freight.median_error / 0.15,
        "rank": (1 - freight.rank_correlation) / 0.05,
        "bulk": agreement(outcomes, mixed, "bulk").median_error / 0.2,
        "intermodal": agreement(outcomes, mixed, "intermodal").median_error / 0.35,
        "passenger": agreement(outcomes, mixed, "passenger").median_minutes / 2,
    }


def choose_constants() -> tuple[float, Habits]:
    """By the worst error on the odd rows. The habits must serve at any headway, since each line has its own."""
    every_habits = [Habits(*pair) for pair in product(PREFERENCES, AGEINGS_S)]
    worst = {pair: max(against_targets(ODD, *pair).values()) for pair in product(HEADWAYS, every_habits)}
    habits = min(every_habits, key=lambda habits: sum(worst[headway, habits] for headway in HEADWAYS))
    return min(HEADWAYS, key=lambda headway: worst[headway, habits]), habits


def accuracy() -> str:
    headway, sparse, mixed = rtc.HEADWAY_MIN, rtc.read_table("3-4"), rtc.read_table("2-4")
    two_types = simulate([rtc.chapter_3(row, headway) for row in sparse])
    three_types, slowed = (simulate([rtc.chapter_2(row, headway, slow) for row in mixed]) for slow in (False, True))
    comparisons = [
        ("Table 3.4, freight", two_types, sparse, "freight", "running"),
        ("The same, with waiting to leave", two_types, sparse, "freight", "total"),
        *((f"Table 2.4, {kind}", three_types, mixed, kind, "running") for kind in MIXED_TYPES),
        *((f"Table 2.4 with slower bulk trains, {kind}", slowed, mixed, kind, "running") for kind in MIXED_TYPES),
    ]
    lines = []
    for name, outcomes, rows, kind, measure in comparisons:
        even, odd = (agreement(outcomes[part], rows[part], kind, measure) for part in (EVEN, ODD))
        errors = (f"{fit.median_error:.1%} ({fit.median_minutes:.1f} min)" for fit in (even, odd))
        lines.append((name, f"{even.rank_correlation:.3f}", f"{even.bias:.2f}", *errors))
    return table(["RTC runs", "Rank correlation", "Ours over RTC's", "Median error", "On the odd rows"], lines)


def ranking() -> str:
    rows = [BASELINE | {"alternative": name, "second_track_percent": 16} for name in TABLE_3_7]
    outcomes = simulate([replace(rtc.chapter_3(row, rtc.HEADWAY_MIN), replications=32) for row in rows])

    def cell(outcome: Outcome) -> str:
        return "{:.1f} ({:.1f} to {:.1f})".format(outcome.delay("freight"), *outcome.delay_interval("freight"))

    lines = [
        (f"{name}, {rtc.STRATEGIES[name]}", cell(own.of("running")), cell(own), theirs)
        for (name, theirs), own in zip(TABLE_3_7.items(), outcomes, strict=True)
    ]
    return table(["Alternative", "Running delay (95% interval)", "With waiting to leave", "Table 3.7"], lines)


def speed() -> str:
    scenarios = [rtc.chapter_3(row, rtc.HEADWAY_MIN) for row in rtc.read_table("3-4")]
    cores, lines, results = available_cores(), [], []
    for dispatcher, used in (("meet-by-meet", cores), ("meet-by-meet", 1), ("priority", cores)):
        runner = Runner(RunOptions(days=5, dispatcher=dispatcher), 0, Control(3600, cores=used))
        wall, cpu = time.perf_counter(), time.process_time()
        results.append([outcome.delay("freight") for outcome in runner.run("", scenarios)])
        wall, cpu = time.perf_counter() - wall, time.process_time() - cpu
        verified = f"{runner.effort.trains_verified:,} of {runner.effort.trains_simulated:,}"
        lines.append((f"`{dispatcher}`", used, f"{wall:.1f}", f"{cpu:.1f}", verified))
    if results[0] != results[1]:
        raise AssertionError("The same seed gave different delays.")
    return table(["162 scenarios, 30 days each", "Cores", "Seconds", "CPU seconds", "Trains verified"], lines)


def capacity_checks() -> str:
    """A study repeats its own check until it passes, so this makes another."""
    example, errors = STUDIES["capacity"].example(), []
    space = Space(CapacityRequest.parse(example))
    for seed in (1, 2, 3):
        result = solve(example | {"solver": {"seed": seed, "time_limit_s": 600}})
        found = [row for row in result["mixes"] if row["status"] == "found"]
        points = [(Mix(row["passenger_trains"], row["mix_percent"]), row["trains_per_day"]) for row in found]
        outcomes = simulate([space.scenario(*point, 60, seed) for point in points])
        for row, outcome in zip(found, outcomes, strict=True):
            errors.append(abs(outcome.delay(row["governing_type"]) / space.levels[row["governing_type"]] - 1))
    return (
        f"Three seeds of `examples/capacity.json` reported {len(errors)} capacities. A separate simulation of 300 "
        f"days at each put the governing type a median of {np.median(errors):.1%} from its level of service, and at "
        f"most {max(errors):.1%}."
    )


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("parts", nargs="*", default=["accuracy", "speed", "capacity"], help="or constants")
    parser.add_argument("--write", action="store_true", help="put the tables in the manual")
    arguments = parser.parse_args()
    warm_up()
    if "constants" in arguments.parts:
        print(
            "Chosen: headway {} min, {}".format(*choose_constants()), f"In use: {rtc.HEADWAY_MIN}, {HABITS}", sep="\n"
        )
    if "accuracy" in arguments.parts:
        markdown = f"""\
`python -m benchmarks.simulation accuracy` repeats the RTC experiments of Shih (2017), each scenario as six replications
of five days. Figures are for the even rows of each table, on which no constant was fitted. Delay is
running delay, as in the dissertation, and minutes are per 100 miles.

{accuracy()}

Freight delay at 16 trains a day and 16% second track, over 32 replications of the same trains:

{ranking()}
"""
        publish("simulation-accuracy", markdown, write=arguments.write)
    if "speed" in arguments.parts:
        markdown = f"""## Simulation

`python -m benchmarks.simulation speed` times the RTC experiments on [the validation page](validation.md#simulation).
RTC is licensed, so the baselines for speed are the same experiment run in other ways. Compiling is not counted.

{speed()}
"""
        publish("simulation", markdown, write=arguments.write)
    if "capacity" in arguments.parts:
        publish("capacity-accuracy", capacity_checks(), write=arguments.write)


if __name__ == "__main__":
    main()

"""Whether siding advice holds across seeds and on other days: `python -m benchmarks.siding_advice [--write]`."""

import argparse
from concurrent.futures import ThreadPoolExecutor
from random import Random
from statistics import mean
from typing import Any

import meetpass
from benchmarks.page import publish, table
from meetpass.railway.clock import clock, seconds
from tests.support import example, field_request

SEEDS, LIMIT_S = (0, 1, 2), 60
BY_EYE = [14.0, 48.0, 86.0]
DAYS, DAY_LIMIT_S = 200, 0.25


def _study(request: dict[str, Any], seed: int, limit_s: float) -> dict[str, Any]:
    return meetpass.solve(request | {"solver": {"time_limit_s": limit_s, "seed": seed}})


def seeds() -> str:
    rows = []
    for limit_s in (10, LIMIT_S):
        for seed in SEEDS:
            result = _study(field_request("unused-projects"), seed, limit_s)
            idle = sum(not work["trains_using"] for work in result["works"])
            saving = f"{result['saving']:,.0f} ± {result['saving_margin']:,.0f}"
            rows.append(
                [
                    limit_s,
                    seed,
                    ", ".join(result["projects"]),
                    idle,
                    saving,
                    "yes" if result["runner_up"]["tie"] else "no",
                ]
            )
            print(*rows[-1], flush=True)
    return f"""### Advice across seeds

`python -m benchmarks.siding_advice`. Project selection for 60 trains over two days, on a line of 15 locations.

{table(("Limit, s", "Seed", "Projects", "Unused", "Saving and its margin", "Called a tie"), rows)}"""


def _on_a_fresh_day(request: dict[str, Any], positions: list[float], day: int) -> float:
    """By the kind `dispatch`, on a day that is drawn here and not by the study's own code."""
    random, traffic, options = Random(f"fresh {day}"), request["traffic"], request["options"]
    most = {kind["id"]: round(60 * kind["departure_flexibility_min"]) for kind in traffic["train_types"]}
    trains = []
    for train in traffic["trains"]:
        ready = (
            seconds(train["earliest_departure"]) + 86_400 + random.randint(-most[train["type"]], most[train["type"]])
        )
        trains.append(train | {"earliest_departure": clock(ready)})
    added = [{"id": f"New {at}", "position": at, "sidings": [{"length": options["siding_length"]}]} for at in positions]
    locations = sorted(request["corridor"]["locations"] + added, key=lambda place: place["position"])
    documents = {"corridor": request["corridor"] | {"locations": locations}, "traffic": traffic | {"trains": trains}}
    delay = meetpass.solve({"kind": "dispatch", **documents, "solver": {"time_limit_s": DAY_LIMIT_S}}, cores=1)[
        "objective"
    ]
    prices = (
        min(zone["cost"] for zone in options["cost_zones"] if zone["start"] <= at <= zone["end"]) for at in positions
    )
    return delay + sum(prices) / options["amortization_days"]


def _mean_on_fresh_days(request: dict[str, Any], positions: list[float]) -> float:
    with ThreadPoolExecutor(2) as pool:
        return mean(pool.map(lambda day: _on_a_fresh_day(request, positions, day), range(DAYS)))


def other_days() -> str:
    request, rows = example("oslm-other-days"), []
    nothing, by_eye = (_mean_on_fresh_days(request, positions) for positions in ([], BY_EYE))
    for seed in SEEDS:
        result = _study(request, seed, LIMIT_S)
        positions, claim = [siding["position"] for siding in result["new_sidings"]], result["other_days"]
        cost, interval = _mean_on_fresh_days(request, positions), f"{claim['low']:,.0f} to {claim['high']:,.0f}"
        rows.append(
            [
                seed,
                ", ".join(map(str, positions)),
                f"{cost:,.0f}",
                f"{cost / by_eye:.3f}",
                f"{nothing - cost:,.0f}",
                interval,
            ]
        )
        print(*rows[-1], flush=True)
    header = ("Seed", "Sidings", "Mean cost", "Ratio to the layout by eye", "Saving", "The study's own interval")
    return f"""### Advice on other days

`oslm-other-days` in {LIMIT_S} s. Each layout is then run on the same {DAYS} fresh days by `dispatch`,
with {DAY_LIMIT_S} s a day. There, nothing built costs {nothing:,.0f}, and sidings picked by eye
at 14, 48 and 86 cost {by_eye:,.0f}.

{table(header, rows)}"""


def main() -> None:
    parts = {"seeds": seeds, "other-days": other_days}
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("parts", nargs="*", metavar="PART", help=f"any of {', '.join(parts)}; both by default")
    parser.add_argument("--write", action="store_true", help="update docs/benchmarks.md")
    arguments = parser.parse_args()
    for part in arguments.parts or parts:
        publish(part, parts[part](), write=arguments.write)


if __name__ == "__main__":
    main()

"""Both levels of `timetable` on the three cases, beside the paper's F4: python -m benchmarks.timetable [--write]"""

import argparse
import json
import os
import subprocess
import sys
import tempfile
import time
from pathlib import Path
from typing import Any

from benchmarks.page import publish, table
from meetpass.control import Control, available_cores
from meetpass.studies import EXAMPLES
from meetpass.studies.timetable.schema import TimetableRequest

# Each case, with its target in seconds.
CASES = {"timetable-sample": 5, "timetable-chicago-2015": 20, "timetable-chicago-2020": 60}
F4_SECONDS = 60
# A run is ended from outside when it goes this far past its limit, or holds this much memory.
GRACE_SECONDS = 10
MAX_MB = 4000


def solve(case: str, formulation: str, limit_s: float) -> dict[str, Any]:
    """In a process of its own, so that its peak memory is its own."""
    from benchmarks.timetable_f4 import F4
    from meetpass.studies.timetable.study import run

    request = TimetableRequest.parse(json.loads((EXAMPLES / f"{case}.json").read_text(encoding="utf-8")))
    control = Control(limit_s)
    if formulation == "f4":
        return F4(request).solve(control) | {"seconds": control.elapsed_s}
    result = run(request, control)
    figures = {"cost": result.passenger.cost, "freight": result.freight.cost, "lost": len(result.freight.lost)}
    return {"status": result.status, "seconds": control.elapsed_s, **figures}


def measure(case: str, formulation: str, limit_s: float) -> dict[str, Any]:
    command = [sys.executable, "-m", "benchmarks.timetable", "--one", case, formulation, str(limit_s)]
    with tempfile.TemporaryFile() as output:
        child, started, ended = subprocess.Popen(command, stdout=output), time.monotonic(), "failed"
        while not (waited := os.wait4(child.pid, os.WNOHANG))[0]:
            resident_mb = int(Path(f"/proc/{child.pid}/statm").read_text().split()[1]) * os.sysconf("SC_PAGESIZE") / 1e6
            if resident_mb > MAX_MB or time.monotonic() - started > limit_s + GRACE_SECONDS:
                ended = "out of memory" if resident_mb > MAX_MB else "out of time"
                os.kill(child.pid, 9)
            time.sleep(0.05)
        child.returncode = waited[1]
        output.seek(0)
        figures = {"status": ended, "seconds": time.monotonic() - started} if waited[1] else json.load(output)
    return figures | {"mb": waited[2].ru_maxrss * 1024 / 1e6}


def cells(run: dict[str, Any]) -> list[str]:
    cost = "none" if run.get("cost") is None else f"{run['cost']:,.0f}"
    return [run["status"], f"{run['seconds']:.1f}", f"{run['mb']:,.0f}", cost]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--write", action="store_true", help="update docs/benchmarks.md")
    parser.add_argument("--f4-seconds", type=float, default=F4_SECONDS)
    parser.add_argument("--one", nargs=3, help=argparse.SUPPRESS)
    args = parser.parse_args()
    if args.one:
        print(json.dumps(solve(args.one[0], args.one[1], float(args.one[2]))))
        return
    rows = []
    for case, target in CASES.items():
        ours, f4 = measure(case, "meetpass", target), measure(case, "f4", args.f4_seconds)
        freight = f"{ours['freight']:,.0f} ({ours['lost']})" if ours.get("freight") is not None else "none"
        rows.append([case, f"Meetpass, both levels (limit {target} s)", *cells(ours), freight])
        rows.append(["", "F4, passenger level only", *cells(f4), ""])
    header = ["Case", "Model", "Status", "Seconds", "Peak MB", "Passenger cost", "Freight cost (trains lost)"]
    method = (
        f"`python -m benchmarks.timetable`, on {available_cores()} cores, one run each in a fresh process. Seconds run "
        "from the parsed request to the verified result, and memory is the peak of the whole process. F4 is the "
        "passenger formulation printed by Talebian and Zou, on the same blocks and in the same solver, CP-SAT, with "
        f"{args.f4_seconds:g} s and {MAX_MB:,} MB. The paper reports 44 s for its sample and 15 min for its 2015 case, "
        "in CPLEX."
    )
    publish("timetable", f"## Timetable\n\n{method}\n\n{table(header, rows)}", write=args.write)


if __name__ == "__main__":
    main()

"""Every benchmark in turn: `python -m benchmarks [--write]`. It takes about an hour, on an otherwise idle machine."""

import subprocess
import sys

for name in ("engine", "timetable", "meet_delay", "running", "simulation", "service", "service_cases"):
    subprocess.run([sys.executable, "-m", f"benchmarks.{name}", *sys.argv[1:]], check=True)

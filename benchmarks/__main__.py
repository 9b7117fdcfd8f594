"""Every benchmark in turn: `python -m benchmarks [--write]`. It takes about 90 minutes on an idle machine."""

import subprocess
import sys

for name in ("engine", "siding_advice", "timetable", "meet_delay", "running", "simulation", "service", "service_cases"):
    subprocess.run([sys.executable, "-m", f"benchmarks.{name}", *sys.argv[1:]], check=True)

"""One batch of a screening: the same trains, first undispatched and then dispatched."""

import numpy as np

from meetpass.simulator.batch import Json, replicate
from meetpass.simulator.plans import train_names
from meetpass.simulator.replication import Run, Simulator
from meetpass.studies.conflict_screening.conflicts import find_conflicts, indices

SCREEN = "meetpass.studies.conflict_screening.batch:screen"
BINS = 2000  # conflicts are counted in this many equal lengths of the line, and exactly by zone


def screen(batch: Json) -> list[Json]:
    return replicate(batch, lambda simulator, run, _: _measure(simulator, run, batch["zones"]))


def _measure(simulator: Simulator, run: Run, zones: list[list[float]]) -> Json:
    conflicts = find_conflicts(simulator, run)
    # Each conflict belongs to the day of one of its trains, so that the days at the edges count it once.
    counted = run.measured[conflicts.second]
    edges = np.linspace(simulator.positions[0], simulator.positions[-1], BINS + 1)
    kinds = [np.sort(conflicts.position[counted & (conflicts.is_pass == passes)]) for passes in (False, True)]
    names, ready = train_names(simulator, run), run.problem.trains.earliest - simulator.start
    measures = np.column_stack([indices(conflicts, simulator.rank[run.service]), simulator.delay(run) / 60]).round(2)
    return {
        "by_zone": [np.diff(np.searchsorted(positions, zones))[:, 0].tolist() for positions in kinds],
        "by_bin": [np.histogram(positions, edges)[0].tolist() for positions in kinds],
        "rows": [
            [names[n], simulator.services[run.service[n]].type, int(ready[n]), *measures[n].tolist()]
            for n in np.flatnonzero(run.measured)
        ],
    }

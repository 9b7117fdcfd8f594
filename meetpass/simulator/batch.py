"""A batch of one scenario's replications: the unit of work that `Control.map` shares out. JSON in, JSON out."""

import time
from collections.abc import Callable
from contextlib import suppress
from typing import Any
from weakref import WeakValueDictionary

import numpy as np

from meetpass.control import Control
from meetpass.railway.corridor import Corridor
from meetpass.railway.pattern import DAY_S, Pattern
from meetpass.railway.traffic import Traffic
from meetpass.simulator.backlog import Stopped
from meetpass.simulator.dispatcher.habits import Habits
from meetpass.simulator.plans import as_arrays, verified_plan, verifier_for
from meetpass.simulator.replication import Run, Simulator
from meetpass.simulator.schema import Measure, RunOptions

Json = dict[str, Any]

SAMPLE_DAYS = 2
_MOST_SAMPLE_CALLS = 10_000

# A saturated replication can take seconds. One that runs in its study's own process finds the study here, and so
# sees a cancel. Elsewhere it goes by the batch's deadline.
RUNNING: WeakValueDictionary[str, Control] = WeakValueDictionary()


def replicate(batch: Json, measure: Callable[[Simulator, Run, int], Json]) -> list[Json]:
    """Each replication's totals and what `measure` adds. It gives fewer than asked only if the study stopped."""
    traffic = Traffic.parse(batch["traffic"] | {"patterns": []})
    # Scaling a pattern may have split it into more than a user could list.
    traffic.patterns = [Pattern.parse(pattern) for pattern in batch["traffic"].get("patterns", [])]
    corridor, options = Corridor.parse(batch["corridor"]), RunOptions.parse(batch["options"])
    simulator = Simulator(corridor, traffic, options, Habits(*batch.get("habits", ())))
    verifier, control = verifier_for(simulator), RUNNING.get(batch["study"])

    def should_stop() -> bool:
        return control.should_stop() if control else time.time() > batch["deadline"]

    answers = []
    with suppress(Stopped):
        for number in batch["replications"]:
            run = simulator.run([*batch["seed"], number], should_stop)
            verifier.require_valid(as_arrays(simulator, run))
            counts = {"number": number, "trains": len(run.day), "types": _totals(simulator, run)}
            answers.append(counts | measure(simulator, run, number))
    return answers


def totals(batch: Json) -> list[Json]:
    return replicate(batch, lambda *_: {})


def distributions(batch: Json) -> list[Json]:
    return replicate(batch, lambda simulator, run, _: {"delays": _delays(simulator, run, batch["measure"])})


def everything(batch: Json) -> list[Json]:
    def measure(simulator: Simulator, run: Run, number: int) -> Json:
        sample = _sample(simulator, run) if number == 0 else {}
        return {"delays": _delays(simulator, run, "total"), "waits": _waits(simulator, run)} | sample

    return replicate(batch, measure)


def _measured_by_type(simulator: Simulator, run: Run) -> list[tuple[str, Any]]:
    kinds = simulator.type[run.service]
    return [
        (simulator.traffic.train_types[kind].id, run.measured & (kinds == kind))
        for kind in np.unique(kinds[run.measured])
    ]


def _totals(simulator: Simulator, run: Run) -> Json:
    trains, delay = run.problem.trains, simulator.delay(run)
    waiting, missed = simulator.delay(run, "waiting"), run.missed
    cost = trains.weight * np.maximum(0, run.arrival - trains.due)
    stranded = delay > np.maximum(DAY_S, simulator.alone[run.service])
    return {
        name: {
            "trains": int(own.sum()),
            "distance": float(simulator.distance[run.service[own]].sum()),
            "delay_s": int(delay[own].sum()),
            "alone_s": int(simulator.alone[run.service[own]].sum()),
            "waiting_s": int(waiting[own].sum()),
            "running_s": int((delay - waiting)[own].sum()),
            "cost": float(cost[own].sum()),
            "missed": int(missed[own].sum()),
            "stranded": int(stranded[own].sum()),
            "daily_trains": np.bincount(run.day[own], minlength=simulator.days).tolist(),
            "daily_delay_s": np.bincount(run.day[own], delay[own], simulator.days).tolist(),
        }
        for name, own in _measured_by_type(simulator, run)
    }


def _delays(simulator: Simulator, run: Run, measure: Measure) -> Json:
    """Each train's delay in minutes per 100 miles or km, by type."""
    per_100 = simulator.delay(run, measure) / 60 * 100 / simulator.distance[run.service]
    return {name: per_100[own].round(3).tolist() for name, own in _measured_by_type(simulator, run)}


def _waits(simulator: Simulator, run: Run) -> Json:
    """By type, the seconds of delay gained and the trains held at each node.

    A restart loss counts where the train stood, and pacing at the place that it was slowing for.
    """
    trains, paths, nodes = run.problem.trains, run.paths, np.arange(len(simulator.positions))
    first, last = trains.first[:, None], trains.last[:, None]
    step = np.sign(last - first)
    on_route = ((nodes - first) * step >= 0) & ((last - nodes) * step >= 0)
    restart = np.where((paths.track > 0) | (paths.departure > paths.arrival), trains.restart, 0)
    behind = paths.departure - trains.earliest[:, None] - simulator.free_departure[run.service]
    behind += np.where(nodes == last, 0, restart)
    behind_before = np.take_along_axis(behind, np.clip(nodes - step, 0, nodes[-1]), axis=1)
    gained = np.where(on_route, behind - np.where(nodes == first, 0, behind_before), 0)
    return {
        name: [gained[own].sum(axis=0).tolist(), (gained[own] > 0).sum(axis=0).tolist()]
        for name, own in _measured_by_type(simulator, run)
    }


def _sample(simulator: Simulator, run: Run) -> Json:
    ready = run.problem.trains.earliest - simulator.start
    chosen = np.flatnonzero((ready >= 0) & (ready < SAMPLE_DAYS * DAY_S))
    # Leave out the few that would trail into a day of their own, unless most would.
    finished = chosen[run.arrival[chosen] < simulator.start + SAMPLE_DAYS * DAY_S]
    chosen = (finished if 2 * len(finished) > len(chosen) else chosen)[: _MOST_SAMPLE_CALLS // len(simulator.positions)]
    trains, timetable = verified_plan(simulator, run, chosen, simulator.start)
    return {
        "sample_trains": [train.to_json() for train in trains],
        "timetable": [plan.to_json() for plan in timetable],
    }

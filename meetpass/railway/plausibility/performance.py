"""What is assumed, or left unused, when running times are calculated."""

from collections.abc import Iterator

import numpy as np

from meetpass.railway.calculated import failure_problem, is_calculated
from meetpass.railway.corridor import Corridor
from meetpass.railway.plausibility.words import and_others
from meetpass.railway.report_running import calculated_runs
from meetpass.railway.traffic import Traffic
from meetpass.railway.train_type import TrainType
from meetpass.railway.units import METRES_PER_DISTANCE, METRES_PER_LENGTH, SPEED_NAME

# Main lines rarely pass 4%. A survey's noise can, but not for long.
_STEEPEST_GRADE = 0.06
_GRADE_OVER_M = 200


def performance_doubts(corridor: Corridor, traffic: Traffic) -> Iterator[str]:
    used = {service.type for _, service in traffic.services()}
    kinds = [kind for kind in traffic.train_types if kind.id in used]
    for doubt in (_ignores_the_profile, _assumes_level_track, _has_unused_losses, _assumes_forces):
        if found := [said for kind in kinds if (said := doubt(corridor, traffic, kind))]:
            yield found[0] + and_others(len(found), "type")
    yield from _steep_grades(corridor)
    yield from _stalls(corridor, traffic)


def _ignores_the_profile(corridor: Corridor, traffic: Traffic, kind: TrainType) -> str | None:
    if not corridor.profile or is_calculated(corridor, kind):
        return None
    timed = {train.type for train in traffic.trains if train.running_times_s}
    untimed = {train.type for train in traffic.trains if not train.running_times_s}
    if kind.id in timed - untimed:
        return None
    return f"Type '{kind.id}' has no consist or `dynamics`, so it runs at the speed limits whatever the grade."


def _assumes_level_track(corridor: Corridor, traffic: Traffic, kind: TrainType) -> str | None:
    if corridor.profile:
        return None
    if kind.dynamics:
        return (
            f"The corridor has no profile, so the times of type '{kind.id}' are calculated for level, straight track."
        )
    if kind.consist and kind.restart_loss_min:
        return f"Type '{kind.id}' pays twice for a restart: in its consist's stop loss, and in restart_loss_min."
    return None


def _has_unused_losses(corridor: Corridor, traffic: Traffic, kind: TrainType) -> str | None:
    given = [field for field in ("stop_loss_min", "restart_loss_min") if getattr(kind, field)]
    if not given or not is_calculated(corridor, kind):
        return None
    return f"The losses of type '{kind.id}' are calculated for each location, in place of its {' and '.join(given)}."


def _assumes_forces(corridor: Corridor, traffic: Traffic, kind: TrainType) -> str | None:
    if (dynamics := kind.dynamics) is None:
        return None
    assumed, unit = [], SPEED_NAME[traffic.units]
    if "rotating_mass_factor" not in dynamics.model_fields_set:
        assumed.append(f"a rotating_mass_factor of {dynamics.rotating_mass_factor:g}")
    if (last := dynamics.tractive_effort[-1].speed) < kind.max_speed:
        assumed.append(f"the same power above {last:g} {unit}, where its tractive_effort ends")
    return f"Type '{kind.id}' is taken to have {', and '.join(assumed)}." if assumed else None


def _steep_grades(corridor: Corridor) -> Iterator[str]:
    if not corridor.profile:
        return
    positions, elevations = np.array(sorted((point.position, point.elevation) for point in corridor.profile)).T
    ahead = np.interp(positions + _GRADE_OVER_M / METRES_PER_DISTANCE[corridor.units], positions, elevations)
    grades = np.abs(ahead - elevations) * METRES_PER_LENGTH[corridor.units] / _GRADE_OVER_M
    if grades.max() > _STEEPEST_GRADE:
        where = positions[grades.argmax()]
        yield f"The profile has a grade of {grades.max():.1%} at {where:g}. Check its elevations, and their units."


def _stalls(corridor: Corridor, traffic: Traffic) -> Iterator[str]:
    failures = []
    barred: dict[tuple[str, str], set[str]] = {}
    passing_places = [location for location in corridor.locations if location.yard or location.sidings]
    for running, (train, *_) in calculated_runs(corridor, traffic).items():
        if running.failure:
            failures.append(failure_problem(corridor, train, running.failure, running.metres).message)
        for n in np.flatnonzero(~running.can_restart([location.position for location in passing_places])):
            barred.setdefault((train.type, running.direction), set()).add(passing_places[n].id)
    if failures:
        yield f"By its forces, {failures[0]} Its own running times were used.{and_others(len(failures), 'run')}"
    for (kind, direction), names in barred.items():
        listed = ", ".join(location.id for location in passing_places if location.id in names)
        yield f"Type '{kind}', running {direction}, could not start again at {listed}, so it is not held there."

"""A capacity study's answers as rows."""

from collections.abc import Iterator, Mapping

import numpy as np

from meetpass.simulator.outcome import Outcome
from meetpass.studies.capacity.limits import Curves
from meetpass.studies.capacity.result import (
    CapacityAtMix,
    DelayCurvePoint,
    LevelSensitivity,
    TypeAtCapacity,
    TypeProfile,
)
from meetpass.studies.capacity.space import Mix, Space
from meetpass.studies.experiments.surface import Surface

TOLERANCE = 0.15


def check_error(space: Space, curves: Curves, check: Outcome | None) -> float | None:
    """How far the simulation contradicts the answer, as a share of a level of service."""
    status, _, name = curves.limit
    if check is None or (name and not check.trains(name)):
        return None
    errors = {kind: space.delay(check, kind) / level - 1 for kind, level in curves.levels.items() if check.trains(kind)}
    worst = max(errors.values(), default=0.0)
    if status == "not-attainable":
        return max(0.0, -worst)
    return max(worst, abs(errors[name]) if name else 0.0)


def mix_row(
    space: Space, every: Mapping[Mix, Curves], mix: Mix, surfaces: Mapping[str, Surface], check: Outcome | None
) -> CapacityAtMix:
    curves = every[mix]
    status, total, name = curves.limit
    row = CapacityAtMix(**mix._asdict(), status=status, governing_type=name, message=_message(space, curves))
    if check is not None and (error := check_error(space, curves, check)) is not None:
        saturated = [kind for kind in space.rank if check.saturated(kind) and status != "not-attainable"]
        row.confirmed = error <= TOLERANCE and not saturated
        if saturated:
            row.message += f" But at that volume the line is saturated: '{saturated[0]}' trains back up."
        elif not row.confirmed:
            row.message += f" But a simulation there disagrees, by {error:.0%} of a level of service."
        if name:
            row.simulated_delay_per_100 = round(space.delay(check, name), 3)
            row.check_error_percent = round(100 * (space.delay(check, name) / curves.levels[name] - 1), 1)
    if total is None or name is None:
        return row
    row.trains_per_day = total
    row.low_trains_per_day, row.high_trains_per_day = curves.uncertainty()
    row.freight_trains_per_day = round(space.freight_trains(mix, total), 2)
    row.freight_lost_per_passenger_train = _freight_lost(every, mix)
    model = surfaces[name].model
    if check is None and model and model.outside([space.row(mix, total)])[0]:
        row.message += " No observation is near this volume at this mix, so the figure is an extrapolation."
    return row


def _message(space: Space, curves: Curves) -> str:
    status, total, name = curves.limit
    if curves.window is None:
        return "Beyond the data: this mix lies outside the observations or the range of volumes, or saturates the line."
    low, high = curves.window
    if name is None:
        return f"Beyond the data: every type keeps its level of service up to {high:g} trains a day, the most studied."
    if status == "found":
        return f"At {total:g} trains a day, '{name}' reaches its level of service of {curves.levels[name]:g} min."
    least = curves.mean[name].min()
    if least <= curves.levels[name]:
        return f"Not attainable: no volume from {low:g} to {high:g} trains a day keeps every level of service at once."
    text = f"Not attainable: the least delay of '{name}' from {low:g} to {high:g} trains a day is {least:.3g} min, "
    text += f"over its level of service of {curves.levels[name]:g}."
    if space.request.options.observations is None and not space.feels_freight(name):
        text += " Less freight would not help, since these trains never wait for freight."
    return text


def _freight_lost(every: Mapping[Mix, Curves], mix: Mix) -> float | None:
    """Shih's equivalent freight capacity loss."""
    more = min((other for other in every if other > mix and other.mix_percent == mix.mix_percent), default=None)
    if more is None or more.passenger_trains is None or mix.passenger_trains is None:
        return None
    before, after = every[mix].limit.trains_per_day, every[more].limit.trains_per_day
    if before is None or after is None:
        return None
    return round(1 + (before - after) / (more.passenger_trains - mix.passenger_trains), 2)


def type_rows(space: Space, curves: Curves, check: Outcome | None) -> Iterator[TypeAtCapacity]:
    if (total := curves.limit.trains_per_day) is None:
        return
    volumes = space.volumes(curves.mix, total) if space.free else {}
    for name in dict.fromkeys([*curves.levels, *volumes, *space.fixed]):
        fitted = curves.mean.get(name)
        yield TypeAtCapacity(
            id=name,
            passenger=name in space.passenger_types or name == space.passenger_type,
            delay=space.measures.get(name, "total"),
            trains_per_day=round(volumes.get(name, 0) + space.fixed.get(name, 0), 2) if volumes else None,
            max_delay_per_100=curves.levels.get(name),
            fitted_delay_per_100=None if fitted is None else round(float(np.interp(total, curves.volumes, fitted)), 3),
            simulated_delay_per_100=round(space.delay(check, name), 3) if check and check.trains(name) else None,
        )


def profile_rows(curves: Curves) -> Iterator[TypeProfile]:
    for name, level in curves.levels.items():
        status, total, _ = curves.under({name: level})
        yield TypeProfile(**curves.mix._asdict(), type=name, status=status, trains_per_day=total)


def sensitivity_rows(curves: Curves, percent: float) -> Iterator[LevelSensitivity]:
    before = curves.limit.trains_per_day
    for name, level in curves.levels.items():
        for change in (-percent, percent):
            changed = level * (1 + change / 100)
            status, total, _ = curves.under(curves.levels | {name: changed})
            yield LevelSensitivity(
                **curves.mix._asdict(),
                type=name,
                change_percent=change,
                max_delay_per_100=round(changed, 6),
                status=status,
                trains_per_day=total,
                change_trains_per_day=None if total is None or before is None else round(total - before, 2),
            )


def curve_rows(curves: Curves) -> Iterator[DelayCurvePoint]:
    for name, mean in curves.mean.items():
        for n in range(0, len(curves.volumes), 6):
            yield DelayCurvePoint(
                type=name,
                trains_per_day=round(curves.volumes[n], 2),
                delay_per_100=round(mean[n], 3),
                low_delay_per_100=round(curves.low[name][n], 3),
                high_delay_per_100=round(curves.high[name][n], 3),
            )

"""What moved between the previous plan and the new one."""

from collections.abc import Sequence

from meetpass.railway.clock import seconds
from meetpass.railway.plan import Call, TrainPlan
from meetpass.studies.dispatch.schema import Change


def changes(previous: Sequence[TrainPlan], timetable: Sequence[TrainPlan]) -> list[Change]:
    before, found = {plan.train: plan.calls for plan in previous if plan.calls}, []
    for plan in timetable:
        if (old := before.pop(plan.train, None)) is None:
            found.append(Change(train=plan.train, change="added"))
            continue
        planned = set(map(_facts, old))
        moved = [call.location for call in plan.calls if _facts(call) not in planned]
        if moved:
            departure = _shift(old[0].departure, plan.calls[0].departure)
            arrival = _shift(old[-1].arrival, plan.calls[-1].arrival)
            found.append(
                Change(
                    train=plan.train,
                    change="moved",
                    first_location=moved[0],
                    departure_shift_min=departure,
                    arrival_shift_min=arrival,
                )
            )
    return found + [Change(train=train, change="removed") for train in before]


def replanned(previous: Sequence[TrainPlan], timetable: Sequence[TrainPlan], now: int) -> int:
    """How many trains keep their route but have a departure or a track still ahead of them that has changed."""
    before = {plan.train: plan.calls for plan in previous}
    count = 0
    for plan in timetable:
        old = before.get(plan.train, [])
        if [call.location for call in old] == [call.location for call in plan.calls]:
            calls = [(_facts(a)[2:], _facts(b)[2:]) for a, b in zip(old[:-1], plan.calls, strict=False)]
            count += any(was != becomes and becomes[0] >= now for was, becomes in calls)
    return count


def _facts(call: Call) -> tuple[str, int, int, str]:
    arrival, departure = (-1 if time is None else seconds(time) for time in (call.arrival, call.departure))
    return call.location, arrival, departure, call.track


def _shift(old: str | None, new: str | None) -> float | None:
    return round((seconds(new) - seconds(old)) / 60, 2) if old and new else None

"""Clock times that fall before the train leaves, or days away from the rest."""

from collections.abc import Iterator
from itertools import accumulate, pairwise
from typing import NamedTuple

from meetpass.problems import Problem
from meetpass.railway.clock import clock, seconds
from meetpass.railway.corridor import Corridor
from meetpass.railway.pattern import DAY_S
from meetpass.railway.plausibility.words import and_others
from meetpass.railway.running import route
from meetpass.railway.traffic import Traffic, Train
from meetpass.railway.units import convert_speed

_LATEST_TRAIN_S = 6 * 3600
"""A train that is planned again may leave this long after it was due to arrive."""
_MOST_DAYS = 31
_IDLE_DAYS = 4
_IDLE_DAYS_BEFORE_STRAYS = 1.5
_SHARE_OF_STRAYS = 0.1


class Time(NamedTuple):
    """A time that is written for a train, after its departure."""

    field: str
    train: Train
    place: str
    written: str
    expected_s: float
    """Roughly when the train is there, running alone."""

    @property
    def early_by_s(self) -> int:
        return seconds(self.train.earliest_departure) - seconds(self.written)

    @property
    def days_short(self) -> int:
        """How many days bring it nearest to when the train is there."""
        from_midnight_s = min(self.expected_s % DAY_S, -self.expected_s % DAY_S)
        if seconds(self.written) == 0 and from_midnight_s > _LATEST_TRAIN_S:
            return 0  # 00:00, far from any midnight, is a way to write "no limit"
        return max(0, round((self.expected_s - seconds(self.written)) / DAY_S))

    @property
    def may_be_overdue(self) -> bool:
        """A `due` time that a later day would make far too generous may be right, for a train that is very late."""
        return self.field.endswith(".due") and seconds(self.meant) - self.expected_s > _LATEST_TRAIN_S

    @property
    def meant(self) -> str:
        return _later(self.written, self.days_short)


def days_left_out(corridor: Corridor, traffic: Traffic) -> Iterator[Problem]:
    """Times after midnight that were written as on a wall clock."""
    for time in _early_times(corridor, traffic):
        if time.days_short and time.early_by_s > 0 and not time.may_be_overdue:
            train = time.train
            message = f"{time.written} is before {train.id} leaves {train.origin}, at {train.earliest_departure}."
            yield Problem(time.field, message, f"For a time after midnight, write {time.meant}.")


def early_time_doubts(corridor: Corridor, traffic: Traffic, horizon: str | None) -> Iterator[str]:
    times = list(_early_times(corridor, traffic))
    if short := [time for time in times if time.days_short]:
        time = short[0]
        yield (
            f"{_named(time)}, but it cannot be there until about {_short(time.expected_s)}."
            f"{and_others(len(short), 'time')} If that is on a later day, write {time.meant}."
        )
    if early := [
        time
        for time in times
        if not time.days_short and time.early_by_s > (_LATEST_TRAIN_S if time.field.endswith(".due") else 0)
    ]:
        yield (
            f"{_named(early[0])}, before it leaves {early[0].train.origin} at {early[0].train.earliest_departure}."
            f"{and_others(len(early), 'time')} Unless it is running late, correct this on the 24-hour clock."
        )
    if traffic.trains and not traffic.patterns:
        yield from _line_time_doubts(corridor, traffic, horizon)


def span_doubts(traffic: Traffic, live: bool) -> Iterator[str]:
    """`live` traffic, which has a current time, may start on any day."""
    trains = sorted(traffic.trains, key=lambda train: seconds(train.earliest_departure))
    if not trains:
        return
    starts = [seconds(train.earliest_departure) for train in trains]
    for n, (before, start) in enumerate(pairwise([starts[0] if live else 0, *starts])):
        idle_days, strays = (start - before) / DAY_S, len(trains) - n <= _SHARE_OF_STRAYS * len(trains)
        if idle_days > (_IDLE_DAYS_BEFORE_STRAYS if strays else _IDLE_DAYS):
            yield (
                f"Train {trains[n].id} leaves at {trains[n].earliest_departure}, on day {start // DAY_S + 1}, after "
                f"{idle_days:.1f} days with no departure. Check that its time is hours and minutes."
            )
            return
    if (days := (starts[-1] - starts[0]) // DAY_S + 1) > _MOST_DAYS:
        yield (
            f"The departures span {days} days, from {trains[0].earliest_departure} to "
            f"{trains[-1].earliest_departure}. Check that their times are hours and minutes."
        )


def _line_time_doubts(corridor: Corridor, traffic: Traffic, horizon: str | None) -> Iterator[str]:
    """A horizon or a closure in the small hours, with trains that leave in the evening."""
    last = max(traffic.trains, key=lambda train: seconds(train.earliest_departure))
    if horizon is not None and seconds(last.earliest_departure) - seconds(horizon) > DAY_S / 2:
        days = (seconds(last.earliest_departure) - seconds(horizon)) // DAY_S + 1
        yield (
            f"The horizon, {horizon}, is before train {last.id} leaves at {last.earliest_departure}. For a time "
            f"after midnight, write {_later(horizon, days)}."
        )
    first_s = min(seconds(train.earliest_departure) for train in traffic.trains)
    if past := [closure for closure in corridor.closures if seconds(closure.end) <= first_s]:
        last_s = max(seconds(train.earliest_departure) + run[-1] for train, run in _runs(corridor, traffic))
        if missed := [c for c in past if seconds(c.start) + DAY_S < last_s and seconds(c.end) + DAY_S > first_s]:
            closure = missed[0]
            yield (
                f"The closure from {closure.from_} to {closure.to} ends at {closure.end}, before any train leaves."
                f"{and_others(len(missed), 'closure')} For the night after, write {_later(closure.start, 1)} to "
                f"{_later(closure.end, 1)}."
            )


def _early_times(corridor: Corridor, traffic: Traffic) -> Iterator[Time]:
    """Those before the train leaves, or over half a day before it can be there."""
    index = corridor.indices()
    for n, (train, run) in enumerate(_runs(corridor, traffic)):
        steps = {m: abs(index[stop.location] - index[train.origin]) for m, stop in enumerate(train.stops)}
        leaves = seconds(train.earliest_departure)
        start: float = leaves  # moved on by each wait, so that start + run is the time
        for m in sorted(steps, key=steps.__getitem__):
            stop, running_s = train.stops[m], run[steps[m]]
            for name in ("earliest_arrival", "latest_arrival", "earliest_departure"):
                if (written := getattr(stop, name)) and seconds(written) < max(leaves, start + running_s - DAY_S / 2):
                    yield Time(f"trains[{n}].stops[{m}].{name}", train, stop.location, written, start + running_s)
            start = max(start + stop.dwell_min * 60, seconds(stop.earliest_departure or "0:00") - running_s)
        if train.due and seconds(train.due) < max(leaves, start + run[-1] - DAY_S / 2):
            yield Time(f"trains[{n}].due", train, train.destination, train.due, start + run[-1])


def _runs(corridor: Corridor, traffic: Traffic) -> Iterator[tuple[Train, list[float]]]:
    """Each train's seconds of running from its origin to each location of its route, speed zones apart."""
    index, types = corridor.indices(), traffic.types()
    positions = [place.position for place in corridor.locations]
    at_full_speed: dict[tuple[str, str, str], list[float]] = {}
    for train in traffic.trains:
        if train.running_times_s is not None:
            yield train, [0, *accumulate(train.running_times_s)]
            continue
        if (key := (train.type, train.origin, train.destination)) not in at_full_speed:
            speed = convert_speed(types[train.type].max_speed, traffic.units, corridor.units)
            path = route(index, train.origin, train.destination)
            at_full_speed[key] = [abs(positions[n] - positions[path[0]]) * 3600 / speed for n in path]
        yield train, at_full_speed[key]


def _named(time: Time) -> str:
    return f"Train {time.train.id} has {time.field.rpartition('.')[2]} {time.written} at {time.place}"


def _short(time_s: float) -> str:
    return clock(round(time_s))[:-3]


def _later(written: str, days: int) -> str:
    hours, _, rest = written.partition(":")
    return f"{int(hours) + 24 * days:02d}:{rest}"

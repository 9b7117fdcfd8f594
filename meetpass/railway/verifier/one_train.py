"""The rules that each train keeps by itself: 1 to 5 and 9 to 13. What happened before `now` is fact, and not judged."""

from collections.abc import Iterator

import numpy as np

from meetpass.railway.plan import track_name
from meetpass.railway.running import Flags, Ints
from meetpass.railway.units import LENGTH_NAME, TOLERANCE
from meetpass.railway.verifier.calls import Calls
from meetpass.railway.verifier.schedules import ANY_TRACK
from meetpass.railway.verifier.violation import Rule, Violation, duration, moment


def departs_in_its_window(calls: Calls, now: int) -> Iterator[Violation]:
    trains, time = calls.trains, calls.departure[calls.first]
    earliest = calls.schedules.earliest[trains.schedule] + trains.shift
    latest = calls.schedules.latest[trains.schedule] + trains.shift
    for train in _each((now <= time) & (time < earliest)):
        yield _leaves("window", calls, calls.first[train], f"before its earliest departure, {moment(earliest[train])}")
    for train in _each((now <= latest) & (latest < time) & ~trains.excused):
        yield _leaves("window", calls, calls.first[train], f"after its latest departure, {moment(latest[train])}")


def waits_for_its_turnaround(calls: Calls, now: int) -> Iterator[Violation]:
    trains, turnaround = calls.trains, calls.schedules.turnaround[calls.trains.schedule]
    # The train that it waits for may be one whose calls could not be read.
    inbound = np.searchsorted(trains.number, trains.after).clip(max=len(trains.number) - 1)
    waits = trains.number[inbound] == trains.after
    time, ready = calls.departure[calls.first], calls.arrival[calls.last[inbound]] + turnaround
    for train in _each(waits & (now <= time) & (time < ready)):
        end, start = calls.last[inbound[train]], calls.first[train]
        margin = f"{duration(turnaround[train])} after" if turnaround[train] else "when"
        why = f"and may not until {moment(ready[train])}, {margin} {calls.who(end)} reaches {calls.where(end)}"
        yield _leaves("turnaround", calls, start, why).model_copy(update={"trains": [calls.who(end), calls.who(start)]})


def sections_take_their_running_time(calls: Calls, now: int) -> Iterator[Violation]:
    taken, exact = calls.arrival[1:] - calls.departure[:-1], calls.schedules.running[calls.row[1:]]
    over = taken - calls.restart_loss[:-1] - exact
    wrong = (-over if calls.line.rules.pacing else np.abs(over)) > 1 + TOLERANCE
    for call in _each(wrong & calls.onward[:-1] & (calls.departure[:-1] >= now)):
        where, loss = calls.section_after(call), calls.restart_loss[call]
        what = f"takes {duration(taken[call])} on {where}, and its running time is {duration(round(exact[call]))}"
        what += f", plus {duration(loss)} to restart after its hold at {calls.where(call)}" if loss else ""
        yield _broken("running-time", calls, call, calls.departure[call], what, where)


def reaches_stops_in_their_windows(calls: Calls, now: int) -> Iterator[Violation]:
    opens, closes = calls.schedules.opens[calls.row] + calls.shift, calls.schedules.closes[calls.row] + calls.shift
    judged = calls.arrival >= now
    for call in _each(judged & (calls.arrival < opens)):
        yield _reaches(calls, call, f"before its earliest arrival, {moment(opens[call])}")
    for call in _each(judged & (calls.arrival > closes) & ~calls.trains.excused[calls.train]):
        yield _reaches(calls, call, f"after its latest arrival, {moment(closes[call])}")


def finishes_by_the_horizon(calls: Calls, horizon: int, now: int) -> Iterator[Violation]:
    time = calls.arrival[calls.last]
    for train in _each((time > horizon) & (time >= now)):
        yield _reaches(calls, calls.last[train], f"after the horizon, {moment(horizon)}")


def leaves_stops_when_ready(calls: Calls, now: int) -> Iterator[Violation]:
    for call in _each((calls.departure < calls.ready) & (calls.departure >= now)):
        time, ready = calls.departure[call], calls.ready[call]
        what = f"leaves its stop at {calls.where(call)} at {moment(time)}, and is not ready until {moment(ready)}"
        yield _broken("stop", calls, call, time, what)


def stops_on_its_fixed_tracks(calls: Calls, now: int) -> Iterator[Violation]:
    fixed = calls.schedules.track[calls.row]
    for call in _each((fixed != ANY_TRACK) & (fixed != calls.track) & (calls.arrival > now)):
        taken, due = track_name(calls.track[call]), track_name(fixed[call])
        what = f"is on {taken} at {calls.where(call)}, and its stop there is to be made on {due}"
        yield _broken("fixed-track", calls, call, calls.arrival[call], what)


def holds_last_long_enough(calls: Calls, now: int) -> Iterator[Violation]:
    holds = np.flatnonzero(calls.held & (calls.departure >= now))
    stay, least = calls.departure[holds] - calls.arrival[holds], _shortest_holds(calls, holds)
    for n in _each(stay < least):
        where = f"{track_name(calls.track[holds[n]])} at {calls.where(holds[n])}"
        what = f"stays {duration(stay[n])} on {where}, and a hold there takes {duration(least[n])}"
        yield _broken("hold", calls, holds[n], calls.departure[holds[n]], what)


def fits_the_sidings_it_takes(calls: Calls, now: int) -> Iterator[Violation]:
    holds, unit = np.flatnonzero((calls.track > 0) & (calls.arrival > now)), LENGTH_NAME[calls.line.corridor.units]
    length = calls.schedules.length[calls.schedule(holds)]
    room = calls.line.siding_length[calls.place[holds], calls.track[holds]]
    for n in _each(length > room + TOLERANCE):
        where = f"{track_name(calls.track[holds[n]])} at {calls.where(holds[n])}"
        what = f"is {length[n]:,.7g} {unit} long, and {where} holds {room[n]:,.7g} {unit}"
        yield _broken("siding-length", calls, holds[n], calls.arrival[holds[n]], what)


def is_held_on_the_main_only_where_allowed(calls: Calls, now: int) -> Iterator[Violation]:
    line = calls.line
    single_main = (calls.track == 0) & ~(line.yard | line.two_mains)[calls.place]
    holds, why = np.flatnonzero(calls.held & single_main & (calls.arrival > now)), "which rules.hold_on_main forbids"
    if line.rules.hold_on_main:
        room = line.siding_length.max(axis=1)[calls.place[holds]]
        fits = (room > 0) & (calls.schedules.length[calls.schedule(holds)] <= room + TOLERANCE)
        holds, why = holds[~fits & ~calls.stop[holds]], "where it has no stop and fits no siding"
    for call in holds.tolist():
        what = f"is held on the main at {calls.where(call)}, {why}"
        yield _broken("place-of-hold", calls, call, calls.arrival[call], what)


def is_held_only_where_it_can_start_again(calls: Calls, now: int) -> Iterator[Violation]:
    for call in _each(calls.held & ~calls.stop & ~calls.schedules.can_restart[calls.row] & (calls.arrival > now)):
        what = f"is held at {calls.where(call)}, and would stall on the grade if it had to start from there"
        yield _broken("restart", calls, call, calls.arrival[call], what)


RULES = (
    departs_in_its_window,
    waits_for_its_turnaround,
    sections_take_their_running_time,
    reaches_stops_in_their_windows,
    leaves_stops_when_ready,
    stops_on_its_fixed_tracks,
    holds_last_long_enough,
    fits_the_sidings_it_takes,
    is_held_on_the_main_only_where_allowed,
    is_held_only_where_it_can_start_again,
)


def _shortest_holds(calls: Calls, holds: Ints) -> Ints:
    line, tracks = calls.line, (calls.place[holds], calls.track[holds])
    on_the_main = np.where(calls.stop[holds], calls.dwell[holds], calls.schedules.stop_loss[calls.row[holds]])
    distance = line.siding_length[tracks] / line.lengths_per_distance
    slow_hours = distance / line.siding_speed[tracks] - distance / calls.schedules.speed[calls.schedule(holds)]
    slow_running = np.floor(3600 * slow_hours.clip(min=0) + TOLERANCE).astype(np.int64)
    return on_the_main + np.where(calls.track[holds] > 0, line.turnout + slow_running, 0)


def _each(wrong: Flags) -> list[int]:
    return wrong.nonzero()[0].tolist()


def _leaves(rule: Rule, calls: Calls, call: int, why: str) -> Violation:
    time = calls.departure[call]
    return _broken(rule, calls, call, time, f"leaves {calls.where(call)} at {moment(time)}, {why}")


def _reaches(calls: Calls, call: int, why: str) -> Violation:
    time = calls.arrival[call]
    return _broken("window", calls, call, time, f"reaches {calls.where(call)} at {moment(time)}, {why}")


def _broken(rule: Rule, calls: Calls, call: int, time: int, what: str, where: str | None = None) -> Violation:
    name, where = calls.who(call), where or calls.where(call)
    return Violation(rule=rule, trains=[name], location=where, time=moment(time), message=f"{name} {what}.")

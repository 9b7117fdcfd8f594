"""Path insertion: the earliest arrival for one train among those already placed.

Going forward it carries every second at which the train could arrive at and leave each node, track by track. Going
back it picks one path. Placed trains never move, so it cannot deadlock.
"""

import numpy as np

from meetpass.engine.jit import compiled, inlined
from meetpass.engine.paths.forward import call_at, resume, run_on
from meetpass.engine.paths.intervals import add, contains
from meetpass.engine.paths.scratch import ARRIVE, ENTER, GIVE, LEAVE, Scratch
from meetpass.engine.problem import BARRED, NEVER, UNDECIDED, Ints, Paths, Problem

# Which of the paths that arrive equally early to take.
FEWEST_HOLDS, RUN_EARLY, MIXED = 0, 1, 2


@inlined
def copy_path(source: Paths, row: int, target: Paths, to: int) -> None:
    for node in range(source.arrival.shape[1]):
        target.arrival[to, node] = source.arrival[row, node]
        target.departure[to, node] = source.departure[row, node]
        target.track[to, node] = source.track[row, node]
    target.placed[to] = source.placed[row]


@inlined
def lift(problem: Problem, paths: Paths, train: int) -> None:
    """Take a train's future off the line."""
    trains = problem.trains
    start = trains.start[train]
    if start != trains.last[train]:
        paths.placed[train] = False
        paths.departure[train, start] = max(problem.line.now, paths.arrival[train, start])
        paths.track[train, start] = max(0, trains.standing[train])


@compiled
def insert(problem: Problem, paths: Paths, work: Scratch, train: int, limit: int, style: int, delay: int) -> bool:
    """Place a lifted train to arrive as early as it can, and by `limit`, leaving at least `delay` seconds late."""
    for node in range(len(work.leave_by)):
        work.leave_from[node], work.leave_by[node], work.only_track[node] = problem.line.now, NEVER, UNDECIDED
    start = problem.trains.start[train]
    if start == problem.trains.first[train]:
        work.leave_from[start] = max(problem.line.now, problem.trains.earliest[train] + delay)
    return _place(problem, paths, work, train, limit, style)


@compiled
def insert_exactly(problem: Problem, paths: Paths, work: Scratch, train: int, departure: Ints, track: Ints) -> bool:
    """Place a lifted train on the given path (rows by train, like a plan's), if the rules allow that."""
    for node in range(len(work.leave_by)):
        work.leave_from[node] = max(problem.line.now, departure[train, node])
        work.leave_by[node], work.only_track[node] = departure[train, node], track[train, node]
    last, running = problem.trains.last[train], problem.trains.running
    before = last - 1 if last > problem.trains.first[train] else last + 1
    limit = departure[train, before] + running[train, last] - running[train, before]
    return _place(problem, paths, work, train, limit, FEWEST_HOLDS)


@compiled
def insert_soonest(problem: Problem, paths: Paths, work: Scratch, train: int, style: int) -> bool:
    """Insert with no limit. A near limit is tried first, since it leaves few trains to look at."""
    trains = problem.trains
    alone = max(trains.earliest[train], problem.line.now) + trains.running[train, trains.last[train]]
    slack = 3600
    while slack < NEVER:
        if insert(problem, paths, work, train, alone + slack, style, 0):
            return True
        if alone + slack >= trains.closes[train, trains.last[train]]:
            break
        slack = slack * 3 if slack < 2_000_000 else slack * 500
    return False


@compiled
def _place(problem: Problem, paths: Paths, work: Scratch, train: int, limit: int, style: int) -> bool:
    trains, sets = problem.trains, work.sets
    start, last = trains.start[train], trains.last[train]
    step = 1 if last > trains.first[train] else -1
    width = ARRIVE + trains.stay.shape[2]

    # Work back from the limit, so that the sets hold only useful seconds.
    arrive_by = limit
    for node in range(last, start, -step):
        run = trains.running[train, node] - trains.running[train, node - step]
        leave_by = min(work.leave_by[node - step], min(arrive_by, trains.closes[train, node]) - run)
        work.leave_by[node - step] = leave_by
        arrive_by = leave_by - trains.dwell[train, node - step]

    begun = start != trains.first[train]
    since = paths.arrival[train, start] if begun else work.leave_from[start]
    count = _find_near(problem, paths, work, train, since, limit)
    if begun:
        resume(problem, paths, work, train, count, step)
    else:
        sets[start * width + LEAVE, 0, 0] = sets[start * width + LEAVE + 1, 0, 0] = 0
        opens = max(work.leave_from[start], trains.earliest[train])
        add(sets, start * width + LEAVE, opens, min(work.leave_by[start], trains.latest[train]))
    for node in range(start, last, step):
        if begun or node != start:
            call_at(problem, paths, work, train, count, node, step)
        if not run_on(problem, paths, work, train, count, node, step):
            return False
    _trace_back(problem, paths, work, train, step, style)
    return True


@inlined
def _find_near(problem: Problem, paths: Paths, work: Scratch, train: int, since: int, until: int) -> int:
    trains, margin = problem.trains, problem.line.headway + problem.line.turnout + 1
    count = 0
    for n in range(first_from(problem, since - margin - paths.longest[0]), len(problem.by_time)):
        if problem.sorted_earliest[n] > until + margin:
            break
        other = problem.by_time[n]
        first = trains.first[other]
        end = trains.last[other] if paths.placed[other] else trains.start[other]
        if other == train or end == first:
            continue
        if paths.departure[other, first] <= until + margin and paths.departure[other, end] >= since - margin:
            work.near[count, 0], work.near[count, 3] = other, 1 if end > first else -1
            work.near[count, 1], work.near[count, 2] = min(first, end), max(first, end)
            count += 1
    work.near[-1, 0] = count
    for n in range(count):
        other, odds = work.near[n, 0], work.yielding[0] / max(count, 5)
        odds *= 0.6 if trains.weight[other] > trains.weight[train] else 1.0
        work.near[n, GIVE] = work.give[other] if odds > 0 and np.random.random() < odds else 0
    return count


@inlined
def first_from(problem: Problem, time: int) -> int:
    """The place in `by_time` of the first train whose earliest departure is at or after this time."""
    low, high = 0, len(problem.by_time)
    while low < high:
        middle = (low + high) // 2
        if problem.sorted_earliest[middle] < time:
            low = middle + 1
        else:
            high = middle
    return low


@inlined
def _trace_back(problem: Problem, paths: Paths, work: Scratch, train: int, step: int, style: int) -> None:
    trains, sets = problem.trains, work.sets
    tracks, last = trains.stay.shape[2], trains.last[train]
    arrivals, arrival, track = last * (ARRIVE + tracks) + ARRIVE, NEVER, 0
    for k in range(1, sets[arrivals, 0, 0] + 1):
        arrival = min(arrival, sets[arrivals, k, 0])
    paths.arrival[train, last], paths.departure[train, last], paths.track[train, last] = arrival, arrival, 0
    paths.placed[train] = True
    paths.longest[0] = max(paths.longest[0], arrival - trains.earliest[train])

    for node in range(last - step, trains.start[train] - step, -step):
        base, to_siding = node * (ARRIVE + tracks), min(track, 1)
        departure = arrival - (trains.running[train, node + step] - trains.running[train, node])
        arrival, track, best = departure, 0, NEVER
        early = style == RUN_EARLY or (np.random.random() < 0.3 if style == MIXED else trains.stop[train, node])
        ready_from = departure - trains.dwell[train, node]
        for option in range(tracks if node != trains.first[train] else 0):
            arrivals, stay = base + ARRIVE + option, trains.stay[train, node, option]
            if not contains(sets, base + ENTER + 2 * min(option, 1) + to_siding, departure):
                continue
            for k in range(1, sets[arrivals, 0, 0] + 1):
                low, high = sets[arrivals, k, 0], sets[arrivals, k, 1]
                if departure > sets[arrivals, k, 2]:
                    continue
                soonest, latest = NEVER, -NEVER
                if stay != BARRED and low <= departure - stay:
                    soonest, latest = low, min(high, departure - stay)
                if option == 0 and departure == trains.not_before[train, node] and low <= ready_from:
                    soonest, latest = low, min(high, ready_from)
                elif option == 0 and low <= ready_from <= high:
                    soonest, latest = min(soonest, ready_from), ready_from
                if soonest == NEVER:
                    continue
                # On a tie a train that waits clears the main, unless it is making its own stop.
                rank = 2 * (soonest if early else -latest) + int((option > 0) == trains.stop[train, node])
                if rank < best:
                    best, arrival, track = rank, soonest if early else latest, option
        paths.arrival[train, node], paths.departure[train, node], paths.track[train, node] = arrival, departure, track

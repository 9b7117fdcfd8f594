"""Path insertion: the earliest arrival for one train among those already placed.

Going forward it carries every second at which the train could arrive at and leave each node, track by track. Going
back it picks one path. Placed trains never move, so it cannot deadlock.
"""

from meetpass.engine.jit import compiled, inlined
from meetpass.engine.paths.forward import call_at, resume, run_on, run_time, way_out_of_hold
from meetpass.engine.paths.intervals import add, contains
from meetpass.engine.paths.scratch import ARRIVE, ENTER, FROM_MAIN, LEAVE, WAYS_OUT, Scratch
from meetpass.engine.problem import BARRED, NEVER, NOBODY, UNDECIDED, Paths, Problem

# Which of the paths that arrive equally early to take.
FEWEST_HOLDS, RUN_EARLY = 0, 1
_FIRST_SLACK_S, _LONGEST_SLACK_S = 3600, 2_000_000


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
def insert(problem: Problem, paths: Paths, work: Scratch, train: int, limit: int, style: int) -> bool:
    """Place a lifted train to arrive as early as it can, and by `limit`."""
    for node in range(len(work.leave_by)):
        work.leave_from[node], work.leave_by[node], work.only_track[node] = problem.line.now, NEVER, UNDECIDED
    return _place(problem, paths, work, train, limit, style)


@compiled
def insert_exactly(problem: Problem, paths: Paths, work: Scratch, train: int, donor: Paths) -> bool:
    """Place a lifted train on the path that it has in another plan, if the rules allow that without pacing."""
    for node in range(len(work.leave_by)):
        work.leave_from[node] = max(problem.line.now, donor.departure[train, node])
        work.leave_by[node], work.only_track[node] = donor.departure[train, node], donor.track[train, node]
    return _place(problem, paths, work, train, donor.arrival[train, problem.trains.last[train]], FEWEST_HOLDS)


@compiled
def insert_soonest(problem: Problem, paths: Paths, work: Scratch, train: int, style: int) -> bool:
    """Insert with no limit. A near limit is tried first, since it leaves few trains to look at."""
    trains = problem.trains
    alone = max(trains.earliest[train], problem.line.now) + trains.running[train, trains.last[train]]
    slack = _FIRST_SLACK_S
    while slack < NEVER:
        if insert(problem, paths, work, train, alone + slack, style):
            return True
        if alone + slack >= trains.closes[train, trains.last[train]]:
            break
        slack = slack * 3 if slack < _LONGEST_SLACK_S else slack * 500
    return False


@compiled
def _place(problem: Problem, paths: Paths, work: Scratch, train: int, limit: int, style: int) -> bool:
    trains, sets = problem.trains, work.sets
    start, last = trains.start[train], trains.last[train]
    step = 1 if last > trains.first[train] else -1
    width = ARRIVE + trains.stay.shape[2]

    # Work back from the limit, so that the sets hold only useful seconds.
    arrive_by = min(limit, _turnarounds(problem, paths, work, train))
    for node in range(last, start, -step):
        run = trains.running[train, node] - trains.running[train, node - step]
        work.arrive_by[node] = min(arrive_by, trains.closes[train, node])
        leave_by = min(work.leave_by[node - step], work.arrive_by[node] - run)
        work.leave_by[node - step] = leave_by
        arrive_by = leave_by - trains.dwell[train, node - step]

    begun = start != trains.first[train]
    since = paths.arrival[train, start] if begun else max(work.leave_from[start], trains.earliest[train])
    count = _find_near(problem, paths, work, train, since, limit)
    if begun:
        resume(problem, paths, work, train, count, step)
    else:
        for way_out in range(WAYS_OUT):
            sets[start * width + LEAVE + way_out, 0, 0] = 0
        add(sets, start * width + LEAVE, since, min(work.leave_by[start], trains.latest[train]))
    for node in range(start, last, step):
        if begun or node != start:
            call_at(problem, paths, work, train, count, node, step)
        if not run_on(problem, paths, work, train, count, node, step):
            return False
    _trace_back(problem, paths, work, train, step, style)
    return True


@inlined
def _turnarounds(problem: Problem, paths: Paths, work: Scratch, train: int) -> int:
    """Rule 11, against the trains that are placed. It puts off the departure, and gives the latest arrival."""
    trains, arrive_by = problem.trains, NEVER
    inbound, first = trains.after[train], trains.first[train]
    if inbound != NOBODY and paths.placed[inbound]:
        ready = paths.arrival[inbound, trains.last[inbound]] + trains.turnaround[train]
        work.leave_from[first] = max(work.leave_from[first], ready)
    for outbound in work.turning:
        if trains.after[outbound] == train and paths.placed[outbound]:
            arrive_by = min(arrive_by, paths.departure[outbound, trains.first[outbound]] - trains.turnaround[outbound])
    return arrive_by


@inlined
def _find_near(problem: Problem, paths: Paths, work: Scratch, train: int, since: int, until: int) -> int:
    trains, margin = problem.trains, problem.line.headway + problem.line.turnout + 1
    count = 0
    for n in range(_first_from(problem, since - margin - paths.longest[0]), len(problem.by_time)):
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
    return count


@inlined
def _first_from(problem: Problem, time: int) -> int:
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
    arrivals, arrival = last * (ARRIVE + tracks) + ARRIVE, NEVER
    for k in range(1, sets[arrivals, 0, 0] + 1):
        arrival = min(arrival, sets[arrivals, k, 0])
    paths.arrival[train, last], paths.departure[train, last], paths.track[train, last] = arrival, arrival, 0
    paths.placed[train] = True
    paths.longest[0] = max(paths.longest[0], arrival - trains.earliest[train])
    for node in range(last - step, trains.start[train] - step, -step):
        if node == trains.first[train]:
            arrival -= run_time(problem, train, node, step, FROM_MAIN)
            paths.arrival[train, node], paths.departure[train, node], paths.track[train, node] = arrival, arrival, 0
        else:
            _pick_call(problem, paths, work, train, node, step, style == RUN_EARLY or trains.stop[train, node])
            arrival = paths.arrival[train, node]


@inlined
def _pick_call(problem: Problem, paths: Paths, work: Scratch, train: int, node: int, step: int, early: bool) -> None:
    """Of the calls here that lead to the train's arrival at the next node, take the earliest or the latest."""
    trains, sets, tracks = problem.trains, work.sets, problem.trains.stay.shape[2]
    base, into_siding, best = node * (ARRIVE + tracks), min(paths.track[train, node + step], 1), NEVER
    for option in range(tracks + 1):
        # The first option is to go when ready, on the main. The others are holds, track by track.
        track, held = max(0, option - 1), option > 0
        way_out = way_out_of_hold(problem, train, node, track) if held else FROM_MAIN
        departure = paths.arrival[train, node + step] - run_time(problem, train, node, step, way_out)
        stay = trains.stay[train, node, track] if held else trains.dwell[train, node]
        if stay == BARRED or not contains(sets, base + ENTER + 2 * way_out + into_siding, departure):
            continue
        may_come_sooner = held or departure == trains.not_before[train, node]
        arrivals = base + ARRIVE + track
        for k in range(1, sets[arrivals, 0, 0] + 1):
            soonest = sets[arrivals, k, 0] if may_come_sooner else max(sets[arrivals, k, 0], departure - stay)
            latest = min(sets[arrivals, k, 1], departure - stay)
            if soonest > latest or departure > sets[arrivals, k, 2]:
                continue
            arrival = soonest if early else latest
            # On a tie a train that waits clears the main, unless it is making its own stop.
            clears_main = departure > arrival and not trains.stop[train, node]
            rank = 2 * (arrival if early else -arrival) + int((track > 0) != clears_main)
            if rank < best:
                best, paths.track[train, node] = rank, track
                paths.arrival[train, node], paths.departure[train, node] = arrival, departure

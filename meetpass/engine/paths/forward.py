"""Path insertion going forward: the rulebook as steps from one set of possible seconds to the next."""

from meetpass.engine.jit import inlined
from meetpass.engine.paths.intervals import add, copy, remove_between
from meetpass.engine.paths.scratch import ARRIVE, ENTER, FROM_MAIN, FROM_SIDING, LEAVE, RESTARTING, WAYS_OUT, Scratch
from meetpass.engine.problem import BARRED, NEVER, UNDECIDED, Paths, Problem


@inlined
def resume(problem: Problem, paths: Paths, work: Scratch, train: int, count: int, step: int) -> None:
    """Seed the arrival sets of a train that is already on the line."""
    line, trains = problem.line, problem.trains
    node, standing, tracks = trains.start[train], trains.standing[train], trains.stay.shape[2]
    arrival, turnout_clear = paths.arrival[train, node], True
    for n in range(0 if line.absolute_block else count):
        other, section = work.near[n, 0], min(node, node - step)
        if work.near[n, 3] == step and work.near[n, 1] <= section < work.near[n, 2]:
            its_run = paths.departure[other, node - step], paths.arrival[other, node], other
            leads = its_run < (paths.departure[train, node - step], arrival, train)
            turnout_clear &= not (leads and arrival - paths.arrival[other, node] < line.headway + line.turnout)
    for track in range(tracks):
        arrivals = node * (ARRIVE + tracks) + ARRIVE + track
        work.sets[arrivals, 0, 0] = 0
        fits = track == 0 or (turnout_clear and trains.stay[train, node, track] != BARRED)
        if track == standing or (standing == UNDECIDED and fits):
            add(work.sets, arrivals, arrival, arrival)


@inlined
def call_at(problem: Problem, paths: Paths, work: Scratch, train: int, count: int, node: int, step: int) -> None:
    """From arrivals at a node to departures from it: rules 3, 4, 5 and 8."""
    line, trains, sets = problem.line, problem.trains, work.sets
    tracks = trains.stay.shape[2]
    base = node * (ARRIVE + tracks)
    dwell, not_before = trains.dwell[train, node], trains.not_before[train, node]
    soonest = max(not_before, work.leave_from[node])
    arrived = node == trains.start[train] and trains.standing[train] != UNDECIDED
    for way in range(WAYS_OUT):
        sets[base + LEAVE + way, 0, 0] = 0
    for track in range(tracks):
        arrivals = base + ARRIVE + track
        fixed = UNDECIDED if arrived else trains.fixed_track[train, node]
        if work.only_track[node] not in (UNDECIDED, track) or fixed not in (UNDECIDED, track):
            sets[arrivals, 0, 0] = 0
        if sets[arrivals, 0, 0] == 0:
            continue
        gap, opens = max(1, line.headway + (line.turnout if track else 0)), NEVER
        for k in range(1, sets[arrivals, 0, 0] + 1):
            opens = min(opens, sets[arrivals, k, 0])
        visits = 0
        for n in range(0 if line.yard[node] else count):
            other = work.near[n, 0]
            if paths.departure[other, node] + gap <= opens or paths.arrival[other, node] - gap >= work.leave_by[node]:
                continue
            if paths.track[other, node] != track or (track == 0 and line.two_mains[node] and work.near[n, 3] != step):
                continue
            waits_here = not paths.placed[other] and trains.start[other] == node and trains.standing[other] >= 0
            if not (work.near[n, 1] < node < work.near[n, 2] or waits_here):
                continue
            if arrived and paths.arrival[other, node] < line.now:
                continue
            gone_by = paths.arrival[other, node] - gap
            remove_between(sets, arrivals, gone_by, paths.departure[other, node] + gap)
            work.gone_by[visits] = gone_by
            visits += 1
        stay = trains.stay[train, node, track]
        for k in range(1, sets[arrivals, 0, 0] + 1):
            low, high, leave_by = sets[arrivals, k, 0], sets[arrivals, k, 1], work.leave_by[node]
            for n in range(visits):
                if work.gone_by[n] >= high:
                    leave_by = min(leave_by, work.gone_by[n])
            sets[arrivals, k, 2] = leave_by
            if track == 0:
                add(sets, base + LEAVE, max(low + dwell, soonest), min(max(high + dwell, not_before), leave_by))
            if stay != BARRED:
                add(
                    sets,
                    base + LEAVE + way_out_of_hold(problem, train, node, track),
                    max(low + stay, soonest),
                    leave_by,
                )


@inlined
def way_out_of_hold(problem: Problem, train: int, node: int, track: int) -> int:
    if track:
        return FROM_SIDING
    return RESTARTING if problem.trains.restart[train, node] else FROM_MAIN


@inlined
def run_time(problem: Problem, train: int, node: int, step: int, way_out: int) -> int:
    trains = problem.trains
    restart = trains.restart[train, node] if way_out != FROM_MAIN else 0
    return trains.running[train, node + step] - trains.running[train, node] + restart


@inlined
def run_on(problem: Problem, paths: Paths, work: Scratch, train: int, count: int, node: int, step: int) -> bool:
    """From departures at a node to arrivals at the next: rules 1, 2, 6, 7 and 9, and closures."""
    line, trains, sets = problem.line, problem.trains, work.sets
    tracks, ahead, section = trains.stay.shape[2], node + step, min(node, node + step)
    base, base_ahead = node * (ARRIVE + tracks), ahead * (ARRIVE + tracks)
    sidings_ahead = False
    for track in range(tracks):
        sets[base_ahead + ARRIVE + track, 0, 0] = 0
        sidings_ahead |= track > 0 and ahead != trains.last[train] and trains.stay[train, ahead, track] != BARRED
    for way_out in range(WAYS_OUT):
        leave, enter = base + LEAVE + way_out, base + ENTER + 2 * way_out
        run = run_time(problem, train, node, step, way_out)
        for n in range(len(line.closures)):
            if line.closures[n, 0] <= section <= line.closures[n, 1]:
                remove_between(sets, leave, line.closures[n, 2] - run, line.closures[n, 3])
        copy(sets, leave, enter)
        sets[enter + 1, 0, 0] = 0
        if sets[leave, 0, 0] == 0:
            continue
        if sidings_ahead:
            copy(sets, leave, enter + 1)
        _keep_clear(problem, paths, work, train, count, node, step, way_out)
        for track in range(tracks):
            entries = enter + min(track, 1)
            for k in range(
                1, sets[entries, 0, 0] + 1 if track == 0 or trains.stay[train, ahead, track] != BARRED else 0
            ):
                soonest = max(sets[entries, k, 0] + run, trains.opens[train, ahead])
                add(sets, base_ahead + ARRIVE + track, soonest, min(sets[entries, k, 1] + run, work.arrive_by[ahead]))
    # Whatever reaches a siding could also reach the main, as far as this section goes.
    return sets[base_ahead + ARRIVE, 0, 0] > 0


@inlined
def _keep_clear(
    problem: Problem, paths: Paths, work: Scratch, train: int, count: int, node: int, step: int, way_out: int
) -> None:
    """Take out the entries to a section that would bring the train too close to another."""
    line, sets = problem.line, work.sets
    ahead, section, run = node + step, min(node, node + step), run_time(problem, train, node, step, way_out)
    enter = node * (ARRIVE + problem.trains.stay.shape[2]) + ENTER + 2 * way_out
    headway, turnout, opens = line.headway, line.turnout, NEVER
    for k in range(1, sets[enter, 0, 0] + 1):
        opens = min(opens, sets[enter, k, 0])
    opens, closes = opens - headway - turnout, work.leave_by[node] + run + headway + turnout
    for n in range(count):
        other, follows = work.near[n, 0], work.near[n, 3] == step
        enters = paths.departure[other, node if follows else ahead]
        leaves = paths.arrival[other, ahead if follows else node]
        if leaves < opens or enters > closes or not work.near[n, 1] <= section < work.near[n, 2]:
            continue
        if follows and not line.absolute_block:
            here, there = turnout * min(1, paths.track[other, node]), turnout * min(1, paths.track[other, ahead])
            lead_by = min(enters - here, leaves - there - run) - headway
            for into_siding in range(2):
                from_siding, to_siding = turnout * (way_out == FROM_SIDING), turnout * into_siding
                follow_from = max(enters + from_siding, leaves + to_siding - run) + headway
                remove_between(sets, enter + into_siding, lead_by, follow_from)
                # In a dead heat the train listed first leads, so the other must not need a turnout.
                if leaves - enters == run and (here + there if other > train else from_siding + to_siding) > 0:
                    remove_between(sets, enter + into_siding, enters - 1, enters + 1)
        elif follows or not line.double[section]:
            clear = headway if follows else headway + turnout
            for into_siding in range(2):
                remove_between(sets, enter + into_siding, enters - run - clear, leaves + clear)

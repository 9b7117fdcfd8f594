"""One move of the neighbourhood search: lift a few trains that run near each other, and insert them again.

A train may also be let through another's path, which ejects that one to be inserted in its turn. A chain of ejections
flips a whole run of meets at once, where no small change would pay.
"""

import math
from typing import NamedTuple

import numpy as np

from meetpass.engine.costs import train_cost
from meetpass.engine.jit import inlined
from meetpass.engine.paths.insertion import MIXED, copy_path, first_from, insert, insert_exactly, insert_soonest, lift
from meetpass.engine.paths.scratch import GIVE, Scratch
from meetpass.engine.problem import NEVER, Flags, Ints, Paths, Problem

MOST_LIFTED = 14
_EJECTING = 0.7  # the share of moves that may eject
_YIELDING = 3.0  # near trains that give way to each insertion in such a move


class Moves(NamedTuple):
    pool: Ints  # the trains that may move
    movable: Flags
    lifted: Ints
    saved: Paths  # row k is the path that the k-th lifted train had
    unplaced_cost: float


@inlined
def let_all_give_way(problem: Problem, moves: Moves, work: Scratch, seconds: int) -> None:
    for train in moves.pool:
        work.give[train] = seconds if problem.trains.start[train] == problem.trains.first[train] else 0


@inlined
def try_move(problem: Problem, paths: Paths, moves: Moves, work: Scratch, allowed: float) -> tuple[int, float]:
    """Make a move unless it costs more than `allowed`. Gives how many trains it lifted and its cost, or 0 and 0."""
    trains, lifted = problem.trains, moves.lifted
    count, change, done = _choose(problem, paths, moves), 0.0, 0
    for k in range(count):
        change -= _lift(problem, paths, moves, work, k)
    ejects = np.random.random() < _EJECTING
    # Two trains may do best by both giving way a little, which no order of insertion finds: so start one late.
    delay = int(-600 * math.log(1 - np.random.random())) if np.random.random() < 0.3 else 0
    while done < count and change <= allowed:
        train = lifted[done]
        keeps = trains.change_cost[train] > 0 and np.random.random() < 0.8
        work.yielding[0] = _YIELDING if ejects and count < MOST_LIFTED - 4 else 0.0
        if not (keeps and insert_exactly(problem, paths, work, train, trains.known_departure, trains.known_track)):
            if allowed - change < trains.weight[train] * 86_400:
                limit = trains.due[train] + int((allowed - change) / trains.weight[train] + 1e-6)
                insert(problem, paths, work, train, limit, MIXED, delay if done == 0 else 0)
            else:
                insert_soonest(problem, paths, work, train, MIXED)
        change += train_cost(problem, paths, train, moves.unplaced_cost)
        for n in range(work.near[-1, 0] if paths.placed[train] else 0):
            if work.near[n, GIVE] > 0 and _clash(problem, paths, train, work.near[n, 0]):
                if count == MOST_LIFTED:
                    change = math.inf
                    break
                lifted[count] = work.near[n, 0]
                change -= _lift(problem, paths, moves, work, count)
                count += 1
        done += 1
    for k in range(count):
        work.give[lifted[k]] = NEVER if trains.start[lifted[k]] == trains.first[lifted[k]] else 0
        if change > allowed:
            copy_path(moves.saved, k, paths, lifted[k])
    return (0, 0.0) if change > allowed else (count, change)


@inlined
def _lift(problem: Problem, paths: Paths, moves: Moves, work: Scratch, k: int) -> float:
    train = moves.lifted[k]
    cost = train_cost(problem, paths, train, moves.unplaced_cost)
    copy_path(paths, train, moves.saved, k)
    lift(problem, paths, train)
    work.give[train] = 0
    return cost


@inlined
def _choose(problem: Problem, paths: Paths, moves: Moves) -> int:
    """Fill `lifted` with a train, more likely a dear one, and some that come near, in the order to insert them."""
    trains, lifted, dearest = problem.trains, moves.lifted, -1.0
    for draw in range(4):
        train = moves.pool[np.random.randint(len(moves.pool))]
        cost = train_cost(problem, paths, train, math.inf)
        if cost > dearest and (draw < 2 or cost == math.inf):
            lifted[0], dearest = train, cost
    count = 1
    for _ in range(1 + int(3 * np.random.random() ** 2)):
        lifted[count] = _neighbour(problem, paths, moves, count)
        count += lifted[count] >= 0
    for k in range(1, count):
        j = np.random.randint(k + 1)
        lifted[k], lifted[j] = lifted[j], lifted[k]
    for k in range(1, count if np.random.random() < 0.3 else 0):
        for j in range(k):
            if trains.weight[lifted[k]] > trains.weight[lifted[j]]:
                lifted[k], lifted[j] = lifted[j], lifted[k]
    return count


@inlined
def _neighbour(problem: Problem, paths: Paths, moves: Moves, count: int) -> int:
    """The train nearest to a random point of a lifted train's path, or of the path it would take alone; or -1."""
    trains = problem.trains
    train = moves.lifted[np.random.randint(count)]
    low, high = min(trains.start[train], trains.last[train]), max(trains.start[train], trains.last[train])
    node = np.random.randint(low, high + 1)
    time = trains.earliest[train] + trains.running[train, node]
    if paths.placed[train]:
        time += int((paths.departure[train, node] - time) * min(1.0, 2 * np.random.random()))
    nearest, least = -1, math.inf
    for n in range(max(0, first_from(problem, time - paths.longest[0]) - 2), len(problem.by_time)):
        if problem.sorted_earliest[n] - time > 2 * least:
            break
        other = problem.by_time[n]
        taken = not moves.movable[other]
        for k in range(count):
            taken |= moves.lifted[k] == other
        if taken:
            continue
        first, last = trains.first[other], trains.last[other]
        at = min(max(node, min(first, last)), max(first, last))
        there = paths.arrival[other, at] if paths.placed[other] else trains.earliest[other] + trains.running[other, at]
        distance = (abs(there - time) + 300 * (1 + abs(at - node))) * (0.5 + np.random.random())
        if distance < least:
            nearest, least = other, distance
    return nearest


@inlined
def _clash(problem: Problem, paths: Paths, one: int, other: int) -> bool:
    """Whether two placed trains may break rule 6, 7 or 8. It errs only towards yes."""
    line, trains = problem.line, problem.trains
    low = max(min(trains.first[one], trains.last[one]), min(trains.first[other], trains.last[other]))
    high = min(max(trains.first[one], trains.last[one]), max(trains.first[other], trains.last[other]))
    up, other_up = int(trains.last[one] > trains.first[one]), int(trains.last[other] > trains.first[other])
    for section in range(low, high):
        entry, end = section + 1 - up, section + up
        enters, leaves = paths.departure[one, entry], paths.arrival[one, end]
        its_entry, its_exit = paths.departure[other, section + 1 - other_up], paths.arrival[other, section + other_up]
        if up == other_up and not line.absolute_block:
            ahead = min(
                its_entry - enters - line.turnout * min(1, paths.track[other, entry]),
                its_exit - leaves - line.turnout * min(1, paths.track[other, end]),
            )
            behind = min(
                enters - its_entry - line.turnout * min(1, paths.track[one, entry]),
                leaves - its_exit - line.turnout * min(1, paths.track[one, end]),
            )
            if max(ahead, behind) < max(1, line.headway):
                return True
        else:
            clear = line.headway + (line.turnout if up != other_up else 0)
            if (up == other_up or not line.double[section]) and max(its_entry - leaves, enters - its_exit) < clear:
                return True
        node, track = section, paths.track[one, section]
        if node > low and track == paths.track[other, node] and not line.yard[node]:
            apart = max(
                paths.arrival[one, node] - paths.departure[other, node],
                paths.arrival[other, node] - paths.departure[one, node],
            )
            own_mains = track == 0 and up != other_up and line.two_mains[node]
            if not own_mains and apart < max(1, line.headway + line.turnout * min(1, track)):
                return True
    return False

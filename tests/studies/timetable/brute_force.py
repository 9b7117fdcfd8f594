"""Both levels by trying every path. Only the blocks and each train's choices come from the product."""

import math
from collections import Counter, defaultdict
from itertools import accumulate, combinations, pairwise, product

from meetpass.studies.timetable.hypergraph.line import Line
from meetpass.studies.timetable.passenger.service import services
from meetpass.studies.timetable.schema import TimetableRequest


def every_path(line, run):
    for lengths in product(*(span.choices for span in run.spans)):
        stops = sum(steps for steps, span in zip(lengths, run.spans, strict=True) if span.is_stop)
        if run.stop_allowance is None or stops <= run.stop_allowance:
            for start in range(line.grid.last - sum(lengths) + 1):
                path = list(accumulate([start, *lengths]))
                if all(first <= path[point] <= last for point, (first, last) in run.windows.items()):
                    yield path


def is_legal(line, placed):
    def tracks(b, way, step=None):
        own = line.blocks[b].tracks
        return sum(track.way * way >= 0 and step not in track.closed for track in own) if own else math.inf

    stays, crossings, claims = defaultdict(list), defaultdict(list), Counter()
    for run, path in placed:
        route = [span.block for span in run.spans[::2]]
        for n, b in enumerate(route):
            enters, moves, leaves = path[2 * n : 2 * n + 3]
            stays[b].append((run, set(range(enters, leaves))))
            for step in range(enters, leaves):
                claims.update((k, run.way, step) for k in route[n : n + 1 + line.headway * (step >= moves)])
            for way in (0, run.way) if n else ():
                crossings[min(b, route[n - 1]), way].append(enters)
    if line.headway and any(count > 1 and count > tracks(*claim) for claim, count in claims.items()):
        return False
    for (b, way), times in crossings.items():
        for first in times:
            count = sum(first <= time <= first + line.margin for time in times)
            near = range(first - 1, first + line.margin + 1)
            if count > 1 and count > min(max(tracks(side, way, step) for step in near) for side in (b, b + 1)):
                return False
    return all(_have_tracks(line.blocks[b].tracks, visitors) for b, visitors in stays.items() if line.blocks[b].tracks)


def _have_tracks(tracks, stays):
    options = [
        [n for n, t in enumerate(tracks) if t.way * run.way >= 0 and t.length >= run.length and not steps & t.closed]
        for run, steps in stays
    ]
    clashes = [(a, b) for a, b in combinations(range(len(stays)), 2) if stays[a][1] & stays[b][1]]
    return any(all(taken[a] != taken[b] for a, b in clashes) for taken in product(*options))


def _schedule_delay(wanted, departures):
    """For one rider, with a profile and steps of one minute each."""
    early, late, weights = wanted.early_cost_per_hour, wanted.late_cost_per_hour, wanted.preferred_departures.weights
    cutoffs = [int((early * u + late * v) // (early + late)) for u, v in pairwise(departures)]
    total = 0
    for m, weight in enumerate(weights, start=1):
        shift = departures[sum(m > cutoff for cutoff in cutoffs)] - (m - 0.5)
        total += weight * max(late * shift, -early * shift)
    return total / sum(weights) / 60


def passenger_optimum(request, *, ties=True):
    """The least cost, which is infinite if the trains do not fit, and every timetable that has it, or one."""
    line = Line(TimetableRequest.parse(request))
    wanted, sides = line.request.options.passenger, []
    for service in services(line):
        run, side = service.run, []
        for paths in combinations(sorted(every_path(line, run)), wanted.trains_each_way):
            if all(a[p] + (p in run.leaves) <= b[p] for a, b in pairwise(paths) for p in run.leaves + run.arrives):
                cost = sum(map(run.span_cost, paths)) + sum(
                    riders * _schedule_delay(wanted, [path[point] for path in paths])
                    for riders, point in zip(service.boarding(), run.leaves, strict=True)
                )
                side.append((cost, [(run, path) for path in paths]))
        sides.append(sorted((option for option in side if is_legal(line, option[1])), key=lambda option: option[0]))
    best, found = math.inf, []
    for cost, placed in sides[0]:
        # Cheap to test, and it rules out most.
        fits = {}
        for other_cost, others in sides[1]:
            if cost + other_cost >= best + 1e-7 * (1 if ties else -1):
                break
            for other in others:
                if id(other[1]) not in fits:
                    fits[id(other[1])] = is_legal(line, [*placed, other])
            if all(fits[id(path)] for _, path in others) and is_legal(line, placed + others):
                best = min(best, cost + other_cost)
                found.append((cost + other_cost, placed + others))
    return best, [placed for cost, placed in found if cost <= best + 1e-7]


def freight_optimum(request, timetables):
    """The least cost around any of these passenger timetables."""
    line = Line(TimetableRequest.parse(request))
    trains = [line.freight_run(train) for train in line.request.traffic.trains]
    options = [sorted([None, *every_path(line, train.run)], key=train.cost) for train in trains]
    best = math.inf

    def extend(n, placed, cost):
        nonlocal best
        if n == len(trains):
            if not line.request.options.freight.balance_directions or not sum(run.way for run, _ in placed):
                best = cost
            return
        for path in options[n]:
            more = [*placed, (trains[n].run, path)] if path else placed
            if cost + trains[n].cost(path) < best and is_legal(line, more):
                extend(n + 1, more, cost + trains[n].cost(path))

    for fixed in timetables:
        extend(0, fixed, 0)
    return best

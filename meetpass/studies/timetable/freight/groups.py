"""Split the freight trains into groups that cannot get in each other's way."""

from collections import defaultdict
from collections.abc import Hashable

from scipy.cluster.hierarchy import DisjointSet

from meetpass.studies.timetable.hypergraph.budget import Budget
from meetpass.studies.timetable.hypergraph.limits import Room
from meetpass.studies.timetable.hypergraph.reach import Reach, earliest
from meetpass.studies.timetable.hypergraph.runs import FreightRun


def independent_groups(room: Room, trains: list[FreightRun], budget: Budget) -> list[list[FreightRun]]:
    """Trains of different groups never want the same limit in the same step, so each is solved alone."""
    wanted: dict[Hashable, list[tuple[int, int, int]]] = defaultdict(list)
    for n, train in enumerate(trains):
        budget.check()
        bits = Reach(train.run, room).possible()
        if not bits[0]:
            continue
        for use in room.limits.uses(train.run):
            first, last = earliest(bits[use.first]) - use.lead, bits[use.last].bit_length() - 1 + use.lag
            wanted[use.limit].append((first, last, n))
        for span in train.run.spans[::2]:
            # One train's track can decide another's hours later, through the passenger trains between them.
            if room.limits.needs_track_choice(span.block):
                wanted["tracks", span.block].append((0, 1, n))
    groups = DisjointSet(range(len(trains)))
    for periods in wanted.values():
        periods.sort()
        until, holder = periods[0][1:]
        for first, last, n in periods[1:]:
            if first < until:
                groups.merge(holder, n)
            until, holder = max((until, holder), (last, n))
    return sorted(([trains[n] for n in sorted(group)] for group in groups.subsets()), key=len)

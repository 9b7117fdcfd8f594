"""Good passenger timetables without a solver, for trains that lose no time.

The two directions take turns to pick their best departures. A clash with the other direction has a price, low at first
and rising, so that the trains settle where they suit their riders before they are forced apart.
"""

from collections.abc import Iterator

import numpy as np

from meetpass.studies.timetable.hypergraph.budget import Budget
from meetpass.studies.timetable.hypergraph.insertion import fits
from meetpass.studies.timetable.hypergraph.limits import Limits, Room
from meetpass.studies.timetable.hypergraph.runs import Path
from meetpass.studies.timetable.passenger.bounds import Chain, Relaxation
from meetpass.studies.timetable.passenger.riders import Costs

_TURNS = 40
_PRICE_GROWTH = 1.25


def alternate_directions(
    room: Room, relaxations: list[Relaxation], starts: int, budget: Budget
) -> Iterator[list[list[Path]]]:
    """Ever cheaper timetables, from so many random starts. On a crowded line there may be none."""
    chains, random = [relaxation.chains[0] for relaxation in relaxations], np.random.default_rng(budget.seed)
    clashes = _clashes(room.limits, relaxations)
    per_train, best = 1e-6 + sum(chain.least() for chain in chains) / (2 * relaxations[0].trains), np.inf
    prohibitive = 1 + sum(relaxation.dearest for relaxation in relaxations)
    for _ in range(starts):
        budget.check()
        price = per_train * 10 ** random.uniform(-2.5, -0.5)
        # Departures that keep clashing grow dearer, or two trains could block each other for good.
        grudges = [random.uniform(0, price, len(chain.shifts)) for chain in chains]
        chosen: list[list[int]] = [[], []]
        first, was_clear = int(random.integers(2)), False
        for turn in range(first, first + _TURNS):
            own, other = turn % 2, 1 - turn % 2
            met = (clashes.T if own else clashes)[:, chosen[other]].sum(1)
            before, chosen[own] = chosen[own], _cheapest(chains[own], grudges[own] + price * met, budget)
            is_clear = bool(chosen[other]) and not met[chosen[own]].any()
            if is_clear:
                cost = sum(map(_cost, chains, chosen))
                if cost < best and (paths := _checked(room, relaxations, chosen, budget)):
                    best = cost
                    yield paths
                if was_clear and before == chosen[own]:
                    break
                # From here on each direction only improves, within what the other leaves free.
                grudges, price, was_clear = [0 * grudge for grudge in grudges], prohibitive, True
            else:
                grudges[own][chosen[own]] += price * met[chosen[own]] / 4
                price *= _PRICE_GROWTH


def _clashes(limits: Limits, relaxations: list[Relaxation]) -> Costs:
    """1 for each two opposing departures that need the same limit of one in the same step."""
    periods = []
    for relaxation in relaxations:
        run = relaxation.service.run
        path = run.offsets()
        alone = [use for use in limits.uses(run) if limits.capacity[use.limit].max() <= 1]
        periods.append({use.limit: (path[use.first] - use.lead, path[use.last] + use.lag) for use in alone})
    gaps = [
        gap
        for limit in periods[0].keys() & periods[1].keys()
        for gap in range(periods[0][limit][0] - periods[1][limit][1] + 1, periods[0][limit][1] - periods[1][limit][0])
    ]
    first, second = (relaxation.chains[0].shifts for relaxation in relaxations)
    return np.isin(second - first[:, None], gaps).astype(float)


def _cheapest(chain: Chain, surcharge: Costs, budget: Budget) -> list[int]:
    least = [chain.own[0] + surcharge]
    for own in chain.own[1:]:
        budget.check()
        least.append((least[-1][:, None] + chain.pair).min(0) + own + surcharge)
    chosen = [int(least[-1].argmin())]
    for costs in reversed(least[:-1]):
        chosen.append(int((costs + chain.pair[:, chosen[-1]]).argmin()))
    return chosen[::-1]


def _cost(chain: Chain, chosen: list[int]) -> float:
    return float(chain.own[range(len(chosen)), chosen].sum() + chain.pair[chosen[:-1], chosen[1:]].sum())


def _checked(
    room: Room, relaxations: list[Relaxation], chosen: list[list[int]], budget: Budget
) -> list[list[Path]] | None:
    """Trains that do not clash two at a time may still be too many for a siding."""
    room, found = room.copy(), []
    for relaxation, own in zip(relaxations, chosen, strict=True):
        run = relaxation.service.run
        found.append(
            [[shift + offset for offset in run.offsets()] for shift in relaxation.chains[0].shifts[own].tolist()]
        )
        for path in found[-1]:
            budget.check()
            if not fits(room, run, path):
                return None
            room.place(run, path)
    return found

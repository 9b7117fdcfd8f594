"""Keeping the labels of places and trains from printing over each other."""

from collections.abc import Collection, Sequence

from meetpass.railway.corridor import Corridor, Location
from meetpass.railway.units import LENGTH_NAME

# The colour of what is built or extended. No train type has it.
NEW = "#7B2CBF"


def spread(wanted: Sequence[float], gap: float, room: float) -> list[float]:
    """Places in 0 to `room`, in the same order and at least `gap` apart, as near as can be to the wanted ones."""
    order = sorted(range(len(wanted)), key=wanted.__getitem__)
    gap = min(gap, room / max(1, len(order) - 1))
    # Take the gaps out, then pool neighbours that are out of order: isotonic regression.
    pools: list[tuple[float, int]] = []
    for rank, n in enumerate(order):
        total, count = wanted[n] - rank * gap, 1
        while pools and pools[-1][0] / pools[-1][1] > total / count:
            more, others = pools.pop()
            total, count = total + more, count + others
        pools.append((total, count))
    highest = room - gap * (len(order) - 1)
    levels = [max(0.0, min(highest, total / count)) for total, count in pools for _ in range(count)]
    placed = {n: level + rank * gap for rank, (n, level) in enumerate(zip(order, levels, strict=True))}
    return [placed[n] for n in range(len(wanted))]


def worth_naming(corridor: Corridor, new: Collection[str], most: int) -> list[Location]:
    """At most so many locations, in line order: first the ends and the new, then yards, sidings and the rest."""
    ends = corridor.locations[0].id, corridor.locations[-1].id
    ranks: list[list[Location]] = [[], [], [], [], []]
    for place in corridor.locations:
        ranks[[place.id in ends, place.id in new, place.yard, bool(place.sidings), True].index(True)].append(place)
    named: set[str] = set()
    for places in ranks:
        count = min(len(places), most - len(named))
        named.update(places[n * len(places) // count].id for n in range(count))
    return [place for place in corridor.locations if place.id in named]


def post(corridor: Corridor, place: Location) -> str:
    """Where a location is, as the railway writes it if that is known. A bare number gets its unit."""
    has_words = place.milepost and any(map(str.isalpha, place.milepost))
    return place.post if has_words else f"{'mile' if corridor.units == 'imperial' else 'km'} {place.post}"


def tracks_in_words(corridor: Corridor, place: Location) -> str:
    words = ["yard"] if place.yard else []
    if len(place.sidings) > 2:
        words.append(f"{len(place.sidings)} sidings")
    elif place.sidings:
        lengths = " + ".join(f"{siding.length:,.0f}" for siding in place.sidings)
        words.append(f"siding{'s' * (len(place.sidings) > 1)} {lengths} {LENGTH_NAME[corridor.units]}")
    return ", ".join(words)

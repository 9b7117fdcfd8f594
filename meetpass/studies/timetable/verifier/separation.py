"""The rules between trains: blocks, transitions and headway."""

from collections import defaultdict
from collections.abc import Iterator
from itertools import pairwise

from meetpass.railway.clock import clock, seconds
from meetpass.studies.timetable.results import BlockRow
from meetpass.studies.timetable.verifier.reading import Reading


class Tracks:
    """Which tracks each block has, and when they are closed, from the corridor alone."""

    def __init__(self, reading: Reading) -> None:
        self.reading = reading
        self._closed: dict[tuple[int, str], list[tuple[int, int]]] = defaultdict(list)
        corridor = reading.request.corridor
        for closure in corridor.closures:
            sections = set(corridor.sections_of(closure))
            for block in reading.result.blocks:
                if block.location is None and reading.sections(block) <= sections:
                    self._closed[block.block, "main"].append((seconds(closure.start), seconds(closure.end)))
        for outage in reading.options.siding_closures:
            for block in reading.result.blocks:
                if block.location == outage.location:
                    period = seconds(outage.start), seconds(outage.end)
                    self._closed[block.block, f"siding-{outage.siding}"].append(period)

    def is_closed(self, block: BlockRow, track: str, start: int, end: int) -> bool:
        return any(max(start, first) < min(end, last) for first, last in self._closed[block.block, track])

    def mains(self, block: BlockRow, *, one_way: bool) -> int:
        return 2 if self.reading.is_double(block) and (self.reading.options.crossovers or not one_way) else 1

    def open(self, block: BlockRow, time: int, *, one_way: bool) -> float:
        """How many are open in the step that starts at `time`."""
        if self.reading.is_yard(block):
            return float("inf")
        place = self.reading.location(block)
        names = ["main"] * self.mains(block, one_way=one_way)
        names += [f"siding-{n + 1}" for n in range(len(place.sidings) if place else 0)]
        return sum(not self.is_closed(block, name, time, time + self.reading.step) for name in names)


def block_faults(reading: Reading, tracks: Tracks) -> Iterator[str]:
    """One train a track, on a track that exists, is open and is long enough."""
    users = defaultdict(list)
    for journey in reading.journeys:
        for visit in journey.visits:
            block, place = visit.block, reading.location(visit.block)
            if reading.is_yard(block):
                continue
            lengths = {f"siding-{n}": siding.length for n, siding in enumerate(place.sidings if place else [], start=1)}
            if visit.track != "main" and lengths.get(visit.track, 0) < journey.length - 1e-6:
                yield f"Block rule: '{journey.id}' does not fit {visit.track} of {block.name}."
            if tracks.is_closed(block, visit.track, visit.enters, visit.leaves):
                yield f"Block rule: '{journey.id}' is in {block.name} while it is closed."
            own_main = visit.track == "main" and reading.is_double(block) and not reading.options.crossovers
            for time in range(visit.enters, visit.leaves, reading.step):
                users[block.block, visit.track, journey.way * own_main, time].append(journey.id)
    for (number, track, _, time), trains in users.items():
        block = reading.result.blocks[number - 1]
        if len(trains) > (tracks.mains(block, one_way=True) if track == "main" else 1):
            yield f"Block rule: {_listed(trains)} share {track} of {block.name} at {clock(time)}."


def transition_faults(reading: Reading, tracks: Tracks) -> Iterator[str]:
    """Within the margins, a boundary is crossed by no more trains than its narrower side has tracks."""
    options, step = reading.options, reading.step
    window = reading.whole_steps(options.leading_margin_min) + reading.whole_steps(options.lagging_margin_min)
    crossings = defaultdict(list)
    for journey in reading.journeys:
        for left, entered in pairwise(journey.visits):
            for way in (0, journey.way):
                crossings[min(left.block.block, entered.block.block), way].append((entered.enters, journey.id))
    for (number, way), crossed in crossings.items():
        sides = reading.result.blocks[number - 1 : number + 1]
        for first, _ in crossed:
            trains = [name for time, name in crossed if first <= time <= first + window]
            if len(trains) == 1:
                continue
            times = range(first - step, min(first + window, reading.end) + step, step)
            if len(trains) > min(max(tracks.open(side, time, one_way=bool(way)) for time in times) for side in sides):
                between = f"between {sides[0].name} and {sides[1].name}"
                yield f"Transition rule: {_listed(trains)} cross {between} too close together at {clock(first)}."


def headway_faults(reading: Reading, tracks: Tracks) -> Iterator[str]:
    """A block has room for the trains in it and those moving up behind it, all going one way."""
    claims = defaultdict(list)
    for journey in reading.journeys if reading.options.headway_blocks else []:
        for n, visit in enumerate(journey.visits):
            for time in range(visit.enters, visit.leaves, reading.step):
                ahead = reading.options.headway_blocks if time >= visit.moves else 0
                for claimed in journey.visits[n : n + 1 + ahead]:
                    claims[claimed.block.block, journey.way, time].append(journey.id)
    for (number, _, time), trains in claims.items():
        block = reading.result.blocks[number - 1]
        if len(trains) > 1 and len(trains) > tracks.open(block, time, one_way=True):
            yield f"Headway rule: {_listed(trains)} follow too closely into {block.name} at {clock(time)}."


def _listed(trains: list[str]) -> str:
    return " and ".join(f"'{name}'" for name in trains)

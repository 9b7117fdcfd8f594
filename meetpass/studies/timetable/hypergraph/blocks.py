"""Cut a corridor into blocks, each with its tracks."""

import math
from dataclasses import dataclass, field
from itertools import pairwise

from meetpass.problems import BadInput, Problem
from meetpass.railway.corridor import Location
from meetpass.railway.plan import track_name
from meetpass.railway.units import METRES_PER_DISTANCE, METRES_PER_LENGTH, TOLERANCE, convert_length
from meetpass.studies.timetable.hypergraph.grid import Grid
from meetpass.studies.timetable.results import BlockKind
from meetpass.studies.timetable.schema import TimetableRequest

DEFAULT_BLOCK_METRES = 20 * METRES_PER_DISTANCE["imperial"]
MAX_BLOCKS = 1000


@dataclass
class Track:
    name: str
    length: float = math.inf
    # 1 along the corridor's list of locations, -1 against it, 0 for both.
    way: int = 0
    closed: set[int] = field(default_factory=set)

    def is_open(self, enters: int, leaves: int) -> bool:
        return self.closed.isdisjoint(range(enters, leaves))


@dataclass
class Block:
    name: str
    kind: BlockKind
    start: float
    end: float
    # A yard lists none: it has any number.
    tracks: list[Track]
    # The location that the block is, or else the one before it in the corridor's list.
    place: int

    @property
    def is_location(self) -> bool:
        return self.kind not in ("single", "double")

    def usable(self, way: int, length: float = 0) -> frozenset[int]:
        """The tracks that a train may take."""
        return frozenset(n for n, t in enumerate(self.tracks) if t.way in (0, way) and t.length + TOLERANCE >= length)

    def can_wait(self, length: float) -> bool:
        """In a yard, on double track, or at a siding that the train fits."""
        return self.kind == "yard" or sum(track.length + TOLERANCE >= length for track in self.tracks) > 1


def cut_blocks(request: TimetableRequest, grid: Grid) -> list[Block]:
    """The blocks, in the order of the corridor's locations."""
    corridor, options = request.corridor, request.options
    places, double = corridor.locations, corridor.double_sections()
    longest = options.block_length or DEFAULT_BLOCK_METRES / METRES_PER_DISTANCE[corridor.units]
    extents = _extents(request)
    blocks: list[Block] = []
    for n, (here, there) in enumerate(pairwise(places)):
        if n in extents:
            mains = _mains(bool({n - 1, n} & double), options.crossovers)
            blocks.append(_location_block(here, n, extents[n], mains))
        start = extents[n][1] if n in extents else here.position
        end = extents[n + 1][0] if n + 1 in extents else there.position
        parts = max(1, math.ceil(abs(end - start) / longest - TOLERANCE))
        if len(blocks) + parts > MAX_BLOCKS:
            message = f"It cuts the line into more than {MAX_BLOCKS:,} blocks."
            raise BadInput(Problem("options.block_length", message, "Give a longer one."))
        for part in range(parts):
            name = f"{here.id} – {there.id}" + (f" ({part + 1} of {parts})" if parts > 1 else "")
            near, far = (start + (end - start) * share / parts for share in (part, part + 1))
            kind: BlockKind = "double" if n in double else "single"
            blocks.append(Block(name, kind, near, far, _mains(n in double, options.crossovers), n))
    _close(request, grid, blocks)
    return blocks


def _mains(double: bool, crossovers: bool) -> list[Track]:
    return [Track("main", way=0 if crossovers else way) for way in (1, -1)] if double else [Track("main")]


def _location_block(place: Location, n: int, extent: tuple[float, float], mains: list[Track]) -> Block:
    if place.yard:
        return Block(place.id, "yard", *extent, [], n)
    sidings = [Track(track_name(number), siding.length) for number, siding in enumerate(place.sidings, start=1)]
    return Block(place.id, "siding" if sidings else "station", *extent, mains + sidings, n)


def _extents(request: TimetableRequest) -> dict[int, tuple[float, float]]:
    """Where the block of each location starts and ends. Only a place where trains may stand has one."""
    corridor, traffic, service = request.corridor, request.traffic, request.options.passenger
    places = corridor.locations
    calls = {*service.stations[1:-1]}
    calls |= {stop.location for train in traffic.trains for stop in train.stops if stop.location != train.destination}
    platform = convert_length(traffic.types()[service.type].length, traffic.units, corridor.units)
    to_distance = METRES_PER_LENGTH[corridor.units] / METRES_PER_DISTANCE[corridor.units]
    extents = {}
    for n in range(1, len(places) - 1):
        place = places[n]
        if place.sidings or place.yard or place.id in calls:
            half = max((siding.length for siding in place.sidings), default=platform) * to_distance / 2
            # A block reaches at most half way to the next location, so that two never overlap.
            before, after = (
                place.position + math.copysign(min(half, abs(gap) / 2), gap)
                for gap in (places[n - 1].position - place.position, places[n + 1].position - place.position)
            )
            extents[n] = before, after
    return extents


def _close(request: TimetableRequest, grid: Grid, blocks: list[Block]) -> None:
    for closure in request.corridor.closures:
        sections, steps = request.corridor.sections_of(closure), grid.touched(closure.start, closure.end)
        for block in blocks:
            if not block.is_location and block.place in sections:
                for track in block.tracks:
                    track.closed.update(steps)
    by_name = {block.name: block for block in blocks if block.is_location}
    for outage in request.options.siding_closures:
        # A siding at an end of the line has no block: no train takes a track there.
        for track in by_name[outage.location].tracks if outage.location in by_name else []:
            if track.name == track_name(outage.siding):
                track.closed.update(grid.touched(outage.start, outage.end))

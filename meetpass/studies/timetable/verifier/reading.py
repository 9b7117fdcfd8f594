"""A request and its result, read into plain seconds and corridor units."""

from collections import defaultdict
from dataclasses import dataclass

from meetpass.railway.clock import seconds, whole_seconds
from meetpass.railway.corridor import Location
from meetpass.railway.running import Running, RunningTimes
from meetpass.railway.traffic import Train
from meetpass.railway.units import convert_length
from meetpass.studies.timetable.results import BlockRow
from meetpass.studies.timetable.schema import TimetableRequest, TimetableResult


@dataclass(frozen=True)
class Visit:
    block: BlockRow
    track: str
    enters: int
    moves: int
    leaves: int


@dataclass
class Journey:
    id: str
    length: float
    # None for a passenger train.
    listed: Train | None
    places: list[Location]
    # 1 along the corridor's list of locations, -1 against it.
    way: int
    visits: list[Visit]
    arrivals: dict[str, int]
    departures: dict[str, int]
    tracks: dict[str, str]


class Reading:
    def __init__(self, request: TimetableRequest, result: TimetableResult) -> None:
        self.request, self.result, self.options = request, result, request.options
        self.start, self.end = seconds(self.options.start), seconds(self.options.end)
        self.step = whole_seconds(self.options.step_min)
        corridor, traffic = request.corridor, request.traffic
        self.index = corridor.indices()
        self._freight_times = RunningTimes(corridor, traffic)
        services = [request.passenger_traffic(speed) for speed in (None, *self.options.passenger.speed_choices)]
        self._passenger_times = [(RunningTimes(corridor, service), service.trains) for service in services]
        self._double = corridor.double_sections()
        self._sections = {block.block: self._find_sections(block) for block in result.blocks}
        visits = defaultdict(list)
        for row in result.occupancy:
            times = map(seconds, (row.enters, row.moves, row.leaves))
            visits[row.train].append(Visit(result.blocks[row.block - 1], row.track, *times))
        listed, types = {train.id: train for train in traffic.trains}, traffic.types()
        self.journeys = []
        for plan in result.timetable:
            train = listed.get(plan.train)
            kind = types[train.type if train else self.options.passenger.type]
            places = [self.index[call.location] for call in plan.calls]
            self.journeys.append(
                Journey(
                    id=plan.train,
                    length=convert_length(kind.length, traffic.units, corridor.units),
                    listed=train,
                    places=[corridor.locations[place] for place in places],
                    way=1 if places[-1] > places[0] else -1,
                    visits=visits[plan.train],
                    arrivals={call.location: seconds(call.arrival) for call in plan.calls if call.arrival},
                    departures={call.location: seconds(call.departure) for call in plan.calls if call.departure},
                    tracks={call.location: call.track for call in plan.calls},
                )
            )

    def runnings(self, journey: Journey) -> list[Running]:
        """How the train runs at full speed, and then at each speed that it may choose."""
        if journey.listed:
            return [self._freight_times.of(journey.listed)]
        origin = journey.places[0].id
        return [
            times.of(train) for times, trains in self._passenger_times for train in trains if train.origin == origin
        ]

    def whole_steps(self, minutes: float) -> int:
        """Seconds, rounded up to whole steps."""
        return -(-whole_seconds(minutes) // self.step) * self.step

    def ready(self, train: Train) -> int:
        return self.start - (self.start - seconds(train.earliest_departure)) // self.step * self.step

    def dwell(self, journey: Journey, visit: Visit) -> int:
        """How long the train is scheduled to stand in a block."""
        place, service = visit.block.location, self.options.passenger
        if journey.listed:
            return sum(self.whole_steps(stop.dwell_min) for stop in journey.listed.stops if stop.location == place)
        return self.whole_steps(service.layover_min) if place in service.stations else 0

    def wait(self, journey: Journey, visit: Visit) -> int:
        return visit.moves - visit.enters - self.dwell(journey, visit)

    def location(self, block: BlockRow) -> Location | None:
        return None if block.location is None else self.request.corridor.locations[self.index[block.location]]

    def sections(self, block: BlockRow) -> set[int]:
        """The section that a block lies in, or the two beside its location."""
        return self._sections[block.block]

    def is_double(self, block: BlockRow) -> bool:
        return bool(self.sections(block) & self._double)

    def is_yard(self, block: BlockRow) -> bool:
        return (place := self.location(block)) is not None and place.yard

    def _find_sections(self, block: BlockRow) -> set[int]:
        if block.location is not None:
            return {self.index[block.location] - 1, self.index[block.location]}
        places = self.request.corridor.locations
        along = abs((block.start_position + block.end_position) / 2 - places[0].position)
        return {sum(abs(place.position - places[0].position) < along for place in places[1:])}

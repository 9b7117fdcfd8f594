"""Each train's course: the places that it is at, and when. Times are seconds from the first midnight."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, replace

from meetpass.railway.clock import seconds
from meetpass.railway.corridor import Corridor
from meetpass.railway.plan import Call, TrainPlan
from meetpass.railway.traffic import Traffic, Train

OTHER = "other"


@dataclass(frozen=True)
class Visit:
    place: str
    position: float
    arrives: int
    leaves: int
    track: str = "main"


@dataclass(frozen=True)
class Course:
    id: str
    listed: Train | None
    """None for a train that the traffic does not have."""
    visits: list[Visit]

    @property
    def who(self) -> dict[str, str]:
        return {"train": self.id, "type": self.listed.type if self.listed else OTHER}

    @property
    def start(self) -> int:
        return self.visits[0].leaves

    @property
    def end(self) -> int:
        return max(self.start, self.visits[-1].arrives)

    @property
    def ready(self) -> int:
        """When its wait at the origin begins."""
        return min(self.start, seconds(self.listed.earliest_departure)) if self.listed else self.start

    @property
    def falls(self) -> bool:
        return self.visits[-1].position < self.visits[0].position

    def points(self) -> list[tuple[int, float]]:
        return [(time, v.position) for v in self.visits for time in dict.fromkeys((v.arrives, v.leaves))]


def read_courses(corridor: Corridor, traffic: Traffic, timetable: Sequence[TrainPlan]) -> list[Course]:
    """By departure. A timetable under check may be malformed, so calls that cannot be placed are left out."""
    at = {place.id: place.position for place in corridor.locations}
    listed, courses = {train.id: train for train in traffic.trains}, []
    for plan in timetable:
        visits = [_visit(call, at[call.location]) for call in plan.calls if call.location in at]
        if len(timed := [visit for visit in visits if visit]) > 1:
            courses.append(Course(plan.train, listed.get(plan.train), timed))
    return sorted(courses, key=lambda course: course.start)


def through_blocks(courses: list[Course], stands: Sequence[tuple[str, Visit]]) -> list[Course]:
    """Time in a location's block is spent moving, so the train passes at the middle of it, unless it `stands`."""
    own: dict[str, dict[str, Visit]] = defaultdict(dict)
    for train, stand in stands:
        own[train][stand.place] = stand
    redrawn = []
    for course in courses:
        visits = {visit.place: _passing(visit) for visit in course.visits} | own[course.id]
        in_order = sorted(visits.values(), key=lambda visit: visit.position, reverse=course.falls)
        redrawn.append(replace(course, visits=in_order))
    return redrawn


def _visit(call: Call, position: float) -> Visit | None:
    arrival, departure = call.arrival or call.departure, call.departure or call.arrival
    if arrival is None or departure is None:
        return None
    return Visit(call.location, position, seconds(arrival), seconds(departure), call.track)


def _passing(visit: Visit) -> Visit:
    middle = (visit.arrives + visit.leaves) // 2
    return replace(visit, arrives=middle, leaves=middle)

"""The request and result of `timetable`."""

from collections.abc import Iterator
from typing import Annotated, Literal, Self

from pydantic import Field, PlainSerializer, model_validator

from meetpass.documents import Request, Result
from meetpass.problems import Problem, refuse, unknown
from meetpass.railway.consistency import listed_train_problems, traffic_problems, zone_problems
from meetpass.railway.corridor import Corridor
from meetpass.railway.plan import Status, TrainPlan
from meetpass.railway.report_schema import RunningTime
from meetpass.railway.traffic import Stop, Traffic, Train
from meetpass.railway.units import convert_speed
from meetpass.studies.timetable.options import TimetableOptions
from meetpass.studies.timetable.results import (
    BlockRow,
    BoardingRow,
    Checkpoint,
    FreightLevel,
    FreightTrainRow,
    OccupancyRow,
    PassengerLevel,
    PassengerTrainRow,
    TimetableSweepRow,
)

MAX_FREIGHT_TRAINS = 1000

# With its defaults filled in, a document may no longer be valid input.
_AsWritten = Annotated[Traffic, PlainSerializer(lambda traffic: traffic.to_json())]


class TimetableRequest(Request):
    """Time passenger trains to suit their riders, then fit freight around them."""

    kind: Literal["timetable"]
    corridor: Corridor
    traffic: Traffic
    """The train types, and the freight trains. The study makes the passenger trains."""
    options: TimetableOptions

    def passenger_traffic(self, speed: float | None = None) -> Traffic:
        """One passenger train each way, first in the order of the stations. `speed` is in the corridor's units."""
        service = self.options.passenger
        kind = self.traffic.types()[service.type]
        if speed is not None:
            kind = kind.model_copy(update={"max_speed": convert_speed(speed, self.corridor.units, self.traffic.units)})
        trains = [
            Train(
                id=f"P{n}",
                type=kind.id,
                origin=stations[0],
                destination=stations[-1],
                earliest_departure=self.options.start,
                stops=[Stop(location=station) for station in stations[1:-1]],
            )
            for n, stations in enumerate((service.stations, service.stations[::-1]), start=1)
        ]
        return self.traffic.model_copy(update={"train_types": [kind], "trains": trains})

    @model_validator(mode="after")
    def _fits_together(self) -> Self:
        checks = self._traffic_problems, self._station_problems, self._type_problems, self._siding_problems
        refuse(problem for check in (*checks, self._price_problems, self._sweep_problems) for problem in check())
        refuse(self._stall_problems())
        return self

    def _stall_problems(self) -> Iterator[Problem]:
        speeds = {f"speed_choices[{n}]": speed for n, speed in enumerate(self.options.passenger.speed_choices)}
        for field, speed in ({"type": None} | speeds).items():
            for problem in traffic_problems(self.corridor, self.passenger_traffic(speed)):
                yield Problem(f"options.passenger.{field}", problem.message, problem.fix)

    def _traffic_problems(self) -> Iterator[Problem]:
        if self.traffic.patterns:
            yield from listed_train_problems(self.traffic)
        if len(self.traffic.trains) > MAX_FREIGHT_TRAINS:
            message = f"This kind of study plans at most {MAX_FREIGHT_TRAINS:,} freight trains."
            yield Problem("traffic.trains", message, "Study a shorter horizon.")
        yield from traffic_problems(self.corridor, self.traffic)
        yield from zone_problems(self.corridor, self.traffic)

    def _station_problems(self) -> Iterator[Problem]:
        field, index, stations = "options.passenger.stations", self.corridor.indices(), self.options.passenger.stations
        strays = [unknown(f"{field}[{n}]", "location", s, index) for n, s in enumerate(stations) if s not in index]
        yield from strays
        places = [index.get(station, 0) for station in stations]
        if not strays and sorted(set(places)) not in (places, places[::-1]):
            yield Problem(field, "The stations repeat or are out of order.", "List each once, in line order.")

    def _type_problems(self) -> Iterator[Problem]:
        service, types = self.options.passenger, self.traffic.types()
        if service.type not in types:
            yield unknown("options.passenger.type", "train type", service.type, types)
            return
        top = convert_speed(types[service.type].max_speed, self.traffic.units, self.corridor.units)
        for n, speed in enumerate(service.speed_choices):
            if speed > top * (1 + 1e-9):
                message = f"It is above the max_speed of '{service.type}'."
                yield Problem(f"options.passenger.speed_choices[{n}]", message, f"Give at most {top:g}.")

    def _siding_problems(self) -> Iterator[Problem]:
        sidings = {place.id: 0 if place.yard else len(place.sidings) for place in self.corridor.locations}
        for n, closure in enumerate(self.options.siding_closures):
            field = f"options.siding_closures[{n}]"
            if closure.location not in sidings:
                yield unknown(f"{field}.location", "location", closure.location, sidings)
            elif closure.siding > sidings[closure.location]:
                message = f"'{closure.location}' has no siding-{closure.siding} to close."
                yield Problem(f"{field}.siding", message, "Name a siding of the corridor, outside a yard.")

    def _price_problems(self) -> Iterator[Problem]:
        types, priced = self.traffic.types(), [prices.type for prices in self.options.freight.by_type]
        for n, name in enumerate(priced):
            field = f"options.freight.by_type[{n}].type"
            if name not in types:
                yield unknown(field, "train type", name, types)
            elif name in priced[:n]:
                yield Problem(field, f"'{name}' is priced twice.", "Give all its prices in one entry.")

    def _sweep_problems(self) -> Iterator[Problem]:
        if self.options.sweep is None or self.options.sweep.parameter != "freight_speed":
            return
        for n, train in enumerate(self.traffic.trains):
            if train.type == self.options.passenger.type:
                message = "A sweep over freight speed would change the passenger trains too, which share this type."
                yield Problem(f"traffic.trains[{n}].type", message, "Give this train a type of its own.")
            if train.running_times_s is not None:
                message = "A sweep over freight speed cannot change a train's own running times."
                yield Problem(f"traffic.trains[{n}].running_times_s", message, "Remove them.")


class TimetableResult(Result):
    kind: Literal["timetable"] = "timetable"
    status: Status
    """`optimal` when no passenger timetable costs less, and none that costs as little lets freight cost less."""
    ties_settled: bool = False
    """Whether it is proven that no equally good passenger timetable suits freight better."""
    reason: str | None = None
    """Why there is no timetable."""
    passenger: PassengerLevel = PassengerLevel()
    freight: FreightLevel = FreightLevel()
    passenger_runs: list[PassengerTrainRow] = Field(default_factory=list)
    boardings: list[BoardingRow] = Field(default_factory=list)
    freight_runs: list[FreightTrainRow] = Field(default_factory=list)
    sweep: list[TimetableSweepRow] = Field(default_factory=list)
    timetable: list[TrainPlan] = Field(default_factory=list)
    """A call's times are when the train enters and leaves that location's block."""
    blocks: list[BlockRow] = Field(default_factory=list)
    occupancy: list[OccupancyRow] = Field(default_factory=list)
    running_times: list[RunningTime] = Field(default_factory=list)
    """For the types whose running is calculated, before they are rounded to steps."""
    traffic: _AsWritten | None = None
    """The trains that run, for `dispatch` to refine to the second."""
    checkpoint: Checkpoint | None = None
    """In a sweep that was stopped: the timetable that its next value starts from."""

    @property
    def answered(self) -> bool:
        return any(status in ("optimal", "feasible") for status in (self.status, *(row.status for row in self.sweep)))

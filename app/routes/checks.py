"""Hold a user's own timetable against the rulebook."""

from collections.abc import Iterator
from typing import Any, Self

from pydantic import Field, model_validator

from app.jobs.submission import LISTINGS
from app.service import Service
from app.storage import documents
from app.web.routing import TheService, make_router, unchecked
from meetpass.documents import Document, Name, Output
from meetpass.problems import BadInput, Problem, refuse
from meetpass.railway.clock import Clock
from meetpass.railway.consistency import listed_train_problems, traffic_problems, zone_problems
from meetpass.railway.corridor import Corridor
from meetpass.railway.plan import TrainPlan
from meetpass.railway.report import report_plan
from meetpass.railway.report_schema import Cost, TrainDelay, TypeDelay
from meetpass.railway.traffic import Traffic
from meetpass.railway.verifier import PlanRejected, Violation, find_violations

router = make_router("checks")

# Trains that all leave at one time conflict in every pair, which can be millions.
MOST_CONFLICTS = 1000


class CheckOptions(Document):
    horizon: Clock | None = None
    """Every train finishes by this time."""
    now: Clock | None = None
    """What happened before this time is fact, and is not judged."""


class CheckRequest(Document):
    """A timetable, with the line and the traffic that it is for."""

    corridor: Corridor | None = None
    corridor_id: Name | None = None
    """A stored corridor, instead of `corridor`."""
    traffic: Traffic | None = None
    traffic_id: Name | None = None
    """Stored traffic, instead of `traffic`."""
    timetable: list[TrainPlan] = Field(max_length=20_000)
    """In the form that results have."""
    options: CheckOptions = CheckOptions()

    @model_validator(mode="after")
    def _one_of_each(self) -> Self:
        refuse(self._problems())
        return self

    def _problems(self) -> Iterator[Problem]:
        for field in LISTINGS:
            given = [name for name in (field, f"{field}_id") if getattr(self, name) is not None]
            if not given:
                yield Problem(field, "It is missing.", f"Give {field} or {field}_id.")
            elif len(given) > 1:
                yield Problem(f"{field}_id", f"`{field}` is given too.", f"Give {field} or {field}_id, not both.")


class CheckResult(Output):
    valid: bool
    conflicts: list[Violation]
    """At most 1,000: faults in the calls first, then by time."""
    more_conflicts: bool
    """Whether there are more than those listed."""
    objective: float | None = None
    """The cost of delay, valid or not. None unless every train has a complete list of calls."""
    cost: Cost | None = None
    train_types: list[TypeDelay] = Field(default_factory=list)
    trains: list[TrainDelay] = Field(default_factory=list)


def _nonstop(train: str, origin: str, leaves: str, destination: str, arrives: str) -> dict[str, Any]:
    calls = [{"location": origin, "departure": leaves}, {"location": destination, "arrival": arrives}]
    return {"train": train, "calls": calls}


EXAMPLE = {
    "corridor": {"units": "imperial", "locations": [{"id": "West", "position": 0}, {"id": "East", "position": 20}]},
    "traffic": {
        "units": "imperial",
        "train_types": [{"id": "freight", "max_speed": 40, "length": 6000}],
        "trains": [
            {"id": "E1", "type": "freight", "origin": "West", "destination": "East", "earliest_departure": "06:00"},
            {"id": "W1", "type": "freight", "origin": "East", "destination": "West", "earliest_departure": "06:15"},
        ],
    },
    "timetable": [_nonstop("E1", "West", "06:00", "East", "06:30"), _nonstop("W1", "East", "06:32", "West", "07:02")],
}
Body: Any = unchecked(CheckRequest, {"too little headway": EXAMPLE})


@router.post("/checks")
def check_timetable(body: Body, service: TheService) -> CheckResult:
    """List a timetable's conflicts, and price it. The reply is 200 whether or not it is valid. Nothing is stored."""
    request = CheckRequest.parse(body)
    corridor = request.corridor or Corridor.parse(_stored(service, "corridor", request.corridor_id))
    traffic = request.traffic or Traffic.parse(_stored(service, "traffic", request.traffic_id))
    refuse([*listed_train_problems(traffic), *traffic_problems(corridor, traffic), *zone_problems(corridor, traffic)])
    plan, options = (corridor, traffic, request.timetable), request.options
    found = find_violations(*plan, horizon=options.horizon, now=options.now, limit=MOST_CONFLICTS + 1)
    # Hours have no fixed width, so a longer time is a later one.
    listed = sorted(found[:MOST_CONFLICTS], key=lambda conflict: (len(conflict.time or ""), conflict.time or ""))
    result = CheckResult(valid=not found, conflicts=listed, more_conflicts=len(found) > MOST_CONFLICTS)
    try:
        report = report_plan(*plan, now=options.now, meets=False)
    except PlanRejected:
        return result
    priced = {"cost": report.cost, "train_types": report.train_types, "trains": report.trains}
    return result.model_copy(update=priced | {"objective": report.cost.delay})


def _stored(service: Service, field: str, name: str | None) -> Any:
    with service.database.read() as connection:
        if stored := documents.get(connection, field, name or ""):
            return stored["document"]
    raise BadInput(Problem(f"{field}_id", f"There is no {field} {name!r}.", f"See GET {LISTINGS[field]}."))

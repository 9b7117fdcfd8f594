"""Hold a user's own timetable against the rulebook."""

from collections.abc import Iterator
from typing import Any, Self

from fastapi import Response
from fastapi.concurrency import run_in_threadpool
from pydantic import model_validator

from app.apart import if_large
from app.drawings import LARGE_BYTES, checked_and_charted
from app.jobs.submission import LISTINGS
from app.render import Format
from app.routes.results import CHART_REPLIES, chart_reply
from app.service import Service
from app.storage import documents
from app.web.routing import TheService, make_router, unchecked
from meetpass.documents import Name
from meetpass.problems import BadInput, Problem, refuse
from meetpass.railway.corridor import Corridor
from meetpass.railway.timetable_check import Check, CheckResult, TimetableToCheck, run_check
from meetpass.railway.traffic import Traffic

router = make_router("checks")


class CheckRequest(TimetableToCheck):
    """A timetable, with the line and the traffic that it is for."""

    corridor: Corridor | None = None
    corridor_id: Name | None = None
    """A stored corridor, instead of `corridor`."""
    traffic: Traffic | None = None
    traffic_id: Name | None = None
    """Stored traffic, instead of `traffic`."""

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
    return run_check(Check.parse(_with_documents(body, service)))


@router.post("/checks/charts/string.{format}", response_class=Response, responses=CHART_REPLIES)
async def chart_timetable(body: Body, format: Format, service: TheService) -> Response:
    """The timetable's string chart. Its conflicts are ringed, and numbered from 1 as `POST /v1/checks` lists them."""
    check = await run_in_threadpool(_with_documents, body, service)
    return await chart_reply(await if_large(checked_and_charted, check, over_bytes=LARGE_BYTES), format)


def _with_documents(body: Any, service: Service) -> dict[str, Any]:
    request = CheckRequest.parse(body)
    corridor = request.corridor or _stored(service, "corridor", request.corridor_id)
    traffic = request.traffic or _stored(service, "traffic", request.traffic_id)
    return {"corridor": corridor, "traffic": traffic, "timetable": request.timetable, "options": request.options}


def _stored(service: Service, field: str, name: str | None) -> Any:
    with service.database.read() as connection:
        if stored := documents.get(connection, field, name or ""):
            return stored["document"]
    raise BadInput(Problem(f"{field}_id", f"There is no {field} {name!r}.", f"See GET {LISTINGS[field]}."))

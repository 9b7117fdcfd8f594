"""The traffic document that lets `dispatch` refine a timetable to the second."""

from typing import Any

from meetpass.railway.plan import TrainPlan
from meetpass.railway.traffic import Traffic
from meetpass.studies.timetable.schema import TimetableRequest

# `dispatch` knows priority only as a price, and passenger trains come first.
_PASSENGER_PRIORITY = 10
_MAX_PRICE = 1e7


def traffic_for_dispatch(request: TimetableRequest, timetable: list[TrainPlan]) -> Traffic:
    """Each train that runs is ready at its timetabled departure. No deadline is added, so none can be missed."""
    service, traffic = request.options.passenger, request.traffic.to_json()
    listed = {train["id"]: train for train in traffic.get("trains", [])}
    freight_types = [kind for kind in traffic["train_types"] if kind["id"] != service.type]
    for kind in freight_types:
        price = request.options.freight.for_type(kind["id"]).enroute_delay_cost_per_hour
        kind.setdefault("delay_cost_per_hour", min(_MAX_PRICE, price))
    dearest = max([60, *(kind["delay_cost_per_hour"] for kind in freight_types)])
    for kind in traffic["train_types"]:
        kind.setdefault("delay_cost_per_hour", min(_MAX_PRICE, _PASSENGER_PRIORITY * dearest))
    traffic["trains"] = [
        (listed.get(plan.train) or _passenger_train(request, plan)) | {"earliest_departure": plan.calls[0].departure}
        for plan in timetable
    ]
    running = {plan.train for plan in timetable}
    for train in traffic["trains"]:
        if train.get("after") and train["after"]["train"] not in running:
            del train["after"]
    return Traffic.parse(traffic)


def _passenger_train(request: TimetableRequest, plan: TrainPlan) -> dict[str, Any]:
    service = request.options.passenger
    return {
        "id": plan.train,
        "type": service.type,
        "origin": plan.calls[0].location,
        "destination": plan.calls[-1].location,
        "stops": [
            {"location": call.location, "dwell_min": service.layover_min, "earliest_departure": call.departure}
            for call in plan.calls[1:-1]
            if call.location in service.stations
        ],
    }

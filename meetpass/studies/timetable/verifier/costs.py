"""Each cost, worked out again from the trains' times."""

import math
from bisect import bisect_right
from collections.abc import Iterator

from meetpass.railway.traffic import Train
from meetpass.studies.timetable.verifier.reading import Reading


def cost_faults(reading: Reading) -> Iterator[str]:
    for name, costs in (("passenger", _passenger_costs(reading)), ("freight", _freight_costs(reading))):
        level = getattr(reading.result, name)
        for field, cost in (costs | {"cost": sum(costs.values())}).items():
            if not math.isclose(getattr(level, field), cost, rel_tol=1e-7, abs_tol=0.011):
                yield f"Cost: {name}.{field} is {getattr(level, field)}, and the timetable costs {cost:.2f}."
        if level.bound > level.cost or (level.status == "optimal" and level.bound != level.cost):
            yield f"Cost: {name}.bound does not agree with its cost and status."


def _passenger_costs(reading: Reading) -> dict[str, float]:
    service, shares = reading.options.passenger, _shares(reading)
    trains = [journey for journey in reading.journeys if not journey.listed]
    costs = dict.fromkeys(("schedule_delay_cost", "layover_cost", "stop_cost"), 0.0)
    for here, (station, row) in enumerate(zip(service.stations, service.demand, strict=True)):
        for end, riders in ((service.stations[0], sum(row[:here])), (service.stations[-1], sum(row[here:]))):
            leaving = [t.departures[station] for t in trains if station != end == t.places[-1].id]
            if leaving:
                costs["schedule_delay_cost"] += riders * _delay_cost(reading, shares, sorted(leaving))
    for train in trains:
        for visit in train.visits:
            kind = "layover_cost" if visit.block.location in service.stations else "stop_cost"
            costs[kind] += reading.wait(train, visit) / 3600 * getattr(service, f"{kind}_per_hour")
    return costs


def _shares(reading: Reading) -> dict[int, float]:
    """The share of riders who prefer each step, by its start."""
    profile, step = reading.options.passenger.preferred_departures, reading.step
    shares = dict.fromkeys(range(reading.start, reading.end + 1, step), 0.0)
    for start, end, share in profile.intervals():
        for time in range(int(start - (start - reading.start) % step), math.ceil(end), step):
            if time in shares:
                shares[time] += share * (min(end, time + step) - max(start, time)) / (end - start)
    return shares


def _delay_cost(reading: Reading, shares: dict[int, float], departures: list[int]) -> float:
    service, total = reading.options.passenger, 0.0
    early, late = service.early_cost_per_hour, service.late_cost_per_hour
    for time, share in shares.items():
        end, preferred = time + reading.step, time + reading.step / 2
        n = bisect_right(departures, preferred)
        # As in equation 1.2, a step's riders take the earlier train only if the last of them would.
        takes_earlier = n == len(departures) or (
            n > 0
            and early * (end - departures[n - 1]) - late * (departures[n] - end) <= 1e-9 * reading.step * (early + late)
        )
        total += share * (
            early * (preferred - departures[n - 1]) if takes_earlier else late * (departures[n] - preferred)
        )
    return total / 3600


def _freight_costs(reading: Reading) -> dict[str, float]:
    request, freight = reading.request, reading.options.freight
    by_type = {prices.type: prices for prices in freight.by_type}

    def price(train: Train, name: str) -> float:
        own = getattr(by_type.get(train.type), name, None)
        return float(getattr(freight, name) if own is None else own)

    costs = dict.fromkeys(("departure_delay_cost", "enroute_delay_cost", "lost_demand_cost"), 0.0)
    for journey in reading.journeys:
        if train := journey.listed:
            late = journey.visits[0].enters - reading.ready(train)
            waits = sum(reading.wait(journey, visit) for visit in journey.visits)
            costs["departure_delay_cost"] += late / 3600 * price(train, "departure_delay_cost_per_hour")
            costs["enroute_delay_cost"] += waits / 3600 * price(train, "enroute_delay_cost_per_hour")
    at, lost = {place.id: place.position for place in request.corridor.locations}, set(reading.result.freight.lost)
    for train in request.traffic.trains:
        if train.id in lost:
            distance = abs(at[train.destination] - at[train.origin])
            costs["lost_demand_cost"] += distance * price(train, "lost_demand_cost_per_distance")
    return costs

"""The same study at other values of one parameter, and what each change is worth."""

from collections import defaultdict

from meetpass.railway.units import convert_speed
from meetpass.studies.timetable.results import TimetableSweepRow
from meetpass.studies.timetable.schema import TimetableRequest, TimetableResult


def variant(request: TimetableRequest, parameter: str, value: float) -> TimetableRequest:
    changed = request.model_copy(deep=True)
    service = changed.options.passenger
    if parameter == "trains_each_way":
        factor = (value / service.trains_each_way) ** service.demand_elasticity
        service.trains_each_way = int(value)
        service.demand = [[riders * factor for riders in row] for row in service.demand]
    elif parameter == "delay_tolerance":
        changed.options.freight.delay_tolerance = value
    else:
        for kind in changed.traffic.train_types:
            if kind.id != service.type:
                kind.max_speed = convert_speed(value, request.corridor.units, request.traffic.units)
                # The blocks take no stop loss, and a consist might not reach this speed.
                kind.consist = None
    return changed


def sweep_row(value: float, result: TimetableResult, before: TimetableResult | None) -> TimetableSweepRow:
    passenger, freight = result.passenger, result.freight
    row = TimetableSweepRow(
        value=value,
        status=result.status,
        reason=result.reason,
        riders=passenger.riders,
        schedule_delay_cost=passenger.schedule_delay_cost,
        passenger_cost=passenger.cost,
        passenger_gap=passenger.gap,
        freight_cost=freight.cost,
        freight_gap=freight.gap,
        departure_delay_cost=freight.departure_delay_cost,
        enroute_delay_cost=freight.enroute_delay_cost,
        lost_demand_cost=freight.lost_demand_cost,
        lost_trains=None if freight.cost is None else len(freight.lost),
    )
    if before is not None and freight.cost is not None and before.freight.cost is not None:
        row.marginal_freight_cost = round(freight.cost - before.freight.cost, 2)
        # With no trains there is no schedule delay to compare with.
        if before.boardings:
            row.marginal_passenger_benefit = round(rule_of_one_half(before, result), 2)
            row.net_marginal_benefit = round(row.marginal_passenger_benefit - row.marginal_freight_cost, 2)
    return row


def rule_of_one_half(before: TimetableResult, after: TimetableResult) -> float:
    """Those who rode before gain the whole fall in cost per rider, and new riders half of it."""
    benefit, markets_after = 0.0, _markets(after)
    for market, (riders, cost) in _markets(before).items():
        riders_after, cost_after = markets_after[market]
        if riders and riders_after:
            benefit += (cost / riders - cost_after / riders_after) * (riders + riders_after) / 2
    return benefit


def _markets(result: TimetableResult) -> dict[tuple[str, str], list[float]]:
    """Riders and their schedule delay cost, by station and direction."""
    markets: dict[tuple[str, str], list[float]] = defaultdict(lambda: [0.0, 0.0])
    for row in result.boardings:
        markets[row.station, row.direction][0] += row.riders
        markets[row.station, row.direction][1] += row.schedule_delay_cost
    return markets

"""The two levels together, and freight's prices."""

import pytest

from meetpass import BadInput
from meetpass.studies.timetable import joint_model
from meetpass.studies.timetable.cautions import OPEN_TIES
from meetpass.studies.timetable.hypergraph.budget import GiveUp
from meetpass.studies.timetable.passenger import ties
from meetpass.studies.timetable.schema import TimetableRequest
from meetpass.studies.timetable.verifier.check import faults
from tests.studies.timetable.cases import freight, sixty_miles, solved, tiny

QUEUE = [freight("F", "A", "C"), freight("G", "A", "C", type="long")]


@pytest.mark.parametrize("most_listed", [0, 6])
@pytest.mark.parametrize("stations", [["West", "East"], ["East", "West"]])
def test_the_order_of_stations_does_not_decide_a_tie(stations, most_listed, monkeypatch):
    monkeypatch.setattr(ties, "_MOST_LISTED", most_listed)
    result = solved(sixty_miles(stations=stations))
    assert (result.status, result.ties_settled, result.warnings) == ("optimal", True, [])
    assert (result.passenger.cost, result.freight.cost) == (26_328.87, 5666.67)


def test_ties_that_are_left_open_are_not_called_optimal(monkeypatch):
    def too_large(*arguments):
        raise GiveUp

    monkeypatch.setattr(ties, "_MOST_LISTED", 1)
    monkeypatch.setattr(joint_model.JointModel, "__init__", too_large)
    result = solved(sixty_miles())
    assert (result.status, result.passenger.status, result.freight.status) == ("feasible", "optimal", "feasible")
    assert (result.ties_settled, result.warnings) == (False, [OPEN_TIES])
    assert result.freight.bound < result.freight.cost == 5666.67


@pytest.mark.parametrize(("stop_cost", "waits", "freight_cost"), [(0, 1, 0), (0.01, 0, 50)])
def test_a_passenger_train_waits_for_freight_only_if_that_is_free(stop_cost, waits, freight_cost):
    # P1 alone has riders. It leaves at 00:30, and would reach the far block of the line while F is still in it.
    service = {"demand": [[0, 60], [0, 0]], "stop_allowance_min": 3, "stop_cost_per_hour": stop_cost}
    result = solved(tiny([freight("F", "C", "A", 31)], end=50, passenger=service, costs={"delay_tolerance": 0}))
    assert (result.status, result.freight.cost) == ("optimal", freight_cost)
    assert sum(train.enroute_stop_min for train in result.passenger_runs) == waits


@pytest.mark.parametrize("lost_price", [1e9, 1e9 / 7])
def test_a_huge_price_does_not_hide_a_small_one(lost_price):
    # H is lost whatever happens, and G is the cheaper of the other two to delay.
    cheap = {"type": "long", "departure_delay_cost_per_hour": 0.2 * 2**0.5}
    costs = {"departure_delay_cost_per_hour": 0.6, "lost_demand_cost_per_distance": lost_price, "by_type": [cheap]}
    result = solved(tiny([*QUEUE[::-1], freight("H", "A", "C", 39)], costs=costs))
    assert result.status == "optimal"
    assert [row.departure_delay_min for row in result.freight_runs] == [3, 0, None]


def test_a_huge_price_for_waiting_does_not_hide_the_riders():
    service = {"stop_allowance_min": 2, "stop_cost_per_hour": 1e9, "demand": [[0, 0.6], [0.6, 0]]}
    weights = [1, 0, 3, 1, 0, 2, 1] * 4
    dear = solved(tiny(weights=weights, passenger=service))
    never = solved(tiny(weights=weights, passenger=service | {"stop_allowance_min": 0}))
    assert (dear.status, dear.passenger.cost) == ("optimal", never.passenger.cost)


@pytest.mark.parametrize(("price", "delays", "cost"), [(20, [0, 3], 1), (600, [3, 0], 3)])
def test_the_cheaper_type_gives_way(price, delays, cost):
    case = tiny(QUEUE, costs={"by_type": [{"type": "long", "departure_delay_cost_per_hour": price}]})
    result = solved(case)
    assert ([row.departure_delay_min for row in result.freight_runs], result.freight.cost) == (delays, cost)
    assert bool(faults(TimetableRequest.parse(tiny(QUEUE)), result)) == (price == 20)


def test_a_type_has_its_own_price_for_being_lost_and_for_dispatch():
    prices = {"type": "long", "lost_demand_cost_per_distance": 2, "enroute_delay_cost_per_hour": 7}
    result = solved(tiny(QUEUE, costs={"delay_tolerance": 0, "by_type": [prices]}))
    assert (result.freight.lost, result.freight.cost) == (["G"], 10)
    assert result.traffic.types()["long"].delay_cost_per_hour == 7


@pytest.mark.parametrize(("types", "message"), [(["lung"], "lung"), (["long", "long"], "priced twice")])
def test_prices_name_each_type_once(types, message):
    with pytest.raises(BadInput, match=message):
        TimetableRequest.parse(tiny(costs={"by_type": [{"type": name} for name in types]}))


def test_delay_costs_of_types_that_are_not_used_get_a_warning():
    case = tiny(QUEUE)
    assert solved(case).warnings == []
    case["traffic"]["train_types"][1]["delay_cost_per_hour"] = 900
    assert "by_type" in solved(case).warnings[0]


def test_freight_outside_the_horizon_gets_a_warning():
    trains = [freight(name, "A", "C", ready) for name, ready in {"Z": 0, "In": 35, "X": 36, "Y": 90}.items()]
    late, early = solved(tiny(trains, weights=[0] * 20 + [1], start="00:02")).warnings
    assert "charged as lost, 100.00 in all: 'X', 'Y'." in late
    assert "2.00 in all: 'Z'." in early

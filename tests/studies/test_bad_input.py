import pytest

from meetpass import BadInput
from meetpass.studies import STUDIES, parse_request
from tests.support import example


def changed(path, value):
    request = place = example("dispatch-small")
    *parents, last = [int(key) if key.isdigit() else key for key in path.split(".")]
    for key in parents:
        place = place[key]
    place[last] = value
    return request


@pytest.mark.parametrize(
    ("path", "value", "field", "fix"),
    [
        ("kind", "despatch", "kind", "'dispatch'"),
        ("corridor.rules.headway", 4, "corridor.rules.headway", "'headway_min'"),
        ("corridor.units", "miles", "corridor.units", "'imperial'"),
        ("corridor.locations.2.id", "S20", "corridor.locations[2].id", "own id"),
        ("corridor.locations.2.position", 10, "corridor.locations[2].position", "line order"),
        ("corridor.locations.2.position", 20, "corridor.locations[2].position", "line order"),
        ("corridor.locations.2.position", float("nan"), "corridor.locations[2].position", "NaN"),
        ("corridor.locations.2.id", "a\x00b", "corridor.locations[2].id", "Remove"),
        ("corridor.double_track", [{"from": "S20", "to": "s40"}], "corridor.double_track[0].to", "'S40'"),
        (
            "corridor.closures",
            [{"from": "S20", "to": "S40", "start": "23:00", "end": "01:00"}],
            "corridor.closures[0].end",
            "add 24",
        ),
        (
            "corridor.speed_zones",
            [{"start": 0, "end": 9, "speed": 30, "train_type": "bulck"}],
            "corridor.speed_zones[0].train_type",
            "'bulk'",
        ),
        ("traffic.train_types.0.max_speed", 0, "traffic.train_types[0].max_speed", "or more"),
        ("traffic.train_types.0.max_speed", -5, "traffic.train_types[0].max_speed", "or more"),
        ("traffic.train_types.0.length", "500", "traffic.train_types[0].length", "without quotes"),
        ("traffic.trains", [], "traffic.trains", "at least one"),
        ("traffic.trains.1.id", "E1", "traffic.trains[1].id", "own id"),
        ("traffic.trains.1.type", "Bulk", "traffic.trains[1].type", "'bulk'"),
        ("traffic.trains.1.origin", "Eastt", "traffic.trains[1].origin", "'East'"),
        ("traffic.trains.1.origin", "West", "traffic.trains[1].destination", "another"),
        ("traffic.trains.1.earliest_departure", "6.30", "traffic.trains[1].earliest_departure", "HH:MM"),
        ("traffic.trains.1.latest_departure", "01:00", "traffic.trains[1].latest_departure", "03:12 or later"),
        ("traffic.trains.1.running_times_s", [60], "traffic.trains[1].running_times_s", "each section"),
        ("traffic.trains.1.stops", [{"location": "East"}], "traffic.trains[1].stops[0].location", "earliest_departure"),
        ("solver.time_limit_s", 0, "solver.time_limit_s", "above 0"),
    ],
)
def test_the_error_names_the_field_and_the_fix(path, value, field, fix):
    with pytest.raises(BadInput) as raised:
        parse_request(changed(path, value))
    (problem,) = raised.value.problems
    assert problem.field == field
    assert fix in problem.fix


def test_all_faults_are_told_at_once_up_to_a_hundred():
    request = example("dispatch-week")
    for train in request["traffic"]["trains"]:
        train["origin"] = "Nowhere"
    with pytest.raises(BadInput) as raised:
        parse_request(request)
    assert len(raised.value.problems) == 100


def test_an_accent_matches_however_it_was_typed():
    request = changed("corridor.locations.1.id", "Orl\u00e9ans")
    request["traffic"]["trains"][0]["destination"] = "Orle\u0301ans"
    assert parse_request(request).traffic.trains[0].destination == "Orl\u00e9ans"


@pytest.mark.parametrize("kind", STUDIES)
def test_each_example_reads_and_writes_back_unchanged(kind):
    assert parse_request(STUDIES[kind].example()).to_json() == STUDIES[kind].example()

"""What we export imports again unchanged."""

from typing import get_args

import pytest
from hypothesis import assume, given, settings
from hypothesis import strategies as st
from pydantic import BaseModel

from meetpass.formats.documents.corridor import import_corridor
from meetpass.formats.documents.observations import import_observations
from meetpass.formats.documents.templates import template_file
from meetpass.formats.documents.traffic import import_traffic
from meetpass.formats.documents.writer import corridor_file, traffic_file
from meetpass.problems import BadInput
from meetpass.railway.corridor import Corridor
from meetpass.railway.performance.consist import BUILT_IN
from meetpass.railway.traffic import Traffic
from meetpass.studies import EXAMPLES, parse_request
from tests.support import example, needs_shared, shared_case

CORRIDOR = {
    "name": "=Every field; “quoted”, too",
    "units": "metric",
    "locations": [
        {"id": "=A1+1", "position": 100.125, "yard": True},
        {
            "id": "007",
            "position": 0.1 + 0.2,
            "yard": False,
            "sidings": [{"length": 1.234}, {"length": 9, "speed_limit": 40}],
        },
        {"id": "[closures]", "position": -1e-7},
        {"id": "Location", "position": -5, "milepost": "38.0 = 138.0"},
        {"id": "Total", "position": -6},
    ],
    "double_track": [{"from": "[closures]", "to": "Location"}],
    "speed_zones": [{"start": 9, "end": 2, "speed": 30, "train_type": "-", "direction": "decreasing"}],
    "closures": [{"from": "007", "to": "=A1+1", "start": "6:00", "end": "30:00:00"}],
    "profile": [{"position": 101, "elevation": -2.5, "curve_radius": 800}, {"position": -6, "elevation": 0}],
    "rules": {
        "headway_min": 2.5,
        "turnout_time_min": 0,
        "hold_on_main": False,
        "following": "absolute-block",
        "pacing": True,
    },
}
STOP = {"location": "'s-Hertogenbosch ", "dwell_min": 1.5}
DYNAMICS = {
    "mass_tonnes": 96,
    "rotating_mass_factor": 1.08,
    "tractive_effort": [{"speed": 0, "force_kn": 110}, {"speed": 75, "force_kn": 22.5}],
    "resistance_kn": [1.4, 0.02, 0.0009],
    "braking_m_s2": 0.7,
}
TRAFFIC = {
    "name": "",
    "units": "imperial",
    "train_types": [
        {"id": "-", "max_speed": 45, "length": 6500, "delay_cost_per_hour": 0, "stop_loss_min": 3},
        {"id": "unused", "max_speed": 45, "length": 6500, "consist": "short"},
        {"id": "late", "max_speed": 45, "length": 6500, "restart_loss_min": 2, "departure_flexibility_min": 30},
        {"id": "railcar", "max_speed": 70, "length": 140, "dynamics": DYNAMICS},
        {"id": "coal", "max_speed": 40, "length": 9000, "consist": BUILT_IN["medium"].model_dump()},
    ],
    "trains": [
        {
            "id": "+1",
            "type": "-",
            "origin": "A",
            "destination": "#N/A",
            "earliest_departure": "06:05",
            "latest_departure": "06:05:30",
            "due": "05:00",
            "stops": [
                STOP
                | {
                    "earliest_arrival": "07:00",
                    "latest_arrival": "25:00",
                    "earliest_departure": "07:10",
                    "track": "siding-2",
                }
            ],
            "running_times_s": [0, 600.125, 1e-5],
        },
        {
            "id": "2",
            "type": "-",
            "origin": "#N/A",
            "destination": "A",
            "earliest_departure": "09:00",
            "after": {"train": "+1", "turnaround_min": 12},
        },
    ],
    "patterns": [
        {"type": "-", "origin": "A", "destination": "B", "trains_per_day": 0.5},
        {
            "type": "-",
            "origin": "B",
            "destination": "A",
            "departures": ["06:00", "18:30"],
            "departure_flexibility_min": 15,
            "stops": [STOP],
        },
    ],
}
both_formats = pytest.mark.parametrize("extension", ["csv", "xlsx"])


def assert_survives(request, extension):
    if "corridor" in request:
        assert import_corridor(corridor_file(request["corridor"], extension)).document == request["corridor"]
    if "traffic" in request:
        assert import_traffic(traffic_file(request["traffic"], extension)).document == request["traffic"]


def fields_of(annotation, path=()):
    if isinstance(annotation, type) and issubclass(annotation, BaseModel):
        for name, field in annotation.model_fields.items():
            yield (*path, field.alias or name)
            yield from fields_of(field.annotation, (*path, field.alias or name))
    for inner in get_args(annotation):
        yield from fields_of(inner, path)


def fields_in(value, path=()):
    if isinstance(value, list):
        for item in value:
            yield from fields_in(item, path)
    elif isinstance(value, dict):
        for name, inner in value.items():
            yield (*path, name)
            yield from fields_in(inner, (*path, name))


def test_the_samples_use_every_field_so_that_a_new_one_cannot_be_lost():
    assert set(fields_in(CORRIDOR)) == set(fields_of(Corridor))
    assert set(fields_in(TRAFFIC)) == set(fields_of(Traffic))


@both_formats
def test_every_field_survives(extension):
    assert_survives({"corridor": CORRIDOR, "traffic": TRAFFIC}, extension)
    assert_survives({"traffic": {key: TRAFFIC[key] for key in ("units", "train_types")}}, extension)


def test_a_consist_is_converted_with_the_rest():
    types = import_traffic(traffic_file(TRAFFIC, "csv"), "metric").document["train_types"]
    figures = [types[-1]["consist"][field] for field in ("locomotive_power", "car_weight", "car_length", "cars")]
    assert figures == pytest.approx([3266.165, 129.7274, 18.288, 120])


def test_forces_are_converted_with_the_speeds():
    dynamics = import_traffic(traffic_file(TRAFFIC, "csv"), "metric").document["train_types"][-2]["dynamics"]
    a, b, c = dynamics["resistance_kn"]
    top = dynamics["tractive_effort"][-1]["speed"]
    assert (top, a + b * top + c * top**2) == pytest.approx((120.7008, 1.4 + 0.02 * 75 + 0.0009 * 75**2))


@both_formats
def test_the_examples_survive(extension):
    for path in EXAMPLES.glob("*.json"):
        if "traffic" in (request := example(path.stem)) and request["kind"] != "timetable":
            assert_survives(request, extension)


def test_the_sample_workbook_holds_the_two_sample_tables():
    for read, name in ((import_corridor, "line.csv"), (import_traffic, "trains.csv")):
        assert (
            read((EXAMPLES / "line-and-trains.xlsx").read_bytes()).document
            == read((EXAMPLES / name).read_bytes()).document
        )


@needs_shared
@both_formats
def test_a_real_snapshot_survives(extension):
    assert_survives(shared_case("norway-A1"), extension)


@both_formats
@settings(derandomize=True, deadline=None, max_examples=40)
@given(st.text("'\"=+-@,;|#_x0A. \u00a0\u0308\u2028\\`[]é", min_size=1, max_size=6), st.floats(1e-9, 1e5))
def test_any_name_and_number_survive(extension, name, number):
    locations = [{"id": name, "position": 0}, {"id": "End", "position": number, "sidings": [{"length": number}]}]
    corridor = {
        "name": name,
        "units": "imperial",
        "locations": locations,
        "double_track": [{"from": name, "to": "End"}],
    }
    try:
        corridor = Corridor.parse(corridor).to_json()  # which joins a letter and its accent
    except BadInput:
        assume(False)
    assert_survives({"corridor": corridor}, extension)


@pytest.mark.parametrize("units", ["imperial", "metric"])
def test_the_templates_make_a_study_and_read_alike_in_both_formats(units):
    read = {}
    for name, reader in {
        "corridor": import_corridor,
        "traffic": import_traffic,
        "observations": import_observations,
    }.items():
        from_csv, from_excel = (reader(template_file(name, extension, units)) for extension in ("csv", "xlsx"))
        assert from_csv == from_excel
        read[name] = from_csv.document
    assert len(read.pop("observations")["observations"]) == 10
    assert parse_request({"kind": "dispatch", **read}).corridor.units == units

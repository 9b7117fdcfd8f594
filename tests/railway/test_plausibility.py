import json

import pytest

from meetpass import BadInput, solve
from meetpass.control import Control
from meetpass.railway.plausibility import doubts
from meetpass.railway.traffic import Traffic
from meetpass.studies import EXAMPLES, STUDIES, parse_request
from tests.support import SHARED, example


def request(train=None, kind=None, positions=(0, 20, 40), siding=600, others=(), options=None, **line):
    """One train of 500 m at 60 km/h, over 40 km with a siding half-way."""
    a, b, c = ({"id": name, "position": at} for name, at in zip("ABC", positions, strict=True))
    first = {"id": "N1", "type": "t", "origin": "A", "destination": "C", "earliest_departure": "23:40"}
    later = [first | {"id": f"T{n}", "earliest_departure": time} for n, time in enumerate(others)]
    return {
        "kind": "dispatch",
        "corridor": {"units": "metric", "locations": [a, b | {"sidings": [{"length": siding}]}, c], **line},
        "traffic": {
            "units": "metric",
            "train_types": [{"id": "t", "max_speed": 60, "length": 500} | (kind or {})],
            "trains": [first | (train or {}), *later],
        },
        "options": options or {},
        "solver": {"time_limit_s": 5},
    }


def stop(**times):
    return {"stops": [{"location": "B", **times}]}


def closure(start, end):
    return [{"from": "A", "to": "B", "start": start, "end": end}]


@pytest.mark.parametrize(
    ("slip", "said"),
    [
        (request({"running_times_s": [20, 20]}), "N1 runs 40 km from A to C in 40 s, which is 3,600 km/h"),
        (request({"running_times_s": [1200, 20]}), "N1 runs 20 km from B to C in 20 s"),
        (request({"running_times_s": [2, 2]}, positions=(0, 2, 4)), "3,600 km/h"),
        (request({"running_times_s": [745, 745]}), "97 km/h; its max_speed is 60"),
        (request({"running_times_s": [72_000, 72_000]}), "which is 1 km/h"),
        (request(positions=(0, 20_000, 40_000)), "The line is 40,000 km long"),
        (request(positions=(0, 20, 4000)), "3,980 km from B to C"),
        (request(positions=(0, 0.02, 0.04)), "shorter than a train"),
        (request(siding=0.6), "No train fits any siding"),
        (request(siding=40_000, kind={"length": 750}), "A siding at B is 40,000 m"),
        (request(siding=2000, kind={"length": 30}), "counts of cars"),
        (request(siding=7000, kind={"length": 6500}), "6,500 m long"),
        (request(kind={"max_speed": 600}), "run at 600 km/h"),
        (request(kind={"stop_loss_min": 90}), "not in seconds"),
        (request(rules={"headway_min": 180}), "not in seconds"),
        (request(speed_zones=[{"start": 100, "end": 120, "speed": 30}]), "no effect"),
        (request(others=["152:00"]), "T0 leaves at 152:00, on day 7"),
        (request(others=[*(f"{hour}:00" for hour in range(9)), "63:00"]), "T9 leaves at 63:00"),
        (request(others=[f"{day * 24}:00" for day in range(40)]), "span 40 days"),
        (request({"earliest_departure": "12:40"} | stop(earliest_departure="1:05")), "24-hour clock"),
        (request({"earliest_departure": "06:00", "due": "07:00"}, {"max_speed": 6}, (0, 70, 140)), "write 31:00"),
        (request({"due": "09:00"}), "write 33:00"),
        (request(options={"horizon": "02:00"}), "write 26:00"),
        (request(closures=closure("00:00", "04:00")), "write 24:00 to 28:00"),
    ],
)
def test_a_likely_slip_gets_one_warning(slip, said):
    (warning,) = doubts(parse_request(slip))
    assert said in warning


@pytest.mark.parametrize(
    "sound",
    [
        request({"running_times_s": [1200, 0]}),
        request({"running_times_s": [0, 0]}),
        request({"running_times_s": [1100, 1100], "due": "24:20"} | stop(earliest_departure="24:00")),
        request({"due": "20:00"}),
        request({"earliest_departure": "500:00"}, options={"now": "499:00"}),
        request(others=["47:40", "119:40"]),
        request(closures=closure("09:00", "12:00")),
        request(siding=500),
    ],
)
def test_sound_input_gets_none(sound):
    assert doubts(parse_request(sound)) == []


def test_on_a_schematic_line_only_an_absurd_speed_is_doubted():
    asked = request({"running_times_s": [100] * 10})
    asked["corridor"]["locations"] = [{"id": name, "position": 5 * n} for n, name in enumerate("ABDEFGHIJKC")]
    assert doubts(parse_request(asked)) == []
    asked["traffic"]["trains"][0]["running_times_s"] = [5] * 10
    assert "3,600 km/h" in doubts(parse_request(asked))[0]


def test_the_examples_and_reference_cases_get_none():
    files = [*EXAMPLES.glob("*.json"), *(SHARED / "cases").glob("*.json"), *(SHARED / "cases").glob("[bc]*/*.json")]
    requests = {file.name: json.loads(file.read_text(encoding="utf-8")) for file in files if "result" not in file.name}
    found = {name: doubts(parse_request(data)) for name, data in requests.items()}
    assert len(found) >= len(STUDIES) and {name: said for name, said in found.items() if said} == {}


@pytest.mark.parametrize(
    ("train", "field", "meant"),
    [
        (stop(earliest_departure="00:20"), "stops[0].earliest_departure", "24:20"),
        (stop(latest_arrival="0:00"), "stops[0].latest_arrival", "24:00"),
        ({"due": "00:30:15"}, "due", "24:30:15"),
        ({"earliest_departure": "47:40"} | stop(earliest_arrival="00:01"), "stops[0].earliest_arrival", "48:01"),
    ],
)
def test_a_time_after_midnight_needs_its_day(train, field, meant):
    with pytest.raises(BadInput) as caught:
        solve(request(train))
    (problem,) = caught.value.problems
    assert problem.field == f"traffic.trains[0].{field}" and problem.fix.endswith(f"write {meant}.")
    assert Traffic.parse(request(train)["traffic"]).trains  # as a stored document, it still opens


def test_midnight_as_no_limit_is_not_refused():
    asked = request({"earliest_departure": "13:00"} | stop(earliest_arrival="00:00"))
    assert "before it leaves" in doubts(parse_request(asked))[0]


def test_a_scenario_is_checked_and_named():
    asked = example("opsm-scenario-4")
    other = json.loads(json.dumps(asked["traffic"]))
    next(kind for kind in other["train_types"] if kind["id"] == "long")["max_speed"] = 500
    asked["options"]["scenarios"] = [{"id": "later", "traffic": other}]
    (warning,) = doubts(parse_request(asked))
    assert warning.startswith("In options.scenarios[0].traffic: ")


def test_results_carry_the_warning_once_whether_final_or_saved_part_way():
    asked, control = parse_request(request({"running_times_s": [20, 20]})), Control(60, cores=1)
    final = STUDIES["dispatch"].run(asked, control)
    assert sum("3,600 km/h" in warning for warning in final.warnings) == 1
    for saved in (final, final.model_copy(update={"warnings": []})):
        control.best = saved.model_copy
        assert sum("3,600 km/h" in warning for warning in control.best().warnings) == 1

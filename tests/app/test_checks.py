import copy
import json
from pathlib import Path

import pytest

from app.routes.checks import EXAMPLE
from tests.railway.plans import line, run, traffic_and_timetable


def check(client, body):
    reply = client.post("/v1/checks", json=body)
    assert reply.status_code == 200, reply.text
    return reply.json()


def test_a_conflict_is_listed_and_the_plan_is_priced(client):
    result = check(client, EXAMPLE)
    (conflict,) = result["conflicts"]
    assert (result["valid"], result["more_conflicts"], result["objective"]) == (False, False, 17)
    assert (conflict["rule"], conflict["trains"], conflict["time"]) == ("opposing", ["E1", "W1"], "06:32:00")
    assert "06:34:00" in conflict["message"]


def test_the_example_in_the_docs(client):
    page = (Path(__file__).parents[2] / "docs" / "rules.md").read_text(encoding="utf-8")
    (conflict,) = check(client, json.loads(page.split("```json")[1].split("```")[0]))["conflicts"]
    assert f"> {conflict['message']}" in page


def test_a_valid_timetable_on_stored_documents(client):
    body = {"timetable": copy.deepcopy(EXAMPLE["timetable"])}
    first, last = body["timetable"][1]["calls"]
    first["departure"], last["arrival"] = "06:34", "07:04"
    for field, path in (("corridor", "/v1/corridors"), ("traffic", "/v1/traffic")):
        body[f"{field}_id"] = client.post(path, json=EXAMPLE[field]).json()["id"]
    result = check(client, body)
    assert (result["valid"], result["conflicts"], result["cost"]["late_departure"]) == (True, [], 19)
    assert not check(client, body | {"options": {"horizon": "07:03"}})["valid"]
    assert check(client, EXAMPLE | {"options": {"now": "06:33"}})["valid"]


def test_an_incomplete_timetable_has_no_cost(client):
    result = check(client, EXAMPLE | {"timetable": EXAMPLE["timetable"][:1]})
    assert [conflict["message"] for conflict in result["conflicts"]] == ["W1 has no plan."]
    assert (result["valid"], result["objective"], result["cost"]) == (False, None, None)


def test_the_list_of_conflicts_is_bounded(client):
    traffic, timetable = traffic_and_timetable(*(run(f"T{n}", "AB", 0) for n in range(1000)))
    plans = [plan.to_json() for plan in timetable]
    result = check(client, {"corridor": line().to_json(), "traffic": traffic.to_json(), "timetable": plans})
    assert (len(result["conflicts"]), result["more_conflicts"]) == (1000, True)


@pytest.mark.parametrize(
    ("change", "field"),
    [
        ({"corridor": None}, "corridor"),
        ({"traffic_id": "x"}, "traffic_id"),
        ({"corridor": None, "corridor_id": "x"}, "corridor_id"),
        ({"corridor": line().to_json()}, "traffic.trains[0].origin"),
        (
            {"timetable": [{"train": "E1", "calls": [{"location": "A", "arrival": "6"}]}]},
            "timetable[0].calls[0].arrival",
        ),
        ({"timetabel": []}, "timetabel"),
    ],
)
def test_bad_input_names_its_field(client, change, field):
    reply = client.post("/v1/checks", json=EXAMPLE | change)
    assert (reply.status_code, reply.json()["errors"][0]["field"]) == (422, field)


def test_the_chart_rings_each_conflict_under_its_number_in_the_list(client):
    body = EXAMPLE | {"options": {"horizon": "07:00"}}
    messages = [f"{n}. {each['message']}" for n, each in enumerate(check(client, body)["conflicts"], start=1)]
    rings = client.post("/v1/checks/charts/string.json", json=body).json()["datasets"]["conflicts"]
    assert [(ring["numbers"], ring["conflict"]) for ring in rings] == [([1], messages[0]), ([2], messages[1])]
    assert client.post("/v1/checks/charts/string.png", json=body).content.startswith(b"\x89PNG")
    assert client.post("/v1/checks/charts/string.json", json=body | {"corridor": None}).status_code == 422

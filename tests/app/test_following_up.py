"""What is asked of a job that has ended: a name, its line as built, and charts on another job's axes."""

import copy

import pytest

import meetpass
from app.routes import results
from tests.app.jobs import get, problem, submit, tiny
from tests.charts.support import assert_valid_spec
from tests.release.record import request


def time_axes(spec):
    return [strip["layer"][0]["encoding"]["x"]["scale"]["domain"] for strip in spec["vconcat"]]


def colours(spec):
    encodings = (layer["encoding"] for layer in spec["vconcat"][0]["layer"])
    scale = next(encoding["color"]["scale"] for encoding in encodings if "color" in encoding)
    return dict(zip(scale["domain"], scale["range"], strict=True))


def test_labels_are_changed_one_by_one_and_found_again(client):
    job = submit(client, tiny() | {"labels": {"line": "north", "title": "First"}})

    def relabel(labels):
        return client.patch(f"/v1/jobs/{job}", json={"labels": labels})

    def found(label):
        return [each["id"] for each in client.get("/v1/jobs", params={"label": label}).json()["items"]]

    assert relabel({"title": "Tromsø: <b>"}).json()["labels"] == {"line": "north", "title": "Tromsø: <b>"}
    assert (found("title:Tromsø: <b>"), found("title:First"), found("line:north")) == ([job], [], [job])
    assert problem(relabel({"title": "a\nb"}), 422)["field"] == "labels.title"
    assert problem(relabel({f"n{n}": "" for n in range(19)}), 422)["field"] == "labels"
    relabel({"title": None})
    assert get(client, job)["labels"] == {"line": "north"}
    problem(client.patch("/v1/jobs/none", json={"labels": {}}), 404)


def test_a_request_can_be_read_with_its_defaults(client):
    job = submit(client, request("dispatch"))
    written, whole = (client.get(f"/v1/jobs/{job}/request?defaults={flag}").json() for flag in ("false", "true"))
    assert written["corridor"]["rules"] == {"headway_min": 3}
    assert whole["corridor"]["rules"].items() > {"headway_min": 3, "hold_on_main": True}.items()


@pytest.mark.parametrize("kind", ["siding-location", "project-selection"])
def test_the_plan_is_valid_on_the_line_as_built_and_costs_the_same(client, solved, kind):
    asked = copy.deepcopy(request(kind))
    asked["traffic"]["trains"][0]["running_times_s"] = [1800, 1100, 2500]
    job = solved(asked)
    result, built = (client.get(f"/v1/jobs/{job}/{part}").json() for part in ("result", "as-built"))
    checked = client.post("/v1/checks", json=built | {"timetable": result["timetable"]}).json()
    assert result["cost"]["capital"] and checked["valid"]
    assert checked["objective"] == pytest.approx(result["objective"] - result["cost"]["weighted_capital"])


def test_patterns_are_kept_or_listed_as_the_plan_has_them(client, solved):
    patterns = request("simulation")["traffic"]
    job = solved(request("project-selection") | {"traffic": patterns, "solver": {"time_limit_s": 0.5}})
    kept, listed = (client.get(f"/v1/jobs/{job}/as-built?listed={flag}").json() for flag in ("false", "true"))
    assert kept["traffic"] == patterns
    timetable = client.get(f"/v1/jobs/{job}/result").json()["timetable"]
    assert client.post("/v1/checks", json=listed | {"timetable": timetable}).json()["valid"]


def test_a_timetables_trains_can_be_dispatched_and_other_kinds_have_no_plan(client, solved):
    built = client.get(f"/v1/jobs/{solved(request('timetable'))}/as-built").json()
    assert {"P1", "P2"} <= {train["id"] for train in meetpass.solve({"kind": "dispatch", **built})["trains"]}
    assert "no plan" in problem(client.get(f"/v1/jobs/{solved(request('meet-delay'))}/as-built"), 409)["message"]


def test_string_charts_beside_each_other_share_their_axes_and_colours(client, solved, monkeypatch):
    later = copy.deepcopy(request("dispatch"))
    later["traffic"]["train_types"].reverse()
    later["traffic"]["trains"][1]["earliest_departure"] = "15:00"
    a, b = solved(request("dispatch")), solved(later)
    alone = [client.get(f"/v1/jobs/{job}/charts/string.json").json() for job in (a, b)]
    assert time_axes(alone[0]) != time_axes(alone[1]) and colours(alone[0]) != colours(alone[1])

    first = client.get(f"/v1/jobs/{a}/charts/string.json?beside={b}").json()
    monkeypatch.setattr(results, "LARGE_BYTES", 0)  # so the other is drawn in a process of its own
    second = client.get(f"/v1/jobs/{b}/charts/string.json?beside={a}").json()
    assert time_axes(first) == time_axes(second) == time_axes(alone[1])
    assert colours(first) == colours(second) == colours(alone[0])
    assert "16:00" in assert_valid_spec(first)
    problem(client.get(f"/v1/jobs/{a}/charts/string.json?beside=none"), 404)
    problem(client.get(f"/v1/jobs/{a}/charts/string.json?beside={submit(client, tiny())}"), 409)

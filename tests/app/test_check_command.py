import copy
import json

import pytest
from typer.testing import CliRunner

from app.cli import cli
from app.routes.checks import EXAMPLE
from meetpass import BadInput


def check(request, *flags):
    return CliRunner().invoke(cli, ["check", "-", *map(str, flags)], input=json.dumps(request))


def test_it_prints_what_the_route_answers_and_exits_by_the_verdict(client):
    done = check(EXAMPLE)
    assert (done.exit_code, json.loads(done.stdout)) == (1, client.post("/v1/checks", json=EXAMPLE).json())
    assert done.stderr.startswith("check: not valid: 1 conflict")
    closer = EXAMPLE | {"corridor": EXAMPLE["corridor"] | {"rules": {"headway_min": 2}}}
    assert check(closer).exit_code == 0


def test_a_result_is_checked_against_its_dispatch_request(tmp_path):
    (tmp_path / "result.json").write_text(json.dumps({"status": "feasible", "timetable": EXAMPLE["timetable"]}))
    request = {"kind": "dispatch", "corridor": EXAMPLE["corridor"], "traffic": EXAMPLE["traffic"]}
    request["options"] = {"horizon": "07:00", "change_cost": 0}
    answer = json.loads(check(request, "--timetable", tmp_path / "result.json").stdout)
    assert [conflict["rule"] for conflict in answer["conflicts"]] == ["opposing", "window"]


@pytest.mark.parametrize(
    ("request_", "field"), [(EXAMPLE | {"corridor_id": "x"}, "corridor_id"), ([], "-"), ({}, "timetable")]
)
def test_bad_input_names_its_field(request_, field):
    error = check(request_).exception
    assert isinstance(error, BadInput) and error.problems[0].field == field


def test_implausible_input_is_doubted_or_refused_however_it_arrives(client):
    request = copy.deepcopy(EXAMPLE)
    train = request["traffic"]["trains"][0]
    train["running_times_s"] = [30]
    assert "2,400 mph" in client.post("/v1/checks", json=request).json()["warnings"][0]
    train |= {"earliest_departure": "23:50", "due": "00:20"}
    stored = client.post("/v1/traffic", json=request.pop("traffic")).json()["id"]
    assert client.get(f"/v1/traffic/{stored}").status_code == 200
    job = {"kind": "dispatch", "corridor": request["corridor"]}
    for path, body in (("/v1/checks", request), ("/v1/jobs", job)):
        reply = client.post(path, json=body | {"traffic_id": stored})
        assert reply.status_code == 422 and "write 24:20" in reply.text


def test_it_writes_the_answer_and_the_chart(tmp_path):
    done = check(EXAMPLE, "--out", tmp_path / "new")
    assert json.loads((tmp_path / "new" / "check.json").read_text(encoding="utf-8")) == json.loads(done.stdout)
    assert "1. W1 enters West" in (tmp_path / "new" / "string.svg").read_text(encoding="utf-8")
    assert check(EXAMPLE, "--out", tmp_path / "new" / "check.json").exception.problems[0].field == "--out"

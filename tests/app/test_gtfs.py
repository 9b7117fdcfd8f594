import json

from typer.testing import CliRunner

from app.cli import cli
from app.routes.gtfs import ImportedFeed
from tests.formats.gtfs.feeds import UP, feed

DATA = feed({"up": UP, "fast": "D 6:00, A 6:25"}, routes="R,,Local,2\nX,,Express,2", route_id={"fast": "X"})
QUERY = {"route": ["R", "X"], "date": "2030-03-05", "units": "metric"}


def meetpass(*flags):
    command = ["import", "gtfs", "-", "--route", "R", "--route", "X", "--date", "2030-03-05", "--units", "metric"]
    return CliRunner().invoke(cli, [*command, *flags], input=DATA)


def test_the_command_and_the_route_infer_the_same_track(client):
    done = meetpass("--infer-track", "--days", "2")
    reply = client.post("/v1/imports/gtfs", params=QUERY | {"infer_track": True, "days": 2}, content=DATA).json()
    assert json.loads(done.stdout) == {key: reply[key] for key in ("corridor", "traffic")}
    assert "used by 2 pairs" in done.stderr
    assert [part.uses for part in ImportedFeed.model_validate(reply).inferred_track] == [2]
    check = {key: reply[key] for key in ("corridor", "traffic", "timetable")}
    assert reply["conflicts"] == [] and client.post("/v1/checks", json=check).json()["objective"] == 0


def test_the_published_timetable_goes_to_meetpass_check():
    for flags, exit_code in ((["--infer-track"], 0), ([], 1)):
        request = meetpass("--timetable", *flags).stdout
        assert CliRunner().invoke(cli, ["check", "-"], input=request).exit_code == exit_code


def test_dates_may_be_repeated_if_they_follow_each_other():
    assert meetpass("--date", "2030-03-06").stdout == meetpass("--days", "2").stdout
    done = meetpass("--date", "2030-03-09")
    assert done.exit_code == 2 and "--days" in done.stderr


def test_over_http_switches_are_named_as_parameters(client):
    notes = client.post("/v1/imports/gtfs", params=QUERY, content=DATA).json()["notes"]
    assert any("`infer_track`" in note for note in notes) and not any("--" in note for note in notes)
    reply = client.post("/v1/imports/gtfs", params=QUERY | {"from": "A"}, content=DATA)
    assert reply.status_code == 422 and "`from` and `to`" in reply.text

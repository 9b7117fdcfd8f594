"""A program written against the release keeps working."""

import httpx
import pytest
from typer.main import get_command

from app.cli import cli
from tests.release import client as portal
from tests.release.compatible import Comparison
from tests.release.record import request
from tests.release.support import frozen

COMMANDS = {
    "": "--version",
    "run": "--out --cores",
    "serve": "--host --port --example",
    "api": "--host --port",
    "worker": "",
    "scheduler": "",
    "migrate": "",
    "warm-up": "",
    "export": "--out",
    "keys create": "--read-only",
    "keys list": "",
    "keys revoke": "",
    "import corridor": "--units --sheet --encoding --decimal",
    "import traffic": "--units --sheet --encoding --decimal",
    "import observations": "--categorical --sheet --encoding --decimal",
    "import timetable": "--sheet --encoding",
    "import gtfs": "--route --date --units --add-sidings --train-length --headway-min --from --to",
}


def test_the_releases_client_works(live_url):
    portal.use_the_library(request("dispatch"))
    with httpx.Client(base_url=live_url, timeout=120, trust_env=False) as api:
        portal.use_the_service(api, request("dispatch"))


@pytest.mark.parametrize(("words", "flags"), COMMANDS.items())
def test_the_releases_commands_keep_their_flags(words, flags):
    command = get_command(cli)
    for word in words.split():
        command = command.commands[word]
    assert set(flags.split()) <= {flag for parameter in command.params for flag in parameter.opts}


def test_openapi_keeps_all_that_the_release_had(client):
    assert list(Comparison(frozen("openapi.json"), client.get("/openapi.json").json()).breaks()) == []


@pytest.mark.parametrize(
    ("change", "words"),
    [
        (lambda paths, _: paths["/v1/jobs"].pop("get"), "get /v1/jobs is gone"),
        (lambda paths, _: paths["/v1/jobs"]["get"]["parameters"].pop(0), "status: is gone"),
        (lambda _, schemas: schemas["Job"]["properties"].pop("attempts"), "attempts: is gone"),
        (lambda _, schemas: schemas["Job"]["properties"]["id"].update(type="integer"), "id: has another type"),
        (lambda _, schemas: schemas["Solver"].update(required=["seed"]), "seed: is now required"),
        (lambda _, schemas: schemas["Solver"]["properties"]["seed"].update(minimum=1), "higher minimum"),
    ],
)
def test_a_break_would_be_seen(change, words):
    later = frozen("openapi.json")
    change(later["paths"], later["components"]["schemas"])
    assert any(words in fault for fault in Comparison(frozen("openapi.json"), later).breaks())

"""docs/api.md and docs/operations.md say what the service does."""

import json
import re
import shutil
import subprocess
import sys

import pytest

from app.errors import ProblemDocument
from app.settings import Settings
from tests.servers import ROOT, environment

API, OPERATIONS = ((ROOT / "docs" / f"{name}.md").read_text(encoding="utf-8") for name in ("api", "operations"))


def block(language):
    (code,) = re.findall(f"```{language}\n(.*?)```", API, re.DOTALL)
    return code


def run(command, folder, url):
    env = environment() | {"URL": url, "KEY": "none-yet"}
    return subprocess.run(command, cwd=folder, env=env, check=True, stdout=subprocess.PIPE, text=True).stdout


def test_the_portal_example_in_python(live_url, tmp_path):
    lines = run([sys.executable, "-c", block("python")], tmp_path, live_url).splitlines()
    assert lines[0].split()[0] in ("optimal", "feasible") and lines[1].endswith("trains moved") and ":30:00" in lines[2]
    assert (tmp_path / "string.svg").read_text(encoding="utf-8").startswith("<svg")


@pytest.mark.skipif(not shutil.which("curl"), reason="curl is not installed")
def test_the_portal_example_in_curl(live_url, tmp_path):
    run(["sh", "-e", "-c", block("sh")], tmp_path, live_url)
    assert json.loads((tmp_path / "result.json").read_text())["timetable"]
    assert (tmp_path / "string.png").read_bytes().startswith(b"\x89PNG")


def test_the_sample_error_is_a_problem_document():
    assert ProblemDocument.model_validate_json(block("json")).to_json() == json.loads(block("json"))


def test_every_route_in_the_manual_exists(client):
    def plain(path):
        return re.sub(r"{[^}]*}", "{}", path.partition("?")[0])

    real = {
        (method, plain(path))
        for path, methods in client.get("/openapi.json").json()["paths"].items()
        for method in methods
    }
    named = {(method.lower(), plain(path)) for method, path in re.findall(r"`(GET|POST|PUT|PATCH|DELETE) (\S+)`", API)}
    assert len(named) > 25 and named <= real


def test_every_setting_is_in_the_manual_with_its_default():
    listed = dict(re.findall(r"^\| `MEETPASS_(\w+)` \| (.*?) \|", OPERATIONS, re.MULTILINE))
    assert {name.lower() for name in listed} == set(Settings.model_fields)
    for name, field in Settings.model_fields.items():
        if field.default:
            assert listed[name.upper()] == str(field.default)


def test_every_metric_is_in_the_manual(client):
    served = set(re.findall(r"# TYPE (meetpass_\w+)", client.get("/metrics").text))
    assert set(re.findall(r"`(meetpass_\w+)", OPERATIONS)) == {name for name in served if not name.endswith("_created")}

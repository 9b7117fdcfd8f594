"""A quick pass over the dependencies, which compiles nothing. `make lowest` runs it on their oldest versions."""

import subprocess
from importlib import import_module

import pytest
from typer.main import get_command
from typer.testing import CliRunner

from app.cli import cli
from meetpass.studies import STUDIES
from tests.servers import MEETPASS, environment
from tests.support import example


@pytest.mark.parametrize("command", get_command(cli).commands)
def test_each_command_starts(command):
    assert CliRunner().invoke(cli, [command, "--help"], catch_exceptions=False).exit_code == 0


def test_the_command_line_makes_a_key(tmp_path):
    printed = subprocess.check_output([*MEETPASS, "keys", "create"], env=environment(data_dir=tmp_path), text=True)
    assert printed.startswith("mp_")


def test_a_job_goes_through_the_service(client, solved):
    for module in ("worker.main", *(f"{study.package}.study" for study in STUDIES.values())):
        import_module(module)
    url = f"/v1/jobs/{solved(example('meet-delay-table-6'))}"
    for path in ("/openapi.json", "/metrics", f"{url}/charts/delay.svg", f"{url}/tables.xlsx"):
        assert client.get(path).status_code == 200

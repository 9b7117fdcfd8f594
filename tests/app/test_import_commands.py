import json

import pytest
from typer.testing import CliRunner

from app.cli import cli
from tests.formats.documents.test_corridor import LINE, PLAIN
from tests.formats.gtfs.test_gtfs import zipped
from tests.support import EXAMPLES, example


def meetpass(*arguments, **options):
    return CliRunner().invoke(cli, list(map(str, arguments)), **options)


def test_the_document_goes_to_stdout_and_notes_to_stderr():
    done = meetpass("import", "corridor", "-", "--units", "imperial", input=PLAIN.encode("cp1252"))
    assert (done.exit_code, json.loads(done.stdout)) == (0, LINE)
    assert done.stderr.startswith("note: The file is not UTF-8")


@pytest.mark.parametrize(
    ("content", "cause"), [(PLAIN.replace("12.5", "x"), "line.csv: row 3"), (None, "No such file")]
)
def test_bad_input_exits_with_2_and_prints_no_document(tmp_path, content, cause):
    if content:
        (tmp_path / "line.csv").write_text(content, encoding="utf-8")
    done = meetpass("import", "corridor", tmp_path / "line.csv", "--units", "imperial")
    assert (done.exit_code, done.stdout) == (2, "") and cause in done.stderr


def test_a_feed_says_how_to_add_its_sidings():
    command = ["import", "gtfs", "-", "--route", "7", "--date", "2030-01-01", "--units", "metric"]
    assert "--add-sidings" in meetpass(*command, input=zipped()).stderr
    assert list(json.loads(meetpass(*command, "--add-sidings", input=zipped()).stdout)) == ["corridor", "traffic"]


def test_export_then_import(tmp_path):
    meetpass("export", "traffic", EXAMPLES / "dispatch-small.json", "--out", tmp_path / "trains.xlsx")
    done = meetpass("import", "traffic", tmp_path / "trains.xlsx")
    assert json.loads(done.stdout) == example("dispatch-small")["traffic"]


def test_a_refusal_names_the_flag_and_the_columns_are_shown_once_chosen():
    text = PLAIN.replace("Milepost", "Läge")
    assert 'set --column to "HEADER=Position"' in meetpass("import", "corridor", "-", input=text).stderr
    done = meetpass("import", "corridor", "-", "--column", "Läge=Position:mi", input=text)
    assert json.loads(done.stdout) == LINE and "B1 'Läge': Position (chosen), in mi (chosen)" in done.stderr


def test_traffic_is_placed_on_a_line(tmp_path):
    (tmp_path / "line.json").write_text(json.dumps(LINE))
    text = "Train,Direction,Departure,Days,Speed,Length\n1,EB,6:30,Mo-Fr,45,7000\n2,WB,6:30,Sat,45,7000\n"
    done = meetpass("import", "traffic", "-", "--corridor", tmp_path / "line.json", "--day", "Sat", input=text)
    assert [(train["id"], train["origin"]) for train in json.loads(done.stdout)["trains"]] == [("2", "East")]
    assert meetpass("import", "traffic", "-", "--corridor", tmp_path / "none.json", input=text).exit_code == 2

import csv

from openpyxl import load_workbook

from meetpass.formats.export import files as export
from meetpass.formats.export.files import write_tables
from meetpass.formats.export.tables import result_tables

CALLS = [{"location": "=A1", "arrival": None}, {"location": "#N/A", "arrival": "06:05:00"}]
RESULT = {
    "status": "optimal",
    "cost": {"capital": 8e6, "saved": -0.5},
    "warnings": [],
    "freight": {"lost": ["F1", "F2"]},
    "meets": [{"trains": ["E1", "W1"], "location": "A", "waiting": [{"train": "E1"}, {"train": "W1"}]}],
    "timetable": [{"train": "E1", "calls": CALLS}],
    "scenarios": [{"id": "peak", "weight": 1, "timetable": [{"train": "E2", "calls": CALLS[:1]}]}],
}


def test_tables_follow_from_the_shape_of_a_result():
    assert {name: table.rows for name, table in result_tables(RESULT).items()} == {
        "summary": [
            {"field": "status", "value": "optimal"},
            {"field": "cost.capital", "value": 8e6},
            {"field": "cost.saved", "value": -0.5},
        ],
        "freight-lost": [{"lost": "F1"}, {"lost": "F2"}],
        "meets": [{"trains": "E1; W1", "location": "A"}],
        "meets-waiting": [{"trains": "E1; W1", "location": "A", "train": train} for train in ("E1", "W1")],
        "timetable": [{"train": "E1", **call} for call in CALLS],
        "scenarios": [{"id": "peak", "weight": 1}],
        "scenarios-timetable": [{"scenario": "peak", "train": "E2", **CALLS[0]}],
    }


def test_table_names_are_safe_and_distinct():
    assert list(result_tables({"../a": [1], "A": [2], "summary": [3]})) == ["summary", "a", "a-2", "summary-2"]


def test_a_name_that_looks_like_a_formula_stays_text(tmp_path):
    assert tmp_path / "timetable.csv" in write_tables(RESULT, tmp_path)
    with (tmp_path / "timetable.csv").open(encoding="utf-8-sig") as file:
        assert next(csv.DictReader(file))["location"] == "'=A1"
    assert "cost.saved,-0.5" in (tmp_path / "summary.csv").read_text(encoding="utf-8")
    sheet = load_workbook(tmp_path / "tables.xlsx")["timetable"]
    assert [(cell.value, cell.data_type) for cell in sheet["B"][1:]] == [("=A1", "s"), ("#N/A", "s")]


def test_a_table_too_long_for_a_sheet_goes_on_in_the_next(tmp_path, monkeypatch):
    monkeypatch.setattr(export, "EXCEL_ROWS", 3)
    write_tables({"rows": [{"n": n} for n in range(3)]}, tmp_path)
    sheets = load_workbook(tmp_path / "tables.xlsx").worksheets[1:]
    assert [list(sheet.values) for sheet in sheets] == [[("n",), (0,), (1,)], [("n",), (2,)]]

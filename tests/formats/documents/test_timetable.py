from meetpass.formats.documents.timetable import import_timetable
from meetpass.formats.sheets.source import Hints
from tests.formats.support import refusal, workbook
from tests.support import example

TEXT = "Train;Station;Arr;Dep;Track\n1;A;;0600\n2;C;-;6:10\n1;B;6:20;6:25;Siding\n1;C;6:45\n2;A;6:50;;Main line\n"


def test_calls_are_gathered_by_train():
    first, second = import_timetable(TEXT.encode()).document["timetable"]
    assert first["calls"][1] == {"location": "B", "arrival": "06:20", "departure": "06:25", "track": "siding-1"}
    assert second == {
        "train": "2",
        "calls": [{"location": "C", "departure": "06:10"}, {"location": "A", "arrival": "06:50", "track": "main"}],
    }


def test_faulty_calls_are_named():
    found = refusal(import_timetable, TEXT.replace("Siding", "2").replace("1;C", "1;").replace("2;A", ";A").encode())
    places = [line.partition(":")[0] for line in found.splitlines()]
    assert places == ["row 4, column 'Track'", "row 5, column 'Station'", "row 6, column 'Train'"]


def test_of_a_results_timetables_its_own_is_read_unless_another_is_chosen():
    rows = [row.split(";") for row in TEXT.splitlines()]
    data = workbook({"existing-timetable": rows[:2], "timetable": rows})
    assert len(import_timetable(data).document["timetable"]) == 2
    assert len(import_timetable(data, Hints("existing-timetable")).document["timetable"]) == 1


def test_an_exported_plan_can_be_checked_again(client, solved):
    request = example("dispatch-small") | {"solver": {"time_limit_s": 0.5}}
    exported = client.get(f"/v1/jobs/{solved(request)}/tables.xlsx").content
    timetable = client.post("/v1/imports/timetable", content=exported).json()["timetable"]
    checked = client.post(
        "/v1/checks", json={key: request[key] for key in ("corridor", "traffic")} | {"timetable": timetable}
    )
    assert len(timetable) == 12 and checked.json()["conflicts"] == []

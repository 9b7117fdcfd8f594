import pytest

from meetpass.formats.sheets.typed import TypedColumn, read_typed


def read(holds, *cells, **others):
    (values,) = read_typed([TypedColumn(holds=holds, cells=list(cells), **others)])
    return [value.problem or value.value for value in values]


@pytest.mark.parametrize(
    ("holds", "text", "value"),
    [
        ("time", "0500", "05:00"),
        ("time", "5:00 pm", "17:00"),
        ("time", "1:30 +1", "25:30"),
        ("money", "$20,000,000", 20e6),
        ("hourly cost", "$15/min", 900),
        ("length", "8,500 ft", 8500),
        ("length", "2 km", pytest.approx(6561.68)),
        ("length", "-", None),
        ("sidings", "E 8500 W 6200", [8500, 6200]),
        ("sidings", "Yard", "yard"),
        ("position", "5m 72ch", 5.9),
        ("position", "12,5", 12.5),
        ("milepost", "A 21.5", {"position": 21.5, "milepost": "A 21.5"}),
        ("milepost", "MP 21.5", {"position": 21.5}),
        ("minutes", "90 s", 1.5),
        ("flag", "Yes", True),
        ("share", "7%", 0.07),
        ("percent", "7 %", 7),
        ("count", "1,200", 1200),
    ],
)
def test_a_field_takes_what_a_file_takes(holds, text, value):
    assert read(holds, text) == [value]


@pytest.mark.parametrize(
    ("holds", "text", "ending"),
    [
        ("time", "6.30", "Write it as 06:30."),
        ("time", "2030-01-31 06:00", "on the second day."),
        ("minutes", "0:30", "Write 30 min or 30 s."),
        ("length", "1.200", "as in 1200 or 1.2."),
        ("money", "20.000", "as in 1200 or 1.2."),
        ("money", "20m", "Write only a number."),
        ("money", "20%", "Write only a number."),
        ("position", "1,234", "as in 1200 or 1.2."),
        ("position", "B 12", "as one number."),
        ("milepost", "38.0 = 138.0", "as one number."),
        ("sidings", "120 cars", "Give it in ft."),
        ("count", "2.5", "Round it."),
        ("number", "#REF!", "save it."),
    ],
)
def test_what_is_in_doubt_is_refused_with_a_fix_that_needs_no_switch(holds, text, ending):
    assert read(holds, text)[0].endswith(ending)


def test_a_pasted_column_settles_its_own_cells_and_one_bad_cell_spoils_no_other():
    assert read("time", "06.45", "6.30", "soon")[:2] == ["06:45", "06:30"]


def test_a_list_keeps_its_gaps_and_its_values_apart():
    assert read("speed", "25; -; 40 km/h", units="metric", many=True) == [[25, None, 40]]
    assert "one number or several" in read("number", "100 200", many=True)[0]

import pytest

from meetpass.formats.sheets.values.weekdays import is_british, read_days

WRITTEN = {
    "12345": [
        "Mo-Fr",
        "MON – FRI",
        "Monday to Friday",
        "M-F",
        "Weekdays",
        "MTWTF",
        "MTWRF",
        "SX",
        "1-5",
        12345,
        "1111100",
        "YYYYYNN",
        "MTWTF--",
    ],
    "67": ["SaSu", "Sat & Sun", "Weekends", "SS", "Sa, So", 67.0, ".....67", "0000011"],
    "135": ["MWF", "MWFO", "Mo Mi Fr", "1,3,5", "M-W-F--", "lun/mer/ven"],
    "246": ["TThS", "TTS", "TuThSa", "TThSO"],
    "123456": ["Daily except Sunday", "Ex. Sun", "Mo-Sa"],
    "1234567": ["Daily", "Every day", "Mo-So", "SMTWTFS"],
    "1567": ["Fri-Mon"],
    "1234": ["FSX"],
    "6": ["SO", "Saturdays only"],
    "2346": ["MFX"],
}


@pytest.mark.parametrize(("cell", "days"), [(cell, days) for days, cells in WRITTEN.items() for cell in cells])
def test_days_as_railways_write_them(cell, days):
    assert read_days(cell) == {int(day) - 1 for day in days}


@pytest.mark.parametrize("cell", ["as required", "8", "Mo-", "Mon Mon", "Q", "summer"])
def test_other_words_are_not_days(cell):
    assert read_days(cell) is None


def test_the_column_says_whether_so_is_saturday_or_sunday():
    assert read_days("So", is_british(["So", "Mo-Fr"])) == {6}
    assert read_days("SO", is_british(["SO", "SX"])) == {5}

"""`delay-fit` and `capacity` take a planner's own headings, from a file or as JSON."""

import unicodedata
from xml.etree import ElementTree

import pytest
import vl_convert

from meetpass import BadInput, solve
from meetpass.control import Control
from meetpass.formats.documents.observations import import_observations
from meetpass.studies import STUDIES, parse_request
from tests.support import example

DELAY, VOLUME, DOUBLE = "Delay (min/100 mi)", "Trains per day", "% double track"
CASES = [(volume, share) for volume in range(8, 32, 4) for share in (10, 20, 40)]
SHEET = "\n".join([f"{VOLUME},{DOUBLE},{DELAY}", *(f"{q},{share},{3 * q - share / 2}" for q, share in CASES)]).encode()


def fit(rows, response=DELAY, numeric=(VOLUME, DOUBLE), **more):
    return {"kind": "delay-fit", "options": {"observations": rows, "response": response, "numeric": [*numeric], **more}}


def capacity(rows, levels, **more):
    service = [{"type": name, "max_delay_per_100": level} for name, level in levels.items()]
    return {"kind": "capacity", "options": {"observations": rows, "levels_of_service": service, **more}}


def table(*headings, row):
    return [dict(zip(headings, row(volume), strict=True)) for volume in range(8, 32, 4)]


def refusal(request):
    with pytest.raises(BadInput) as refused:
        solve(request)
    return str(refused.value)


@pytest.mark.parametrize("as_written", [True, False])
def test_a_fit_names_its_columns_as_the_planner_does(as_written):
    rows = import_observations(SHEET, as_written=as_written).document["observations"]
    result = solve(fit(rows, predict=[{"trains per day": 20, DOUBLE: 30}]))
    assert result["predictions"][0]["value"] == pytest.approx(45)
    assert [term["term"] for term in result["terms"]] == ["intercept", VOLUME, DOUBLE]
    assert result["equations"][0]["equation"].startswith(f"{DELAY} = 42.3333 + 3 * ({VOLUME} - 18)")


def test_one_column_cannot_explain_itself_under_two_spellings():
    rows = import_observations(SHEET).document["observations"]
    assert "No row has a column" in refusal(fit(rows, numeric=[VOLUME, DELAY.upper()]))


def test_charts_show_any_heading_as_text():
    response, column = 'Verspätung <b>"a.b"</b> \\ [0]', "datum.x's & ${y}"
    rows = table(unicodedata.normalize("NFD", response), column, row=lambda q: (q * q + q % 3, q))
    request, study = parse_request(fit(rows, response, [column])), STUDIES["delay-fit"]
    spec = study.charts(request, study.run(request, Control(60)))["profiles"]
    texts = set(ElementTree.fromstring(vl_convert.vegalite_to_svg(spec)).itertext())
    assert {f"What moves {response}", column} <= texts


@pytest.mark.parametrize("as_written", [True, False])
def test_capacity_reads_a_planners_sheet(as_written):
    rows = import_observations(SHEET, as_written=as_written).document["observations"]
    result = solve(capacity(rows, {"freight": 50}, other_factors={DOUBLE: 20}))
    assert (result["capacity"]["trains_per_day"], result["distance_unit"]) == (20, "miles")
    assert result["fits"][0]["equation"].startswith(DELAY) == as_written
    assert "as the delay of 'freight'" in result["warnings"][0]


def test_capacity_says_which_columns_it_pooled():
    rows = import_observations(SHEET, as_written=True).document["observations"]
    assert any(f"ignores '{DOUBLE}'" in warning for warning in solve(capacity(rows, {"freight": 50}))["warnings"])


def test_each_type_may_have_its_own_column_of_delay():
    headings = "Trains/day", "Freight delay per 100 km", "Passenger delay (min/100km)"
    result = solve(capacity(table(*headings, row=lambda q: (q, 3 * q, q / 2)), {"freight": 60, "passenger": 8}))
    assert (result["capacity"]["trains_per_day"], result["capacity"]["governing_type"]) == (16, "passenger")


def test_a_column_of_types_is_found_by_what_it_holds():
    headings = VOLUME, "Service", DELAY
    rows = table(*headings, row=lambda q: (q, "freight", 3 * q)) + table(*headings, row=lambda q: (q, "local", q))
    assert solve(capacity(rows, {"freight": 60}))["capacity"]["trains_per_day"] == 20


@pytest.mark.parametrize("heading", ["Delay (min)", "Delay (h/100 mi)", "Delay cost per 100 mi"])
def test_delay_in_an_unsure_unit_must_be_named(heading):
    rows = table(VOLUME, heading, row=lambda q: (q, 3 * q))
    assert "options.observation_columns.delay_per_100" in refusal(capacity(rows, {"freight": 60}))
    named = capacity(rows, {"freight": 60}, observation_columns={"delay_per_100": heading})
    assert solve(named)["capacity"]["trains_per_day"] == 20


def test_capacitys_refusals_name_the_planners_heading():
    rows = table(VOLUME, DELAY, row=lambda q: (q, 10 - q))
    assert f"options.observations[1].{DELAY}: -2 is out of range" in refusal(capacity(rows, {"bulk": 60}))
    rows = table(VOLUME, "Volume", DELAY, row=lambda q: (q, q, q))
    rows = [{"Trains": row.pop(VOLUME)} | row for row in rows]
    assert "Both 'Trains' and 'Volume'" in refusal(capacity(rows, {"bulk": 60}))
    metric = capacity(table(VOLUME, "Delay per 100 km", row=lambda q: (q, q)), {"bulk": 60})
    assert "not per 100 miles" in refusal(example("capacity") | metric)

"""Files on the New study page: how they are read, and what becomes of what was there."""

import json
import re

from playwright.sync_api import expect

from tests.app.page.planner import (
    LINE,
    TRAINS,
    choose,
    choose_kind,
    enter,
    open_with,
    press,
    row,
    sent,
    type_in,
    upload,
)
from tests.formats.gtfs.test_gtfs import zipped
from tests.formats.support import workbook
from tests.support import example


def test_a_refused_file_is_corrected_on_the_page_and_never_passed_over(page):
    page.goto("/")
    upload(page, "the line", "rata.csv", "Asema,Paikka,Pituus\nAla,0,\nKeski,20,60\nYlä,40,\n")
    press(page, "Start")
    expect(page.get_by_role("alert").last).to_contain_text("'rata.csv' was not loaded")
    for heading, name in [("Asema", "Location"), ("Paikka", "Position"), ("Pituus", "Siding length")]:
        choose(page, f"{heading}: read as", name)
    choose(page, "Units", "Metric: km, m, km/h")
    type_in(page, "Length of a car (m)", "15")
    expect(page.locator(".diagram text.siding")).to_have_text(["900"])
    expect(page.get_by_role("row", name="Paikka")).to_contain_text("assumed")

    upload(page, "the trains", "junat.csv", "Train,Direction,Departure,Max speed,Length (m)\nT1,Up,6.30,80,700\n")
    choose(page, "Departure: unit", "hours")
    choose(page, "Max speed: unit", "km/h")  # which was assumed
    expect(page.locator(".columns tr", has_text="80")).to_contain_text("your choice")
    choose(page, "“Up” trains run towards", "Ala")
    expect(row(page, "Trains", 1)).to_contain_text(["T1", "Ylä", "Ala", "06:18"])

    upload(page, "the line", "rata2.csv", "Asema,Paikka,Pituus\nAla,0,\nKeski,20,70\nYlä,40,\n")
    expect(page.get_by_text("Your choices on how to read rata.csv were used for this file too.")).to_be_visible()
    expect(page.locator(".diagram text.siding")).to_have_text(["1,050"])


def test_a_workbook_gives_both_documents_and_typed_settings_outlast_the_next(page):
    def book(line):
        return workbook({name: [r.split(",") for r in text.split("\n")] for name, text in [("A", line), ("B", TRAINS)]})

    page.goto("/")
    upload(page, "the line", "study.xlsx", book(LINE))
    expect(page.get_by_text("3 trains of 1 type")).to_be_visible()
    enter(page, "Locations", 2, "Siding length (ft)", "9000")
    enter(page, "Closures", 1, "From", "West", "Mid", "0100", "0300")
    enter(page, "Train types", 1, "Delay cost per hour", "$900")
    page.get_by_role("tab", name="Operating rules").press("Enter")
    type_in(page, re.compile(r"^Headway \(min\)"), "6")
    choose_kind(page, "siding-location")
    type_in(page, "Siding length (ft) required", "10,000")
    sent(page)

    upload(page, "the line", "study2.xlsx", book(LINE.replace("8500", "8800")))
    expect(page.get_by_text("could not be kept: Locations › “Mid” › Sidings.")).to_be_visible()
    request = sent(page)
    assert request["corridor"]["locations"][1]["sidings"] == [{"length": 8800}]
    assert (request["corridor"]["rules"], len(request["corridor"]["closures"])) == ({"headway_min": 6}, 1)
    assert request["traffic"]["train_types"][0]["delay_cost_per_hour"] == 900

    upload(page, "the line", "metric.csv", LINE.replace("MP", "km").replace("ft", "m"))
    expect(page.get_by_label("Siding length (m) required")).to_have_value("3,048")


def test_nothing_of_an_example_stays_under_the_planners_own_data(page):
    page.goto("/")
    choose_kind(page, "project-selection")
    type_in(page, re.compile("^Budget$"), "5,000,000")
    enter(page, "Projects", 1, "Cost", "1")
    choose_kind(page, "simulation")
    choose_kind(page, "project-selection")
    upload(page, "the trains", "trains.csv", TRAINS)
    expect(page.get_by_text("could not be kept: Projects › “extend-q1”.")).to_be_visible()
    upload(page, "the line", "line.csv", LINE)
    request = sent(page)
    assert request.keys() == {"kind", "corridor", "traffic", "options"}
    assert (request["options"], "rules" in request["corridor"]) == ({"budget": 5e6}, False)


def test_own_observations_displace_the_example_and_outlast_other_kinds(page):
    days = "Trains a day,Type,Delay\n8,coal,20\n12,coal,31\n16,coal,47\n"
    page.goto("/")
    choose_kind(page, "delay-fit")
    upload(page, "observations", "days.csv", days)
    choose(page, "Column to explain required", "Delay")
    choose_kind(page, "capacity")
    page.get_by_text("Or use your own observations").press("Enter")
    upload(page, "observations", "days.csv", days)
    enter(page, "Observations", 3, "Delay", "48")
    choose_kind(page, "delay-fit")
    options = sent(page)["options"]
    assert (options.keys(), len(options["observations"])) == ({"observations", "response"}, 3)
    choose_kind(page, "capacity")
    request = sent(page)
    assert (request.keys(), request["options"].keys()) == ({"kind", "options"}, {"observations"})
    assert request["options"]["observations"][2] == {"Trains a day": 16, "Type": "coal", "Delay": 48}


def test_an_earlier_jobs_trains_and_prices_do_not_pass_to_another_line(page):
    request = example("hilly-line")
    priced = request["traffic"]["train_types"][0]["id"]
    page.goto("/")
    file = {"name": "job.json", "mimeType": "application/json", "buffer": json.dumps(request).encode()}
    page.get_by_label("Or open a request file").set_input_files(file)
    expect(page.get_by_label("Kind of study")).to_have_value("siding-location")
    upload(page, "the line", "line.csv", LINE)
    expect(page.get_by_text("What came from job.json was taken out")).to_be_visible()
    upload(page, "the trains", "trains.csv", TRAINS.replace("freight", priced))
    request = sent(page)
    assert request["options"] == {"cost_zones": [{"start": 0, "end": 40}]}
    assert request["corridor"].keys() == {"name", "units", "locations"}
    assert request["traffic"]["train_types"] == [{"id": priced, "max_speed": 40, "length": 7000}]


def test_a_timetable_replaces_trains_that_are_for_another_line(page):
    open_with(page, trains=TRAINS + "W2,freight,East,West,15:00,40,7000\n")
    choose_kind(page, "check")
    upload(page, "the line", "other.csv", LINE.replace("West", "North"))
    expect(page.get_by_role("alert").get_by_role("listitem")).to_have_text([re.compile("and 3 more cells: .*'West'")])
    upload(page, "the timetable", "wtt.csv", "Train,,1A\nNorth,dep,07:00\nMid,pass,07:30\nEast,arr,08:00\n")
    press(page, "Check")
    expect(page.get_by_text("it has no conflicts")).to_be_visible()


def test_a_feed_becomes_the_line_and_trains(page):
    page.goto("/")
    page.get_by_text("Take the line and the trains from a GTFS feed").press("Enter")
    file = {"name": "feed.zip", "mimeType": "application/zip", "buffer": zipped()}
    page.get_by_label("Feed", exact=True).set_input_files(file)
    page.get_by_label("Route").fill("River Line")
    page.get_by_label("Date", exact=True).fill("2030-01-01")
    press(page, "Read the feed")
    expect(page.get_by_text("2 trains of 1 type")).to_be_visible()
    choose_kind(page, "check")
    press(page, "Check")
    expect(page.get_by_text("it has no conflicts")).to_be_visible()

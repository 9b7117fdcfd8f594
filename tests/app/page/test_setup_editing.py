"""Editing in place on the New study page."""

import json
import re
from itertools import pairwise

from playwright.sync_api import expect

from meetpass.studies import STUDIES, parse_request
from tests.app.page import planner
from tests.app.page.planner import choose, choose_kind, enter, go_to, keys, paste, press, row, sent, type_in
from tests.support import example


def test_a_range_is_pasted_marked_where_unreadable_undone_and_copied(page):
    planner.open_with(page)
    go_to(page, "Trains", 4, "Train")
    paste(page, 'W2\tFREIGHT\teast\twest\t5:00 pm\r\n"=W ""3"""\tfreight\tEast\tWest\t6.30\r\n')
    expect(row(page, "Trains", 4)).to_contain_text(["W2", "freight", "East", "West", "17:00"])
    expect(row(page, "Trains", 5).nth(4)).to_have_attribute("title", re.compile("could be hours and minutes"))
    press(page, "Start")
    press(page, 'Traffic › Trains › =W "3" › Earliest departure')
    page.keyboard.type("0500")
    assert [train["earliest_departure"] for train in sent(page)["traffic"]["trains"][3:]] == ["17:00", "05:00"]

    go_to(page, "Trains", 4, "Train")
    keys(page, "Shift+ArrowDown", "Shift+ArrowRight", "Control+C")
    assert planner.clipboard(page) == 'W2\tfreight\n"\'=W ""3"""\tfreight'
    keys(page, "Control+Delete")
    expect(page.get_by_text("3 trains of 1 type")).to_be_visible()
    keys(page, "Control+Z", "Control+Z")
    expect(row(page, "Trains", 5).nth(4)).to_have_text("6.30")

    go_to(page, "Locations", 2, "Siding length (ft)")
    paste(page, "9000\t30\tfar too wide")
    expect(page.get_by_text("Nothing was pasted: “far too wide”")).to_be_visible()
    paste(page, "E 8500 W 6200\t25 mph")
    expect(row(page, "Locations", 2)).to_contain_text(["8,500; 6,200", "25; 25"])
    press(page, "Copy the table: Locations")
    assert planner.clipboard(page).splitlines()[2] == "Mid\t20\t\t\t8,500; 6,200\t25; 25"


def test_keys_alone_reach_a_cell_and_start_waits_for_what_is_still_being_read(page):
    def tab_to(control):
        for _ in range(150):
            keys(page, "Tab")
            if control.evaluate("control => control === document.activeElement"):
                return
        raise AssertionError(f"Tab never reached {control}")

    page.goto("/")
    tab_to(page.get_by_label("Locations, row 1"))
    held = []
    page.route("**/v1/imports/values", lambda route: held.append(route), times=1)
    with page.expect_request("**/v1/imports/values"):
        keys(page, "ArrowDown", "End", "Shift+Tab", *"9,900", "Enter")
    tab_to(page.get_by_text("Start", exact=True))
    page.refusals.append(429)
    page.route("**/v1/jobs", lambda route: route.fulfill(status=429, json={"detail": "Held back."}))
    with page.expect_request("**/v1/jobs") as request:
        keys(page, "Enter")
        held[0].continue_()
    assert request.value.post_data_json["corridor"]["locations"][1]["sidings"][0]["length"] == 9900


def test_new_names_and_locations_reach_all_that_depends_on_them(page):
    planner.open_with(page, planner.EMPLOYEE_TIMETABLE.replace("Hold", "Siding"), planner.WORKING_TIMETABLE)
    choose_kind(page, "project-selection")
    enter(page, "Projects", 1, "Project", "longer", "alder", "Lengthen a siding", "9,500")
    enter(page, "Projects", 1, "Cost", "$2,000,000")
    enter(page, "Double track", 1, "From", "cedar", "east yard")
    enter(page, "Speed zones", 1, "From (miles)", "0", "5m 40ch", "30", "type-1")
    enter(page, "Train types", 1, "Type", "coal")
    go_to(page, "Locations", 2, "Location")
    keys(page, "Delete")
    enter(page, "Locations", 2, "Location", "Aspen")
    enter(page, "Locations", 5, "Location", "Harbour")
    go_to(page, "Locations", 2, "Location")
    keys(page, "Control+Enter")
    enter(page, "Locations", 2, "Location", "Halfway", "10.75")
    expect(page.locator(".diagram .double")).to_have_count(1)
    choose(page, "Day", "Wednesday")  # the file still has the old names

    request = sent(page)
    parse_request(request)
    corridor, (train, _) = request["corridor"], request["traffic"]["trains"]
    assert corridor["double_track"] == [{"from": "CEDAR", "to": "Harbour"}]
    assert corridor["speed_zones"] == [{"start": 0, "end": 5.5, "speed": 30, "train_type": "coal"}]
    assert (train["type"], train["destination"], train["stops"][0]["location"]) == ("coal", "Harbour", "Aspen")
    assert train["running_times_s"] == [870, 870, 1440, 1980, 1500]
    assert request["options"]["projects"][0]["location"] == "Aspen"
    go_to(page, "Locations", 2, "Location")
    keys(page, "Control+Delete")
    assert sent(page)["traffic"]["trains"][0]["running_times_s"] == [1740, 1440, 1980, 1500]


def test_consists_scenarios_and_layouts_need_no_json(page):
    planner.open_with(page)
    enter(page, "Train types", 2, "Type", "local", "60", "500")
    go_to(page, "Train types", 1, "Type")
    choose(page, "Kind of consist", "Short train")
    go_to(page, "Train types", 2, "Measured forces")
    keys(page, "Enter")
    for label, text in [("Mass (tonnes)", "300 t"), ("Resistance (kN)", "3; 0.02; 0.001"), ("Braking rate", "0.5")]:
        type_in(page, label, text)
    go_to(page, "Tractive effort", 1, "Speed (mph)")
    paste(page, "0\t200\n60\t90")
    choose_kind(page, "expansion-comparison")
    enter(page, "Your own layouts", 1, "Name", "Longer")
    press(page, "Start from a copy of the line")
    enter(page, "Locations", 2, "Siding length (ft)", "12,000")
    request = sent(page)
    freight, local = request["traffic"]["train_types"]
    assert (freight["consist"], local["dynamics"]["tractive_effort"][1]) == ("short", {"speed": 60, "force_kn": 90})
    lines = request["corridor"], request["options"]["alternatives"][0]["corridor"]
    assert [line["locations"][1]["sidings"][0]["length"] for line in lines] == [8500, 12_000]

    choose_kind(page, "project-selection")
    page.get_by_text("More options").last.press("Enter")
    enter(page, "Other traffic to serve", 1, "Name", "2040")
    planner.upload(page, "the trains", "more.csv", planner.TRAINS + "W2,freight,east,west,14:00,,\n")
    request = sent(page)
    assert [len(part["traffic"]["trains"]) for part in (request, request["options"]["scenarios"][0])] == [3, 4]


def test_riders_stay_with_their_stations(page):
    planner.open_with(page)
    choose_kind(page, "timetable")
    type_in(page, re.compile("^Stations"), "west; east")
    go_to(page, "Riders between stations", 1, "West")
    paste(page, "-\t1,200\n900\t")
    expect(row(page, "Riders between stations", 1)).to_have_text(["0", "1200"])
    type_in(page, re.compile("^Stations"), "East; Mid; West")
    assert sent(page)["options"]["passenger"]["demand"] == [[0, 0, 900], [0, 0, 0], [1200, 0, 0]]


def test_every_kind_shows_its_example_in_words_that_read_back_the_same(page):
    page.goto("/")
    for kind in reversed(STUDIES):
        choose_kind(page, kind)
        name = page.get_by_label("Example", exact=True).input_value()
        expect(page.locator(".wrong, [aria-invalid=true]")).to_have_count(0)
        # As if the planner had typed in each box what it already shows.
        page.locator("input[data-path]").evaluate_all("all => all.map(box => (box.value += ' ', box.commit()))")
        assert sent(page) == {"options": {}} | example(name), kind


def test_a_long_line_with_many_trains_draws_only_what_is_in_view(page):
    locations = [{"id": f"Station {n}", "position": n * 4, "sidings": [{"length": 800}]} for n in range(130)]
    route = {"type": "all", "origin": "Station 0", "destination": "Station 100", "running_times_s": [240] * 100}
    trains = [{"id": f"T{n}", "earliest_departure": f"{n // 15}:{n % 15 * 4:02d}"} | route for n in range(365)]
    traffic = {"units": "metric", "train_types": [{"id": "all", "max_speed": 90, "length": 500}], "trains": trains}
    request = {"kind": "dispatch", "corridor": {"units": "metric", "locations": locations}, "traffic": traffic}
    page.goto("/")
    file = {"name": "big.json", "mimeType": "application/json", "buffer": json.dumps(request).encode()}
    page.get_by_label("Or open a request file").set_input_files(file)
    expect(page.get_by_text("365 trains of 1 type")).to_be_visible()
    names = page.locator(".diagram text.name")
    expect(names.last).to_have_text("Station 129")
    boxes = names.evaluate_all("all => all.map(name => name.getBoundingClientRect().toJSON())")
    assert all(a["right"] < b["left"] or a["bottom"] < b["top"] for a, b in pairwise(boxes))

    go_to(page, "Trains", 1, "Due")
    keys(page, "Control+ArrowDown")
    page.keyboard.type("3130")
    expect(row(page, "Trains", 365).first).to_be_in_viewport()
    assert planner.table(page, "Trains").get_by_role("row").count() < 40
    assert sent(page)["traffic"]["trains"] == [*trains[:-1], trains[-1] | {"due": "31:30"}]

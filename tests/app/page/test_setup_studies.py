"""Whole studies from the New study page, with no JSON typed."""

import re

import httpx
from playwright.sync_api import expect

from meetpass.studies import EXAMPLES
from tests.app.page import planner
from tests.app.page.planner import choose, choose_kind, enter, press, row, run, type_in, upload

SCRIPT = "<script>alert(1)</script>"


def test_two_timetables_are_read_and_a_longer_siding_is_compared(page, live_url):
    planner.open_with(page, planner.EMPLOYEE_TIMETABLE, planner.WORKING_TIMETABLE)
    expect(page.get_by_text("5 locations over 80 miles, 0 sidings")).to_be_visible()
    choose(page, "Hold (Feet): read as", "Siding length")
    expect(page.locator(".diagram text.siding")).to_have_text(["8,500", "8,500"])
    expect(page.get_by_text("8 trains of 1 type")).to_be_visible()
    choose(page, "Day", "Wednesday")
    type_in(page, "Train length (ft)", "9,000 ft")
    expect(page.get_by_text("Trains with no length were taken to be 9000 ft")).to_be_visible()
    expect(row(page, "Trains", 2).first).to_have_text("6F11")
    type_in(page, "Name of this job", "As it is")
    first, as_it_is = run(page, live_url)

    planner.back_to_the_form(page)
    enter(page, "Locations", 2, "Siding length (ft)", "3 km")
    expect(page.locator(".diagram text.siding")).to_have_text(["9,843", "8,500"])
    type_in(page, "Name of this job", "Alder lengthened")
    second, lengthened = run(page, live_url)
    assert [meet["location"] for meet in lengthened["meets"]] == ["ALDER"]
    assert lengthened["objective"] < as_it_is["objective"]
    assert httpx.get(f"{live_url}/v1/jobs/{second}", trust_env=False).json()["labels"] == {"title": "Alder lengthened"}

    page.goto(f"/#/compare/{first}/{second}")
    differences = page.get_by_role("group", name="Inputs that differ").locator("tbody tr")
    expect(differences).to_have_text([re.compile("ALDER.*8,500.*9,84")])


def test_sidings_are_chosen_for_flexible_trains(page, live_url):
    page.refusals.append(422)
    line, trains = ((EXAMPLES / name).read_text(encoding="utf-8") for name in ("line.csv", "trains.csv"))
    planner.open_with(page, line.replace("Alder", SCRIPT), trains)
    expect(page.locator(".diagram title").filter(has_text=SCRIPT)).to_have_count(1)
    enter(page, "Train types", 1, "Departure flexibility (min)", "0.25 h")
    choose_kind(page, "siding-location")
    type_in(page, "Siding length (ft) required", "8,500 ft")
    type_in(page, "Least spacing (miles)", "8")
    type_in(page, re.compile("^Budget$"), "$6,000,000")
    choose_kind(page, "meet-delay")
    choose_kind(page, "siding-location")  # and nothing was lost on the way
    press(page, "Start")
    press(page, "Cost zones › row 1 › Cost")
    page.keyboard.type("$100,000")
    type_in(page, "Time limit (s)", "3")  # leaving the cell is enough
    job, result = run(page, live_url)
    request = httpx.get(f"{live_url}/v1/jobs/{job}/request", trust_env=False).json()
    zones = [{"start": 0, "end": 80, "cost": 100_000}]
    assert request["options"] == {"budget": 6e6, "siding_length": 8500, "min_spacing": 8, "cost_zones": zones}
    assert request["traffic"]["train_types"][0]["departure_flexibility_min"] == 15
    assert result["new_sidings"]
    expect(page.locator("[data-chart=string]").get_by_text(SCRIPT, exact=True).first).to_be_visible()


def test_a_timetable_is_checked_and_its_conflict_found_on_the_chart(page):
    page.goto("/")
    choose_kind(page, "check")
    upload(page, "the line", "line.csv", planner.EMPLOYEE_TIMETABLE.replace("Hold", "Siding"))
    upload(page, "the timetable", "wtt.csv", planner.WORKING_TIMETABLE.replace("07:50", "07:36"))
    page.get_by_label("Day", exact=True).last.select_option("wed")
    expect(page.get_by_text("2 trains of 1 type")).to_be_visible()
    press(page, "Check")
    conflict = page.get_by_role("list", name="Conflicts").get_by_role("button")
    expect(conflict).to_have_text([re.compile("6F1[01].*6F1[01]")])
    conflict.press("Enter")
    expect(page.locator("[aria-label='The chosen conflict']").first).to_be_visible()

    enter(page, "Calls", 2, "Departure", "0750")
    expect(page.get_by_text("You have made changes since this check.")).to_be_visible()


def test_a_time_now_needs_the_plan_that_trains_ran_to(page, live_url):
    planner.open_with(page)
    type_in(page, "Name of this job", "This morning")
    morning, _ = run(page, live_url)
    planner.back_to_the_form(page)
    page.get_by_text("Plan again, from an earlier plan").press("Enter")
    type_in(page, "Time now", "noon")
    press(page, "Start")
    expect(page.get_by_role("alert")).to_contain_text("2 trains due out before 12:00 would be held until then: E1, W1")
    press(page, "Previous plan")
    expect(page.get_by_label("Previous plan")).to_be_focused()
    page.get_by_label("Previous plan").select_option(morning)
    enter(page, "Train reports", 1, "Train", "e2", "west")
    request = planner.sent(page)
    assert request["previous_job_id"] == morning
    assert request["options"] == {"now": "12:00", "reports": [{"train": "E2", "location": "West"}]}

    enter(page, "Locations", 2, "Location", "Summit")  # which that job's plan has not heard of
    _, result = run(page, live_url)
    assert result["timetable"][0]["calls"][0]["departure"] < "07:00"
    assert [meet["location"] for meet in result["meets"]] == ["Summit"]

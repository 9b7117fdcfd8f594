"""What a planner does with a job, by keyboard: follows it up, names it, compares it and deletes it."""

import copy
import re

import httpx
import pytest
from openpyxl import load_workbook
from playwright.sync_api import expect

from tests.app.jobs import endless
from tests.app.page.planner import enter, keys, press, result_of, run, sent, table
from tests.release.record import request

SCRIPT = "<script>alert(1)</script>"


@pytest.fixture
def api(live_url):
    with httpx.Client(base_url=f"{live_url}/v1", trust_env=False, timeout=220) as client:
        yield client


@pytest.fixture
def finished(api, live_url):
    def finish(asked):
        job = api.post("jobs", json=asked).json()["id"]
        return job, result_of(live_url, job)

    return finish


def figure(page, name):
    return page.locator(".figures div").filter(has=page.get_by_text(name, exact=True)).locator("dd").first


def reply(page, text):
    """To the dialog that is opening."""
    expect(page.get_by_role("dialog")).to_be_visible()
    keys(page, "Control+A")
    page.keyboard.type(text)
    keys(page, "Enter")


def test_a_replan_at_noon_with_one_report_costs_what_it_does_over_http(page, live_url, finished):
    asked = copy.deepcopy(request("dispatch"))
    for train, ready in zip(asked["traffic"]["trains"], ("11:50", "11:20"), strict=True):
        train["earliest_departure"] = ready
    job, morning = finished(asked)
    page.goto(f"/#/jobs/{job}")
    expect(page.get_by_role("button", name="Refine in dispatch")).to_have_count(0)
    press(page, "Replan from here")
    reply(page, "12.30")
    expect(page.get_by_role("alert")).to_contain_text("could be hours and minutes")
    reply(page, "noon")
    expect(page.get_by_label("Time now")).to_have_value("12:00")
    expect(table(page, "Train reports").locator("input")).to_be_focused()
    enter(page, "Train reports", 1, "Train", "F1", "East")
    _, replanned = run(page, live_url)

    options = {"now": "12:00", "reports": [{"train": "F1", "location": "East"}]}
    _, direct = finished(asked | {"previous_job_id": job, "options": options})
    assert replanned["objective"] == direct["objective"] != morning["objective"]
    assert (
        replanned["timetable"][0]["calls"][0]["departure"] == morning["timetable"][0]["calls"][0]["departure"] < "12:00"
    )
    expect(figure(page, "Total cost")).to_have_text(f"{direct['objective']:,.2f}".rstrip("0").rstrip("."))
    expect(page.get_by_role("heading", level=1)).to_contain_text("Dispatch, replanned at 12:00")


def test_a_layout_is_refined_and_tested_beside_the_line_as_it_is(page, live_url, api, finished):
    job, chosen = finished(request("siding-location", budgets=[]))
    (siding,) = chosen["new_sidings"]
    page.goto(f"/#/jobs/{job}")
    press(page, "Refine in dispatch")
    _, refined = run(page, live_url)
    assert refined["objective"] == pytest.approx(chosen["objective"] - chosen["cost"]["weighted_capital"])
    assert [meet["location"] for meet in refined["meets"]] == [siding["id"]]

    page.goto(f"/#/jobs/{job}")
    press(page, "Test on random days")
    reply(page, "0")  # would make every day the same, so the dialog stays
    reply(page, "10")
    expect(page.locator(".verdict").first).to_contain_text("Trains of type freight lose less in B")
    expect(page.get_by_role("group", name="Inputs that differ").locator("tbody tr")).to_have_text(
        [re.compile(f"^{siding['id']}–position .* miles, sidings \\(length 8,000 ft\\)$")]
    )
    for simulated in page.url.split("/")[-2:]:
        assert (
            api.get(f"jobs/{simulated}/request").json()["traffic"]["train_types"][0]["departure_flexibility_min"] == 10
        )
    scales = page.locator("[data-chart=delay-by-location] [aria-label^=Y-axis]")
    expect(scales).to_have_count(2)
    page.wait_for_function("([a, b]) => a.ariaLabel === b.ariaLabel", arg=scales.element_handles())


def test_a_timetables_trains_go_to_dispatch_and_to_random_days(page, finished):
    job, timetable = finished(request("timetable"))
    page.goto(f"/#/jobs/{job}")
    press(page, "Refine in dispatch")
    refined = sent(page)
    assert (refined["kind"], refined["traffic"]) == ("dispatch", timetable["traffic"])
    page.goto(f"/#/jobs/{job}")
    press(page, "Test on random days")
    reply(page, "5")
    tested = sent(page)
    assert tested["kind"] == "simulation"
    assert [kind["departure_flexibility_min"] for kind in tested["traffic"]["train_types"]] == [5, 5]


def test_jobs_are_named_compared_and_deleted(page, api, finished):
    longer = copy.deepcopy(request("dispatch")) | {"labels": {"title": "Longer"}}
    longer["corridor"]["locations"][1]["sidings"][0]["length"] = 12_000
    longer["corridor"]["rules"] |= {"turnout_time_min": 2, "pacing": False}
    longer["traffic"]["trains"].append(longer["traffic"]["trains"][0] | {"id": "F9", "earliest_departure": "15:00"})
    (first, _), (second, _) = finished(request("dispatch")), finished(longer)
    page.goto(f"/#/jobs/{first}")
    press(page, "Rename")
    reply(page, SCRIPT)
    expect(page.get_by_role("heading", level=1)).to_contain_text(SCRIPT)
    with page.expect_download() as saved:
        press(page, "Download tables (Excel)")
    with saved.value.path().open("rb") as file:
        assert any("Mill" in row for row in load_workbook(file)["timetable"].values)

    page.get_by_role("link", name="Jobs").press("Enter")
    press(page, "Rename Longer")
    reply(page, "Mill lengthened")
    expect(page.get_by_label("Rename Mill lengthened")).to_be_focused()
    for name in ("Mill lengthened", SCRIPT):
        page.get_by_label(f"Compare {name}").press("Space")
    press(page, "Compare the two")
    expect(page.locator(".verdict").first).to_contain_text("A has the lower total cost")
    expect(page.get_by_text("A runs 2 trains and B 3")).to_be_visible()
    expect(page.get_by_role("group", name="Inputs that differ").locator("td")).to_have_text(
        [
            *("Mill, siding length", "8,000 ft", "12,000 ft"),
            *("Turnout time", "0 min", "2 min"),
            *("Train F9", "–", "type freight, origin West, destination East, earliest departure 15:00"),
        ]
    )
    charts = page.locator("[data-chart=string]")
    morning = charts.locator(".role-axis-label text").filter(has_text="06:00")
    expect(morning).to_have_count(2)
    charts.get_by_text("Mill", exact=True).first.hover()
    expect(page.get_by_role("tooltip")).to_contain_text("Tracks: siding 8,000 ft")
    assert len({round(label.bounding_box()["x"]) for label in morning.all()}) == 1
    with page.expect_download() as saved:
        press(page, "Download “String chart” as SVG")
    assert "16:00" in saved.value.path().read_text(encoding="utf-8")
    for move, labels in [("Zoom in", 0), ("Earlier", 2), ("Later", 0), ("Reset", 2)]:
        press(page, move)
        expect(morning).to_have_count(labels)

    page.get_by_role("link", name="Mill lengthened").press("Enter")
    press(page, "Delete")
    expect(page.get_by_role("button", name="Cancel")).to_be_focused()
    keys(page, "Enter")
    expect(page.get_by_role("dialog")).to_have_count(0)
    assert api.get(f"jobs/{second}").status_code == 200
    for deleting in ("Delete", f"Delete {SCRIPT}"):
        press(page, deleting)
        page.get_by_role("dialog").get_by_role("button", name="Delete").press("Enter")
        expect(page.get_by_role("dialog")).to_have_count(0)
    expect(page.get_by_role("link", name=SCRIPT)).to_have_count(0)
    assert [api.get(f"jobs/{job}").status_code for job in (first, second)] == [404, 404]


def test_a_running_job_explains_its_gap_and_keeps_its_plan_when_stopped(page, api):
    job = api.post("jobs", json=endless()).json()["id"]
    try:
        page.goto(f"/#/jobs/{job}")
        expect(page.locator("[data-chart=convergence]").get_by_text("Best plan found")).to_be_visible()
        expect(page.locator(".figures")).to_contain_text("The most that a better plan could save")
        press(page, "Stop and keep the best so far")
        expect(page.get_by_text("The job was stopped early")).to_be_visible()
        expect(page.locator(".answer")).to_contain_text("not proven to be the best")
    finally:
        api.post(f"jobs/{job}/cancel")

"""The page in Chromium, against a real `meetpass serve`."""

import json
import re

import httpx
from openpyxl import load_workbook
from playwright.sync_api import expect

from app.service import Service
from app.settings import Settings
from app.storage import keys
from meetpass.studies import EXAMPLES, STUDIES
from tests import servers
from tests.formats.gtfs.test_gtfs import zipped
from tests.formats.support import workbook
from tests.support import example

SCRIPT = "<script>alert(1)</script>"


def upload(control, name, content):
    control.set_input_files({"name": name, "mimeType": "application/octet-stream", "buffer": content})


def press(page, name):
    page.get_by_role("button", name=name, exact=True).first.press("Enter")


def figure(page, name):
    return page.locator(".figures div").filter(has=page.get_by_text(name, exact=True)).locator("dd")


def choose_kind(page, kind):
    page.get_by_label("Kind of study").select_option(kind)
    expect(page.get_by_text(STUDIES[kind].request.__doc__)).to_be_visible()


def finished(url, request):
    job = httpx.post(f"{url}/v1/jobs", json=request, trust_env=False).json()["id"]
    assert httpx.get(f"{url}/v1/jobs/{job}?wait=200", timeout=220, trust_env=False).json()["status"] == "succeeded"
    return job


def test_from_two_spreadsheets_to_a_siding_plan_and_its_chart(page, live_url):
    page.refusals.append(422)
    rows = (EXAMPLES / "line.csv").read_text(encoding="utf-8").replace("Alder", SCRIPT).splitlines()
    line = workbook({"Line": [row.split(",") for row in rows]})
    page.goto("/")
    upload(page.get_by_label("Upload corridor"), "bad.csv", f"Station,km\nA,0\nB,{SCRIPT}".encode())
    expect(page.get_by_role("alert")).to_contain_text(f"row 3, column 'km': '{SCRIPT}' is not a number")
    upload(page.get_by_label("Upload corridor"), "line.xlsx", line)
    expect(page.get_by_text("5 locations over 80 miles, 2 sidings")).to_be_visible()
    page.get_by_label("Upload traffic").set_input_files(EXAMPLES / "trains.csv")
    expect(page.get_by_text("10 trains of 2 types")).to_be_visible()
    choose_kind(page, "siding-location")

    page.get_by_label("Siding length (ft)").fill("8,500")
    page.get_by_label("Min spacing (miles)").fill("8")
    page.get_by_label("Budget", exact=True).fill("6,000,000")
    choose_kind(page, "meet-delay")
    choose_kind(page, "siding-location")  # and nothing was lost on the way
    page.get_by_label("Time limit (s)").fill("3")
    press(page, "Start")
    press(page, "Cost zones › Row 1 › Cost")
    page.keyboard.type("6000000")
    press(page, "Start")

    chart = page.locator("[data-chart=string]")
    expect(chart.get_by_text(SCRIPT, exact=True)).to_be_visible()
    expect(figure(page, "Capital")).to_have_text("6,000,000")
    result = httpx.get(f"{live_url}/v1/jobs/{page.url.rpartition('/')[2]}/result", trust_env=False).json()
    (siding,) = result["new_sidings"]
    expect(page.locator("[data-table=new_sidings]")).to_contain_text(f"{siding['position']:g}")
    expect(chart.get_by_text(siding["id"], exact=True)).to_be_visible()
    expect(chart.get_by_text("F10", exact=True).first).to_be_visible()

    chart.get_by_text(SCRIPT, exact=True).hover()
    expect(page.get_by_role("tooltip")).to_contain_text(SCRIPT)
    morning = chart.get_by_text("06:00", exact=True)
    expect(morning).to_have_count(1)
    for move, labels in [("Zoom in", 0), ("Earlier", 1), ("Later", 0), ("Reset", 1)]:
        press(page, move)
        expect(chart.locator(".role-axis-label text").filter(has_text=re.compile("^06:00"))).to_have_count(labels)

    with page.expect_download() as saved:
        press(page, "Download tables (Excel)")
    with saved.value.path().open("rb") as file:
        assert any(SCRIPT in row for row in load_workbook(file)["timetable"].values)
    with page.expect_download() as saved:
        press(page, "Download the string chart as SVG")
    assert "&lt;script&gt;" in saved.value.path().read_text(encoding="utf-8")


def test_a_running_job_shows_its_progress_and_keeps_its_plan_when_stopped(page):
    page.goto("/")
    page.get_by_label("Example").select_option("dispatch-day")
    expect(page.get_by_text("36 trains of")).to_be_visible()
    page.get_by_label("Time limit (s)").fill("600")
    press(page, "Start")
    expect(page.locator("[data-chart=convergence]").get_by_text("Best plan")).to_be_visible()
    press(page, "Stop and keep the best so far")
    expect(page.get_by_role("status")).to_have_text("cancelled")
    expect(figure(page, "Total cost")).to_have_text(re.compile(r"\d"))


def test_two_jobs_are_compared(page, live_url):
    request = example("dispatch-small") | {"solver": {"time_limit_s": 1}}
    first = finished(live_url, request)
    request["corridor"]["rules"]["headway_min"] = 15
    second = finished(live_url, request)
    page.goto("/#/jobs")
    for job in (first, second):
        page.get_by_label(f"Compare Dispatch job {job}").press("Space")
    press(page, "Compare the two")
    differences = page.get_by_role("group", name="Inputs that differ").locator("tbody tr")
    expect(differences).to_have_text([re.compile(r"Corridor › Rules › Headway \(min\).*15$")])
    expect(page.get_by_role("row", name="Total cost").locator("td").last).to_contain_text("+")
    expect(page.locator("[data-chart=string] svg")).to_have_count(2)


def test_every_kind_has_a_form_that_keeps_its_example(page):
    page.goto("/")
    for kind in reversed(STUDIES):
        choose_kind(page, kind)
        # As if the user had typed in each box what it already shows.
        for selector, event in [("input[data-path], textarea[data-path]", "input"), ("select[data-path]", "change")]:
            page.locator(selector).evaluate_all("(all, name) => all.map(e => e.dispatchEvent(new Event(name)))", event)
        page.get_by_text("The request as JSON", exact=True).click()
        page.get_by_label("The request as JSON").focus()
        request = json.loads(page.get_by_label("The request as JSON").input_value())
        assert request == example(page.get_by_label("Example").input_value())


def test_a_feed_becomes_the_line_and_trains(page):
    page.goto("/")
    page.get_by_text("Take both from a GTFS feed").click()
    upload(page.get_by_label("Feed", exact=True), "feed.zip", zipped())
    page.get_by_label("Route").fill("River Line")
    page.get_by_label("Date", exact=True).fill("2030-01-01")
    press(page, "Read the feed")
    expect(
        page.get_by_text("The published timetable was checked against this corridor: it has 0 conflicts.")
    ).to_be_visible()
    expect(page.get_by_text("2 trains of 1 type")).to_be_visible()


def test_a_service_with_keys_asks_for_one(page, tmp_path):
    service, port = Service(Settings(data_dir=tmp_path)), servers.free_port()
    service.database.migrate()
    with service.database.write() as connection:
        _, key = keys.create(connection, "planner")
    service.close()
    settings = servers.environment(data_dir=tmp_path, port=port)
    api, url = servers.Process([*servers.MEETPASS, "api"], tmp_path, settings), f"http://127.0.0.1:{port}"
    page.refusals.append(401)
    page.origins.append(url)
    try:
        api.wait_for(lambda: servers.answers(f"{url}/healthz"))
        page.goto(url)
        for reason, typed in [("needs a key", "wrong"), ("unknown or revoked", key)]:
            expect(page.get_by_role("dialog")).to_contain_text(reason)
            page.keyboard.type(typed)
            page.keyboard.press("Enter")
        with page.expect_download() as saved:
            press(page, "CSV template")
        assert saved.value.path().read_text(encoding="utf-8-sig").startswith("Location,")
    finally:
        api.kill()

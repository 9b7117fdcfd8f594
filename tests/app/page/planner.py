"""What a planner does on the New study page, by keyboard."""

import httpx
from playwright.sync_api import expect

EMPLOYEE_TIMETABLE = """PRAIRIE SUBDIVISION - Timetable No. 7,,,,
Hold (Feet),Station Nos.,Mile Post,Stations,Miles to Next Stn.
Yard,41000,0.0,WEST YARD,21.5
"8,500",41021,21.5,ALDER,16.5
,41038,38.0,BIRCH,24.4
"8,500",41062,62.4,CEDAR,17.6
Yard,41080,80.0,EAST YARD,80.0
"""
# The two trains are timed to meet at Alder.
WORKING_TIMETABLE = """Train,,6F10,6F11
Days,,SX,MWFO
West Yard,dep,07:05,08:15
Alder,arr,07:34,07:42
,dep,07:50,07:42
Birch,pass,08/14,07/20
Cedar,pass,08/47,06/47
East Yard,arr,09:12,06:20
"""
LINE = "Station,MP,Siding length (ft),Yard\nWest,0,,yes\nMid,20,8500,\nEast,40,,yes\n"
TRAINS = """Train,Type,From,To,Departure,Max speed (mph),Length (ft)
E1,freight,West,East,6:00,40,7000
W1,freight,East,West,6:00,40,7000
E2,freight,West,East,13:00,40,7000
"""


def upload(page, what, name, content):
    """Returns once the file, and every file that depends on it, has been read."""
    buffer = content.encode() if isinstance(content, str) else content
    page.get_by_label(f"Upload {what}").last.set_input_files({"name": name, "mimeType": "text/csv", "buffer": buffer})
    rest(page)


def rest(page):
    expect(page.get_by_text("Reading the file…")).to_have_count(0)


def open_with(page, line=LINE, trains=TRAINS):
    page.goto("/")
    upload(page, "the line", "line.csv", line)
    upload(page, "the trains", "trains.csv", trains)


def press(page, name):
    page.get_by_role("button", name=name, exact=True).first.press("Enter")


def keys(page, *pressed):
    for key in pressed:
        page.keyboard.press(key)


def choose(page, label, option):
    page.get_by_label(label, exact=True).select_option(label=option)
    rest(page)


def choose_kind(page, kind):
    """The box is drawn again once the new kind is there."""
    before = page.get_by_label("Kind of study").element_handle()
    before.select_option(kind)
    page.wait_for_function("box => !box.isConnected", arg=before)


def type_in(page, label, text):
    box = page.get_by_label(label).filter(visible=True).last
    box.fill(text)
    box.press("Enter")


def table(page, title):
    return page.get_by_role("table", name=title, exact=True).last


def row(page, title, number):
    return table(page, title).locator(f"[aria-rowindex='{number + 1}']").get_by_role("cell")


def go_to(page, title, number, heading):
    if (tab := page.get_by_role("tab", name=title)).count():
        tab.last.press("Enter")
    across = table(page, title).get_by_role("columnheader").all_text_contents().index(heading) - 1
    table(page, title).locator("input").focus()
    keys(page, "Control+Home", *["ArrowDown"] * (number - 1), *["ArrowRight"] * across)


def enter(page, title, number, heading, *texts):
    """Types along a row, from that cell."""
    go_to(page, title, number, heading)
    for n, text in enumerate(texts, start=1):
        page.keyboard.insert_text(text)
        page.keyboard.press("Tab" if n < len(texts) else "Enter")


def paste(page, text):
    page.context.grant_permissions(["clipboard-read", "clipboard-write"])
    page.evaluate("text => navigator.clipboard.writeText(text)", text)
    page.keyboard.press("Control+V")


def clipboard(page):
    page.context.grant_permissions(["clipboard-read"])
    return page.evaluate("navigator.clipboard.readText()")


def sent(page):
    """The request that Start sends, which is refused here so that nothing runs."""
    page.refusals.append(429)
    page.route("**/v1/jobs", lambda route: route.fulfill(status=429, json={"detail": "Held back."}), times=1)
    with page.expect_request("**/v1/jobs") as request:
        press(page, "Start")
    expect(page.get_by_role("alert")).to_have_text("Held back.")
    return request.value.post_data_json


def run(page, url):
    """The id and the result of the job that Start makes."""
    press(page, "Start")
    page.wait_for_url("**/#/jobs/*")
    job = page.url.rpartition("/")[2]
    return job, result_of(url, job)


def result_of(url, job):
    assert httpx.get(f"{url}/v1/jobs/{job}?wait=200", timeout=220, trust_env=False).json()["status"] == "succeeded"
    return httpx.get(f"{url}/v1/jobs/{job}/result", trust_env=False).json()


def back_to_the_form(page):
    page.get_by_role("link", name="New study").press("Enter")
    expect(page.get_by_label("Kind of study")).to_be_visible()

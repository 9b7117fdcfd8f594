"""A conflict is found on the chart of a day that takes several strips."""

from playwright.sync_api import expect

from tests.app.page.planner import keys
from tests.railway.plans import line, run, traffic_and_timetable

SHOW = """async (request) => {
    const { checkAnswer } = await import("./page/answers/check.js");
    document.querySelector("main").replaceChildren(await checkAnswer(request, new AbortController().signal));
}"""


def test_each_conflict_is_found_in_its_own_strip(page):
    followers = [run(f"T{n}", "ABCD", 600 * n) for n in range(130)]
    traffic, timetable = traffic_and_timetable(*followers, run("Early", "AB", 630), run("Late", "AB", 72_030))
    request = {
        "corridor": line().to_json(),
        "traffic": traffic.to_json(),
        "timetable": [p.to_json() for p in timetable],
    }
    page.goto("/#/jobs")
    expect(page.get_by_role("heading", name="Jobs")).to_be_visible()
    page.evaluate(SHOW, request)
    expect(page.locator(".verdict")).to_contain_text("cannot run as written")

    page.get_by_role("list", name="Conflicts").get_by_role("button").first.focus()
    keys(page, "End", "Enter")
    strips = page.locator(".strip")
    for strip, train in ((strips.last, "Late"), (strips.first, "Early")):
        expect(page.get_by_role("status")).to_contain_text(train)
        expect(strip.get_by_label("The chosen conflict")).to_be_in_viewport()
        expect(page.get_by_label("The chosen conflict")).to_have_count(1)
        expect(page.get_by_role("button", name="Next conflict")).to_be_focused()
        keys(page, "Enter")
    assert strips.count() == 3

"""Every kind's answer: in a planner's sentences, and no more than its result proves."""

import copy
import re

import httpx
import pytest
from playwright.sync_api import expect

from meetpass.studies import STUDIES
from tests.app.page.wording import JARGON
from tests.release.record import request
from tests.release.support import frozen

UNSAID = re.compile(r"\b(undefined|null|NaN|false|optimal|feasible|infeasible|succeeded|centre-out|moving-block)\b")
# With `strict`, reading a field that a result does not have is an error, and not a sentence silently left out.
ANSWER = """async ([result, request, strict]) => {
    const { sentences, figures, leadingTables } = await import("./answers/kinds/index.js");
    const sometimes = ["status", "milepost"];
    const guarded = (value) => value === null || typeof value !== "object" ? value : new Proxy(value, {
        get(target, key) {
            if (!Array.isArray(target) && !(key in target || sometimes.includes(key)))
                throw new Error(`The result has no ${String(key)}.`);
            return guarded(target[key]);
        },
    });
    const read = strict ? guarded(result) : result;
    const shown = figures(read, request).map(({ name, value }) => `${name} ${value}`);
    return { text: sentences(read, request).join(" "), figures: shown, tables: leadingTables(result.kind) };
}"""


@pytest.fixture(scope="module")
def jobs(live_url):
    """For each kind: a small job's id, request and result."""
    headings = {"trains_per_day": "Trains", "delay_per_100": "Delay"}
    requests = {kind: request(kind) for kind in STUDIES}
    rows = requests["delay-fit"]["options"]["observations"]
    rows = [{heading: row[field] for field, heading in headings.items()} for row in rows]
    requests["delay-fit"] = request("delay-fit", response="Delay", numeric=["Trains"], observations=rows)
    requests["delay-fit"]["options"]["predict"] = [{"Trains": 40}]
    requests["timetable"] = request("timetable", sweep={"parameter": "trains_each_way", "values": [1, 2]})
    with httpx.Client(base_url=f"{live_url}/v1", trust_env=False, timeout=220) as api:
        ids = {kind: api.post("jobs", json=asked).json()["id"] for kind, asked in requests.items()}
        assert {api.get(f"jobs/{job}?wait=200").json()["status"] for job in ids.values()} == {"succeeded"}
        return {kind: (job, requests[kind], api.get(f"jobs/{job}/result").json()) for kind, job in ids.items()}


@pytest.fixture(scope="module")
def scripts(browser, live_url):
    page = browser.new_page()
    page.goto(f"{live_url}/page/words.js")
    yield page
    page.close()


@pytest.fixture
def said(scripts, jobs):
    """A kind's sentences, with some fields of its result or request replaced."""

    def sentences(kind, asked=None, **fields):
        _, own, result = jobs[kind]
        text = scripts.evaluate(ANSWER, [result | fields, asked or own, True])["text"]
        assert not UNSAID.search(text), text
        return text

    return sentences


def test_every_kind_reads_only_what_its_result_has(scripts, jobs):
    for kind, (_, asked, result) in jobs.items():
        answer = scripts.evaluate(ANSWER, [result, asked, True])
        assert answer["figures"], kind
        twins = ("siding-location", "project-selection")
        fields = {name for own in (twins if kind in twins else [kind]) for name in STUDIES[own].result.model_fields}
        assert set(answer["tables"]) <= fields, kind


def test_every_kind_shows_sentences_a_table_and_charts_in_plain_words(page, jobs):
    page.goto("/#/jobs")
    for kind, (job, _, _) in jobs.items():
        page.goto(f"/#/jobs/{job}")
        expect(page.get_by_text(job)).to_be_visible()
        expect(page.locator(".verdict")).to_have_text(re.compile(r"\d.*\.$"))
        expect(page.locator(".leading table").first).to_be_visible()
        for chart in page.locator("figure").all():
            expect(chart.locator("svg").first).to_be_attached()
        text = page.locator("main").inner_text()
        assert not (JARGON.findall(text) or UNSAID.findall(text)), kind
        expect(page.get_by_role("alert")).to_have_count(0)


def test_results_of_the_older_release_have_an_answer(scripts):
    replies = frozen("replies.json")["sqlite"]
    stored = [
        (replies[url], replies[url.replace("result", "request")])
        for url in replies
        if re.search(r"jobs/.*/result$", url)
    ]
    assert {result["kind"] for result, _ in stored} == set(STUDIES)
    for result, asked in stored:
        answer = scripts.evaluate(ANSWER, [result, asked, False])
        assert answer["figures"] and not UNSAID.search(str(answer)), answer
        if result["kind"] == "project-selection":
            assert answer["text"].startswith(
                "Build a siding of 8,000 ft at Ford, for 1,000,000. On this timetable it saves"
            )


def test_only_what_is_proven_is_said_to_be(said):
    assert "No plan costs less: that is proven." in said("dispatch")
    unproven = said("dispatch", status="feasible", objective=800, bound=600, gap=0.25)
    assert "not proven to be the best" in unproven and "at most 25%" in unproven and "that is proven." not in unproven
    assert "is not known" in said("dispatch", status="feasible", bound=0, gap=1)
    for kind in ("dispatch", "siding-location", "timetable"):
        assert "that is proven. F0 is too long." in said(kind, status="infeasible", reason="F0 is too long.")
        assert "One may still exist" in said(kind, status="unknown")


def test_a_saving_is_as_sure_as_the_plan_that_it_is_measured_from(said, jobs):
    result = jobs["project-selection"][2]
    assert f"saves {result['appraisal']['saving_per_year']:,.0f} a year" in said("project-selection")

    def against(bound):
        return said("project-selection", existing=result["existing"] | {"status": "feasible", "bound": bound})

    assert "at least 150 a day is proven" in against(result["objective"] + 150)
    assert "not proven that building pays" in against(0)
    stopped = said("project-selection", status="feasible", existing=None, appraisal=None, advice=[], works=[])
    assert "ended before" in stopped and "saves" not in stopped
    days = {"days": 40, "objective": 900, "existing_objective": 1000, "saving": 100, "low": -20, "high": 220}
    random = said("project-selection", status="feasible", other_days=days)
    assert "between -20 and 220" in random and "for the listed day alone" in random


def test_delay_with_no_price_is_minutes_and_never_pays_back(said):
    asked = copy.deepcopy(request("project-selection"))
    del asked["traffic"]["train_types"][0]["delay_cost_per_hour"]
    building, dispatch = said("project-selection", asked), said("dispatch", asked)
    assert "min of delay a year" in building and "pays back" not in building
    assert "not money" in dispatch and "at a cost of" not in dispatch


def test_simulated_answers_say_when_they_are_no_answer(said, jobs):
    (freight,), capacity = jobs["simulation"][2]["train_types"], jobs["capacity"][2]["capacity"]
    assert said("simulation", train_types=[freight | {"saturated": True}]).startswith("The line cannot carry")
    alike = freight | {"low_delay_per_100": 5, "high_delay_per_100": 5}
    assert "confidence" in said("simulation") and "confidence" not in said("simulation", train_types=[alike])
    assert "can carry" in said("capacity")
    for doubt in ({"confirmed": False}, {"status": "beyond-the-data"}, {"status": "unknown"}):
        assert "can carry" not in said("capacity", capacity=capacity | doubt)
    for kind, empty in (
        ("simulation", "train_types"),
        ("expansion-comparison", "ranking"),
        ("conflict-screening", "zones"),
    ):
        assert "Allow more time" in said(kind, **{empty: []})


def test_a_comparison_says_when_the_gaps_leave_it_open(scripts, jobs):
    _, asked, result = jobs["dispatch"]

    def verdict(other=asked, **second):
        sides = [
            {"request": asked, "result": result | own} for own in ({"objective": 700}, {"objective": 800} | second)
        ]
        script = "async (given) => (await import('./answers/compare/verdict.js')).verdict(...given).join(' ')"
        return scripts.evaluate(script, [sides, [asked, other]])

    assert verdict().startswith("A has the lower total cost, by 100 (12.5%): 700 against 800. Both are proven")
    assert "cannot reverse" in verdict(status="feasible", bound=750)
    assert "leave it open" in verdict(status="feasible", bound=650)
    assert verdict(status="unknown").startswith("Only A has a plan.")

    repriced = copy.deepcopy(asked)
    repriced["traffic"]["train_types"][0]["delay_cost_per_hour"] *= 2
    said = verdict(repriced)
    assert said.startswith("Their costs cannot be ranked.") and "different prices" in said and "certain" not in said

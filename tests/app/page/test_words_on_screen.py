"""No form shows a field name or a paper's acronym."""

from playwright.sync_api import expect

from meetpass.studies import STUDIES
from tests.app.page.planner import choose_kind
from tests.app.page.wording import JARGON

# Gives all that can be read or heard, with every fold open and each tab in turn. The JSON is in a box's value.
READ_EVERYTHING = """async () => {
    const drawn = () => new Promise((done) => requestAnimationFrame(() => setTimeout(done)));
    const main = document.querySelector("main");
    const texts = [];
    async function read() {
        for (let fold; (fold = main.querySelector("details:not([open])")); await drawn()) fold.open = true;
        texts.push(main.innerText);
        for (const name of ["aria-label", "title", "placeholder"])
            texts.push(...[...main.querySelectorAll(`[${name}]`)].map((element) => element.getAttribute(name)));
    }
    await read();
    for (let n = 0, tab; (tab = main.querySelectorAll("[role=tab]")[n]); n++) {
        tab.click();
        await drawn();
        await read();
    }
    return texts.join("\\n");
}"""


def jargon_on(page):
    text = page.evaluate(READ_EVERYTHING)
    assert "Kind of study" in text
    return {line for line in text.splitlines() if JARGON.search(line)}


def test_no_form_shows_a_field_name_or_an_acronym(page):
    page.goto("/")
    kinds = page.get_by_label("Kind of study").locator("option")
    expect(kinds).to_have_count(len(STUDIES) + 1)  # the check is a question too
    found = {"dispatch": jargon_on(page)}
    for kind in kinds.evaluate_all("options => options.slice(1).map((option) => option.value)"):
        choose_kind(page, kind)
        found[kind] = jargon_on(page)
    assert {kind: lines for kind, lines in found.items() if lines} == {}


def test_a_field_name_in_a_closed_fold_would_be_seen(page):
    page.goto("/")
    page.locator("details:not([open]) > summary").last.evaluate("element => element.after('Set min_spacing.')")
    assert any("min_spacing" in line for line in jargon_on(page))

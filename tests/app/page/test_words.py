"""Every field, choice, message and example of the service can be said in a planner's words."""

import json

import httpx
import pytest

from app.routes.examples import list_examples
from meetpass.studies import EXAMPLES, STUDIES
from tests.app.page.wording import JARGON, choices, messages, reachable


@pytest.fixture(scope="module")
def words(browser, live_url):
    """Calls a function of the page's words on each of several lists of arguments."""
    page = browser.new_page()
    page.goto(f"{live_url}/page/words.js")
    script = """async ([name, calls]) => {
        const words = { ...(await import("./words.js")), ...(await import("./words/labels.js")) };
        return JSON.stringify(JSON.parse(calls).map((call) => words[name](...call)));
    }"""
    # As JSON, since Playwright is slow to pass thousands of values.
    yield lambda name, calls: json.loads(page.evaluate(script, [name, json.dumps(list(calls))]))
    page.close()


@pytest.fixture(scope="module")
def document(live_url):
    return httpx.get(f"{live_url}/openapi.json", timeout=120, trust_env=False).json()


@pytest.fixture(scope="module")
def inputs(document):
    bodies = [name for name in document["components"]["schemas"] if name.endswith("RequestBody")]
    assert len(bodies) == len(STUDIES)
    return reachable(document, [*bodies, "CheckRequest"])


@pytest.fixture(scope="module")
def fields(document, inputs):
    results = reachable(document, [*(study.result.__name__ for study in STUDIES.values()), "CheckResult"])
    found = [field for schema in (inputs | results).values() for field in schema["properties"].items()]
    imports = [methods["post"] for path, methods in document["paths"].items() if path.startswith("/v1/imports/")]
    return found + [(own["name"], own["schema"]) for route in imports for own in route.get("parameters", [])]


def test_every_field_has_a_name(words, fields):
    names = sorted({name for name, _ in fields})
    assert len(names) > 400
    assert [name for name, known in zip(names, words("isField", zip(names)), strict=True) if not known] == []
    captions = words("caption", [(name, "metric") for name in names])
    assert [text for text in captions if JARGON.search(text) or any(map(str.isupper, text.split("(")[-1][2:4]))] == []


def test_every_choice_has_a_name(words, fields):
    values = {(value, name) for name, schema in fields for value in choices(schema)}
    values = sorted(values | {(kind, "kind") for kind in STUDIES})
    assert len(values) > 100
    unnamed = [value for (value, _), name in zip(values, words("choiceName", values), strict=True) if name == value]
    assert unnamed == ["km", "miles"]


def test_every_input_is_described_in_plain_words(words, inputs):
    parts = {name: schema for name, schema in inputs.items() if "Request" not in name}
    described = {f"{name}.{key}": own for name, schema in parts.items() for key, own in schema["properties"].items()}
    assert [name for name, own in described.items() if not own.get("description")] == []
    texts = [own["description"] for own in [*described.values(), *inputs.values()] if "description" in own]
    assert [text for text in words("plain", zip(texts)) if JARGON.search(text)] == []


def test_no_message_keeps_a_field_name_or_a_flag(words):
    places, texts = zip(*messages(), strict=True)
    assert sum(bool(JARGON.search(text)) for text in texts) > 100
    said = zip(places, words("plain", zip(texts)), strict=True)
    assert [f"{place}: {text}" for place, text in said if JARGON.search(text)] == []


def test_messages_name_the_pages_labels(words):
    expected = {
        "Raise solver.time_limit_s, or options.days.": "Raise “Time limit”, or “Days”.",
        "The line's rules.headway_min is 240 (rule 7).": "The line's “Headway” is 240.",
        "Of every new siding, in feet or metres.": "Of every new siding.",
        "Try a shorter --headway-min.": "Try a shorter “Headway”.",
        'Or set column to "max_speed=Length:m".': "Or set the column “max_speed” to be read as “Length” in m.",
        "'A' is already the id of trains[3].": "'A' is already the name of “Trains › row 4”.",
        "Set options.dispatcher to `priority`.": "Set “Way of dispatching” to “By strict priority”.",
    }
    assert words("plain", zip(expected)) == list(expected.values())


def test_a_planners_own_text_is_left_alone(words):
    texts = [
        "late_freight cannot reach st.louis by 10:00.",
        "Build extend-siding-1 and max_speed_trial, for 8,000,000.",
        "The train's cell 'St John's max_speed' is not a number.",
        "Column \"trains_per_day\" and 'options.days (rule 2)' were not read.",
        "Zug_nach_Köln and östra_max_speed meet at Øy_1.",
    ]
    assert words("plain", zip(texts)) == texts
    assert words("show", [("long", "type"), ("optimal", "train"), ("main", "location")]) == ["long", "optimal", "main"]


def test_a_simulated_fit_is_written_in_labels(words):
    equations = ["delay_per_100 = 2 * (trains_per_day - 9)", "my_delay = 2 * (trains_per_day - 9)"]
    shown = words("show", [(equation, "equation") for equation in equations])
    assert shown == ["Delay (min per 100 miles or km) = 2 * (Trains a day - 9)", equations[1]]


def test_a_problems_place_is_named_as_on_the_page(words):
    expected = {
        "options.cost_zones[0].cost": "Cost zones › row 1 › Cost",
        "corridor.closures[1].start": "Line › Closures › row 2 › Closes at",
        "options.observations[3].delay_min (a.m.)": "Observations › row 4 › delay_min (a.m.)",
        "sheet 'line_2', row 4, column 'max_speed'": "sheet 'line_2', row 4, column 'max_speed'",
    }
    assert words("pathName", zip(expected)) == list(expected.values())


def test_every_example_has_a_title_and_a_line_about_it():
    entries = list_examples().to_json()["items"]
    assert sorted(entry["name"] for entry in entries) == sorted(path.stem for path in EXAMPLES.glob("*.json"))
    for entry in entries:
        request = json.loads((EXAMPLES / f"{entry['name']}.json").read_text(encoding="utf-8"))
        names = [request.get(part, {}).get("name", "") for part in ("corridor", "traffic")]
        assert (
            entry["title"] and entry["about"] and not JARGON.search(" ".join([entry["title"], entry["about"], *names]))
        )

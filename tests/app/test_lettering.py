import json
from xml.etree import ElementTree

import pytest

from app import lettering
from app.render import render

CAIRO = "القاهرة"
needs_arabic = pytest.mark.skipif(not lettering._font_for(CAIRO[0], bold=False), reason="no font has Arabic")


def spec(text):
    return json.dumps({"data": {"values": [{}]}, "mark": {"type": "text", "text": text}, "width": 200, "height": 40})


def drawn(text):
    svg = ElementTree.fromstring(lettering.outline_hard_labels(render(spec(text), "svg").decode()))
    glyphs = [path for path in svg.findall(".//{*}path") if path.get("transform", "").startswith("matrix")]
    return ["".join(label.itertext()) for label in svg.findall(".//{*}text")], len(glyphs)


def test_text_that_the_renderer_can_draw_stays_text():
    assert drawn("Tromsø <&> Москва 東京") == (["Tromsø <&> Москва 東京"], 0)


@needs_arabic
def test_every_letter_of_a_mixed_label_is_drawn():
    assert drawn([f"<A> {CAIRO}", "12"]) == ([], 3 + len(CAIRO) + 2)


@needs_arabic
def test_a_number_keeps_its_place_in_right_to_left_words():
    runs = [(run.text.strip(), run.right_to_left) for run in lettering._runs(f"To {CAIRO} 12 km", bold=False)]
    assert runs == [("To", False), ("12", False), (CAIRO, True), ("km", False)]


@needs_arabic
def test_a_letter_that_no_font_has_does_not_spoil_the_rest():
    # The renderer alone gives up at the first of these, and draws the same boxes for any name of that length.
    assert render(spec("\U000f0000 مصر"), "png") != render(spec("\U000f0000 قطر"), "png")
    assert render(spec(CAIRO), "pdf").startswith(b"%PDF")

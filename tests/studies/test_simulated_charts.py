import json

import pytest

from meetpass.studies import STUDIES, parse_request
from tests.charts.support import assert_valid_spec
from tests.simulator.support import StopsAfter, both_ways, line, request, run

NAME = '<b>"coal".[0]\''
CAPACITY = {"levels_of_service": [{"type": "bulk", "max_delay_per_100": 90}], "scenarios": 20, "replications": 3}
KINDS = {
    "simulation": ({"replications": 2}, {"string", "delay-distribution", "delay-by-location"}),
    "capacity": (
        CAPACITY | {"passenger_trains": [6], "mix_percents": [20], "speeds": [{"bulk": 40}]},
        {"delay-volume", "profiles", "contours", "sensitivity", "what-if"},
    ),
    "expansion-comparison": (
        {"strategies": ["centre-out", "second-track"], "second_track_percents": [10, 14], "speeds": []}
        | {"replications": 1, "reliability_replications": 2},
        {"delay", "capacity", "elasticity", "interaction", "reliability", "added-track"},
    ),
    "conflict-screening": ({"replications": 2}, {"zones", "delay-by-conflicts"}),
}


@pytest.mark.parametrize("kind", KINDS)
def test_charts_draw_and_keep_names_as_text(kind):
    options, names = KINDS[kind]
    plain = request(kind, line(20, 40), both_ways(passenger=2, intermodal=4, bulk=4), **options)
    data = json.loads(json.dumps(plain).replace('"bulk"', json.dumps(NAME)))
    charts = STUDIES[kind].charts(parse_request(data), run(data))
    assert set(charts) == names
    assert any(NAME in text for text in [text for spec in charts.values() for text in assert_valid_spec(spec)])
    assert STUDIES[kind].charts(parse_request(data), run(data, StopsAfter(0))) == {}

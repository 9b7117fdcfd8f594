import json

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from meetpass.control import Control
from meetpass.problems import BadInput
from meetpass.railway.performance.consist import BUILT_IN
from meetpass.studies import parse_request, solve
from meetpass.studies.meet_delay import study
from meetpass.studies.meet_delay.charts import charts as charts_of
from tests.charts.support import assert_valid_spec
from tests.railway.plans import DYNAMICS
from tests.support import example

LONG = BUILT_IN["long"].to_json()
MEASURED = example("meet-delay-table-6")["options"]["train"]
CURVES = MEASURED["curves"]


def request(**options):
    base = {"units": "imperial", "train": {"consist": "long"}, "speeds": [40, 50]}
    return {"kind": "meet-delay", "options": base | options}


def consist(**changes):
    return {"train": {"consist": LONG | changes}}


def measured(*curves):
    return {"train": MEASURED | {"curves": list(curves)}}


def delays(**options):
    return [row["delay_per_conflict_min"] for row in solve(request(**options))["rows"]]


@pytest.mark.parametrize(
    ("options", "field", "words"),
    [
        ({"train": {"consist": "Long"}}, "train.consist", "Did you mean 'long'?"),
        ({"train": {"consist": 3}}, "train.consist", "an object"),
        ({"train": {}}, "train.consist", "not described"),
        ({"train": {"curves": CURVES}}, "train.length", "needs its length"),
        ({"train": {"consist": "long", "length": 5000}}, "train.length", "already sets"),
        ({"train": None}, "train", "Exactly one"),
        ({"train": None, "trains": [{"consist": "long"}] * 2}, "trains[1].id", "already the id"),
        (consist(locomotives=0), "train.consist.locomotives", "1 or more"),
        (consist(rear_locomotives=3), "train.consist.locomotives", "none is left to lead"),
        (consist() | {"grade_percent": 2}, "train.consist", "cannot start on a grade of 2%"),
        (consist() | {"grade_percent": -4}, "train.consist", "cannot stop it going down a grade of 4%"),
        (consist(braking_ratio=0.01) | {"grade_percent": 0.6}, "train.consist", "cannot stop it going down"),
        (measured(*CURVES[:1], *CURVES[2:]), "train.curves", "no curve for braking from 50 mph to 40 mph."),
        (measured(*CURVES[:4]), "train.curves", "no curve for accelerating from 0 mph to 50 mph"),
        (measured(*CURVES) | {"speeds": [45]}, "train.curves", "45 mph to 40 mph; accelerating from 0 mph to 45 mph"),
        (measured(*CURVES) | {"elasticity_speed": 30}, "train.curves", "braking from 30 mph to 0 mph"),
        (measured(*CURVES, CURVES[0]), "train.curves[6]", "already a curve"),
        (measured(CURVES[3] | {"time_s": 8.4}), "train.curves[0]", "time in seconds"),
        (measured(*CURVES[3:5], CURVES[5] | {"time_s": 990}), "train.curves[1]", "other curves make this"),
        (measured(CURVES[3], CURVES[5] | {"time_s": 700}), "train.curves", "impossible acceleration between 40"),
        (measured(*CURVES) | {"grade_percent": 1}, "grade_percent", "does not change measured curves"),
        ({"speeds": [40, 40]}, "speeds[1]", "listed twice"),
        ({"speeds": None, "speed_range": {"start": 50, "end": 40}}, "speed_range.end", "below start"),
        ({"speeds": None, "speed_range": {"start": 1, "end": 90, "step": 0.1}}, "speed_range.step", "891 speeds"),
    ],
)
def test_bad_input_is_refused_before_it_is_queued(options, field, words):
    with pytest.raises(BadInput) as caught:
        parse_request(request(**options))
    (problem,) = caught.value.problems
    assert problem.field == f"options.{field}"
    assert words in str(problem)


@pytest.mark.parametrize("left_out", [3, 4, 5])
def test_two_accelerations_give_the_third(left_out):
    fewer = CURVES[:left_out] + CURVES[left_out + 1 :]
    assert delays(**measured(*fewer)) == pytest.approx(delays(**measured(*CURVES)), abs=0.03)


def test_speeds_beyond_a_measured_balancing_speed_need_no_curves():
    rows = solve(request(train=MEASURED | {"balancing_speed": 70}, speeds=[40, 75], controls=["4-aspect"]))["rows"]
    assert [row["reason"] for row in rows[:2]] == [None, "The train cannot pass its balancing speed of 70 mph."]


@pytest.mark.parametrize(("name", "speeds"), [("long", [20, 40, 55]), ("short", [40])])
def test_the_calculators_own_figures_as_curves_give_its_delays(name, speeds):
    result = solve(request(train={"consist": name}, speeds=speeds))
    curves = [{key: row[key] for key in CURVES[0]} for row in result["performance"]]
    found = delays(train={"curves": curves, "length": result["trains"][0]["length"]}, speeds=speeds)
    assert found == pytest.approx([row["delay_per_conflict_min"] for row in result["rows"]], abs=0.03)


def test_metric_gives_the_same_delays():
    factors = {"power": 0.745699872, "weight": 0.90718474, "length": 0.3048}
    metric = {name: value * factors.get(name.split("_")[-1], 1) for name, value in LONG.items()}
    found = delays(units="metric", train={"consist": metric}, speeds=[64.37376, 80.4672], siding_length=6437.376)
    assert found == pytest.approx(delays(siding_length=21120))


def test_a_speed_equal_to_the_default_turnout_speed_runs_through_in_any_units():
    case = request(units="metric", train={"consist": "short"}, speeds=[64.37376], controls=["moving-block"])
    assert solve(case)["rows"][0]["running_meet"]


def test_any_change_of_speed_can_be_listed():
    asked = [{"from_speed": 33, "to_speed": 12}, {"from_speed": 10, "to_speed": 90}]
    braking, beyond = solve(request(speed_changes=asked))["performance"][:2]
    assert 12 < braking["distance"] / 1.25 / braking["time_s"] * 3600 / 5280 < 33
    assert (beyond["distance"], beyond["reason"]) == (None, "The train cannot pass its balancing speed.")


def test_on_a_grade_the_train_going_down_sets_the_warning_needed():
    options = {"speeds": [25], "controls": ["3-aspect"], "fleetings": ["none"], "block_length": 1650}
    assert delays(**options) != [None]
    assert delays(**options, grade_percent=0.3) == delays(**options, grade_percent=-0.3) == [None]


def test_a_study_with_no_possible_meet_has_no_answer():
    parsed = parse_request(request(siding_length=5000))
    result = study.run(parsed, Control(60))
    assert not result.answered
    assert charts_of(parsed, result) == {}


def test_a_stopped_study_returns_what_it_has():
    control = Control(60, on_progress=lambda _: control.cancel())
    result = study.run(parse_request(request()), control)
    assert (len(result.rows), result.warnings) == (2, ["Stopped after 2 of 18 scenarios."])


@settings(max_examples=60, derandomize=True, deadline=None)
@given(
    st.fixed_dictionaries(
        {"cars": st.integers(0, 200), "braking_ratio": st.floats(0.01, 1), "locomotive_power": st.floats(10, 30_000)}
    ),
    st.fixed_dictionaries(
        {"speeds": st.lists(st.floats(0.1, 150), min_size=1, max_size=3, unique=True)},
        optional={
            "grade_percent": st.floats(-2, 2),
            "fleet_size": st.integers(2, 5),
            "turnout_speed": st.floats(0.1, 100),
            "block_length": st.floats(1, 1e5),
            "siding_length": st.floats(1, 1e6),
            "foul_length": st.floats(0, 1000),
        },
    ),
)
def test_any_study_gives_sound_numbers_or_a_message(changes, options):
    try:
        result = solve(request(**consist(**changes), **options))
    except BadInput as error:
        assert [problem.field for problem in error.problems] == ["options.train.consist"]
        return
    json.dumps(result, allow_nan=False)
    for row in result["rows"]:
        assert row["reason"] or min(value for name, value in row.items() if name.endswith("_min")) >= 0


@pytest.mark.parametrize("speeds", [[40], list(range(30, 80, 5))])
def test_charts_are_valid_and_keep_names_as_text(speeds):
    name = "<b>'a\"].b"
    trains = [{"id": name, "consist": "short"}, {"consist": "long"}]
    options = {"controls": ["4-aspect"], "fleetings": ["both", "none"], "siding_length": 12_000}
    parsed = parse_request(request(train=None, trains=trains, speeds=speeds, **options))
    charts = charts_of(parsed, study.run(parsed, Control(60)))
    assert list(charts) == ["delay", "fleeting", "trains", "fixed-variable", "components", "elasticity"]
    for spec in charts.values():
        assert any(name in text for text in assert_valid_spec(spec))


def test_a_train_may_be_given_by_its_dynamics():
    options = {"units": "metric", "speeds": [72], "train": {"dynamics": DYNAMICS, "length": 500}, "grade_percent": 1}
    result = solve({"kind": "meet-delay", "options": options})
    times = {(row["from_speed"], row["to_speed"]): row["time_s"] for row in result["performance"]}
    assert (times[72, 0], times[0, 72]) == pytest.approx((20 / 0.5, 20 / (0.2 - 0.0980665)), rel=0.002)
    assert result["trains"][0]["weight"] == 1000 and all(row["delay_per_conflict_min"] > 0 for row in result["rows"])
    with pytest.raises(BadInput, match=r"options\.train\.dynamics: It cannot start on a grade of 3%"):
        solve({"kind": "meet-delay", "options": options | {"grade_percent": 3}})

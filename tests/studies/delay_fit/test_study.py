import json
import math

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from meetpass.control import Control
from meetpass.problems import BadInput
from meetpass.studies import parse_request, solve
from meetpass.studies.delay_fit import study
from meetpass.studies.delay_fit.charts import charts as charts_of
from tests.charts.support import assert_valid_spec
from tests.support import example

ROWS = [{"x": n, "z": n * n % 7, "plan": "ab"[n % 2], "y": 3 * n + n % 3 + 1} for n in range(12)]


def request(**options):
    base = {"response": "y", "numeric": ["x", "z"], "categorical": ["plan"], "observations": ROWS}
    return {"kind": "delay-fit", "options": base | options}


def changed(**cells):
    return [*ROWS[:4], ROWS[4] | cells, *ROWS[5:]]


def test_table_3_4_gives_table_3_7():
    result = solve(example("delay-fit-table-3-4"))
    assert result["r_squared"] >= 0.93
    assert [row["value"] for row in result["predictions"]] == pytest.approx([30.3, 30.9, 49.0, 41.3], abs=10)
    assert not any(row["outside_data"] for row in result["predictions"])
    assert result["cross_validation"]["rmse"] > result["rmse"]


@pytest.mark.parametrize("log", [False, True])
def test_each_written_equation_gives_its_prediction(log):
    case = example("delay-fit-table-3-4")
    case["options"] |= {"log_response": log, "folds": 2}
    result = solve(case)
    for row, equation, found in zip(
        case["options"]["predict"], result["equations"], result["predictions"], strict=True
    ):
        assert equation["category"] == f"alternative = {row['alternative']}"
        formula = equation["equation"].removeprefix("delay = ").replace("^", "**")
        assert eval(formula, {"exp": math.exp}, row) == pytest.approx(found["value"], rel=1e-4)


@pytest.mark.parametrize(
    ("options", "field", "words"),
    [
        ({"observations": []}, "observations", "too few"),
        ({"observations": ROWS[:5]}, "observations", "at least 6"),
        ({"observations": changed(z=None)}, "observations[4].z", "missing"),
        ({"observations": changed(plan=" ")}, "observations[4].plan", "missing"),
        ({"observations": changed(x="n/a")}, "observations[4].x", "not a number"),
        ({"observations": changed(x=True)}, "observations[4].x", "not a number"),
        ({"observations": changed(y=math.nan)}, "observations[4].y", "NaN"),
        ({"observations": changed(x=10**400)}, "observations[4].x", "ordinary number"),
        ({"observations": changed(note=[1])}, "observations[4].note", "short text"),
        ({"observations": changed(plan="a\0")}, "observations[4].plan", "one line"),
        ({"observations": changed(**{"a\ud800": 1})}, "observations[4]", "cannot name a column"),
        ({"observations": changed(y=0), "log_response": True}, "observations[4].y", "no logarithm"),
        ({"observations": [row | {"z": 0.1} for row in ROWS]}, "numeric[1]", "same in every row"),
        ({"observations": [row | {"plan": "a"} for row in ROWS]}, "categorical[0]", "same in every row"),
        ({"observations": [row | {"y": 2} for row in ROWS]}, "response", "same in every row"),
        ({"observations": [row | {"z": 9 - row["x"] / 3} for row in ROWS]}, "numeric[1]", "collinear with 'x'"),
        ({"observations": [row | {"z": row["x"] % 2} for row in ROWS]}, "categorical[0]", "collinear with 'z'"),
        ({"response": "yy"}, "observations", "Did you mean 'y'?"),
        ({"numeric": ["x", "y"]}, "numeric[1]", "already named in `response`"),
        ({"numeric": [], "categorical": []}, "numeric", "No column"),
        ({"keep": ["y"]}, "keep[0]", "no explaining column"),
        ({"predict": [ROWS[0] | {"plan": "c"}]}, "predict[0].plan", "Use one of: a, b."),
        ({"predict": [{"x": 1, "plan": "a"}]}, "predict", "column 'z'"),
    ],
)
def test_bad_input_is_refused_before_it_is_queued(options, field, words):
    with pytest.raises(BadInput) as caught:
        parse_request(request(**options))
    (problem,) = caught.value.problems
    assert problem.field == f"options.{field}"
    assert words in str(problem)


def test_what_only_the_fit_shows_names_its_field_too():
    with pytest.raises(BadInput, match=r"options\.selection: There are too few"):
        solve(request(selection="none"))
    with pytest.raises(BadInput, match=r"options\.predict\[0\]: It is too far"):
        solve(request(log_response=True, terms="linear", predict=[ROWS[0] | {"x": 1e9}]))


def test_a_label_that_a_spreadsheet_made_a_number_is_the_same_level():
    rows = [row | {"plan": [2, "1a", 2.0, "1a ", "2", "1a"][row["x"] % 6]} for row in ROWS]
    result = solve(request(observations=rows, keep=["plan"]))
    assert [row["category"] for row in result["equations"]] == ["plan = 1a", "plan = 2"]


def test_an_exact_fit_has_no_t_values_and_says_so():
    result = solve(request(observations=[row | {"y": 2 * row["x"]} for row in ROWS], quantiles=[0.5]))
    assert [(row["term"], row["t_value"]) for row in result["terms"]] == [("intercept", None), ("x", None)]
    assert "exactly" in result["warnings"][0]


def test_a_level_seen_once_is_not_held_out():
    result = solve(request(observations=changed(plan="c")))
    assert [row["row"] for row in result["residuals"] if row["held_out_prediction"] is None] == [4]
    assert any("only one observation of 'c'" in warning for warning in result["warnings"])


def test_a_stopped_study_returns_what_it_has():
    control = Control(60)
    control.cancel()
    result = study.run(parse_request(request(quantiles=[0.5])), control)
    assert result.r_squared > 0.9
    assert (result.cross_validation, result.quantile_fits) == (None, [])
    assert "Stopped early" in result.warnings[0]


CELLS = st.sampled_from([0.1, 1, 2, 3, 1e-9, 1e12])


@settings(max_examples=60, derandomize=True, deadline=None)
@given(
    st.lists(st.fixed_dictionaries({"x": CELLS, "z": CELLS, "y": CELLS, "plan": st.sampled_from("abc")}), min_size=8),
    st.booleans(),
    st.sampled_from(["bic", "none"]),
)
def test_awkward_data_get_finite_numbers_or_a_message(rows, log, selection):
    try:
        result = solve(request(observations=rows, predict=rows, log_response=log, selection=selection, quantiles=[0.8]))
    except BadInput as error:
        assert all(problem.field.startswith("options.") and problem.fix for problem in error.problems)
    else:
        json.dumps(result, allow_nan=False)
        assert all(row["low"] <= row["high"] for row in result["predictions"])


def test_charts_are_valid_and_keep_names_as_text():
    name = "a.b['<i>"
    parsed = parse_request(request(numeric=[name], observations=[row | {name: row["x"]} for row in ROWS]))
    charts = charts_of(parsed, study.run(parsed, Control(60)))
    assert set(charts) == {"observed", "residuals", "profiles"}
    texts = {chart: assert_valid_spec(spec) for chart, spec in charts.items()}
    assert name in texts["profiles"]


def _warnings(rows, **options):
    return " ".join(
        solve({"kind": "delay-fit", "options": {"observations": rows, "response": "y"} | options})["warnings"]
    )


def test_a_fit_to_noise_is_told_and_a_real_one_is_not():
    noise = [dict(zip("abcy", row, strict=True)) for row in np.random.default_rng(0).normal(size=(14, 4)).tolist()]
    assert "held-out" in _warnings(noise, numeric=["a", "b", "c"])
    assert "held-out" not in _warnings([row | {"y": row["y"] + 9 * row["a"]} for row in noise], numeric=["a"])


@pytest.mark.parametrize(("scatter", "warned"), [(0.02, True), (3, False)])
def test_a_number_that_a_category_all_but_fixes_is_told(scatter, warned):
    random = np.random.default_rng(0)
    rows = [{"layout": "abc"[n % 3], "track": 10 + 3 * (n % 3) + scatter * random.normal()} for n in range(30)]
    rows = [row | {"y": 80 - 2 * row["track"] + random.normal()} for row in rows]
    assert ("wrong sign" in _warnings(rows, numeric=["track"], categorical=["layout"], selection="none")) == warned

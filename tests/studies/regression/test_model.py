from itertools import combinations, product

import numpy as np
import pandas as pd
import pytest
import statsmodels.formula.api as smf
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.optimize import linprog
from statsmodels.api import OLS

from meetpass.studies.regression.design import parents
from meetpass.studies.regression.formula import DelayFormula
from meetpass.studies.regression.model import fit_model
from meetpass.studies.regression.quantiles import fit_quantile, predict_quantiles
from meetpass.studies.regression.tables import term_rows
from meetpass.studies.regression.validation import cross_validate

EFFECTS = {"a": -4.0, "b": 1.0, "c": 3.0}
FORMULA = DelayFormula(response="delay", numeric=["volume", "speed", "idle"], categorical=["plan"])


def known(noise, seed=0):
    """A full factorial whose means are volume 20, speed 40 and idle 2."""
    random = np.random.default_rng(seed)
    return [
        {"volume": volume, "speed": speed, "idle": idle, "plan": plan}
        | {
            "delay": 90
            + (3 + EFFECTS[plan] / 10) * (volume - 20)
            - 1.5 * (speed - 40)
            + 0.2 * (volume - 20) ** 2
            - 0.1 * (volume - 20) * (speed - 40)
            + EFFECTS[plan]
            + random.normal(0, noise)
        }
        for volume, speed, idle, plan in product([10, 15, 20, 25, 30], [30, 40, 50], [1, 2, 3], EFFECTS)
    ]


def noise(count, names, seed):
    return [dict(zip(names, row, strict=True)) for row in np.random.default_rng(seed).normal(size=(count, len(names)))]


@pytest.mark.parametrize(("scatter", "tolerance"), [(0, 1e-8), (0.2, 0.06)])
def test_known_coefficients_are_recovered_and_nothing_else(scatter, tolerance):
    truth = {"intercept": 90, "volume": 3, "speed": -1.5, "volume²": 0.2, "volume × speed": -0.1}
    truth |= {f"plan[{plan}]": effect for plan, effect in EFFECTS.items()}
    truth |= {f"volume × plan[{plan}]": effect / 10 for plan, effect in EFFECTS.items()}
    found = {row.term: row.coefficient for row in term_rows(fit_model(known(scatter), FORMULA))}
    assert found == pytest.approx(truth, abs=tolerance)


def test_statistics_and_intervals_match_a_statsmodels_formula():
    rows = known(2)
    model = fit_model(rows, FORMULA.model_copy(update={"terms": "linear", "selection": "none"}))
    reference = smf.ols("delay ~ volume + speed + idle + C(plan, Sum(omit='a'))", pd.DataFrame(rows)).fit()
    terms = {row.term: row for row in term_rows(model)}
    for ours, theirs in {"idle": "idle", "plan[c]": "C(plan, Sum(omit='a'))[S.c]"}.items():
        expected = reference.params[theirs], reference.tvalues[theirs], reference.pvalues[theirs]
        assert (terms[ours].coefficient, terms[ours].t_value, terms[ours].p_value) == pytest.approx(expected)
    frame = reference.get_prediction(pd.DataFrame(rows[:5])).summary_frame(alpha=0.1)
    found = model.predict(rows[:5], 0.9)
    columns = ["mean", "obs_ci_lower", "obs_ci_upper", "mean_ci_lower", "mean_ci_upper"]
    np.testing.assert_allclose(np.column_stack(list(vars(found).values())), frame[columns])


@pytest.mark.parametrize("seed", range(5))
def test_selection_finds_the_lowest_bic_of_all_hierarchical_models(seed):
    rows = [row | {"y": row["y"] + 0.5 * row["a"] + 0.4 * row["a"] * row["b"]} for row in noise(40, "aby", seed)]
    model = fit_model(rows, DelayFormula(response="y", numeric=["a", "b"]))
    others = model.design.candidates(model.formula)[1:]
    models = [[(), *subset] for size in range(6) for subset in combinations(others, size)]
    lowest = min(
        OLS(model.data.target, model.design.matrix(model.data.values, terms)).fit().bic
        for terms in models
        if all(parent in terms for term in terms for parent in parents(term))
    )
    assert model.ols.bic == pytest.approx(lowest)


def test_a_pure_interaction_brings_its_parents():
    rows = [{"a": a, "b": b, "y": a * b} for a, b in product(range(-2, 3), repeat=2)]
    assert fit_model(rows, DelayFormula(response="y", numeric=["a", "b"])).terms == [(), ("a",), ("b",), ("a", "b")]


def test_a_kept_column_stays():
    assert ("idle",) in fit_model(known(0.2), FORMULA.model_copy(update={"keep": ["idle"]})).terms


@settings(max_examples=15, derandomize=True, deadline=None)
@given(st.integers(0, 99), st.sampled_from([1e-6, 1, 1e7]), st.sampled_from([0, 1e3]))
def test_predictions_do_not_depend_on_units(seed, scale, shift):
    rows = known(5, seed)
    moved = [row | {"volume": (row["volume"] + shift) * scale} for row in rows]
    expected = fit_model(rows, FORMULA).predict(rows).high
    np.testing.assert_allclose(fit_model(moved, FORMULA).predict(moved).high, expected, rtol=1e-6)


def test_a_log_fit_predicts_the_mean_not_the_median():
    rows = [{"x": row["x"], "y": np.exp(2 + 0.5 * row["x"] + 0.8 * row["y"])} for row in noise(4000, "xy", 0)]
    found = fit_model(rows, DelayFormula(response="y", numeric=["x"], log_response=True)).predict([{"x": 0}])
    assert found.value[0] == pytest.approx(np.exp(2 + 0.8**2 / 2), rel=0.04)
    assert found.low[0] == pytest.approx(np.exp(2 - 1.96 * 0.8), rel=0.06)


def test_outside_means_beyond_a_range_or_an_unseen_combination():
    rows = [{"a": n, "b": n + n % 3, "y": 2 * n + n % 2} for n in range(30)]
    model = fit_model(rows, DelayFormula(response="y", numeric=["a", "b"]))
    inside, beyond, corner = model.outside([{"a": 15, "b": 16}, {"a": 31, "b": 31}, {"a": 2, "b": 28}])
    assert inside is None
    assert beyond == "a is 31; the observations run from 0 to 29."
    assert "combination" in corner
    assert model.outside(rows) == [None] * 30


def test_leaving_one_out_matches_refitting_from_scratch():
    rows = [row | {"y": np.exp(row["a"] / 2 + row["y"])} for row in noise(18, "abcy", 1)]
    formula = DelayFormula(response="y", numeric=list("abc"), log_response=True)
    refits = [fit_model(rows[:n] + rows[n + 1 :], formula) for n in range(18)]
    assert len({tuple(model.terms) for model in refits}) > 1
    expected = [model.predict([row]).value[0] for model, row in zip(refits, rows, strict=True)]
    np.testing.assert_allclose(cross_validate(fit_model(rows, formula).data, folds=18).predicted, expected)


def test_cross_validation_is_not_fooled_by_terms_selected_from_replicated_noise():
    model = fit_model(noise(30, "abcdey", 3) * 3, DelayFormula(response="y", numeric=list("abcde")))
    held_out = cross_validate(model.data)
    assert model.r_squared > 0.5
    assert held_out.unit == "scenario"
    assert held_out.rmse > model.data.response.std()


def test_a_quantile_fit_matches_the_linear_programme():
    rows = [{"x": n % 20, "y": 5 + n % 20 * (2 + row["e"] / 2)} for n, row in enumerate(noise(200, "e", 0))]
    model = fit_model(rows, DelayFormula(response="y", numeric=["x"], terms="linear"))
    fit = fit_quantile(model, 0.9)
    sides = np.hstack([model.matrix(rows), np.eye(200), -np.eye(200)])
    bounds = [(None, None)] * 2 + [(0, None)] * 400
    exact = linprog([0, 0] + [0.9] * 200 + [0.1] * 200, A_eq=sides, b_eq=model.data.response, bounds=bounds)
    assert fit.coefficients == pytest.approx(exact.x[:2], rel=0.005)
    assert fit.share_at_or_below == pytest.approx(0.9, abs=0.015)
    # The two lines cross below x = 0.
    upper, lower = predict_quantiles(model, [fit, fit_quantile(model, 0.1)], [{"x": -50}, {"x": 10}]).T
    assert (upper > lower).all()

# SPDX-License-Identifier: LGPL-2.1-or-later
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from pytest import approx
from scipy import stats

import freecad_tol as tol
from tests.support import REFERENCE


def test_the_published_responses_of_the_pinned_bracket():
    case = REFERENCE["bracket9-printed-data"]
    columns, expected = np.array(case["inputs"]["design"]), case["expected"]
    fit = tol.fit(columns[:, :9], case["inputs"]["theta_deg"], steps=0.1, dummies=columns[:, 9:])
    anova = fit.anova
    assert anova.model.f == approx(1656.05, abs=0.005)
    assert anova.model.p == approx(expected["p_value"])
    assert [row.f for row in anova.parameters.values()] == approx(expected["F_each"])
    rows = (anova.model, anova.residual, anova.total)
    assert [row.df for row in rows] == expected["df"]
    squares = [expected[key] for key in ("ss_model", "ss_residual", "ss_total")]
    assert [row.sum_of_squares for row in rows] == approx(squares)
    assert [*fit.effects, *fit.dummy_effects] == approx(expected["effects_deg"])
    assert np.radians(fit.slopes) == approx(expected["derivatives_rad_per_mm"])
    assert np.radians(fit.standard_errors) == approx([expected["derivative_se"]] * 9)
    assert fit.slope_errors == approx(3.182446 * fit.standard_errors)  # Student's t on 3 df.
    assert fit.intercept == approx(expected["mean_deg"], abs=1e-9)
    assert fit.interactions == ()


def test_the_published_responses_of_the_three_bar_bracket():
    case = REFERENCE["bracket3-factorial-printed-data"]
    inputs = case["inputs"]
    fit = tol.fit(inputs["design"], np.radians(inputs["theta_deg"]), steps=0.1, names="ABC")
    assert ["".join(term.parameters) for term in fit.interactions] == inputs["terms"][3:]
    derivatives = [*fit.slopes, *(term.derivative for term in fit.interactions)]
    assert derivatives == approx(case["expected"]["derivatives"])


@pytest.mark.parametrize(
    ("design", "key"),
    [
        ("forward", "forward"),
        ("central", "central"),
        ("fractional", "half_fraction"),
        ("factorial", "full_factorial"),
    ],
)
def test_each_estimator_and_its_noise(design, key):
    expected = REFERENCE["bracket3-estimators"]["expected"]
    levels = np.vstack([tol.make_design(design, 3).levels, np.zeros(3)])
    a, b, c = ([300, 400, 500] + 0.1 * levels).T
    fit = tol.fit(levels, np.arccos((a**2 + b**2 - c**2) / (2 * a * b)), steps=0.1, noise=1e-6)
    assert fit.slopes == approx(expected[key], rel=1e-7)
    assert fit.standard_errors == approx([expected["estimator_sd"][key]] * 3)


def test_without_a_spare_run_the_errors_are_unknown():
    fit = tol.fit([[0, 0], [1, 0], [0, 1]], [5, 7, 2], steps=[2, 0.5])
    assert (fit.intercept, *fit.slopes) == approx((5, 1, -6))
    assert np.isnan(fit.slope_errors).all()
    assert fit.anova.model.f is None


def test_only_interactions_that_the_design_separates_are_given():
    def terms(factors, resolution):
        x = tol.make_design("fractional", factors, resolution=resolution).levels
        fit = tol.fit(x, 3 * x[:, 0] * x[:, 1], steps=0.5)
        return {term.parameters: term.derivative for term in fit.interactions}

    assert terms(4, 4) == {}
    separated = terms(5, 5)
    assert len(separated) == 10
    assert {term: x for term, x in separated.items() if x} == {("x1", "x2"): 12}


def test_one_factor_agrees_with_scipy():
    x, y = [299.9, 300.0, 300.2, 300.25, 300.4], [1.0, 1.3, 1.2, 1.9, 2.4]
    fit, theirs = tol.fit(np.c_[x], y), stats.linregress(x, y)
    assert (fit.slopes[0], fit.intercept) == approx((theirs.slope, theirs.intercept))
    assert (fit.standard_errors[0], fit.anova.model.p) == approx((theirs.stderr, theirs.pvalue))


@given(st.integers(0, 999), st.integers(1, 12))
def test_any_matrix_recovers_a_plane(seed, factors):
    random = np.random.default_rng(seed)
    levels = random.normal(size=(factors + 4, factors))
    slopes, steps = random.normal(size=factors), 10 ** random.uniform(-2, 1, factors)
    fit = tol.fit(levels, 7 + (levels * steps) @ slopes, steps=steps)
    assert (fit.intercept, *fit.slopes) == approx((7, *slopes))


def test_the_bound_on_noisy_data_holds_19_times_in_20():
    random, levels = np.random.default_rng(1), tol.make_design("plackett-burman", 8).levels
    fits = [tol.fit(levels, levels.sum(axis=1) + random.normal(size=12)) for _ in range(500)]
    assert np.mean([abs(fit.slopes - 1) <= fit.slope_errors for fit in fits]) == approx(
        0.95, abs=0.015
    )


@pytest.mark.parametrize(
    ("levels", "values", "options", "cause"),
    [
        ([[-1], [1], [0]], [1, np.nan, 2], {}, "values: row 2"),
        ([[-1], [1], [0]], [1, 2], {}, "3 runs and values has 2"),
        ([[-1], [1]], [1, 2], {"steps": 0}, "above zero"),
        ([[-1], [1]], [1, 2], {"names": ["a", "b"]}, "1 different names"),
        ([[-1, 0.1], [1, 0.1], [0, 0.1]], [1, 2, 3], {}, "column 2"),
        ([[-1, 1]], [1], {}, "cannot be told apart"),
    ],
)
def test_refusals(levels, values, options, cause):
    with pytest.raises(tol.InputError, match=cause):
        tol.fit(levels, values, **options)

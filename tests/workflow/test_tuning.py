# SPDX-License-Identifier: LGPL-2.1-or-later
import dataclasses
import itertools
import math
import shutil
from unittest.mock import Mock

import numpy as np
import pytest
from pytest import approx
from scipy import optimize, stats

import freecad_tol as tol
from benchmarks import curved_mechanisms
from benchmarks.in_freecad import build_models
from tests.support import REFERENCE, STAPLER, changed, measuring, with_formulas

METRES = {"K": 1, "xi": 1e-3, "xf": 1e-3}


@pytest.fixture(scope="module")
def stapler():
    return tol.analyze(STAPLER)


def tuned(formula, parts, **options):
    limits = {key: options.pop(key) for key in ("lower", "upper", "target") if key in options}
    return tol.tune(tol.analyze(with_formulas(parts, y={"formula": formula, **limits})), **options)


def test_the_stapler(stapler):
    tuning, expected = tol.tune(stapler, "energy"), REFERENCE["stapler-tuning"]["expected"]
    assert (tuning.needed, tuning.natural_tolerance) == (
        True,
        approx(expected["natural_tolerance"]),
    )
    assert [own.parameter for own in tuning.candidates] == ["K", "xf", "xi"]
    for name, size in METRES.items():
        own = tuning[name]
        lengths = {"low": own.low, "high": own.high, "range": own.range, "tol": own.tolerance}
        found = {key: x * size for key, x in lengths.items()}
        found |= {"S": own.sensitivity / size, "tau": own.tau, "rank": own.rank}
        assert found == approx(expected[name])
        assert (own.confirmed, own.tuned_yield) == (True, approx(0.9973, abs=1e-4))
    assert tuning.rebuilds > 0


def test_grinding_the_stapler():
    expected = REFERENCE["stapler-one-way"]["expected"]
    study = changed(tol.load_study(STAPLER), xf={"adjust": "decrease", "adjust_tolerance": 0.05})
    study = changed(study, K={"adjust": False})
    tuning = tol.tune(tol.analyze(study), exclude=["xi"])
    (own,) = tuning.candidates
    way = own.one_way
    assert (own.rank, set(tuning.excluded)) == (1, {"K", "xi"})
    found = (way.nominal / 1e3, way.safe_nominal / 1e3, way.most_change / 1e3, own.tuned_spread)
    assert found == approx(list(expected.values())[:4])
    assert way.short_fraction == approx(expected["fraction_short_of_target_paper_rule"], rel=1e-4)
    longer = tol.tune(tol.analyze(changed(study, xf={"tolerance": "+0.7/+0.3"})))["xf"].one_way
    assert longer.short_now == approx(expected["fraction_short_of_target_at_0_0205"], rel=1e-4)
    assert longer.nominal == approx(way.nominal - 0.5)


def test_a_linear_stack_with_ties():
    case = REFERENCE["linear-tuning"]
    inputs, expected = case["inputs"], case["expected"]
    parts = {
        f"x{i}": own
        for i, own in enumerate(zip(inputs["nominal"], inputs["natural_tolerance"], strict=True))
    }
    tuning = tuned("x1 + x2 - x0 - x3 - x4", parts, lower=0.21, upper=0.29)
    assert (tuning.needed, tuning.natural_tolerance) == (
        False,
        approx(expected["natural_tolerance"]),
    )
    for name, row in zip(parts, expected["candidates"], strict=True):
        own = tuning[name]
        found = own.low, own.high, own.range, own.sensitivity, own.tolerance, own.tau, own.rank
        assert found == approx(list(row.values()))


def test_ranges_on_a_linkage_near_its_dead_centre(tmp_path):
    mechanism, path = curved_mechanisms.MECHANISMS["four_bar"], tmp_path / "linkage.FCStd"
    build_models(mechanism.builder, {path: ()})
    response = tol.Response(**mechanism.response, lower=29.1, upper=29.3)
    study = dataclasses.replace(curved_mechanisms.study(mechanism, path), responses={"y": response})
    tuning = tol.tune(tol.analyze(study))

    # With the rocker at the target angle, the loop closes where the coupler spans the two pins.
    def gap(ground, crank, coupler, rocker, phi):
        knee = ground - rocker * np.exp(-1j * math.radians(29.2))
        return abs(knee - crank * np.exp(1j * math.radians(phi))) - coupler

    def gap_at(value, name, others):
        return gap(**others, **{name: value})

    for name, nominal in mechanism.nominals.items():
        bands = {k: (x - t, x + t) for k, (x, _, t) in mechanism.cells.items() if k != name}
        roots = [
            optimize.brentq(
                gap_at, nominal - 3, nominal + 3, (name, dict(zip(bands, corner, strict=True)))
            )
            for corner in itertools.product(*bands.values())
        ]
        assert (tuning[name].low, tuning[name].high) == approx((min(roots), max(roots)), abs=1e-5)


@pytest.mark.parametrize("is_costly", [False, True])
def test_the_worst_place_of_the_others_moves_with_the_adjustment(is_costly):
    def gap(a, b):
        y = a - (b - a / 4) ** 2 / 2
        return float(y) if is_costly else y

    study = with_formulas({"a": (0, 0.05), "b": (0, 0.8)}, gap, y={"lower": 0.99, "upper": 1.01})
    own = tol.tune(tol.analyze(study))["a"]
    assert (own.low, own.high) == approx(
        (1, optimize.brentq(lambda a: gap(a, -0.8) - 1, 1, 4)), abs=1e-5
    )


def test_a_candidate_that_cannot_reach_the_target_is_named():
    parts = {"arm": (10, 0.1), "turn": ("60 deg", 0.5), "gap": (0, 2), "idle": (0, 0.1)}
    tuning = tuned("arm * sin(turn) + gap + idle^2", parts, lower=8.6, upper=8.7)
    assert [own.rank for own in tuning.candidates] == [1, 2, None, None]
    assert "cannot reach the target" in tuning["turn"].reason
    assert "no sure slope" in tuning["idle"].reason
    assert "turn cannot serve" in tol.summary(tuning)


def test_shims():
    parts = {
        "shim": {"nominal": 2, "tolerance": 0.01, "adjust": "steps"},
        "a": (50, 0.2),
        "b": (40, 0.1),
    }
    own = tuned("a - b - 2 * shim", parts, lower=5.9, upper=6.1)["shim"]
    # 0.3 must be covered, and each size serves 2 * (0.05 - 0.01) of it.
    assert own.sizes == approx([1.8875, 1.9625, 2.0375, 2.1125])
    random = np.random.default_rng(0)
    gaps = random.normal(10, math.hypot(0.2, 0.1) / 3, 2_000_000)
    picked = np.array(own.sizes)[np.abs(gaps[:, None] - 6 - 2 * np.array(own.sizes)).argmin(axis=1)]
    left = gaps - 2 * random.normal(picked, 0.01 / 3) - 6
    assert own.tuned_yield == approx(np.mean(np.abs(left) < 0.1), abs=5e-5)
    parts["shim"]["tolerance"] = 0.06
    assert (
        "finer adjust_tolerance"
        in tuned("a - b - 2 * shim", parts, lower=5.9, upper=6.1)["shim"].reason
    )


def test_adding_only_and_a_coarse_adjustment():
    parts = {"pad": {"nominal": 3, "tolerance": 0.3, "adjust_tolerance": 0.15}, "a": (9, 0.4)}
    own = tuned("a - pad", parts, lower=5.9, upper=6.1, adjust="increase")["pad"]
    way = own.one_way
    assert (way.nominal, way.safe_nominal, way.most_change) == approx((2.6, 2.3, 1.4))
    assert (way.short_fraction, way.short_now) == approx((stats.norm.sf(2.4), 0.5), rel=1e-3)
    assert own.tuned_yield == approx(1 - 2 * stats.norm.sf(2), abs=1e-4)
    assert (own.rank, own.reason) == (None, "It can be set to ±0.15, and must be to ±0.1.")


def test_what_tuning_one_response_does_to_another():
    parts = {"shim": (2, 0.03), "a": (10, 0.3), "b": (5, 0.12)}
    gap, reach = (
        {"formula": "a - shim", "lower": 7.95, "upper": 8.05},
        {"formula": "b + 2 * shim", "upper": 9.4},
    )
    result = tol.analyze(with_formulas(parts, gap=gap, reach=reach))
    tuning = tol.tune(result, "gap")
    after, sigma = tuning["shim"].others["reach"], math.hypot(0.6, 0.1, 0.12) / 3
    assert (after.mean, after.sigma, after.reject_fraction) == approx(
        (9, sigma, stats.norm.sf(0.4 / sigma))
    )
    assert tuning["a"].others == {}


def test_bad_requests(stapler):
    for call, words in (
        (lambda: tol.tune(stapler, "enrgy"), "Did you mean 'energy'"),
        (lambda: tol.tune(stapler, "stroke"), "needs a target"),
        (lambda: tol.tune(stapler, exclude=["xg"]), "no parameter 'xg'"),
        (lambda: tol.tune(stapler, adjust="grind"), "no adjustment"),
        (lambda: tol.tune(STAPLER), "Call analyze first"),
    ):
        with pytest.raises(tol.InputError, match=words):
            call()


@pytest.mark.parametrize("advise", [tol.tune, tol.allocate])
def test_a_model_that_has_changed_since_is_refused(tmp_path, advise):
    path = shutil.copy(STAPLER, tmp_path)
    result = tol.analyze(path)
    with open(path, "ab") as file:
        file.write(b"\0")
    with pytest.raises(tol.InputError, match="has changed since"):
        advise(result)


def test_a_tolerance_in_per_cent_grows_with_the_safe_nominal():
    way = tuned(
        "a - s", {"a": (10, 1.5), "s": (2, "10 %")}, lower=7.95, upper=8.05, adjust="decrease"
    )["s"].one_way
    assert (way.safe_nominal, way.most_change) == approx((3.5 / 0.9, 3.5 / 0.9 * 1.1 - 0.5))
    assert way.short_fraction == approx(stats.norm.sf(1.5 / math.hypot(0.5, 0.35 / 3)), rel=1e-3)


def test_shims_use_the_whole_of_the_limits():
    own = tuned(
        "a - s", {"a": (10, 0.3), "s": (2, 0.01)}, lower=7.98, upper=8.2, target=8, adjust="steps"
    )["s"]
    assert (own.sizes, own.tuned_yield > 0.997) == (approx([1.71, 1.91, 2.11]), True)


@pytest.mark.parametrize("adjust", ["increase", "decrease"])
def test_one_way_tuning_takes_an_unknown_shift_the_harmful_way(adjust):
    parts = {"a": {"nominal": 10, "tolerance": 0.3, "cp": 2, "shift_m": 0.4}, "s": (2, 0.03)}
    way = tuned("a - s", parts, lower=7.95, upper=8.05, adjust=adjust)["s"].one_way
    assert way.short_fraction == approx(stats.norm.sf(0.18 / math.hypot(0.05, 0.01)), rel=1e-3)


def test_shims_hold_a_curved_response_at_the_worst():
    parts = {"a": (10, 0.01), "b": (10, 3)}
    own = tuned("a * b", parts, lower=99, upper=109, target=100, adjust="steps", exclude=["b"])["a"]
    products = np.outer(np.linspace(7, 13, 999), own.sizes)
    assert (np.abs(products - 104) + 0.01 * np.linspace(7, 13, 999)[:, None]).min(axis=1).max() <= 5


def test_the_time_left_goes_by_the_pace_of_the_rebuilds_alone(monkeypatch):
    clock, reports = [0.0], []

    def model(a, b):
        clock[0] += 2
        return float(a * b)

    def progress(done, total, seconds):
        reports.append((total - done, seconds))
        clock[0] += 100 * (done == total)  # The search between one batch and the next.

    parameters = {"a": tol.Parameter(0.3, nominal=3), "b": tol.Parameter(0.2, nominal=5)}
    study = measuring(model, parameters, y={"lower": 14.5, "upper": 15.5})
    result = tol.analyze(study, progress=progress)
    reports.clear()
    monkeypatch.setattr("freecad_tol.workflow.context.time", Mock(monotonic=lambda: clock[0]))
    tol.tune(result)
    assert sum(left > 0 for left, _ in reports) > 2
    assert [seconds for _, seconds in reports] == [2 * left for left, _ in reports]

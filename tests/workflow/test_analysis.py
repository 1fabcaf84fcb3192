# SPDX-License-Identifier: LGPL-2.1-or-later
"""Whole analyses of small models whose answers are known by hand."""

import math
import shutil

import pytest
from pytest import approx

import freecad_tol as tol
from tests.support import BRACKET, codes_of, slopes_of, study_of

STACK = {"a": "=20 mm", "b": "=8 mm", "c": "=5 mm"}


@pytest.fixture
def stack(model):
    return model("box", STACK, "Spreadsheet.a - Spreadsheet.b")


def test_an_unequal_tolerance_moves_the_mean(stack):
    result = tol.analyze(study_of(stack, {"a": "+0.4/-0.0", "b": 0.1}, "Box.Length"))
    y = result["y"]
    assert (y.nominal, y.mean, *y.worst_case) == approx((12, 12.2, 11.9, 12.5))
    assert y.sigma == approx(0.07454, abs=5e-6)
    assert y.verdict == "no limits"
    assert "Nominal     12.00000 mm\n  Mean        12.20000 mm" in tol.summary(result)


def test_slopes_are_taken_in_the_middle_of_the_band(stack):
    y = tol.analyze(study_of(stack, {"a": "+0.035/+0.022"}, "Spreadsheet.a ^ 2"))["y"]
    assert (y.nominal, y.mean, y.parameters["a"].slope) == approx((400, 20.0285**2, 2 * 20.0285))


def test_standard_deviations_add_in_quadrature(stack):
    total = "Spreadsheet.a + Spreadsheet.b + Spreadsheet.c"
    y = tol.analyze(study_of(stack, {"a": 0.03, "b": 0.06, "c": 0.06}, total))["y"]
    assert y.sigma == approx(0.03)


def test_two_limits_and_one(stack):
    parameters = {"a": "+0.5/-0.1"}
    y = tol.analyze(study_of(stack, parameters, "Box.Length", lower=12, upper=12.5))["y"]
    assert (y.reject_below, y.reject_above) == approx((0.02275, 0.00135), abs=1e-6)
    assert (y.cp, y.cpk, y.verdict) == approx((5 / 6, 2 / 3, "fail"))
    y = tol.analyze(study_of(stack, parameters, "Box.Length", lower=12, cpk=0.6))["y"]
    assert (y.cp, y.reject_above, y.verdict) == (None, None, "pass")
    assert y.reject_fraction == approx(0.02275, abs=1e-6)


def test_a_stack_that_exactly_fills_its_limits_passes(stack):
    study = study_of(stack, {"a": 0.3, "b": 0.4}, "Box.Length", lower=11.5, upper=12.5)
    assert tol.analyze(study).passed


def test_a_tolerance_of_zero_still_has_its_slope(stack):
    y = tol.analyze(study_of(stack, {"a": 0, "b": 0.3}, "Box.Length"), step="tolerance")["y"]
    assert (slopes_of(y), y.sigma, y.trusted) == (approx({"a": 1, "b": -1}), approx(0.1), True)


def test_cells_of_every_kind(model):
    parameters = {
        "bare": "0.01 in",
        "imperial": "0.01 in",
        "shown": "1 %",
        "depth": tol.Parameter(0.1, cell="<<My sizes>>.D1"),
    }
    result = tol.analyze(study_of(model("cells_of_every_kind"), parameters, "Box.Shape.Volume"))
    assert [(p.unit, p.nominal, p.tolerance) for p in result.parameters.values()] == [
        ("mm", approx(nominal), approx(tolerance))
        for nominal, tolerance in [(20, 0.254), (50.8, 0.254), (25.4, 0.254), (7, 0.1)]
    ]
    assert list(slopes_of(result["y"]).values()) == approx([86.2 * 7, 140, 140, 20 * 86.2])
    assert result["y"].unit == "mm^3"


def test_angles_ratios_and_other_quantities(model):
    path = model("cells_of_every_kind")
    result = tol.analyze(study_of(path, {"turn": "0°30'", "ratio": 0.01}, "Cylinder.Shape.Volume"))
    disc = math.pi * 76.2**2
    assert slopes_of(result["y"]) == approx({"turn": disc * 15 / 360, "ratio": disc * 10 / 12})
    assert [s.unit for s in result["y"].parameters.values()] == ["mm^3/deg", "mm^3"]
    force = "Spreadsheet.spring * Spreadsheet.metric"
    y = tol.analyze(study_of(path, {"spring": "600 N/m"}, force, upper="0.2 kN", unit="N"))["y"]
    assert (y.nominal, y.sigma, y.upper) == approx((120, 2, 200))


def test_a_bare_volume_takes_the_unit_of_the_study(stack):
    y = tol.analyze(study_of(stack, {"a": 0.3}, "Box.Shape.Volume * 2", unit="cm^3"))["y"]
    assert (y.nominal, y.sigma) == approx((2.4, 0.02))


@pytest.mark.parametrize("length", ["$w * $inch", "$w * $unit", "$w / 0.03937", "$w * 25.4"])
@pytest.mark.parametrize("tolerance", ["0.005 in", "0.1 mm"])
def test_a_bare_cell_in_inches_takes_only_a_bare_tolerance(trap, length, tolerance):
    path = trap("cliffs", {"w": "2", "inch": "25.4", "unit": "=1 in"}, length)
    with pytest.raises(tol.InputError, match="that it converts"):
        tol.analyze(study_of(path, {"w": tolerance}, "Box.Length"))


@pytest.mark.parametrize(
    ("expression", "unit"),
    [
        ("Box.Length / 1 in", "in"),
        ("Box.Shape.Volume / 1000", "cm^3"),
        ("Box.Shape.Area ^ 0.5", "in"),
    ],
)
def test_a_response_is_never_converted_twice(stack, expression, unit):
    with pytest.raises(tol.InputError, match="gives a bare number"):
        tol.analyze(study_of(stack, {"a": 0.1}, expression, unit=unit))


def test_sheets_with_the_same_alias(model):
    parameters = {name: tol.Parameter(0.01, cell=f"{name}.size") for name in ("First", "Second")}
    y = tol.analyze(study_of(model("twin_sheets"), parameters, "Box.Shape.Volume"))["y"]
    assert slopes_of(y) == approx({"First": 30, "Second": 20})
    with pytest.raises(tol.InputError, match=r"may be First\.size or Second\.size"):
        tol.analyze(study_of(model("twin_sheets"), {"size": 0.1}, "Box.Length"))


def test_a_sheet_in_a_linked_file(model, tmp_path):
    path = model("linked_sheet").parent / "parts/box.FCStd"
    parameters = {"x": tol.Parameter(0.1, cell="sizes#Spreadsheet.a")}
    assert slopes_of(tol.analyze(study_of(path, parameters, "Box.Shape.Volume"))["y"]) == approx(
        {"x": 100}
    )
    with pytest.raises(tol.InputError, match=r"missing: .*sizes\.FCStd"):
        tol.analyze(study_of(shutil.copy(path, tmp_path), parameters, "Box.Shape.Volume"))


def test_aliases_that_hide_attributes_of_the_sheet(model):
    path = model(
        "box", {"Name": "12", "State": "3", "Shape": "round"}, "Spreadsheet.B1 + Spreadsheet.B2"
    )
    y = tol.analyze(study_of(path, {"Name": 0.1, "State": 0.1}, "Box.Length"))["y"]
    assert slopes_of(y) == approx({"Name": 1, "State": 1})


def test_a_document_set_to_skip_recomputes(model):
    y = tol.analyze(study_of(model("frozen_box"), {"a": 0.1}, "Box.Shape.Volume"))["y"]
    assert slopes_of(y) == approx({"a": 100})


@pytest.mark.parametrize(
    ("parameters", "expression", "message"),
    [
        ({"metrik": 0.1}, "Box.Length", "parameters.metrik: .*Did you mean 'metric'"),
        (
            {"x": tol.Parameter(1, cell="Spredsheet.bare")},
            "Box.Length",
            "Did you mean 'Spreadsheet'",
        ),
        ({"x": tol.Parameter(1, cell="Spreadsheet.Z9")}, "Box.Length", "no cell or alias"),
        ({"total": 0.1}, "Box.Length", r"total is a formula .*Spreadsheet\.metric"),
        ({"note": 0.1}, "Box.Length", r"note holds no number \(steel\)"),
        ({"bare": 1, "x": tol.Parameter(1, cell="Spreadsheet.B1")}, "Box.Length", "of 'bare' too"),
        ({"bare": "1 deg"}, "Box.Length", "tolerance: 1 deg is an angle"),
        ({"turn": "1 mm"}, "Box.Length", "tolerance: 1 mm is a length"),
        ({"imperial": 0.01}, "Box.Length", "beside a value in in"),
        ({"shown": 0.01}, "Box.Length", "beside a value in in"),
        ({"inches": "0.01 in"}, "Box.Length", "that it converts"),
        ({"bare": 0.1}, "Bocks.Length", "responses.y: .*no object 'Bocks'"),
        ({"bare": 0.1}, "Box.Lenght", "Did you mean 'Length'"),
        ({"bare": 0.1}, "total", r"'Spreadsheet\.total'"),
        ({"bare": 0.1}, "Box.Length +", "cannot evaluate"),
        ({"bare": 0.1}, "Box.Placement", "not a finite number"),
        ({"bare": 0.1}, "sqrt(-1)", "not a finite number"),
        ({"bare": 0.1}, "__import__(<<os>>).getcwd()", "cannot evaluate"),
    ],
)
def test_what_does_not_fit_the_model_is_named(model, parameters, expression, message):
    with pytest.raises(tol.InputError, match=message):
        tol.analyze(study_of(model("cells_of_every_kind"), parameters, expression))


def test_a_model_that_fails_at_nominal_is_never_measured(model):
    with pytest.raises(tol.RebuildError, match="nominal values: Sketch failed"):
        tol.analyze(study_of(model("impossible_triangle"), {"a": 0.1}, "Body.Shape.Volume"))
    with pytest.raises(tol.RebuildError, match="Spreadsheet failed: cell D9"):
        tol.analyze(study_of(model("broken_cell"), {"a": 0.1}, "Box.Shape.Volume"))


def test_a_corner_that_cannot_be_built_is_recorded_and_never_measured(model):
    path = model("triangle", 30, 40, 69.9)
    result = tol.analyze(study_of(path, dict.fromkeys("abc", 0.2), "Body.Shape.Volume", lower=0))
    failed = [run for run in result.runs if run.failure]
    assert failed
    for run in result.runs:
        a, b, c = run.parameters.values()
        assert (run in failed) == (c > a + b) == (run.responses["y"] is None)
    assert (result["y"].verdict, result.passed) == ("not trusted", False)
    assert "unbuildable" in codes_of(result)


def test_a_response_that_nothing_reaches_is_not_a_pass(stack):
    result = tol.analyze(study_of(stack, {"c": 0.1}, "Box.Length", lower=11, upper=13))
    assert (result["y"].verdict, codes_of(result)) == ("not trusted", ["no-effect"])


def test_progress_and_cancel():
    calls = []
    result = tol.analyze(BRACKET, progress=lambda *call: calls.append(call))
    assert calls[-1] == (result.rebuilds, result.rebuilds, 0)
    assert [done for done, *_ in calls] == sorted(done for done, *_ in calls)
    assert all(done <= total for done, total, _ in calls)
    calls.clear()
    with pytest.raises(tol.CancelledError):
        tol.analyze(
            BRACKET, progress=lambda *call: calls.append(call), cancel=lambda: len(calls) > 4
        )


def test_the_number_of_workers_changes_nothing():
    assert tol.analyze(BRACKET, jobs=1) == tol.analyze(BRACKET, jobs=3)

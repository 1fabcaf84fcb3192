# SPDX-License-Identifier: LGPL-2.1-or-later
"""The example models, against Bisgaard, Graves and Shin (1997) and the law of cosines."""

import dataclasses

import numpy as np
import pytest
from pytest import approx

import freecad_tol as tol
from benchmarks.in_freecad import run_in_freecad
from tests.support import BRACKET, PINNED_BRACKET, REFERENCE, run_in_gui, slopes_of


def radians(response):
    return np.radians(list(slopes_of(response).values()))


def angles(result, *roles):
    return [run.responses["angle"] for run in result.runs if run.role in roles]


def test_the_bracket_at_the_defaults():
    before = BRACKET.read_bytes()
    result = tol.analyze(BRACKET)
    angle, expected = result["angle"], REFERENCE["bracket-variance"]["expected"]["three_factor"]
    assert radians(angle) == approx([-1 / 400, -1 / 300, 1 / 240], rel=1e-6)
    assert {s.unit for s in angle.parameters.values()} == {"deg/mm"}
    assert (angle.nominal, angle.mean, angle.sigma) == approx((90, 90, expected["sd_deg"]))
    linear, reach = angle.methods["linear_worst_case"], expected["worst_case_deg"]
    assert (linear.low - 90, linear.high - 90) == approx((-reach, reach))
    corners = REFERENCE["bracket3-factorial-model"]["expected"]["theta_deg"]
    assert angle.worst_case == approx((min(corners), max(corners)), abs=1e-7)
    assert [s.contribution for s in angle.parameters.values()] == approx([0.18, 0.32, 0.5])
    assert angle.cpk == approx(0.05 / (3 * expected["sd_deg"]))
    assert (angle.verdict, angle.trusted, result.warnings) == ("pass", True, ())
    assert BRACKET.read_bytes() == before


def test_the_bracket_as_published():
    expected = REFERENCE["bracket3-factorial-model"]["expected"]
    result = tol.analyze(BRACKET, design="factorial", step="tolerance")
    assert angles(result, "design") == approx(expected["theta_deg"], abs=1e-7)
    assert radians(result["angle"]) == approx(expected["derivatives"][:3], rel=1e-8)
    interactions = result["angle"].interactions
    assert np.radians([i.derivative for i in interactions]) == approx(
        expected["derivatives"][3:], 1e-3
    )
    assert [i.unit for i in interactions] == ["deg/mm^2"] * 3 + ["deg/mm^3"]


def test_the_pinned_bracket_as_published():
    case = REFERENCE["bracket9-closed-model"]
    expected = case["expected"]
    result = tol.analyze(PINNED_BRACKET, design="plackett-burman", step="tolerance")
    assert [list(run.levels) for run in result.runs[:13]] == [
        r[:9] for r in case["inputs"]["design"]
    ]
    assert angles(result, "design", "centre") == approx(expected["theta_deg"], abs=1e-7)
    assert radians(result["angle"]) == approx(expected["pb_derivatives_rad_per_mm"], rel=1e-6)
    assert result["angle"].dummy_effects == approx(expected["pb_dummy_effects_deg"], rel=1e-3)
    assert result["angle"].intercept == approx(expected["mean_deg"], abs=1e-8)
    errors = np.radians([s.slope_error for s in result["angle"].parameters.values()])
    assert np.all(abs(radians(result["angle"]) - expected["gradient_exact"]) < errors)
    assert (result["angle"].verdict, result.warnings) == ("fail", ())


@pytest.mark.parametrize("design", ["forward", "central"])
def test_differences_for_comparison(design):
    result = tol.analyze(BRACKET, design=design, step="0.1 mm")
    assert radians(result["angle"]) == approx(
        REFERENCE["bracket3-estimators"]["expected"][design], 1e-7
    )
    errors = np.radians([s.slope_error for s in result["angle"].parameters.values()])
    assert np.all(abs(radians(result["angle"]) - [-1 / 400, -1 / 300, 1 / 240]) < errors)


def test_a_matrix_of_ones_own(tmp_path):
    case = REFERENCE["bracket3-estimators"]
    (tmp_path / "half.csv").write_text("side_c,side_a,side_b\n+,-,-\n-,+,-\n-,-,+\n+,+,+\n0,0,0\n")
    for design in (case["inputs"]["half_fraction"], tmp_path / "half.csv"):
        result = tol.analyze(BRACKET, design=design, step=0.1)
        assert radians(result["angle"]) == approx(case["expected"]["half_fraction"], rel=1e-7)


def test_the_study_chooses_the_units():
    study = tol.load_study(BRACKET)
    study = dataclasses.replace(
        study,
        parameters={"side_c": tol.Parameter("0.1 mm", unit="m")},
        responses={"angle": dataclasses.replace(study.responses["angle"], unit="rad")},
    )
    result = tol.analyze(study)
    assert (result["angle"].nominal, result.parameters["side_c"].nominal) == approx(
        (np.pi / 2, 0.5)
    )
    assert result["angle"].parameters["side_c"].slope == approx(1000 / 240)
    assert result["angle"].parameters["side_c"].unit == "rad/m"


@pytest.mark.parametrize(("path", "play"), [(BRACKET, 0), (PINNED_BRACKET, 0.15)])
def test_the_solids_follow_the_sheet_and_the_pins_touch_their_holes(path, play):
    joints = run_in_freecad(f"""
document = FreeCAD.openDocument({str(path)!a})
document.Spreadsheet.set("side_c", "=480 mm")
document.recompute()
document.Sketch.touch()  # FreeCAD 1.1 needs a second solve for exact reference constraints.
document.recompute()
def centres(name):
    faces = document.getObject(name).Shape.Faces
    return [f.Surface.Center for f in faces if getattr(f.Surface, "Radius", 99) < 7]
pins = {{"CornerPin": "Upright Shelf", "TipPin": "Shelf Strut", "FootPin": "Strut Upright"}}
answer = [
    min(((hole - centres(pin)[0]).cross(FreeCAD.Vector(0, 0, 1))).Length for hole in centres(bar))
    for pin, bars in pins.items() for bar in bars.split()
]
""")
    assert joints == approx([play / 2] * 6, abs=1e-7)


def test_the_examples_open_visible(tmp_path):
    code = f"""
answer = []
for path in {[str(BRACKET), str(PINNED_BRACKET)]!a}:
    document = FreeCAD.openDocument(path)
    shown = [o for o in document.Objects if o.ViewObject.Visibility and hasattr(o, "Shape")]
    solids = sorted(o.Name for o in shown if o.Shape.Solids)
    answer.append([document.getProgramVersion()[:4], solids])
"""
    bars = [bar + pad for bar in ("Upright", "Shelf", "Strut") for pad in ("", "Pad")]
    expected = ["0.20", sorted([*bars, "CornerPin", "TipPin", "FootPin"])]
    assert run_in_gui(code, tmp_path) == [expected] * 2

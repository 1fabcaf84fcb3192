# SPDX-License-Identifier: LGPL-2.1-or-later
import math

import pytest
from pytest import approx

import freecad_tol as tol
from tests.support import codes_of, measuring, slopes_of

pytestmark = pytest.mark.freecad1

CORNER = {"angle": ["Assembly.Bar0.Edge9", "Assembly.Bar1.Edge9"]}


def test_a_linkage_is_solved_in_each_run(trap):
    parameters = dict.fromkeys(("bar0", "bar1", "bar2"), 0.1)
    result = tol.analyze(measuring(trap("linkage", (300, 400, 500)), parameters, y=CORNER))
    slopes = [math.radians(slope) for slope in slopes_of(result["y"]).values()]
    assert (result["y"].nominal, *slopes) == approx((90, -1 / 400, -1 / 300, 1 / 240), rel=1e-5)
    assert (result["y"].trusted, result.warnings) == (True, ())


def test_a_linkage_that_cannot_close_is_never_measured(trap):
    result = tol.analyze(measuring(trap("linkage", (30, 40, 69.9)), {"bar2": 0.5}, y=CORNER))
    for run in result.runs:
        assert (run.responses["y"] is None) == (run.parameters["bar2"] > 70)
    assert "unbuildable" in codes_of(result)


def test_a_linkage_that_can_swing_is_flagged(trap):
    result = tol.analyze(measuring(trap("linkage", (50, 20, 50, 20)), {"bar1": 0.1}, y=CORNER))
    assert "free-to-move" in codes_of(result)
    assert not result["y"].trusted


def test_two_joints_that_are_bound_to_cells_both_follow(trap):
    across = {"distance": ["Cube0.Face2", "Cube2.Face1"], "along": "x"}
    placement = {"expression": "Cube2.Placement.Base.x"}
    result = tol.analyze(
        measuring(trap("cubes_in_a_row"), {"g1": 0.1, "g2": 0.1}, y=across, x=placement)
    )
    assert result["y"].nominal == approx(15)
    assert [slopes_of(result[name]) for name in "yx"] == [approx({"g1": 1, "g2": 1})] * 2
    assert result.warnings == ()

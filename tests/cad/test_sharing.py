# SPDX-License-Identifier: LGPL-2.1-or-later
"""One cell, many parts."""

import math

import pytest
from pytest import approx

import freecad_tol as tol
from tests.support import codes_of, measuring, slopes_of


def stack(trap, placed_by, independent):
    parameters = {"thickness": tol.Parameter(0.3, independent=independent)}
    height = {"distance": ["Link0.Face5", "Link3.Face6"], "along": "z"}
    return tol.analyze(measuring(trap("spacer_stack", placed_by), parameters, y=height))


@pytest.mark.parametrize("placed_by", ["below", pytest.param("joints", marks=pytest.mark.freecad1)])
def test_four_links_to_one_spacer(trap, placed_by):
    together = stack(trap, placed_by, None)
    assert (together["y"].nominal, together["y"].sigma) == approx((20, 4 * 0.1))
    assert codes_of(together) == ["shared-cell"]
    assert "4 parts" in together.warnings[0].message

    apart = stack(trap, placed_by, True)
    assert slopes_of(apart["y"]) == approx({f"thickness[Link{i}]": 1 for i in range(4)})
    assert (apart["y"].sigma, *apart["y"].worst_case) == approx((2 * 0.1, 18.8, 21.2))
    assert (apart["y"].trusted, apart.warnings) == (True, ())


@pytest.mark.parametrize("placed_by", ["cell", "original"])
def test_a_placement_that_hides_whose_size_it_means_takes_a_count(trap, placed_by):
    with pytest.raises(tol.InputError, match="independent = 4"):
        stack(trap, placed_by, True)
    y = stack(trap, placed_by, 4)["y"]
    assert (y.sigma, *y.rss, *y.worst_case) == approx((0.2, 19.4, 20.6, 18.8, 21.2))


def test_saying_that_they_vary_together_ends_the_warning(trap):
    assert stack(trap, "cell", False).warnings == ()


def test_a_count_must_say_which_response_it_is_for(trap):
    def analyze(independent):
        parameters = {"thickness": tol.Parameter(0.3, independent=independent)}
        top, one = {"coordinate": "Link3.Face6", "along": "z"}, {"size": "Link0", "along": "z"}
        return tol.analyze(measuring(trap("spacer_stack", "cell"), parameters, top=top, one=one))

    with pytest.raises(tol.InputError, match=r"independent = \{ top = 4 \}"):
        analyze(4)
    assert [r.sigma for r in analyze({"top": 4}).responses.values()] == approx([0.2, 0.1])


def test_a_table_rocks_only_if_its_legs_differ(trap):
    def rock(independent):
        step = {"distance": ["Left.Face6", "Right.Face6"], "along": "z"}
        parameters = {"leg": tol.Parameter("+0.6/-0", independent=independent)}
        return tol.analyze(measuring(trap("two_legs"), parameters, y=step))

    assert codes_of(rock(None)) == ["shared-cell", "no-effect"]
    y = rock(True)["y"]
    assert slopes_of(y) == approx({"leg[Left]": -1, "leg[Right]": 1})
    assert (y.mean, y.sigma) == approx((0, 0.1 * math.sqrt(2)), abs=1e-9)


def test_links_inside_a_linked_part(trap):
    step = {"distance": ["Pair.Upper.Face6", "Twin.Upper.Face6"], "along": "z"}
    parameters = {"thickness": tol.Parameter(0.3, independent=True)}
    y = tol.analyze(measuring(trap("linked_pairs"), parameters, y=step))["y"]
    signs = {"Lower": -1, "Upper": -1, "Twin.Lower": 1, "Twin.Upper": 1}
    assert slopes_of(y) == approx({f"thickness[{use}]": sign for use, sign in signs.items()})


def test_features_of_one_part(trap):
    def web(independent):
        parameters = {"hole": tol.Parameter(0.3, independent=independent)}
        return tol.analyze(
            measuring(trap("two_holes"), parameters, y={"distance": ["First", "Second"]})
        )

    assert web("features")["y"].sigma == approx(0.05 * math.sqrt(2))
    with pytest.raises(tol.InputError, match="one part or feature only"):
        web(True)

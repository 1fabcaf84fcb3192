# SPDX-License-Identifier: LGPL-2.1-or-later
import itertools

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from freecad_tol.analysis.conformance import Conformance, conformance
from freecad_tol.analysis.transmission import transmit
from tests.support import REFERENCE


@pytest.mark.parametrize(
    ("key", "case", "slopes"),
    [
        ("three_factor", "bracket3-exact", "gradient"),
        ("nine_factor_printed_data", "bracket9-printed-data", "derivatives_rad_per_mm"),
        ("nine_factor_closed_model", "bracket9-closed-model", "gradient_exact"),
    ],
)
def test_the_brackets(key, case, slopes):
    expected = REFERENCE["bracket-variance"]["expected"][key]
    slopes = np.degrees(REFERENCE[case]["expected"][slopes])
    found = transmit(slopes, np.full_like(slopes, 0.1), np.full_like(slopes, 0.1 / 3))
    assert found.sigma == pytest.approx(expected["sd_deg"])
    assert found.rss == pytest.approx(3 * expected["sd_deg"])
    assert found.worst_case == pytest.approx(expected["worst_case_deg"])
    assert 100 * found.contributions == pytest.approx(expected["percent"])


@given(st.integers(0, 999), st.integers(1, 6))
def test_agrees_with_enumeration_and_sampling(seed, factors):
    random = np.random.default_rng(seed)
    slopes, half_widths = random.normal(0, 3, factors), random.uniform(0.01, 1, factors)
    found = transmit(slopes, half_widths, half_widths / 3)
    corners = np.array(list(itertools.product((-1, 1), repeat=factors))) * half_widths
    assert found.worst_case == pytest.approx((corners @ slopes).max())
    sample = random.normal(0, half_widths / 3, (40_000, factors)) @ slopes
    assert found.sigma == pytest.approx(sample.std(), rel=0.02)


def test_each_tail_is_counted_against_its_own_limit():
    both = conformance(12.2, 0.1, 12.0, 12.5)
    assert (both.below, both.above) == pytest.approx((0.02275, 0.00135), abs=1e-6)
    assert (both.cp, both.cpk, both.rejects) == pytest.approx((5 / 6, 2 / 3, 0.0241), abs=1e-6)
    lower = conformance(12.2, 0.1, 12.0, None)
    assert (lower.cp, lower.above) == (None, None)
    assert (lower.cpk, lower.rejects) == pytest.approx((2 / 3, 0.02275), abs=1e-6)


def test_a_far_tail_keeps_its_digits():
    assert conformance(0, 1, -6, 6).rejects == pytest.approx(1.97318e-9, rel=1e-5)


def test_what_is_undefined_is_none():
    assert conformance(1, 0.1, None, None).rejects is None
    assert conformance(3, 0, 1, 2) == Conformance(None, None, 0, 1)

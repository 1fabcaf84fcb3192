# SPDX-License-Identifier: LGPL-2.1-or-later
"""Default slopes and their bounds, against mechanisms with closed-form answers."""

import pytest

from benchmarks import accuracy
from benchmarks.mechanisms import MECHANISMS


@pytest.mark.parametrize("name", MECHANISMS)
def test_slopes_are_right_and_their_bounds_honest(name, tmp_path):
    slopes = accuracy.measure(name, range(8), tmp_path, jobs=1)
    assert max(slope.error for slope in slopes) < 1e-4
    assert accuracy.coverage(slopes) >= 0.95
    assert accuracy.slack(slopes) < 100


def test_that_is_at_least_200_slopes():
    assert 8 * sum(len(mechanism.cells) for mechanism in MECHANISMS.values()) >= 200

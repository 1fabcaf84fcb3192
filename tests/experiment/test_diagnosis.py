# SPDX-License-Identifier: LGPL-2.1-or-later
import numpy as np
from hypothesis import given
from hypothesis import strategies as st

from freecad_tol.experiment.diagnosis import classify

T = np.arange(9) / 8
sizes = st.floats(1e-6, 1e6).flatmap(lambda size: st.sampled_from([size, -size]))


@given(sizes, st.floats(-0.3, 1))
def test_a_smooth_miss_is_curvature(size, cubic):
    assert classify(size * (T**2 + cubic * T**3))[0] == "curvature"


@given(sizes, st.floats(0, 0.8))
def test_a_change_of_slope_is_a_kink_and_is_located(size, onset):
    cause, found = classify(size * np.maximum(T - onset, 0))
    assert cause == "kink"
    assert abs(found - onset) < 0.01


@given(sizes, st.floats(0.01, 0.99), st.floats(-0.1, 0.1))
def test_a_step_is_a_jump_even_on_a_curve(size, onset, curve):
    cause, found = classify(size * ((onset < T) + curve * T**2))
    assert cause == "jump"
    assert abs(found - onset) <= 1 / 16


def test_scatter_is_mostly_called_noise():
    draws = np.random.default_rng(0).normal(size=(200, 9))
    assert np.mean([classify(draw - draw[0])[0] == "noise" for draw in draws]) > 0.85

# SPDX-License-Identifier: LGPL-2.1-or-later
"""The panel's plots, in FreeCAD's GUI."""

import math

from pytest import approx

from tests.support import play


def test_results_are_drawn_without_holding_up_the_gui(model, tmp_path):
    seen = play("drawing.draw_in_two_views", tmp_path, model("slot"), screen="1920x1080")
    assert len(seen["turns"]) >= seen["in sight"] >= 3
    assert set(seen["turns"]) == {1}
    assert seen["searched"] < seen["spared"] / 4
    assert seen["spared afterwards"] == 0


def test_the_monte_carlo_keeps_its_row_but_not_its_old_figures(model, tmp_path):
    before, meanwhile, after = play("drawing.await_the_monte_carlo", tmp_path, model("slot"))
    assert meanwhile == "…"
    for text, block in ((before, 0.3), (after, 0.1)):
        spread = math.hypot(0.24, block, 0.2)
        ends = [float(own) for own in text.removesuffix("mm").split("…")]
        assert ends == approx([2 - spread, 2 + spread], abs=0.01)


def test_a_plot_says_why_it_is_not_trusted(model, tmp_path):
    seen = play("drawing.stamp_the_plots", tmp_path, model("slot"))
    stamps = {"run": [], "wider": ["UNCHECKED"], "changed": ["OUT OF DATE"]}
    assert seen == {when: {"distribution": own, "chain": own} for when, own in stamps.items()}

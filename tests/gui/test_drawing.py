# SPDX-License-Identifier: LGPL-2.1-or-later
"""The panel's plots, in FreeCAD's GUI."""

from tests.support import play


def test_results_are_drawn_without_holding_up_the_gui(model, tmp_path):
    seen = play("drawing.draw_in_two_views", tmp_path, model("slot"), screen="1920x1080")
    assert len(seen["turns"]) >= seen["in sight"] >= 3
    assert set(seen["turns"]) == {1}
    assert seen["searched"] < seen["spared"] / 4
    assert seen["spared afterwards"] == 0


def test_a_plot_says_why_it_is_not_trusted(model, tmp_path):
    seen = play("drawing.stamp_the_plots", tmp_path, model("slot"))
    stamps = {"run": [], "wider": ["UNCHECKED"], "changed": ["OUT OF DATE"]}
    assert seen == {when: {"distribution": own, "chain": own} for when, own in stamps.items()}

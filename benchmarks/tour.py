# SPDX-License-Identifier: LGPL-2.1-or-later
"""Photographs of the panel on the gearbox example. This runs inside the GUI."""

import FreeCAD
import FreeCADGui

from freecad_tol.gui.examples import open_example
from freecad_tol.gui.qt import QtWidgets
from freecad_tol.gui.widgets.plot import Plot


def _open(user, width=0):
    FreeCADGui.activateWorkbench("ToleranceWorkbench")
    open_example("gearbox")
    user.command("NewStudy")
    user.clear_docks(width)
    user.wait(lambda: "Looking" not in user.all_text())
    FreeCADGui.SendMsgToActiveView("ViewFit")


def for_readme(user, path):
    _open(user, 400)
    user.click("run")
    user.wait(lambda: user.rows("contributors"))
    user.click_row("contributors", "right_depth")
    user.pause(1)
    user.photograph(path)


def every_page(user, prefix):
    """Photograph the screen, and the whole length of each page beside it."""

    def shoot(name):
        user.photograph(f"{prefix}-{name}-screen.png")
        for plot in filter(Plot.isVisible, user.panel.findChildren(Plot)):
            user.draw(plot)
        user.panel.parentWidget().grab().save(f"{prefix}-{name}.png")

    _open(user)
    first, second, *_ = user.rows("parameters")
    user.type_into("parameters", [second], "+0.2")
    user.click_row("parameters", first)
    for title in ("How it varies", "Cost and tuning"):
        user.unfold(title)
    shoot("1-parameters")
    user.type_into("parameters", [second], "±0.02 in")
    solids = [obj for obj in FreeCAD.ActiveDocument.RootObjects if hasattr(obj, "Shape")]
    user.pick(f"{solids[0].Name}.Face1")
    user.click("page.responses")
    user.unfold("Or type one")
    shoot("2-responses")
    user.pick()
    user.click("page.run")
    user.get("run.estimate")
    user.click("run")
    user.wait(lambda: " left" in user.all_text())
    shoot("3-run")
    user.click("worst.show")
    user.wait(lambda: "Rebuilt there" in user.all_text())
    shoot("4-results")
    user.click("enlarge")
    user.photograph(f"{prefix}-7-larger-screen.png")
    user.panel.large.window().close()
    QtWidgets.QApplication.setActiveWindow(user.window)
    user.command("Tune")
    user.get("candidates")
    shoot("5-tuning")
    user.command("Allocate")
    user.get("allocation.apply")
    shoot("6-allocation")
    user.click("enlarge")
    user.photograph(f"{prefix}-8-larger-allocation-screen.png")

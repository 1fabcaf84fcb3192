# SPDX-License-Identifier: LGPL-2.1-or-later
"""Typing, pasting and copying."""

import tomllib

import FreeCAD
import FreeCADGui

import freecad_tol as tol
from freecad_tol.gui.qt import Qt, QtCore, QtWidgets

from .journey import first_result, verdict

clipboard = QtWidgets.QApplication.clipboard


def _study(document):
    return tomllib.loads(document.ToleranceStudy.Text)


def _tolerances(document):
    return [own.get("tolerance") for own in _study(document)["parameters"].values()]


def _paste(user, row, text):
    user.click_row("parameters", row)
    clipboard().setText(text)
    user.key(user.get("parameters"), Qt.Key_V, Qt.ControlModifier)


def type_all_sorts(user, path, folder):
    seen = {"typed": {}}
    document = first_result(user, path)
    user.click("page.parameters")
    for text in ("±0.1", "+0.2/-0", "0,05", "H7", "0.002 in"):
        steps = document.UndoCount
        user.type_into("parameters", ["block"], text)
        user.click("page.results")
        user.pause(0.3)
        own = user.panel.session.result.parameters["block"]
        seen["typed"][text] = [own.upper, own.lower, document.UndoCount - steps]
        user.click("page.parameters")

    seen["bad"], before = {}, document.ToleranceStudy.Text
    for text in ("+0.2", "1 deg", "Q7", "1,000"):
        user.type_into("parameters", ["shim"], text)
        cell = user.get("parameters").rows["shim"][2]
        seen["bad"][text] = [cell.text, cell.picture, cell.tip in user.all_text(), cell.tip]
    assert document.ToleranceStudy.Text == before

    steps = document.UndoCount
    user.type_into("parameters", ["slot", "shim"], "0.03")
    seen["many"] = [_tolerances(document), document.UndoCount - steps]
    _paste(user, "slot", "0,01\r\nnonsense\r\n+0.03/-0\r\n")
    seen["column"] = _tolerances(document)
    _paste(user, "slot", "shim\t0.07\nblock\t0.08")
    _paste(user, "shim", "1\n2")
    seen["named"], seen["too long"] = _tolerances(document), user.all_text()
    user.key(user.get("parameters"), Qt.Key_A, Qt.ControlModifier)
    user.key(user.get("parameters"), Qt.Key_C, Qt.ControlModifier)
    seen["copied"] = clipboard().text()

    user.click_row("parameters", "block")
    user.unfold("How it varies")
    user.unfold("Cost and tuning")
    user.choose("parameter.distribution", "beta")
    seen["needs a shape"] = user.all_text()
    user.enter("parameter.shape", "2; 2,5")
    user.enter("parameter.correlation", "shim: 0,5")
    user.enter("parameter.cost", "scale: 0.3; power: 0.75")
    seen["deeper"] = _study(document)["parameters"]["block"]
    user.click_row("parameters", "shim", tick=True)
    seen["unticked"] = _study(document)["parameters"]
    FreeCADGui.runCommand("Std_Undo")
    user.wait(lambda: user.get("parameters").rows["shim"][0].is_checked)

    user.unfold("Not in the model")
    user.enter("outside.name", "rate")
    user.enter("outside.nominal", "12 N/mm")
    user.click("page.responses")
    user.unfold("Or type one")
    user.enter("typed.text", "rate * gap + 1 mm")
    seen["bad formula"] = user.all_text()
    user.enter("typed.text", "rate * gap")
    user.enter("response.unit", "N")
    user.choose("typed.kind", "FreeCAD expression")
    user.enter("typed.text", "Block.Shape.Volume")
    user.enter("response.lower", "5000")
    user.enter("response.upper", "3000")
    seen["crossed"], seen["responses"] = user.all_text(), user.rows("responses")
    user.click("page.results")
    user.wait(lambda: verdict(user, "response") == "No limits")
    seen["verdicts"] = [cells[1] for cells in user.rows("results").values()]

    user.click_row("results", "gap")
    user.key(user.get("distribution"), Qt.Key_C, Qt.ControlModifier)
    seen["picture"] = clipboard().image().width()

    text = document.ToleranceStudy.Text
    user.click("menu")
    user.menu("Export the study...")
    user.give_file(f"{folder}/out")
    document.ToleranceStudy.Text = "[parameters"
    user.wait(lambda: "cannot be read" in user.all_text())
    user.click("menu")
    user.menu("Import a study...")
    user.give_file(f"{folder}/out.toml")
    assert tomllib.loads(text) == _study(document)
    return seen


def work_in_inches(user, path):
    document = first_result(user, path)
    FreeCAD.Units.setSchema(3)
    user.wait(lambda: "in" in user.rows("results")["gap"][2])
    user.type_into("contributors", ["slot"], "0.002")
    user.enter("limits.lower", "0.07")
    user.wait(lambda: verdict(user) == "Fail")
    return _study(document), user.rows("results"), user.rows("contributors"), user.rows("figures")


def follow_a_warning_to_an_object(user, path):
    tol.edit_study(
        user.open(path),
        parameters={"a": {"tolerance": 0.1}},
        responses={"y": {"size": "Box", "along": "x"}},
    )
    user.command("Run")
    (label,) = user.wait(
        lambda: [w for w in user.panel.findChildren(QtWidgets.QLabel) if "→Other" in w.text()]
    )
    label.linkActivated.emit("0")
    return user.wait(lambda: [obj.Name for obj in FreeCADGui.Selection.getSelection()])


def follow_a_warning_and_narrow(user, path):
    """Return the row that a link leads to, and the least width that each page asks for."""
    first_result(user, path)
    user.type_into("contributors", ["shim"], "3")
    user.wait(lambda: "Unchecked" in str(verdict(user)))
    (label,) = (
        w for w in user.panel.findChildren(QtWidgets.QLabel) if "href" in w.text() and w.isVisible()
    )
    label.linkActivated.emit("0")
    selected, needs = user.get("parameters").selected, {}
    for key in ("parameters", "responses", "run", "results", "tuning", "allocation"):
        user.click(f"page.{key}")
        if key == "parameters":
            user.click_row("parameters", "slot")
            user.unfold("How it varies")
            user.unfold("Cost and tuning")
        QtCore.QCoreApplication.processEvents()
        needs[key] = user.panel.minimumSizeHint().width()
    return selected, needs


def add_in_a_low_panel(user, path):
    """Say what can be seen without scrolling, at each step to a second and a third response."""

    def is_whole(name):
        widget = user.get(name)
        user.pause(0.3)
        return widget.visibleRegion().boundingRect().height() == widget.height()

    first_result(user, path)
    user.clear_docks()
    user.window.resize(1280, 520)
    user.pause(1)  # The task view of FreeCAD 1.1 follows late.
    user.click("page.responses")
    user.pick("Wall.Face1", "Wall.Face2")
    seen = {"picked": is_whole("choices.add")}
    user.click("choices.add")
    seen["added"] = is_whole("response.lower")
    user.click("page.parameters")
    user.pick("Block.Face1", "Block.Face2")
    user.click("page.responses")
    seen["by the tab"] = is_whole("choices.add")
    user.command("AddResponse")
    return seen | {"by the toolbar": is_whole("choices.add")}

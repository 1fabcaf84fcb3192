# SPDX-License-Identifier: LGPL-2.1-or-later
"""The panel as one of FreeCAD's task dialogs. There is one at a time."""

import contextlib
import gc
from typing import Any, ClassVar

import FreeCADGui

from .actions import Actions
from .panel import Panel
from .qt import Qt, QtWidgets, translate
from .scene import Overlay
from .session import Session
from .widgets.plot import warm_up


class Task:
    """What FreeCAD asks of a task dialog. The model may be edited while it is open."""

    shown: ClassVar["Task | None"] = None

    def __init__(self, document: Any) -> None:
        self.session = Session(document)
        self.actions = Actions(self.session)
        self.overlay = Overlay(document)
        self.form = Panel(self.actions, self.overlay)
        warm_up()
        # A full search for garbage stops every thread for a tenth of a second, and nearly all of
        # that goes on the modules that are loaded by now. They are left out until the panel closes.
        gc.collect()
        gc.freeze()
        self.session.gone.connect(self.reject)
        self.form.destroyed.connect(self._end)  # A macro may close the dialog without asking.

    def getStandardButtons(self) -> Any:
        close = QtWidgets.QDialogButtonBox.Close
        return int(getattr(close, "value", close))

    def isAllowedAlterDocument(self) -> bool:
        return True

    def isAllowedAlterSelection(self) -> bool:
        return True

    def isAllowedAlterView(self) -> bool:
        return True

    def reject(self) -> bool:
        self._end()
        FreeCADGui.Control.closeDialog()
        return True

    accept = reject

    def _end(self, *_: object) -> None:
        if Task.shown is self:
            Task.shown = None
            self.actions.close()
            self.session.close()
            self.overlay.clear()
            gc.unfreeze()


def show_task(document: Any) -> Panel | None:
    """Open the panel for a document, unless another task is in the way."""
    if Task.shown is not None and Task.shown.session.document is not document:
        Task.shown.reject()
    if Task.shown is None:
        if FreeCADGui.Control.activeDialog():
            QtWidgets.QMessageBox.information(
                FreeCADGui.getMainWindow(),
                translate("Tolerance", "Tolerance"),
                translate("Tolerance", "Another task is open. Close that one first."),
            )
            return None
        with contextlib.ExitStack() as stack:
            QtWidgets.QApplication.setOverrideCursor(Qt.WaitCursor)
            stack.callback(QtWidgets.QApplication.restoreOverrideCursor)
            Task.shown = Task(document)
            FreeCADGui.Control.showDialog(Task.shown)
    FreeCADGui.Control.showTaskView()
    return Task.shown.form

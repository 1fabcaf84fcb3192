# SPDX-License-Identifier: LGPL-2.1-or-later
"""The panel: its pages, the way between them, and its menu."""

import functools
import os
from pathlib import Path
from typing import Any

import FreeCADGui

from .actions import Actions
from .pages.allocation import AllocationPage
from .pages.page import Page
from .pages.parameters import ParametersPage
from .pages.responses import ResponsesPage
from .pages.results import ResultsPage
from .pages.run import RunPage
from .pages.tuning import TuningPage
from .pages.worst_case import WorstCase
from .qt import Qt, QtCore, QtWidgets, icon, translate
from .scene import Overlay
from .status import Status
from .widgets.keys import undo_command
from .widgets.text import Text, column, row, tool
from .widgets.timing import later

_PAGES: dict[str, tuple[type[Any], str]] = {
    "parameters": (ParametersPage, "parameters"),
    "responses": (ResponsesPage, "add-response"),
    "run": (RunPage, "run"),
    "results": (ResultsPage, "workbench"),
    "tuning": (TuningPage, "tune"),
    "allocation": (AllocationPage, "allocate"),
}

# Not every theme shows which button is down.
_TAB_STYLE = (
    "QToolButton { padding: 2px 0; margin: 0 }"
    "QToolButton:checked { border: 2px solid palette(highlight); border-radius: 3px }"
)


def _titles() -> dict[str, str]:
    return {
        "parameters": translate("Tolerance", "Parameters"),
        "responses": translate("Tolerance", "Responses"),
        "run": translate("Tolerance", "Run"),
        "results": translate("Tolerance", "Results"),
        "tuning": translate("Tolerance", "Tuning"),
        "allocation": translate("Tolerance", "Allocation"),
    }


class Panel(QtWidgets.QWidget):
    """The whole view. A second one, in a window of its own, is the larger view."""

    def __init__(self, actions: Actions, overlay: Overlay, *, is_large: bool = False) -> None:
        super().__init__()
        self.work, self.session, self._overlay = actions, actions.session, overlay
        self.pages: dict[str, Page] = {key: own[0](actions, overlay) for key, own in _PAGES.items()}
        self.key = ""
        self.large: Panel | None = None
        self.setObjectName("TolerancePanel")
        self.setWindowTitle(translate("Tolerance", "Tolerance study"))
        self.setWindowIcon(icon("workbench"))
        self._tabs, self._heading = self._make_tabs(), Text(bold=True)
        tools = [tool("menu", "menu", translate("Tolerance", "More"), self._show_menu)]
        if not is_large:
            words = translate("Tolerance", "Open a larger view")
            tools.insert(0, tool("enlarge", "enlarge", words, self.enlarge))
        self.status = Status(actions, self.run, *tools)
        layout = column(self, 5)
        layout.addLayout(self.status.buttons)
        layout.addLayout(row(*self._tabs.values(), spacing=0))
        layout.addWidget(self.status)
        layout.addWidget(self._heading)
        for page in self.pages.values():
            page.hide()
            page.sent.connect(self.go)
            layout.addWidget(page)
        layout.addStretch()
        self.session.study_changed.connect(self._head)
        self._after_run = later(self, 0, self._show_results)  # Storing the run has had this turn.
        actions.ran.connect(self._after_run.start)
        self.go("results" if self.session.case else "parameters")

    def go(self, key: str, name: str = "") -> None:
        """Show a page, and select the row of a parameter or response on it."""
        if key != self.key:
            if self.key:
                self.pages[self.key].finish()
                if self.pages[self.key].has_refusals:
                    words = translate(
                        "Tolerance", "An entry under {} was refused, and is not in use."
                    )
                    self.work.say(words.format(_titles()[self.key]), is_error=True)
                self.pages[self.key].hide()
                self._overlay.clear()
            self.key = key
            self.pages[key].show()
            self.pages[key].refresh()
            self._head()
            self.status.sum_up(key != "results")
        for own, tab in self._tabs.items():
            tab.setChecked(own == key)
        if name:
            self.pages[key].point_at(name)

    def offer_measures(self) -> None:
        """Show what can be added as a response."""
        self.go("responses")
        self.pages["responses"].start()

    def run(self) -> None:
        """Run the study, or lead to what it still lacks."""

        def begin() -> None:
            if not self.session.study.responses:
                self.go("responses")
                self.work.say(translate("Tolerance", "Add a response first."))
            elif self.work.job is None:
                self.work.run()

        if self._is_ready():
            self.session.when_surveyed(begin)

    def start(self, key: str) -> None:
        """Show a page, and do what it is for."""
        if not self._is_ready():
            return
        self.go(key)
        if self.work.job is None:
            self.session.when_surveyed(self.pages[key].start)

    def export_report(self) -> None:
        """Ask for a file, and write the results to it."""
        if not self._is_ready():
            return
        if self.session.case is None:
            self.work.say(translate("Tolerance", "There are no results. Run the study."))
        elif self.work.job is None:
            kinds = translate(
                "Tolerance", "Report (*.html);;Workbook (*.xlsx);;Tables (*.csv);;JSON (*.json)"
            )
            self._ask_file(translate("Tolerance", "Export a report"), kinds, self._export)

    def enlarge(self) -> None:
        """Show the same in a window that can be as large as the screen."""
        if self.large is None:
            window, area = QtWidgets.QDialog(self, Qt.Window), QtWidgets.QScrollArea()
            window.setWindowTitle(self.windowTitle())
            self.large = Panel(self.work, self._overlay, is_large=True)
            self.large.layout().setContentsMargins(10, 10, 10, 10)
            area.setWidget(self.large)
            area.setWidgetResizable(True)
            area.setFrameShape(QtWidgets.QFrame.NoFrame)
            column(window).addWidget(area)
            room = self.window().size()
            window.resize(min(room.width() * 3 // 4, 1250), room.height() * 9 // 10)
        self.large.go("results" if self.session.result and self.key == "run" else self.key)
        self.large.window().show()
        self.large.window().raise_()

    def event(self, event: Any) -> bool:
        # FreeCAD would delete whatever is selected in the model.
        if event.type() == QtCore.QEvent.ShortcutOverride and event.key() == Qt.Key_Delete:
            event.accept()
            return True
        return bool(super().event(event))

    def keyPressEvent(self, event: Any) -> None:
        if command := undo_command(event):
            FreeCADGui.runCommand(command)
        elif event.key() != Qt.Key_Escape or self.work.job is None:  # Or it would end the run.
            event.ignore()

    def resizeEvent(self, event: Any) -> None:
        is_narrow = self._is_narrow()
        for tab in self._tabs.values():
            tab.setToolButtonStyle(
                Qt.ToolButtonIconOnly if is_narrow else Qt.ToolButtonTextUnderIcon
            )
        self._head()

    def _head(self) -> None:
        """Name the page, if its button does not, and the document, which may not be active."""
        if not self.session.is_closed:
            label = self.session.document.Label
            self._heading.say(f"{_titles()[self.key]}: {label}" if self._is_narrow() else label)

    def _is_narrow(self) -> bool:
        widest = max(map(self.fontMetrics().horizontalAdvance, _titles().values()))
        return bool(self.width() < len(_PAGES) * (widest + 12))

    def _make_tabs(self) -> dict[str, Any]:
        tabs = {}
        for key, title in _titles().items():
            tab = tabs[key] = tool(
                f"page.{key}", _PAGES[key][1], title, functools.partial(self.go, key)
            )
            tab.setCheckable(True)
            tab.setIconSize(QtCore.QSize(22, 22))
            tab.setStyleSheet(_TAB_STYLE)
            tab.setSizePolicy(QtWidgets.QSizePolicy.Ignored, QtWidgets.QSizePolicy.Fixed)
        return tabs

    def _is_ready(self) -> bool:
        """Take in what is being typed. Stop once at an entry that was refused, and then drop it."""
        words = translate(
            "Tolerance", "An entry is not in use. Mend it, or click again to drop it."
        )
        panels = list(filter(None, (self, self.large)))
        for panel in panels:
            panel.pages[panel.key].finish()
        refusing = [(p, key) for p in panels for key, page in p.pages.items() if page.has_refusals]
        if refusing and self.work.message != words:
            refusing[0][0].go(refusing[0][1])
            self.work.say(words, is_error=True)
            return False
        for panel, key in refusing:
            panel.pages[key].drop_refusals()
        return True

    def _export(self, path: str) -> None:
        for switch in self.findChildren(WorstCase):
            switch.switch_off()  # An exaggerated shape would mislead in the report's picture.
        self.work.export_report(path)

    def _show_results(self) -> None:
        lines = self.pages[self.key].findChildren(QtWidgets.QLineEdit)
        if not any(own.isModified() and own.hasFocus() for own in lines):  # Let the user finish.
            self.go("results")

    def _show_menu(self) -> None:
        menu, kinds = QtWidgets.QMenu(self), translate("Tolerance", "Study (*.toml)")
        menu.setAttribute(Qt.WA_DeleteOnClose)
        menu.addAction(translate("Tolerance", "Export a report..."), self.export_report)
        for words, act, is_new in (
            (translate("Tolerance", "Import a study..."), self.work.import_study, False),
            (translate("Tolerance", "Export the study..."), self.work.export_study, True),
        ):
            ask = functools.partial(self._ask_file, words.rstrip("."), kinds, act, is_new=is_new)
            menu.addAction(words, lambda *_, ask=ask: ask())
        menu.addAction(
            translate("Tolerance", "Preferences..."),
            lambda: FreeCADGui.showPreferences("Tolerance"),
        )
        corner = self.findChild(QtWidgets.QToolButton, "menu")
        menu.popup(corner.mapToGlobal(corner.rect().bottomLeft()))

    def _ask_file(self, title: str, kinds: str, act: Any, *, is_new: bool = True) -> None:
        def follow(kind: str) -> None:
            dialog.setDefaultSuffix(kind.rpartition(".")[2].rstrip(")"))

        model = self.session.document.FileName
        dialog = QtWidgets.QFileDialog(
            self, title, os.path.dirname(model) or str(Path.home()), kinds
        )
        dialog.setAttribute(Qt.WA_DeleteOnClose)
        if is_new:
            dialog.setAcceptMode(QtWidgets.QFileDialog.AcceptSave)
            dialog.filterSelected.connect(follow)
            follow(kinds.split(";;")[0])
            dialog.selectFile(Path(model).stem or self.session.document.Name)
        else:
            dialog.setFileMode(QtWidgets.QFileDialog.ExistingFile)
        dialog.fileSelected.connect(act)
        dialog.open()

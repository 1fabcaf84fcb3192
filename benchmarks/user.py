# SPDX-License-Identifier: LGPL-2.1-or-later
"""Works FreeCAD's widgets by mouse and key events, as a user would. It runs inside the GUI."""

import re
import time

import FreeCAD
import FreeCADGui

from freecad_tol.gui.qt import Qt, QtCore, QtGui, QtWidgets

App = QtWidgets.QApplication
_Event = QtCore.QEvent


class User:
    """Counts its clicks. At the end it fails if the report view shows an error."""

    def __init__(self):
        self.window, self.clicks, self.scope = FreeCADGui.getMainWindow(), 0, None

    def __enter__(self):
        self.window.setGeometry(App.primaryScreen().geometry())
        App.setActiveWindow(self.window)
        self.pause(0.2)
        self._earlier = len(self.report_view())
        return self

    def __exit__(self, kind, error, trace):
        self.pause(0.1)
        said = self.report_view()[self._earlier :]
        if kind is not None:
            error.add_note(f"The report view:\n{said}\nThe panel:\n{self.all_text()}")
        else:
            assert not re.search("Traceback|Error|Exception|<class|QObject|QWidget", said), said

    def report_view(self):
        return self.window.findChild(QtWidgets.QTextEdit, "Report view").toPlainText()

    def console(self):
        return self.window.findChild(QtWidgets.QPlainTextEdit, "Python console").toPlainText()

    def pause(self, seconds=0.02):
        loop = QtCore.QEventLoop()
        QtCore.QTimer.singleShot(round(1000 * seconds), loop.quit)
        loop.exec_()
        App.sendPostedEvents(None, _Event.DeferredDelete)

    def wait(self, condition, seconds=60):
        """Wait until `condition` returns something true, and return that."""
        end = time.monotonic() + seconds
        while not (found := condition()):
            assert time.monotonic() < end, "it did not happen in time"
            self.pause()
        return found

    def open(self, path):
        """Open a model in the workbench, and show the solids that a headless save left hidden."""
        document = FreeCAD.openDocument(path)
        for obj in document.Objects:
            if obj.TypeId in ("Part::Box", "Part::Cylinder") and not obj.InList:
                obj.ViewObject.Visibility = True
        FreeCADGui.activateWorkbench("ToleranceWorkbench")
        self.pause(0.3)
        return document

    def pick(self, *paths):
        """Select geometry, as clicks in the 3D view do."""
        FreeCADGui.Selection.clearSelection()
        for path in paths:
            top, _, rest = path.partition(".")
            FreeCADGui.Selection.addSelection(FreeCAD.ActiveDocument.Name, top, rest)
        self.pause(0.1)

    def command(self, name):
        """Click a button of the toolbar."""
        bar = self.window.findChild(QtWidgets.QToolBar, "Tolerance")
        (action,) = (own for own in bar.actions() if own.objectName() == f"Tolerance_{name}")
        FreeCADGui.updateGui()
        self.wait(action.isEnabled, 10)
        self._press(bar.widgetForAction(action))

    @property
    def panel(self):
        """The task panel, or whatever `scope` is set to."""
        shown = self.window.findChildren(QtWidgets.QWidget, "TolerancePanel")
        return self.scope or next((w for w in shown if w.window() is self.window), None)

    def find(self, name):
        """Return the widget of that name in the panel, if it is showing."""
        found = self.panel.findChildren(QtWidgets.QWidget, name) if self.panel else []
        return next((w for w in found if w.isVisible() and w.window() is self.panel.window()), None)

    def get(self, name):
        """Wait until it is showing and can be used."""
        return self.wait(lambda: (own := self.find(name)) and own.isEnabled() and own)

    def click(self, name):
        widget = self.get(name)
        self._press(
            widget, QtCore.QPoint(6, widget.height() // 2) if widget.inherits("QCheckBox") else None
        )

    def unfold(self, title):
        buttons = self.panel.findChildren(QtWidgets.QToolButton)
        self._press(
            next(own for own in buttons if own.accessibleName() == title and own.isVisible())
        )

    def choose(self, name, words):
        box = self.get(name)
        index = box.findText(words)
        assert index >= 0, words
        self._press(box)
        box.view().setCurrentIndex(box.model().index(index, 0))
        self.key(box.view(), Qt.Key_Return)

    def enter(self, name, text):
        """Type into a line, in place of what it holds, and press Enter."""
        (line := self.get(name)).setFocus()
        line.selectAll()
        self.key(line, Qt.Key_Backspace)
        self.type(text)

    def type(self, text):
        for letter in text:
            self.key(App.focusWidget(), ord(letter.upper()[0]), text=letter, wait=False)
        self.key(App.focusWidget(), Qt.Key_Return)

    def key(self, widget, key, modifiers=Qt.NoModifier, text="", wait=True):
        for kind in (_Event.KeyPress, _Event.KeyRelease):
            App.sendEvent(widget, QtGui.QKeyEvent(kind, key, modifiers, text))
        if wait:
            self.pause()

    def rows(self, name):
        """Return a table's texts by the key of each row, however its columns are folded."""
        table = self.find(name)
        return (
            {key: [cell.text for cell in cells] for key, cells in table.rows.items()}
            if table
            else {}
        )

    def click_row(self, name, key, modifiers=Qt.NoModifier, *, tick=False):
        self.wait(lambda: key in self.rows(name))
        table = self.get(name)
        table.scrollTo(index := table.model().index(list(table.rows).index(key), 0))
        box = table.visualRect(index)
        place = QtCore.QPoint(box.left() + 10 if tick else box.right() - 4, box.center().y())
        table.setFocus()
        self._press(table.viewport(), place, modifiers)

    def type_into(self, name, keys, text):
        """Select rows of a table, and type."""
        for number, key in enumerate(keys):
            self.click_row(name, key, Qt.ControlModifier if number else Qt.NoModifier)
        self.type(text)

    def double_click(self, widget, place):
        self._press(widget, place)
        self._press(widget, place, first=_Event.MouseButtonDblClick)

    def menu(self, words):
        """Choose from the menu that is open."""
        menu = self.wait(App.activePopupWidget)
        (action,) = (own for own in menu.actions() if own.text() == words)
        menu.setActiveAction(action)
        self.key(menu, Qt.Key_Return)
        App.setActiveWindow(self.window)

    def give_file(self, path):
        """Type a path into the file dialog that is open."""
        dialogs = self.wait(
            lambda: [w for w in self.window.findChildren(QtWidgets.QFileDialog) if w.isVisible()]
        )
        dialogs[0].findChild(QtWidgets.QLineEdit, "fileNameEdit").setText(path)
        dialogs[0].accept()
        self.pause(0.1)
        App.setActiveWindow(self.window)

    def close_panel(self):
        boxes = [w for w in self.window.findChildren(QtWidgets.QDialogButtonBox) if w.isVisible()]
        self._press(boxes[0].button(QtWidgets.QDialogButtonBox.Close))
        self.wait(lambda: self.panel is None, 10)

    def clear_docks(self, width=0):
        """Close every dock but the panel's, and perhaps widen that."""
        for dock in self.window.findChildren(QtWidgets.QDockWidget):
            dock.setVisible(dock.isAncestorOf(self.panel))
            if width and dock.isVisible():
                self.window.resizeDocks([dock], [width], Qt.Horizontal)

    def scroll_to(self, widget):
        """Scroll the task view until a widget is at its top."""
        area = widget
        while not area.inherits("QScrollArea"):
            area = area.parentWidget()
        area.verticalScrollBar().setValue(widget.mapTo(area.widget(), QtCore.QPoint()).y())
        self.pause(0.2)

    def all_text(self):
        """Return the words of the panel's labels."""
        labels = self.panel.findChildren(QtWidgets.QLabel) if self.panel else []
        return "\n".join(
            getattr(w, "plain", w.text()) for w in labels if w.isVisible() and w.text()
        )

    def until_idle(self):
        self.pause(0.05)
        self.get("run")

    def draw(self, plot):
        """Have a plot drawn, even if it is scrolled out of sight."""
        self.wait(lambda: plot.grab() and plot.is_drawn)

    def photograph(self, path):
        self.pause(0.4)
        assert App.primaryScreen().grabWindow(0).save(path)

    def _press(self, widget, place=None, modifiers=Qt.NoModifier, first=_Event.MouseButtonPress):
        place = QtCore.QPointF(widget.rect().center() if place is None else place)
        self.clicks += 1
        for kind, held in ((first, Qt.LeftButton), (_Event.MouseButtonRelease, Qt.NoButton)):
            App.sendEvent(widget, QtGui.QMouseEvent(kind, place, Qt.LeftButton, held, modifiers))
        self.pause()

# SPDX-License-Identifier: LGPL-2.1-or-later
"""The chain diagram of a response, in which a click on a dimension edits its tolerance."""

import functools
from typing import Any

from ...errors import shortlist
from ...report.plots.chain import Row, chain_height, chain_rows, draw_chain, row_span
from ...workflow.loops import chain_of
from ...workflow.results import Result
from ..qt import Qt, QtCore, QtWidgets, translate
from ..session import Session
from ..widgets.plot import Plot
from ..widgets.text import Note, Section, Text, row, tip
from ..words import stamp_for
from .tolerances import Tolerances


class ChainSection(Section):
    """It is hidden for a response that has no chain.

    `picked` carries a parameter that was clicked, and `typed` a dict from one to its new text.
    """

    picked = QtCore.Signal(str)
    typed = QtCore.Signal(object)

    def __init__(self, session: Session, tolerances: Tolerances) -> None:
        self.diagram, self._hint, self._refusal = _Diagram(), Text(), Note()
        title = translate("Tolerance", "Chain of dimensions")
        super().__init__(title, self.diagram, self._refusal, self._hint)
        self._session, self._tolerances, self._response = session, tolerances, ""
        self.diagram.clicked.connect(self._edit)
        self.diagram.entered.connect(self._take)

    def show_response(self, result: Result, name: str) -> None:
        """Show the chain of a response."""
        chain = chain_of(result, name)
        self._refusal.say("")
        if chain is None or name != self._response:
            self.diagram.close_editor()
        self._response = name
        self.setVisible(chain is not None)
        if chain is None:
            return
        rows = chain_rows(result, chain, self._session.shown)
        stamp = stamp_for(self._session.judged, name)
        self.diagram.show_rows(rows, stamp, is_trusted=result[name].trusted)
        hints = [translate("Tolerance", "Click a dimension to edit its tolerance.")]
        hints = hints if self._session.judged.is_current else []
        if strays := [f"{own.before} → {own.after}" for own in chain.stray_junctions]:
            words = translate("Tolerance", "Junctions that are not in this loop: {}.")
            hints.append(words.format(shortlist(strays, 4)))
        self._hint.say("\n".join(hints))

    def _edit(self, name: str) -> None:
        self.picked.emit(name)
        session = self._session
        if session.judged.is_current and session.catalogue and (own := session.declared(name)):
            self.diagram.open_editor(name, self._tolerances.cell(own).typed or "")

    def _take(self, name: str, text: str) -> None:
        self.typed.emit({name: text})
        if self._tolerances.has_refusals:  # The table's own note may be out of sight.
            self._refusal.say(self._tolerances.note.text.plain, "fail")


class _Diagram(Plot):
    clicked = QtCore.Signal(str)
    entered = QtCore.Signal(str, str)

    def __init__(self) -> None:
        super().__init__("chain")
        self.rows: list[Row] = []
        self._edited = ""
        self.setMouseTracking(True)
        self._editor, self._name, self._line = QtWidgets.QFrame(self), QtWidgets.QLabel(), _Line()
        self._name.setTextFormat(Qt.PlainText)
        self._editor.setAutoFillBackground(True)
        self._editor.setLayout(row(self._name, self._line))
        self._editor.hide()
        self._line.editingFinished.connect(self.finish)
        self._line.escaped.connect(self.close_editor)

    def show_rows(self, rows: list[Row], stamp: str, *, is_trusted: bool) -> None:
        self.rows = rows
        draw = functools.partial(draw_chain, rows=rows, trusted=is_trusted, stamp=stamp)
        self.show_figure(draw, chain_height(rows))
        self._place_editor()

    def box_of(self, name: str) -> Any:
        """Return the rectangle of a parameter's row."""
        number = [own.parameter for own in self.rows].index(name)
        top, bottom = (round(own * self._dpi()) for own in row_span(number))
        return QtCore.QRect(0, top, self.width(), bottom - top)

    def open_editor(self, name: str, text: str) -> None:
        self._edited = name
        self._line.setText(text)
        self._line.selectAll()
        self._place_editor()
        self._editor.show()
        self._line.setFocus()

    def close_editor(self) -> None:
        self._edited = ""
        if self._line.hasFocus():
            self.setFocus()
        self._editor.hide()

    def finish(self) -> None:
        """Send off what is being typed."""
        name, is_changed = self._edited, self._line.isModified()
        self.close_editor()
        if name and is_changed:
            self.entered.emit(name, self._line.text().strip())

    def mousePressEvent(self, event: Any) -> None:
        name = self._at(event)
        self.finish()
        if name and event.button() == Qt.LeftButton and name == self._at(event):
            self.clicked.emit(name)

    def mouseMoveEvent(self, event: Any) -> None:
        name = self._at(event)
        self.setCursor(Qt.PointingHandCursor if name else Qt.ArrowCursor)
        self.setToolTip(tip(name))

    def resizeEvent(self, event: Any) -> None:
        super().resizeEvent(event)
        self._place_editor()

    def _at(self, event: Any) -> str:
        names = (own.parameter for own in self.rows if own.parameter)
        return next((own for own in names if self.box_of(own).contains(event.pos())), "")

    def _place_editor(self) -> None:
        if self._edited and any(own.parameter == self._edited for own in self.rows):
            box = self.box_of(self._edited)
            box.setHeight(max(box.height(), self._line.sizeHint().height()))
            self._editor.setGeometry(box)
            name = self.fontMetrics().elidedText(self._edited, Qt.ElideMiddle, box.width() // 2)
            self._name.setText(f" {name}")
        else:
            self.close_editor()


class _Line(QtWidgets.QLineEdit):
    """Keeps Enter and Escape from the task dialog, which would close."""

    escaped = QtCore.Signal()

    def __init__(self) -> None:
        super().__init__()
        self.setObjectName("chain.tolerance")

    def event(self, event: Any) -> bool:
        if event.type() == QtCore.QEvent.ShortcutOverride and event.key() == Qt.Key_Escape:
            event.accept()
            return True
        return bool(super().event(event))

    def keyPressEvent(self, event: Any) -> None:
        if event.key() == Qt.Key_Escape:
            self.escaped.emit()
        elif event.key() in (Qt.Key_Return, Qt.Key_Enter):
            self.editingFinished.emit()
        else:
            super().keyPressEvent(event)

# SPDX-License-Identifier: LGPL-2.1-or-later
"""The responses: what is measured, and what it must meet."""

import contextlib
import math

from ...cad.picking import as_labelled
from ...errors import InputError
from ...workflow.drafting.preview import Present
from ..actions import Actions
from ..qt import translate
from ..scene import Overlay
from ..widgets.grid import Cell, Column
from ..widgets.table import Table
from ..widgets.text import Note, Section, Text, row, tool
from ..widgets.timing import later, reveal
from ..words import limits_text
from .adding import Adder
from .page import Page
from .response_form import ResponseForm, present_of


class ResponsesPage(Page):
    """A table of the responses, the limits of the selected one, and the ways to add another."""

    def __init__(self, actions: Actions, overlay: Overlay) -> None:
        super().__init__(actions, overlay, actions.session.study_changed)
        columns = [
            Column(translate("Tolerance", "Name")),
            Column(translate("Tolerance", "Now"), is_number=True),
            Column(translate("Tolerance", "Limits"), is_number=True, give_way=1, under=1),
        ]
        self.table = Table("responses", columns, most_rows=6)
        self.table.picked.connect(self._pick)
        self.table.removed.connect(self._remove)
        self._about, self._trouble = Text(), Note()
        self._editor = ResponseForm("response", actions)
        self._editor.renamed.connect(self.point_at)
        words = translate("Tolerance", "Remove this response")
        self._remover = tool("responses.remove", "remove", words, self._remove)
        self._adder = Adder(actions, overlay)
        self._adder.added.connect(self._added)
        self._adding = Section(translate("Tolerance", "Add a response"), self._adder)
        self.add(
            self.table, row(self._about, self._remover), self._trouble, self._editor, self._adding
        )
        self._more = later(self, 0, self._read_next)

    def fill(self) -> None:
        rows = {}
        for name in self.session.study.responses:
            found = present_of(self.work, name)
            if isinstance(found, Present):
                own, shown = found.requirement, self.session.shown(name, found.requirement.unit)
                value, limits = shown.text(round(found.value, 9)), limits_text(own, shown)
                slow = translate("Tolerance", "This is slow to measure, and is left to the run.")
                now = Cell("…", slow) if math.isnan(found.value) else Cell(value)
                rows[name] = [Cell(name, own.measure), now, Cell(limits)]
            else:
                rows[name] = [
                    Cell(name),
                    Cell("" if found else "…", found, "fail" * bool(found)),
                    Cell(),
                ]
        self.table.fill(rows)
        if rows and not self.table.selected:
            self.table.select(next(iter(rows)))
        self._fill_details()
        self._adder.refresh()
        self._more.start()

    def point_at(self, name: str) -> None:
        self.table.select(name)

    def start(self) -> None:
        self._adding.set_open(True)
        self._adder.start()

    def _read_next(self) -> None:
        """Measure one response at a time, so that the GUI goes on between them."""
        session = self.session
        unread = [own for own in session.study.responses.values() if not session.has_read(own)]
        if unread and not session.is_closed:
            with contextlib.suppress(InputError):  # It is kept, and shown.
                session.read(unread[0])
            self.refresh()

    def _fill_details(self) -> None:
        name = next(iter(self.table.selected), "")
        found = present_of(self.work, name) if name else ""
        self._trouble.say("" if isinstance(found, Present) else found, "fail")
        response = self.session.study.responses.get(name)
        is_typed = response is None or response.formula or response.expression
        about = translate("Tolerance", "A formula") if response and response.formula else ""
        about = about or (translate("Tolerance", "A FreeCAD expression") if response else "")
        if response is not None and not is_typed:
            about = as_labelled(self.session.document, response)
        self._about.say(about)
        self._remover.setVisible(bool(name))
        self._editor.show_response(name)

    def _pick(self) -> None:
        self._fill_details()
        for name in self.table.selected:
            self.overlay.show_measure(self.session.study.responses[name], name)

    def _added(self, name: str) -> None:
        self.point_at(name)
        self._pick()
        self._editor.focus("lower")
        reveal(self.table, self.focusWidget())

    def _remove(self) -> None:
        try:
            self.work.edit(responses=dict.fromkeys(self.table.selected))
        except InputError as error:
            words = translate("Tolerance", "It is still in use: {}")
            self._trouble.say(words.format(error), "fail")
        else:
            self.overlay.clear()

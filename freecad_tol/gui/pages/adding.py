# SPDX-License-Identifier: LGPL-2.1-or-later
"""Adding a response: from the selection, a reference constraint, or typed text."""

from collections.abc import Iterator
from typing import Any

import FreeCADGui

from ...cad.picking import Choice, choices_for, reference_choices
from ...errors import InputError
from ...study.declarations import Response
from ...study.units import NUMBER, base_unit
from ...workflow.drafting.naming import free_name
from .. import preferences
from ..actions import Actions
from ..qt import QtCore, translate
from ..scene import Overlay
from ..selection import picked_paths
from ..units import shown_as
from ..widgets.form import Line
from ..widgets.grid import Cell, Column
from ..widgets.table import Table
from ..widgets.text import Chooser, Note, Section, Text, button, sentence
from ..widgets.timing import later, lay_out_now, reveal
from .page import Page


class Adder(Page):
    """Offers the measures that fit what is selected. `added` carries the new response's name."""

    added = QtCore.Signal(str)

    def __init__(self, actions: Actions, overlay: Overlay) -> None:
        super().__init__(actions, overlay)
        self._choices: dict[str, Choice] = {}
        self._coming: Iterator[Choice] = iter(())
        self._subject: tuple[list[str], str, int] | None = None
        self._is_asked_for = False
        self._hint, self._refusal, self._typed_refusal = Text(), Note(), Note()
        columns = [
            Column(translate("Tolerance", "Measure")),
            Column(translate("Tolerance", "Now"), is_number=True),
        ]
        self.table = Table("choices", columns, most_rows=6)
        self.table.picked.connect(self._preview)
        self.table.doubleClicked.connect(self._add_choice)
        self._add = button("choices.add", translate("Tolerance", "Add"), self._add_choice, "add")
        kinds = [
            (translate("Tolerance", "Formula"), "formula"),
            (translate("Tolerance", "FreeCAD expression"), "expression"),
        ]
        self._kind, self._line = Chooser("typed.kind", kinds), Line("typed.text")
        self._kind.currentIndexChanged.connect(self._suggest)
        self._line.returnPressed.connect(self._add_typed)
        self._suggest()
        typed = Section(
            translate("Tolerance", "Or type one"),
            *(self._kind, self._line, self._typed_refusal),
            button("typed.add", translate("Tolerance", "Add"), self._add_typed, "add"),
            is_open=False,
        )
        self.add(self._hint, self.table, self._add, self._refusal, typed)
        self._next, self._soon = later(self, 0, self._take_next), later(self, 30, self._follow)
        observer = _Observer(self._soon)
        FreeCADGui.Selection.addObserver(observer)
        self.destroyed.connect(lambda: FreeCADGui.Selection.removeObserver(observer))

    def refresh(self) -> None:
        if self.isVisible():
            super().refresh()

    def showEvent(self, event: Any) -> None:
        self.refresh()

    def start(self) -> None:
        """Bring the choices into sight. Those that are still to come keep them there."""
        self._is_asked_for = True
        self.refresh()

    def fill(self) -> None:
        document = self.session.document
        picks = picked_paths(document)
        if (subject := (picks, self.session.stamp, self.session.recomputes)) != self._subject:
            self._subject, self._choices = subject, {}
            self._coming = (
                choices_for(document, picks) if picks else iter(reference_choices(document))
            )
            self._refusal.say("")
            self._take_next()
        else:
            self._show(is_done=not self._next.isActive())

    def _follow(self) -> None:
        if self.isVisible():
            self.start() if picked_paths(self.session.document) else self.refresh()

    def _take_next(self) -> None:
        if self.session.is_closed:
            return
        if (choice := next(self._coming, None)) is not None:
            self._choices[f"{choice.kind} {choice.detail}"] = choice
            self._next.start()
        self._show(is_done=choice is None)

    def _show(self, *, is_done: bool) -> None:
        has_picks = bool(self._subject and self._subject[0])
        taken = {own.expression for own in self.session.study.responses.values()}
        rows = {
            key: [Cell(_title(own), own.detail), Cell(_value(own))]
            for key, own in self._choices.items()
            if own.kind != "expression" or own.keys["expression"] not in taken
        }
        self.table.fill(rows)
        self._add.setVisible(bool(rows))
        if rows and not self.table.selected and (has_picks or not self.session.study.responses):
            self.table.select(next(iter(rows)))
        if has_picks and is_done and not rows:
            hint = translate("Tolerance", "Nothing can be measured on this selection.")
        elif has_picks:
            hint = translate("Tolerance", "Choose what to measure on the selection.")
        elif rows:
            hint = translate(
                "Tolerance",
                "Select faces, edges or points in the 3D view, with Ctrl for a second. Or take "
                "one of the model's own measurements:",
            )
        else:
            hint = translate(
                "Tolerance", "Select faces, edges or points in the 3D view, with Ctrl for a second."
            )
        self._hint.say(hint)
        lay_out_now()
        if self._is_asked_for:
            reveal(self._hint, *[self._add] * bool(rows))
        self._is_asked_for &= not is_done

    def _preview(self) -> None:
        self._add.setEnabled(bool(self.table.selected))
        for key in self.table.selected:
            choice = self._choices[key]
            self.overlay.show_measure(Response(**choice.keys), _value(choice))

    def _suggest(self, *_: object) -> None:
        is_formula = self._kind.value == "formula"
        self._line.setPlaceholderText(
            "(bore - pin) / 2" if is_formula else "Sketch.Constraints.gap"
        )

    def _add_choice(self, *_: object) -> None:
        for key in self.table.selected:
            self._add_later(self._choices[key].name, self._choices[key].keys, self._refusal)

    def _add_typed(self) -> None:
        keys = {self._kind.value: self._line.text().strip().removeprefix("=").strip()}
        self._add_later("response", keys, self._typed_refusal)

    def _add_later(self, wish: str, keys: dict[str, Any], refusal: Note) -> None:
        def add() -> None:
            study, catalogue = self.session.study, self.session.catalogue
            aliases = [cell.alias for cell in catalogue.cells if cell.drives] if catalogue else []
            name = free_name(wish, study.parameters, study.responses, aliases)
            cpk = {"cpk": own} if (own := preferences.default_cpk()) != 1 else {}
            try:
                self.work.edit(responses={name: keys | cpk})
            except InputError as error:
                refusal.say(sentence(str(error)), "fail")
                self._line.mark(refusal is self._typed_refusal)
                return
            refusal.say("")
            self._line.mark(False)
            self._line.clear()
            FreeCADGui.Selection.clearSelection()
            self.added.emit(name)

        self._add.setEnabled(False)  # The catalogue may be a moment away.
        self.session.when_surveyed(add)
        self._add.setEnabled(self.session.catalogue is not None and bool(self.table.selected))


class _Observer:
    def __init__(self, timer: Any) -> None:
        self._timer = timer

    def addSelection(self, *_: object) -> None:
        self._timer.start()

    removeSelection = setSelection = clearSelection = addSelection


def _title(choice: Choice) -> str:
    if choice.kind == "expression":
        return choice.name
    titles = {
        "distance": translate("Tolerance", "Distance"),
        "clearance": translate("Tolerance", "Clearance"),
        "angle": translate("Tolerance", "Angle"),
        "axis_offset": translate("Tolerance", "Axis offset"),
        "radius": translate("Tolerance", "Radius"),
        "diameter": translate("Tolerance", "Diameter"),
        "length": translate("Tolerance", "Length"),
        "coordinate": translate("Tolerance", "Position"),
        "volume": translate("Tolerance", "Volume"),
        "area": translate("Tolerance", "Area"),
        "centre_of_mass": translate("Tolerance", "Centre of mass"),
        "size": translate("Tolerance", "Size"),
    }
    return ", ".join(filter(None, (titles[choice.kind], choice.detail)))


def _value(choice: Choice) -> str:
    value = round(choice.reading.value, 9)
    return shown_as(base_unit(choice.reading.dimension or NUMBER).name).text(value)

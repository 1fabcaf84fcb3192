# SPDX-License-Identifier: LGPL-2.1-or-later
"""The results: a verdict for each response, and under it the one that is selected."""

from dataclasses import replace
from typing import Any

from ...errors import shortlist
from ...report.panels.parts import yield_text
from ...report.plots.distribution import draw_distribution
from ...report.plots.methods import draw_methods, methods_height
from ...report.selection import contributors
from ...workflow.results import Result
from ..actions import Actions
from ..qt import QtWidgets, translate
from ..scene import Overlay
from ..units import in_unit
from ..widgets.grid import Cell
from ..widgets.plot import Plot
from ..widgets.table import Table
from ..widgets.text import Link, Notes, Section, Text, column
from ..widgets.timing import lay_out_now
from ..words import stamp_for, verdict_of
from . import result_rows
from .chain import ChainSection
from .notices import notes_for
from .page import Page
from .response_form import ResponseForm
from .worst_case import WorstCase

# In widths of a letter: what two columns need, and what the plot of the methods needs.
_WIDE, _PLOT_ROOM = 110, 44

# These come by the handful on ordinary models, and would push the result out of sight.
_LESSER = ("shared-cell", "tolerance-differs", "ignored-binding", "broken-object", "newer-file")


class ResultsPage(Page):
    """Tolerances and limits can be edited here too, to see at once what they do."""

    def __init__(self, actions: Actions, overlay: Overlay) -> None:
        super().__init__(actions, overlay, actions.session.result_changed)
        self._had_catalogue = False
        self.session.study_changed.connect(self._catch_up)
        self._state, self._warnings, self._lesser, self._joint = Notes(), Notes(), Notes(), Text()
        self.table = Table("results", result_rows.response_columns(), most_rows=10)
        self.table.picked.connect(self._pick_response)
        self.plot, self._methods_plot = Plot("distribution"), Plot("methods.plot")
        self._figures = Table("figures", result_rows.figure_columns(), most_rows=14, many=True)
        self._methods = Table("methods", result_rows.method_columns(), most_rows=50, many=True)
        self.contributors = Table("contributors", result_rows.contributor_columns(), many=True)
        self.contributors.typed.connect(self._type)
        self.contributors.refused.connect(lambda reason: self.tolerances.note.say(reason, "fail"))
        self.contributors.picked.connect(self._pick_contributor)
        self._hint, self._worst = Text(), WorstCase(actions, overlay)
        self._limits = ResponseForm("limits", actions, only=("lower", "upper", "cpk"))
        self._chain = ChainSection(self.session, self.tolerances)
        self._chain.picked.connect(self.contributors.select)
        self._chain.typed.connect(lambda typed: self._type(0, typed))
        blame = self.contributors, self.tolerances.note, self._hint
        halves: list[list[Any]] = [
            [
                self.plot,
                Section(translate("Tolerance", "Contributors"), *blame),
                self._worst,
                self._lesser,
            ],
            [
                Section(translate("Tolerance", "Limits and figures"), self._limits, self._figures),
                self._chain,
                Section(translate("Tolerance", "Methods"), self._methods_plot, self._methods),
            ],
        ]
        self._detail = QtWidgets.QWidget()
        self._halves = column(self._detail)
        for widgets in halves:
            self._halves.addLayout(half := column(), 1)
            for widget in widgets:
                half.addWidget(widget)
            half.addStretch()
        self.add(self._state, self.table, self._joint, self._warnings, self._detail)

    def fill(self) -> None:
        session, result = self.session, self.session.result
        self._had_catalogue = session.catalogue is not None
        self._state.say(self._state_notes())
        for widget in (self.table, self.plot, self._figures, self._methods, self._methods_plot):
            widget.setEnabled(not session.is_lagging)
        names = list(session.study.responses) if result else []
        self.table.fill({name: result_rows.response_row(session, name) for name in names})
        self._joint.say(self._together(result) if result and session.judged.is_current else "")
        if names and not self.table.selected:
            self.table.select(names[0])
        else:
            self._fill_detail()
        lay_out_now()  # Or a change of height would repaint the window five times.

    def point_at(self, name: str) -> None:
        self.table.select(name)

    def finish(self) -> None:
        super().finish()
        self._chain.diagram.finish()

    def resizeEvent(self, event: Any) -> None:
        letters, box = self.width() / self.fontMetrics().averageCharWidth(), QtWidgets.QBoxLayout
        self._halves.setDirection(box.LeftToRight if letters > _WIDE else box.TopToBottom)
        self._halves.setSpacing(20 if letters > _WIDE else 4)
        self._methods_plot.setVisible(letters > _PLOT_ROOM)

    def _together(self, result: Result) -> str:
        limited = [own for own in result.responses.values() if own.reject_fraction is not None]
        if (
            len(limited) < 2
            or self.session.judged.lacking
            or not all(own.trusted for own in limited)
        ):
            return ""
        is_known = result.joint_yield is not None and not self.session.is_lagging
        good = yield_text(result.joint_yield) if is_known else "…"
        return translate("Tolerance", "Joint yield: {}").format(good)

    def _catch_up(self) -> None:
        if self._had_catalogue != (self.session.catalogue is not None):
            self.refresh()

    def _state_notes(self) -> list[tuple[str, str, list[Link]]]:
        session, judged = self.session, self.session.judged
        if session.is_lagging:
            return [(translate("Tolerance", "Working the results out again…"), "not-run", [])]
        if judged.is_model_changed:
            words = translate("Tolerance", "Out of date: the model has changed. Run again.")
        elif judged.obstacle:
            words = translate("Tolerance", "Out of date: {}").format(judged.obstacle)
        elif judged.result is None:
            return [(translate("Tolerance", "There are no results yet."), "not-run", [])]
        else:
            return []
        return [(words, "warning", [])]

    def _fill_detail(self) -> None:
        result, name = self.session.result, next(iter(self.table.selected), "")
        self._fill_warnings(name)
        self._detail.setVisible(result is not None and name in result.responses)
        self._limits.show_response(name)
        self._worst.show_response(name)
        if result is None or name not in result.responses:
            return
        own, shown = result[name], self.session.shown(name, result[name].unit)
        drawn = replace(result, responses={name: in_unit(own, shown)})
        stamp = stamp_for(self.session.judged, name)
        self.plot.show_figure(
            lambda figure: draw_distribution(figure, drawn, name, stamp), self._height(own)
        )
        self._methods_plot.show_figure(
            lambda f: draw_methods(f, drawn, name, stamp), methods_height(drawn, name)
        )
        self._figures.fill(result_rows.figure_rows(own, shown))
        methods = result_rows.method_rows(own, shown)
        if self.session.judged.is_quick and (awaited := self._methods.rows.get("monte_carlo")):
            methods.setdefault("monte_carlo", [Cell(awaited[0].text), Cell("…"), Cell()])
        self._methods.fill(methods)
        self._fill_contributors(result, name)
        self._chain.show_response(result, name)

    def _fill_warnings(self, name: str) -> None:
        """Put what bears on the verdict above the plot, and the rest under the contributors."""
        judged = self.session.judged
        every = judged.result.warnings if judged.result else ()
        notices = [w for w in every if w.response in (name, None) and w.code != "out-of-date"]
        lesser = [own for own in notices if own.code in _LESSER] if len(notices) > 1 else []
        notes = notes_for(self, (own for own in notices if own not in lesser), name)
        if judged.is_revised and verdict_of(judged, name).picture == "not-trusted":
            words = translate("Tolerance", "The parameters have changed. A new run may mend this:")
            notes.insert(0, (words, "not-run", []))
        if lesser:
            words = translate("Tolerance", "Warnings further down: {}").format(len(lesser))
            notes.append((words, "warning", []))
        if judged.result and (exact := list(self.tolerances.drafts)):
            words = translate("Tolerance", "Taken as exact: {}.").format(shortlist(exact, 3))
            notes.append((words, "warning", []))
        self._warnings.say(notes)
        self._lesser.say(notes_for(self, lesser, name))

    def _height(self, response: Any) -> float:
        return (2.6 if self.width() > 500 else 2.25) + 0.2 * (not response.trusted)

    def _fill_contributors(self, result: Result, name: str) -> None:
        rows, top = {}, self.session.shown(name, result[name].unit)
        for own in contributors(result, name):
            parameter = result.parameters[own.name]
            bottom = self.session.shown(own.name, parameter.unit)
            band = bottom.band(parameter.upper, parameter.lower) + " *" * parameter.assumed
            tolerance = Cell(band, is_slanted=parameter.assumed)
            if self.session.judged.is_current and (declared := self.session.declared(own.name)):
                tolerance = self.tolerances.cell(declared) if self.session.catalogue else tolerance
            rows[own.name] = result_rows.contributor_row(
                own.name, own.effect, tolerance, (top, bottom)
            )
        self.contributors.fill(rows)
        self.tolerances.explain(list(filter(None, map(self.session.declared, rows))))
        hint = translate(
            "Tolerance", "Select one to see what it drives. Type to try another tolerance."
        )
        if any(result.parameters[own].assumed for own in rows):
            hint = translate("Tolerance", "* Assumed, until you type your own.") + f"\n{hint}"
        self._hint.say(hint if rows else translate("Tolerance", "No parameter moves it."))

    def _pick_response(self) -> None:
        self._fill_detail()
        for name in self.table.selected:
            self.overlay.show_measure(self.session.study.responses[name], name)

    def _pick_contributor(self) -> None:
        names = filter(None, map(self.session.declared, self.contributors.selected))
        self.overlay.show_driven([x for name in names for x in self.tolerances.drives(name)])

    def _type(self, _column: int, typed: dict[str, str]) -> None:
        if not self.tolerances.take(
            {self.session.declared(name): text for name, text in typed.items()}
        ):
            self.refresh()

# SPDX-License-Identifier: LGPL-2.1-or-later
"""The top of the panel: the Run button or the progress, and how things stand."""

from collections import Counter
from collections.abc import Callable
from typing import Any

from .actions import Actions
from .qt import QtCore, QtWidgets, translate
from .widgets.text import Note, Text, button, column, row
from .words import duration_text, verdict_of

_URGENCY = ("not-run", "not-trusted", "fail", "unchecked", "pass", "no-limits")


class Status(QtWidgets.QWidget):
    """It is seen from every page. `buttons` has the `tools` too, and is for the caller to place."""

    def __init__(self, actions: Actions, run: Callable[[], None], *tools: Any) -> None:
        super().__init__()
        self._actions, self._session = actions, actions.session
        self._run = button("run", translate("Tolerance", "Run"), run, "run")
        self._cancel = button("cancel", translate("Tolerance", "Cancel"), actions.cancel)
        self._bar, self._progress = QtWidgets.QProgressBar(), Text()
        self._bar.setObjectName("progress")
        self._bar.setTextVisible(False)
        self._bar.setFixedHeight(self.fontMetrics().height() // 2 + 2)
        self.message, self.summary = Note(), Note()
        self.buttons = row(self._run, self._cancel, *tools, spacing=2)
        self.buttons.setStretch(0, 1)
        self.buttons.setStretch(1, 1)
        layout = column(self)
        for widget in (self._bar, self._progress, self.message, self.summary):
            layout.addWidget(widget)
        self._ticks = QtCore.QTimer(self)
        self._ticks.setInterval(200)
        self._ticks.timeout.connect(self._tick)
        self._is_summed_up = True
        for signal in (actions.changed, self._session.study_changed, self._session.result_changed):
            signal.connect(self.refresh)

    def sum_up(self, is_wanted: bool) -> None:
        """Show or hide the line of verdicts."""
        self._is_summed_up = is_wanted
        self.refresh()

    def refresh(self) -> None:
        """Show the present state."""
        actions, session, is_busy = self._actions, self._session, self._actions.job is not None
        self._run.setVisible(not is_busy)
        for widget in (self._cancel, self._bar):
            widget.setVisible(is_busy)
        self._ticks.start() if is_busy else self._ticks.stop()
        self._tick()
        if session.unreadable:
            words = translate("Tolerance", "The study cannot be read: {}")
            self.message.say(words.format(session.unreadable), "fail")
        elif actions.message:
            self.message.say(actions.message, "fail" if actions.is_error else "no-limits")
        else:
            self.message.say(session.survey_error, "fail")
        self.summary.say(*self._summary())

    def _summary(self) -> tuple[str, str]:
        session = self._session
        if not (self._is_summed_up and session.result and session.study.responses):
            return "", ""
        if session.is_lagging:
            return translate("Tolerance", "Working the results out again…"), "not-run"
        verdicts = {name: verdict_of(session.judged, name) for name in session.study.responses}
        picture = min((own.picture for own in verdicts.values()), key=_URGENCY.index)
        if len(verdicts) == 1:
            return "".join(f"{name}: {own.words}" for name, own in verdicts.items()), picture
        counts = Counter(own.words for own in verdicts.values())
        return "; ".join(f"{words}: {count}" for words, count in counts.items()), picture

    def _tick(self) -> None:
        job = self._actions.job
        if job is None or job.progress is None:
            self._bar.setRange(0, 1)
            self._bar.setValue(0)
            self._progress.say(f"{job.title}…" if job else "")
            return
        done, total, seconds = job.progress
        self._bar.setRange(0, total)
        self._bar.setValue(done)
        words = translate("Tolerance", "{title}: {done} of {total}, {time} left")
        if done >= total:  # Whether more are needed is not known yet.
            words = translate("Tolerance", "{title}: {done} rebuilt so far…")
        self._progress.say(
            words.format(title=job.title, done=done, total=total, time=duration_text(seconds))
        )

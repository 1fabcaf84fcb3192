# SPDX-License-Identifier: LGPL-2.1-or-later
"""When signals and events are sent, and what must wait for them."""

import contextlib
import itertools
from collections.abc import Callable, Iterator
from typing import Any

import FreeCADGui

from ..qt import QtCore, QtWidgets

_DEEPEST = 12  # Layouts within layouts, with those of the task view.


def later(parent: Any, milliseconds: int, act: Callable[[], None]) -> Any:
    """Return a timer that acts once, this long after it was last started."""
    timer = QtCore.QTimer(parent)
    timer.setSingleShot(True)
    timer.setInterval(milliseconds)
    timer.timeout.connect(act)
    return timer


def lay_out_now() -> None:
    """Let changes of size reach the window. Qt passes them up one level between paints."""
    for _ in range(_DEEPEST):
        QtCore.QCoreApplication.sendPostedEvents(None, QtCore.QEvent.LayoutRequest)


def reveal(*widgets: Any) -> None:
    """Scroll no further than it takes to see these. If they do not all fit, the last is seen."""
    lay_out_now()
    # Not by parentWidget(): when PySide2 drops its answer, it takes our widgets for deleted.
    areas = FreeCADGui.getMainWindow().findChildren(QtWidgets.QScrollArea)
    for area, widget in itertools.product(areas, widgets):
        if area.isAncestorOf(widget):
            area.ensureWidgetVisible(widget, 0, 4)


@contextlib.contextmanager
def silenced(widget: Any) -> Iterator[None]:
    """Keep a widget from signalling the changes that the block makes to it."""
    before = widget.blockSignals(True)
    try:
        yield
    finally:
        widget.blockSignals(before)

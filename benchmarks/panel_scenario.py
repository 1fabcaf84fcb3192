# SPDX-License-Identifier: LGPL-2.1-or-later
"""The model of the panel's benchmark, and the measuring. This runs inside FreeCAD."""

import itertools
import time
import timeit

import FreeCAD

from example_models.modelling import add_sheet, bind

PARAMETERS, RESPONSES, EDITS = 50, 10, 20


def chain(document):
    """Ten boxes, whose lengths each depend on all fifty cells."""
    add_sheet(document, {f"p{i}": f"={10 + i} mm" for i in range(PARAMETERS)})
    for box in range(RESPONSES):
        terms = (f"{1 + (i * (box + 3)) % 7} * Spreadsheet.p{i}" for i in range(PARAMETERS))
        bind(document.addObject("Part::Box", f"Box{box}"), Length=f"({' + '.join(terms)}) / 50")


def _open(user, path):
    import freecad_tol as tol

    document = user.open(path)
    responses = {
        box.Name: {"length": f"{box.Name}.Edge9", "lower": x - 0.07, "upper": x + 0.07}
        for box in document.findObjects("Part::Box")
        for x in [box.Length.Value]
    }
    parameters = {f"p{i}": {"tolerance": "±0.1"} for i in range(PARAMETERS)}
    tol.edit_study(document, parameters=parameters, responses=responses)
    user.command("NewStudy")
    user.clear_docks()
    user.wait(lambda: "Looking" not in user.all_text())
    return user.panel.session


def _run(user):
    """Return how long copying the model takes, and the event loop's longest wait after that."""
    from freecad_tol.gui.qt import QtCore

    ticks, timer, panel = [], QtCore.QTimer(), user.panel
    timer.timeout.connect(lambda: ticks.append(time.perf_counter()))
    button, start = user.get("run"), time.perf_counter()
    button.click()
    ticks.append(time.perf_counter())
    timer.start(5)
    user.wait(lambda: panel.work.job is None and panel.session.result, 300)
    user.pause(3)  # The results are drawn, and the slower figures come in.
    timer.stop()
    assert not panel.work.is_error, panel.work.message
    return ticks[0] - start, max(after - before for before, after in itertools.pairwise(ticks))


def time_runs(user, path):
    session = _open(user, path)
    runs = {"first run": _run(user)}
    user.click("enlarge")
    user.pause(1)
    runs["with the larger view"] = _run(user)
    version = ".".join(FreeCAD.Version()[:3])
    return {"version": version, "rebuilds": session.result.rebuilds, "runs": runs}


def time_edits(user, path):
    from freecad_tol.gui.qt import Qt, QtCore, QtWidgets

    session = _open(user, path)
    _run(user)
    painted, paces = {}, []

    class Watch(QtCore.QObject):
        def eventFilter(self, watched, event):  # noqa: N802
            if event.type() == QtCore.QEvent.Paint:
                painted[watched.objectName()] = session.result
            return False

    def is_shown(watched):
        is_painted = painted.get(watched.objectName()) is session.result
        return is_painted and getattr(watched, "is_drawn", True)

    def edit(table, watched, number):
        """Time from the Enter key until the new figures and the plot are on the screen."""
        name, size = next(iter(user.rows(table))), 0.099 - number / 1000
        user.click_row(table, name)
        for letter in f"{size:.3f}":
            user.key(QtWidgets.QApplication.focusWidget(), ord(letter), text=letter)
        start = time.perf_counter()
        user.key(QtWidgets.QApplication.focusWidget(), Qt.Key_Return, wait=False)
        while abs(session.result.parameters[name].tolerance - size) > 1e-9:
            QtWidgets.QApplication.processEvents()
            time.sleep(0.0005)
        if not is_shown(watched):
            watched.update()
            QtWidgets.QApplication.sendPostedEvents()
        while not is_shown(watched):
            assert time.perf_counter() < start + 10, "what is timed is out of sight"
            QtWidgets.QApplication.processEvents()
        seconds = time.perf_counter() - start
        paces.append(timeit.timeit(lambda: sum(range(10**6)), number=1))
        user.pause(2)
        return seconds

    plot = user.get("distribution")
    user.scroll_to(plot)
    assert not user.get("contributors").visibleRegion().isEmpty()
    plot.installEventFilter(watch := Watch())
    found = {"on Results": [edit("contributors", plot, n) for n in range(EDITS)]}
    user.scroll_to(user.panel)
    user.click("page.parameters")
    (cells := user.get("parameters").viewport()).installEventFilter(watch)
    found["on Parameters"] = [edit("parameters", cells, n + EDITS) for n in range(EDITS)]
    return {"edits": found, "paces": paces}

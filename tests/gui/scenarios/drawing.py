# SPDX-License-Identifier: LGPL-2.1-or-later
"""When the plots are drawn, and what they are stamped with."""

import gc

from freecad_tol.gui.qt import QtCore
from freecad_tol.gui.widgets.plot import Plot

from .journey import first_result, verdict


def _in_sight(user):
    return [own for own in user.panel.findChildren(Plot) if not own.visibleRegion().isEmpty()]


def _turns_of_drawing(user):
    """Run, and return how many plots were drawn in each turn of the event loop that drew any."""
    counts, timer, plots = [], QtCore.QTimer(), user.panel.findChildren(Plot)
    last = [plot._image.cacheKey() for plot in plots]

    def count():
        now = [plot._image.cacheKey() for plot in plots]
        counts.append(sum(before != after for before, after in zip(last, now, strict=True)))
        last[:] = now

    old = {plot: plot._image.cacheKey() for plot in _in_sight(user)}
    timer.timeout.connect(count)
    timer.start(0)
    user.click("run")
    user.wait(lambda: all(plot._image.cacheKey() != key for plot, key in old.items()))
    user.pause()
    timer.stop()
    return list(filter(None, counts))


def draw_in_two_views(user, path):
    first_result(user, path)
    user.clear_docks()
    user.click("enlarge")
    user.pause(0.3)
    user.wait(lambda: all(plot.is_drawn for plot in _in_sight(user)))
    seen = {"turns": _turns_of_drawing(user), "in sight": len(_in_sight(user))}
    seen["searched"], seen["spared"] = len(gc.get_objects()), gc.get_freeze_count()
    user.panel.large.window().close()
    user.close_panel()
    return seen | {"spared afterwards": gc.get_freeze_count()}


def await_the_monte_carlo(user, path):
    """Return each range that its row shows, from an edit on."""
    first_result(user, path)
    seen = [user.wait(lambda: user.rows("methods").get("monte_carlo"))[1]]
    session, table = user.panel.session, user.get("methods")
    session.result_changed.connect(lambda: seen.append(table.rows["monte_carlo"][1].text))
    user.type_into("contributors", ["block"], "0.1")
    user.wait(lambda: len(seen) > 1 and not (session.judged.is_quick or session.is_lagging))
    return list(dict.fromkeys(seen))


def _stamps(user):
    """Return the words in capitals on each plot."""
    found = {}
    for name in ("distribution", "chain"):
        plot = user.get(name)
        user.draw(plot)
        figure = plot._canvas.figure
        texts = [own.get_text() for own in (*figure.texts, *figure.axes[0].texts)]
        found[name] = [text for text in texts if text.isupper()]
    return found


def stamp_the_plots(user, path):
    document = first_result(user, path)
    seen = {"run": _stamps(user)}
    user.type_into("contributors", ["slot"], "0.9")
    user.wait(lambda: verdict(user) == "Unchecked")
    seen["wider"] = _stamps(user)
    document.Wall.Height = 77
    document.recompute()
    user.wait(lambda: verdict(user) == "Out of date")
    assert user.rows("contributors")["block"][1] == "±0.3 mm *"
    return seen | {"changed": _stamps(user)}

# SPDX-License-Identifier: LGPL-2.1-or-later
"""The range that each method gives, against the limits."""

from matplotlib.figure import Figure

from ...workflow.results import Result
from ..selection import is_beyond
from ..wording import METHOD_TITLES
from . import canvas
from .canvas import INK, MUTED, RED

TITLES = METHOD_TITLES | {"rebuilds": "Sampled rebuilds"}


def methods_height(result: Result, name: str) -> float:
    """Return the inches that the plot needs."""
    response = result[name]
    return 0.7 + 0.2 * (len(response.methods) + 1) + (0.0 if response.trusted else 0.2)


def draw_methods(
    figure: Figure, result: Result, name: str, stamp: str = canvas.NOT_TRUSTED
) -> None:
    """Draw a line for each method, under the best estimate's range of 99.73 %."""
    response = result[name]
    labels = ["Best estimate", *(TITLES.get(key, key) for key in response.methods)]
    ranges = [response.natural_limits, *((m.low, m.high) for m in response.methods.values())]
    means = [response.mean, *(method.mean for method in response.methods.values())]
    axes = canvas.add_axes(figure, response, left=1.3, top=0.24, stamp=stamp)
    ends = [end for own in ranges for end in own]
    span = canvas.view(min(ends), max(ends), (response.lower, response.upper))
    canvas.draw_limits(axes, response, span, ("", ""))
    strong = canvas.colours(response)[0]
    for end in response.natural_limits:
        axes.axvline(end, color=strong, linewidth=0.6, dashes=(2, 3))
    rows, lows, highs = range(len(ranges)), ends[::2], ends[1::2]
    others = len(ranges) - 1
    axes.hlines(rows, lows, highs, [strong] + [MUTED] * others, linewidth=[5] + [1.6] * others)
    crossings = [(x, row) for row in rows for x in ranges[row] if is_beyond(response, x, x)]
    if crossings:
        axes.plot(*zip(*crossings, strict=True), "x", color=RED, markersize=4.5, zorder=4)
    dots = [(mean, row) for row, mean in enumerate(means) if mean is not None]
    style = {"color": INK, "markerfacecolor": "white", "markeredgewidth": 0.8, "markersize": 3.5}
    axes.plot(*zip(*dots, strict=True), "o", zorder=4, **style)
    canvas.label_rows(axes, labels, bold=0)
    canvas.set_x(axes, span, canvas.shortened(name, 24), response.unit)

# SPDX-License-Identifier: LGPL-2.1-or-later
"""One response in each alternative, against that alternative's own limits."""

from typing import Any

from matplotlib.figure import Figure
from matplotlib.patches import Rectangle

from ...workflow.alternatives.comparison import Comparison
from ...workflow.alternatives.likeness import ratio
from . import canvas
from .canvas import AMBER, INK, MUTED, RED, RED_WASH


def ranges_height(comparison: Comparison) -> float:
    """Return the inches that the plot needs."""
    return 0.55 + 0.25 * len(comparison.results)


def draw_ranges(figure: Figure, comparison: Comparison, name: str) -> None:
    """Draw the range of 99.73 % as a bar, and the worst case as a line, all in the first's unit."""
    every = [own.responses.get(name) for own in comparison.results.values()]
    first = next(filter(None, every))
    scales = [ratio(own.unit, first.unit) if own else None for own in every]
    drawn = {
        row: (own, k) for row, (own, k) in enumerate(zip(every, scales, strict=True)) if own and k
    }
    ends = [k * x for own, k in drawn.values() for x in (*own.natural_limits, *own.worst_case)]
    limits = [k * x for own, k in drawn.values() for x in (own.lower, own.upper) if x is not None]
    span = canvas.view(min(ends), max(ends), limits)
    width, height = figure.get_size_inches()
    labels = [canvas.shortened(own, round(6.8 * width)) for own in comparison.results]
    left = canvas.label_width(labels)
    axes = canvas._blank_axes(figure)
    axes.set_position((left / width, 0.42 / height, 1 - (left + 0.2) / width, 1 - 0.47 / height))
    style: dict[str, Any]
    across = axes.get_yaxis_transform()
    for row, own in enumerate(every):
        if row not in drawn:
            words = "absent" if own is None else f"in {own.unit or 'no unit'}: not drawn"
            canvas.write(axes, words, (0.5, row), across, ha="center", color=MUTED)
    for row, (own, scale) in drawn.items():
        for side, limit in enumerate((own.lower, own.upper)):
            if limit is None:
                continue
            edge = min(max(limit * scale, span[0]), span[1])
            wash = {"color": RED_WASH, "linewidth": 0, "zorder": 0}
            axes.add_artist(Rectangle((edge, row - 0.5), span[side] - edge, 1, **wash))
            if edge == limit * scale:
                canvas.add_line(
                    axes, [edge] * 2, (row - 0.5, row + 0.5), color=RED, lw=1.1, zorder=3
                )
            else:
                style = {"color": RED, "markersize": 4, "clip_on": False}
                canvas.add_line(axes, [edge], [row], marker="<>"[edge == span[1]], **style)
        strong, pale = canvas.colours(own)
        for (low, high), weight in ((own.worst_case, 0.9), (own.natural_limits, 6)):
            colour = strong if own.trusted else pale
            style = {"color": colour, "linewidth": weight, "solid_capstyle": "butt"}
            canvas.add_line(axes, (low * scale, high * scale), (row, row), **style)
        if own.trusted:
            style = {"color": INK, "markerfacecolor": "white", "markeredgewidth": 0.8, "zorder": 4}
            canvas.add_line(axes, [own.mean * scale], [row], marker="o", markersize=3.5, **style)
        else:
            style = {"ha": "center", "color": AMBER, "weight": "bold", "zorder": 5}
            canvas.write(axes, canvas.NOT_TRUSTED, (0.5, row), across, **style)
    canvas.label_rows(axes, labels)
    canvas.set_x(axes, span, canvas.shortened(name, 24), first.unit)

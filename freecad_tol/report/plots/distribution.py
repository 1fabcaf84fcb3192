# SPDX-License-Identifier: LGPL-2.1-or-later
"""A response's distribution against its limits."""

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.patches import Polygon

from ...workflow.results import ResponseResult, Result
from ..wording import rate_text
from . import canvas
from .canvas import INK, MUTED, PALE_RED, RED, Span

# The histogram is 1 high, and the ranges are drawn in rows beneath it.
_ROWS = (-0.2, -0.41)
_BACKING = {"facecolor": "white", "linewidth": 0, "pad": 0.8}


def draw_distribution(
    figure: Figure, result: Result, name: str, stamp: str = canvas.NOT_TRUSTED
) -> None:
    """Draw the histogram with its rejects hatched, above the 99.73 % range and the worst case."""
    response = result[name]
    histogram, limits = response.histogram, (response.lower, response.upper)
    top = 0.08 if limits == (None, None) else 0.36
    axes = canvas.add_axes(figure, response, left=0.2, top=top, stamp=stamp)
    is_constant = not response.sigma or canvas.is_point(histogram.low, histogram.high)
    ends = (response.mean, response.mean) if is_constant else (histogram.low, histogram.high)
    reach = 0.6 * (ends[1] - ends[0])  # A wide worst case should not squeeze the histogram.
    near = [x for x in response.worst_case if ends[0] - reach <= x <= ends[1] + reach]
    span = canvas.view(*ends, (*limits, *near, response.nominal))
    tails = {"below": response.reject_below, "above": response.reject_above}
    notes = ["" if x is None else f"{rate_text(response, x)} {side}" for side, x in tails.items()]
    canvas.draw_limits(axes, response, span, notes)
    if is_constant:
        canvas.add_line(axes, ends, (0, 1), color=canvas.colours(response)[0], linewidth=3)
        canvas.write(axes, "no spread", (response.mean, 1.1), axes.transData, ha="center")
        axes.set_ylim(0, 1.22)
    else:
        _draw_bins(axes, response)
        canvas.add_line(axes, span, (0, 0), color=canvas.RULE, linewidth=0.6, zorder=0.5)
        _draw_range(axes, span, response.natural_limits, _ROWS[0], "99.73 %")
        _draw_range(axes, span, response.worst_case, _ROWS[1], "worst case")
        canvas.add_line(
            axes, [response.mean] * 2, (0, 1.05), color=INK, linewidth=0.8, dashes=(4, 2)
        )
        style = {"ha": "center", "zorder": 5, "bbox": _BACKING}
        canvas.write(axes, "mean", (response.mean, 1.05), axes.transData, (0, 6), **style)
        canvas.add_line(
            axes, [response.nominal], [0.03], marker="v", color=INK, markersize=4.5, zorder=4
        )
        axes.set_ylim(-0.49, 1.22)
    canvas.set_x(axes, span, canvas.shortened(name, 36), response.unit)


def _draw_bins(axes: Axes, response: ResponseResult) -> None:
    """Fill the bins, parting them exactly at the limits."""
    histogram = response.histogram
    edges = np.linspace(histogram.low, histogram.high, len(histogram.shares) + 1)
    heights = np.array(histogram.shares) / (max(histogram.shares) or 1)
    lower = -np.inf if response.lower is None else response.lower
    upper = np.inf if response.upper is None else response.upper
    strong, pale = canvas.colours(response)
    good = {"facecolor": pale, "edgecolor": strong}
    bad = {"facecolor": PALE_RED, "edgecolor": RED, "hatch": "//////", "gid": "rejects"}
    for low, high, style in ((lower, upper, good), (-np.inf, lower, bad), (upper, np.inf, bad)):
        if (inside := np.flatnonzero((edges[1:] > low) & (edges[:-1] < high))).size:
            own = np.clip(edges[inside[0] : inside[-1] + 2], low, high)
            outline = np.concatenate(([0], np.repeat(heights[inside], 2), [0]))
            axes.add_artist(Polygon(np.c_[np.repeat(own, 2), outline], linewidth=0.6, **style))


def _draw_range(axes: Axes, span: Span, ends: Span, row: float, label: str) -> None:
    """Draw a dimension line, with an arrow at an end that is off the scale."""
    low, high = (min(max(end, span[0]), span[1]) for end in ends)
    canvas.add_line(axes, (low, high), (row, row), color=MUTED, linewidth=0.9)
    for shown, end in zip((low, high), ends, strict=True):
        marker = "|" if shown == end else "<" if end < shown else ">"
        canvas.add_line(
            axes, [shown], [row], marker=marker, color=MUTED, markersize=5, clip_on=False
        )
    margin = 0.08 * (span[1] - span[0])
    middle = min(max((low + high) / 2, span[0] + margin), span[1] - margin)
    style = {"ha": "center", "color": MUTED, "zorder": 5, "bbox": _BACKING}
    canvas.write(axes, label, (middle, row), axes.transData, (0, 7), **style)

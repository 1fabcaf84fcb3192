# SPDX-License-Identifier: LGPL-2.1-or-later
"""What the plots share: colours, axes, literal text, and the limits."""

import math
import unicodedata
from collections.abc import Sequence
from typing import Any

from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.patches import Rectangle
from matplotlib.ticker import MaxNLocator
from matplotlib.transforms import offset_copy

from ...workflow.results import ResponseResult
from ..text import printable

INK, MUTED, RULE = "#1c2733", "#5a6775", "#c5cdd6"
BLUE, PALE_BLUE = "#2f6496", "#b4cde4"
RED, PALE_RED, RED_WASH = "#b3261e", "#eeaaa4", "#fcf0ee"
GREY, PALE_GREY, AMBER = "#78828c", "#d5d9dd", "#8a5a00"

NOT_TRUSTED = "NOT TRUSTED"

FONT_SIZE = 8.0  # points
ROW_HEIGHT = 0.21  # inches

Span = tuple[float, float]

_LETTER_WIDTH = 0.066  # inches
_MOST_LETTERS = 20
_FAR = 1.5  # A mark is off the scale if it lies this many widths of the data away.


def colours(response: ResponseResult) -> tuple[str, str]:
    """Return a strong and a pale colour for data. What is not trusted is grey."""
    return (BLUE, PALE_BLUE) if response.trusted else (GREY, PALE_GREY)


def _blank_axes(figure: Figure) -> Axes:
    """Return the figure's axes with nothing on them. Wiping is much quicker than making them."""
    if figure.axes:
        axes = figure.axes[0]
        for artist in (*axes.lines, *axes.patches, *axes.texts, *axes.collections, *figure.texts):
            artist.remove()
        axes.yaxis.set_visible(False)
        return axes
    axes = figure.add_axes((0, 0, 1, 1))
    axes.patch.set_visible(False)
    for side, spine in axes.spines.items():
        spine.set(visible=side == "bottom", color=MUTED, linewidth=0.6)
    axes.tick_params(labelsize=FONT_SIZE, colors=MUTED, length=2.5, width=0.6, pad=2)
    axes.set_yticks([])
    axes.yaxis.set_visible(False)
    axes.xaxis.set_label_coords(0, 0)  # Or its place, and the title's, would be worked out.
    axes.set_title("", y=1)
    return axes


def add_line(axes: Axes, xs: Sequence[float], ys: Sequence[float], **style: Any) -> None:
    """Draw a line or marks, with no thought of the axes' limits, which takes most of the time."""
    axes.add_artist(Line2D(xs, ys, **style))


def add_axes(
    figure: Figure,
    response: ResponseResult,
    *,
    left: float,
    top: float,
    right: float = 0.2,
    stamp: str = NOT_TRUSTED,
) -> Axes:
    """Add plain axes within margins given in inches, stamped if the response is not trusted."""
    width, height = figure.get_size_inches()
    bottom, top = 0.42, top + (0.0 if response.trusted else 0.2)
    axes = _blank_axes(figure)
    axes.set_position(
        (left / width, bottom / height, 1 - (left + right) / width, 1 - (top + bottom) / height)
    )
    if not response.trusted:
        style = {"color": AMBER, "weight": "bold", "ha": "center", "va": "top"}
        figure.text(0.5, 1 - 0.03 / height, stamp, size=FONT_SIZE, parse_math=False, **style)
    return axes


def write(
    axes: Axes, text: str, at: Span, transform: Any, shift: Span = (0, 0), **style: Any
) -> None:
    """Put one line of text, taken literally, `shift` points away from a place."""
    moved = offset_copy(transform, axes.figure, *shift, units="points")
    style = {"size": FONT_SIZE, "color": INK, "va": "center_baseline"} | style
    axes.text(*at, printable(text), transform=moved, parse_math=False, usetex=False, **style)


def shortened(name: str, most: int = _MOST_LETTERS) -> str:
    """Cut the middle out of a long name. Names that share a start often differ at the end."""
    name, keep = printable(name), most
    text = name
    while _letters(text) > most:
        keep -= 1
        text = f"{name[: (keep + 1) // 2]}…{name[len(name) - keep // 2 :]}"
    return text


def label_width(labels: Sequence[str]) -> float:
    """Return the inches that a column of labels needs."""
    return max(map(_letters, labels), default=0) * _LETTER_WIDTH + 0.14


def label_rows(axes: Axes, labels: Sequence[str], bold: int | None = None) -> None:
    """Name the rows 0, 1, 2 and so on, from the top down."""
    axes.set_ylim(len(labels) - 0.4, -0.6)
    for row, label in enumerate(labels):
        weight = "bold" if row == bold else "normal"
        write(axes, label, (0, row), axes.get_yaxis_transform(), (-5, 0), ha="right", weight=weight)


def set_x(axes: Axes, span: Span, title: str, unit: str = "") -> None:
    """Give the x axis its range, its title, and whole values with no offset to add."""
    room = axes.get_position().width * axes.figure.get_figwidth()
    for most in (6, 5, 4, 3, 2, 1):
        values, labels = ticks(span, most)
        if len(labels) * (label_width(labels) + 0.04) <= room + 0.2:
            break
    axes.set_xticks(values, labels)
    axes.set_xlim(span)
    text = titled(title, unit)
    write(axes, text, (0.5, 0), axes.transAxes, (0, -22), ha="center", color=MUTED)


def set_y(axes: Axes, span: Span, title: str, unit: str) -> None:
    """The same for the y axis, whose title stands at the figure's edge."""
    axes.spines["left"].set_visible(True)
    axes.yaxis.set_visible(True)
    axes.set_yticks(*ticks(span, 5))
    axes.set_ylim(span)
    shift = 10 - 72 * axes.get_position().x0 * axes.figure.get_figwidth(), 0
    style = {"rotation": 90, "rotation_mode": "anchor", "ha": "center", "va": "baseline"}
    write(axes, titled(title, unit), (0, 0.5), axes.transAxes, shift, color=MUTED, **style)


def titled(title: str, unit: str) -> str:
    """Put a unit, if there is one, after a title."""
    return f"{title} ({unit})" if unit else title


def ticks(span: Span, most: int) -> tuple[list[float], list[str]]:
    """Return round values within a span, and labels with the digits that tell them apart."""
    low, high = span
    every = MaxNLocator(most, steps=[1, 2, 5, 10]).tick_values(0, high - low)
    step = float(every[1] - every[0])
    values = [i * step for i in range(math.ceil(low / step), math.floor(high / step) + 1)]
    place, size = math.floor(math.log10(step) + 1e-6), max(abs(low), abs(high))
    if 1e-4 <= size < 1e7:
        labels = [f"{x:.{max(-place, 0)}f}" for x in values]
    else:
        digits = max(math.floor(math.log10(size)) - place, 0)
        labels = [f"{x:.{digits}e}" if x else "0" for x in values]
    return values, [label.replace("-", "−") for label in labels]


def padded(low: float, high: float, share: float = 0.06) -> Span:
    """Widen a range a little, and give one of no width some."""
    if is_point(low, high):
        margin = abs(low) * 0.01 or 1.0
        return low - margin, high + margin
    return low - share * (high - low), high + share * (high - low)


def is_point(low: float, high: float) -> bool:
    """Whether a range is no wider than rounding."""
    return high - low <= max(1e-12 * max(abs(low), abs(high)), 1e-100)


def view(low: float, high: float, marks: Sequence[float | None]) -> Span:
    """Return a span for data from `low` to `high`, with those marks that would not dwarf them."""
    reach = math.inf if is_point(low, high) else _FAR * (high - low)
    near = [x for x in marks if x is not None and low - reach <= x <= high + reach]
    return padded(min([low, *near]), max([high, *near]))


def draw_limits(axes: Axes, response: ResponseResult, span: Span, notes: Sequence[str]) -> None:
    """Shade what lies beyond the limits, and name each, above its side, with one of `notes`."""
    sides = (("Lower", response.lower, "left"), ("Upper", response.upper, "right"))
    room = axes.get_position().width * axes.figure.get_figwidth()
    upright = axes.get_xaxis_transform()
    for side, ((word, limit, align), note) in enumerate(zip(sides, notes, strict=True)):
        if limit is None:
            continue
        edge, text = min(max(limit, span[0]), span[1]), f"{word} {limit:.10g}"
        if label_width([text]) > room / 2 + 0.1:
            text = text.removeprefix(f"{word} ")
        if edge != span[side]:
            wash = {"color": RED_WASH, "linewidth": 0, "zorder": 0, "transform": upright}
            axes.add_artist(Rectangle((edge, 0), span[side] - edge, 1, **wash))
        if edge == limit:
            add_line(axes, [limit] * 2, (0, 1), color=RED, lw=1.1, zorder=3, transform=upright)
        else:
            text = f"← {text}" if limit < edge else f"{text} →"
        place, style = (side, 1), {"ha": align, "color": RED}
        write(axes, text, place, axes.transAxes, (0, 18 if note else 7), **style)
        if label_width(["".join(notes)]) * 1.15 > room + 0.1:
            note = note.rpartition(" ")[0]  # Its place says which side it is about.
        if note:
            write(axes, note, place, axes.transAxes, (0, 7), weight="bold", **style)


def add_legend(axes: Axes) -> None:
    """List the labelled marks in a row above the axes."""
    axes.legend(
        loc="lower right",
        bbox_to_anchor=(1, 1),
        ncol=3,
        frameon=False,
        fontsize=FONT_SIZE,
        labelcolor=MUTED,
        borderpad=0,
        borderaxespad=0.3,
        handlelength=1.1,
        handletextpad=0.4,
        columnspacing=1,
    )


def _letters(text: str) -> float:
    return sum(
        1.8
        if unicodedata.east_asian_width(c) in "WF" or c in "MWmw@"
        else 1.2
        if c.isupper()
        else 1
        for c in text
    )

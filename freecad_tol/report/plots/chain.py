# SPDX-License-Identifier: LGPL-2.1-or-later
"""The chain diagram: an arrow for each dimension, head to tail, and the response that closes it."""

import itertools
import math
from collections.abc import Callable, Sequence
from typing import Any, NamedTuple

from matplotlib.axes import Axes
from matplotlib.figure import Figure

from ...study.junctions import KINDS
from ...workflow.loops import DimensionChain, Link
from ...workflow.results import Result
from . import canvas
from .canvas import AMBER, BLUE, GREY, INK, MUTED

MOST_ROWS = 20

#: Given a parameter or response and its unit: the unit to show, and how many make one of its own.
Showing = Callable[[str, str], tuple[str, float]]

# In inches.
_ROW, _TOP, _FOOT, _SIDE, _LEAST_GAP, _ABOVE = 0.3, 0.05, 0.2, 0.1, 0.09, 0.22

_LOWERING = "#a3520f"
_MARKS = dict(zip(KINDS, "osD", strict=True))


class Row(NamedTuple):
    """One arrow. Those that stand for no single parameter have an empty `parameter`."""

    parameter: str
    factor: str
    name: str
    size: str
    length: float
    colour: str
    junction: str | None = None


def as_given(_name: str, unit: str) -> tuple[str, float]:
    """Show each in its own unit."""
    return unit, 1.0


def band_text(upper: float, lower: float) -> str:
    """Write deviations."""
    if math.isclose(upper, -lower):
        return f"±{upper:.5g}"
    return f"{upper + 0.0:+.5g}/{lower or -0.0:+.5g}".replace("-", "−")


def size_text(nominal: float, upper: float, lower: float, scale: float = 1.0) -> str:
    """Write a nominal with its deviations, if it has any."""
    nominal = 0.0 if abs(nominal) < 1e-9 * (upper - lower) else nominal
    size = f"{nominal * scale + 0.0:.8g}".replace("-", "−")
    return f"{size} {band_text(upper * scale, lower * scale)}" if upper or lower else size


def chain_rows(result: Result, chain: DimensionChain, show: Showing = as_given) -> list[Row]:
    """List the arrows from the top. Of too many, those that matter least are drawn as one."""
    unit, scale = show(chain.response, chain.unit)
    links, rows, trusted = chain.links, [], result[chain.response].trusted
    joined = {x for a, b in itertools.pairwise(links) if a.junction for x in (a, b)}
    ranked = sorted(links, key=lambda own: (own not in joined, own.lower - own.upper))
    merged = set(ranked[MOST_ROWS - 1 :] if len(links) > MOST_ROWS else ())
    for link, following in itertools.zip_longest(links, links[1:]):
        if link not in merged:
            own = result.parameters[link.parameter]
            its_unit, its_scale = show(link.parameter, own.unit)
            size = size_text(own.nominal, own.upper, own.lower, its_scale)
            size += f" {its_unit}" * (its_unit != unit) + " *" * own.assumed
            colour = GREY if not trusted else BLUE if link.slope > 0 else _LOWERING
            junction = None if following in merged else link.junction
            name = link.parameter
            rows.append(Row(name, _factor(link), name, size, link.length, colour, junction))
    if rest := [own for own in links if own in merged]:
        length, upper, lower = (
            math.fsum(getattr(own, key) for own in rest) for key in ("length", "upper", "lower")
        )
        size = size_text(length, upper, lower, scale)
        rows.append(Row("", "+", f"{len(rest)} others", size, length, GREY))
    if constant := chain.remainder:
        size = size_text(abs(constant), 0, 0, scale)
        rows.append(Row("", "+" if constant > 0 else "−", "constant", size, constant, GREY))
    size = f"{size_text(chain.nominal, chain.upper, chain.lower, scale)} {unit}"
    return [*rows, Row("", "=", chain.response, size, chain.nominal, INK)]


def _factor(link: Link) -> str:
    sign, size = "+" if link.slope > 0 else "−", abs(link.slope)
    return sign if size == 1 else f"{sign} {size:.6g} ×"


def chain_height(rows: Sequence[Row]) -> float:
    """Return the inches that the diagram needs."""
    return _TOP + _ROW * len(rows) + _FOOT * (1 + any(own.junction for own in rows)) + 0.04


def row_span(number: int) -> tuple[float, float]:
    """Return how many inches from the top a row starts and ends."""
    return _TOP + _ROW * number, _TOP + _ROW * (number + 1)


def stations(lengths: Sequence[float], room: float) -> tuple[list[float], bool]:
    """Place the start and each arrow's head within `room`, and say whether that is to scale.

    Narrow gaps are widened until they can be seen. What lies left of something stays so.
    """
    places = [0.0, *itertools.accumulate(lengths)]
    slack, ordered = 1e-12 * sum(map(abs, lengths)), sorted(set(places))
    gaps = [b - a if b - a > slack else 0.0 for a, b in itertools.pairwise(ordered)]
    if not (seen := sorted(filter(None, gaps))):
        return [room / 2] * len(places), True
    least = min(_LEAST_GAP, 0.6 * room / len(seen))
    for widened, gap in enumerate(seen):
        if gap * (scale := (room - widened * least) / sum(seen[widened:])) >= least:
            break
    drawn = itertools.accumulate((gap and max(gap * scale, least) for gap in gaps), initial=0.0)
    at = dict(zip(ordered, drawn, strict=True))
    return [at[own] for own in places], not widened


def draw_chain(
    figure: Figure, rows: Sequence[Row], *, trusted: bool = True, stamp: str = canvas.NOT_TRUSTED
) -> None:
    """Draw the `chain_rows`. The last runs from where the first starts to where the others end."""
    width, height = figure.get_size_inches()
    figure.clear()
    axes = figure.add_axes((0, 0, 1, 1), xlim=(0, width), ylim=(height, 0))
    axes.set_axis_off()
    places, is_to_scale = stations([own.length for own in rows[:-1]], width - 2 * _SIDE)
    xs = [_SIDE + own for own in places]
    ys = [row_span(number)[0] + _ABOVE for number in range(len(rows))]
    thin = {"color": GREY, "linewidth": 0.6, "zorder": 1}
    canvas.add_line(axes, [xs[0]] * 2, (ys[0] - 0.06, ys[-1] + 0.06), dashes=(4, 2), **thin)
    for number, (row, y) in enumerate(zip(rows, ys, strict=True)):
        is_last = number == len(rows) - 1
        start, end = (xs[0], xs[-1]) if is_last else xs[number : number + 2]
        _arrow(axes, start, end, y, row.colour, 2.0 if is_last else 1.3)
        _label(axes, row, (start, end), y, width, is_last)
        if not is_last:
            canvas.add_line(axes, [end] * 2, (y - 0.04, ys[number + 1] + 0.04), **thin)
        if row.junction:
            _mark(axes, row.junction, end, y + _ROW / 2)
    y, x = row_span(len(rows))[0] + _FOOT / 2 + 0.02, _SIDE
    for kind in (own for own in KINDS if any(row.junction == own for row in rows)):
        _mark(axes, kind, x, y + _FOOT)
        canvas.write(axes, kind, (x, y + _FOOT), axes.transData, (6, 0), color=MUTED)
        x += canvas.label_width([kind]) + 0.1
    words = "Worst-case sum" + ("" if is_to_scale else "; not to scale")
    style: dict[str, Any] = {"color": MUTED} if trusted else {"color": AMBER, "weight": "bold"}
    canvas.write(axes, words if trusted else stamp, (0.05, y), axes.transData, **style)


def _arrow(axes: Axes, start: float, end: float, y: float, colour: str, weight: float) -> None:
    way = math.copysign(1, end - start)
    head = min(0.075, abs(end - start))
    if not head:
        canvas.add_line(axes, [end], [y], marker="|", markersize=6, mew=weight, color=colour)
        return
    neck = end - way * head
    canvas.add_line(axes, (start, neck), (y, y), color=colour, lw=weight, solid_capstyle="butt")
    axes.fill((neck, end, neck), (y - 0.035, y, y + 0.035), color=colour, linewidth=0, zorder=3)


def _label(
    axes: Axes, row: Row, ends: tuple[float, float], y: float, width: float, is_bold: bool
) -> None:
    """Write above an arrow, clear of the line that leads to it if there is room."""
    stretch, gap = 1.12 if is_bold else 1.0, 0.08
    spare = width - 0.1 - stretch * (canvas.label_width([f"{row.factor}   {row.size}"]) - 0.14)
    name = canvas.shortened(row.name, min(max(int(spare / stretch / 0.066), 5), 32))
    text = f"{row.factor} {name}  {row.size}"
    needed = stretch * (canvas.label_width([text]) - 0.14)
    start, end = ends
    right, left = max(ends) if is_bold else start, min(ends) if is_bold else start
    choices = [(right + gap, "left"), (left - gap, "right")][:: -1 if end < start else 1]
    choices += [(min(ends) + gap, "left")] if abs(end - start) > needed + 2 * gap else []
    fitting = (
        (x, side) for x, side in choices if (width - x if side == "left" else x) >= needed + 0.02
    )
    x, side = next(fitting, (width / 2, "center"))
    ground = {"facecolor": "white", "linewidth": 0, "pad": 0.6}
    style: dict[str, Any] = {
        "ha": side,
        "weight": "bold" if is_bold else "normal",
        "bbox": ground,
        "zorder": 2,
    }
    canvas.write(axes, text, (x, y - 0.115), axes.transData, **style)


def _mark(axes: Axes, kind: str, x: float, y: float) -> None:
    fill, size = INK if kind == "against" else "white", 4.2 if kind == "parallel" else 5
    style = {"color": INK, "markerfacecolor": fill, "markeredgewidth": 0.9, "zorder": 4}
    canvas.add_line(axes, [x], [y], marker=_MARKS[kind], markersize=size, **style)

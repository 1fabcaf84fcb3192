# SPDX-License-Identifier: LGPL-2.1-or-later
"""The measures that a response can name. Each takes its shapes and a direction or None."""

import itertools
import math
from collections.abc import Callable
from typing import Any

import FreeCAD

from ..documents import MeasureError
from .clearance import clearance
from .elements import (
    across,
    centre_of_mass,
    direction_in,
    extent_of,
    form_of,
    geometry_of,
    is_plane,
    point_of,
)


def direction_of(given: Any) -> Any:
    """Turn three numbers or a shape into a unit vector, and nothing into None."""
    if isinstance(given, tuple):
        return FreeCAD.Vector(*given) if given else None
    return direction_in(given)


def _distance(shapes: list[Any], direction: Any) -> float:
    first, second = shapes
    if direction is None:
        return float(first.distToShape(second)[0])
    # A solid counts from the side that faces the other.
    start = extent_of([first], direction)[1] if first.Solids else point_of(first).dot(direction)
    end = extent_of([second], direction)[0] if second.Solids else point_of(second).dot(direction)
    return float(end - start)


def _angle(shapes: list[Any], axis: Any) -> float:
    planes = [is_plane(shape) for shape in shapes]
    first, second = _from_their_corner(shapes) or [direction_in(shape) for shape in shapes]
    if all(planes):
        second = -second  # The angle within the material, or within the gap.
    if axis is not None:
        if planes[0] != planes[1]:  # A plane is seen edge-on, as a line.
            first, second = (
                (axis.cross(first), second) if planes[0] else (first, axis.cross(second))
            )
        first, second = across(first, axis), across(second, axis)
        if min(first.Length, second.Length) < 1e-9:
            raise MeasureError("one of the two points along 'about'. Choose another direction.")
        turn = math.degrees(math.atan2(first.cross(second).dot(axis), first.dot(second)))
        # The wrap lies where no nominal is likely to be, so 0, ±90 and 180 vary smoothly.
        return turn + 360 if turn < -161 else turn
    angle = math.degrees(math.atan2(first.cross(second).Length, first.dot(second)))
    return angle if planes[0] == planes[1] else abs(90 - angle)


def _from_their_corner(shapes: list[Any]) -> list[Any]:
    """Return the directions of two straight edges away from ends that meet, or nearly do."""
    if any(form_of(shape) != "Line" or len(shape.Vertexes) != 2 for shape in shapes):
        return []
    first, second = ([vertex.Point for vertex in shape.Vertexes] for shape in shapes)
    pairs = sorted(
        itertools.product((first, first[::-1]), (second, second[::-1])),
        key=lambda ends: ends[0][0].distanceToPoint(ends[1][0]),
    )
    nearest, next_nearest = (a[0].distanceToPoint(b[0]) for a, b in pairs[:2])
    if nearest > next_nearest / 2:  # There is no telling which ends make the corner.
        return []
    return [(tip - corner).normalize() for corner, tip in pairs[0]]


def _axis_offset(shapes: list[Any], direction: Any) -> float:
    if is_plane(shapes[0]):
        raise MeasureError(
            "a flat face has no axis. Pick a round face or edge, or a straight edge."
        )
    offset = across(point_of(shapes[1]) - point_of(shapes[0]), direction_in(shapes[0]))
    return float(offset.Length if direction is None else offset.dot(direction))


def _radius(shapes: list[Any], _: Any) -> float:
    if form_of(shapes[0]) not in ("Cylinder", "Sphere", "Circle"):
        raise MeasureError(f"a {form_of(shapes[0])} has no one radius. Pick a round face or edge.")
    return float(geometry_of(shapes[0]).Radius)


def _length(shapes: list[Any], _: Any) -> float:
    if shapes[0].Solids or not shapes[0].Edges:
        raise MeasureError("it is not an edge, a wire or a face. For a solid, use size.")
    return float(sum(edge.Length for edge in shapes[0].Edges))


def _volume(shapes: list[Any], _: Any) -> float:
    if not all(shape.Solids for shape in shapes):
        raise MeasureError("it is not a solid. Name a whole body.")
    return float(sum(solid.Volume for shape in shapes for solid in shape.Solids))


def _area(shapes: list[Any], _: Any) -> float:
    if not all(shape.Faces for shape in shapes):
        raise MeasureError("it has no face. Pick a face or a solid.")
    return float(sum(shape.Area for shape in shapes))


def _size(shapes: list[Any], direction: Any) -> float:
    low, high = extent_of(shapes, direction)
    return high - low


MEASURES: dict[str, Callable[[list[Any], Any], float]] = {
    "distance": _distance,
    "clearance": lambda shapes, _: clearance(*shapes),
    "angle": _angle,
    "axis_offset": _axis_offset,
    "radius": _radius,
    "diameter": lambda shapes, _: 2 * _radius(shapes, None),
    "length": _length,
    "coordinate": lambda shapes, direction: float(point_of(shapes[0]).dot(direction)),
    "volume": _volume,
    "area": _area,
    "mass": _volume,  # Times the density.
    "centre_of_mass": lambda shapes, direction: float(centre_of_mass(shapes).dot(direction)),
    "size": _size,
}

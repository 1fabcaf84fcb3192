# SPDX-License-Identifier: LGPL-2.1-or-later
"""The geometry behind a bound property or an expression."""

import re
from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import Any

import FreeCAD
import Part

from ..documents import MeasureError, find_object, internal_name
from ..geometry.elements import across, copy_of, form_of, normal_of
from ..geometry.paths import Path, shape_at
from ..reading import sheets
from ..reading.expressions import Token, tokenize
from ..reading.graph import closure
from ..reading.readouts import measurement_in
from ..reading.slots import bindings_of, constraint_at, is_holder
from .places import places_of

_ELEMENT = re.compile(
    r"\.Shape\.(?:((?:Face|Edge|Vertex)[0-9]+)|(Face|Edge|Vertex)e?s\[([0-9]+)\])"
)
_UNUSED = -2000  # An end of a constraint that joins nothing.
_AXES = {-1: FreeCAD.Vector(1, 0, 0), -2: FreeCAD.Vector(0, 1, 0)}


@dataclass(frozen=True, eq=False)
class Subject:
    """Copies of some shapes, and the matrices that take them to each place where they are seen.

    `constraint` is the type of the sketch constraint that joins them, if one does, and `turn` the
    rotation of its sketch.
    """

    shapes: list[Any]
    places: list[Any]
    constraint: str = ""
    turn: Any = field(default_factory=FreeCAD.Rotation)


def driven_by(document: Any, drive: str) -> Subject | None:
    """Return what a property such as ``Pad.Length`` or ``Doc#Sketch.Constraints.width`` shapes."""
    home, _, rest = drive.rpartition("#") if "#" in drive.partition(".")[0] else ("", "", drive)
    name, _, path = rest.partition(".")
    owner = FreeCAD.listDocuments().get(home) if home else document
    if (obj := owner and owner.getObject(name)) is None:
        return None
    if (constraint := constraint_at(obj, path)) is not None:
        return _constrained(document, obj, constraint)
    shapes = _made_by(obj) or whole_of(obj)
    return Subject(shapes, places_of(document, obj)) if shapes else None


def read_by(document: Any, expression: str) -> Iterator[Subject]:
    """Yield the constraints, elements and objects that an expression reads."""
    for obj, token in objects_read(document, expression):
        path = token.text.partition(".Constraints")[2]
        if path and (constraint := constraint_at(obj, f"Constraints{path}")) is not None:
            yield _constrained(document, obj, constraint)
        elif measurement_in(obj):
            for root, name in measured_by(obj):
                if (shape := root.getSubObject(name)) is not None and not shape.isNull():
                    yield Subject([copy_of(shape)], places_of(document, root))
        elif match := _ELEMENT.search(token.text):
            element = match[1] or f"{match[2]}{int(match[3]) + 1}"
            try:
                shape = obj.Shape.getElement(element)
            except IndexError:  # From FreeCAD 1.1 on. Before, it is an error of the kernel.
                raise MeasureError(f"{obj.Label} has no {element}.") from None
            yield Subject([copy_of(shape)], places_of(document, obj))
        elif shapes := whole_of(obj):
            yield Subject(shapes, places_of(document, obj))


def objects_read(document: Any, expression: str) -> list[tuple[Any, Token]]:
    """List the objects that an expression reads, itself or through cells, each with its path."""

    def references(text: str, owner: Any) -> Iterator[tuple[Any, Token]]:
        for token in (token for token in tokenize(text) if token.kind == "path"):
            obj = find_object(token, document if owner is None else owner.Document) or owner
            if obj is not None:
                yield obj, token

    def behind(reference: tuple[Any, Token]) -> Iterator[tuple[Any, Token]]:
        obj, token = reference
        if sheets.is_sheet(obj):
            for entry in sheets.entries(obj):
                if token.names[-1] in (entry.alias, entry.address) and entry.content[:1] == "=":
                    yield from references(entry.content[1:], obj)
        elif is_holder(obj):
            yield from references(dict(bindings_of(obj)).get(token.names[-1], ""), obj)

    return [own for own in closure(references(expression, None), behind) if not is_holder(own[0])]


def measured_by(measurement: Any) -> Iterator[tuple[Any, str]]:
    """Yield the object and the path below it of each thing that a Measure object is taken on."""
    links = [getattr(measurement, name, None) for name in ("Element", "Element1", "Element2")]
    for root, names in filter(None, [*links, *getattr(measurement, "Elements", ())]):
        yield from ((root, name) for name in names)


def whole_of(obj: Any) -> list[Any]:
    """Return copies of all that an object shows, with the construction lines of a sketch."""
    try:
        shapes = [copy_of(shape_at(Path((obj,), (internal_name(obj),), ""), ""))]
    except (MeasureError, AttributeError):  # Some objects give themselves in place of a shape.
        shapes = []
    if obj.isDerivedFrom("Sketcher::SketchObject"):
        drawn = [own.toShape() for i, own in enumerate(obj.Geometry) if obj.getConstruction(i)]
        shapes += [_placed(shape, obj) for shape in drawn]
    return shapes


def _constrained(document: Any, sketch: Any, constraint: Any) -> Subject:
    shapes, places = _joined_by(sketch, constraint), places_of(document, sketch)
    return Subject(shapes, places, constraint.Type, sketch.Placement.Rotation)


def _joined_by(sketch: Any, constraint: Any) -> list[Any]:
    geometry, shapes = sketch.Geometry, []
    for end in ("First", "Second", "Third"):
        index, point = getattr(constraint, end), getattr(constraint, f"{end}Pos")
        if index == _UNUSED:
            continue
        if point and (constraint.Type != "Angle" or end == "Third"):
            shapes.append(Part.Vertex(sketch.getPoint(index, point)))
        elif index >= 0:
            shapes.append(geometry[index].toShape())
        elif index in _AXES:
            reach = max((own.toShape().Length for own in geometry), default=0) or 1
            shapes.append(Part.makeLine(FreeCAD.Vector(), _AXES[index] * reach))
        elif (start := sketch.getPoint(index, 1)) != (stop := sketch.getPoint(index, 2)):
            shapes.append(Part.makeLine(start, stop))
    return [_placed(shape, sketch) for shape in shapes]


def _placed(shape: Any, obj: Any) -> Any:
    shape.Placement = obj.Placement.multiply(shape.Placement)
    return shape


def _made_by(feature: Any) -> list[Any]:
    """Return the faces that a feature of a body adds to the one before it."""
    base = getattr(feature, "BaseFeature", None)
    if base is None or not feature.isDerivedFrom("PartDesign::Feature") or base.Shape.isNull():
        return []
    before = {_surface(face) for face in base.Shape.Faces}
    faces = [face for face in feature.Shape.Faces if _surface(face) not in before]
    return [Part.makeCompound(faces).copy()] if faces else []


def _surface(face: Any) -> tuple[float, ...]:
    """Return numbers that are the same for a face before and after it is trimmed."""
    form, surface = form_of(face), face.Surface
    if form == "Plane":
        normal = normal_of(face)
        numbers = [*normal, normal.dot(surface.Position)]
    elif form == "Cylinder":
        numbers = [*across(surface.Center, surface.Axis), *map(abs, surface.Axis), surface.Radius]
    else:
        numbers = [*surface.value(0.5, 0.5), *surface.value(0.25, 0.75)]
    return tuple(round(x, 5) for x in numbers)

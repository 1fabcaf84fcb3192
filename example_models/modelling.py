# SPDX-License-Identifier: LGPL-2.1-or-later
"""Small helpers for building spreadsheet-driven models by script, inside FreeCAD."""

import itertools
import math

import FreeCAD
import Part
from Sketcher import Constraint

# How the sketcher numbers its own geometry, and the points of a line or arc.
X_AXIS, Y_AXIS, ORIGIN = -1, -2, (-1, 1)
START, END, CENTRE = 1, 2, 3


def add_sheet(document, rows, name="Spreadsheet"):
    """Add a sheet with a line for each alias in `rows`: its content, or (content, remark)."""
    sheet = document.addObject("Spreadsheet::Sheet", name)
    for number, (alias, row) in enumerate(rows.items(), 1):
        content, remark = row if isinstance(row, tuple) else (row, "")
        sheet.set(f"A{number}", alias)
        sheet.set(f"B{number}", content)
        sheet.setAlias(f"B{number}", alias)
        if remark:
            sheet.set(f"C{number}", remark)
            sheet.setColumnWidth("C", 320)
    document.recompute()
    return sheet


def add_chain(sketch, points, closed=False):
    """Add lines end to end through `points`, and return their numbers."""
    corners = [FreeCAD.Vector(*point) for point in (*points, *points[: int(closed)])]
    lines = [sketch.addGeometry(Part.LineSegment(*pair)) for pair in itertools.pairwise(corners)]
    for first, second in itertools.pairwise([*lines, *lines[: int(closed)]]):
        sketch.addConstraint(Constraint("Coincident", first, END, second, START))
    return lines


def constrain(sketch, kind, *arguments, to=None):
    """Add a constraint. If `to` is given, its value is bound to that expression."""
    if to is None:
        return sketch.addConstraint(Constraint(kind, *arguments))
    value = sketch.evalExpression(to)
    value = float(getattr(value, "Value", value))
    value = math.radians(value) if kind == "Angle" else value
    index = sketch.addConstraint(Constraint(kind, *arguments, value))
    sketch.setExpression(f"Constraints[{index}]", to)
    return index


def reference(sketch, name, kind, *arguments):
    """Add a named reference constraint: one that measures, and does not drive."""
    drawn = sketch.Geometry
    index = sketch.addConstraint(Constraint(kind, *arguments, 1.0))
    sketch.setDriving(index, False)
    sketch.Geometry = drawn  # For a moment it did drive, and may have moved what is loose.
    sketch.renameConstraint(index, name)


def bind(obj, **expressions):
    """Bind properties to expressions. In a name, __ stands for a dot."""
    for path, expression in expressions.items():
        obj.setExpression(path.replace("__", "."), expression)
    return obj


def recompute(document):
    """Recompute, and raise if anything failed, which FreeCAD itself does not."""
    document.recompute()
    for obj in document.Objects:
        if not obj.isValid():
            raise RuntimeError(f"{document.Name}: {obj.Name}: {obj.getStatusString()}")

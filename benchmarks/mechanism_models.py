# SPDX-License-Identifier: LGPL-2.1-or-later
"""Builds the mechanisms of mechanisms.py in FreeCAD. Each function takes its cells' values."""

import cmath
import math

import FreeCAD
import Part

from example_models.modelling import (
    CENTRE,
    END,
    ORIGIN,
    START,
    X_AXIS,
    Y_AXIS,
    add_chain,
    add_sheet,
    bind,
    constrain,
    reference,
)

from . import mechanisms
from .mechanisms import DEG, MECHANISMS


def build(document, name, seed):
    """Build one variation of a mechanism."""
    mechanism = MECHANISMS[name]
    nominals = mechanism.nominals(seed)
    units = {alias: cell[1] for alias, cell in mechanism.cells.items()}
    rows = {a: f"={x} {units[a]}" if units[a] else str(x) for a, x in nominals.items()}
    add_sheet(document, rows, "Dims")
    globals()[name](document, **nominals)


def linkage(document, points, lengths):
    """Add a sketch of lines end to end from the origin, with their lengths bound to cells."""
    sketch = document.addObject("Sketcher::SketchObject", "Sketch")
    lines = add_chain(sketch, [(0, 0), *((point.real, point.imag) for point in points)])
    constrain(sketch, "Coincident", lines[0], START, *ORIGIN)
    for line, alias in zip(lines, lengths, strict=True):
        constrain(sketch, "Distance", line, to=f"Dims.{alias}")
    return sketch, lines


def slider_crank(document, crank, rod, offset, phi):
    travel = mechanisms.slider_crank(crank, rod, offset, phi).real
    points = [cmath.rect(crank, phi * DEG), complex(travel, offset)]
    sketch, (first, second) = linkage(document, points, ("crank", "rod"))
    constrain(sketch, "Angle", first, to="Dims.phi")
    constrain(sketch, "DistanceY", *ORIGIN, second, END, to="Dims.offset")
    reference(sketch, "travel", "DistanceX", *ORIGIN, second, END)


def four_bar(document, ground, crank, coupler, rocker, phi):
    swing = mechanisms.four_bar(ground, crank, coupler, rocker, phi).real
    points = [
        cmath.rect(crank, phi * DEG),
        ground + cmath.rect(rocker, (180 - swing) * DEG),
        ground,
    ]
    sketch, lines = linkage(document, points, ("crank", "coupler", "rocker"))
    (base,) = add_chain(sketch, [(ground, 0), (0, 0)])
    constrain(sketch, "Coincident", base, START, lines[2], END)
    constrain(sketch, "Coincident", base, END, *ORIGIN)
    constrain(sketch, "Horizontal", base)
    constrain(sketch, "Distance", base, to="Dims.ground")
    constrain(sketch, "Angle", lines[0], to="Dims.phi")
    reference(sketch, "swing", "Angle", lines[2], END, base, START)


def ball_in_groove(document, ball, opening, flank):
    sketch = document.addObject("Sketcher::SketchObject", "Sketch")
    depth = opening / 2 / math.tan(flank * DEG)
    left, right = add_chain(sketch, [(-opening / 2, 0), (0, -depth), (opening / 2, 0)])
    centre = FreeCAD.Vector(0, mechanisms.ball_in_groove(ball, opening, flank).real)
    circle = sketch.addGeometry(Part.Circle(centre, FreeCAD.Vector(0, 0, 1), ball / 2))
    constrain(sketch, "PointOnObject", left, END, Y_AXIS)
    constrain(sketch, "PointOnObject", left, START, X_AXIS)
    constrain(sketch, "PointOnObject", right, END, X_AXIS)
    constrain(sketch, "DistanceX", left, START, *ORIGIN, to="Dims.opening / 2")
    constrain(sketch, "DistanceX", *ORIGIN, right, END, to="Dims.opening / 2")
    constrain(sketch, "Angle", right, to="90 - Dims.flank")
    constrain(sketch, "Diameter", circle, to="Dims.ball")
    constrain(sketch, "Tangent", left, circle)
    constrain(sketch, "Tangent", right, circle)
    reference(sketch, "height", "DistanceY", *ORIGIN, circle, CENTRE)


def toggle(document, left, right, span):
    knee = mechanisms.toggle(left, right, span).real
    points = [complex(math.sqrt(left**2 - knee**2), knee), span]
    sketch, (first, second) = linkage(document, points, ("left", "right"))
    constrain(sketch, "PointOnObject", second, END, X_AXIS)
    constrain(sketch, "DistanceX", *ORIGIN, second, END, to="Dims.span")
    reference(sketch, "knee", "DistanceY", *ORIGIN, first, END)


def tapered_sleeve(document, **_):
    top = "Dims.base - Dims.height * 1 mm * tan(Dims.taper)"
    cone, hole = document.addObject("Part::Cone"), document.addObject("Part::Cylinder")
    sleeve = document.addObject("Part::Cut", "Sleeve")
    sleeve.Base = bind(cone, Radius1="Dims.base", Radius2=top, Height="Dims.height")
    sleeve.Tool = bind(hole, Radius="Dims.bore / 2", Height="100 mm", Placement__Base__z="-1 mm")


def arm(document, **_):
    """Three lines, each placed at the end of the one before."""
    angle, previous = "0 deg", None
    links = (
        ("UpperArm", "first", "Dims.shoulder"),
        ("Forearm", "second", "Dims.elbow * 1 deg"),
        ("Hand", "third", "Dims.wrist"),
    )
    for name, length, joint in links:
        angle = f"{angle} + {joint}"
        line = document.addObject("Part::Line", name)
        line.Z2 = 0
        bind(line, X2=f"Dims.{length}", Placement__Rotation__Yaw=angle)
        if previous:
            end = f"{previous}.Shape.Vertex2"
            bind(line, Placement__Base__x=f"{end}.X", Placement__Base__y=f"{end}.Y")
        previous = name

# SPDX-License-Identifier: LGPL-2.1-or-later
"""Models with the traits that mislead a plain analysis. Each function runs in FreeCAD."""

import cmath
import math
import os
import time
from pathlib import Path

import FreeCAD
import Part
from FreeCAD import Placement, Rotation, Vector

from example_models.modelling import (
    CENTRE,
    END,
    ORIGIN,
    START,
    add_chain,
    add_sheet,
    bind,
    constrain,
    reference,
)

from .models import box, linked_sheet


def primitive(document, kind, name, at=(0, 0, 0), **properties):
    """Add a Part primitive. Text is bound as an expression, and a number is set."""
    obj = document.addObject(f"Part::{kind}", name)
    obj.Placement.Base = Vector(*at)
    for key, value in properties.items():
        if isinstance(value, str):
            bind(obj, **{key: value.replace("$", "Spreadsheet.")})
        else:
            setattr(obj, key, value)
    return obj


def cut(document, name, base, tool):
    obj = document.addObject("Part::Cut", name)
    obj.Base, obj.Tool = base, tool
    return obj


def link(document, name, target):
    obj = document.addObject("App::Link", name)
    obj.LinkedObject = target
    return obj


# Where parameters are kept


def varsets(document):
    """Two VarSets with the same property name. The volume is 10 * first * 2 * second."""
    for name, value in (("First", 2), ("Second", 3)):
        holder = document.addObject("App::VarSet", name)
        holder.addProperty("App::PropertyLength", "Size")
        holder.Size = value
    for kind, name, value in (
        ("Length", "Double", 0),
        ("Integer", "Count", 3),
        ("Length", "Size_tol", 0.02),
    ):
        holder.addProperty(f"App::Property{kind}", name)
        setattr(holder, name, value)
    holder.addProperty("App::PropertyInteger", "Whole")
    holder.Whole = 10
    bind(holder, Double="2 * Size")
    primitive(
        document, "Box", "Box", Length="First.Size", Width="Second.Double", Height="Second.Whole"
    )


def named_constraints(document):
    """A right triangle with no sheet, and a box whose length follows one of its constraints."""
    sketch = document.addObject("Sketcher::SketchObject", "Sketch")
    run, slant = add_chain(sketch, [(0, 0), (40, 0), (0, 30)])
    constrain(sketch, "Coincident", run, START, *ORIGIN)
    constrain(sketch, "Horizontal", run)
    constrain(sketch, "PointOnObject", slant, END, -2)
    sketch.renameConstraint(constrain(sketch, "Distance", run, 40.0), "run")
    angle = constrain(sketch, "Angle", slant, START, run, END, math.atan(3 / 4))
    sketch.renameConstraint(angle, "slope")
    reference(sketch, "rise", "DistanceY", *ORIGIN, slant, END)
    primitive(document, "Box", "Box", Length="Sketch.Constraints.run")


def configuration_table(document):
    """The live row follows the row of the variant 'large', as FreeCAD's dialog sets it up."""
    sheet = document.addObject("Spreadsheet::Sheet", "Spreadsheet")
    for address, text in {
        "A3": "small",
        "B3": "=10 mm",
        "A4": "large",
        "B4": "=25 mm",
        "B2": "1",
    }.items():
        sheet.set(address, text)
    sheet.setAlias("B2", "side")
    block = primitive(document, "Box", "Box")
    block.addProperty("App::PropertyEnumeration", "Variant")
    block.Variant = ["small", "large"]
    block.Variant = "large"
    row = "str(hiddenref(Box.Variant) + 3)"
    sheet.setExpression(".cells.Bind.B2.C2", f"tuple(.cells; <<B>> + {row}; <<C>> + {row})")
    document.recompute()
    bind(block, Length="Spreadsheet.side")


def counts_and_selectors(document):
    """A prism of `sides` sides. `variant` picks its height, and so does `load` against 100."""
    rows = {"sides": "6", "variant": "1", "load": "80.5", "across": "10", "low": "5", "high": "8"}
    rows["tall"] = "=variant == 1 ? (load < 100 ? low : high) : high"
    rows["washer"] = "=across == 10 ? 2 : 3"
    add_sheet(document, rows)
    primitive(document, "Prism", "Prism", Polygon="$sides", Circumradius="$across", Height="$tall")


def written_tolerances(document):
    sheet = document.addObject("Spreadsheet::Sheet", "Spreadsheet")
    table = [
        ["Name", "Value", "Tolerance", "Upper", "Lower", "Tol (µm)", "Note"],
        ["column", "=10 mm", "0.05"],
        ["deviations", "=20 mm", "", "0.035", "0.022"],
        ["sizes", "=20 mm", "", "0.1", "0.1"],
        ["limits", "30", "", "30.2", "29.9"],
        ["micro", "=5 mm", "", "", "", "20"],
        ["typed", "=12 mm", "", "", "", "", "±0,3"],
        ["inches", "=2 in", "0.01"],
        ["slash", "=20 mm", "=0.2 / -0.1"],
        ["range", "=20 mm", "=20.1 / 19.9"],
        ["bore", "=8 mm"],
        ["bore_tol", "=0.01 mm"],
        ["fit", "=50 mm"],
        ["fit_tol", "=0.2 mm"],
        ["drawn", "=15 mm"],
    ]
    for number, row in enumerate(table, 1):
        for letter, text in zip("ABCDEFG", row, strict=False):
            if text:
                sheet.set(f"{letter}{number}", text)
        if number > 1:
            sheet.setAlias(f"B{number}", row[0])
    document.recompute()
    total = " + ".join(f"${row[0]}" for row in table[1:] if row[0] not in ("bore_tol", "limits"))
    primitive(document, "Box", "Box", Length=total, Width="$limits")
    dimension = document.addObject("TechDraw::DrawViewDimension", "Dimension")
    dimension.EqualTolerance = False
    dimension.OverTolerance, dimension.UnderTolerance = 0.2, -0.1
    dimension.addProperty("App::PropertyLength", "Nominal")
    bind(dimension, Nominal="Spreadsheet.drawn")


def one_heading_over_two_columns(document):
    box(
        document,
        {"Name": "Value", "a": "20", "b": "20", "c": "20"},
        "Spreadsheet.a + Spreadsheet.b + Spreadsheet.c",
    )
    cells = {
        "C1": "Tolerance in µm",
        "C2": "200",
        "D2": "-100",
        "C3": "0",
        "D3": "-100",
        "C4": "9",
        "D4": "5",
    }
    for address, text in cells.items():
        document.Spreadsheet.set(address, text)


# One cell, many parts


def spacer_stack(document, placed_by):
    """Four Links to one spacer, each placed from the one below, from the cell, or by joints."""
    add_sheet(document, {"half": "=2.5 mm", "thickness": "=5 mm", "rim": "=2 * thickness"})
    spacer = document.addObject("PartDesign::Body", "Spacer")
    bind(spacer.newObject("PartDesign::AdditiveBox", "Block"), Height="Spreadsheet.rim / 2")
    spacer.Visibility = False
    document.recompute()
    links = [link(document, f"Link{i}", spacer) for i in range(4)]
    for i, own in enumerate(links[1:], 1):
        own.Placement.Base.z = 5 * i
        if placed_by == "cell":
            bind(own, Placement__Base__z=f"{i} * Spreadsheet.thickness")
        elif placed_by == "original":
            bind(own, Placement__Base__z=f"Link{i - 1}.Placement.Base.z + Block.Height")
        elif placed_by == "below":
            bind(own, Placement__Base__z=f"Link{i - 1}._shape.Vertex1.Z * 1 mm")
    if placed_by == "joints":
        assembly = assemble(document, links)
        for i in range(3):
            join(
                assembly,
                "Fixed",
                (f"Link{i}", "Face6", "Face6"),
                (f"Link{i + 1}", "Face5", "Face5"),
            )


def linked_pairs(document):
    """A Part of two Links to a 5 mm spacer, one on the other, and a Link to that Part."""
    add_sheet(document, {"thickness": "=5 mm"})
    spacer = primitive(document, "Box", "Spacer", Height="$thickness")
    lower, upper = link(document, "Lower", spacer), link(document, "Upper", spacer)
    pair = document.addObject("App::Part", "Pair")
    pair.addObjects([lower, bind(upper, Placement__Base__z="Lower.Height")])
    link(document, "Twin", pair).Placement.Base.x = 50


def two_legs(document):
    add_sheet(document, {"leg": "=700 mm"})
    for name, x in (("Left", 0), ("Right", 500)):
        primitive(document, "Box", name, (x, 0, 0), Height="$leg")


def two_holes(document):
    add_sheet(document, {"hole": "=4 mm"})
    plate = primitive(document, "Box", "Blank", Length=30)
    for name, x in (("First", 8), ("Second", 20)):
        drill = primitive(document, "Cylinder", name, (x, 5, -1), Radius="$hole / 2", Height=12)
        plate = cut(document, "Plate" if x == 20 else "Half", plate, drill)


# Measures


def gauge(document):
    """A pin in a plate's hole, a block over the plate, a wedge and a ball; all in a turned Part.

    The plate is 40 x 20 x 10, with a hole of diameter `hole` at (10, 10). The Part is moved
    by (100, 0, 0) and turned by 90 degrees about Z, so local (x, y) is global (100 - y, x).
    """
    rows = {
        "hole": "=8 mm",
        "pin": "=7.9 mm",
        "shift": "=0.02 mm",
        "lift": "=10.05 mm",
        "tilt": "=20 deg",
    }
    add_sheet(document, rows)
    blank = primitive(document, "Box", "Blank", Length=40, Width=20)
    drill = primitive(document, "Cylinder", "Drill", (10, 10, -1), Radius="$hole / 2", Height=12)
    members = [
        blank,
        drill,
        cut(document, "Plate", blank, drill),
        primitive(
            document,
            "Cylinder",
            "Pin",
            (0, 10, -5),
            Radius="$pin / 2",
            Height=20,
            Placement__Base__x="10 mm + $shift",
        ),
        primitive(document, "Box", "Block", (25, 5, 0), Placement__Base__z="$lift"),
        primitive(document, "Box", "Wedge", (0, 40, 0), Placement__Rotation__Yaw="$tilt"),
        primitive(document, "Sphere", "Ball", (30, 10, 30), Radius="$pin / 2"),
    ]
    frame = document.addObject("App::Part", "Frame")
    frame.addObjects(members)
    frame.Placement = Placement(Vector(100, 0, 0), Rotation(90, 0, 0))
    document.Block.Label, document.Ball.Visibility = "Top block", False
    link(document, "Copy", frame).Placement = Placement(Vector(0, 0, 200), Rotation())
    primitive(document, "Torus", "Ring", (0, 0, -50), Radius1="$hole + 2 mm", Radius2=2)


def slot(document):
    """A 10 mm slot whose round end is centred at x = 10, and a 9.8 mm pin at x = `place`."""
    add_sheet(document, {"place": "=7 mm"})
    plate = primitive(document, "Box", "Blank", (-20, -20, 0), Length=50, Width=40)
    plate = cut(
        document, "Half", plate, primitive(document, "Cylinder", "End", (10, 0, 0), Radius=5)
    )
    cut(document, "Plate", plate, primitive(document, "Box", "Run", (-10, -5, 0), Length=20))
    primitive(document, "Cylinder", "Pin", Radius=4.9, Placement__Base__x="$place")


def bent_pair(document):
    """Two edges that meet at 120 degrees, until the second is shifted."""
    add_sheet(document, {"shift": "=0 mm", "turn": "=60 deg"})
    primitive(document, "Box", "First", (-10, 0, 0))
    primitive(
        document, "Box", "Second", Placement__Base__y="$shift", Placement__Rotation__Yaw="$turn"
    )


def tapered_pin(document):
    """A cone in a conical seat of slope 1 in 10, whose radius is `extra` larger."""
    add_sheet(document, {"extra": "=0.05 mm"})
    seat = primitive(document, "Cone", "Reamer", Radius1="5 mm + $extra", Radius2="6 mm + $extra")
    cut(
        document,
        "Seat",
        primitive(document, "Box", "Blank", (-10, -10, 0), Length=20, Width=20),
        seat,
    )
    primitive(document, "Cone", "Pin", (0, 0, 1), Radius1=5.1, Radius2=5.9, Height=8)


def breakthrough(document, depth):
    """A blind hole from the top of a 10 mm cube, which breaks through at a depth of 10."""
    add_sheet(document, {"depth": f"={depth} mm", "side": "=10 mm", "radius": "=2 mm"})
    blank = primitive(document, "Box", "Blank", Length="$side")
    drill = primitive(document, "Cylinder", "Drill", (5, 5, 0), Radius="$radius", Height=20)
    cut(document, "Part", blank, bind(drill, Placement__Base__z="10 mm - Spreadsheet.depth"))


def notch(document):
    """A slot reaches the edge of a cube as `reach` passes 0.05, which renumbers the faces."""
    add_sheet(document, {"reach": "=0 mm", "side": "=10 mm"})
    blank = primitive(document, "Box", "Blank", Length="$side")
    tool = primitive(
        document, "Box", "Tool", (0, 4, 8), Length=3, Width=2, Placement__Base__x="0.05 mm - $reach"
    )
    cut(document, "Part", blank, tool)


def loose_sketch(document):
    """Two lines: `held` is fixed by the cell, and the second may swing."""
    add_sheet(document, {"arm": "=20 mm"})
    sketch = document.addObject("Sketcher::SketchObject", "Sketch")
    first, second = add_chain(sketch, [(0, 0), (20, 0), (32, 16)])
    constrain(sketch, "Coincident", first, START, *ORIGIN)
    constrain(sketch, "Horizontal", first)
    for line in (first, second):
        constrain(sketch, "Distance", line, to="Spreadsheet.arm")
    circle = sketch.addGeometry(Part.Circle(Vector(20, 0), Vector(0, 0, 1), 3))
    constrain(sketch, "Coincident", circle, CENTRE, first, END)
    reference(sketch, "held", "DistanceX", *ORIGIN, first, END)
    reference(sketch, "tip", "DistanceX", *ORIGIN, second, END)
    reference(sketch, "rim", "Radius", circle)


# Assemblies, in FreeCAD 1.0 and later


def assemble(document, parts):
    """Put parts into an assembly, with the first one grounded."""
    import JointObject

    preferences = FreeCAD.ParamGet("User parameter:BaseApp/Preferences/Mod/Assembly")
    preferences.SetBool("SolveInJointCreation", False)
    assembly = document.addObject("Assembly::AssemblyObject", "Assembly")
    assembly.Type = "Assembly"
    joints = assembly.newObject("Assembly::JointGroup", "Joints")
    assembly.addObjects(parts)
    document.recompute()
    JointObject.GroundedJoint(joints.newObject("App::FeaturePython", "Ground"), parts[0])
    return assembly


def join(assembly, kind, *ends):
    """Add a joint between two (part, element, vertex)."""
    import JointObject

    joint = assembly.Document.Joints.newObject("App::FeaturePython", "Joint")
    JointObject.Joint(joint, JointObject.JointTypes.index(kind))
    is_old = FreeCAD.Version()[:2] == ["1", "0"]
    joint.Reference1, joint.Reference2 = (
        [assembly, [f"{part}.{name}" for name in names]]
        if is_old
        else [assembly.getObject(part), names]
        for part, *names in ends
    )
    joint.Proxy.updateJCSPlacements(joint)
    return joint


def linkage(document, sides):
    """Bars pinned end to end in a loop. Each is a box, with a pin at two of its corners."""
    add_sheet(document, {f"bar{i}": f"={side} mm" for i, side in enumerate(sides)})
    a, b, c = sides[0], sides[1], sides[-1]
    if len(sides) == 3:
        corners = [0, a, cmath.rect(c, math.acos((a**2 + c**2 - b**2) / (2 * a * c)))]
    else:
        corners = [0, a, a + cmath.rect(b, 1), cmath.rect(b, 1)]
    bars = []
    for i, start in enumerate(corners):
        bars.append(primitive(document, "Box", f"Bar{i}", Length=f"$bar{i}", Width=2, Height=2))
        turn = Rotation(math.degrees(cmath.phase(corners[(i + 1) % len(sides)] - start)), 0, 0)
        bars[-1].Placement = Placement(Vector(start.real, start.imag, 0), turn)
    assembly = assemble(document, bars)
    for i in range(len(sides)):
        following = f"Bar{(i + 1) % len(sides)}"
        join(assembly, "Revolute", (f"Bar{i}", "Edge5", "Vertex6"), (following, "Edge1", "Vertex2"))


def cubes_in_a_row(document):
    """Three cubes, each held off the one before by a Distance joint that is bound to a cell."""
    add_sheet(document, {"g1": "=2 mm", "g2": "=3 mm"})
    cubes = [primitive(document, "Box", f"Cube{i}", (x, 0, 0)) for i, x in enumerate((0, 12, 25))]
    assembly = assemble(document, cubes)
    for i in (1, 2):
        joint = join(
            assembly, "Distance", (f"Cube{i - 1}", "Face2", "Face2"), (f"Cube{i}", "Face1", "Face1")
        )
        bind(joint, Distance=f"Spreadsheet.g{i}")


# Models that do not rebuild as they should


def cliffs(document, rows, length):
    """A box whose length is any expression, in which $ stands for the sheet."""
    box(document, rows, length.replace("$", "Spreadsheet."))


def stale_box(document):
    """Its length was changed to 20 in the sheet, and the box was never rebuilt."""
    box(document, {"a": "10", "b": "10"}, "Spreadsheet.a", "Spreadsheet.b")
    document.recompute()
    document.Spreadsheet.set("a", "20")
    document.Spreadsheet.recompute()
    for obj in document.Objects:
        obj.purgeTouched()


def broken_bystander(document):
    box(document, {"a": "10"}, "Spreadsheet.a")
    primitive(document, "Cylinder", "Other", (50, 0, 0))
    document.recompute()
    bind(document.Other, Height="Spreadsheet.a - 10")


def hidden_reference(document):
    """The first box follows the second through hiddenref, so it lags a recompute behind."""
    add_sheet(document, {"a": "=10 mm"})
    first, _ = (
        primitive(document, "Box", "First"),
        primitive(document, "Box", "Second", Length="$a"),
    )
    bind(first, Length="hiddenref(Second.Length) + 0 * Spreadsheet.a")


def overridden_binding(document):
    """The attachment of the second box wins over the expression on its placement."""
    box(document, {"a": "=10 mm", "lift": "=3 mm"}, "Spreadsheet.a")
    other = primitive(document, "Box", "Other", Placement__Base__z="$lift")
    support = "AttachmentSupport" if hasattr(other, "AttachmentSupport") else "Support"
    setattr(other, support, [(document.Box, "Vertex7")])
    other.MapMode = "Translate"


class Scripted:
    """A box that survives one rebuild per opening, or hangs or crashes above a length of 10."""

    def execute(self, obj):
        if obj.Trait == "once" and getattr(self, "is_used", False):
            raise ValueError("worn out")
        if obj.Trait == "hang" and obj.Length.Value > 10:
            time.sleep(600)
        if obj.Trait == "crash" and obj.Length.Value > 10:
            os._exit(9)
        self.is_used = True
        obj.Shape = Part.makeBox(obj.Length, obj.Width, 10)

    def dumps(self):
        return None

    def loads(self, _):
        return None

    __getstate__, __setstate__ = dumps, loads


def scripted(document, trait):
    add_sheet(document, {"a": "=10 mm", "b": "=5 mm"})
    obj = document.addObject("Part::FeaturePython", "Thing")
    for name in ("Length", "Width"):
        obj.addProperty("App::PropertyLength", name)
    obj.addProperty("App::PropertyString", "Trait")
    obj.Trait, obj.Proxy = trait, Scripted()
    bind(obj, Length="Spreadsheet.a", Width="Spreadsheet.b")


def result_in_the_driving_sheet(document, formula):
    """A cell of the sheet that drives the box also reads its volume, which is 100 * a."""
    box(document, {"a": "10", "b": "3"}, "Spreadsheet.a")
    document.recompute()
    document.Spreadsheet.set("D1", formula)
    document.Spreadsheet.setAlias("D1", "result")


def flipping_sketch(document):
    """A 5 mm line held by an unsigned length, which reverses when it is moved far in one go."""
    add_sheet(document, {"start": "=10 mm", "span": "=5 mm"})
    sketch = document.addObject("Sketcher::SketchObject", "Sketch")
    (line,) = add_chain(sketch, [(10, 0), (15, 0)])
    constrain(sketch, "PointOnObject", line, START, -1)
    constrain(sketch, "Horizontal", line)
    constrain(sketch, "DistanceX", *ORIGIN, line, START, to="Spreadsheet.start")
    constrain(sketch, "Distance", line, to="Spreadsheet.span")


def stale_linked_sheet(document):
    """The box follows a cell that follows another file, which was changed from 20 to 25 later."""
    linked_sheet(document)
    add_sheet(document, {"own": "=sizes#Spreadsheet.a", "b": "=10 mm"})
    bind(document.Box, Length="Spreadsheet.own", Width="Spreadsheet.b")
    document.recompute()
    document.save()
    sizes, path = FreeCAD.getDocument("sizes"), Path(document.FileName)
    before = path.read_bytes()
    sizes.Spreadsheet.set("a", "=25 mm")
    sizes.recompute()
    sizes.save()
    path.with_name("stale.FCStd").write_bytes(before)


def measurement(document):
    """The distance between two boxes, as a measurement of FreeCAD 1.0."""
    box(document, {"a": "=10 mm"}, "Spreadsheet.a")
    other = primitive(document, "Box", "Other", (25, 0, 0))
    document.recompute()
    gap = document.addObject("Measure::MeasureDistance", "Gap")
    gap.Element1, gap.Element2 = (document.Box, ["Face2"]), (other, ["Face1"])

# SPDX-License-Identifier: LGPL-2.1-or-later
"""Assemblies, in FreeCAD 1.0 and later."""

import cmath
import math

import FreeCAD
from FreeCAD import Placement, Rotation, Vector

from example_models.modelling import (
    add_sheet,
    bind,
)

from .helpers import primitive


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

# SPDX-License-Identifier: LGPL-2.1-or-later
"""Models that do not rebuild as they should."""

import os
import time
from pathlib import Path

import FreeCAD
import Part

from example_models.modelling import (
    ORIGIN,
    START,
    add_chain,
    add_sheet,
    bind,
    constrain,
)
from tests.models import box, linked_sheet

from .helpers import primitive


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

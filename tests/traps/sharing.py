# SPDX-License-Identifier: LGPL-2.1-or-later
"""One cell, many parts."""

from example_models.modelling import (
    add_sheet,
    bind,
)

from .assemblies import assemble, join
from .helpers import cut, link, primitive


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

# SPDX-License-Identifier: LGPL-2.1-or-later
"""Short ways to add objects."""

from FreeCAD import Vector

from example_models.modelling import (
    bind,
)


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

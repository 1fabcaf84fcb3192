# SPDX-License-Identifier: LGPL-2.1-or-later
"""The stamp changes with all that can change a result, and with nothing else."""

import shutil

import pytest

from benchmarks.in_freecad import ROOT, run_in_freecad
from tests.support import run_in_gui

TOOLS = """
import os, shutil
import Part, Sketcher
from FreeCAD import Placement, Rotation, Vector
from freecad_tol.cad.digests.stamp import model_stamp
from freecad_tol.cad.storage import store_text

def close():
    while FreeCAD.listDocuments():
        FreeCAD.closeDocument(next(iter(FreeCAD.listDocuments())))

def reopen(path):
    close()
    document = FreeCAD.openDocument(path)
    document.UndoMode = 1
    return document

def rebuild(document):
    for obj in document.Objects:
        obj.touch()
    document.recompute()

def at(x):
    return Placement(Vector(x, 0, 0), Rotation())

def reshape(obj, shape):
    shape.Placement = obj.Placement
    obj.Shape = shape

def patch(height):
    surface = Part.BSplineSurface()
    surface.increaseDegree(3, 3)
    surface.setPole(2, 2, surface.getPole(2, 2) + Vector(0, 0, height))
    return surface.toShape()

def moved(sketch, index, by):
    geometry = sketch.Geometry
    geometry[index].translate(Vector(by, 0, 0))
    sketch.Geometry = geometry
"""

BUILD = """
from example_models.modelling import add_sheet, bind
from tests.traps.drawings import dimension
d = FreeCAD.newDocument()
d.saveAs(path)
sheet = add_sheet(d, {"radius": "=5 mm", "spare": "=7 mm"})
sheet.set("C1", "=0.1 mm")
body = d.addObject("PartDesign::Body", "Body")
sketch = body.newObject("Sketcher::SketchObject", "Sketch")
SUPPORT = "AttachmentSupport" if hasattr(sketch, "AttachmentSupport") else "Support"
setattr(sketch, SUPPORT, [(d.XY_Plane, "")])
sketch.MapMode = "FlatFace"
for x in (0, 20):
    sketch.addGeometry(Part.Circle(Vector(x, 0, 0), Vector(0, 0, 1), 5))
for index in (0, 1):
    sketch.addConstraint(Sketcher.Constraint("Radius", index, 5))
sketch.setExpression("Constraints[0]", "Spreadsheet.radius")
pad = body.newObject("PartDesign::Pad", "Pad")
pad.Profile, pad.Length = sketch, 10
d.recompute()
body.newObject("PartDesign::AdditiveBox", "Lug")
box = d.addObject("Part::Box", "Box")
bind(box, Width="Spreadsheet.radius")
box.addProperty("App::PropertyFloatList", "Numbers").Numbers = [1.0, 2.0]
box.addProperty("App::PropertyMatrix", "Matrix")
box.addProperty("App::PropertyColor", "Tint")
d.addObject("Part::Feature", "Solid").Shape = Part.makeCylinder(3, 8)
d.Solid.Placement = Placement(Vector(1, 2, 3), Rotation(10, 20, 30))
d.addObject("Part::Feature", "Patch").Shape = patch(1)
d.addObject("Part::FeaturePython", "Orphan").Shape = Part.makeSphere(2)
d.addObject("App::Link", "Link").LinkedObject = box
d.Link.setExpression(".Placement.Base.y", "Spreadsheet.radius")
d.addObject("App::Link", "Array").LinkedObject = box
d.Array.ShowElement, d.Array.ElementCount = False, 2
d.addObject("App::DocumentObjectGroup", "Folder")
d.addObject("App::TextDocument", "Notes")
dimension(d, "Dimension", over=0.2, under=-0.1)
if FreeCAD.Version()[0] != "0":
    d.addObject("App::VarSet", "VarSet").addProperty("App::PropertyLength", "Gap").Gap = 2
store_text("format = 1", d)
d.recompute()
d.save()
"""

CHANGES = {
    "cell": "d.Spreadsheet.set('B1', '=5.000001 mm')",
    "unused cell": "d.Spreadsheet.set('B2', '=8 mm')",
    "written tolerance": "d.Spreadsheet.set('C1', '=0.2 mm')",
    "new cell": "d.Spreadsheet.set('F9', 'H7')",
    "alias": "d.Spreadsheet.setAlias('B2', 'other')",
    "alias that hides an attribute": "d.Spreadsheet.setAlias('B2', 'PropertiesList')",
    "display unit": "d.Spreadsheet.setDisplayUnit('B2', 'in')",
    "property": "d.Pad.Length = 10.00000001",
    "choice": "d.Pad.Type = 'UpToLast'",
    "own direction": "d.Pad.UseCustomVector = True; d.Pad.Direction = Vector(0, 1, 1)",
    "label": "d.Box.Label = 'Block'",
    "list of numbers": "d.Box.Numbers = [1.0, 2.001]",
    "unknown type": "d.Box.Matrix = FreeCAD.Matrix(2)",
    "new expression": "d.Box.setExpression('Length', '10 mm')",
    "expression": "d.Box.setExpression('Width', 'Spreadsheet.spare - 2 mm')",
    "free geometry": "moved(d.Sketch, 1, 0.001)",
    "construction": "d.Sketch.toggleConstruction(1)",
    "datum": "d.Sketch.setDatum(1, 5.00000001)",
    "driving": "d.Sketch.toggleDriving(1)",
    "active": "d.Sketch.toggleActive(1)",
    "constraint name": "d.Sketch.renameConstraint(1, 'bore')",
    "constraint removed": "d.Sketch.delConstraint(1)",
    "position": "d.Box.Placement = at(1e-6)",
    "free part of a bound position": "d.Link.Placement = at(1)",
    "rotation": "d.Box.Placement = Placement(Vector(), Rotation(1e-5, 0, 0))",
    "attachment": "setattr(d.Sketch, SUPPORT, [(d.XZ_Plane, '')])",
    "attachment offset": "d.Sketch.AttachmentOffset = Placement(Vector(0, 0, 1), Rotation())",
    "link target": "d.Link.LinkedObject = d.Solid",
    "array element": "d.Array.PlacementList = [at(0), at(7)]",
    "object added": "d.addObject('Part::Box')",
    "object removed": "d.removeObject('Link')",
    "tip": "d.Body.Tip = d.Pad",
    "plain shape": "reshape(d.Solid, Part.makeCylinder(3.00001, 8))",
    "inside of a free-form face": "d.Patch.Shape = patch(1.001)",
    "shape of a feature with no code": "d.Orphan.Shape = Part.makeSphere(2.001)",
    "drawn tolerance": "d.Dimension.OverTolerance = 0.3",
    "exact dimension": "d.Dimension.TheoreticalExact = True",
    "other text": "d.Notes.Text = 'a note'",
}
NEWER_CHANGES = {"variable": "d.VarSet.Gap = 2.001", "suppressed": "d.Lug.Suppressed = True"}
NO_CHANGES = {
    "study edited": "store_text('# edited', d)",
    "results stored": "d.ToleranceStudy.addProperty('App::PropertyString', 'Saved').Saved = 'x'",
    "study removed": "d.removeObject('ToleranceStudy')",
    "study in a folder": "d.Folder.addObject(d.ToleranceStudy)",
    "study known by label": "d.addObject('App::TextDocument').Label = 'tolerance study'",
    "visibility": "d.Box.Visibility = d.Body.Visibility = False; d.Sketch.Visibility = True",
    "colour": "d.Box.Tint = (1.0, 0.0, 0.0)",
    "column width": "d.Spreadsheet.setColumnWidth('A', 222); d.Spreadsheet.setRowHeight('1', 50)",
    "cell style": "d.Spreadsheet.setStyle('A1:F9', 'bold')",
    "cell colour": "d.Spreadsheet.setBackground('B1', (1.0, 1.0, 0.0))",
    "hidden constraint": "d.Sketch.setVirtualSpace(1, True)",
    "dimension dragged": "d.Dimension.X = 40",
    "noise": "moved(d.Sketch, 1, 1e-11); d.Box.Placement = at(1e-12)",
    "meshed": "d.Solid.Shape.tessellate(0.1)",
    "rebuilt": "rebuild(d)",
    "there and back": "for x in (6, 5): d.Spreadsheet.set('B1', f'={x} mm'); d.recompute()",
    "saved": "d.save()",
    "saved as": "d.saveAs(path.replace('model.', 'other.'))",
}
VIEWING = {
    "shape colour": "d.Solid.ViewObject.ShapeColor = d.Body.ViewObject.ShapeColor = 0xFF00",
    "transparency": "d.Box.ViewObject.Transparency = 50",
    "camera": "FreeCADGui.ActiveDocument.ActiveView.viewIsometric()",
    "selection": "FreeCADGui.Selection.addSelection(d.Box, 'Face1')",
    "sketch opened": "gui = FreeCADGui.ActiveDocument; gui.setEdit(d.Sketch); gui.resetEdit()",
}

TRY_EACH = """
first, answer = model_stamp(d), {}
for name, edit in edits.items():
    d = reopen(path)
    before = model_stamp(d)
    d.openTransaction("Edit")
    exec(edit)
    at_once = model_stamp(d)
    d.recompute()
    d.commitTransaction()
    after = model_stamp(d)
    d.undo()
    undone = model_stamp(d)
    d.recompute()
    answer[name] = {
        "reopened": before == first,
        "changed": [at_once != before, after != before],
        "undone": [undone == before, model_stamp(d) == before],
    }
"""


def run(code, folder=None, **values):
    """Run `code` with these variables; in the GUI, if there is a folder for its settings."""
    code = "".join(f"{name} = {value!a}\n" for name, value in values.items()) + TOOLS + code
    return run_in_gui(code, folder) if folder else run_in_freecad(code)


def misjudged(answer, changes):
    return {
        name: seen
        for name, seen in answer.items()
        if seen != {"reopened": True, "changed": [name in changes] * 2, "undone": [True, True]}
    }


def test_what_changes_the_stamp_and_what_does_not(tmp_path):
    answer = run(BUILD + TRY_EACH, path=str(tmp_path / "model.FCStd"), edits=CHANGES | NO_CHANGES)
    assert misjudged(answer, CHANGES) == {}


@pytest.mark.freecad1
def test_variables_and_suppressed_features(tmp_path):
    answer = run(BUILD + TRY_EACH, path=str(tmp_path / "model.FCStd"), edits=NEWER_CHANGES)
    assert misjudged(answer, NEWER_CHANGES) == {}


def test_the_gui_gives_the_same_stamp_and_looking_changes_nothing(tmp_path):
    path = str(tmp_path / "model.FCStd")
    headless = run(BUILD + "answer = model_stamp(d)", path=path)
    code = "d = reopen(path)" + TRY_EACH + "d.save(); answer = first, answer"
    first, answer = run(code, tmp_path, path=path, edits=VIEWING)
    assert misjudged(answer, {}) == {}
    assert first == headless == run("answer = model_stamp(reopen(path))", path=path)


def test_stamping_leaves_the_document_as_it_was(tmp_path):
    code = """
d = reopen(path)
class Observer:
    def slotChangedObject(self, obj, name):
        answer.append(name)
def state():
    return d.UndoCount, [(obj.State, obj.Content) for obj in d.Objects]
answer, before = [], state()
FreeCAD.addDocumentObserver(Observer())
model_stamp(d)
answer.append(state() == before)
"""
    assert run(BUILD + code, path=str(tmp_path / "model.FCStd")) == [True]


def test_a_document_that_was_never_saved(tmp_path):
    code = """
d = FreeCAD.newDocument()
empty = model_stamp(d)
store_text("format = 1", d)
with_study = model_stamp(d)
d.addObject("Part::Box")
with_box = model_stamp(d)
d.saveAs(path)
answer = [with_study == empty, with_box != empty, model_stamp(d) == with_box]
"""
    assert run(code, path=str(tmp_path / "model.FCStd")) == [True] * 3


def test_a_compound_that_grows_in_place():
    code = """
d = FreeCAD.newDocument()
holder, compound, answer = d.addObject("Part::Feature"), Part.Compound([]), []
for size in (1, 2):
    compound.add(Part.makeSphere(size))
    holder.Shape = compound
    answer.append(model_stamp(d))
"""
    assert len(set(run(code))) == 2


@pytest.mark.freecad1
def test_joints(trap, tmp_path):
    changes = {
        "kind": "d.Joint.JointType = 'Ball'",
        "offset": "d.Joint.Offset1 = Placement(Vector(0, 0, 1), Rotation())",
        "reference": "d.Joint.Reference1 = d.Joint001.Reference2",
        "removed": "d.removeObject('Joint002')",
    }
    path = shutil.copy(trap("linkage", (30, 40, 50)), tmp_path)
    code = "import JointObject; d = reopen(path)" + TRY_EACH
    answer = run(code, path=path, edits=changes | {"solved": "rebuild(d); d.Assembly.solve()"})
    assert misjudged(answer, changes) == {}


@pytest.mark.parametrize("name", sorted(p.name for p in ROOT.glob("example_models/*.FCStd")))
def test_the_examples_keep_their_stamps(name, tmp_path):
    code = """
d = reopen(path)
answer = [model_stamp(d)]
rebuild(d)
answer.append(model_stamp(d))
d.save()
answer.append(model_stamp(reopen(path)))
"""
    assert len(set(run(code, path=shutil.copy(ROOT / "example_models" / name, tmp_path)))) == 1


LINKED = """
from example_models.modelling import add_sheet
os.makedirs(home + "/first/parts")
os.chdir(home)
def new(name):
    document = FreeCAD.newDocument(os.path.basename(name))
    document.saveAs(f"{home}/first/{name}.FCStd")
    return document
sizes, part, main = new("sizes"), new("parts/part"), new("main")
add_sheet(sizes, {"a": "=20 mm"})
sizes.addObject("Part::Sphere", "Unused")
part.addObject("Part::Box", "Box").setExpression("Length", "sizes#Spreadsheet.a")
part.addObject("Part::Feature", "Solid").Shape = Part.makeCylinder(3, 8).fuse(Part.makeBox(4, 5, 6))
part.Solid.Placement = Placement(Vector(1, 2, 3), Rotation(10, 20, 30))
main.addObject("App::Link", "Link").LinkedObject = part.Box
FreeCAD.ParamGet("User parameter:BaseApp/Preferences/Document").SetBool("SaveBinaryBrep", binary)
for document in (sizes, part, main):
    document.recompute()
    document.save()
first, same, other = model_stamp(main), {}, {}

sizes.saveAs(home + "/first/lengths.FCStd")
same["linked file saved as"] = model_stamp(main)
sizes.Spreadsheet.set("B1", "=21 mm")
other["unsaved edit two links away"] = model_stamp(main)

main = reopen(home + "/first/main.FCStd")
assert FreeCAD.getDocument("part").Partial
same["partly loaded"] = model_stamp(main)
FreeCAD.closeDocument("part")
same["not loaded"] = model_stamp(main)
main = reopen(home + "/first/main.FCStd")
main.saveAs(home + "/first/renamed.FCStd")
same["saved as"] = model_stamp(main)
main.saveAs(home + "/first/parts/renamed.FCStd")
assert model_stamp(main) != first  # FreeCAD keeps the relative paths, which then lead nowhere.

part = reopen(home + "/first/parts/part.FCStd")
whole = model_stamp(part)
FreeCAD.closeDocument("sizes")
assert model_stamp(part) == whole
os.rename("first/sizes.FCStd", "first/away")
assert model_stamp(part) != whole
os.rename("first/away", "first/sizes.FCStd")

close()
shutil.copytree("first", "edited")
sizes = reopen(home + "/edited/sizes.FCStd")
sizes.Spreadsheet.set("B1", "=22 mm")
sizes.save()
part = reopen(home + "/edited/parts/part.FCStd")
part.Solid.Shape = Part.makeCylinder(3, 8)
part.save()
close()
os.rename("first", "second")
main = reopen(home + "/second/main.FCStd")
same["folder moved"] = model_stamp(main)
shutil.copy("edited/sizes.FCStd", "second")
other["edited on disk"] = model_stamp(main)
FreeCAD.closeDocument("part")
shutil.copy("edited/parts/part.FCStd", "second/parts")
other["shape edited on disk"] = model_stamp(main)
with open("second/parts/part.FCStd", "w") as file:
    file.write("damaged")
other["damaged"] = model_stamp(main)
os.remove("second/parts/part.FCStd")
other["missing"] = model_stamp(main)
answer = first, same, other
"""


@pytest.mark.parametrize("binary", [False, True])
def test_linked_documents(tmp_path, binary):
    code = "start = os.getcwd()" + LINKED + "os.chdir(start)"
    first, same, other = run(code, home=str(tmp_path), binary=binary)
    assert [name for name, stamp in same.items() if stamp != first] == []
    assert len({first, *other.values()}) == 1 + len(other), other

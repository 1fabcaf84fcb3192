# SPDX-License-Identifier: LGPL-2.1-or-later
"""From picks to responses, and finding them again. traps.gauge and traps.picks have the layouts."""

import math

import pytest
from pytest import approx

import freecad_tol as tol
from benchmarks.in_freecad import build_models, run_in_freecad
from freecad_tol.study.toml_form import format_study, parse_study
from tests.support import codes_of, measuring

BORE = "Plate.Face7"

PRELUDE = """
from freecad_tol import InputError, Response
from freecad_tol.cad.picking import choices_for, present_value, reference_choices
from tests.traps.picks import *
def plain(choices):
    return [(c.kind, c.detail, c.name, c.reading.value, c.keys) for c in choices]
def value(**keys):
    try:
        return present_value(document, Response(**keys)).value
    except InputError as error:
        return str(error)
"""


def on(path, code):
    return run_in_freecad(f"{PRELUDE}\ndocument = FreeCAD.openDocument({str(path)!a})\n{code}")


@pytest.fixture(scope="module")
def built(tmp_path_factory):
    def build(name):
        path = tmp_path_factory.mktemp(name) / f"{name}.FCStd"
        build_models(f"tests.traps.picks.{name}", {path: ()})
        return path

    return build


# The picks, and the kind, detail and value of the first choice.
FIRST = {
    "facing planes": (["Blank.Face6", "Block.Face5"], "clearance", "", 0.05),
    "pin in hole": (["Pin.Face1", BORE], "clearance", "", 0.03),
    "wall": (["Block.Face1", "Block.Face2"], "distance", "normal", 10),
    "back to back": (["Blank.Face5", "Block.Face6"], "distance", "normal", 20.05),
    "step up": (["Blank.Face6", "Block.Face6"], "distance", "normal", 10.05),
    "step down": (["Block.Face6", "Blank.Face6"], "distance", "normal", 10.05),
    "tilted planes": (["Wedge.Face3", "Blank.Face4"], "angle", "", 20),
    "corner": (["Wedge.Edge9", "Wedge.Edge4"], "angle", "", 90),
    "hole from edge": ([BORE, "Plate.Face1"], "distance", "normal", 10),
    "ball over plane": (["Ball", "Block.Face6"], "clearance", "", 6),
    "parallel edges": (["Block.Edge1", "Block.Edge5"], "axis_offset", "", 10),
    "rims": (["Pin.Edge2", "Pin.Edge3"], "distance", "axis", 20),
    "vertices": (["Block.Vertex2", "Blank.Vertex2"], "distance", "", math.hypot(25, 5, 10.05)),
    "vertex over plane": (["Block.Vertex2", "Blank.Face6"], "clearance", "", 0.05),
    "solids": (["Pin", "Plate"], "clearance", "", 0.03),
    "cylinder": ([BORE], "diameter", "", 8),
    "circle": (["Pin.Edge3"], "diameter", "", 7.9),
    "edge": (["Blank.Edge9"], "length", "", 40),
    "plane": (["Copy.Block.Face6"], "coordinate", "z", 220.05),
    "solid": (["Plate"], "size", "x", 20),
    "torus": (["Ring"], "size", "x", 24),
    "three": (["Plate", "Block", "Pin"], "size", "x", 20),
    "twice": ([BORE, f"Frame.{BORE}"], "diameter", "", 8),
}


@pytest.fixture(scope="module")
def offered(trap):
    picks = {name: own[0] for name, own in FIRST.items()}
    picks |= {"none": [], "unknown": ["Nothing.Face1"], "gone": ["Plate.Face99"]}
    picks |= {"sheet": ["Spreadsheet"], "coaxial": [BORE, "Drill.Face1"]}
    return on(
        trap("gauge"),
        "before = state_of(document)\n"
        f"answer = {{k: plain(choices_for(document, own)) for k, own in {picks!a}.items()}}\n"
        "answer['untouched'] = state_of(document) == before",
    )


@pytest.mark.parametrize("name", FIRST)
def test_the_likeliest_measure_comes_first(offered, name):
    kind, detail, _, value, _ = offered[name][0]
    assert (kind, detail, value) == approx(FIRST[name][1:], abs=1e-6)
    assert len({(kind, detail) for kind, detail, *_ in offered[name]}) == len(offered[name])


def test_what_makes_no_sense_is_left_out(offered):
    def kinds(name):
        return [(kind, detail) for kind, detail, *_ in offered[name]]

    assert [offered[name] for name in ("none", "unknown", "gone", "sheet")] == [[]] * 4
    for name in ("wall", "back to back", "step up", "tilted planes", "hole from edge"):
        assert ("clearance", "") not in kinds(name)
    assert ("angle", "") not in kinds("facing planes")
    assert ("distance", "") not in kinds("corner")
    assert ("axis_offset", "") not in kinds("coaxial")
    assert ("axis_offset", "x") in kinds("coaxial")
    assert offered["untouched"]


def test_an_analysis_gives_each_choice_the_value_that_was_shown(trap, offered):
    choices = [choice for name in FIRST for choice in offered[name][:2]]
    responses = {f"y{i}": keys for i, (*_, keys) in enumerate(choices)}
    study = measuring(trap("gauge"), {"hole": 0.001}, **responses)
    stored = parse_study(format_study(study), "", model=study.model)
    assert stored == study
    result = tol.analyze(stored, samples=1000)
    shown = [choice[3] for choice in choices]
    assert [own.nominal for own in result.responses.values()] == approx(shown, abs=1e-6)
    assert "renumbered" not in codes_of(result)


@pytest.fixture(scope="module")
def workshop(built):
    return on(
        built("workshop"),
        """
before = state_of(document)
bore = name_at(document.Body.Shape, "Face", (10, 10, 5))
def first(*picks):
    return plain(choices_for(document, picks))[0]
answer = {
    "bore": bore,
    "tips": [first(f"{top}.Hole.{bore}") for top in ("Frame.Body", "Copy", "Row.1", "Bare.1")],
    "earlier": first("Body.Pad.Face1"),
    "across": first(f"Row.0.Hole.{bore}", f"Bare.1.Hole.{bore}"),
    "sketch": plain(choices_for(document, ["Body.Sketch"])),
    "constraint": plain(choices_for(document, ["Body.Sketch.Constraint13"])),
    "references": plain(reference_choices(document)),
    "typed": [value(expression=text) for text in (
        "Pad.Length + 2 mm", "Body.Shape.Face1.Area", "long", "Label", "Placement.Base.x",
        "_self.ID", "Pad._app.GuiUp", "Pad.Shape.__class__", "Pad.Shape.copy()", "Nothing.Length",
    )],
    "formula": value(formula="1"),
}
answer["untouched"] = state_of(document) == before
keys = answer["references"][1][4]
document.Sketch.delConstraint(11)
answer["shifted"] = value(**keys)
document.Sketch.delConstraint(11)
answer["deleted"] = value(**keys)
""",
    )


def test_a_face_of_a_tip_is_the_bodys(workshop):
    tops = ("Frame.Body", "Copy", "Row.1", "Bare.1")
    assert [own[4]["diameter"] for own in workshop["tips"]] == [
        f"{top}.{workshop['bore']}" for top in tops
    ]
    assert [own[3] for own in workshop["tips"]] == approx([8] * 4)
    prints = [own[4]["fingerprints"][0] | {"path": ""} for own in workshop["tips"]]
    assert prints == [prints[0]] * 4
    assert workshop["earlier"][4]["coordinate"] == "Frame.Body.Pad.Face1"
    assert workshop["across"][3] == approx(math.hypot(50, 50))


def test_a_sketch_offers_its_reference_constraints(workshop):
    named, unnamed = workshop["references"]
    assert named[1:4] == approx(["Sketch.Constraints.diagonal", "diagonal", math.hypot(40, 20)])
    assert unnamed[1:4] == approx(["Sketch.Constraints[12]", "Sketch_13", 40])
    assert workshop["sketch"][:2] == [named, unnamed]
    assert workshop["constraint"] == [unnamed, named]


def test_an_unnamed_constraint_is_followed_or_lost(workshop):
    assert workshop["shifted"] == approx(40)
    assert "Pick it again" in workshop["deleted"]


def test_a_typed_expression_reads_only_the_model_and_leaves_it_alone(workshop):
    length, area, *refused = workshop["typed"]
    assert (length, area) == approx((12, 400))
    assert "Name its sheet too: 'Spreadsheet.long'" in refused[0]
    assert all(isinstance(own, str) for own in refused)
    assert "belongs to the program" in refused[4]
    assert "formula" in workshop["formula"]
    assert workshop["untouched"]


def test_what_would_take_many_seconds_is_left_to_the_analysis(built):
    kinds, refusal = on(
        built("notched"),
        "for name, z in (('A', 0), ('B', 5)):\n"
        "    comb = document.addObject('Part::Feature', name)\n"
        "    comb.Shape, comb.Placement.Base.z = plate(400, range(5, 400, 5)), z\n"
        "answer = [c.kind for c in choices_for(document, 'AB')], value(clearance=['A', 'B'])",
    )
    assert "size" in kinds
    assert "clearance" not in kinds
    assert "Run the analysis" in refusal


def test_picks_in_a_linked_file(built):
    path = built("linked_workshop")
    sketch, size, foreign = on(
        path,
        "FreeCAD.newDocument('other').addObject('Part::Box', 'Box')\n"
        "picks = ['Far.Body.Sketch'], ['Far.Body.Hole']\n"
        "answer = [plain(choices_for(document, own))[0] for own in picks]\n"
        "answer.append(value(expression='other#Box.Length'))",
    )
    assert "links to no document 'other'" in foreign
    result = tol.analyze(measuring(path, {"long": 0.1}, diagonal=sketch[4], side=size[4]))
    assert [own.nominal for own in result.responses.values()] == approx([math.hypot(40, 20), 40])


# The shape before and after; the kind of the element; its centre before, and after or None if lost.
EDITS = {
    "longer": ("plate()", "plate(800)", "Face", (40, 10, 5), (800, 10, 5)),
    "longer, top": ("plate()", "plate(800)", "Face", (20, 10, 10), (400, 10, 10)),
    "longer, edge": ("plate()", "plate(800)", "Edge", (40, 0, 5), (800, 0, 5)),
    "longer, vertex": ("plate()", "plate(800)", "Vertex", (40, 0, 10), (800, 0, 10)),
    "shorter": ("plate(800)", "plate()", "Face", (800, 10, 5), (40, 10, 5)),
    "pitch": ("plate()", "plate(holes=(20, 30))", "Face", (20, 10, 5), (30, 10, 5)),
    "overtaken": ("plate(wide=20)", "plate(holes=(33, 20), wide=20)", "Face", (10, 10, 5), None),
    "widened": ("plate()", "plate(wide=10)", "Face", (10, 10, 5), (10, 10, 5)),
    "reordered": ("plate()", "plate(holes=(20, 10))", "Face", (10, 10, 5), (10, 10, 5)),
    "hole added": ("plate()", "plate(holes=(30, 10, 20))", "Face", (10, 10, 5), (10, 10, 5)),
    "other removed": ("plate()", "plate(holes=(20,))", "Face", (20, 10, 5), (20, 10, 5)),
    "hole removed": ("plate()", "plate(holes=(20,))", "Face", (10, 10, 5), None),
    "trimmed": ("plate()", "plate(pockets=(5,))", "Face", (20, 10, 10), (20.5, 10, 10)),
    "under a boss": ("plate()", "plate(bosses=(18,))", "Face", (20, 10, 10), (20, 10, 10)),
    "split": ("plate(holes=())", "plate(holes=(), slot=19)", "Face", (20, 10, 10), None),
    "longer, drilled": ("plate()", "plate(800, (5, 10, 20))", "Face", (40, 10, 5), (800, 10, 5)),
    "floor removed": ("plate(pockets=(18,))", "plate()", "Face", (20, 4, 9), None),
    "twin removed": ("plate(bosses=(5, 10))", "plate(bosses=(10,))", "Face", (7, 16, 15), None),
    "pocket to boss": ("plate(pockets=(18,))", "plate(bosses=(18,))", "Face", (20, 4, 9), None),
    "ends swapped": ("roller()", "roller(3, True)", "Edge", (0, 0, 10), None),
    "leaning": ("prism()", "prism(lean=8)", "Face", (10, 5, 5), (14, 5, 5)),
    "redrawn": ("prism()", "prism(1)", "Face", (10, 5, 5), (10, 5, 5)),
    "redrawn larger": ("prism()", "prism(1, 3)", "Face", (10, 5, 5), (30, 15, 5)),
}


@pytest.fixture(scope="module")
def edited():
    return run_in_freecad(
        f"""{PRELUDE}
from freecad_tol.cad.geometry.recognition import describe, recognise
answer = {{}}
for name, (before, after, kind, old, new) in {EDITS!a}.items():
    before, after = eval(before), eval(after)
    picked = name_at(before, kind, old)
    found = recognise(describe("Plate", before, picked), after, picked)
    answer[name] = found, new and name_at(after, kind, new)
"""
    )


@pytest.mark.parametrize("name", EDITS)
def test_after_an_edit_a_pick_is_found_or_lost_and_never_mistaken(edited, name):
    found, expected = edited[name]
    assert found == expected


@pytest.mark.parametrize(
    ("cell", "centre", "expected", "codes"),
    [
        (("side", "=200 mm"), (10, 5, 5), 200, []),
        (("reach", "=2 mm"), (10, 5, 5), 10, ["renumbered"]),
        (("rise", "=5 mm"), (4, 5, 9), None, []),
    ],
)
@pytest.mark.parametrize("recomputed", [True, False])
def test_an_analysis_follows_a_pick_or_stops(built, cell, centre, expected, codes, recomputed):
    path = built("notched")
    keys = on(
        path,
        f"face = name_at(document.Part.Shape, 'Face', {centre})\n"
        "answer = next(choices_for(document, ['Part.' + face])).keys\n"
        f"document.Spreadsheet.set(*{cell})\n"
        f"{recomputed} and document.recompute()\n"
        "document.save()",
    )
    study = measuring(path, {"side": 0.1}, end=keys)
    if expected is None:
        with pytest.raises(tol.InputError, match=r"responses\.end: .*Part\.Face.*Pick it again"):
            tol.analyze(study)
        return
    result = tol.analyze(study)
    assert (result["end"].nominal, result["end"].parameters["side"].slope) == approx((expected, 1))
    assert [code for code in codes_of(result) if code != "stale"] == codes


SOUND = {"path": "A.Face1", "form": "plane", "layout": "0", "rank": [1, 1]}
SOUND |= {"centre": [0, 0, 0], "place": [0, 0, 0]}


def test_the_fingerprint_of_another_path_is_ignored(trap):
    keys = {"diameter": BORE, "fingerprints": [SOUND]}
    result = tol.analyze(measuring(trap("gauge"), {"hole": 0.01}, y=keys))
    assert (result["y"].nominal, result.warnings) == (approx(8), ())


@pytest.mark.parametrize(
    ("given", "message"),
    [
        ("A.Face1", "must be a list of tables"),
        ([SOUND, SOUND], "two for A.Face1"),
        ([{}], "needs 'path'"),
        ([SOUND | {"center": 1}], "Did you mean 'centre'"),
        ([SOUND | {"centre": [0, 0]}], "A.Face1: 'centre' must be 3 numbers"),
        ([SOUND | {"direction": [0, 0, math.nan]}], "'direction' must be 3 numbers"),
        ([SOUND | {"size": "big"}], "'size' must be a number"),
        ([SOUND | {"rank": [3, 2]}], "'rank' must be a place and a count"),
    ],
)
def test_a_bad_fingerprint_is_named(given, message):
    with pytest.raises(tol.InputError, match=f"responses.y: fingerprints: .*{message}"):
        measuring(None, {}, y={"area": "A.Face1", "fingerprints": given})


@pytest.mark.freecad1
def test_a_measure_object_is_offered(trap):
    listed, picked = on(
        trap("measurement"),
        "answer = plain(reference_choices(document)), plain(choices_for(document, ['Gap']))",
    )
    assert (
        listed
        == picked
        == [["expression", "Gap.Distance", "Gap", 15, {"expression": "Gap.Distance"}]]
    )


def test_a_measure_is_told_by_the_labels_in_the_tree(built):
    said = on(
        built("workshop"),
        """
from freecad_tol.cad.picking import as_labelled
document.Frame.Label, document.Body.Label, document.Bare.Label = "Stand", "Lid é", "Spares"
answer = [
    as_labelled(document, Response(**keys))
    for keys in (
        {"distance": ["Frame.Body.Face1", "Bare.1.Face2"], "along": "-Body.Edge1"},
        {"size": ["Body", "Gone"], "along": "z"},
        {"expression": "Body.Shape.Volume"},
    )
]
""",
    )
    assert said == [
        "distance of Stand.Lid é.Face1 and Spares.1.Face2 along -Stand.Lid é.Edge1",
        "size of Stand.Lid é and Gone along z",
        "Body.Shape.Volume",
    ]

# SPDX-License-Identifier: LGPL-2.1-or-later
"""The task panel, worked through its widgets in FreeCAD's GUI. Each test starts that afresh."""

import math
import re
import shutil
import subprocess
import sys

import pytest
from pytest import approx
from scipy import stats

import freecad_tol as tol
from benchmarks.local_cluster import local_cluster
from tests.support import PACKAGES, play, run_in_gui


@pytest.fixture
def slot(model, tmp_path):
    return shutil.copy(model("slot"), tmp_path / "slot é.FCStd")


def numbers(text):
    return [float(own) for own in re.findall(r"-?\d+\.?\d*", text)]


def check_row(row, verdict, mean, tolerances):
    """Hold a row of the results against the plain stack, for limits of 1.8 and 2.1 mm."""
    spread = math.hypot(*tolerances)
    gap = stats.norm(mean, spread / 3)
    assert row[1] == verdict
    assert numbers(row[2]) == approx([mean, spread], abs=6e-4)
    assert float(row[4]) == approx((mean - 1.8) / spread, abs=0.006)
    share = numbers(row[5])[0] / (100 if "%" in row[5] else 1e6)
    assert share == approx(gap.cdf(1.8) + gap.sf(2.1), rel=0.005)


_WITHOUT_THE_ADD_ON = """
assert "ToleranceWorkbench" not in FreeCADGui.listWorkbenches()
document = FreeCAD.openDocument({path!a})
document.Wall.Label = "Side"
document.save()
answer = document.ToleranceStudy.Text
"""


def test_from_a_bare_model_to_applied_tolerances(slot, tmp_path):
    seen = play("journey.whole_journey", tmp_path, slot)
    assert seen["clicks"] == 3
    assert seen["first"]["gap"][1] == "No limits"
    # The sheet gives one tolerance, and ISO 2768-m the others.
    assert [row[1:3] for row in seen["found"].values()] == [
        ["52 mm", "±0.24 mm"],
        ["40 mm", "±0.3 mm *"],
        ["10 mm", "±0.2 mm *"],
    ]
    assert seen["found"]["block"][3] == "Block.Length"
    check_row(seen["run"], "Fail", 1.94, [0.24, 0.06, 0.06])
    assert next(iter(seen["ranked"].values()))[2:] == ["+1 mm/mm", "89 %"]
    check_row(seen["tighter"], "Pass", 1.94, [0.06, 0.06, 0.06])
    check_row(seen["wider"], "Fail, unchecked", 1.94, [0.5, 0.06, 0.06])
    assert "was checked for 51.76 to 52.24 mm" in seen["said"]

    after = {name: numbers(row[2]) for name, row in seen["allotted"].items()}
    sizes = [*after["slot"], *after["block"], (after["shim"][0] - after["shim"][1]) / 2]
    check_row(seen["applied"], "Pass", 1.94, sizes)
    assert (seen["steps"], numbers(seen["cell"])) == (1, after["slot"])
    assert numbers(seen["cell undone"]) == [0.24]
    assert (seen["reopened"], seen["reopened steps"]) == (seen["applied"], 0)
    assert "the model has changed" in seen["stale"]
    assert seen["edited"] == approx(2.1)

    study = tol.load_study(slot)
    (bare := tmp_path / "bare").mkdir()
    text = run_in_gui(_WITHOUT_THE_ADD_ON.format(path=str(slot)), bare)
    assert "[responses.gap]" in text
    assert tol.load_study(slot) == study
    again = (
        f"import freecad_tol\nown = freecad_tol.load_result(FreeCAD.openDocument({str(slot)!a}))"
    )
    sigma = run_in_gui(f"{again}\nanswer = own['gap'].sigma", bare)
    assert sigma == approx(math.hypot(*sizes) / 3)


def test_a_run_can_be_cancelled_and_closed_on(slot, tmp_path):
    seen = play("interruptions.stop_in_every_way", tmp_path, slot, tmp_path)
    assert seen["busy"] > 1
    assert "Cancelled" in seen["said"]


def test_workers_are_kept_between_runs_until_there_is_a_reason_to_end_them(slot, tmp_path):
    seen = play("interruptions.keep_workers", tmp_path, slot, tmp_path)
    (workers, before), (kept, after) = seen["first"], seen["edited"]
    assert (len(workers), kept) == (2, workers)
    assert (numbers(before)[0], numbers(after)[0]) == (2, 3)
    assert len(set(seen["other settings"]) - set(workers)) == len(seen["closed"]) == 2
    assert seen["quit"] == [[], []]


def test_a_run_on_a_cluster(slot, tmp_path):
    with local_cluster(1) as cluster:
        arguments = slot, tmp_path, cluster.address
        gap, workers, console = play("interruptions.run_on_a_cluster", tmp_path, *arguments)
    assert numbers(gap) == approx([2, math.hypot(0.24, 0.3, 0.2)], abs=6e-4)
    assert workers == 1  # The one that listed the model's values.
    assert cluster.address in console


def test_a_recorded_macro_does_the_same(slot, tmp_path):
    seen = play("macros.record_and_replay", tmp_path, slot, tmp_path)
    assert seen["replayed"] == seen["by hand"]
    assert seen["by hand"][2] == "pass"
    for function in ("edit_study", "analyze", "tune", "allocate", "write_report", "apply"):
        assert f"freecad_tol.{function}(" in seen["console"]
    for page in (seen["report"], seen["report again"]):
        assert all(words in page for words in ("data:image/png", "Tuning of", "Allocation"))
        assert "<b>é" not in page


def test_typing_and_pasting(slot, tmp_path):
    seen = play("entries.type_all_sorts", tmp_path, slot, tmp_path)
    bands = {"±0.1": (0.1, -0.1), "+0.2/-0": (0.2, 0), "0,05": (0.05, -0.05), "H7": (0.025, 0)}
    bands["0.002 in"] = 0.0508, -0.0508
    assert seen["typed"] == {text: approx([*band, 1]) for text, band in bands.items()}
    assert [own[:3] for own in seen["bad"].values()] == [[x, "fail", True] for x in seen["bad"]]
    assert "is an angle" in seen["bad"]["1 deg"][3]
    assert seen["many"] == [["0.03 mm", "0.002 in", "0.03 mm"], 1]
    assert seen["column"] == ["0,01 mm", "0.002 in", "+0.03/-0 mm"]
    assert seen["named"] == ["0,01 mm", "0.08 mm", "0.07 mm"]
    assert "Nothing was pasted" in seen["too long"]
    assert seen["copied"].splitlines()[2] == "block\t40 mm\t±0.08 mm\tBlock.Length"
    assert "not in use" in seen["needs a shape"]
    deeper = {"tolerance": "0.08 mm", "distribution": "beta", "shape": [2, 2.5]}
    deeper["cost"] = {"scale": 0.3, "power": 0.75}
    assert seen["deeper"] == deeper | {"correlation": {"shim": 0.5}}
    assert seen["unticked"] == {"slot": {"tolerance": "0,01 mm"}, "block": deeper}
    assert "must be alike" in seen["bad formula"]
    assert "is not below the upper limit" in seen["crossed"]
    assert [row[1] for row in seen["responses"].values()] == ["2 mm", "24 N", "4000 mm^3"]
    assert seen["verdicts"] == ["No limits", "No limits", "Not run"]
    assert seen["picture"] > 500


def test_values_follow_the_unit_schema(slot, tmp_path):
    study, results, ranked, figures = play("entries.work_in_inches", tmp_path, slot)
    assert study["parameters"]["slot"]["tolerance"] == "0.002 in"
    assert study["responses"]["gap"]["lower"] == "0.07 in"
    spread = math.hypot(0.0508, 0.3, 0.2)
    assert numbers(results["gap"][2]) == approx([2 / 25.4, spread / 25.4], abs=6e-5)
    assert numbers(figures["Worst case"][1]) == approx([1.4492 / 25.4, 2.5508 / 25.4], abs=6e-5)
    assert ranked["block"][1:3] == ["±0.01181 in *", "-1 in/in"]


def test_nothing_is_misread_or_left_stale(slot, tmp_path):
    play("slips.slip_in_every_way", tmp_path, slot, tmp_path)


def test_a_linked_file_that_is_written_over_is_noticed(model, tmp_path):
    folder = shutil.copytree(model("linked_box").parent, tmp_path / "model")
    before, after = play("slips.overwrite_a_link", tmp_path, folder)
    assert after == approx(before + 5)


def test_a_warning_leads_to_its_parameter_and_the_pages_can_be_narrow(slot, tmp_path):
    selected, widths = play("entries.follow_a_warning_and_narrow", tmp_path, slot)
    assert selected == ["shim"]
    assert max(widths.values()) < 190


def test_the_measures_on_offer_are_scrolled_into_sight(slot, tmp_path):
    seen = play("entries.add_in_a_low_panel", tmp_path, slot)
    assert seen == {"picked": True, "added": True, "by the tab": False, "by the toolbar": True}


def test_a_warning_leads_to_its_object(trap, tmp_path):
    path = shutil.copy(trap("broken_bystander"), tmp_path)
    assert play("entries.follow_a_warning_to_an_object", tmp_path, path) == ["Other"]


def test_the_examples_run_and_cannot_be_saved_over(tmp_path):
    seen = play("start.run_each_example", tmp_path)
    assert [file for file, _ in seen.values()] == [""] * 4
    assert seen["Bracket"][1]["angle"][1:3] == ["Pass", "90.0000 ± 0.0338 deg"]


def test_without_pydoe_the_workbench_loads_and_gives_the_command(tmp_path):
    if subprocess.run([sys._base_executable, "-I", "-c", "import pyDOE3"]).returncode == 0:
        pytest.skip("FreeCAD's own Python has pyDOE3")
    seen = play("start.lack_a_package", tmp_path, paths=[])
    assert seen["at start"] == seen["activated"] == []
    assert len(seen["buttons"]) == 7
    target = tmp_path / "AdditionalPythonPackages"
    python, _, words = seen["copied"].rpartition(" && ")[2].partition(" ")
    assert shutil.which(python)
    is_debians = shutil.which("freecad").startswith("/usr/")
    assert python.endswith("python3" if is_debians else "/bin/python")
    assert words == f"-m pip install --target {target} --no-deps pyDOE3"
    assert seen["copied"] in seen["said"]
    shutil.copytree(PACKAGES[0] / "pyDOE3", target / "pyDOE3")
    assert len(play("start.run_each_example", tmp_path, ["Bracket"], paths=[])) == 1

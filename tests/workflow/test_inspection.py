# SPDX-License-Identifier: LGPL-2.1-or-later
import shutil

import pytest

import freecad_tol as tol
from tests.support import BRACKET


def test_lists_cells_with_their_units_and_what_they_drive(model):
    found = tol.inspect(model("cells_of_every_kind"))
    assert {name: (p.unit, set(p.drives)) for name, p in found.parameters.items()} == {
        "bare": ("mm", {"Box.Length"}),
        "metric": ("mm", {"Box.Width", "Cylinder.Height"}),
        "imperial": ("mm", {"Box.Width"}),
        "shown": ("mm", {"Box.Width"}),
        "turn": ("deg", {"Cylinder.Angle"}),
        "inches": ("", {"Cylinder.Radius"}),
        "spring": ("kg/s^2", set()),
        "ratio": ("", {"Cylinder.Height"}),
        "My_sizes_D1": ("mm", {"Box.Height"}),
    }
    assert list(found.formulas) == ["Spreadsheet.total"]


def test_init_gives_a_study_that_runs(model, tmp_path, cli):
    path = shutil.copy(model("triangle", 30, 40, 50), tmp_path / "my part.FCStd")
    assert cli("init", path)[0] == 0
    result = tol.analyze(tmp_path / "my part.toml")
    assert {name: (p.tolerance, p.assumed) for name, p in result.parameters.items()} == {
        "a": (0.2, True),  # ISO 2768-m: over 6 up to 30 mm,
        "b": (0.3, True),  # and over 30 up to 120 mm.
        "c": (0.3, True),
    }
    assert result["theta"].nominal == pytest.approx(90)
    assert "are assumed" in tol.summary(result)


def test_init_writes_out_a_stored_study_and_replaces_nothing_unasked(tmp_path, cli):
    output = tmp_path / "study.toml"
    output.write_text("mine")
    code, _, errors = cli("init", BRACKET, "-o", output)
    assert (code, output.read_text()) == (2, "mine")
    assert "--force" in errors
    assert cli("init", BRACKET, "-o", output, "--force")[0] == 0
    assert tol.load_study(output) == tol.load_study(BRACKET)


@pytest.mark.freecad1
def test_init_takes_the_models_measurements(trap):
    result = tol.analyze(tol.starter_study(trap("measurement")))
    assert (result["Gap"].nominal, result["Gap"].parameters["a"].slope) == pytest.approx((15, -1))


def test_init_falls_back_on_the_overall_size_and_then_on_volumes(trap):
    assert tol.starter_study(trap("two_legs")).responses == {
        "size_z": tol.Response(size=["Left", "Right"], along="z")
    }
    assert tol.starter_study(trap("two_holes")).responses == {
        "Plate_volume": tol.Response(volume="Plate")
    }

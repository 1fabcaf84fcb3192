# SPDX-License-Identifier: LGPL-2.1-or-later
"""Other people's models, against slopes measured for them one parameter at a time.

python -m benchmarks.public_models FOLDER [--only NAME ...] [--how auto|plackett-burman|init ...]

FOLDER holds the models and an expected.json, whose form docs/accuracy.md gives. Each analysis
varies every dimension that drives anything, all at once. 'init' runs the starter study as it is.
"""

import argparse
import json
import sys
import time
from pathlib import Path

import freecad_tol as tol

from .in_freecad import run_in_freecad

WAYS = ("auto", "plackett-burman", "init")
TOLERANCE = 0.02
UNCHECKED_SECONDS = 90  # A model with nothing to compare stops at a time estimate above this.


class TooSlowError(Exception):
    """The time estimate was not worth waiting for."""


def study_for(path, model, expected):
    """Return a study of the target's volume, and the parameter for each expected key."""
    found = tol.inspect(path).parameters
    by_cell = {parameter.cell: name for name, parameter in found.items()}
    names = {key: by_cell.get(key) or by_cell.get(key.partition("#")[2]) for key in expected}
    parameters = {
        name: tol.Parameter(f"{TOLERANCE} {p.unit}", cell=p.cell, independent=False)
        for name, p in found.items()
        if name in names.values() or (p.drives and p.kind == "dimension")
    }
    # Where FreeCAD cannot load an expected cell, the analysis must say so.
    parameters |= {key: tol.Parameter(TOLERANCE) for key, name in names.items() if name is None}
    responses = {"target_volume": tol.Response(volume=model["target"])}
    return tol.Study(model=path, parameters=parameters, responses=responses), names


def compare(result, expected, names):
    """Return the worst relative error of a slope, and what does not match."""
    response, faults, worst = result["target_volume"], [], 0.0
    if abs(response.nominal / expected["volume"] - 1) > 1e-6:
        faults.append(f"volume {response.nominal:.9g}")
    largest = max(abs(own.get("slope", 0)) for own in expected["slopes"].values())
    for key, own in expected["slopes"].items():
        name, slope = names[key], response.parameters[names[key]].slope
        if "trouble" in own:
            if not any(warning.parameter == name for warning in result.warnings):
                faults.append(f"{name} not named")
        elif slope is None:
            faults.append(f"{name} unknown")
        elif own["slope"]:
            worst = max(worst, error := abs(slope / own["slope"] - 1))
            faults += [f"{name} {slope:.7g}"] if error > 1e-3 else []
        elif abs(slope) > 1e-6 * largest:
            faults.append(f"{name} {slope:.3g}")
    return worst, faults


def run(folder, model, version, how):
    """Return the cells of one row, and whether it is as expected."""
    path, expected = folder / model["file"], model["on"].get(version, {})
    must_rebuild = expected.get("rebuilds")

    def progress(_done, _total, seconds):
        if must_rebuild is None and seconds > UNCHECKED_SECONDS:
            raise TooSlowError(f"stopped at its estimate of {seconds / 60:.0f} min")

    try:
        if how == "init":
            result = tol.analyze(tol.starter_study(path), progress=progress)
        else:
            keys = {key for own in model["on"].values() for key in own.get("slopes", ())}
            study, names = study_for(path, model, keys)
            result = tol.analyze(study, design=how, progress=progress, timeout=120)
    except (tol.ToleranceError, TooSlowError) as error:
        is_refusal = isinstance(error, tol.RebuildError)
        is_fine = not must_rebuild and (is_refusal or must_rebuild is None or how == "init")
        words = f"{'refused: ' * is_refusal}{str(error).split(': ', 1)[-1]}"
        return ["", "", "", "", words[:70]], is_fine
    worst, faults = "", []
    if how != "init" and must_rebuild is False:
        faults = ["not refused"]
    elif how != "init" and must_rebuild:
        error, faults = compare(result, expected, names)
        worst = f"{error:.0e}"
    trusted = f"{sum(r.trusted for r in result.responses.values())}/{len(result.responses)}"
    codes = dict.fromkeys(warning.code for warning in result.warnings)
    cells = [len(result.parameters), result.rebuilds, worst, trusted, " ".join([*faults, *codes])]
    return cells, not faults


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path)
    parser.add_argument("--only", nargs="+", metavar="NAME")
    parser.add_argument("--how", nargs="+", choices=WAYS, default=WAYS)
    options = parser.parse_args()
    models = json.loads((options.folder / "expected.json").read_text("utf-8"))["models"]
    version = run_in_freecad("answer = '.'.join(FreeCAD.Version()[:3])")
    layout = "{:16} {:15} {:5} {:>7} {:>10} {:>8} {:>11} {:>7}  {}"
    print(f"FreeCAD {version}")
    headings = "model,how,,seconds,parameters,rebuilds,worst slope,trusted,warnings"
    print(layout.format(*headings.split(",")))
    all_fine = True
    for name in options.only or models:
        for how in options.how:
            start = time.monotonic()
            cells, is_fine = run(options.folder, models[name], version, how)
            seconds = f"{time.monotonic() - start:.0f}"
            print(
                layout.format(name, how, "ok" if is_fine else "WRONG", seconds, *cells), flush=True
            )
            all_fine &= is_fine
    return 0 if all_fine else 1


if __name__ == "__main__":
    sys.exit(main())

# SPDX-License-Identifier: LGPL-2.1-or-later
"""How quickly the panel answers, with 50 parameters and 10 responses. Needs xvfb-run."""

import statistics
import tempfile
from pathlib import Path

from .in_freecad import build_models
from .in_gui import play

STARTS = 9  # Of FreeCAD. What holds up the first results does not do so every time.


def main():
    with tempfile.TemporaryDirectory() as name:
        folder, model = Path(name), Path(name, "chain.FCStd")
        build_models("benchmarks.panel_scenario.chain", {model: ()})
        starts = [play("benchmarks.panel_scenario.time_runs", folder, model) for _ in range(STARTS)]
        found = play("benchmarks.panel_scenario.time_edits", folder, model)
    print(f"FreeCAD {starts[0]['version']}, {starts[0]['rebuilds']} rebuilds")
    _show("Copying the model before the run", [own["runs"]["first run"][0] for own in starts])
    for run in starts[0]["runs"]:
        _show(f"Longest wait, {run}", [own["runs"][run][1] for own in starts])
    for page, times in found["edits"].items():
        _show(f"Edit to redrawn, {page}", times)
    _show("The host's pace: a plain loop", found["paces"])


def _show(title, times):
    middle, worst = (1000 * pick(times) for pick in (statistics.median, max))
    print(f"  {title:36} {middle:5.0f} ms (worst of {len(times)}: {worst:.0f})")


if __name__ == "__main__":
    main()

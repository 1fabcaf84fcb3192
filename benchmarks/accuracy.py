# SPDX-License-Identifier: LGPL-2.1-or-later
"""How good are default slopes, and how honest their bounds?

python -m benchmarks.accuracy [--variations N] [--design NAME] [--step STEP]
"""

import argparse
import statistics
import tempfile
from dataclasses import dataclass
from pathlib import Path

import freecad_tol as tol

from .in_freecad import build_models
from .mechanisms import MECHANISMS


@dataclass(frozen=True)
class Slope:
    """One slope's true error and stated bound, both relative to the exact slope."""

    error: float
    bound: float
    rebuilds: int


def measure(name, seeds, folder, **options):
    """Analyse variations of one mechanism, and compare each slope with the exact one."""
    mechanism = MECHANISMS[name]
    files = {Path(folder, f"{name}_{seed}.FCStd"): (name, seed) for seed in seeds}
    build_models("benchmarks.mechanism_models.build", files)
    parameters = {alias: tol.Parameter(cell[2]) for alias, cell in mechanism.cells.items()}
    responses = {"y": tol.Response(expression=mechanism.expression)}
    slopes = []
    for path, (_, seed) in files.items():
        result = tol.analyze(
            tol.Study(model=path, parameters=parameters, responses=responses), **options
        )
        for alias, exact in mechanism.slopes(mechanism.nominals(seed)).items():
            found = result["y"].parameters[alias]
            error, bound = abs(found.slope / exact - 1), found.slope_error / abs(exact)
            slopes.append(Slope(error, bound, result.rebuilds))
    return slopes


def coverage(slopes):
    """Return the share of slopes whose bound holds."""
    return statistics.mean(slope.error <= slope.bound for slope in slopes)


def slack(slopes):
    """Return the median bound over the median error."""
    return statistics.median(s.bound for s in slopes) / statistics.median(s.error for s in slopes)


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--variations", type=int, default=20)
    parser.add_argument("--design", default="auto")
    parser.add_argument("--step", default="auto")
    options = vars(parser.parse_args())
    seeds = range(options.pop("variations"))

    def report(name, slopes):
        errors = [slope.error for slope in slopes]
        print(
            f"{name:15} {len(slopes):6} {statistics.mean(s.rebuilds for s in slopes):8.0f}"
            f" {statistics.median(errors):12.0e} {max(errors):11.0e}"
            f" {coverage(slopes):11.1%} {slack(slopes):11.1f}",
            flush=True,
        )

    print("mechanism       slopes rebuilds median error worst error bound holds bound/error")
    everything = []
    with tempfile.TemporaryDirectory() as folder:
        for name in MECHANISMS:
            slopes = measure(name, seeds, folder, **options)
            report(name, slopes)
            everything += slopes
    report("all", everything)


if __name__ == "__main__":
    main()

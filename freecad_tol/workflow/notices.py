# SPDX-License-Identifier: LGPL-2.1-or-later
"""The warnings of an analysis. docs/results.md lists their codes."""

from collections.abc import Iterator

import numpy as np

from ..errors import shortlist
from ..experiment.checking import ALLOWED_MISS, Check
from ..experiment.runner import Runner
from ..experiment.transfer import Transfer
from ..sources.model import OpenModel
from ..study.resolved import Requirement
from .results import Notice


def model_notices(model: OpenModel) -> Iterator[Notice]:
    """Warn about the files."""
    saved_by = model.snapshot.saved_by
    if saved_by > tuple(int(part) for part in model.pool.version.split(".")[:2]):
        yield Notice(
            "newer-file",
            f"{model.name} was saved by FreeCAD {saved_by[0]}.{saved_by[1]} and rebuilt by "
            f"{model.pool.version}, where a sketch on a face may stop following it without an "
            "error. Analyse it with the newer FreeCAD.",
        )
    if missing := [str(path) for path in model.snapshot.missing]:
        yield Notice(
            "missing-link",
            f"{model.name} links to files that are missing: {shortlist(missing)}. "
            "Restore them if a response depends on their parts.",
        )


def run_notices(runner: Runner) -> Iterator[Notice]:
    """Warn about runs that failed, or in which a measured shape changed its make-up."""
    runs = runner.runs
    if failed := [run for run in runs if run.outcome.failure]:
        yield Notice(
            "failed-run",
            "The model cannot be built everywhere within its tolerances. At "
            f"{runner.describe(failed[0].point)}, {failed[0].outcome.failure}. "
            "Tighten the tolerances or move the nominals.",
        )
    usual = runner.nominal.topology
    for label in usual:
        built = (run for run in runs if not run.outcome.failure)
        if odd := next((r for r in built if r.outcome.topology.get(label) != usual[label]), None):
            yield Notice(
                "topology",
                f"{label} gains or loses faces or edges at {runner.describe(odd.point)}. "
                "Check that a face or edge named in an expression is still the one you mean.",
            )


def response_notices(
    requirement: Requirement, runner: Runner, transfer: Transfer, check: Check
) -> Iterator[Notice]:
    """Warn about one response."""
    name, unit = requirement.name, f" {requirement.unit}".rstrip()
    doubts = transfer.errors * np.array([factor.half_width for factor in runner.factors])
    if not check.moves:
        yield Notice(
            "no-effect",
            f"{name} is the same in every run: no parameter reaches {requirement.expression}. "
            "Check the expression, and that the geometry is bound to the cells.",
            response=name,
        )
    elif check.mismatch > check.allowed:
        yield Notice(
            "not-linear",
            f"{name} is not linear across the tolerances, so its spread and rejects may be far "
            f"off. At {runner.describe(check.worst.point)}, the rebuilt model differs from the "
            f"prediction by {check.mismatch:.3g}{unit}; {ALLOWED_MISS * 100:g} % of the worst "
            f"case is {check.allowed:.3g}{unit}. Look for a dead centre or a change of contact.",
            response=name,
        )
    elif doubts.sum() > check.allowed:
        worst = runner.factors[int(np.argmax(doubts))].name
        is_noise = transfer.noise_errors.sum() * 3 > transfer.truncation_errors.sum()
        mend = "a larger step" if is_noise else "a smaller step, or the design 'auto'"
        yield Notice(
            "uncertain-slopes",
            f"The slopes of {name} leave its worst case uncertain by up to "
            f"{doubts.sum():.3g}{unit}, most of all through {worst}. Try {mend}.",
            parameter=worst,
            response=name,
        )

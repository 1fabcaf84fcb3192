# SPDX-License-Identifier: LGPL-2.1-or-later
"""Putting the record of an experiment into the form of a result."""

import numpy as np

from ..experiment.recovery import Experiment
from ..experiment.runner import Runner
from ..experiment.steps import StepRule
from .results import DesignResult, ParameterResult, RunResult, Treatment


def design_result(experiment: Experiment, rule: StepRule, *, automatic: bool) -> DesignResult:
    """Describe the design that was run in the end."""
    notes = tuple(dict.fromkeys(experiment.changes))
    if experiment.block is None:
        return DesignResult("none", "none", 0, None, False, automatic, str(rule), notes)
    design = experiment.block.design
    runs, resolution = len(design.levels), design.resolution
    return DesignResult(
        design.name, design.title, runs, resolution, design.folded, automatic, str(rule), notes
    )


def parameter_results(
    runner: Runner, experiment: Experiment, treatments: list[Treatment]
) -> dict[str, ParameterResult]:
    """Describe each factor as it was analysed."""
    return {
        factor.name: ParameterResult(
            cell=factor.cell,
            unit=factor.unit,
            nominal=factor.nominal,
            upper=factor.upper,
            lower=factor.lower,
            mean=factor.mean,
            tolerance=factor.half_width,
            sigma=factor.sigma,
            assumed=factor.tolerance_from == "assumed",
            tolerance_from=factor.tolerance_from,
            treatment="alone" if column in experiment.alone else treatment,
            step=float(experiment.steps[column]) if treatment == "design" else None,
        )
        for column, (factor, treatment) in enumerate(zip(runner.factors, treatments, strict=True))
    }


def run_results(
    runner: Runner, experiment: Experiment, responses: list[str]
) -> tuple[RunResult, ...]:
    """Make the run table."""
    table = []
    for run in runner.runs:
        levels = ((np.array(run.point) - runner.centre) / experiment.steps).round(5) + 0.0
        failures = dict.fromkeys(str(seen.failure) for seen in run.outcome if seen.failure)
        table.append(
            RunResult(
                role=str(run.role),
                levels=tuple(map(float, levels)),
                parameters={f.name: x for f, x in zip(runner.factors, run.point, strict=True)},
                responses={n: seen.value for n, seen in zip(responses, run.outcome, strict=True)},
                failure="; ".join(failures) or None,
            )
        )
    return tuple(table)

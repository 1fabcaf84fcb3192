# SPDX-License-Identifier: LGPL-2.1-or-later
"""The main job: from a study to slopes, spread and contributors."""

import os
from collections.abc import Callable
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from ..cad.storage import is_document
from ..errors import InputError, located
from ..experiment.checking import CHECKS_PER_RESPONSE, check_transfers
from ..experiment.designs import make_design
from ..experiment.matrix_file import read_matrix
from ..experiment.runner import Progress, Run, Runner
from ..experiment.steps import parse_step_rule
from ..experiment.transfer import Experiment, run_experiment
from ..files import PathLike, require_file
from ..sources.model import ModelSource, open_model
from ..study.declarations import Study
from ..study.quantities import Typed
from ..study.resolved import Factor
from .judging import judge
from .notices import model_notices, response_notices, run_notices
from .results import DesignResult, ParameterResult, Result, RunResult
from .studies import load_study


def analyze(
    study: Any,
    *,
    design: str | os.PathLike[str] | ArrayLike = "auto",
    step: Typed = "auto",
    resolution: int | None = None,
    fold: bool = False,
    jobs: int | None = None,
    freecad: PathLike | None = None,
    progress: Progress | None = None,
    cancel: Callable[[], bool] | None = None,
) -> Result:
    """Find each response's slopes by rebuilding a copy of the model, and its spread from those.

    Parameters
    ----------
    study
        A `Study`, a TOML file, or a ``.FCStd`` file or open document with a study in it.
    design, resolution, fold
        As for `make_design`. `design` may also be the `pathlib.Path` of a matrix file.
    step
        ``auto``; ``tolerance`` for each parameter's half-width; or one size for all.
    jobs
        The number of FreeCAD processes. By default, one per core.
    freecad
        The FreeCAD to use. By default, the one this runs in, or else the first one found.
    progress
        Called with the number of rebuilds done and the number expected, which may change.
    cancel
        Asked ten times a second. When it returns true, `CancelledError` is raised.

    Raises
    ------
    InputError
        The study, the model file or an option is unusable.
    RebuildError
        The model fails at nominal, or in a run that the slopes need.
    """
    study = load_study(study)
    _check_complete(study)
    rule = parse_step_rule(step)
    if isinstance(design, os.PathLike):
        design = read_matrix(Path(design), list(study.parameters))
    plan = make_design(design, len(study.parameters), resolution=resolution, fold=fold)

    with open_model(study.model, jobs=jobs, freecad=freecad, cancel=cancel) as model:
        source = ModelSource(study, model)
        runner = Runner(source, source.factors, source.nominal, progress)
        runner.reserve = CHECKS_PER_RESPONSE * len(study.responses)
        experiment = run_experiment(runner, plan, rule)
        checks = check_transfers(runner, experiment.transfers)

    warnings = [*model_notices(model), *run_notices(runner)]
    responses = {}
    for requirement, nominal, transfer, check in zip(
        source.requirements, source.nominal.values or (), experiment.transfers, checks, strict=True
    ):
        responses[requirement.name] = judge(requirement, source.factors, nominal, transfer, check)
        warnings += response_notices(requirement, runner, transfer, check)
    automatic = isinstance(design, str) and design == "auto" and resolution is None
    return Result(
        model=model.name,
        freecad=model.pool.version,
        rebuilds=runner.rebuilds,
        design=DesignResult(
            plan.name,
            plan.title,
            len(plan.levels),
            plan.resolution,
            plan.folded,
            automatic,
            str(rule),
        ),
        warnings=tuple(warnings),
        parameters={
            factor.name: _parameter_result(factor, float(size))
            for factor, size in zip(source.factors, experiment.steps, strict=True)
        },
        responses=responses,
        runs=tuple(_run_result(run, study, runner, experiment) for run in runner.runs),
    )


def _check_complete(study: Study) -> None:
    with located(study.origin):
        if study.model is None:
            raise InputError('the study names no model. Add model = "NAME.FCStd" at the top.')
        if not study.parameters:
            raise InputError("the study has no parameters. Add [parameters.NAME] with a tolerance.")
        if not study.responses:
            raise InputError("the study has no responses. Add [responses.NAME] with an expression.")
        with located("model"):
            if isinstance(study.model, Path):
                require_file(study.model)
            elif not is_document(study.model):
                raise InputError("it must be a path or an open FreeCAD document.")


def _parameter_result(factor: Factor, step: float) -> ParameterResult:
    return ParameterResult(
        cell=factor.cell,
        unit=factor.unit,
        nominal=factor.nominal,
        upper=factor.upper,
        lower=factor.lower,
        mean=factor.mean,
        tolerance=factor.half_width,
        sigma=factor.sigma,
        assumed=factor.assumed,
        step=step,
    )


def _run_result(run: Run, study: Study, runner: Runner, experiment: Experiment) -> RunResult:
    levels = ((np.array(run.point) - runner.centre) / experiment.steps).round(5) + 0.0
    values, failure = run.outcome.values, run.outcome.failure
    return RunResult(
        role=str(run.role),
        levels=tuple(levels.tolist()),
        parameters=dict(zip(study.parameters, run.point, strict=True)),
        responses=None if values is None else dict(zip(study.responses, values, strict=True)),
        failure=None if failure is None else str(failure),
    )

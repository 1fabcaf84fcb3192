# SPDX-License-Identifier: LGPL-2.1-or-later
"""The main job: from a study to slopes, spread and contributors."""

import os
from collections.abc import Callable
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from ..cad.catalogue import Nature
from ..cad.storage import is_document
from ..errors import InputError, located
from ..experiment.checking import check_transfers, count_checks
from ..experiment.designs import Design, make_design
from ..experiment.matrix_file import read_matrix
from ..experiment.recovery import Recipe, run_experiment
from ..experiment.runner import Progress, Runner
from ..experiment.steps import StepRule, parse_step_rule
from ..experiment.transfer import make_transfer
from ..files import PathLike, require_file
from ..sources.model import ModelSource
from ..sources.session import OpenModel, open_model
from ..study.declarations import Study
from ..study.quantities import Typed
from . import notices
from .assembling import design_result, parameter_results, run_results
from .findings import response_notices
from .judging import judge
from .results import Result, Treatment
from .studies import load_study

_NOT_VARIED: dict[Nature, Treatment] = {
    Nature.COUNT: "count",
    Nature.SELECTOR: "selector",
    Nature.THRESHOLD: "threshold",
}
_DISCRETE = (Nature.COUNT, Nature.SELECTOR)


def analyze(
    study: Any,
    *,
    design: str | os.PathLike[str] | ArrayLike = "auto",
    step: Typed = "auto",
    resolution: int | None = None,
    fold: bool = False,
    jobs: int | None = None,
    freecad: PathLike | None = None,
    timeout: float | None = None,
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
    timeout
        The seconds after which a rebuild is given up and recorded as failed. By default ten
        minutes for the first, and then twenty times as long as that took, but at least a minute.
    progress
        Called with the number of rebuilds done, the number now expected, and the seconds left.
    cancel
        Asked ten times a second. When it returns true, `CancelledError` is raised.

    Raises
    ------
    InputError
        The study, the model file or an option is unusable.
    RebuildError
        The model fails at nominal, or in the middle of its tolerances.
    """
    study = load_study(study)
    _check_complete(study)
    rule = parse_step_rule(step)
    if isinstance(design, os.PathLike):
        design = read_matrix(Path(design), list(study.parameters))
    recipe = _recipe(design, len(study.parameters), resolution, fold)
    automatic = isinstance(design, str) and design == "auto" and resolution is None
    with open_model(
        study.model, jobs=jobs, freecad=freecad, timeout=timeout, cancel=cancel
    ) as model:
        source = ModelSource(study, model)
        if not isinstance(design, str) and len(source.factors) != len(study.parameters):
            raise InputError("a design matrix has no columns for independent uses. Name a design.")
        source.start()
        return _analyze(study, model, source, recipe, rule, progress, automatic=automatic)


def _recipe(design: str | ArrayLike, factors: int, resolution: int | None, fold: bool) -> Recipe:
    """Check the design at once, and return a way to make it for any of the factors."""
    whole = make_design(design, factors, resolution=resolution, fold=fold)

    def for_columns(columns: list[int]) -> Design:
        if isinstance(design, str):
            return make_design(design, len(columns), resolution=resolution, fold=fold)
        return replace(whole, levels=whole.levels[:, columns])

    return for_columns


def _analyze(
    study: Study,
    model: OpenModel,
    source: ModelSource,
    recipe: Recipe,
    rule: StepRule,
    progress: Progress | None,
    *,
    automatic: bool,
) -> Result:
    factors, plans = source.factors, source.plan.measures
    owners = [index for index, bound in enumerate(source.parameters) for _ in bound.factors]
    reached = np.array([[plan.reached[owner] for owner in owners] for plan in plans])
    treatments: list[Treatment] = [
        _treatment(source, owner) if reached[:, column].any() else "unreached"
        for column, owner in enumerate(owners)
    ]
    is_held = np.array([source.parameters[owner].cell.nature in _DISCRETE for owner in owners])
    centre = tuple(f.nominal if held else f.mean for f, held in zip(factors, is_held, strict=True))

    runner = Runner(source, factors, centre, progress)
    runner.reserve = count_checks(len(plans))
    varied = [column for column, treatment in enumerate(treatments) if treatment == "design"]
    experiment = run_experiment(runner, recipe, rule, varied)
    transfers = [
        make_transfer(experiment, index, float(value), reached[index])
        for index, value in enumerate(runner.at_centre)
    ]
    checks = check_transfers(runner, transfers, ~is_held)

    warnings = list(notices.freedom_notices(source, runner, checks))
    responses = {}
    for index, requirement in enumerate(source.requirements):
        name, transfer, check = requirement.name, transfers[index], checks[index]
        warnings += notices.measure_notices(source, runner, index)
        barred = any(w.response == name and w.code in notices.DISQUALIFYING for w in warnings)
        if not barred:  # Otherwise its kinks and jumps are only symptoms.
            warnings += response_notices(runner, index, requirement, transfer, check)
        responses[name] = judge(
            requirement,
            factors,
            source.nominal[index].value or 0.0,
            replace(transfer, unknown=transfer.unknown | (is_held & reached[index])),
            check,
            steps=experiment.steps,
            trusted=check.passed and not barred,
        )
    general = [
        *notices.file_notices(model, source),
        *notices.parameter_notices(study, source, responses),
    ]
    return Result(
        model=model.name,
        freecad=model.pool.version,
        rebuilds=runner.rebuilds,
        design=design_result(experiment, rule, automatic=automatic),
        warnings=(*general, *warnings),
        parameters=parameter_results(runner, experiment, treatments),
        responses=responses,
        runs=run_results(runner, experiment, list(study.responses)),
    )


def _treatment(source: ModelSource, owner: int) -> Treatment:
    nature = source.parameters[owner].cell.nature
    # A response may read a threshold itself, and not only through its branches.
    if nature == Nature.THRESHOLD and any(plan.read[owner] for plan in source.plan.measures):
        return "design"
    return _NOT_VARIED.get(nature, "design")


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

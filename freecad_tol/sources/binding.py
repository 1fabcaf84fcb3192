# SPDX-License-Identifier: LGPL-2.1-or-later
"""Matching a study's parameters with the cells of its model."""

from collections.abc import Mapping
from dataclasses import dataclass, replace

from ..cad.catalogue import Cell
from ..cad.messages import Input, Job, Plan
from ..errors import InputError, RebuildError, located
from ..study.declarations import Parameter, Study
from ..study.resolved import Factor, resolve_parameter
from .session import OpenModel


@dataclass(frozen=True)
class Bound:
    """A parameter with its cell. It has a factor for each use that varies on its own, or one."""

    name: str
    cell: Cell
    factors: tuple[Factor, ...]


def bind_study(study: Study, model: OpenModel) -> tuple[list[Bound], Job, Plan]:
    """Find each parameter's cell, and what each response depends on."""
    cells: dict[str, Cell] = {}
    factors = []
    for name, parameter in study.parameters.items():
        with located(f"parameters.{name}"):
            cell = _find_cell(parameter.cell or name, model)
            for other, taken in cells.items():
                if taken is cell:
                    raise InputError(f"{cell.reference} is the cell of '{other}' too. Remove one.")
            cells[name] = cell
            factors.append(factor_for(name, parameter, cell))
    inputs = [
        Input(name, (c.file, c.owner), c.address, c.held_as, _split(study.parameters[name]))
        for name, c in cells.items()
    ]
    measures = tuple(response.measure() for response in study.responses.values())
    job = Job(str(model.snapshot.path), tuple(inputs), measures)
    plan = model.plan(job)
    for name, own in zip(study.responses, plan.measures, strict=True):
        if own.error:
            raise InputError(f"responses.{name}: {own.error}{model.gaps()}")
    bound = []
    for index, (factor, uses) in enumerate(zip(factors, plan.uses, strict=True)):
        reached = [
            n for n, p in zip(study.responses, plan.measures, strict=True) if p.reached[index]
        ]
        with located(f"parameters.{factor.name}"):
            stacked = _stacked(study.parameters[factor.name], reached)
        each = [replace(factor, name=f"{factor.name}[{use}]") for use in uses]
        own_factors = tuple(each) or (replace(factor, stacked=stacked),)
        bound.append(Bound(factor.name, cells[factor.name], own_factors))
    return bound, job, plan


def factor_for(name: str, parameter: Parameter, cell: Cell) -> Factor:
    """Put a parameter into numbers, with the model's own tolerance if the study gives none."""
    assert cell.reading
    if parameter.tolerance is not None:
        return resolve_parameter(name, parameter, cell.reference, cell.reading)
    if cell.tolerance is None:
        raise InputError(
            f"neither the study nor the model gives {cell.reference} a tolerance. "
            'Add one, like tolerance = "±0.1 mm".'
        )
    with located(cell.tolerance.place):
        written = replace(parameter, tolerance=cell.tolerance.text)
        factor = resolve_parameter(name, written, cell.reference, cell.reading)
    return replace(factor, tolerance_from=cell.tolerance.place)


def _find_cell(name: str, model: OpenModel) -> Cell:
    try:
        return model.catalogue.parameter_cell(name)
    except InputError as error:
        if model.catalogue.unloaded:
            raise RebuildError(f"{model.name} cannot be rebuilt: {error}{model.gaps()}") from None
        raise InputError(f"{error}{model.gaps()}") from None


def _split(parameter: Parameter) -> str:
    if parameter.independent is True:
        return "parts"
    return "features" if parameter.independent == "features" else ""


def _stacked(parameter: Parameter, reached: list[str]) -> dict[str, int]:
    count = parameter.independent
    if isinstance(count, Mapping):
        return dict(count)
    if isinstance(count, bool) or not isinstance(count, int):
        return {}
    if len(reached) > 1:
        raise InputError(
            f"independent: the cell reaches {' and '.join(reached)}, which may not each add up "
            f"{count} parts. Say which do, like independent = {{ {reached[0]} = {count} }}."
        )
    return dict.fromkeys(reached, count)

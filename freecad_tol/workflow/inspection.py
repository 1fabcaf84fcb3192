# SPDX-License-Identifier: LGPL-2.1-or-later
"""Looking into a model, and drafting a study for it."""

import re
from collections import Counter
from collections.abc import Container
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from ..cad.catalogue import Catalogue, Cell, Measure
from ..cad.storage import is_document, model_name
from ..errors import InputError
from ..files import PathLike
from ..sources.model import open_model
from ..study.declarations import Parameter, Response, Study
from ..study.scales import Reading
from ..study.tolerances import assumed_tolerance
from ..study.units import NUMBER, base_unit
from .studies import as_model


@dataclass(frozen=True)
class FoundParameter:
    """A cell that holds a constant, and the properties that follow it."""

    cell: str
    nominal: float
    unit: str
    drives: tuple[str, ...]


@dataclass(frozen=True)
class FoundResponse:
    """An expression that could be a response, and its value in the saved model."""

    expression: str
    nominal: float
    unit: str


@dataclass(frozen=True)
class Inspection:
    """What a model offers, under names fit for a study. `formulas` maps cells to their text."""

    model: str
    parameters: dict[str, FoundParameter]
    formulas: dict[str, str]
    responses: dict[str, FoundResponse]


def inspect(model: Any, *, freecad: PathLike | None = None) -> Inspection:
    """List a model's parameters, what each drives, and what can be measured.

    `model` is the path of a ``.FCStd`` file, or an open document.
    """
    model = as_model(model)
    catalogue = _survey(model, freecad)
    cells = _parameter_cells(catalogue)
    return Inspection(
        model=model_name(model),
        parameters={
            name: FoundParameter(cell.reference, *_value_and_unit(cell.reading), cell.drives)
            for name, cell in cells.items()
        },
        formulas={c.reference: c.content for c in catalogue.cells if c.is_formula and c.alias},
        responses={
            name: FoundResponse(measure.expression, *_value_and_unit(measure.reading))
            for name, measure in _named_measures(catalogue, cells).items()
        },
    )


def starter_study(model: Any, *, freecad: PathLike | None = None) -> Study:
    """Draft a study with assumed tolerances and no limits.

    Its parameters are the constant cells that drive something. Its responses are the reference
    constraints and result cells, or failing those the volumes of the final solids.
    """
    model = as_model(model)
    catalogue = _survey(model, freecad)
    cells = _parameter_cells(catalogue)
    measures = _named_measures(catalogue, cells)
    measures = {name: m for name, m in measures.items() if m.kind != "volume"} or measures
    results = (catalogue.cell_read_by(measure.expression) for measure in measures.values())
    inputs = {reference for result in results if result for reference in result.inputs}
    aliases = Counter(cell.alias for cell in catalogue.cells)
    parameters = {
        name: Parameter(
            assumed_tolerance(cell.reading.value, cell.reading.dimension),
            cell=None if name == cell.alias and aliases[name] == 1 else cell.reference,
        )
        for name, cell in cells.items()
        if cell.reading and (cell.drives or cell.reference in inputs)
    }
    if not parameters:
        raise InputError(
            f"no spreadsheet cell drives anything in {model_name(model)}. "
            "Put its dimensions into a spreadsheet, and bind the geometry to them."
        )
    if not measures:
        raise InputError(
            f"{model_name(model)} has no solid and no reference constraint to measure. "
            "Add a reference constraint to a sketch."
        )
    responses = {name: Response(expression=m.expression) for name, m in measures.items()}
    return Study(model=model, parameters=parameters, responses=responses)


def _survey(model: Any, freecad: PathLike | None) -> Catalogue:
    model = model if is_document(model) else Path(model).absolute()
    with open_model(model, jobs=1, freecad=freecad) as opened:
        return opened.catalogue


def _parameter_cells(catalogue: Catalogue) -> dict[str, Cell]:
    inputs = {reference for cell in catalogue.cells for reference in cell.inputs}
    cells = [
        cell
        for cell in catalogue.cells
        if cell.can_vary and (cell.alias or cell.drives or cell.reference in inputs)
    ]
    aliases = Counter(cell.alias for cell in cells)
    named: dict[str, Cell] = {}
    for cell in cells:
        is_unique = cell.alias and aliases[cell.alias] == 1
        name = cell.alias if is_unique else f"{cell.sheet_label}_{cell.alias or cell.address}"
        named[_free_name(name, named)] = cell
    return named


def _named_measures(catalogue: Catalogue, cells: dict[str, Cell]) -> dict[str, Measure]:
    named: dict[str, Measure] = {}
    for measure in catalogue.measures:
        named[_free_name(measure.name, {*cells, *named})] = measure
    return named


def _free_name(wish: str, taken: Container[str]) -> str:
    name = stem = re.sub(r"\W+", "_", wish)
    number = 1
    while name in taken:
        number += 1
        name = f"{stem}_{number}"
    return name


def _value_and_unit(reading: Reading | None) -> tuple[float, str]:
    assert reading
    return reading.value, base_unit(reading.dimension or NUMBER).name

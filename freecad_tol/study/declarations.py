# SPDX-License-Identifier: LGPL-2.1-or-later
"""The study, holding values as the user typed them.

Field names are the keys of the TOML form. Whatever can be checked without the model is
checked when a `Study` is made.
"""

import os
from collections.abc import Mapping, Sequence
from dataclasses import KW_ONLY, dataclass, field
from pathlib import Path
from typing import Any

from ..errors import InputError, located, suggest
from .measures import KINDS, Direction, Measure, check_text, parse_measure
from .quantities import Quantity, Typed, parse_quantity
from .tolerances import is_below, parse_tolerance
from .units import parse_unit


@dataclass(frozen=True)
class Parameter:
    """A dimension that varies. The model holds its nominal.

    Attributes
    ----------
    tolerance
        ``0.1``, ``"±0.1 mm"``, ``"+0.2/-0.1"``, ``"+0.035/+0.022"`` or ``"5 %"``. By default,
        the one written in the model.
    cell
        ``[Document#]Sheet.alias``, ``Sheet.B7``, ``VarSet.Name`` or ``Sketch.Constraints.name``.
        By default, whichever of these has the parameter's name.
    unit
        The unit to report it in. By default, mm or degrees.
    step
        How far the experiment moves it, whatever step the analysis is given.
    independent
        For a cell that stands for several separately made things. True: each body and Link
        varies on its own. ``"features"``: each bound property does. A number: the response adds
        up that many equal parts; with several responses, a dict of such numbers.
    """

    tolerance: Typed | None = None
    _: KW_ONLY
    cell: str | None = None
    unit: str | None = None
    step: Typed | None = None
    independent: bool | str | int | Mapping[str, int] | None = None


@dataclass(frozen=True, kw_only=True)
class Response:
    """Something measured on the model, and what it must meet.

    Attributes
    ----------
    expression
        A FreeCAD expression, read after each rebuild. Give this or one of the measures.
    distance, clearance, angle, axis_offset
        Measures between two pieces of geometry, each a path such as ``Assembly.Pin.Face1``.
    radius, diameter, length, coordinate
        Measures of one.
    volume, area, mass, centre_of_mass, size
        Measures of one, or of several together.
    along, about
        A direction: ``"x"``, ``"-z"``, three numbers, or the path of an edge or face.
    density
        For `mass`.
    lower, upper
        Its limits. Either or both may be left out.
    target
        The value aimed at. By default, the middle of the limits.
    cpk
        The least Cpk that passes. By default, 1.
    unit
        The unit to report it in. By default, mm or degrees.
    """

    expression: str | None = None
    distance: Sequence[str] | None = None
    clearance: Sequence[str] | None = None
    angle: Sequence[str] | None = None
    axis_offset: Sequence[str] | None = None
    radius: str | None = None
    diameter: str | None = None
    length: str | None = None
    coordinate: str | None = None
    volume: str | Sequence[str] | None = None
    area: str | Sequence[str] | None = None
    mass: str | Sequence[str] | None = None
    centre_of_mass: str | Sequence[str] | None = None
    size: str | Sequence[str] | None = None
    along: Direction | None = None
    about: Direction | None = None
    density: str | None = None
    lower: Typed | None = None
    upper: Typed | None = None
    target: Typed | None = None
    cpk: float | None = None
    unit: str | None = None

    def __post_init__(self) -> None:
        for key, value in list(vars(self).items()):
            if isinstance(value, list):
                object.__setattr__(self, key, tuple(value))

    def measure(self) -> Measure:
        """Return what is measured."""
        keys = (*KINDS, "along", "about", "density")
        return parse_measure({k: value for k in keys if (value := getattr(self, k)) is not None})

    def quantities(self) -> dict[str, Quantity]:
        """Return those of the limits and the target that are given."""
        parsed = {}
        for key in ("lower", "upper", "target"):
            if (typed := getattr(self, key)) is not None:
                with located(key):
                    parsed[key] = parse_quantity(typed)
        return parsed


@dataclass(frozen=True, kw_only=True)
class Study:
    """A model with its parameters and responses, each under its name.

    Attributes
    ----------
    model
        The path of a ``.FCStd`` file, or an open FreeCAD document.
    origin
        Where the study was read from, to name in messages.
    notes
        Comments for the TOML form, under keys such as ``parameters.bore``, or "" for the top.
    """

    model: Any = None
    parameters: Mapping[str, Parameter] = field(default_factory=dict)
    responses: Mapping[str, Response] = field(default_factory=dict)
    origin: str = field(default="", compare=False)
    notes: Mapping[str, str] = field(default_factory=dict, compare=False)

    def __post_init__(self) -> None:
        if isinstance(self.model, str | os.PathLike):
            object.__setattr__(self, "model", Path(os.path.abspath(self.model)))
        with located(self.origin):
            for name, parameter in _entries("parameters", self.parameters, Parameter):
                with located(f"parameters.{name}"):
                    _check_parameter(parameter)
                    _check_independent(parameter.independent, self.responses)
            for name, response in _entries("responses", self.responses, Response):
                with located(f"responses.{name}"):
                    if name in self.parameters:
                        raise InputError("a parameter has this name too. Rename the response.")
                    _check_response(response)


def parse_step(typed: object) -> Quantity:
    """Read the size of a step."""
    step = parse_quantity(typed)
    if step.number <= 0:
        raise InputError(f"a step of {step} moves nothing. Give a size above zero.")
    return step


def check_limits(lower: Quantity, upper: Quantity) -> None:
    """Refuse limits that leave no room between them."""
    if not is_below(lower, upper):
        raise InputError(
            f"the lower limit ({lower}) is not below the upper limit ({upper}). "
            "Swap them, or mend the one that is wrong."
        )


def _entries(section: str, entries: object, kind: type) -> list[tuple[str, Any]]:
    if not isinstance(entries, Mapping):
        raise InputError(f"{section} must be a dict from names to {kind.__name__} objects.")
    for name, entry in entries.items():
        if not (isinstance(name, str) and name.strip() and name.isprintable()):
            raise InputError(f"{section}: {name!r} is not usable as a name. Use printable text.")
        if not isinstance(entry, kind):
            raise InputError(f"{section}.{name} must be a {kind.__name__}, not {entry!r}.")
    return list(entries.items())


def _check_parameter(parameter: Parameter) -> None:
    if parameter.tolerance is not None:
        with located("tolerance"):
            parse_tolerance(parameter.tolerance)
    if parameter.cell is not None:
        check_text("cell", parameter.cell, "Spreadsheet.width")
    if parameter.step is not None:
        with located("step"):
            parse_step(parameter.step)
    _check_unit(parameter.unit)


def _check_independent(independent: object, responses: Mapping[str, Response]) -> None:
    if independent is None or isinstance(independent, bool) or independent == "features":
        return
    counts = independent if isinstance(independent, Mapping) else {None: independent}
    for name, count in counts.items():
        if name is not None and name not in responses:
            raise InputError(
                f"independent: there is no response '{name}'. {suggest(name, responses)}"
            )
        if type(count) is not int or count < 1:
            raise InputError('independent must be true, "features", or a number of parts.')


def _check_response(response: Response) -> None:
    response.measure()
    _check_unit(response.unit)
    given = response.quantities()
    lower, upper = given.get("lower"), given.get("upper")
    # A bare limit beside one with a unit can be judged only once the response's unit is known.
    if lower and upper and bool(lower.unit) == bool(upper.unit):
        check_limits(lower, upper)
    if response.cpk is not None:
        with located("cpk"):
            if isinstance(response.cpk, str) or parse_quantity(response.cpk).number <= 0:
                raise InputError("it must be a number above zero, without quotes, such as 1.33.")


def _check_unit(unit: str | None) -> None:
    if unit is not None:
        check_text("unit", unit, "mm")
        with located("unit"):
            parse_unit(unit)

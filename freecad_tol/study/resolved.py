# SPDX-License-Identifier: LGPL-2.1-or-later
"""Parameters and responses as plain numbers, once the model has given their nominals and units."""

from collections.abc import Mapping
from dataclasses import dataclass, field

from ..errors import InputError, located
from .declarations import Parameter, Response, check_limits, parse_step
from .quantities import Quantity
from .scales import Reading, Scale, choose_scale
from .tolerances import parse_tolerance
from .units import Unit, parse_unit

#: A tolerance's half-width is this many standard deviations.
SIGMAS_PER_TOLERANCE = 3.0


@dataclass(frozen=True)
class Factor:
    """A parameter in numbers.

    `upper` and `lower` are signed deviations from `nominal`. `tolerance_from` is 'study',
    'assumed', or the place in the model where the tolerance is written. `stacked` gives, for
    some responses, the number of separately made parts that the cell stands for.
    """

    name: str
    cell: str
    scale: Scale
    nominal: float
    upper: float
    lower: float
    tolerance_from: str = "study"
    step: float | None = None
    stacked: Mapping[str, int] = field(default_factory=dict)

    @property
    def unit(self) -> str:
        """The unit of all its numbers."""
        return self.scale.unit.name

    @property
    def mean(self) -> float:
        """The middle of the tolerance band."""
        return self.nominal + (self.upper + self.lower) / 2

    @property
    def half_width(self) -> float:
        """Half the width of the tolerance band."""
        return (self.upper - self.lower) / 2

    @property
    def sigma(self) -> float:
        """The standard deviation."""
        return self.half_width / SIGMAS_PER_TOLERANCE


@dataclass(frozen=True)
class Requirement:
    """A response's limits in numbers. `cpk` is the least that passes."""

    name: str
    measure: str
    scale: Scale
    lower: float | None
    upper: float | None
    target: float | None
    cpk: float

    @property
    def unit(self) -> str:
        """The unit of all its numbers."""
        return self.scale.unit.name


def resolve_parameter(name: str, parameter: Parameter, cell: str, reading: Reading) -> Factor:
    """Combine a declared parameter with the value of its cell."""
    tolerance = parse_tolerance(parameter.tolerance)
    step = None if parameter.step is None else parse_step(parameter.step)
    typed = [tolerance.upper, tolerance.lower, *([step] if step else [])]
    scale = choose_scale(reading, _declared(parameter.unit), typed)
    nominal = reading.value / scale.size
    with located("tolerance"):
        if not tolerance.percent:
            upper, lower = scale.convert(tolerance.upper), scale.convert(tolerance.lower)
        elif nominal:
            upper = tolerance.upper.number * abs(nominal) / 100
            lower = tolerance.lower.number * abs(nominal) / 100
        else:
            raise InputError(f"{cell} is zero, so a per cent of it is nothing. Give a size.")
    with located("step"):
        step_size = scale.convert(step) if step else None
    origin = "assumed" if tolerance.assumed else "study"
    return Factor(name, cell, scale, nominal, upper + 0.0, lower + 0.0, origin, step_size)


def resolve_response(name: str, response: Response, reading: Reading) -> Requirement:
    """Combine a declared response with its value on the nominal model."""
    typed = response.quantities()
    scale = choose_scale(reading, _declared(response.unit), list(typed.values()))
    numbers = {}
    for key, quantity in typed.items():
        with located(key):
            numbers[key] = scale.convert(quantity)
    lower, upper, target = (numbers.get(key) for key in ("lower", "upper", "target"))
    if lower is not None and upper is not None:
        check_limits(Quantity(lower, scale.unit), Quantity(upper, scale.unit))
        target = (lower + upper) / 2 if target is None else target
    if target is not None and not numbers.get("lower", target) <= target <= numbers.get(
        "upper", target
    ):
        raise InputError(f"the target ({typed['target']}) lies outside the limits. Mend either.")
    cpk = float(response.cpk or 1)
    return Requirement(name, str(response.measure()), scale, lower, upper, target, cpk)


def _declared(unit: str | None) -> Unit | None:
    return None if unit is None else parse_unit(unit)

# SPDX-License-Identifier: LGPL-2.1-or-later
"""What an analysis returns. Attribute names are the keys of the JSON form.

Numbers are in the `unit` of the parameter or response that they belong to, shares are
fractions of 1, and what is unknown or does not apply is None. docs/results.md lists them all.
"""

from dataclasses import dataclass
from typing import TYPE_CHECKING, Literal

from ..errors import suggest

if TYPE_CHECKING:
    from ..experiment.anova import Anova

Verdict = Literal["pass", "fail", "not trusted", "no limits"]
Treatment = Literal["design", "alone", "unreached", "count", "selector", "threshold"]


@dataclass(frozen=True)
class ParameterResult:
    """A parameter as analysed. `tolerance` is a half-width, `upper` and `lower` deviations.

    `treatment` says whether it was in the design, was moved alone, or why it was not moved.
    """

    cell: str
    unit: str
    nominal: float
    upper: float
    lower: float
    mean: float
    tolerance: float
    sigma: float
    assumed: bool
    tolerance_from: str
    treatment: Treatment
    step: float | None


@dataclass(frozen=True)
class Sensitivity:
    """What one parameter does to one response.

    `slope_error` bounds the slope's error 19 times in 20, and is the sum of the next two.
    `contribution` is the share of the variance. `effect` is the change over two steps.
    """

    slope: float | None
    unit: str
    slope_error: float | None
    noise_error: float | None
    truncation_error: float | None
    contribution: float
    worst_case_contribution: float
    effect: float | None


@dataclass(frozen=True)
class InteractionResult:
    """A mixed derivative, in `unit`, and its effect, in the response's unit."""

    parameters: tuple[str, ...]
    derivative: float
    unit: str
    effect: float


@dataclass(frozen=True)
class ResponseResult:
    """A response's spread, how it stands against its limits, and where the spread comes from."""

    verdict: Verdict
    trusted: bool
    measure: str
    unit: str
    nominal: float
    mean: float
    sigma: float
    rss: tuple[float, float]
    worst_case: tuple[float, float]
    lower: float | None
    upper: float | None
    target: float | None
    required_cpk: float
    cp: float | None
    cpk: float | None
    reject_fraction: float | None
    reject_below: float | None
    reject_above: float | None
    mismatch: float
    intercept: float | None
    parameters: dict[str, Sensitivity]
    interactions: tuple[InteractionResult, ...]
    dummy_effects: tuple[float, ...]
    anova: "Anova | None"


@dataclass(frozen=True)
class DesignResult:
    """The design that was run. `runs` leaves out the centre run.

    `notes` say where it departs from what was asked for, and why.
    """

    name: str
    title: str
    runs: int
    resolution: int | None
    folded: bool
    automatic: bool
    step: str
    notes: tuple[str, ...]


@dataclass(frozen=True)
class RunResult:
    """One row of the run table. A response that failed is None, and `failure` says why."""

    role: str
    levels: tuple[float, ...]
    parameters: dict[str, float]
    responses: dict[str, float | None]
    failure: str | None


@dataclass(frozen=True)
class Notice:
    """A warning, with the parameter and response that it is about, if any."""

    code: str
    message: str
    parameter: str | None = None
    response: str | None = None


@dataclass(frozen=True, repr=False)
class Result:
    """The outcome of `analyze`. ``result[name]`` is ``result.responses[name]``."""

    model: str
    freecad: str
    rebuilds: int
    design: DesignResult
    warnings: tuple[Notice, ...]
    parameters: dict[str, ParameterResult]
    responses: dict[str, ResponseResult]
    runs: tuple[RunResult, ...]

    @property
    def passed(self) -> bool:
        """Whether every response is trusted and meets such limits as it has."""
        return all(r.verdict in ("pass", "no limits") for r in self.responses.values())

    def __getitem__(self, name: str) -> ResponseResult:
        if name not in self.responses:
            raise KeyError(f"there is no response '{name}'. {suggest(str(name), self.responses)}")
        return self.responses[name]

    def __repr__(self) -> str:
        verdicts = ", ".join(f"{name}: {r.verdict}" for name, r in self.responses.items())
        return f"<Result for {self.model}: {verdicts}>"
